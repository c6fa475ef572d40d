"""Does the multifractal spectrum follow sleep stages, or other labels? França (2020), chapter 4."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...annotations.stages import STAGES, in_order, stages_among
from ...compute.work import Calculation
from ...compute.workbench import Workbench, meanwhile
from ...errors import InputError
from ...features.method import RECOMMENDED_WINDOW_S, STAGE_WINDOW_S
from ...features.methods.panel import SCALE_FREE
from ...features.quality import Flag
from ...features.registry import in_words
from ...features.table import flagged_note
from ...library.records import Entry, Subject
from ...library.timeline import end_to_end, make_timeline
from ...settings import Setting, setting
from ...stats.samples import evenly, z_scores
from ...wording import count, listing
from ..episodes import NOWHERE, SEIZURE_STATES, StateRules, episodes, has_state, states_on_offer
from ..method_study import FeatureStudy, feature_setting
from ..publications import FRANCA
from ..study import Cohort, Refusal, SubjectFeatures, common_flags
from .chance import FEWEST_EPISODES, shift_test
from .embedding import EMBEDDING_VERSION, embed
from .result import CONTROL, PUBLISHED, Embedding, StatesResult, SubjectStates

FEWEST_EPOCHS = 3  # of a state
FEWEST_EMBEDDED, MOST_EMBEDDED = 20, 2000
MOST_STATES = 12


@dataclass(frozen=True, kw_only=True)
class States(StateRules, FeatureStudy[SubjectStates]):
    name = "states"
    source = FRANCA
    paragraph = (
        "Following França (2020, chapter 4), the features {features} were compared between "
        "labelled states, with delta power as the control. Within a subject, the variance that the "
        "states explain was ranked among that of labels shifted in time, or reversed in recordings "
        "in which no state recurs. Between subjects, a repeated-measures ANOVA had the "
        "Greenhouse-Geisser correction. Both were corrected for the number of features."
    )
    chosen_by = "features"
    control = CONTROL
    needs_every_method = False
    pools_subjects = True
    concluding = ("perplexity",)

    states: tuple[str, ...] | None = setting(
        None, "Labels to compare; by default the sleep stages, or else all labels"
    )
    features: tuple[str, ...] = feature_setting(PUBLISHED, "Features to test, corrected together")
    shifts: int = setting(999, "Draws of labels shifted in time", between=(39, 100_000))
    perplexity: float = setting(40.0, "Perplexity of t-SNE", between=(2, 500))
    alpha: float = setting(0.05, "Level of every test", between=(0.0001, 0.5))

    open_window: bool = False  # it follows from the labels, since none was given

    @classmethod
    def recommended(cls) -> dict[str, Any]:
        return {"features": tuple(SCALE_FREE)}

    @classmethod
    def declared(cls, values: Mapping[str, Any] | None = None) -> dict[str, Setting]:
        every = super().declared(values)
        if every["window"].default == RECOMMENDED_WINDOW_S and cls.preset_defaults(values or {}):
            text = "Length of a window; by default 30 for sleep stages, and else 4"
            every["window"] = replace(every["window"], default=None, help=text)
        return every

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        given = {k: v for k, v in values.items() if k != "window" or v not in (None, "")}
        is_open = cls.declared(given)["window"].default is None and not {"window", "epoch"} & set(
            given
        )
        return replace(super().from_values(given), open_window=is_open)

    def values(self) -> dict[str, Any]:
        return super().values() | ({"window": None} if self.open_window else {})

    def fitted_to(self, cohort: Cohort, bench: Workbench) -> Self:
        study = replace(super().fitted_to(cohort, bench), open_window=False)
        names = {name for entries in cohort.values() for name in self.texts(entries).values()}
        if self.open_window and len(names & set(STAGES)) > 1:
            longer = [replace(method, window=STAGE_WINDOW_S) for method in study.estimators]
            return replace(study, estimators=tuple(longer))
        return study

    def texts(self, entries: Sequence[Entry]) -> dict[str, str]:
        """A subject's labels to compare, each with its stage if it has one, else with itself."""
        offered = states_on_offer(entries)[len(SEIZURE_STATES) :]
        stages = stages_among(offered)
        if self.states:
            wanted = {state.casefold() for state in self.states}
            asked = [t for t, stage in stages.items() if stage.casefold() in wanted]
            asked += [state for state in self.states if has_state(state, entries)]
            by_case = {text.casefold(): stage for text, stage in stages.items()}
            return {text: by_case.get(text.casefold(), text) for text in asked}
        if stages:
            return stages
        # Whole recordings' labels first: among annotations there are artefacts and remarks too.
        labels = {entry.label.casefold(): entry.label for entry in entries if entry.label}
        if len(labels) > 1:
            return {label: label for label in labels.values()}
        seizures = {mark.text.strip().casefold() for entry in entries for mark in entry.seizures}
        others = [text for text in offered if text.casefold() not in seizures]
        return {text: text for text in (*(SEIZURE_STATES if seizures else ()), *others)}

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        names = list(dict.fromkeys(self.texts(entries).values()))
        if len(names) > MOST_STATES:
            raise InputError(
                f"{subject.name} has {len(names)} labels, such as {listing(names, most=4)}. "
                f"Name up to {MOST_STATES} of them in the setting states."
            )
        if len(names) < 2:
            has = f"one state only, {names[0]}" if names else "no labelled time"
            asked = f" among {listing(self.states)}" if self.states else ""
            raise InputError(
                f"{subject.name} has {has}{asked}. Add a hypnogram, mark stretches in the Viewer, "
                "or give its recordings two or more labels."
            )

    def analyse(self, data: SubjectFeatures) -> SubjectStates:
        table, plan, length = data.tables[0], data.plans[0], self.estimators[0].length
        features = [name for name in dict.fromkeys(self.features) if data.has(name)]
        timeline, texts = make_timeline(data.entries), self.texts(data.entries)
        names = in_order(texts.values())
        states = np.full(len(table.start), NOWHERE)
        # An epoch in two states has the rarer one, as a mark inside a labelled recording does.
        inside = {text: episodes(text, table, timeline, self) != NOWHERE for text in texts}
        for text in sorted(texts, key=lambda text: -inside[text].sum()):
            states[inside[text]] = names.index(texts[text])
        # Eigenvalues may lack a window that the other features have.
        flags = common_flags([t for t in data.tables if not t.where(["h_eigen"])] or data.tables)
        notes = [*plan.notes, *flagged_note(flags[states != NOWHERE])]
        if unfit := [in_words(name) for name in (*self.features, CONTROL) if not data.has(name)]:
            notes.append(
                f"Left out, since {length} is too short a window for them: {listing(unfit)}."
            )
            if not features or not data.has(CONTROL):
                raise InputError(f"{data.subject.name}: {notes[-1]} Set a longer one.")
        if bare := [e.name for e in data.entries if e.id not in table.recording[states != NOWHERE]]:
            notes.append(f"Left out until they get one of the labels: {listing(bare, most=3)}.")
        sources = data.windows(names, states, [*features, CONTROL], flags)
        states[flags != Flag.NONE] = NOWHERE
        kept = [n for n in range(len(names)) if np.sum(states == n) >= FEWEST_EPOCHS]
        if rare := [name for n, name in enumerate(names) if n not in kept]:
            notes.append(
                f"Left out, with under {FEWEST_EPOCHS} usable epochs of {length}: {listing(rare)}."
            )
        if len(kept) < 2:
            raise InputError(
                f"{data.subject.name} has too little labelled time for two states. {notes[-1]} "
                "Add recordings that hold such time, or label longer stretches."
            )
        rows = np.flatnonzero(np.isin(states, kept))
        states, names = np.searchsorted(kept, states[rows]), [names[n] for n in kept]
        lacking = np.full((len(table.start), len(data.channels)), np.nan)
        names_of_values = (*dict.fromkeys(self.features), CONTROL)
        values = np.stack(
            [(data.values_of(f) if data.has(f) else lacking)[rows] for f in names_of_values], axis=1
        )
        recording, rng = table.recording[rows], np.random.default_rng(self.seed)
        test = shift_test(values, states, recording, shifts=self.shifts, rng=rng)
        n_episodes = 1 + int(np.count_nonzero(np.diff(states) | np.diff(recording)))
        untested = ""
        if n_episodes < FEWEST_EPISODES or 2 * test.least_p > self.alpha:
            untested = (
                f"With {count(n_episodes, 'stretch')} of one state each, a difference between "
                "states cannot be told from drift: add recordings, or longer ones in which the "
                "states alternate."
            )
        offsets = end_to_end(timeline)
        return SubjectStates(
            subject=data.subject,
            channels=data.channels,
            features=names_of_values,
            published=self.features == PUBLISHED,
            rates_hz=frozenset(chunk.sfreq for chunk in plan.chunks),
            names=tuple(names),
            texts=tuple(next(t for t in texts if texts[t] == name) for name in names),
            recording_names={entry.id: entry.name for entry in data.entries},
            recording=recording,
            start=table.start[rows],
            clock=table.start[rows] + [offsets[id_] for id_ in recording.tolist()],
            states=states,
            values=values,
            test=test,
            untested=untested,
            alpha=self.alpha,
            notes=tuple(notes),
            sources=sources,
        )

    def conclude(
        self, parts: Sequence[SubjectStates], refusals: Sequence[Refusal], bench: Workbench
    ) -> StatesResult:
        result = StatesResult(**self.heading(refusals), parts=tuple(parts), embedding=None)
        with meanwhile(lambda: result):
            return replace(result, embedding=self._embedding(parts, bench))

    def _embedding(self, parts: Sequence[SubjectStates], bench: Workbench) -> Embedding | None:
        if sum(len(part.states) for part in parts) < FEWEST_EMBEDDED:
            return None
        rows = [evenly(len(part.states), MOST_EMBEDDED // len(parts)) for part in parts]
        alike = len({part.channels for part in parts}) == 1
        inputs = [
            z_scores(p.values[r].reshape(len(r), -1) if alike else p.of_channel(None)[r])
            for p, r in zip(parts, rows, strict=True)
        ]
        points = np.concatenate(inputs)
        step = Calculation(
            "t-SNE",
            embed,
            (points, self.perplexity, self.seed),
            EMBEDDING_VERSION,
            cost=0,  # a single step gains nothing from other processes
        )
        ((places,),) = bench.results(f"t-SNE of {count(len(points), 'epoch')}", [step])
        return Embedding(tuple(rows), tuple(np.split(places, np.cumsum([*map(len, rows)])[:-1])))
