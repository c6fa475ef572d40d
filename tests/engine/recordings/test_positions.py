import numpy as np
import pytest

from fractaleeg.engine.recordings.labels import plain_label
from fractaleeg.engine.recordings.positions import position


@pytest.mark.parametrize(
    ("label", "degrees", "radius"),
    [
        ("Fpz", 90, 1),
        ("EEG T4-Ref", 0, 1),
        ("O1..", -108, 1),
        ("C3-A2", 180, 0.5),
        ("Pz", -90, 0.5),
    ],
)
def test_electrodes_lie_where_the_10_20_system_puts_them(label, degrees, radius):
    expected = radius * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    assert position(label) == pytest.approx(expected, abs=0.08)


def test_a_derivation_lies_midway_and_a_depth_contact_nowhere():
    assert position("FP1-F7") == pytest.approx(np.add(position("Fp1"), position("F7")) / 2)
    assert [position(label) for label in ("LA1", "LA1-LA2", "Ch1")] == [None] * 3


def test_names_lose_what_vendors_put_round_them():
    labels = ["EEG FP1-Ref", "Cz..", "FZ-CZ", "T3", "LA 1"]
    assert list(map(plain_label, labels)) == ["Fp1", "Cz", "Fz-Cz", "T3", "LA 1"]
