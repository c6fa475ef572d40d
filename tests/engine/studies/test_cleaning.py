"""Every study takes `clean` and `montage`, and says what was left out."""

import numpy as np
import pytest
from making import ELECTRODES, write_edf
from planting import scalp_like, with_muscle

import fractaleeg as fe


def test_steady_muscle_passes_the_rules_and_is_named_as_the_likely_cause(library, tmp_path):
    for n in range(6):
        for k, label in enumerate(["rest", "task"]):
            x = scalp_like(ELECTRODES[:4], 24, seed=2 * n + k)
            x = with_muscle(x, np.random.default_rng(n), every=1) if k else x
            library.add(write_edf(tmp_path / f"{n}{label}.edf", x), f"s{n}", label=label)
    result = fe.study("contrast")
    assert result.outcome == "differs"
    (warning,) = [text for text in result.warnings() if "muscle" in text]
    assert "as high in “task”" in warning


def test_a_study_says_how_much_each_state_lost_and_warns_if_that_differs(library, tmp_path):
    for seed, (label, marks) in enumerate([("rest", []), ("task", [(0, 12, "BAD")])]):
        path = write_edf(tmp_path / f"{label}.edf", scalp_like("abc", 40, seed=seed), marks=marks)
        library.add(path, "s", label=label)
    for name, settings in (
        ("contrast", {}),
        ("compare", {"states": "rest,task", "window": 4}),
        ("states", {}),
    ):
        result = fe.study(name, clean="marked", montage="average", **settings)
        found = result.to_dict()
        assert found["masked"] == pytest.approx({"rest": 0, "task": 0.3})
        assert (
            sum("Much more was left out as artefact in “task”" in m for m in found["messages"]) == 1
        )
        result.save_report(tmp_path / "r.html")
        text = (tmp_path / "r.html").read_text()
        assert "were masked on their own channels" in text and "an average reference" in text
    assert "masked" not in fe.study("contrast", clean="none").to_dict()
    assert fe.study("contrast", preset="paper", window=4).settings["clean"] == "none"


def test_a_state_that_is_compared_is_not_masked_for_its_name(library, tmp_path):
    marks = [(0, 20, "rest"), (20, 20, "chewing")]
    library.add(write_edf(tmp_path / "a.edf", scalp_like("ab", 40), marks=marks), "s")
    found = fe.study("contrast", states=("rest", "chewing")).to_dict()
    assert found["masked"]["chewing"] < 0.1


def test_between_groups_the_eigenvalues_have_the_same_channels_in_everyone(library, tmp_path):
    for n in range(4):
        x = scalp_like("abcd", 16, seed=n)
        x[0] *= n > 0
        library.add(write_edf(tmp_path / f"{n}.edf", x), f"s{n}", group="ab"[n % 2])
    values = fe.study("contrast").tables["values"]
    n_channels = values.groupby(["feature", "subject"]).channel.nunique()
    assert (n_channels["h_eigen"].tolist(), n_channels["c1"].tolist()) == ([3] * 4, [3, 4, 4, 4])
