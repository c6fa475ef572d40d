import json
from functools import partial

import numpy as np
import pytest
from imagining import drift, entry, imagine, within_level
from making import eeg_like, write_edf
from scipy.stats import ttest_ind

from fractaleeg.engine.features.table import FeatureTable
from fractaleeg.engine.intake.demo import DemoSubject, add_simulated
from fractaleeg.engine.simulate.demos import animal
from fractaleeg.engine.studies.longterm import hexagons
from fractaleeg.engine.studies.longterm.study import LongTerm

DAY = 86400


@pytest.mark.slow
def test_the_planted_rise_is_found_between_groups(library, run):
    for n in range(10):
        recordings = partial(animal, 20 + n, planted=n < 5, minutes=10)
        add_simulated(library, DemoSubject(f"rat {n}", recordings, "injured" if n < 5 else "sham"))
    found = json.loads(run("study", "longterm", "--json")[1])
    rises = [
        s["exceedance"]["after insult"] - s["exceedance"]["baseline"]
        for s in found["subjects"].values()
    ]
    assert found["outcome"] == "above chance"
    assert min(rises[:5]) > max(rises[5:])
    assert found["p_groups"] == pytest.approx(
        ttest_ind(rises[:5], rises[5:], equal_var=False).pvalue
    )
    assert list(found["subjects"]["rat 0"]["by_day"]["after insult"]) == [*"34567"]


def test_shares_by_label_and_day_on_a_case_worked_by_hand():
    """The baseline alternates 1 and 3: its mean is 2 and its threshold just over 5."""
    days = [
        entry(400, at=0, label="Baseline"),
        entry(800, at=DAY - 400, label="later"),  # across midnight
        entry(400, at=3 * DAY, label="much later"),
        entry(400, at=4 * DAY),
    ]
    extremes = dict(zip((e.id for e in days), [[], [0, 1, 150], range(20), range(50)], strict=True))

    def values(recording, starts, columns):
        x = 1.0 + 2 * (np.arange(len(starts)) % 2)
        x[list(extremes[recording.id])] = 5.1
        x[-1] = 4.9 if recording.label != "Baseline" else x[-1]
        return np.tile(x[:, None], len(columns))

    result = imagine(LongTerm(), [days], values)
    found = result.to_dict()["subjects"]["s0"]
    assert found["threshold"] == pytest.approx([2 + 3 * np.sqrt(100 / 99)])
    assert found["exceedance"] == {"Baseline": 0, "later": 1.5, "much later": 20}
    assert found["by_day"] == {
        "Baseline": {"1": 0},
        "later": {"1": 2, "2": 1},
        "much later": {"4": 20},
    }
    assert (found["rise"], found["largest_daily_rise"]) == pytest.approx((23 / 3, 20))
    assert f"Left out until they get a label: {days[3].name}." in found["messages"]
    assert "There are no groups: put 3 or more subjects into each of two" in result.verdict


@pytest.mark.slow
def test_groups_that_only_drift_differ_no_more_often_than_the_level_allows():
    rng = np.random.default_rng(0)

    def values(recording, starts, columns):
        shape = len(starts), len(columns)
        return rng.standard_normal(shape) + 0.5 * drift(rng, shape, 100)

    def cohort():
        labels = ["baseline", "later", "later"]
        rats = [[entry(800, at=n * DAY, label=s) for n, s in enumerate(labels)] for _ in range(9)]
        return imagine(LongTerm(), rats, values, groups="aaaaabbbb")

    assert within_level(cohort().outcome for _ in range(150))


def test_every_epoch_is_in_the_bin_of_the_nearest_centre():
    x, y = np.random.default_rng(0).normal(0.4, 0.05, (2, 2000))
    rows = np.arange(2000)
    table = FeatureTable((), rows, rows * 2.0, rows, x, rows)
    bins = hexagons.hexagons(x, y, table, rows)
    across, up = (
        (x[:, None] - bins.x) / hexagons.WIDTH_STEPS[0],
        (y[:, None] - bins.y) / hexagons.WIDTH_STEPS[1],
    )
    nearest = np.hypot(across, up * np.sqrt(3) / 2).argmin(axis=1)
    assert np.array_equal(np.bincount(nearest), bins.counts)
    assert np.array_equal(nearest[bins.recording], np.arange(len(bins.counts)))


def test_what_is_missing_is_named(library, tmp_path, run):
    recordings = [("bare", ""), ("other", "before"), ("alone", "baseline")]
    for n, (name, label) in enumerate([*recordings, ("short", "baseline"), ("short", "later")]):
        library.add(write_edf(tmp_path / f"{n}.edf", eeg_like(1, 40, seed=n)), name, label=label)
    status, out, err = run("study", "longterm", "--json")
    assert (status, json.loads(out)["p_groups"]) == (1, None)
    assert "bare has no recording labelled baseline. Give that label" in err
    assert "or set baseline to before" in err
    assert "alone has nothing to set against its baseline. Add later recordings" in err
    assert "short has 10 usable baseline epochs of 1,024 samples, and 100 are needed" in err


def test_any_feature_can_take_the_place_of_the_width():
    rng = np.random.default_rng(5)
    days = [entry(8000, label=label) for label in ("baseline", "later")]

    def values(recording, starts, columns):
        risen = recording.label == "later" and columns[0].feature == "c1"
        return 100 * (rng.standard_normal((len(starts), len(columns))) + 3 * risen)

    result = imagine(LongTerm.from_values({"feature": "c1", "gamma": 1}), [days], values)
    found = result.to_dict()
    assert found["subjects"]["s0"]["exceedance"] == pytest.approx(
        {"baseline": 0.13, "later": 50}, abs=4
    )
    assert "extremely high values of c1" in found["subjects"]["s0"]["verdict"]
    assert (found["settings"]["window"], found["settings"]["gamma"]) == (2, 1)
    assert 50 < len(result.parts[0].phases[0].bins[0].counts) < 2000
