"""Which time trains the classifiers, and which tests them. Only labels and headers decide."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...stats.samples import evenly
from ...stats.spans import Floats, shares, without
from ...wording import count, duration
from .clock import Clock

FEWEST_EPOCHS = 2  # of each state, so that one can be left out
MOST_INTERICTAL = 5
SHORTEST_PREICTAL_S = 360.0
RECORDED_SHARE = 0.9


@dataclass(frozen=True)
class Protocol:
    retrospective: bool
    interictal_gap: float
    interictal_length: float
    preictal: float = 1320.0
    train_seizures: int | None = None


PROTOCOLS = {
    "paper": Protocol(False, 14400.0, 3600.0),
    "short": Protocol(False, 3600.0, 900.0),
    "retrospective": Protocol(True, 3600.0, 900.0),
}


@dataclass(frozen=True, eq=False)
class Split:
    preictal: Floats  # epochs, each up to an onset
    interictal: Floats
    test: Floats  # one span

    @property
    def epochs(self) -> Floats:
        return np.concatenate([self.preictal, self.interictal])


def n_training(clock: Clock, protocol: Protocol) -> int:
    if protocol.retrospective:
        return FEWEST_EPOCHS
    return protocol.train_seizures or (3 if len(clock.recorded_leads) >= 6 else 2)


def splits_of(clock: Clock, protocol: Protocol) -> list[Split]:
    """Raises `InputError` with what is missing, as a phrase."""
    preictal, interictal = _preictal_epochs(clock, protocol), _interictal_epochs(clock, protocol)
    wanted = n_training(clock, protocol)
    missing = []
    if len(preictal) < wanted:
        missing.append(
            f"{count(wanted, 'lead seizure')} with {duration(SHORTEST_PREICTAL_S)} of EEG before "
            f"the onset (it has {len(preictal)})"
        )
    quiet = (
        f"{FEWEST_EPOCHS} interictal stretches of {duration(protocol.interictal_length)}, at least "
        f"{duration(protocol.interictal_gap)} from any seizure"
    )
    if len(interictal) < FEWEST_EPOCHS:
        missing.append(f"{quiet} (it has {len(interictal)})")
    if missing:
        raise InputError(", and ".join(missing))
    if protocol.retrospective:
        if found := _leaving_one_out(clock, preictal, interictal):
            return found
        raise InputError(f"{quiet}, outside the time that is tested")
    preictal = preictal[:wanted]
    end = clock.seizures[clock.seizures[:, 0] == preictal[-1, 1]][0, 1]
    if not (clock.recorded_leads[:, 0] > end).any():
        raise InputError(f"a lead seizure to test, after the {wanted} that can be trained on")
    earlier = interictal[interictal[:, 1] <= end]
    if len(earlier) < FEWEST_EPOCHS:
        # That an epoch is interictal is known only once the gap after it has passed.
        earlier = interictal[:FEWEST_EPOCHS]
        end = earlier[-1, 1] + protocol.interictal_gap
        if not (clock.recorded_leads[:, 0] > end).any():
            raise InputError(f"{quiet}, before its last lead seizure")
    chosen = earlier[evenly(len(earlier), MOST_INTERICTAL)]
    return [Split(preictal, chosen, np.array([[end, max(end, clock.end)]]))]


def _leaving_one_out(clock: Clock, preictal: Floats, interictal: Floats) -> list[Split]:
    """Each lead seizure is tested with all the time since the one before."""
    edges = np.r_[0, clock.recorded_leads[:-1, 1], clock.end]
    interictal = interictal[evenly(len(interictal), 2 * MOST_INTERICTAL)]
    found = []
    for test in np.column_stack([edges[:-1], edges[1:]])[:, None]:
        before, quiet = (each[shares(test, each) == 0] for each in (preictal, interictal))
        if min(len(before), len(quiet)) >= FEWEST_EPOCHS:
            found.append(Split(before, quiet[evenly(len(quiet), MOST_INTERICTAL)], test))
    return found


def _preictal_epochs(clock: Clock, protocol: Protocol) -> Floats:
    free = without(clock.unbroken, clock.seizures)
    epochs = [
        (max(low, onset - protocol.preictal), onset)
        for onset in clock.recorded_leads[:, 0]
        for low, high in free
        if low < onset <= high
    ]
    found = np.array(epochs).reshape(-1, 2)
    return found[shares(clock.recorded, found) >= SHORTEST_PREICTAL_S - 1e-6]


def _interictal_epochs(clock: Clock, protocol: Protocol) -> Floats:
    """The earliest that fit, each as far from the next as it is long."""
    near = clock.seizures + np.array([-1, 1]) * protocol.interictal_gap
    labelled = [
        (at, at + entry.header.span_s)
        for entry, at in clock.track
        if entry.label.casefold() in ("preictal", "ictal")
    ]
    length, start = protocol.interictal_length, -np.inf
    epochs = []
    for low, high in without(without(clock.unbroken, near), labelled):
        start = max(start, low)
        while start + length <= high:
            epochs.append((start, start + length))
            start += 2 * length
    found = np.array(epochs).reshape(-1, 2)
    return found[shares(clock.recorded, found) >= RECORDED_SHARE * length]
