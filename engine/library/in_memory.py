"""Recordings that Python hands over as objects, and not as files."""

import hashlib
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..recordings.mne_calls import quiet
from ..recordings.recording import Recording
from .entries import entry_of
from .records import Entry, StoredFile, header_to_json

PIECE = 2**22  # samples


@dataclass(frozen=True)
class Held(StoredFile):
    """In the place of a file. It cannot go to another process."""

    recording: Recording = field(kw_only=True, compare=False)


def held_entry(recording: Recording) -> Entry:
    """Its checksum is that of the samples, so the cache notices a Raw that was changed in place."""
    header = recording.header
    digest = hashlib.sha256(header_to_json(header).encode())
    for sfreq in sorted({channel.sfreq for channel in header.channels}):
        channels = [n for n, channel in enumerate(header.channels) if channel.sfreq == sfreq]
        n_times, step = round(header.span_s * sfreq), max(1, PIECE // len(channels))
        for first in range(0, n_times, step):
            digest.update(recording.block_at(channels, first, min(step, n_times - first)).tobytes())
    return entry_of(recording, Held(Path(), 0, 0, digest.hexdigest(), recording=recording))


def is_raw(source: object) -> bool:
    return "mne" in sys.modules and isinstance(source, sys.modules["mne"].io.BaseRaw)


def file_name(raw: Any) -> str:
    return next((Path(file).name for file in raw.filenames if file), "recording")


def save_as_fif(raw: Any, folder: Path, name: str) -> Path:
    """Every digit of the samples is kept, and nothing that names the patient."""
    path = folder / f"{Path(name).stem}.fif"
    try:
        with quiet():
            copy = raw.copy()
            copy.info["subject_info"] = None
            copy.info["description"] = None
            copy.save(path, fmt="double")
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"The recording could not be stored in {folder.parent} ({type(error).__name__}). Check "
            "that its disk has room, or save the recording yourself and add that file."
        ) from error
    return path
