"""A cache key holds the version of every method that its value came from."""

import importlib
import pkgutil

import pytest
from imagining import Imagined, entry

from fractaleeg.engine.compute.plans import make_plan
from fractaleeg.engine.features import methods
from fractaleeg.engine.features.method import Method
from fractaleeg.engine.features.methods.chhabra_jensen import ChhabraJensen
from fractaleeg.engine.features.methods.decimated import DecimatedWidth
from fractaleeg.engine.features.methods.higuchi import Higuchi
from fractaleeg.engine.features.methods.line_length import LineLength
from fractaleeg.engine.features.methods.segments import Segments

MODULES = [
    importlib.import_module(f"{methods.__name__}.{module.name}")
    for module in pkgutil.iter_modules(methods.__path__)
]
ENTRIES = [entry(600)]


def key_of(method):
    return make_plan(ENTRIES, Imagined(ENTRIES, None).select(ENTRIES, method), method).key


@pytest.mark.parametrize(
    ("outer", "raised", "changes"),
    [
        (Segments, Segments, True),
        (Segments, Higuchi, True),
        (Segments, ChhabraJensen, True),
        (DecimatedWidth, ChhabraJensen, True),
        (DecimatedWidth, LineLength, True),
        (DecimatedWidth, Higuchi, False),
    ],
)
def test_a_key_changes_with_the_version_of_a_wrapped_method(monkeypatch, outer, raised, changes):
    before = key_of(outer())
    monkeypatch.setattr(raised, "version", raised.version + 1)
    assert (key_of(outer()) != before) == changes


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__.rpartition(".")[2])
def test_a_method_declares_those_whose_code_it_imports(module):
    homes = {
        thing: getattr(thing, "__module__", "") for thing in filter(callable, vars(module).values())
    }
    imported = {home for home in homes.values() if home.startswith(methods.__name__)}
    own = [
        kind
        for kind, home in homes.items()
        if home == module.__name__ and isinstance(kind, type) and issubclass(kind, Method)
    ]
    declared = {
        type(m).__module__ for kind in own if hasattr(kind, "version") for m in kind().wrapped()
    }
    assert own
    assert imported - {module.__name__} <= declared
