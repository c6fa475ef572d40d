"""How well each set of features tells the sides apart in data that were held out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute.work import Calculation
from ...compute.workbench import Workbench
from ...features.method import Column
from ...features.methods.panel import CONTROL, SCALE_FREE
from ...stats.detection import DRAWS, HeldOut, leaving_folds_out, leaving_pairs_out, standardised
from ...stats.differences import FEWEST_PAIRS, mean_and_interval
from ...stats.permutations import p_of_draws
from ...stats.samples import mean_over, median_over
from .episodes import Pair
from .measures import Measured
from .units import Units, taken

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

VERSION = 1
SETS = {"scale_free": "Scale-free features", "band_power": "Band power", "both": "Both"}
FEWEST_IN_CLASS = 3
Z_95 = 1.959964


class Score(NamedTuple):
    auc: float
    p: float  # NaN with too few units
    curve: Floats


@dataclass(frozen=True)
class Detection:
    held_out: Literal["pair", "subject", "fold"]
    n: int  # the subjects, pairs or recordings that it rests on
    scores: dict[str, Score]  # by set
    gain: tuple[float, float, float]  # of both over band power, and its 95% interval


def detect(units: Units, shared: bool, seed: int, bench: Workbench) -> Detection | None:
    """None where nothing can be held out. `shared` says whether the subjects' channels match."""
    if not units.paired:
        return (
            _of_classes(units, shared, seed, bench) if min(units.sizes) >= FEWEST_IN_CLASS else None
        )
    parts = list(dict.fromkeys(unit.part for unit in units.members))
    repeated = [part for part in parts if len(part.pairs) > 1]
    if 2 * len(repeated) > len(parts):
        return _within_subjects(repeated, seed, bench)
    return _across_subjects(parts, shared, seed, bench) if len(parts) > 1 else None


def _within_subjects(parts: Sequence[Measured], seed: int, bench: Workbench) -> Detection:
    steps = []
    for part in parts:
        rows, pair, target = _windows(part.pairs)
        steps.append(
            _step(part.subject.title, part.table.values[rows], part.keys, target, pair, seed)
        )
    found = _results(steps, bench)
    enough = sum(len(part.pairs) for part in parts) >= FEWEST_PAIRS
    if len(found) == 1:
        return _of_pairs("pair", found[0], enough)
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(DRAWS) for _ in parts]  # so that the subjects' draws are independent
    pooled = [
        HeldOut(
            np.array([one.shares.mean() for one in each]),
            np.mean(
                [one.by_chance[order] for one, order in zip(each, orders, strict=True)], axis=0
            ),
            np.mean([one.curve for one in each], axis=0),
        )
        for each in zip(*found, strict=True)
    ]
    return _of_pairs("pair", pooled, enough)


def _across_subjects(
    parts: Sequence[Measured], shared: bool, seed: int, bench: Workbench
) -> Detection:
    keys, blocks, targets = _keys(parts, shared), [], []
    for part in parts:
        rows, _, target = _windows(part.pairs)
        own = _aligned(part.table.values[rows], part, keys)
        blocks.append(own - median_over(own, axis=0))
        targets.append(target)
    subject = np.repeat(np.arange(len(parts)), [len(block) for block in blocks])
    step = _step("all subjects", np.vstack(blocks), keys, np.concatenate(targets), subject, seed)
    return _of_pairs("subject", _results([step], bench)[0], len(parts) >= FEWEST_PAIRS)


def _of_pairs(held_out: Any, found: Sequence[HeldOut], enough: bool) -> Detection:
    scores = [_score(one, float(one.shares.mean()), enough) for one in found]
    gain = mean_and_interval(found[2].shares - found[1].shares)
    return Detection(held_out, len(found[0].shares), dict(zip(SETS, scores, strict=True)), gain)


def _of_classes(units: Units, shared: bool, seed: int, bench: Workbench) -> Detection:
    keys, target = _keys([unit.part for unit in units.members], shared), units.second
    x = np.array(
        [_aligned(u.values, u.part, keys)[int(bool(u.episodes[1]))] for u in units.members]
    )
    (found,) = _results([_step(f"all {units.kind}", x, keys, target, None, seed)], bench)
    scores = [
        _score(one, float(one.shares[target].mean()), not any(units.lacking)) for one in found
    ]
    gains = found[2].shares - found[1].shares
    reach = Z_95 * np.sqrt(sum(gains[c].var(ddof=1) / c.sum() for c in (target, ~target)))
    gain = float(gains[target].mean())
    by_set = dict(zip(SETS, scores, strict=True))
    return Detection("fold", len(x), by_set, (gain, gain - reach, gain + reach))


def _score(found: HeldOut, auc: float, enough: bool) -> Score:
    return Score(auc, p_of_draws(auc, found.by_chance) if enough else np.nan, found.curve)


def _windows(pairs: Sequence[Pair]) -> tuple[NDArray[np.intp], NDArray[np.intp], Bools]:
    """The rows of the pairs' windows, the pair of each, and whether it is a target."""
    episodes = [(n, e) for n, pair in enumerate(pairs) for e in (pair.reference, *pair.targets)]
    lengths = [len(episode.rows) for _, episode in episodes]
    return (
        np.concatenate([episode.rows for _, episode in episodes]),
        np.repeat([n for n, _ in episodes], lengths),
        np.repeat([bool(episode.side) for _, episode in episodes], lengths),
    )


def _keys(parts: Sequence[Measured], shared: bool) -> list[Column]:
    """Columns that mean the same in every subject. One without a channel is a feature's mean."""
    keys = list(dict.fromkeys(key for part in parts for key in part.keys))
    same_ranks = len({len(part.table.where(["h_eigen"])) for part in parts}) == 1
    averaged = {
        k.feature for k in keys if not shared or (k.feature == "h_eigen" and not same_ranks)
    }
    return list(dict.fromkeys(k._replace(channel="") if k.feature in averaged else k for k in keys))


def _aligned(values: Floats, part: Measured, keys: Sequence[Column]) -> Floats:
    found = taken(values, part, keys)
    for place, key in enumerate(keys):
        if not key.channel:
            found[:, place] = mean_over(values[:, part.table.where([key.feature])], axis=1)
    return found


def _step(
    name: str,
    x: Floats,
    keys: Sequence[Column],
    target: Bools,
    pair: NDArray[np.intp] | None,
    seed: int,
) -> Calculation:
    used = [n for n, key in enumerate(keys) if key.feature in SCALE_FREE | CONTROL]
    is_control = np.array([keys[n].feature in CONTROL for n in used])
    arguments = x[:, used], is_control, target, pair, seed
    return Calculation(name, held_out_sets, arguments, VERSION, cost=30 * DRAWS * len(x))


def held_out_sets(
    x: Floats, is_control: Bools, target: Bools, pair: NDArray[np.intp] | None, seed: int
) -> list[Floats]:
    """The fields of a `HeldOut` for each of `SETS`, one after another."""
    scores = standardised(x)
    found = [
        leaving_folds_out(scores[:, own], target, seed)
        if pair is None
        else leaving_pairs_out(scores[:, own], pair, target, seed)
        for own in (~is_control, is_control, np.ones_like(is_control))
    ]
    return [array for one in found for array in one]


def _results(steps: Sequence[Calculation], bench: Workbench) -> list[list[HeldOut]]:
    found = bench.results("detection in held-out data", steps)
    return [[HeldOut(*arrays[n : n + 3]) for n in (0, 3, 6)] for arrays in found]
