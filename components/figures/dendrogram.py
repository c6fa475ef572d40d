"""The dendrogram of seizures, with each one's course beside its leaf."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...engine.studies.clusters.result import ClustersResult
from ...engine.studies.clusters.seizures import Seizure
from ...engine.studies.clusters.trees import Tree
from ...engine.wording import duration, elapsed
from ..colours import GUIDE, SEQUENTIAL, category_colour, state_colour
from ..graphs import Spec, plain
from ..links import viewer_href, viewer_hrefs
from .traces import guide, joined, joined_texts

Carried = Mapping[str, Any]

LEAD_S = 2  # a seizure opens this long before its onset
COLOURINGS = {"cluster": "Cluster", "subject": "Subject", "group": "Group", "duration": "Duration"}


class Branch(NamedTuple):
    """The three strokes of one merge."""

    places: list[float]
    heights: list[float]
    cluster: int  # 0 if it joins several


def onset_link(seizure: Seizure, carried: Carried) -> str:
    return viewer_href(seizure.recording_id, max(0, int(seizure.mark.onset) - LEAD_S), carried)


def leaf_name(result: ClustersResult, seizure: Seizure) -> str:
    unsaid = len(result.parts) > 1 and seizure.subject.title not in seizure.recording
    recording = seizure.recording.rpartition(".")[0] or seizure.recording
    names = ([seizure.subject.title] if unsaid else []) + [
        recording,
        elapsed(int(seizure.mark.onset)),
    ]
    return " · ".join(names)


def _branches(tree: Tree, clusters: Sequence[int]) -> list[Branch]:
    places = np.argsort(tree.leaves).astype(float).tolist()
    heights, owners, branches = [0.0] * len(places), list(clusters), []
    for (a, b), height in zip(tree.merges[:, :2].astype(int), tree.merges[:, 2], strict=True):
        owners.append(owners[a] if owners[a] == owners[b] else 0)
        across = [places[a], places[a], places[b], places[b]]
        branches.append(Branch(across, [heights[a], height, height, heights[b]], owners[-1]))
        places.append((places[a] + places[b]) / 2)
        heights.append(height)
    return branches


def cluster_colour(cluster: int) -> str:
    return category_colour(cluster - 1) if cluster else GUIDE


def _branch_traces(branches: Sequence[Branch], *, upright: bool) -> list[Spec]:
    traces = []
    for cluster in sorted({branch.cluster for branch in branches}):
        own = [branch for branch in branches if branch.cluster == cluster]
        places, heights = joined(b.places for b in own), joined(b.heights for b in own)
        line = {"color": cluster_colour(cluster), "width": 1.4}
        x, y = (places, heights) if upright else (heights, places)
        traces.append(
            {
                "x": x,
                "y": y,
                "mode": "lines",
                "line": line,
                "hoverinfo": "skip",
                "showlegend": False,
            }
        )
    return traces


def _leaves(result: ClustersResult, by: str, carried: Carried) -> list[Spec]:
    assert result.trees
    seizures, place = result.seizures, np.argsort(result.trees.own.leaves)

    def trace(rows: Sequence[int], marker: Spec, **more: Any) -> Spec:
        own = [seizures[n] for n in rows]
        return {
            "x": [0] * len(rows),
            "y": place[rows],
            "mode": "markers",
            "cliponaxis": False,
            "marker": {"size": 9, **marker},
            "text": [f"{plain(s.title)}<br>{duration(s.mark.duration)}" for s in own],
            "hoverinfo": "text",
            "meta": {"links": [onset_link(seizure, carried) for seizure in own]},
            **more,
        }

    if by == "duration":
        seconds = np.array([seizure.mark.duration for seizure in seizures])
        ticks = np.geomspace(seconds.min(), seconds.max(), 4)
        bar = {"orientation": "h", "len": 0.3, "thickness": 8, "x": 0, "xanchor": "left"}
        bar |= {"tickvals": np.log(ticks), "ticktext": [f"{t:.0f} s" for t in ticks], "y": 1}
        marker = {"color": np.log(seconds), "colorscale": SEQUENTIAL, "colorbar": bar}
        return [trace(list(range(len(seizures))), marker, showlegend=False)]
    names = {
        "cluster": [f"Cluster {cluster}" for cluster in result.trees.clusters],
        "subject": [seizure.subject.title for seizure in seizures],
        "group": [seizure.subject.group or "no group" for seizure in seizures],
    }[by]
    order = np.argsort(result.trees.clusters) if by == "cluster" else np.arange(len(names))
    symbols = ("circle", "square", "diamond", "triangle-up")
    return [
        trace(
            [n for n, other in enumerate(names) if other == name],
            {"color": category_colour(index), "symbol": symbols[index // 7 % len(symbols)]},
            name=plain(name),
        )
        for index, name in enumerate(dict.fromkeys(names[n] for n in order))
    ]


def _courses(result: ClustersResult, carried: Carried) -> list[Spec]:
    """On a row each, to one scale, with the seizure itself as a bar behind it."""
    assert result.trees
    seizures, place = result.seizures, np.argsort(result.trees.own.leaves)
    every = np.concatenate([seizure.course for seizure in seizures])
    limit = np.quantile(np.abs(every - every.mean()), 0.98) or 1
    common = {"xaxis": "x2", "yaxis": "y2", "mode": "lines", "showlegend": False}
    traces = [
        common
        | {
            "x": joined([0, seizure.mark.duration] for seizure in seizures),
            "y": joined([at, at] for at in place),
            "line": {"color": state_colour("ictal"), "width": 9},
            "opacity": 0.13,
            "hoverinfo": "skip",
        }
    ]
    for cluster in range(1, result.trees.n_clusters + 1):
        own = [(seizures[n], place[n]) for n in result.members(cluster)]
        links = (viewer_hrefs(s.recording_id, s.start, carried) for s, _ in own)
        trace = {
            "x": joined(((s.start + s.end) / 2 - s.mark.onset for s, _ in own), 1),
            "y": joined(
                (
                    at - 0.55 * np.clip((s.course - every.mean()) / limit, -1.5, 1.5)
                    for s, at in own
                ),
                2,
            ),
            "line": {"color": cluster_colour(cluster), "width": 1.1},
            "hovertemplate": "%{x:.0f} s from the onset<extra></extra>",
            "meta": {"links": joined_texts(links)},
        }
        traces.append(common | trace)
    return traces


def dendrogram(result: ClustersResult, by: str, carried: Carried) -> Spec:
    """Its one shape is the cut, which the page lets the user drag."""
    trees, seizures = result.trees, result.seizures
    assert trees
    n, top = len(seizures), trees.own.merges[-1, 2] or 1
    names = [leaf_name(result, seizures[leaf]) for leaf in trees.own.leaves]
    rows: Spec = {"range": [n - 0.3, -0.7], "showgrid": False, "showline": False, "ticks": ""}
    ends = [s.end[-1] - s.mark.onset for s in seizures]
    first = min(s.start[0] - s.mark.onset for s in seizures)
    # One very long seizure must not squeeze all the others. Zooming out shows the rest of it.
    last = min(max(ends), 1.5 * np.quantile(ends, 0.9))
    cut = {"type": "line", "x0": trees.height, "x1": trees.height, "y0": 0, "y1": 1}
    return {
        "data": [
            *_branch_traces(_branches(trees.own, trees.clusters.tolist()), upright=False),
            *_leaves(result, by, carried),
            *_courses(result, carried),
            guide(x=[0, 0], y=[-0.7, n - 0.3], xaxis="x2", yaxis="y2"),
        ],
        "layout": {
            "height": 120 + n * (30 if n <= 20 else 18 if n <= 70 else 14),
            "margin": {"l": 16, "t": 64},
            "xaxis": {
                "domain": [0, 0.32],
                "range": [1.08 * max(top, trees.height), 0],
                "title": {"text": "distance between seizures"},
            },
            "yaxis": rows
            | {
                "side": "right",
                "tickvals": list(range(n)),
                "ticktext": [
                    plain(f"   {name if len(name) < 37 else f'…{name[-35:]}'}") for name in names
                ],
            },
            "xaxis2": {
                "domain": [0.34 + 0.0048 * min(37, max(map(len, names))), 1],
                "anchor": "y2",
                "range": [first, last],
                "title": {"text": "time from the onset (s)"},
            },
            "yaxis2": rows | {"anchor": "x2", "showticklabels": False, "matches": "y"},
            "shapes": [cut | {"yref": "paper", "line": {"color": "#3b5bdb", "width": 3}}],
        },
    }


def control_tree(result: ClustersResult, carried: Carried) -> Spec:
    """The tree of line length, with the leaves in the colours of the study's clusters."""
    trees = result.trees
    assert trees
    order = trees.control.leaves
    leaves = {
        "x": list(range(len(order))),
        "y": [0] * len(order),
        "mode": "markers",
        "cliponaxis": False,
        "marker": {"size": 7, "color": [cluster_colour(trees.clusters[n]) for n in order]},
        "text": [plain(result.seizures[n].title) for n in order],
        "hoverinfo": "text",
        "meta": {"links": [onset_link(result.seizures[n], carried) for n in order]},
    }
    branches = _branch_traces(_branches(trees.control, [0] * len(order)), upright=True)
    layout = {
        "height": 300,
        "showlegend": False,
        "margin": {"t": 24, "b": 24},
        "xaxis": {"visible": False, "range": [-1, len(order)]},
        "yaxis": {"title": {"text": "distance between seizures"}, "rangemode": "nonnegative"},
    }
    return {"data": [*branches, leaves], "layout": layout}
