"""Shafts that are named like rows of scalp electrodes, from the labels to the page."""

import mne
import numpy as np
import pytest

import fractaleeg as fe
from fractaleeg.engine.recordings.header import Channel
from fractaleeg.engine.recordings.labels import bipolar, keys_of, plain_label, shafts_of, side
from fractaleeg.engine.recordings.montages import form_montage
from fractaleeg.engine.recordings.positions import position

OLD = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2", "F7", "F8"]
OLD += ["T3", "T4", "T5", "T6"]
MIDLINE = ["Fz", "Cz", "Pz"]


def shafts(stems, n=8, form="{0}{1}"):
    return [form.format(stem, k, k + 1) for stem in stems.split() for k in range(1, n + 1)]


def cap(name):
    return mne.channels.make_standard_montage(name).ch_names


CAPS = ["biosemi16", "biosemi32", "biosemi64", "easycap-M1", "GSN-HydroCel-129"]
SCALP = {
    **{name: cap(name) for name in CAPS},
    "a sorted cap beside numbered inputs": sorted(cap("easycap-M1")) + shafts("BIP", 4),
    "old names": OLD,
    "old names with T1 and T2": [*OLD[:12], *shafts("T", 6), "A1", "A2"],
    "old and new names": [*OLD, *MIDLINE, "T7", "T8", "P7", "P8"],
    "temporal alone": ["T3", "T4", "T5", "T6"],
    "old derivations": ["F7-T3", "T3-T5", "T5-O1", "F8-T4", "T4-T6", "T1-T3", "T2-T4"],
    "motor rows": shafts("FC C CP", 6),
    "inferior chain": [*OLD[:12], "F9", "F10", "T7", "T8", "T9", "T10", *shafts("X", 7)],
    "beside shafts": [*OLD, "T1", "T2", *MIDLINE, *shafts("LA RH")],
    "a headset's quality": ["T3", "T4", "T5", "T6", *shafts("CQ_F", 3)],
}


@pytest.mark.parametrize("labels", SCALP.values(), ids=SCALP)
def test_scalp_electrodes_are_no_shaft(labels):
    assert not shafts_of(labels)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (shafts("T H", 10), "T"),
        (shafts("T"), "T"),
        (shafts("T P", 6), "T P"),
        (shafts("T H", 4), "T"),
        (shafts("A C F O P T FP TP", 6), "A C F O P T FP TP"),
        (shafts("T P", 8, "EEG {0}{1}-Ref"), "T P"),
        (shafts("T P", 7, "{0}{1}-{0}{2}"), "T P"),
        (shafts("T", 9, "{0}{1}-{2}"), "T"),
        (shafts("T", 12, "{0}{1:02}"), "T"),
        (["T3", "T4", "T7", "T8", *shafts("H")], "T"),
        ([*shafts("F P LA"), *MIDLINE, "ECG1"], "F P"),
        ([*shafts("T", 10), *OLD[:12], *MIDLINE], "T"),
        ([*shafts("TP H", 6), *OLD, *MIDLINE], "TP"),
        (cap("biosemi32")[:3] + shafts("P", 16), "P"),
        (cap("biosemi256"), "A C F"),  # its C3 is not that of the 10-20 system
    ],
)
def test_shafts_are_told_by_all_the_labels(labels, expected):
    assert shafts_of(labels) == set(expected.split())
    assert len(set(keys_of(labels))) == len(labels)


def test_contacts_have_no_place_on_the_head_but_scalp_electrodes_beside_them_do():
    labels = [*shafts("T", 10), "T3-T4", "Fp1", "Cz"]
    keys = keys_of(labels)
    assert [side(key) for key in keys] == [None] * 11 + ["left", "midline"]
    assert [position(key) is not None for key in keys] == [False] * 11 + [True] * 2
    assert bipolar(keys[10]) == (keys[2], keys[3])
    assert [plain_label(key) for key in keys] == labels


def rows(labels, name, own=()):
    montage = form_montage([Channel(label, "uV", 256, "eeg") for label in labels], name, own)
    return {row.label: {labels[n]: w for n, w in row.weights.items()} for row in montage.rows}


def test_montages_take_contacts_as_they_are_named():
    labels = [*shafts("T P"), "Cz"]
    assert list(rows(labels, "neighbours")) == shafts("T P", 7, "{0}{1}-{0}{2}")
    assert list(rows(labels, "average")) == [f"{label}-AVG" for label in ["Cz", *labels[:-1]]]
    assert rows(labels, "mine", ["t7-T5", "P7"]) == {"T7-T5": {"T7": 1, "T5": -1}, "P7": {"P7": 1}}
    assert list(rows(labels, "longitudinal")) == labels  # as recorded


def simulated(labels, seed=0, seconds=20):
    x = np.random.default_rng(seed).normal(0, 2e-5, (len(labels), 128 * seconds))
    return mne.io.RawArray(x, mne.create_info(labels, 128, "eeg"), verbose=False)


def test_a_contact_is_found_by_its_own_name():
    raw = simulated(shafts("T", 8, "POL {0}{1}"))
    for n in (3, 7):
        assert fe.read(raw).samples(f"T{n}", 0, 20) == pytest.approx(raw.get_data()[n - 1] * 1e6)


@pytest.mark.parametrize(
    ("montage", "expected"),
    [("recorded", shafts("F T P")), ("bipolar", shafts("F T P", 7, "{0}{1}-{0}{2}"))],
)
def test_every_contact_gets_its_features(montage, expected):
    table = fe.features(simulated(shafts("F T P")), "higuchi", window=10, montage=montage)
    assert list(table["channel"].unique()) == expected


@pytest.mark.slow
def test_a_difference_on_a_shaft_is_shown_as_bars_at_its_own_contact(tmp_path):
    labels = shafts("FP", 3) + shafts("T", 7)
    with fe.Library(tmp_path) as library:
        for n in range(6):
            raw = simulated(labels, seed=n, seconds=20)
            if n % 2:
                raw.apply_function(lambda x: np.convolve(x, np.ones(4) / 2, "same"), picks=["T7"])
            library.add(raw, subject=f"s{n // 2}", label=("rest", "task")[n % 2])
        result = library.study("contrast", states=("rest", "task"), montage="recorded")
        said = result.to_dict()
        assert "map" not in result.figures
        assert list(result.figures["channels"].layout.xaxis.ticktext)[3:6] == ["T1", "T2", "T3"]
    found = said["features"]["h_univariate"]["channels"]
    assert list(found) == labels
    assert max(found, key=lambda label: found[label]["difference"]) == "T7"
    assert "blinks and bad channels were not looked for" in " ".join(said["messages"])
