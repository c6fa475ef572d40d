"""What every recording must keep to, whichever reader opens it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Self

from ..errors import InputError
from .edf.header import MAX_RATE_HZ, MAX_SIGNALS, MAX_SPAN_S
from .edf.timeline import MAX_GAPS
from .header import Span


def check_shape(name: str, n_channels: int, n_times: int) -> None:
    if n_channels > MAX_SIGNALS:
        raise InputError(
            f"{name} has {n_channels:,} channels, more than the {MAX_SIGNALS:,} that can be read. "
            "Save it with fewer."
        )
    if n_channels < 1 or n_times < 1:
        raise InputError(f"{name} holds no samples. Copy or export it again.")


def check_rate(name: str, sfreq: float) -> None:
    if not 1 / MAX_SPAN_S < sfreq <= MAX_RATE_HZ:
        raise InputError(
            f"{name} gives a sampling rate of {sfreq:g} Hz, but it must be above 0 and at most "
            f"{MAX_RATE_HZ:,} Hz. Correct it, or export the recording again."
        )


def check_extent(name: str, sfreq: float, segments: Sequence[Span]) -> None:
    check_rate(name, sfreq)
    if len(segments) > MAX_GAPS + 1:
        raise InputError(f"{name} has more than {MAX_GAPS:,} gaps. Save it in shorter parts.")
    if segments[-1].end > MAX_SPAN_S:
        raise InputError(
            f"{name} spans more than {MAX_SPAN_S // 86_400} days. "
            "Check its sampling rate and its times, or save it in shorter parts."
        )


def too_large(name: str, limit: int, way_out: str) -> InputError:
    return InputError(
        f"{name} has to be loaded whole, and holds more than the {limit // 2**20:,} MiB allowed "
        f"for that. {way_out}"
    )


class FileState(NamedTuple):
    """A file as it was when its header was read."""

    path: Path
    size: int
    changed_ns: int

    @classmethod
    def of(cls, path: Path) -> Self:
        status = path.stat()
        return cls(path.absolute(), status.st_size, status.st_mtime_ns)

    def check(self, name: str) -> None:
        try:
            same = self.of(self.path) == self
        except OSError:
            same = False
        if not same:
            raise InputError(f"{name} was moved or changed after it was opened. Add it again.")
