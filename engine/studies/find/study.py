"""Where might the seizures be? It lists stretches for review, and never marks one itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...compute.plans import Plan
from ...compute.work import Bundle
from ...compute.workbench import Pending, Workbench, meanwhile
from ...errors import InputError
from ...features.method import Column, Method
from ...features.signal_settings import AUTO, MARKED, NONE, SignalSettings
from ...features.table import FeatureTable
from ...library.records import Entry, Subject
from ...settings import RECOMMENDED, preset_setting, setting
from ...wording import count
from ..publications import DAN
from ..study import Refusal, Study, SubjectFeatures
from ..values import Windows
from .candidates import Candidate, search
from .features import WINDOW_S
from .held_out import held_out
from .learning import Lessons, lessons_of, teachers_among
from .reading import Searched, Values
from .result import FindResult, SubjectSearch
from .scores import Scores


@dataclass(frozen=True, kw_only=True)
class Find(SignalSettings, Study[SubjectSearch]):
    name = "find"
    source = DAN
    paragraph = (
        "Band power, line length, H, c1, c2 and Higuchi's dimension were taken from 3 to 30 Hz, in "
        "windows of 4 s that start every second. Stretches were ranked by their rise in power "
        "above the recording's running background and, where seizures were marked, by a logistic "
        "regression of that subject's seizures against its reviewed time. That detector was scored "
        "in retrospect, each recording held out in turn, by the SzCORE rules (Dan et al. 2024)."
    )
    mixes_simulated_unasked = False

    preset: str = preset_setting(RECOMMENDED)
    clean: str = setting(
        MARKED,
        "What is not searched. marked: marked artefacts. auto: also channels that are found bad. "
        "Muscle is never left out, since seizures bring it",
        choices=[NONE, MARKED, AUTO],
    )
    most: int = setting(30, "Most candidates of one recording", between=(1, 10_000))

    @classmethod
    def recommended(cls) -> dict[str, Any]:
        return {}

    def methods(self) -> tuple[Method, ...]:
        return ()

    def plans(self, bench: Workbench, subject: Subject, entries: Sequence[Entry]) -> list[Plan]:
        return []

    def opened(
        self, entries: Sequence[Entry], bench: Workbench
    ) -> tuple[list[Searched], list[str]]:
        """The recordings that can be searched, and why the others cannot."""
        recordings, notes = [], []
        for entry in entries:
            try:
                recordings.append(Searched.of(entry, self, bench))
            except InputError as error:
                notes.append(str(error))
        return recordings, notes

    def analyse(self, data: SubjectFeatures) -> SubjectSearch:
        bench = data.bench
        recordings, notes = self.opened(data.entries, bench)
        if not recordings:
            raise InputError(" ".join(notes[:3]))
        work = features_of(recordings)
        if not all(block.key in bench.cache for block in work.chunks):
            raise Pending([work])
        teachers = teachers_among(recordings)
        lessons = lessons_of(teachers) if teachers else None
        if not (lessons and lessons.suffice):
            return self._searched(data.subject, recordings, lessons, (), notes)
        (model,) = bench.results("Learning the marked seizures", [lessons.fitting("both")])
        searched = partial(self._searched, data.subject, recordings, lessons, model)
        with meanwhile(partial(searched, notes)):
            scored = held_out(lessons, bench)
        return replace(searched([*_scoring_notes(lessons, bool(scored)), *notes]), held_out=scored)

    def _searched(
        self,
        subject: Subject,
        recordings: Sequence[Searched],
        lessons: Lessons | None,
        model: Sequence[Values],
        notes: Sequence[str],
    ) -> SubjectSearch:
        candidates: list[Candidate] = []
        notes, scores = [*learning_notes(lessons), *notes], []
        for recording in recordings:
            found, said, own = search(recording, lessons.keys if lessons else (), model, self.most)
            candidates += found
            notes += said
            scores.append(own)
        return SubjectSearch(
            subject=subject,
            entries=tuple(recording.entry for recording in recordings),
            candidates=tuple(sorted(candidates, key=lambda candidate: -candidate.score)),
            trained_on=lessons.n_seizures if lessons and model else 0,
            held_out={},
            notes=tuple(notes),
            source=_exported(subject, scores),
        )

    def conclude(
        self, parts: Sequence[SubjectSearch], refusals: Sequence[Refusal], bench: Workbench
    ) -> FindResult:
        return FindResult(**self.heading(refusals), parts=tuple(parts))


def features_of(recordings: Sequence[Searched]) -> Bundle:
    blocks = {block.key: block for recording in recordings for block in recording.blocks}
    return Bundle("features for finding seizures", tuple(blocks.values()))


def learning_notes(lessons: Lessons | None) -> list[str]:
    if lessons and not lessons.suffice:
        return [
            "The marked seizures cannot be learned yet: that needs 7 s of seizure, and 23 s of "
            "EEG before one or over a minute after it."
        ]
    if lessons and lessons.borrowed:
        return [
            "Little time is marked as reviewed, so quiet time that nobody has checked stands in "
            "as background."
        ]
    return []


def _scoring_notes(lessons: Lessons, scored: bool) -> list[str]:
    if not scored:
        return ["The detector is untested: that needs marked seizures in two recordings."]
    if n := sum(bool(e.entry.seizures) and not e.is_reviewed for e in lessons.teachers):
        return [f"A false event may be an unmarked seizure, in {count(n, 'unreviewed recording')}."]
    return []


def _exported(subject: Subject, scores: Sequence[Scores]) -> Windows:
    names = {each.recording.entry.id: each.recording.entry.name for each in scores}
    ictal = np.concatenate([each.recording.ictal() for each in scores]).astype(np.int8)
    kept = [(s.recording.entry.id, s.recording.starts, s.excess) for s in scores]
    return Windows(subject, names, partial(_table, kept), ("", "ictal"), ictal)


def _table(scores: Sequence[tuple[int, Any, Any]]) -> FeatureTable:
    ids = np.concatenate([np.full(len(starts), id_) for id_, starts, _ in scores])
    start, values = (np.concatenate([each[n] for each in scores], dtype=float) for n in (1, 2))
    flags = np.zeros(len(ids), np.uint8)
    columns = (Column("seizure_score", "all"),)
    return FeatureTable(columns, ids, start, start + WINDOW_S, values[:, None], flags)
