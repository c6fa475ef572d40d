"""How well single windows of one state are told from another: the paper's ROC, and our controls.

Arrays of values are windows × components.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute.work import Calculation
from ...stats.roc import auc, roc
from ..episodes import NOWHERE
from .blocks import Blocks

Floats = NDArray[np.float64]

VERSION = 2  # of what `draw` returns
FEWEST_BLOCKS_LEFT = 2


def window_scores(values: Floats, null: Floats) -> Floats:
    """For each window, the smallest α at which Benjamini-Hochberg rejects any component.

    Low scores speak against the null. They are not capped at 1.
    """
    n, n_components = null.shape
    ordered = np.sort(null.T, axis=1)
    tails = np.empty(values.shape)
    for m, column in enumerate(values.T):
        at_most = ordered[m].searchsorted(column, "right")
        at_least = n - ordered[m].searchsorted(column, "left")
        tails[:, m] = np.minimum(at_most, at_least)
    counts = np.minimum(n + 1, 2 * (1 + np.sort(tails, axis=1)))
    # One division of whole numbers, so that equal scores are equal to the last bit and tie.
    ratios = counts * n_components / ((n + 1) * np.arange(1, n_components + 1))
    scores: Floats = ratios.min(axis=1)
    return scores


@dataclass(frozen=True)
class Roc:
    auc: float
    mean: Floats
    low: Floats  # the band holds 95% of the draws
    high: Floats


def paper_roc(
    reference: Floats, target: Floats, *, n_null: int, repeats: int, rng: np.random.Generator
) -> Roc:
    """Random reference windows are the null; as many others as there are targets are tested."""
    areas, curves = [], []
    for _ in range(repeats):
        order = rng.permutation(len(reference))
        tested = reference[order[n_null : n_null + len(target)]]
        scores = window_scores(np.vstack([target, tested]), reference[order[:n_null]])
        pair = scores[: len(target)], scores[len(target) :]
        areas.append(auc(*pair))
        curves.append(roc(*pair))
    low, high = np.quantile(curves, [0.025, 0.975], axis=0)
    return Roc(float(np.mean(areas)), np.mean(curves, axis=0), low, high)


@dataclass(frozen=True)
class HeldOut:
    auc: float
    curve: Floats
    block_scores: list[Floats]  # each block's windows in order, against the other blocks


def held_out(
    blocks: Sequence[Floats],
    target: Floats,
    *,
    target_blocks: NDArray[np.intp] | None = None,
    n_null: int,
    rng: np.random.Generator,
) -> HeldOut:
    """Each block of reference windows is tested against a null from the other blocks alone.

    Slow drift then moves the reference windows as far from their null as it moves the targets.
    `target_blocks` says which of the blocks each target lies in, if any. That block stays out of
    the null too, both for the target and for the windows that it is set against.
    """
    if target_blocks is None:
        target_blocks = np.full(len(target), NOWHERE)
    everything = np.vstack(blocks)
    owner = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    areas, curves, weights, block_scores = [], [], [], []
    for index, block in enumerate(blocks):
        others = rng.permutation(np.flatnonzero(owner != index))
        block_scores.append(window_scores(block, everything[others[:n_null]]))
        for own in np.unique(target_blocks):
            null = everything[others[owner[others] != own][:n_null]]
            if not len(null):  # of two blocks, one is tested and the other is the targets' own
                continue
            targets = target[target_blocks == own]
            pair = np.split(window_scores(np.vstack([targets, block]), null), [len(targets)])
            areas.append(auc(*pair))
            curves.append(roc(*pair))
            weights.append(len(targets))
    area, curve = (np.average(each, axis=0, weights=weights) for each in (areas, curves))
    return HeldOut(float(area), curve, block_scores)


def sham_p(
    result: HeldOut, event_lengths: Sequence[int], *, shams: int, rng: np.random.Generator
) -> float:
    """How often sham events, put into distinct reference blocks, do as well as the real ones.

    Lengths are in windows. A block shorter than its event is taken whole.
    """
    blocks = result.block_scores
    as_good = 0
    for _ in range(shams):
        order = rng.permutation(len(blocks))
        events = []
        for index, length in zip(order, event_lengths, strict=False):
            first = rng.integers(max(0, len(blocks[index]) - length) + 1)
            events.append(blocks[index][first : first + length])
        rest = [blocks[index] for index in order[len(event_lengths) :]]
        as_good += auc(np.concatenate(events), np.concatenate(rest)) >= result.auc - 1e-12
    return (1 + as_good) / (1 + shams)


class Draws(NamedTuple):
    events: Sequence[int]  # the length of each, in windows
    n_null: int
    n_null_held_out: int
    repeats: int
    shams: int
    seed: int


def calculation(
    name: str, reference: Floats, target: Floats, blocks: Blocks, draws: Draws
) -> Calculation:
    """`draw` as cached work. `unpacked` reads its result."""
    arguments = reference, target, blocks.of_reference, blocks.of_target, draws
    return Calculation(name, draw, arguments, VERSION, 200 * reference.size)


def draw(
    reference: Floats,
    target: Floats,
    blocks: NDArray[np.intp],
    target_blocks: NDArray[np.intp],
    draws: Draws,
) -> list[Floats]:
    # The same draws for every estimate, and none that depend on the other subjects shown.
    rng = np.random.default_rng(draws.seed)
    paper = paper_roc(reference, target, n_null=draws.n_null, repeats=draws.repeats, rng=rng)
    figures, curves = [paper.auc], [paper.mean, paper.low, paper.high]
    if blocks.max() > 0:
        by_block = [reference[blocks == block] for block in range(blocks.max() + 1)]
        held = held_out(
            by_block, target, target_blocks=target_blocks, n_null=draws.n_null_held_out, rng=rng
        )
        figures.append(held.auc)
        if draws.shams:
            figures.append(sham_p(held, draws.events, shams=draws.shams, rng=rng))
        curves.append(held.curve)
    return [np.array(figures), np.array(curves)]


def unpacked(arrays: Sequence[Floats]) -> tuple[Roc, HeldOut | None, float | None]:
    figures, curves = arrays[0].tolist(), arrays[1]
    held = HeldOut(figures[1], curves[3], []) if len(figures) > 1 else None
    return Roc(figures[0], *curves[:3]), held, figures[2] if len(figures) > 2 else None
