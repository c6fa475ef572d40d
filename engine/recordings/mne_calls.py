"""The precautions under which MNE is called, and its names for breaks in a recording."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError

SKIP = "BAD_ACQ_SKIP"
JOINS = ("BAD boundary", "EDGE boundary")
# MNE's log level and Python's warning filters belong to the whole process.
_QUIET = threading.RLock()


@contextmanager
def quiet() -> Iterator[Any]:
    """MNE, silenced. The readers check for themselves what its warnings would tell."""
    with _QUIET, warnings.catch_warnings(action="ignore"):
        import mne

        with mne.use_log_level("CRITICAL"):
            yield mne


@contextmanager
def opening(name: str, format: str) -> Iterator[Any]:
    """Like `quiet`, with any failure as our own error."""
    with quiet() as mne:
        try:
            yield mne
        except (InputError, PermissionError):
            raise
        except Exception:  # of any type, and its text may quote the patient's details
            raise InputError(
                f"{name} is damaged, or is a kind of {format} file that cannot be read. "
                "Copy it again, or export the recording as EDF."
            ) from None
