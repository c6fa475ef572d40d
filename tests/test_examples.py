"""Every public name has an example in its docstring, and the example runs."""

import doctest
import inspect
from functools import cached_property

import pytest
from making import eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.api import Result


def public_docstrings():
    found = {"fractaleeg": fe, "Result": Result}
    found |= {name: getattr(fe, name) for name in fe.__all__ if name != "__version__"}
    found |= {f"simulate.{name}": getattr(fe.simulate, name) for name in fe.simulate.__all__}
    for owner in (fe.Library, Result):
        for name, member in vars(owner).items():
            offered = inspect.isfunction(member) or isinstance(member, property | cached_property)
            if offered and not name.startswith("_"):
                found[f"{owner.__name__}.{name}"] = member
    return {name: thing.__doc__ or "" for name, thing in found.items()}


DOCSTRINGS = public_docstrings()


@pytest.mark.parametrize("name", DOCSTRINGS)
def test_a_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    labels, marks = ["Fp1", "Fp2", "C3", "C4"], [(10, 5, "eyes closed")]
    write_edf(tmp_path / "rest.edf", eeg_like(4, 60), labels, marks=marks)
    test = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], {}, name, None, 0)
    assert len(test.examples) > 1, f"{name} needs an example, beyond its import"
    report = []
    assert not doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed, report[0]
