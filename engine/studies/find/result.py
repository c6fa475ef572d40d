"""What `find` finds, in numbers and in words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...library.mark_files import events_as_tsv
from ...library.records import Entry, Mark, Subject
from ...stats.events import rate_interval
from ...tables import DURATION, ONSET, RECORDING, SUBJECT, Field, Table, declare
from ...wording import count, elapsed, listing
from ..study import StudyResult
from ..values import Windows
from .candidates import NO_PROOF, Candidate
from .features import SET_TITLES
from .held_out import HeldOut

LISTED = 10  # on the terminal
RULES = {"learned": "like the marked seizures", "background": "above the background"}
EVENT_FIELDS = [
    *(SUBJECT, RECORDING, ONSET, DURATION, Field("score", "Score", shown=".2f")),
    *(Field("rule", "Why"), Field("channels", "Channels")),
]


def described(candidate: Candidate) -> dict[str, Any]:
    facts = {name: getattr(candidate, name) for name in ("onset", "duration", "score", "rule")}
    return {"recording": candidate.entry.name, **facts, "channels": list(candidate.channels)}


def candidates_as_tsv(entry: Entry, candidates: Sequence[Candidate]) -> bytes:
    """As SzCORE takes a detector's events."""
    marks = [
        Mark(c.onset, c.duration, "Candidate, not reviewed", True, channels=c.channels)
        for c in sorted(candidates, key=lambda candidate: candidate.onset)
    ]
    return events_as_tsv(entry, marks, complete=True)


def performance(found: HeldOut) -> str:
    low, high = rate_interval(found.n_false, found.hours)
    rate = f" (95% CI {low:.1f} to {high:.1f} an hour)" if found.hours else ""
    return (
        f"Tested in retrospect on recordings held out, it found {found.n_found} of "
        f"{count(found.n_seizures, 'seizure')}, with {count(found.n_false, 'false event')} in "
        f"{found.hours:.2f} h of background{rate}."
    )


@dataclass(frozen=True)
class SubjectSearch:
    subject: Subject
    entries: tuple[Entry, ...]
    candidates: tuple[Candidate, ...]  # best first
    trained_on: int  # seizures
    held_out: Mapping[str, HeldOut]  # by set of features; the candidates use "both"
    notes: tuple[str, ...]
    source: Windows

    @property
    def verdict(self) -> str:
        if best := next(iter(self.candidates), None):
            found = (
                f"{count(len(self.candidates), 'candidate')} to review. The first is in "
                f"{best.entry.name} at {elapsed(best.onset)}, on {listing(best.channels)}."
            )
        else:
            found = f"No candidate is left to review. {NO_PROOF.replace('it is', 'the rest is')}."
        if not self.trained_on:
            return f"{found} Stretches are ranked by their rise above the recording's background."
        tested = f" {performance(self.held_out['both'])}" if self.held_out else ""
        return f"{found} The detector learned from {count(self.trained_on, 'seizure')}.{tested}"

    def findings(self) -> dict[str, Any]:
        scores = {name: _summary(found) for name, found in self.held_out.items()}
        events = list(map(described, self.held_out["both"].events)) if scores else []
        return {
            "simulated": self.subject.simulated,
            "verdict": self.verdict,
            "candidates": list(map(described, self.candidates)),
            "trained_on": self.trained_on,
            "held_out": {"events": events, **scores["both"]} if scores else None,
            "held_out_by_set": scores,
            "messages": list(self.notes),
        }


def _summary(found: HeldOut) -> dict[str, Any]:
    names = ("n_seizures", "n_found", "latency_s", "n_false", "hours")
    rates = ("sensitivity", "precision", "f1", "false_per_day")
    szcore = {name: getattr(found.szcore, name) for name in rates}
    return {name: getattr(found, name) for name in names} | {"szcore": szcore}


@dataclass(frozen=True, kw_only=True)
class FindResult(StudyResult):
    parts: tuple[SubjectSearch, ...]

    @property
    def empty(self) -> bool:
        return not self.parts

    @property
    def outcome(self) -> str:
        if self.empty:
            return "too little data"
        return "candidates" if any(part.candidates for part in self.parts) else "no candidates"

    @property
    def verdict(self) -> str:
        if len(self.parts) < 2:
            return self.parts[0].verdict if self.parts else "No recording could be searched."
        n = sum(len(part.candidates) for part in self.parts)
        found = f"{count(n, 'candidate')} to review, in {count(len(self.parts), 'subject')}."
        return f"{found} {performance(self.pooled['both'])}" if self.pooled else found

    @property
    def pooled(self) -> dict[str, HeldOut]:
        scored = [part.held_out for part in self.parts if part.held_out]
        return {s: sum((each[s] for each in scored), HeldOut()) for s in SET_TITLES if scored}

    def findings(self) -> dict[str, Any]:
        nothing = {"candidates": [], "trained_on": 0, "held_out": None}
        subjects = {part.subject.name: part.findings() for part in self.parts}
        subjects |= {each.subject.name: each.findings(**nothing) for each in self.refusals}
        head = {"outcome": self.outcome, "verdict": self.verdict, "messages": self.notes()}
        return head | {"subjects": subjects}

    def notes(self) -> list[str]:
        return self.notes_of(self.parts)

    def cleaning_methods(self) -> list[str]:
        skips = self.settings["clean"] != "none"
        return ["Marked artefacts were not searched. Muscle was not masked."] if skips else []

    def sources(self) -> list[Windows]:
        return [part.source for part in self.parts]

    def files(self) -> dict[str, bytes]:
        found = {}
        for part in self.parts:
            for entry in part.entries:
                name = f"{part.subject.name}_{entry.name}_candidates.tsv"
                own = [c for c in part.candidates if c.entry.id == entry.id]
                found[name.replace("/", "_").replace("\\", "_")] = candidates_as_tsv(entry, own)
        return found

    def own_tables(self) -> dict[str, Table]:
        def events(of: Any) -> Iterator[list[Any]]:
            for part in self.parts:
                for c in of(part):
                    times = c.entry.name, c.onset, c.duration
                    yield [part.subject.title, *times, c.score, c.rule, ", ".join(c.channels)]

        tables = {
            "candidates": declare(
                "Candidates", EVENT_FIELDS, lambda: events(lambda p: p.candidates)
            )
        }
        if self.pooled:
            tables["held_out"] = declare("Held out, in retrospect", _SCORE_FIELDS, self._score_rows)
            tables["events"] = declare(
                "Events in recordings held out",
                EVENT_FIELDS,
                lambda: events(lambda p: p.held_out["both"].events if p.held_out else ()),
            )
        return tables

    def _score_rows(self) -> Iterator[list[Any]]:
        scored = [(part.subject.title, part.held_out) for part in self.parts if part.held_out]
        for subject, sets in [("All", self.pooled), *scored] if len(scored) > 1 else scored:
            for name, x in sets.items():
                alarm = 100 * x.alarm_s / x.background_s if x.background_s else math.nan
                yield [
                    *(subject, SET_TITLES[name], x.n_found, x.n_seizures, x.latency_s, x.n_false),
                    *(x.hours, *rate_interval(x.n_false, x.hours), alarm),
                    *(x.szcore.sensitivity, x.szcore.precision, x.szcore.f1),
                ]

    def text(self) -> str:
        lines = [self.verdict] if len(self.parts) != 1 else []
        for part in self.parts:
            lines += [f"{part.subject.title}: {part.verdict}"]
            lines += [
                f"  {c.entry.name}  {elapsed(c.onset):>10}  {c.duration:4.0f} s  {RULES[c.rule]}, "
                f"on {listing(c.channels)}"
                for c in part.candidates[:LISTED]
            ]
        for name, found in self.pooled.items():
            lines.append(
                f"{SET_TITLES[name]}, held out: {found.n_found} of {found.n_seizures} found, "
                f"{found.n_false} false in {found.hours:.2f} h."
            )
        return "\n".join(lines)


_SCORE_FIELDS = [
    SUBJECT,
    Field("features", "Features"),
    Field("n_found", "Found", shown="d", group="Seizures"),
    Field("n_seizures", "Of", shown="d", group="Seizures"),
    Field("latency_s", "Median delay", "s", ".1f", "Seizures"),
    Field("n_false", "False events", shown="d", group="Background"),
    Field("hours", "Length", "h", ".2f", "Background"),
    Field("false_per_hour_low", "95% CI from", "/h", ".1f", "Background"),
    Field("false_per_hour_high", "to", "/h", ".1f", "Background"),
    Field("in_alarm", "In alarm", "%", ".1f", "Background"),
    Field("sensitivity", "Sensitivity", shown=".2f", group="SzCORE"),
    Field("precision", "Precision", shown=".2f", group="SzCORE"),
    Field("f1", "F1", shown=".2f", group="SzCORE"),
]
