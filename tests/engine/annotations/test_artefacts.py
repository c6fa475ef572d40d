import pytest

from fractaleeg.engine.annotations.artefacts import ARTEFACT, KEEP, names_an_artefact, takes_back


@pytest.mark.parametrize(
    "text",
    [
        ARTEFACT,
        "BAD_blink",
        "bad segment",
        "BAD",
        "Muscle artifact",
        "EMG-Artefakt",
        "eyem_musc",
        "Movement time",
        "electrode pop",
    ],
)
def test_these_are_left_out(text):
    assert names_an_artefact(text) and not takes_back(text)


@pytest.mark.parametrize(
    "text",
    [
        KEEP,
        "no artifact",
        "artefact-free",
        "Seizure",
        "eyes closed",
        "left hand movement",
        "not bad",
        "Sleep stage 2",
    ],
)
def test_these_are_not(text):
    assert not names_an_artefact(text)
    assert takes_back(text) == (text == KEEP)
