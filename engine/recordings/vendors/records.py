"""Samples that lie in records of one size, read where they are."""

import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .raw import staged

# GDF's codes for the types of samples.
SAMPLE_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 16: "f4", 17: "f8"}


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

    A record holds `per_record` little-endian samples of each channel in turn. That is GDF's
    layout, so MNE is shown a plain GDF header. Its readers of the vendors' own headers guess at
    widths and units, and some load the whole file.
    """
    n = len(zeros)
    code = next(code for code, known in SAMPLE_TYPES.items() if known == sample_type)
    fixed = bytearray(b"GDF 2.20".ljust(256, b"\0"))
    struct.pack_into("<H", fixed, 184, n + 1)
    struct.pack_into("<qIIH", fixed, 236, n_records, 1, 1, n)
    digital = np.array(zeros, "<f8")
    fields = [
        b"".join(str(number).encode().ljust(16) for number in range(n)),
        bytes(88 * n),
        np.array([np.zeros(n), np.ones(n), digital, digital + 1], "<f8").tobytes(),
        bytes(80 * n),
        np.repeat([per_record, code], n).astype("<i4").tobytes(),
        bytes(32 * n),
    ]
    with staged({"r.gdf": bytes(fixed) + b"".join(fields)}) as folder:
        raw = mne.io.read_raw_gdf(folder / "r.gdf", stim_channel=None)
    raw.filenames = [path.absolute()]
    raw._raw_extras[0]["data_offset"] = offset
    return raw
