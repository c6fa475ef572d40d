"""The cases whose values come from the authors' toolboxes and from peers."""

import json

import numpy as np
import pytest
from folders import DATA

FOLDER = DATA / "reference"


def cases_in(name):
    """A decorator that runs a test on each case of some methods in that file."""
    stored = json.loads((FOLDER / name).read_text(encoding="utf-8"))["cases"]

    def cases(*methods):
        chosen = [case for case in stored if case["method"] in methods]
        assert chosen
        return pytest.mark.parametrize("case", chosen, ids=lambda case: case["id"])

    return cases


def load(case):
    return np.load(FOLDER / case["input"])[slice(*case["slice"] or [None])]


def walks(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).cumsum(axis=-1)
