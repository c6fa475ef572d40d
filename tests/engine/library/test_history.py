"""Edits of who is who: what they keep, and that they can be undone."""

import random

import numpy as np
import pytest
from making import ELECTRODES, eeg_like, write_edf

from fractaleeg.engine.compute.feature_tables import compute_features
from fractaleeg.engine.compute.jobs import plan_for
from fractaleeg.engine.compute.plans import make_plan, select
from fractaleeg.engine.errors import InputError
from fractaleeg.engine.features.registry import JOB_METHODS
from fractaleeg.engine.library.history import History
from fractaleeg.engine.library.who import Edit


@pytest.fixture
def history(library, tmp_path):
    """Recordings 1 and 2 are p1's, 3 and 4 p2's. Each subject has a rest.edf and a task.edf."""
    for n in range(4):
        folder = tmp_path / f"p{n // 2 + 1}"
        folder.mkdir(exist_ok=True)
        name = ["rest.edf", "task.edf"][n % 2]
        path = write_edf(folder / name, eeg_like(3, 8, seed=n), marks=[(1, 2, "Seizure")])
        library.add(path, folder.name, group=["case", "control"][n // 2])
        library.catalog.correct(n + 1, placed_s=100.0 * n, bad=(1,), reviewed=True)
    return History(library)


def take(history, way):
    history.take(way, history.next_step(way).id)


def whole(library):
    subjects = {s.id: (s.name, s.group) for s in library.catalog.subjects()}
    return {
        e.id: (subjects[e.subject_id], e.name, e.label, e.marks, e.corrections, e.file)
        for e in library.catalog.all_entries()
    }


def test_a_move_keeps_marks_and_says_what_it_could_not_keep_until_undone(library, history):
    library.catalog.add_seizure(1, 5, 6)
    before = whole(library)
    notes = history.apply([Edit(1, subject="p2"), Edit(2, subject="p2")]).notes
    moved = library.catalog.entry(1)
    assert (moved.name, moved.marks) == ("rest.edf (2)", before[1][3])
    assert (moved.corrections.bad, moved.corrections.placed_s) == ((1,), None)
    assert "another subject's seizure list" in notes[0]
    assert "rest.edf (2) of p2" in notes[1]
    assert [(s.name, s.group) for s in library.catalog.subjects()] == [("p2", "control")]
    take(History(library), "undo")
    assert whole(library) == before


def test_a_new_subject_takes_the_group_and_the_clock_along(history):
    history.apply([Edit(1, subject="new"), Edit(2, subject="new")])
    assert history.everyone()[2] == ("task.edf", "new", "case", "", 100.0)


def test_any_run_of_edits_is_undone_and_redone_exactly(library, history):
    draw, states = random.Random(1), [whole(library)]
    while len(states) < 40:
        group = draw.choice([None, "", "x", "y"])
        edits = [
            Edit(id_, draw.choice([None, "p1", "p2", "p3"]), group, draw.choice([None, "", "a, b"]))
            for id_ in draw.sample(range(1, 5), draw.randint(1, 4))
        ]
        history.apply(edits)
        if (state := whole(library)) != states[-1]:
            states.append(state)
    for state in states[-2::-1]:
        take(history, "undo")
        assert whole(library) == state
    assert history.next_step("undo") is None
    for state in states[1:]:
        take(history, "redo")
        assert whole(library) == state


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (Edit(2, group="b"), "p1 would be in the groups a and b"),
        (Edit(2, subject=" "), "task.edf needs a subject"),
        (Edit(2, label="x" * 201), "at most 200"),
        (Edit(9, label="x"), "not in the library any more"),
    ],
)
def test_a_bad_edit_changes_nothing(library, history, edit, words):
    before = whole(library)
    with pytest.raises(InputError, match=words):
        history.apply([Edit(1, group="a", label="fine"), edit])
    assert whole(library) == before
    assert history.next_step("undo") is None


def test_undo_copes_with_a_removal_another_tab_and_a_damaged_file(library, history):
    history.apply([Edit(1, label="a"), Edit(2, label="a")])
    seen = history.next_step("undo")
    history.apply([Edit(3, label="b")])
    with pytest.raises(InputError, match="elsewhere"):
        history.take("undo", seen.id)
    library.remove([library.catalog.entry(1)])
    take(history, "undo")
    take(history, "undo")
    assert [who.label for who in history.everyone().values()] == ["", "", ""]
    (library.root / "undo.json").write_text('{"undo": [1]')
    history.apply([Edit(2, label="c")])
    assert history.next_step("undo").title == "the label of 1 recording"


def test_an_edit_that_could_not_be_undone_is_not_made(library, history):
    (library.root / "undo.part").mkdir()
    with pytest.raises(InputError, match="could not be written"):
        history.apply([Edit(1, label="a")])
    assert library.catalog.entry(1).label == ""


@pytest.fixture
def shuffled(library, tmp_path):
    """Two subjects whose files have the same channels in different orders."""
    order = [4, 2, 0, 3, 1]
    labels = [ELECTRODES[n] for n in order]
    library.add(write_edf(tmp_path / "a.edf", eeg_like(5, 64)), "p1")
    library.add(write_edf(tmp_path / "b.edf", eeg_like(5, 64)[order], labels), "p2")


@pytest.mark.usefixtures("shuffled")
@pytest.mark.parametrize("name", JOB_METHODS)
def test_no_edit_recomputes_a_feature_whatever_the_order_of_channels(library, name):
    method, history = JOB_METHODS[name].from_values({"window": 32}), History(library)

    def keys():
        plans = [plan_for(library, s.id, method) for s in library.catalog.subjects()]
        return {chunk.key for plan in plans for chunk in plan.chunks}

    before = keys()
    history.apply([Edit(1, label="x", name="z.edf"), Edit(2, subject="p1", group="g")])
    assert keys() == before
    columns = method.columns(ELECTRODES)
    assert len(set(columns)) == len(columns)  # or they could not be put in order by name
    take(history, "undo")
    assert keys() == before


@pytest.mark.usefixtures("shuffled")
@pytest.mark.parametrize("name", ["eigenwavelet", "band_power"])
def test_cached_values_keep_to_their_channels_after_a_move(library, name, monkeypatch):
    method = JOB_METHODS[name].from_values({"window": 32})
    compute_features(library.cache, [[e] for e in library.catalog.all_entries()], method, workers=1)
    History(library).apply([Edit(2, subject="p1")])
    monkeypatch.setattr(library.cache, "put", lambda *_: pytest.fail("computed again"))
    (found,) = compute_features(library.cache, [library.catalog.all_entries()], method, workers=1)
    first, second = found.pieces()
    assert np.isfinite(first.values).all()
    assert second.values == pytest.approx(first.values, abs=1e-4)


@pytest.mark.usefixtures("shuffled")
def test_a_bipolar_montage_subtracts_the_same_electrodes_in_any_order(library):
    method, entries = JOB_METHODS["band_power"](window=32), library.catalog.all_entries()
    headers = {entry.id: entry.header for entry in entries}
    selection = select(library.cache, entries, method).in_montage(headers, "bipolar")
    for chunk in make_plan(entries, selection, method).chunks:
        labels = [headers[chunk.recording_id].channels[n].label for n in chunk.channels]
        pairs = [f"{labels[plus]}-{labels[minus]}" for plus, minus in chunk.pairs]
        assert pairs == ["Fp1-F3", "F3-C3", "C3-P3", "P3-O1"]
