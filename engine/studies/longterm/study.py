"""Do extreme widths grow more common than at baseline? França (2020), chapter 7."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...compute.workbench import Workbench
from ...errors import InputError
from ...features.quality import Flag
from ...features.table import flagged_note
from ...library.records import Entry, Subject
from ...library.timeline import DAY_S, end_to_end, make_timeline
from ...settings import setting
from ...wording import count, listing
from ..episodes import NOWHERE
from ..method_study import FeatureStudy, feature_setting
from ..publications import FRANCA
from ..study import Refusal, SubjectFeatures, common_flags
from .hexagons import WIDTH_STEPS, hexagons, steps_for
from .result import LongTermResult, Phase, SubjectLongTerm

Floats = NDArray[np.float64]

FEWEST_EPOCHS = 100  # of a baseline, or of a day that counts for the largest rise


@dataclass(frozen=True, kw_only=True)
class LongTerm(FeatureStudy[SubjectLongTerm]):
    name = "longterm"
    source = FRANCA
    paragraph = (
        "Following França (2020, chapter 7), an epoch was extreme if its {feature} "
        "lay at least {sds} SD above the mean of the subject's recordings labelled "
        "{baseline}. Welch's test compared the rise in the share of extreme epochs between groups, "
        "with the subject as the unit. Line length went through the same steps."
    )
    concluding = ("groups", "alpha")
    control = "line_length"

    feature: str = feature_setting("width", "Feature whose extremes are counted")
    baseline: str = setting("baseline", "Label of the recordings that set the threshold")
    sds: float = setting(3.0, "SDs above the baseline's mean that are extreme", between=(0, 20))
    groups: tuple[str, str] | None = setting(None, "Groups to compare, if there are more than two")
    alpha: float = setting(0.05, "Level of every test", between=(0.0001, 0.5))

    def _labels(self, entries: Sequence[Entry]) -> dict[str, list[int]]:
        """The recordings of each label, as it is first spelt. The baseline comes first."""
        spelt: dict[str, str] = {}
        found: dict[str, list[int]] = {}
        for entry in sorted(entries, key=lambda e: e.label.casefold() != self.baseline.casefold()):
            if entry.label:
                label = spelt.setdefault(entry.label.casefold(), entry.label)
                found.setdefault(label, []).append(entry.id)
        return found

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        labels = list(self._labels(entries))
        if not labels or labels[0].casefold() != self.baseline.casefold():
            others = f", or set baseline to {listing(labels, joiner='or')}" if labels else ""
            raise InputError(
                f"{subject.name} has no recording labelled {self.baseline}. Give that label to the "
                f"recordings from before the change, on the Library page or with --label{others}."
            )
        if len(labels) < 2:
            raise InputError(
                f"{subject.name} has nothing to set against its baseline. Add later recordings, "
                "and give them another label, such as epileptogenesis."
            )

    def analyse(self, data: SubjectFeatures) -> SubjectLongTerm:
        table, plan, labels = data.tables[0], data.plans[0], self._labels(data.entries)
        flags = common_flags(data.tables)
        rows = {
            label: np.flatnonzero(np.isin(table.recording, ids) & (flags == Flag.NONE))
            for label, ids in labels.items()
        }
        baseline, *later = rows.values()
        for what, n in ((self.baseline, len(baseline)), ("later", sum(map(len, later)))):
            if n < FEWEST_EPOCHS:
                raise InputError(
                    f"{data.subject.name} has {count(n, f'usable {what} epoch')} of "
                    f"{self.estimators[0].length}, and {FEWEST_EPOCHS} are needed. "
                    f"Add {what} recordings."
                )
        beside = "height" if self.feature == "width" else self.control
        values, others, control = map(data.values_of, (self.feature, beside, self.control))
        means, thresholds = np.transpose(
            [self._limits(x[baseline]) for x in (values, control)], (1, 0, 2)
        )
        extreme = np.stack([values >= thresholds[0], control >= thresholds[1]], axis=1)
        exists = np.stack([np.isfinite(values), np.isfinite(control)], axis=1)
        exists &= np.isfinite(thresholds)  # a channel that is bad at baseline has none

        timeline = make_timeline(data.entries)
        offsets = end_to_end(timeline, first=next(iter(labels.values())))
        ids, places = np.unique(table.recording, return_inverse=True)
        clock = table.start + np.array([offsets[id_] for id_ in ids.tolist()])[places]
        day = (clock // DAY_S).astype(int) + 1
        steps = [
            WIDTH_STEPS if self.feature == "width" else steps_for(x[baseline], y[baseline])
            for x, y in zip(values.T, others.T, strict=True)
        ]
        phases = []
        for label, inside in rows.items():
            days = {d: inside[day[inside] == d] for d in np.unique(day[inside]).tolist()}
            widest = [
                r[np.nan_to_num(values[r], nan=-np.inf).argmax(axis=0)] for r in days.values()
            ]
            if days:
                phases.append(
                    Phase(
                        label=label,
                        days=np.array(list(days)),
                        n_extreme=np.array([extreme[r].sum(axis=0) for r in days.values()]),
                        n_epochs=np.array([exists[r].sum(axis=0) for r in days.values()]),
                        widest=(table.recording[widest], table.start[widest]),
                        bins=tuple(
                            hexagons(values[inside, c], others[inside, c], table, inside, steps[c])
                            for c in range(len(data.channels))
                        ),
                    )
                )
        labelled = [np.isin(table.recording, each) for each in labels.values()]
        state_of = np.select(labelled, list(range(len(labels))), NOWHERE)
        notes = [*plan.notes, *timeline.notes, *flagged_note(flags[state_of != NOWHERE])]
        if bare := [entry.name for entry in data.entries if not entry.label]:
            notes.append(f"Left out until they get a label: {listing(bare, most=3)}.")
        if len(timeline.tracks) > 1:
            notes.append("Not all dates are known, so days count recorded time, baseline first.")
        return SubjectLongTerm(
            subject=data.subject,
            feature=self.feature,
            beside=beside,
            channels=data.channels,
            rates_hz=frozenset(chunk.sfreq for chunk in plan.chunks),
            mean=means[0],
            threshold=thresholds[0],
            phases=tuple(phases),
            fewest_epochs=FEWEST_EPOCHS,
            notes=tuple(notes),
            sources=data.windows(
                list(labels), state_of, (self.feature, beside, self.control), flags
            ),
        )

    def _limits(self, baseline: Floats) -> tuple[Floats, Floats]:
        """Each channel's mean and threshold."""
        values = np.ma.masked_invalid(baseline)
        mean, sd = values.mean(axis=0), values.std(axis=0, ddof=1)
        return mean.filled(np.nan), (mean + self.sds * sd).filled(np.nan)

    def conclude(
        self, parts: Sequence[SubjectLongTerm], refusals: Sequence[Refusal], bench: Workbench
    ) -> LongTermResult:
        return LongTermResult(**self.heading(refusals), parts=tuple(parts))
