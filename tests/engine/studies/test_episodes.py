from datetime import datetime, timedelta

import numpy as np
import pytest

from fractaleeg.engine.features.table import FeatureTable
from fractaleeg.engine.library.records import Entry, Mark
from fractaleeg.engine.library.timeline import make_timeline
from fractaleeg.engine.recordings.header import Header, Span
from fractaleeg.engine.studies.episodes import NOWHERE, StateRules, episodes

HOUR = 3600


def entry(id_, seconds, *, at=None, seizures=(), marks=(), label=""):
    start = None if at is None else datetime(2020, 1, 1, 23) + timedelta(seconds=at)
    marks = [*(Mark(*s, "Seizure", True) for s in seizures), *(Mark(*m, False) for m in marks)]
    header = Header("EDF", (), (Span(0, seconds),), start)
    return Entry(f"{id_}.edf", None, header, tuple(marks), label, id=id_)


def windows_in(state, *entries):
    """(recording, start) of the 120 s windows in that state."""
    places = [(e.id, t) for e in entries for t in range(0, int(e.header.span_s) - 119, 120)]
    ids, starts = np.array(places).T
    table = FeatureTable((), ids, starts, starts + 120, None, None)
    found = episodes(state, table, make_timeline(entries), StateRules())
    return [place for place, episode in zip(places, found, strict=True) if episode != NOWHERE]


def test_a_window_has_a_state_only_if_it_lies_wholly_inside():
    one = entry(1, 4 * HOUR, seizures=[(5000, 300)])
    assert windows_in("ictal", one) == [(1, 5040), (1, 5160)]
    assert windows_in("preictal", one) == [(1, t) for t in (4440, 4560, 4680, 4800)]
    clear = [*range(0, 1201, 120), *range(9000, 4 * HOUR, 120)]
    assert windows_in("interictal", one) == [(1, t) for t in clear]


def test_time_soon_after_another_seizure_is_not_preictal():
    one = entry(1, HOUR, seizures=[(0, 60), (2160, 60)])
    assert windows_in("preictal", one) == [(1, 1920), (1, 2040)]


def test_states_reach_across_files_and_midnight():
    before, after = entry(1, HOUR, at=0), entry(2, HOUR, at=HOUR, seizures=[(240, 30)])
    assert windows_in("preictal", before, after) == [
        (1, 3240),
        (1, 3360),
        (1, 3480),
        (2, 0),
        (2, 120),
    ]
    assert windows_in("interictal", before, after) == [(1, 0), (1, 120)]


@pytest.mark.parametrize("at", [None, 0])
def test_recordings_without_dates_or_with_the_same_one_stand_alone(at):
    quiet, other = entry(1, 240, at=at), entry(2, 240, at=at, seizures=[(200, 30)])
    assert windows_in("interictal", quiet, other) == [(1, 0), (1, 120)]
    assert windows_in("preictal", quiet, other) == [(2, 0)]
    assert bool(make_timeline([quiet, other]).notes) == (at is not None)


def test_labels_and_adjoining_annotations_are_states():
    scored = entry(1, 600, marks=[(t, 30, "N2") for t in range(90, 390, 30)])
    assert windows_in("n2", scored) == [(1, 120), (1, 240)]
    labelled = entry(2, 120, label="Ictal")
    assert windows_in("ictal", labelled) == [(2, 0)]
    assert windows_in("interictal", labelled) == []
