"""Simulated feature tables for each design of `contrast`, with drift and offsets but no samples."""

import numpy as np
from imagining import drift, entry, imagine

from fractaleeg.engine.studies.contrast.study import Contrast

CHANNELS = ("F3", "F4", "O1", "O2")
MEMORY = 60  # windows: four minutes


def wandering(seed, subjects, effect=lambda recording, starts, column: 0.0):
    """Each recording has its own offset and slow drift, which the features share in part."""

    def values(recording, starts, columns):
        n, found = int(recording.header.span_s // 4), []
        number = numbers[recording.id]
        common = np.random.default_rng([seed, number])
        shared = common.standard_normal() + drift(common, (n,), MEMORY)
        for column in columns:
            rng = np.random.default_rng([seed, number, *"".join(column).encode()])
            course = shared + drift(rng, (n,), MEMORY) + rng.standard_normal(n)
            found.append(course[(starts // 4).astype(int)] + effect(recording, starts, column))
        return np.transpose(found)

    numbers = {e.id: n for n, e in enumerate(e for entries in subjects for e in entries)}
    return values


def _recording(seconds=60, **more):
    return entry(seconds, channels=CHANNELS, **more)


def subjects(n=10):
    return [[_recording(label="rest"), _recording(label="task")] for _ in range(n)], None


def groups(sizes=(9, 6)):
    names = ["control"] * sizes[0] + ["patient"] * sizes[1]
    return [[_recording()] for _ in names], names


def episodes(n=8):
    """One recording in which the two states take turns."""
    marks = [
        (120 * k + 60 * side, 60, name)
        for k in range(n)
        for side, name in enumerate(["rest", "task"])
    ]
    return [[_recording(120 * n, marks=marks)]], None


def recordings(sizes=(8, 6)):
    return [[_recording(label=x) for x in ["rest"] * sizes[0] + ["task"] * sizes[1]]], None


DESIGNS = {design.__name__: design for design in (subjects, groups, episodes, recordings)}


def contrast_of(cohort, seed, *effect, **settings):
    entries, names = cohort
    values = wandering(seed, entries, *effect)
    return imagine(Contrast(**settings), entries, values, groups=names, refusing=True)
