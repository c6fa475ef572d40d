"""The sample files, against how they were built or what other readers make of them."""

import json

import pytest
from folders import DATA
from hypothesis import given, settings
from hypothesis import strategies as st

from fractaleeg.engine.annotations.model import Companion
from fractaleeg.engine.annotations.readers import looks_like_labels, read_labels
from fractaleeg.engine.errors import InputError
from fractaleeg.engine.recordings.edf.reader import read_edf

MADE = DATA / "formats"


def cases(folder, kind="annotations"):
    entries = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["files"]
    return {name: entry for name, entry in entries.items() if entry["kind"] == kind}


def companions(folder, entry):
    paths = [folder / name for name in entry["companions"]]
    return [Companion(n, p.name, read_edf(p, p.name).header) for n, p in enumerate(paths)]


def assert_named(entry, text):
    for naming in entry["naming"]:
        assert any(word in text.lower() for word in naming["any_of"]), (naming, text)


def assert_as_expected(folder, name, entry):
    path, recordings = folder / name, companions(folder, entry)
    assert looks_like_labels(path, path.name) == (entry["status"] != "refused")
    if entry["status"] == "refused":
        with pytest.raises(InputError, match=path.name) as refusal:
            read_labels(path, recordings)
        assert_named(entry, str(refusal.value).replace(path.name, ""))
        return
    file = read_labels(path, recordings)
    assert ("warning" if file.messages else "opens") == entry["status"], file.messages
    assert_named(entry, " ".join(file.messages))
    assert not any(message.startswith(path.name) for message in file.messages)
    assert (file.format, file.start, file.start_clock) == (
        entry["format"],
        entry["start"],
        entry["start_clock"],
    )
    rows = [row for row in file.rows if row.onset is not None]
    rows.sort(key=lambda row: (row.recording, row.onset, row.text))
    for row, mark in zip(rows, entry["annotations"], strict=True):
        assert (row.onset, row.duration, row.text) == (
            mark["onset"],
            mark["duration"],
            mark["text"] or "",
        )
        assert mark["recording"] in (None, row.recording)
        assert row.seizure == bool(mark["seizure"])
        assert not recordings or recordings[row.recording_id].name == row.recording


@pytest.mark.parametrize("name", cases(MADE))
def test_a_made_file_reads_as_it_was_built(name):
    assert_as_expected(MADE, name, cases(MADE)[name])


def test_other_projects_files_read_as_other_readers_agree(shared):
    folder = shared / "formats" / "public"
    assert cases(folder)
    for name, entry in cases(folder).items():
        assert_as_expected(folder, name, entry)


def test_no_recording_looks_like_labels():
    assert not [name for name in cases(MADE, "recording") if looks_like_labels(MADE / name, name)]


def test_only_the_label_files_of_real_data_sets_look_like_labels(shared):
    for path in (shared / "data").rglob("*"):
        expected = path.name.endswith(("-summary.txt", ".seizures", "_events.tsv"))
        assert looks_like_labels(path, path.name) == expected, path


def test_chbmit_has_198_seizures_and_its_binary_files_agree(shared):
    folder = shared / "data" / "chbmit-annotations"
    summaries = [read_labels(path, []) for path in folder.glob("*-summary.txt")]
    rows = [row for summary in summaries for row in summary.rows]
    assert (len(summaries), len(rows)) == (24, 198)
    assert not any(summary.messages for summary in summaries)
    binary = list(folder.glob("*.seizures"))
    assert len(binary) == 9
    for path in binary:
        assert [(r.recording, r.onset, r.duration) for r in read_labels(path, []).rows] == [
            (r.recording, r.onset, r.duration) for r in rows if r.recording == path.stem
        ]


def test_real_bids_events_equal_the_summary(shared):
    summary = read_labels(shared / "data" / "chbmit-annotations" / "chb01-summary.txt", [])
    files = [read_labels(path, []) for path in (shared / "data" / "bids").rglob("*_events.tsv")]
    assert {(r.onset, r.duration) for file in files for r in file.rows if r.seizure} == {
        (r.onset, r.duration) for r in summary.rows
    }


def test_a_summary_reviews_every_file_and_gives_clocks_within_a_day():
    name = "chb91-summary.txt"
    file = read_labels(MADE / name, companions(MADE, cases(MADE)[name]))
    assert file.reviewed == (0, 1, 2)
    assert file.clocks == (("chb91_01.edf", 86396), ("chb91_02.edf", 11), ("chb91_03.edf", 4050))


@pytest.mark.parametrize(
    ("name", "reviewed"), [("no_rows_events.tsv", ()), ("szcore_background_events.tsv", (0,))]
)
def test_background_says_that_someone_looked_and_an_empty_list_does_not(name, reviewed):
    assert read_labels(MADE / name, companions(MADE, cases(MADE)[name])).reviewed == reviewed


@pytest.mark.parametrize("name", cases(MADE))
@settings(max_examples=30)
@given(data=st.data())
def test_a_cut_or_altered_file_opens_or_gets_our_own_error(tmp_path_factory, name, data):
    content = bytearray((MADE / name).read_bytes())
    places = st.integers(0, len(content) - 1)
    values = st.integers(0, 255) | st.sampled_from(b'0123456789:.,;"-\t\n ')
    for at, value in data.draw(st.lists(st.tuples(places, values), max_size=4)):
        content[at] = value
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(content[: data.draw(st.none() | places)])
    looks_like_labels(path, name)
    try:
        file = read_labels(path, companions(MADE, cases(MADE)[name]))
    except InputError as error:
        assert name in str(error)
    else:
        assert all(row.remark for row in file.rows if row.onset is None and row.recording_id)
