"""Opening a recording, whichever format its bytes turn out to have."""

import os
import stat
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, warn
from ..wording import listing
from .arrays import mat, npy, text
from .arrays.layout import resembles_samples
from .arrays.rates import given_rate
from .edf import header as edf_header
from .edf import reader as edf
from .given_unit import with_unit
from .recording import Recording
from .vendors import egi, fif, foreign, gdf, neuroscan
from .vendors import parts as vendor_parts
from .vendors.brainvision import read_brainvision
from .vendors.curry import read_curry
from .vendors.eeglab import read_eeglab
from .vendors.nicolet import read_nicolet
from .vendors.nihon import read_nihon
from .vendors.persyst import read_persyst
from .vendors.raw import read_raw

if TYPE_CHECKING:
    from mne.io import BaseRaw

NUMBER_SUFFIXES = (*text.SUFFIXES, ".npy", ".mat")
# The lower-case endings that are worth trying when a folder is searched.
SUFFIXES = (
    *edf.SUFFIXES,
    *vendor_parts.SUFFIXES,
    *fif.SUFFIXES,
    *gdf.SUFFIXES,
    *neuroscan.SUFFIXES,
    *egi.SUFFIXES,
    *NUMBER_SUFFIXES,
)

ANSWER_KEYS = tuple(dict.fromkeys(("rate", "unit", *text.ANSWER_KEYS, *neuroscan.ANSWER_KEYS)))

_HEAD_BYTES = 256
_RATE_TOLERANCE = 1e-4
_BY_MAIN_SUFFIX: dict[str, Callable[[Path, str], Recording]] = {
    ".vhdr": read_brainvision,
    ".set": read_eeglab,
    ".eeg": read_nihon,
    ".lay": read_persyst,
    ".data": read_nicolet,
    ".cdt": read_curry,
    ".dap": read_curry,
    ".bin": egi.read_mff,
}


def read(
    source: "str | os.PathLike[str] | BaseRaw",
    *,
    rate: float | None = None,
    answers: Mapping[str, str] | None = None,
    name: str | None = None,
) -> Recording:
    """Open a recording, given any of its files or an `mne.io.Raw`.

    `rate` is the sampling rate in Hz, for a file that states none. A file that can be read in
    more than one way raises `Question`, which `answers` settles by its key. `name` is what
    messages call the file, by default its own name. Repairs are listed in `header.messages`; a
    file that cannot be used raises `InputError`. The answer ``unit`` (uV, mV, V or nV) is for the
    channels whose file names none.

    >>> import fractaleeg as fe
    >>> rec = fe.read("rest.edf")
    >>> rec.labels, rec.rates_hz[0], rec.duration_s
    (['Fp1', 'Fp2', 'C3', 'C4'], 256.0, 60.0)
    >>> rec.samples("C3", 10.0, 12.0).shape
    (512,)
    """
    warn_of_unknown(answers)
    given = spelled_answers(rate, answers)
    unit = given.pop("unit", "")
    recording = open_recording(source, given, name)
    if not unit:
        return recording
    if (rescaled := with_unit(recording, unit)) is recording:
        warn(f"{recording.name} states the unit of every channel, so {unit!r} is not used.")
    return rescaled


def spelled_answers(rate: float | None, answers: Mapping[str, str] | None) -> dict[str, str]:
    """A Python caller's answers as the command line spells them, so that both share the cache."""
    given = {key: str(answer) for key, answer in (answers or {}).items()}
    return given if rate is None else given | {"rate": str(rate).removesuffix(".0")}


def warn_of_unknown(answers: Mapping[str, str] | None) -> None:
    if unknown := [repr(key) for key in answers or {} if key not in ANSWER_KEYS]:
        warn(
            f"No recording asks for {listing(unknown, joiner='or')}, so that answer is not used. "
            f"The keys are {listing(ANSWER_KEYS, most=30)}."
        )


def open_recording(
    source: "str | os.PathLike[str] | BaseRaw", answers: Mapping[str, str], name: str | None = None
) -> Recording:
    """Like `read`. An answer that no reader knows may be meant for a file of labels."""
    if isinstance(source, str | os.PathLike):
        path = _opened_by(Path(source))
        recording = _read_file(path, name or path.name or str(path), answers)
    elif "mne" in sys.modules and isinstance(source, sys.modules["mne"].io.BaseRaw):
        recording = read_raw(source, name or "The MNE recording")
    else:
        raise InputError(
            f"An object of type {type(source).__name__} is no recording. "
            "Give a path or an mne.io.Raw."
        )
    if not recording.header.channels:
        raise InputError(
            f"{recording.name} holds annotations but no signals. "
            "Open the recording that it belongs to."
        )
    recording = _noting_unused_rate(recording, given_rate(answers, recording.name))
    return with_unit(recording, answers["unit"]) if answers.get("unit") else recording


def parts(path: Path) -> tuple[Path, ...]:
    """The existing files of the recording that `path` belongs to, its main file first."""
    path = _opened_by(path)
    try:
        head = _head(path, path.name)
        if fif.recognises(head, path):
            return fif.parts(path)
        return vendor_parts.parts(path)
    except (OSError, EOFError, ValueError):
        return (path,)


def foreign_format(path: Path) -> str | None:
    """The refusal of a file or folder in a format that is known but not read, else None."""
    try:
        if path.is_dir():
            return None if _opened_by(path) != path else foreign.refusal(path, b"", path.name)
        head = _head(path, path.name)
        if vendor_parts.main_file(path) or _by_head(path, head):
            return None
        return foreign.refusal(path, head, path.name)
    except (OSError, ValueError):
        return None


def _opened_by(path: Path) -> Path:
    """An .mff folder is one recording."""
    inner = path / vendor_parts.MFF_MAIN
    return inner if path.suffix.lower() == ".mff" and os.path.isfile(inner) else path  # noqa: PTH113


def looks_like_numbers(path: Path) -> bool:
    """Whether a file's beginning is that of plain samples, and not of notes or a list of events."""
    try:
        head = _head(path, path.name)
        if npy.recognises(head) or mat.recognises(head):
            return path.suffix.lower() != ".set"
        return resembles_samples(text.beginning(path))
    except (OSError, ValueError):
        return False


def _read_file(path: Path, name: str, answers: Mapping[str, str]) -> Recording:
    try:
        return _by_content(path, name, answers)
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. Check its name and its folder.") from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be read ({error.strerror}). "
            "Check its path, and that you may open it and no other program holds it."
        ) from None
    except EOFError:
        raise InputError(
            f"{name} became shorter while it was read. Try again once it is completely written."
        ) from None


def _by_content(path: Path, name: str, answers: Mapping[str, str]) -> Recording:
    head = _head(path, name)
    # Bare samples can begin with any bytes, so a header beside them is looked for first.
    if main := vendor_parts.main_file(path):
        shown = main.name if name == path.name else name
        return _BY_MAIN_SUFFIX[main.suffix.lower()](main, shown)
    if reader := _by_head(path, head):
        return reader(path, name, answers)
    if refusal := foreign.refusal(path, head, name):
        raise InputError(refusal)
    if path.suffix.lower() not in vendor_parts.CURRY_SIDES and text.recognises(path):
        return text.read_text(path, name, answers)
    if missing := vendor_parts.missing_main(path):
        raise vendor_parts.missing(name, missing)
    raise InputError(
        f"{name} is not an EDF, BDF, GDF, BrainVision, EEGLAB, FIF, Nihon Kohden, Persyst, "
        "Nicolet, Neuroscan, Curry, EGI, NumPy or MATLAB file, nor a table of numbers. "
        "Unpack it if it is compressed, or export the recording as EDF."
    )


def _by_head(path: Path, head: bytes) -> Callable[[Path, str, Mapping[str, str]], Recording] | None:
    """The reader of a binary format that is one file."""
    # Columns of numbers can begin as EDF does, with a zero and spaces.
    is_text = path.suffix.lower() in text.SUFFIXES and _has_line_end(head)
    if edf_header.recognises(head) and not is_text:
        return lambda path, name, _: edf.read_edf(path, name)
    if gdf.recognises(head):
        return lambda path, name, _: gdf.read_gdf(path, name)
    if fif.recognises(head, path):
        return lambda path, name, _: fif.read_fif(path, name)
    if npy.recognises(head):
        return npy.read_npy
    if mat.recognises(head):
        return mat.read_mat
    if egi.recognises(head, path):
        return lambda path, name, _: egi.read_egi(path, name)
    return neuroscan.read_neuroscan if neuroscan.recognises(head, path) else None


def _has_line_end(head: bytes) -> bool:
    return b"\n" in head or b"\r" in head


def _head(path: Path, name: str) -> bytes:
    try:
        mode = path.stat().st_mode
    except ValueError:  # a name that no file can have
        raise FileNotFoundError from None
    if stat.S_ISDIR(mode):
        refusal = foreign.refusal(path, b"", name) if path.suffix.lower() != ".mff" else None
        raise InputError(refusal or f"{name} is a folder. Choose one of the recordings in it.")
    if not stat.S_ISREG(mode):  # opening a pipe would wait for ever
        raise InputError(f"{name} is not an ordinary file. Save the recording to disk first.")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head and not vendor_parts.main_file(path):
        raise InputError(f"{name} is empty. Copy or export it again.")
    return head


def _noting_unused_rate(recording: Recording, rate: float | None) -> Recording:
    if rate is None or any(abs(own / rate - 1) < _RATE_TOLERANCE for own in recording.rates_hz):
        return recording
    message = (
        f"The file gives its own sampling rate, {max(recording.rates_hz):g} Hz, "
        f"so {rate:g} Hz was not used."
    )
    header = replace(recording.header, messages=(*recording.header.messages, message))
    return replace(recording, header=header)
