"""The Python interface. It alone joins the engine to figures and reports."""

import logging
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from .engine.compute.dask_cluster import connected
from .engine.compute.feature_tables import compute_features, passing_entry
from .engine.compute.workers import Local, default_workers
from .engine.compute.workspace import Workspace
from .engine.errors import InputError, Question
from .engine.estimators.signals import whole_number
from .engine.features import tidy
from .engine.features.registry import method_named
from .engine.intake.at_once import add_at_once
from .engine.library import listings
from .engine.library.in_memory import Held, file_name, held_entry, is_raw, save_as_fif
from .engine.library.outputs import check_output, drafted
from .engine.library.records import Entry
from .engine.recordings.readers import read, spelled_answers, warn_of_unknown
from .engine.recordings.recording import Recording
from .engine.studies.episodes import states_of
from .engine.studies.registry import study_named
from .engine.studies.runner import Run, chosen_subjects, run_study
from .engine.tables import Table, Tables
from .progress import progress_bar

if TYPE_CHECKING:
    from mne.io import BaseRaw
    from pandas import DataFrame
    from plotly.graph_objects import Figure

Place = str | os.PathLike[str]

BAR_AFTER_S = 1.0

# Without any set-up, logging prints a warning's bare text on stderr, as the commands do.
log = logging.getLogger("fractaleeg")


class Result:
    """What a study found: `tables`, `figures`, `save_report` and `to_dict`.

    >>> import fractaleeg as fe
    >>> result = fe.study("stability", epochs=10)
    >>> list(result.tables["rows"].columns)
    ['process', 'estimator', 'quantity', 'sigmoid', 'truth', 'mean', 'sd']
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def tables(self) -> Tables:
        """DataFrames by name. The `attrs` of each hold its title, and its columns' units.

        >>> import fractaleeg as fe
        >>> result = fe.study("stability", epochs=10)
        >>> result.tables["rows"].attrs["columns"]["truth"]["title"]
        'Truth'
        """
        return self._run.result.tables

    @cached_property
    def figures(self) -> dict[str, "Figure"]:
        """The page's Plotly figures, by name.

        >>> import fractaleeg as fe
        >>> result = fe.study("stability", epochs=10)
        >>> result.figures["exponents"].write_html("exponents.html")
        """
        from plotly.graph_objects import Figure

        from .pages.report.document import figures_of

        return {name: Figure(spec) for name, spec in figures_of(self._run).items()}

    def to_dict(self) -> dict[str, Any]:
        """What ``fractaleeg study --json`` prints.

        >>> import fractaleeg as fe
        >>> result = fe.study("stability", epochs=10)
        >>> result.to_dict()["settings"]
        {'preset': 'paper', 'seed': 0, 'epochs': 10}
        """
        return self._run.result.to_dict()

    def save_report(self, path: Place) -> None:
        """One HTML file that opens offline, with the settings, methods and checksums.

        >>> import fractaleeg as fe
        >>> fe.study("stability", epochs=10).save_report("stability.html")
        """
        from .pages.report.document import report

        check_output(Path(path), ".html", self._run.paths)
        with drafted(Path(path)) as draft:
            draft.write_text(report(self._run), "utf-8")

    def _repr_html_(self) -> str:
        from .pages.report.document import report

        # In a frame, the report's style and the notebook's keep apart.
        look = "width:100%;height:720px;border:0"
        return (
            f'<iframe title="Report" style="{look}" srcdoc="{escape(report(self._run))}"></iframe>'
        )

    def __repr__(self) -> str:
        return "\n".join([self._run.result.text(), *self._run.result.all_notes()])

    def __getattr__(self, name: str) -> Any:
        """Programs could read a study's own attributes, such as `verdict`, and still can."""
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._run.result, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *dir(self._run.result)})


class Library:
    """The subjects, recordings and marks that the dashboard shows, and their cached features.

    Without a `folder` it is the usual library. It works with or without ``with``. `workers` and
    `scheduler` are as on the command line.

    >>> import fractaleeg as fe
    >>> with fe.Library("my-library") as lib:
    ...     added = lib.add("rest.edf", subject="p1", label="rest", group="control")
    ...     table = lib.features(["p1"], "dfa")
    >>> table[["subject", "group", "state", "feature"]].iloc[0].tolist()
    ['p1', 'control', 'rest', 'dfa_alpha']
    """

    def __init__(
        self,
        folder: Place | None = None,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self._workers, self._scheduler = _checked(workers), scheduler
        self._library = Workspace(folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._library.close()

    def __repr__(self) -> str:
        return f"Library({str(self._library.root)!r})"

    def add(
        self,
        source: "Place | Iterable[Place] | Recording | BaseRaw",
        *,
        subject: str = "",
        label: str = "",
        group: str = "",
        rate: float | None = None,
        answers: Mapping[str, str] | None = None,
    ) -> "DataFrame":
        """Add files, folders, zips or seizure lists as ``fractaleeg add`` does, or an MNE Raw.

        Files are used where they lie, and a Raw, which needs a `subject`, is copied into the
        library. Returns the rows of `recordings` that were added. If a file is refused, the others
        are still added, and then `InputError` says why. A sheet of ``subject, group`` or
        ``recording, label`` is applied to what the library holds.

        >>> import fractaleeg as fe
        >>> lib = fe.Library("my-library")
        >>> added = lib.add("rest.edf", subject="p1", label="rest")
        >>> added[["subject", "recording", "label"]].to_numpy().tolist()
        [['p1', 'rest.edf', 'rest']]
        """
        with (
            self._as_paths(source, subject) as paths,
            progress_bar("Adding", "file", after_s=BAR_AFTER_S) as bar,
        ):
            outcome = add_at_once(
                self._library,
                paths,
                subject=str(subject),  # numbers are common names
                label=str(label),
                group=str(group),
                answers=spelled_answers(rate, answers),
                progress=bar,
            )
        for remark in outcome.remarks:
            log.warning("%s", remark)
        if outcome.problems or outcome.nothing:
            sentences = dict.fromkeys(map(_with_way_to_answer, outcome.problems))
            raise InputError("\n".join(sentences or outcome.done))
        if len(outcome.done) == len(outcome.added):  # no list of labels, which has keys of its own
            warn_of_unknown(answers)
        ids = {added.entry.id for added in outcome.added}
        held = [(owner, entry) for owner, entry in self._held() if entry.id in ids]
        return listings.recordings_table(held).frame()

    @contextmanager
    def _as_paths(self, source: Any, subject: str) -> Iterator[list[Path]]:
        if isinstance(source, Recording) or is_raw(source):
            if subject == "":
                raise InputError(
                    "A recording in memory has no folder to name its subject. Pass subject=NAME."
                )
            raw = source.to_mne() if isinstance(source, Recording) else source
            name = source.name if isinstance(source, Recording) else file_name(source)
            with tempfile.TemporaryDirectory(dir=self._library.incoming) as folder:
                yield [save_as_fif(raw, Path(folder), name)]
            return
        one = isinstance(source, str | os.PathLike) or not isinstance(source, Iterable)
        paths = [source] if one else list(source)
        if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
            raise InputError(
                f"This {type(source).__name__} holds nothing that can be added. Give a path, a "
                "list of paths or an mne.io.Raw."
            )
        yield [Path(path).expanduser() for path in paths]

    def _held(self) -> listings.Held:
        catalog = self._library.catalog
        return [(s, entry) for s in catalog.subjects() for entry in catalog.entries(s.id)]

    def recordings(self) -> "DataFrame":
        """A row for each recording, with its subject, group, label, length and seizures.

        >>> import fractaleeg as fe
        >>> lib = fe.Library("my-library")
        >>> added = lib.add("rest.edf", subject="p1", label="rest")
        >>> lib.recordings()[["recording", "duration_s", "n_seizures"]].to_numpy().tolist()
        [['rest.edf', 60.0, 0]]
        """
        return listings.recordings_table(self._held()).frame()

    def channels(self) -> "DataFrame":
        """A row for each channel of each recording, with its kind and whether it is marked bad.

        >>> import fractaleeg as fe
        >>> lib = fe.Library("my-library")
        >>> added = lib.add("rest.edf", subject="p1", label="rest")
        >>> lib.channels().query("kind == 'eeg' and not bad")["channel"].tolist()
        ['Fp1', 'Fp2', 'C3', 'C4']
        """
        return listings.channels_table(self._held()).frame()

    def marks(self) -> "DataFrame":
        """A row for each seizure or other mark, in seconds from its recording's first sample.

        >>> import fractaleeg as fe
        >>> lib = fe.Library("my-library")
        >>> added = lib.add("rest.edf", subject="p1", label="rest")
        >>> lib.marks()[["onset", "duration", "text", "seizure"]].to_numpy().tolist()
        [[10.0, 5.0, 'eyes closed', False]]
        """
        return listings.marks_table(self._held()).frame()

    def features(self, subjects: str | Sequence[str], method: str, **settings: Any) -> "DataFrame":
        """The tidy table of these subjects, or of all if the list is empty.

        A window's state is the first of these that holds all of it: a seizure (ictal), a sleep
        stage, its recording's label, preictal time, interictal time.

        >>> import fractaleeg as fe
        >>> lib = fe.Library("my-library")
        >>> added = lib.add("rest.edf", subject="p1", label="rest")
        >>> table = lib.features(["p1"], "higuchi", window=20)
        >>> table.query("channel == 'C3'")[["state", "start"]].to_numpy().tolist()
        [['rest', 0.0], ['rest', 20.0], ['rest', 40.0]]
        """
        chosen = method_named(method).from_values(settings)
        owners = chosen_subjects(self._library, _names(subjects))
        entries = [self._library.catalog.entries(subject.id) for subject in owners]
        with self._computing() as how:
            computed = compute_features(self._library.cache, entries, chosen, **how)
            frames = [
                frame
                for subject, found in zip(owners, computed, strict=True)
                for table in found.pieces()
                for frame in tidy.frames(
                    table,
                    found.names,
                    (subject.title, subject.group),
                    states_of(table, found.entries),
                )
            ]
            self._library.cache.trim()
        for subject, found in zip(owners, computed, strict=True):
            for note in found.notes():
                log.warning("%s: %s", subject.title, note)
        return Table(chosen.title, lambda: frames).frame()

    def study(self, name: str, subjects: str | Sequence[str] = (), **settings: Any) -> Result:
        """Run a study on these subjects, or on all, as ``fractaleeg study`` does.

        >>> import fractaleeg as fe
        >>> lib = fe.Library("my-library")
        >>> added = lib.add("rest.edf", subject="p1", label="rest")
        >>> result = lib.study("redundancy", epoch=512)
        >>> result.tables["wide"]["subject"].tolist()
        ['p1']
        """
        chosen = study_named(name).from_values(settings)
        with self._computing() as how:
            return Result(run_study(self._library, chosen, _names(subjects), **how))

    @contextmanager
    def _computing(self) -> Iterator[dict[str, Any]]:
        with (
            connected(self._scheduler) as cluster,
            closing(self._library),
            progress_bar("Features", "step", after_s=BAR_AFTER_S) as bar,
        ):
            yield {"workers": cluster or self._workers, "progress": bar}


def features(
    source: "Place | Recording | BaseRaw",
    method: str,
    *,
    rate: float | None = None,
    answers: Mapping[str, str] | None = None,
    library: Place | None = None,
    workers: int | None = None,
    **settings: Any,
) -> "DataFrame":
    """One recording's tidy table, as ``fractaleeg features`` writes it.

    `settings` are the method's own, and `rate` and `answers` are those of `read`. The values are
    cached in the `library`, but the recording is not added to it.

    >>> import fractaleeg as fe
    >>> table = fe.features("rest.edf", "eigenwavelet", window=4)
    >>> list(table.columns)
    ['recording', 'start', 'channel', 'feature', 'value', 'flag']
    """
    chosen = method_named(method).from_values(settings)
    how: Local | int | None = _checked(workers)
    with (
        closing(Workspace(library)) as opened,
        progress_bar("Features", "step", after_s=BAR_AFTER_S) as bar,
    ):
        entry = _entry_of(opened, source, rate, answers)
        if isinstance(entry.file, Held):
            how = Local(workers or default_workers(), in_process=True)
        (found,) = compute_features(opened.cache, [[entry]], chosen, workers=how, progress=bar)
        frames = [frame for table in found.pieces() for frame in tidy.frames(table, found.names)]
        opened.cache.trim()
    for note in found.notes():
        log.warning("%s", note)
    return Table(chosen.title, lambda: frames).frame()


def study(
    name: str,
    subjects: str | Sequence[str] = (),
    *,
    library: Place | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    **settings: Any,
) -> Result:
    """Run a study on subjects of a library, or on all of them, as ``fractaleeg study`` does.

    `scheduler` is the address of a Dask scheduler, whose workers then compute instead.

    >>> import fractaleeg as fe
    >>> added = fe.Library().add("rest.edf", subject="p1")
    >>> result = fe.study("redundancy", ["p1"], epoch=512)
    >>> result.to_dict()["subjects"]["p1"]["n_epochs"]
    30
    """
    return Library(library, workers=workers, scheduler=scheduler).study(name, subjects, **settings)


def _entry_of(
    library: Workspace, source: Any, rate: float | None, answers: Mapping[str, str] | None
) -> Entry:
    if isinstance(source, Recording):
        if rate is not None or answers:
            raise InputError(f"{source.name} is open already. Give rate and answers to fe.read.")
        return held_entry(source)
    if not isinstance(source, str | os.PathLike):
        name = file_name(source) if is_raw(source) else None
        return held_entry(read(source, rate=rate, answers=answers, name=name))
    warn_of_unknown(answers)
    try:
        return passing_entry(library, Path(source).expanduser(), spelled_answers(rate, answers))
    except Question as asked:
        raise Question(_with_way_to_answer(asked), asked.key, asked.choices) from None


def _checked(workers: int | None) -> int | None:
    return None if workers is None else whole_number("workers", workers, least=1)


def _names(subjects: str | Sequence[str]) -> list[str]:
    """As text, since the catalog would take the number 2 for its second subject."""
    if isinstance(subjects, str | int):
        return [str(subjects)]
    return [] if subjects is None else [str(name) for name in subjects]


def _with_way_to_answer(error: InputError) -> str:
    if not isinstance(error, Question):
        return str(error)
    if error.key == "rate":
        return f"{error} Pass rate=HZ."
    choices = [f"{answer!r} ({text})" for answer, text in error.choices.items()]
    among = f", with {' or '.join(choices[:12])}" if choices else ""
    return f"{error} Pass answers={{{error.key!r}: ...}}{among}."
