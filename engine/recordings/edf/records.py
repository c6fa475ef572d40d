"""The data records of an EDF or BDF file, read in bounded pieces."""

import os
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .header import BLOCK, Layout

PIECE_BYTES = 2**20

# Reading through this many unwanted bytes costs about as much as one more seek.
_SEEK_BYTES = 8_192
_WORTH_COMPILING = 3 * 2**20  # samples: a feature job's chunk has more, and most pages fewer


class Scale(NamedTuple):
    """Where a channel is in each record, and how its digital values become physical."""

    position: int
    n_samples: int
    gain: float  # NaN if the channel cannot be calibrated
    offset: float


def records_per_piece(layout: Layout, n_bytes: int) -> int:
    """How many records to take at once when `n_bytes` of each are wanted."""
    return max(
        1, PIECE_BYTES // (layout.record_bytes if _reads_through(layout, n_bytes) else n_bytes)
    )


def read_columns(
    file: FileIO, layout: Layout, records: range, low: int, high: int
) -> NDArray[np.uint8]:
    """Bytes `low` up to `high` of each of `records`, a row each."""
    at = layout.header_bytes + records.start * layout.record_bytes
    if len(records) > 1 and _reads_through(layout, high - low):
        rows = np.empty((len(records), layout.record_bytes), np.uint8)
        _fill(file, at, rows.data.cast("B"))
        return rows[:, low:high]
    width = high - low
    rows = np.empty((len(records), width), np.uint8)
    buffer = rows.data.cast("B")
    for row in range(len(records)):
        _fill(file, at + row * layout.record_bytes + low, buffer[row * width : (row + 1) * width])
    return rows


def fingerprint(file: FileIO, layout: Layout) -> int:
    """A checksum of the start and the signals' headers, to notice a file that was replaced.

    It leaves out the count of records, which changes while a recording is being written.
    """
    header = memoryview(bytearray(BLOCK * (len(layout.signals) + 1)))
    _fill(file, 0, header)
    return zlib.crc32(header[244:], zlib.crc32(header[168:184]))


@dataclass(frozen=True)
class EdfSource:
    """The samples of one file. Each read opens it anew, so threads share nothing."""

    path: Path
    name: str
    layout: Layout
    scales: tuple[Scale, ...]
    checksum: int

    def read(self, channels: Sequence[int], first: int, count: int) -> NDArray[np.float64]:
        scales = [self.scales[channel] for channel in channels]
        if len({scale.n_samples for scale in scales}) != 1:
            raise ValueError("Channels that are read together must share a rate.")
        if not 0 <= first <= first + count <= self.layout.n_records * scales[0].n_samples:
            raise ValueError(f"Samples {first} to {first + count} are not all stored.")
        out = np.empty((len(scales), count))
        try:
            with FileIO(self.path) as file:
                self._check_unchanged(file)
                if self._reach(scales) * self.layout.sample_bytes <= PIECE_BYTES:
                    self._read_into(out, file, scales, first)
                else:
                    for row, scale in enumerate(scales):
                        self._read_into(out[row : row + 1], file, [scale], first)
        except EOFError:
            raise self._changed() from None
        except OSError as error:
            raise InputError(
                f"{self.name} can no longer be read ({error.strerror}). "
                "Put it back where it was, or add it again."
            ) from None
        return out

    def _check_unchanged(self, file: FileIO) -> None:
        layout = self.layout
        needed = layout.header_bytes + layout.n_records * layout.record_bytes
        if os.fstat(file.fileno()).st_size < needed or fingerprint(file, layout) != self.checksum:
            raise self._changed()

    def _changed(self) -> InputError:
        return InputError(f"{self.name} was cut or replaced after it was opened. Add it again.")

    @staticmethod
    def _reach(scales: list[Scale]) -> int:
        """Samples of a record from the first of these channels to the end of the last."""
        positions = [scale.position for scale in scales]
        return max(positions) - min(positions) + scales[0].n_samples

    def _read_into(
        self, out: NDArray[np.float64], file: FileIO, scales: list[Scale], first: int
    ) -> None:
        size, per_record, reach = self.layout.sample_bytes, scales[0].n_samples, self._reach(scales)
        base = min(scale.position for scale in scales)
        most = min(records_per_piece(self.layout, reach * size) * per_record, PIECE_BYTES // size)
        done = 0
        for records, low, high in _tiles(first, out.shape[1], per_record, most):
            stop = base + reach - per_record + high
            raw = read_columns(file, self.layout, records, (base + low) * size, stop * size)
            n_samples = len(records) * (high - low)
            if size == 2 and out.size >= _WORTH_COMPILING:
                from .kernel import decode_records  # numba is slow to import

                places = np.array([(s.position - base, s.gain, s.offset) for s in scales], float)
                decode_records(np.ascontiguousarray(raw).view("<i2"), places, high - low, out, done)
            else:
                for row, scale in zip(out, scales, strict=True):
                    at = (scale.position - base) * size
                    target = row[done : done + n_samples].reshape(len(records), -1)
                    _decode(raw[:, at : at + (high - low) * size], target)
                    target *= scale.gain
                    target += scale.offset
            done += n_samples


def _tiles(first: int, count: int, per_record: int, most: int) -> Iterator[tuple[range, int, int]]:
    """Cover a run of samples with pieces of up to `most`: whole records, or part of one.

    Each piece is its records, and the samples from and up to which it takes in each of them.
    """
    stop = first + count
    while first < stop:
        record, low = divmod(first, per_record)
        wanted = min(stop - first, most)
        n_records = max(1, wanted // per_record) if low == 0 else 1
        high = min(per_record, low + wanted)
        yield range(record, record + n_records), low, high
        first += n_records * (high - low)


def _decode(raw: NDArray[np.uint8], out: NDArray[np.float64]) -> None:
    """Little-endian two's complement integers of two or three bytes."""
    if raw.shape[1] == 2 * out.shape[1]:
        out[:] = raw.view("<i2")
    else:
        triples = raw.reshape(*out.shape, 3)
        np.multiply(triples[..., 2].view(np.int8), 65_536.0, out=out)
        out += triples[..., :2].view("<u2")[..., 0]


def _reads_through(layout: Layout, n_bytes: int) -> bool:
    return layout.record_bytes - n_bytes <= _SEEK_BYTES


def _fill(file: FileIO, at: int, buffer: memoryview) -> None:
    file.seek(at)
    while (n_read := file.readinto(buffer)) != len(buffer):
        if not n_read:
            raise EOFError
        buffer = buffer[n_read:]
