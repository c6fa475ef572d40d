"""Zip archives, unpacked within their own folder and within limits."""

import errno
import io
import os
import re
import shutil
import stat
import sys
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from ..errors import InputError

MAX_MEMBERS = 100_000
MAX_DIRECTORY_BYTES = 32 * 2**20  # the zip's table of contents, which is held in memory
MAX_UNPACKED_BYTES = 10**12
# EEG packs 2 to 10 times. A flat channel packs 1,000 times, so small zips are exempt.
MAX_RATIO = 200
ANY_RATIO_BYTES = 10**9
SPARE_BYTES = 200 * 10**6

# File systems allow 255 bytes for a name, and macOS 1,024 for a path. The rest is left for a
# number that tells equal names apart, and for the folder above.
_MAX_NAME_BYTES = 240
_MAX_PATH_BYTES = 600
_WINDOWS_PATH = 248  # letters of a folder's path, unless long paths are turned on
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_PIECE_BYTES = 2**20
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError)


class _TooLarge(Exception):
    """A limit is passed. The text completes a sentence that begins with the zip's name."""


def is_zip(path: Path) -> bool:
    """Goes by the name, since spreadsheets and NumPy bundles are zips inside too."""
    return path.suffix.lower() == ".zip" and not path.is_dir()


def safe_relative(name: str) -> PurePosixPath:
    """Any text as a path that stays inside its folder, and is valid on every system."""
    parts = re.split(r"[/\\]", re.sub(r"^[A-Za-z]:(?=[/\\])", "", name))
    kept: list[str] = []
    length = 0
    for part in filter(None, map(_safe_name, reversed(parts))):
        length += len(part.encode()) + 1
        if length > _MAX_PATH_BYTES:
            break
        kept.append(part)
    return PurePosixPath(*reversed(kept or ["unnamed"]))


def cause_of(error: OSError) -> str:
    """Windows says of a path that is too long only that it cannot be found."""
    longest = max(len(str(path)) for path in (error.filename, error.filename2))
    if sys.platform == "win32" and longest >= _WINDOWS_PATH:
        return "its path is too long for Windows, unless long paths are turned on"
    return str(error.strerror)


def _safe_name(text: str) -> str:
    name = "".join(
        "_" if char in '<>:"|?*' or unicodedata.category(char) in ("Cc", "Cs", "Cn") else char
        for char in text.rstrip(". ")
    )
    if _DEVICE.match(name):
        name = f"_{name}"
    if len(name.encode()) <= _MAX_NAME_BYTES:
        return name
    # Cut in the middle: the end holds the extension.
    start, end = name.encode()[: _MAX_NAME_BYTES - 41], name.encode()[-40:]
    return (start + b"~" + end).decode(errors="ignore")


def unpack(
    path: Path, folder: Path, *, name: str, progress: Callable[[int, int], None] | None = None
) -> list[str]:
    """Unpack a zip, and the zips directly in it, each of those into a folder of its name.

    Returns a sentence for each member that was passed over or renamed. `progress` gets the bytes
    done and the total, which grows as inner zips are opened. A refused zip leaves no file behind.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        job = _Unpacking(folder, path.stat().st_size, progress)
        try:
            job.extract(path, PurePosixPath(), name, inner=False)
        except BaseException:
            job.undo()
            raise
    except _TooLarge as error:
        raise InputError(f"{name} {error}") from None
    except _DAMAGE as error:
        raise InputError(
            f"{name} is no zip, or is damaged or cut short. Download or pack it again."
        ) from error
    except OSError as error:
        raise InputError(
            f"{name} could not be unpacked ({error.strerror}). Check that it is whole, and that "
            f"{folder} can be written to and has room."
        ) from error
    return job.notes


class _Unpacking:
    """One zip and those inside it, which all draw on the same limits."""

    def __init__(
        self, folder: Path, packed_bytes: int, progress: Callable[[int, int], None] | None
    ) -> None:
        self.notes: list[str] = []
        self._places = _Places(folder)
        self._progress = progress
        self._plausible = max(ANY_RATIO_BYTES, MAX_RATIO * packed_bytes)
        self._free = shutil.disk_usage(folder).free
        self._files: list[Path] = []
        self._members = self._total = self._done = self._written = 0

    def extract(self, path: Path, under: PurePosixPath, name: str, *, inner: bool) -> None:
        with _opened(path) as archive:
            members = archive.infolist()
            self._admit(members)
            for member in members:
                done_after = self._done + member.file_size
                target = self._take(archive, member, under, name)
                self._done = done_after
                self._report()
                if target and is_zip(target):
                    self._open_inner(target, name, too_deep=inner)

    def undo(self) -> None:
        for file in self._files:
            with suppress(OSError):
                file.unlink()

    def _admit(self, members: list[zipfile.ZipInfo]) -> None:
        self._members += len(members)
        self._total += sum(member.file_size for member in members)
        if self._members > MAX_MEMBERS:
            raise _too_many()
        self._check_size(self._total)

    def _check_size(self, n_bytes: int) -> None:
        if n_bytes > MAX_UNPACKED_BYTES:
            fact = f"and the limit is {MAX_UNPACKED_BYTES / 1e9:,.0f} GB. Add it in parts."
        elif n_bytes > self._plausible:
            fact = (
                f"over {MAX_RATIO} times its size, which recordings never do. If you trust it, "
                "unpack it yourself and add the folder."
            )
        elif n_bytes > self._free - SPARE_BYTES:
            fact = (
                f"and the disk has {max(0, self._free - SPARE_BYTES) / 1e9:,.1f} GB to spare. "
                "Make room, or unpack it on another disk and add the folder."
            )
        else:
            return
        raise _TooLarge(f"unpacks to {n_bytes / 1e9:,.1f} GB, {fact}")

    def _take(
        self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, under: PurePosixPath, name: str
    ) -> Path | None:
        """Write one member, or note why not."""
        relative = safe_relative(_name_of(member))
        from_finder = "__MACOSX" in relative.parts or relative.name.startswith("._")
        if from_finder or member.filename.endswith(("/", "\\")):
            return None
        if not (obstacle := _obstacle(member)):
            try:
                target = self._places.for_file(under / relative)
                self._copy(archive, member, target)
            except _DAMAGE:
                obstacle = "is damaged, so it is left out. Download or pack the zip again."
            except OSError as error:
                if error.errno in (errno.ENOSPC, errno.EDQUOT):
                    raise
                obstacle = f"is left out ({cause_of(error)}). Unpack it yourself and add it."
            else:
                if target.name != relative.name:
                    self.notes.append(
                        f"{relative} in {name} has another file's name, so it is now {target.name}."
                    )
                return target
        self.notes.append(f"{relative} in {name} {obstacle}")
        return None

    def _copy(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> None:
        with archive.open(member) as source:
            out = target.open("xb")
            try:
                with out:
                    while piece := source.read(_PIECE_BYTES):
                        self._written += len(piece)
                        self._check_size(self._written)
                        out.write(piece)
                        self._done += len(piece)
                        self._report()
            except BaseException:
                target.unlink()
                raise
        self._files.append(target)

    def _open_inner(self, path: Path, outer: str, *, too_deep: bool) -> None:
        relative = PurePosixPath(path.relative_to(self._places.root).as_posix())
        if too_deep:
            self.notes.append(
                f"{path.name} in {outer} lies two zips deep, so it is left out. Add it by itself."
            )
        else:
            try:
                under = relative.parent / safe_relative(relative.stem)
                self.extract(path, under, path.name, inner=True)
            except _DAMAGE:
                self.notes.append(
                    f"{relative} in {outer} is damaged, so it is left out. Download it again."
                )
        path.unlink()

    def _report(self) -> None:
        if self._progress:
            self._progress(self._done, self._total)


class _Places:
    """Hands out new paths under a folder that differ even where letter case does not count."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._folders: dict[str, Path] = {}
        self._taken: set[str] = set()
        self._tries: Counter[str] = Counter()

    def for_file(self, relative: PurePosixPath) -> Path:
        parent = self.root
        for part in relative.parent.parts:
            wanted = parent / part
            if _folded(wanted) not in self._folders:
                usable = wanted.is_dir() and not wanted.is_symlink()
                folder = wanted if usable else self._unused(wanted)
                folder.mkdir(exist_ok=True)
                self._folders[_folded(wanted)] = folder
            parent = self._folders[_folded(wanted)]
        return self._unused(parent / relative.name)

    def _unused(self, wanted: Path) -> Path:
        path, key = wanted, _folded(wanted)
        while _folded(path) in self._taken or os.path.lexists(path):
            self._taken.add(_folded(path))
            self._tries[key] += 1
            path = wanted.with_stem(f"{wanted.stem} ({self._tries[key] + 1})")
        self._taken.add(_folded(path))
        return path


def _folded(path: Path) -> str:
    return unicodedata.normalize("NFC", str(path)).casefold()


class _CappedReader(io.BufferedReader):
    """zipfile takes the table of contents in one read, which is the only large one."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size and size > MAX_DIRECTORY_BYTES:
            raise _too_many()
        return super().read(size)


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    with _CappedReader(io.FileIO(path)) as file, zipfile.ZipFile(file) as archive:
        yield archive


def _too_many() -> _TooLarge:
    return _TooLarge(
        f"lists more files than a zip may ({MAX_MEMBERS:,}, or {MAX_DIRECTORY_BYTES // 2**20} MB "
        "of names). Unpack it yourself and add the folder."
    )


def _name_of(member: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so."""
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):
            return member.filename.encode("cp437").decode()
    return member.filename


def _obstacle(member: zipfile.ZipInfo) -> str:
    if stat.S_ISLNK(member.external_attr >> 16):
        return "is a link, so it is left out. Add the file that it points to."
    if member.flag_bits & _ENCRYPTED:
        return "is encrypted, so it is left out. Unpack it with its password and add it."
    # zipfile inflates bzip2 and LZMA with no bound on memory, and cannot read Deflate64.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return "is packed by an unusual method, so it is left out. Unpack it yourself and add it."
    return ""
