"""The figures around the dendrogram: what its clusters hold, and what else could explain them."""

from collections.abc import Callable

import numpy as np

from ...engine.studies.clusters.result import ClustersResult
from ...engine.studies.clusters.seizures import Seizure
from ...engine.wording import capitalised, count
from ..colours import SEQUENTIAL, category_colour, estimate_colour, faded
from ..graphs import Panels, Spec, plain, single
from ..links import viewer_hrefs
from .dendrogram import LEAD_S, Carried, cluster_colour, onset_link
from .traces import categories, guide, joined, joined_texts, scattered, spread_over, violin

MOST_PANELS, MOST_PAIRS = 12, 1500


def _features(result: ClustersResult) -> dict[str, str]:
    """By their colours' keys."""
    return {"width": capitalised(result.words), "band_power": "Line length (control)"}


def beside(seizure: Seizure) -> str:
    """What to append to a viewer's address."""
    return f"&beside={seizure.recording_id}&t2={max(0, int(seizure.mark.onset) - LEAD_S)}"


def distance_matrix(result: ClustersResult, carried: Carried) -> Spec:
    assert result.trees
    tree = result.trees.own
    ordered = [result.seizures[n] for n in tree.leaves]
    names = [f"{n + 1}. {plain(seizure.title)}" for n, seizure in enumerate(ordered)]
    trace = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": tree.distances[np.ix_(tree.leaves, tree.leaves)].round(3),
        "zmin": 0,
        "zmax": np.quantile(tree.pairs, 0.95),
        "colorscale": SEQUENTIAL,
        "colorbar": {"thickness": 10, "title": {"text": "distance", "side": "right"}},
        "hovertemplate": "%{x}<br>%{y}<br>%{z:.3g}<extra></extra>",
        "meta": {
            "links": [onset_link(seizure, carried) for seizure in ordered],
            "rows": [beside(seizure) for seizure in ordered],
        },
    }
    axis = {"title": "seizures, in the tree's order", "showticklabels": False, "ticks": ""}
    return single([trace], axis, axis | {"autorange": "reversed"}, height=400)


def channel_map(result: ClustersResult, seizure: Seizure, carried: Carried) -> Spec:
    channels = next(p.channels for p in result.parts if p.subject == seizure.subject)
    length = seizure.end[0] - seizure.start[0]
    # Flagged epochs stay blank.
    columns = np.round((seizure.start - seizure.start[0]) / length).astype(int)
    starts = seizure.start[0] + length * np.arange(columns[-1] + 1)
    values = np.full((len(channels), len(starts)), np.nan)
    values[:, columns] = seizure.values.T
    trace = {
        "type": "heatmap",
        "x": (starts + length / 2 - seizure.mark.onset).round(2),
        "y": [plain(channel) for channel in channels],
        "z": values.round(3),
        "colorscale": SEQUENTIAL,
        "colorbar": {"thickness": 10, "title": {"text": result.words, "side": "right"}},
        "hovertemplate": "%{y} at %{x:.0f} s: %{z:.2f}<extra></extra>",
        "meta": {"links": viewer_hrefs(seizure.recording_id, starts, carried)},
    }
    rows = {"title": "", "autorange": "reversed", "type": "category", "automargin": True}
    figure = single([trace], {"title": "time from the onset (s)"}, rows, height=400)
    line = {
        "type": "line",
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"color": "#fff", "dash": "dot"},
    }
    figure["layout"]["shapes"] = [line | {"x0": t, "x1": t} for t in (0, seizure.mark.duration)]
    return figure


def warped_curves(result: ClustersResult, carried: Carried) -> Spec:
    assert result.trees
    by_size = np.argsort(-np.bincount(result.trees.clusters)[1:], kind="stable") + 1
    shown = sorted(by_size[:MOST_PANELS].tolist())
    panels = Panels(
        [f"Cluster {c} · {count(len(result.members(c)), 'seizure')}" for c in shown],
        {"title": "time from the bold seizure's onset (s)", "matches": None},
        {"title": result.words if result.by_channel else "first component"},
        height=170,
    )
    for index, cluster in enumerate(shown):
        members = [result.seizures[n] for n in result.members(cluster)]
        first, *others = result.warped(cluster)
        times = (members[0].start + members[0].end) / 2 - members[0].mark.onset
        colour = cluster_colour(cluster)
        rest = {
            "x": joined([times] * len(others), 1),
            "y": joined(others, 2),
            "line": {"color": faded(colour, 0.3), "width": 1},
            "text": joined_texts([plain(s.title)] * len(times) for s in members[1:]),
            "meta": {
                "links": joined_texts([onset_link(s, carried)] * len(times) for s in members[1:])
            },
        }
        central = {
            "x": times.round(1),
            "y": first.round(2),
            "line": {"color": colour, "width": 2.2},
            "text": plain(members[0].title),
            "meta": {"links": viewer_hrefs(members[0].recording_id, members[0].start, carried)},
        }
        for trace in (rest, central):
            panels.add(index, trace | {"mode": "lines", "hoverinfo": "text"})
    return panels.figure()


def silhouettes(result: ClustersResult, cut_link: Callable[[int], str]) -> Spec:
    trees = result.trees
    assert trees
    traces: list[Spec] = [
        {
            "x": list(tree.silhouettes),
            "y": np.round(list(tree.silhouettes.values()), 3),
            "name": title,
            "mode": "lines+markers",
            "line": {"color": estimate_colour(key)},
            "hovertemplate": "%{x} clusters: %{y:.2f}<extra></extra>",
            "meta": {"links": [cut_link(n) for n in tree.silhouettes]},
        }
        for (key, title), tree in zip(
            _features(result).items(), (trees.own, trees.control), strict=True
        )
    ]
    if len(trees.chance[0]):
        level = np.quantile(trees.chance[0], 1 - result.settings["alpha"])
        ends = [1.7, max(trees.own.silhouettes) + 0.3]
        traces.append(guide("Needed to beat chance", x=ends, y=[level] * 2))
    return single(traces, {"title": "clusters", "dtick": 1}, {"title": "silhouette"}, height=300)


def scree(result: ClustersResult) -> Spec:
    traces = []
    for place, (key, title) in enumerate(_features(result).items()):
        shares = [100 * part.scree[place][:10] for part in result.parts]
        names = (
            [plain(p.subject.title)] * len(s) for p, s in zip(result.parts, shares, strict=True)
        )
        traces.append(
            {
                "x": joined(np.arange(1, len(each) + 1) for each in shares),
                "y": joined(shares, 1),
                "name": title,
                "mode": "lines+markers",
                "line": {"color": faded(estimate_colour(key), 0.7), "width": 1.2},
                "marker": {"size": 4},
                "text": joined_texts(names),
                "hovertemplate": "%{text}: %{y:.0f}%<extra></extra>",
            }
        )
    y = {"title": "variance (%)", "range": [0, 103]}
    return single(traces, {"title": "principal component", "dtick": 1}, y, height=300)


def against_duration(result: ClustersResult, carried: Carried) -> Spec:
    assert result.trees
    pairs, seizures = result.trees.own.pairs, result.seizures
    rows = spread_over(pairs, MOST_PAIRS)
    ends = np.transpose(np.triu_indices(len(seizures), 1))[rows].tolist()
    opening = [onset_link(seizure, carried) for seizure in seizures]
    trace = {
        "x": result.duration_differences[rows].round(1),
        "y": pairs[rows].round(3),
        "mode": "markers",
        "marker": {"size": 4, "color": faded(estimate_colour("width"), 0.45)},
        "hovertemplate": "%{y:.3g} at %{x:.0f} s<extra></extra>",
        "meta": {"links": [opening[a] + beside(seizures[b]) for a, b in ends]},
    }
    x = {"title": "difference in duration (s)"}
    return single([trace], x, {"title": "distance between seizures"}, height=300)


def durations(result: ClustersResult, carried: Carried) -> Spec:
    assert result.duration_test
    groups, traces = list(result.duration_test.medians_s), []
    for place, group in enumerate(groups):
        own = [seizure for seizure in result.seizures if seizure.subject.group == group]
        seconds, colour = np.array([s.mark.duration for s in own]), category_colour(place)
        points = {
            "x": scattered(place, len(own), 0.3),
            "y": seconds,
            "mode": "markers",
            "marker": {"size": 5, "color": colour},
            "text": [plain(seizure.title) for seizure in own],
            "hovertemplate": "%{text}: %{y:.0f} s<extra></extra>",
            "meta": {"links": [onset_link(seizure, carried) for seizure in own]},
        }
        traces += [*violin(place, seconds, colour), points]
    return single(traces, categories([*map(plain, groups)]), {"title": "duration (s)"}, height=300)
