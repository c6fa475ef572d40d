"""What `clusters` finds, in numbers and in words."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimators import dtw
from ...features.registry import in_words
from ...stats.permutations import p_of_draws
from ...stats.ranks import p_of_ranks, spearman
from ...tables import (
    DURATION,
    GROUP,
    ONSET,
    RECORDING,
    START,
    SUBJECT,
    Field,
    Table,
    declare,
)
from ...wording import count, duration, listing, p_value, said_once
from ..study import Outcome, StudyResult, causes_of, unlike_subjects
from ..values import Windows
from .courses import CHANNELS, shared_channels
from .seizures import Seizure, SubjectSeizures
from .trees import Tree, silhouette

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Trees:
    own: Tree  # of the study's feature
    control: Tree
    chance: tuple[Floats, Floats]  # the surrogates' distinctness, for each of the two
    n_clusters: int
    height: float

    @cached_property
    def clusters(self) -> NDArray[np.int64]:
        return self.own.clusters(self.n_clusters)

    @property
    def silhouette(self) -> float:
        return silhouette(self.own.distances, self.clusters)

    @property
    def p(self) -> tuple[float, ...]:
        return tuple(
            p_of_draws(tree.distinctness, drawn) if len(drawn) else np.nan
            for tree, drawn in zip((self.own, self.control), self.chance, strict=True)
        )


@dataclass(frozen=True)
class DurationTest:
    """Whether the groups' seizures differ in length."""

    medians_s: dict[str, float]
    p_seizures: float  # the thesis's
    p_subjects: float  # ours: a subject's seizures are not independent

    def sentence(self) -> str:
        medians = listing(f"{duration(s)} in {name}" for name, s in self.medians_s.items())
        return (
            f"The median seizure lasts {medians}. França's (2020) rank-sum test over seizures "
            f"gives {p_value(self.p_seizures)}; over subjects, whose seizures are not independent, "
            f"{p_value(self.p_subjects)}."
        )


class Neighbours(NamedTuple):
    """Of the seizures whose subject has another, how many are most like one of those."""

    n: int
    n_own: int
    n_control: int
    by_chance: float  # a share


def _of_both(name: str, title: str) -> list[Field]:
    return [
        Field(name, title, shown=".2f"),
        Field(f"{name}_line_length", f"{title}, of line length", shown=".2f"),
    ]


@dataclass(frozen=True, kw_only=True)
class ClustersResult(StudyResult):
    parts: tuple[SubjectSeizures, ...]
    trees: Trees | None
    shortfall: str  # what to add, if there are too few seizures

    @property
    def empty(self) -> bool:
        return self.trees is None

    @cached_property
    def seizures(self) -> list[Seizure]:
        return [seizure for part in self.parts for seizure in part.seizures]

    @property
    def words(self) -> str:
        return in_words(self.settings["feature"])

    @property
    def by_channel(self) -> bool:
        return bool(self.settings["course"] == CHANNELS)

    @cached_property
    def neighbours(self) -> Neighbours | None:
        owner = np.repeat(np.arange(len(self.parts)), [len(p.seizures) for p in self.parts])
        others = np.bincount(owner)[owner] - 1
        if not self.trees or len(self.parts) < 2 or not others.any():
            return None
        own, plain = (
            int(np.sum(owner[t.nearest] == owner)) for t in (self.trees.own, self.trees.control)
        )
        return Neighbours(
            int(np.count_nonzero(others)), own, plain, others[others > 0].mean() / (len(owner) - 1)
        )

    def neighbours_sentence(self) -> str:
        if not (found := self.neighbours):
            return ""
        shows = (
            "That shows that patients differ, in their brains or in their electrodes. It does not "
            "show that one patient has several kinds of seizure."
            if found.n_own > found.n * (1 + found.by_chance) / 2
            else "So it does not reliably tell one patient's seizures from another's."
        )
        return (
            f"By {self.words}, the most similar other seizure was the same patient's for "
            f"{found.n_own} of {count(found.n, 'seizure')}. By chance it would be about "
            f"{found.by_chance * found.n:.0f}, and by line length, the control, it is "
            f"{found.n_control}. {shows}"
        )

    @property
    def outcome(self) -> Outcome:
        if self.shortfall or not self.trees:
            return "too little data"
        return "above chance" if self.trees.p[0] <= self.settings["alpha"] else "no evidence"

    @cached_property
    def duration_differences(self) -> Floats:
        """For each pair, in the order of `Tree.pairs`."""
        lengths = np.array([seizure.mark.duration for seizure in self.seizures])
        return Tree(np.abs(lengths[:, None] - lengths)).pairs

    @cached_property
    def follows_duration(self) -> tuple[float, ...]:
        """Spearman's ρ of distance with the difference in duration: for it and the control."""
        trees = (self.trees.own, self.trees.control) if self.trees else ()
        return tuple(spearman(tree.pairs, self.duration_differences) for tree in trees)

    @property
    def verdict(self) -> str:
        return f"{self.nearest_sentence} {self.kinds_sentence}".strip()

    @property
    def nearest_sentence(self) -> str:
        return self.neighbours_sentence() if self.by_channel and not self.shortfall else ""

    @property
    def kinds_sentence(self) -> str:
        if self.shortfall or not self.trees:
            purpose = " to test against chance" if self.trees else ""
            return f"Too little data{purpose}. {self.shortfall}"
        if self.unfinished:
            return "The test for distinct kinds of seizure has not finished."
        trees, found = self.trees, self.outcome == "above chance"
        what = f"{count(len(self.seizures), 'seizure')} fall into distinct kinds"
        figures = "every cut only sets single seizures apart"
        if kinds := trees.own.best_with_kinds:
            cut = (
                ", the best cut that sets apart more than single seizures"
                if kinds != trees.n_clusters
                else ""
            )
            figures = (
                f"silhouette {trees.own.distinctness:.2f} with {kinds} clusters{cut}, against "
                f"{np.median(trees.chance[0]):.2f} by chance, {p_value(trees.p[0])}"
            )
        control = "finds kinds" if trees.p[1] <= self.settings["alpha"] else "finds none"
        by = "multifractal width" if self.words == "width" else self.words
        return (
            f"{'These' if found else 'No evidence that these'} {what} by their {by} ({figures}). "
            f"Line length, the control, {control} ({p_value(trees.p[1])})."
        )

    def duration_sentence(self) -> str:
        width, control = self.follows_duration
        if not np.isfinite(width):
            return "The seizures are all equally long, so the tree cannot follow their duration."
        misleads = width >= 0.5 and not self.settings["normalise"]
        advice = " To allow for that, switch on “Allow for length” (normalise)." if misleads else ""
        how = (
            "depends strongly"
            if width >= 0.5
            else "depends a little"
            if width >= 0.2
            else "hardly depends"
        )
        return (
            f"How alike two seizures look {how} on their durations (Spearman's ρ = "
            f"{width:z.2f}; {control:z.2f} for line length).{advice}"
        ).replace(" -", " −")

    @cached_property
    def duration_test(self) -> DurationTest | None:
        """None unless the subjects are in two groups or more."""
        groups: dict[str, list[Floats]] = {}
        for part in sorted(self.parts, key=lambda part: part.subject.group):
            if part.subject.group:
                lengths = np.array([seizure.mark.duration for seizure in part.seizures])
                groups.setdefault(part.subject.group, []).append(lengths)
        if len(groups) < 2:
            return None
        pooled = {name: np.concatenate(subjects) for name, subjects in groups.items()}
        return DurationTest(
            {name: float(np.median(lengths)) for name, lengths in pooled.items()},
            p_of_ranks(list(pooled.values())),
            p_of_ranks([np.array(list(map(np.median, each))) for each in groups.values()]),
        )

    def members(self, cluster: int) -> list[int]:
        """The seizures of a cluster, from the most central one outwards."""
        assert self.trees
        inside = np.flatnonzero(self.trees.clusters == cluster)
        spread = self.trees.own.distances[np.ix_(inside, inside)].sum(axis=1)
        return list(inside[np.argsort(spread, kind="stable")].tolist())

    def warped(self, cluster: int) -> list[Floats]:
        """The courses of `members`, each aligned with the first."""
        courses = [self.seizures[n].course for n in self.members(cluster)]
        diagonal = dtw.STEP_PATTERNS[self.settings["steps"]]
        return [dtw.warped_onto(courses[0], course, diagonal=diagonal) for course in courses]

    def make_up(self, cluster: int, by: str) -> str:
        """Its seizures, counted by the subjects' "title" or "group"."""
        names = (getattr(self.seizures[n].subject, by) for n in self.members(cluster))
        return ", ".join(f"{name} ({n})" for name, n in Counter(names).most_common() if name)

    def remarks(self) -> list[str]:
        own = said_once((part.subject.title, note) for part in self.parts for note in part.notes)
        unlike = unlike_subjects([p.rates_hz for p in self.parts], [p.channels for p in self.parts])
        if self.by_channel and self.parts and not shared_channels([p.channels for p in self.parts]):
            unlike.append("With no channel in common, a course is the mean over a subject's own.")
        return own + unlike

    def particulars(self) -> list[str]:
        if self.by_channel:
            return ["A course kept every channel, unstandardised, with the city-block distance."]
        return ["A course was the first principal component of a subject's standardised channels."]

    def notes(self) -> list[str]:
        return [*self.remarks(), *causes_of(self.refusals)]

    def findings(self) -> dict[str, Any]:
        trees, pair = self.trees, (self.settings["feature"], "line_length")
        seizures = [
            {
                "subject": seizure.subject.name,
                "simulated": seizure.subject.simulated,
                "recording": seizure.recording,
                "onset": seizure.mark.onset,
                "duration": seizure.mark.duration,
                "cluster": trees and trees.clusters[n],
            }
            for n, seizure in enumerate(self.seizures)
        ]
        return {
            "outcome": self.outcome,
            "verdict": self.verdict,
            "seizures": seizures,
            "distances": trees.own.distances if trees else [],
            "n_clusters": trees and trees.n_clusters,
            "height": trees and trees.height,
            "silhouette": trees and trees.silhouette,
            "silhouettes": trees and {str(n): s for n, s in trees.own.silhouettes.items()},
            "p_kinds": trees and dict(zip(pair, trees.p, strict=True)),
            "follows_duration": trees and dict(zip(pair, self.follows_duration, strict=True)),
            "same_subject": self.neighbours and self.neighbours._asdict(),
            "duration_test": self.duration_test and asdict(self.duration_test),
            "scree": {part.subject.name: part.scree[0] for part in self.parts},
            "messages": self.notes(),
        }

    def sources(self) -> list[Windows]:
        return [source for part in self.parts for source in part.sources]

    def own_tables(self) -> dict[str, Table]:
        cluster, number = Field("cluster", "Cluster", shown="d"), Field("seizure", "No.", shown="d")
        seizures = [number, SUBJECT, GROUP, RECORDING, ONSET, DURATION, cluster]
        courses = [
            number,
            SUBJECT,
            RECORDING,
            START,
            *_of_both("course", "Mean" if self.by_channel else "First component"),
        ]
        make_up = [
            cluster,
            Field("n_seizures", "Seizures", shown="d"),
            Field("median_duration", "Median duration", "s", ".0f"),
            Field("subjects", "Subjects"),
            Field("groups", "Groups"),
        ]
        pairs = [number, Field("other", "Other", shown="d"), *_of_both("distance", "Distance")]
        cuts = [
            Field("n_clusters", "Clusters", shown="d"),
            Field("silhouette", "Silhouette", shown=".2f"),
        ]
        scree = [
            SUBJECT,
            Field("component", "Component", shown="d"),
            *_of_both("share", "Share of the variance"),
        ]
        tables = {
            "seizures": declare("Seizures and their clusters", seizures, self._seizure_rows),
            "courses": declare("Each seizure's course", courses, self._course_rows),
            "scree": declare("Scree", scree, self._scree_rows),
        }
        if not (trees := self.trees):
            return tables
        return tables | {
            "clusters": declare("Clusters", make_up, self._cluster_rows),
            "distances": declare(
                "Distances between seizures",
                pairs,
                lambda: (
                    [a + 1, b + 1, trees.own.distances[a, b], trees.control.distances[a, b]]
                    for a, b in combinations(range(len(self.seizures)), 2)
                ),
            ),
            "silhouettes": declare("Silhouettes", cuts, lambda: trees.own.silhouettes.items()),
        }

    def _seizure_rows(self) -> Iterator[list[Any]]:
        for n, seizure in enumerate(self.seizures):
            subject, mark = seizure.subject, seizure.mark
            where = subject.title, subject.group, seizure.recording, mark.onset, mark.duration
            yield [n + 1, *where, self.trees.clusters[n] if self.trees else None]

    def _course_rows(self) -> Iterator[list[Any]]:
        for n, seizure in enumerate(self.seizures):
            for epoch in zip(seizure.start, seizure.course, seizure.control, strict=True):
                yield [n + 1, seizure.subject.title, seizure.recording, *epoch]

    def _scree_rows(self) -> Iterator[list[Any]]:
        for part in self.parts:
            for n, shares in enumerate(zip(*part.scree, strict=True)):
                yield [part.subject.title, n + 1, *shares]

    def _cluster_rows(self) -> Iterator[list[Any]]:
        assert self.trees
        for cluster in range(1, self.trees.n_clusters + 1):
            lengths = [self.seizures[n].mark.duration for n in self.members(cluster)]
            who = self.make_up(cluster, "title"), self.make_up(cluster, "group")
            yield [cluster, len(lengths), np.median(lengths), *who]

    def text(self) -> str:
        if not self.trees:
            return self.verdict
        lines = [self.verdict, self.duration_sentence()]
        lines += [self.duration_test.sentence()] if self.duration_test else []
        for row in self.tables["clusters"].to_dict("records"):
            size = count(row["n_seizures"], "seizure")
            lines.append(f"  Cluster {row['cluster']}, {size}: {row['subjects']}")
        return "\n".join(lines)
