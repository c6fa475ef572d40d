"""The units of work that a feature table is made of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..features import windows
from ..features.channels import Selection
from ..features.cleaning.cells import cells_of
from ..features.cleaning.cleaning import Cleaning, Edit, blocks_of
from ..features.derivations import MEAN, Pairs
from ..features.method import Method
from ..library.files import open_file
from ..library.records import Entry, StoredFile
from .cache import cache_key, pack
from .cleaning import Cleaner, MaskWork


@dataclass(frozen=True)
class Chunk:
    """It goes to a worker, so it holds no samples."""

    key: str
    recording_id: int
    name: str
    file: StoredFile
    channels: tuple[int, ...]
    sfreq: float
    method: Method
    run: windows.Run
    pairs: Pairs = ()
    # Where each of `channels` stands in the plan's labels, if that is another order.
    places: tuple[int, ...] = ()
    cleaning: Cleaning | None = None
    needs: tuple[MaskWork, ...] = ()

    @property
    def is_patch(self) -> bool:
        """Whether it replaces the windows that marks touch, in the chunk before it."""
        return bool(self.cleaning and self.cleaning.edits)

    @property
    def cost(self) -> int:
        return self.run.size * len(self.channels) * self.method.n_times(self.sfreq)

    def given(self, results: Sequence[Sequence[NDArray[Any]]]) -> "Chunk":
        assert self.cleaning
        masks = {
            w.block: w.unpacked(r, self.channels) for w, r in zip(self.needs, results, strict=True)
        }
        return replace(self, cleaning=replace(self.cleaning, masks=masks), needs=())

    def compute(self) -> bytes:
        assert not self.needs
        recording = open_file(self.file, self.name)
        return pack(
            windows.compute_run(
                recording, self.channels, self.method, self.run, self.pairs, self.cleaning
            )
        )


def chunks_of(
    entry: Entry, selection: Selection, method: Method, runs: Sequence[windows.Run]
) -> Iterator[Chunk]:
    """Each run without the marks, and then its patches. So a mark changes no other window's key."""
    indices = selection.indices[entry.id]
    sfreq = entry.header.channels[indices[0]].sfreq
    n_times = method.n_times(sfreq)
    # In the file's own order, so that the key does not depend on the subject's other files.
    own = tuple(sorted(indices))
    places = tuple(map(indices.index, own))
    pairs = tuple(
        (places.index(plus), minus if minus == MEAN else places.index(minus))
        for plus, minus in selection.pairs
    )
    cleaner = Cleaner(entry, own, selection.findings.get(entry.id)) if method.masks else None
    source = cache_key(
        windows.VERSION,
        entry.file.sha256,
        entry.file.answers,
        own,
        *method.identity(),
        *pairs,
        *(cleaner.identity() if cleaner else ()),
    )

    def chunk(run: windows.Run, edits: tuple[Edit, ...] = ()) -> Chunk:
        which = cache_key(run, edits) if run.offsets or edits else run.size
        return Chunk(
            key=f"{source}/{run.first}+{which}",
            recording_id=entry.id,
            name=entry.name,
            file=entry.file,
            channels=own,
            sfreq=sfreq,
            method=method,
            run=run,
            pairs=pairs,
            places=() if pairs or own == indices else places,
            cleaning=replace(cleaner.unmarked, edits=edits) if cleaner else None,
            needs=cleaner.works(blocks_of(run.places * n_times, n_times, sfreq)) if cleaner else (),
        )

    for run in runs:
        yield chunk(run)
        if cleaner and cleaner.edits:
            yield from (chunk(*patch) for patch in _patches(run, cleaner.edits, n_times, sfreq))


def _patches(
    run: windows.Run, edits: Sequence[Edit], n_times: int, sfreq: float
) -> Iterator[tuple[windows.Run, tuple[Edit, ...]]]:
    """Neighbouring windows that the same marks touch, with those marks."""
    places = run.places
    first, last = (cells_of(at, sfreq) for at in (places * n_times, (places + 1) * n_times - 1))
    near = [edit for edit in edits if edit.first <= last[-1] and first[0] < edit.stop]
    if not near:
        return
    touches = np.array([(edit.first <= last) & (first < edit.stop) for edit in near])
    changes = 1 + np.flatnonzero((touches[:, 1:] != touches[:, :-1]).any(axis=0))
    for rows in np.split(np.arange(run.size), changes):
        low, high = int(first[rows[0]]), int(last[rows[-1]]) + 1
        own = [near[n] for n in np.flatnonzero(touches[:, rows[0]])]
        if own:
            cut = tuple(e._replace(first=max(e.first, low), stop=min(e.stop, high)) for e in own)
            yield windows.Run.of(places[rows]), cut
