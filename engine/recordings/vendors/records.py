"""Samples that lie in records of one size, as an MNE Raw that reads them where they are."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class _Records(NamedTuple):
    path: Path
    sample_type: str
    offset: int
    shape: tuple[int, int, int]  # records, channels, and samples of a channel in a record
    zeros: NDArray[np.float64]

    def read(self, rows: Any, first: int, count: int) -> NDArray[np.float64]:
        stored = np.memmap(self.path, f"<{self.sample_type}", "r", self.offset, self.shape)
        record, skipped = divmod(first, self.shape[2])
        if skipped + count <= self.shape[2]:  # one record may be the whole file
            block = stored[record, rows, skipped : skipped + count]
        else:
            records = stored[record : -(-(first + count) // self.shape[2])]
            block = np.array(records).transpose(1, 0, 2)[rows]
            block = block.reshape(len(block), -1)[:, skipped : skipped + count]
        values: NDArray[np.float64] = np.asarray(block) - self.zeros[rows, None]
        return values


def stored_records(
    mne: Any,
    path: Path,
    sample_type: str,
    zeros: Sequence[float],
    n_records: int,
    *,
    per_record: int = 1,
    offset: int = 0,
) -> Any:
    """A Raw of the stored values less each channel's zero, from byte `offset` on.

    A record holds `per_record` little-endian samples of each channel in turn. MNE's own readers
    of such files guess at widths and units, or load the whole file, or need it beside its header.
    """
    from ..mne_export import RecordingRaw  # which loads MNE

    shape = (n_records, len(zeros), per_record)
    records = _Records(path.absolute(), sample_type, offset, shape, np.array(zeros, float))
    raw = RecordingRaw(mne.create_info(len(zeros), 1.0), n_records * per_record, records.read)
    raw.filenames = [records.path]
    return raw
