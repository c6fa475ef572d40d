"""Downloads from PhysioNet: first an offer, then files that resume and are verified."""

import errno
import hashlib
import shutil
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import ReadTimeoutError
from urllib3.util import Retry

from ..errors import InputError
from ..wording import byte_size, count, listing
from .physionet import ADDRESS_VARIABLE, CHECKSUMS, Dataset, dataset_named
from .zips import SPARE_BYTES, safe_relative

TIMEOUT_S = 20.0
RETRIES = 3
BACKOFF_S = 0.5
SIZES_AT_ONCE = 6
# So many files in a row without an answer mean that the line is down, not that a file is bad.
MAX_UNANSWERED = 3

_PIECE_BYTES = 2**16


@dataclass(frozen=True)
class RemoteFile:
    path: str  # within the data set, such as chb01/chb01_01.edf
    size: int
    sha256: str


@dataclass(frozen=True)
class Offer:
    """What a download would fetch, to be shown before it starts."""

    dataset: Dataset
    subjects: tuple[str, ...]
    files: tuple[RemoteFile, ...]

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    def sentence(self) -> str:
        n = len(self.subjects)
        who = listing(self.subjects) if n <= 4 else count(n, "subject")
        return (
            f"{self.dataset.title}, {who}: {count(len(self.files), 'file')}, "
            f"{byte_size(self.size)}. "
            f"Licence: {self.dataset.licence}. Please cite {self.dataset.citation}."
        )


def offer(dataset: str, subjects: Sequence[str] = ()) -> Offer:
    """List the recordings and labels of `subjects`, or of all, without fetching any."""
    chosen = dataset_named(dataset)
    try:
        with _session() as session:
            response = session.get(chosen.url(CHECKSUMS), timeout=TIMEOUT_S)
            response.raise_for_status()
            listed = chosen.subjects_in(response.content.decode("utf-8-sig", "replace"))
            names = _chosen_subjects(chosen, list(listed), subjects)
            sums = {path: sha for name in names for path, sha in sorted(listed[name].items())}
            with ThreadPoolExecutor(SIZES_AT_ONCE) as pool:
                sizes = list(pool.map(lambda path: _size(session, chosen.url(path)), sums))
    except requests.RequestException as error:
        raise InputError(
            f"The {chosen.title} could not be listed at {chosen.url('')}. {_explain(error)}"
        ) from error
    return Offer(chosen, names, tuple(map(RemoteFile, sums, sizes, sums.values())))


def fetch(
    offer: Offer,
    folder: Path,
    *,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> list[Path]:
    """Bring the offer's files into `folder`, as in chb01/chb01_01.edf. Returns the complete ones.

    A file is called NAME.part until its checksum is right, and a later call goes on from there.
    `progress` gets the bytes done and the total.
    """
    stop = stop or threading.Event()
    targets = {file: folder / safe_relative(file.path) for file in offer.files}
    complete: list[Path] = []
    failures: dict[str, list[str]] = {}
    done, total, unanswered = 0, offer.size, 0

    def report(received: int) -> None:
        if progress:
            progress(done + received, total)

    _check_room(folder, targets)
    with _session() as session:
        for file, target in targets.items():
            if stop.is_set():
                return complete
            try:
                if not _obtain(session, offer.dataset.url(file.path), file, target, report, stop):
                    return complete
                complete.append(target)
                unanswered = 0
            except (OSError, InputError) as error:
                failures.setdefault(_explain(error), []).append(target.name)
                unanswered = unanswered + 1 if isinstance(error, requests.ConnectionError) else 0
                if unanswered == MAX_UNANSWERED or _is_full_disk(error):
                    break
            done += file.size
            report(0)
    if failures:
        causes = (f"{listing(names)} failed. {cause}" for cause, names in failures.items())
        raise InputError(
            f"{len(complete)} of {count(len(targets), 'file')} arrived. {' '.join(causes)} "
            "What has arrived is kept, and is not fetched again."
        )
    return complete


def _session() -> requests.Session:
    retry = Retry(
        total=RETRIES,
        backoff_factor=BACKOFF_S,
        status_forcelist=(429, 500, 502, 503, 504),
        raise_on_status=False,
        respect_retry_after_header=False,  # it may ask for hours, in which nothing could stop us
    )
    session = requests.Session()
    # Sizes and ranges must count the file's own bytes, not compressed ones.
    session.headers["Accept-Encoding"] = "identity"
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=retry))
    return session


def _chosen_subjects(dataset: Dataset, real: list[str], asked: Sequence[str]) -> tuple[str, ...]:
    if not real:
        raise InputError(
            f"{dataset.url(CHECKSUMS)} lists no recordings. If this network has a sign-in page, "
            f"sign in and try again, or download by hand from {dataset.page}."
        )
    known = {name.lower() for name in real}
    if unknown := [repr(name) for name in asked if name.lower() not in known]:
        raise InputError(
            f"The {dataset.title} has no subject {listing(unknown, joiner='or')}. "
            f"It has {listing(real, most=len(real))}."
        )
    wanted = {name.lower() for name in asked} or known
    return tuple(name for name in real if name.lower() in wanted)


def _size(session: requests.Session, url: str) -> int:
    response = session.head(url, timeout=TIMEOUT_S, allow_redirects=True)
    if response.status_code == HTTPStatus.NOT_FOUND:
        return 0  # `fetch` names the file, after it has fetched the others
    response.raise_for_status()
    length = response.headers.get("Content-Length", "")
    if not length.isdecimal():
        raise InputError(
            f"The server does not tell the size of {url}. Download it by hand, or set "
            f"{ADDRESS_VARIABLE} to the address of a mirror."
        )
    return int(length)


def _check_room(folder: Path, targets: dict[RemoteFile, Path]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        free = shutil.disk_usage(folder).free
        needed = sum(
            max(0, file.size - _size_on_disk(_part(target)))
            for file, target in targets.items()
            if _size_on_disk(target) != file.size
        )
    except OSError as error:
        raise InputError(f"Nothing can be downloaded to {folder}. {_explain(error)}") from error
    if needed and needed + SPARE_BYTES > free:
        raise InputError(
            f"The download needs {byte_size(needed)} and {byte_size(SPARE_BYTES)} to spare, "
            "but the "
            f"disk of {folder} has {byte_size(free)} free. Make room, or choose fewer subjects."
        )


def _obtain(
    session: requests.Session,
    url: str,
    file: RemoteFile,
    target: Path,
    report: Callable[[int], None],
    stop: threading.Event,
) -> bool:
    """See that `target` holds the file. False if stopped first."""
    if _is_right(target, file):
        return True
    target.parent.mkdir(parents=True, exist_ok=True)
    part = _part(target)
    # What an earlier call left may be the cause of a wrong checksum, so it earns a fresh start.
    for _ in range(2 if part.exists() else 1):
        _transfer(session, url, part, file.size, report, stop)
        if stop.is_set() and _size_on_disk(part) < file.size:
            return False
        if _is_right(part, file):
            part.replace(target)
            return True
        part.unlink(missing_ok=True)
    raise InputError(
        "The checksum differs from PhysioNet's, so the copy was discarded. Download again."
    )


def _transfer(
    session: requests.Session,
    url: str,
    part: Path,
    size: int,
    report: Callable[[int], None],
    stop: threading.Event,
) -> None:
    """Fill `part`, reconnecting for as long as that brings the file further."""
    furthest, fruitless = _size_on_disk(part), 0
    while not 0 < size <= (have := _size_on_disk(part)):
        headers = {"Range": f"bytes={have}-"} if have else {}
        with session.get(url, headers=headers, stream=True, timeout=TIMEOUT_S) as response:
            response.raise_for_status()
            resumed = response.status_code == HTTPStatus.PARTIAL_CONTENT
            try:
                with part.open("ab" if resumed else "wb") as out:
                    for piece in response.iter_content(_PIECE_BYTES):
                        out.write(piece)
                        report(min(out.tell(), size))
                        if stop.is_set() or out.tell() > size:
                            break
                return
            except requests.RequestException:
                fruitless = 0 if _size_on_disk(part) > furthest else fruitless + 1
                furthest = max(furthest, _size_on_disk(part))
                if fruitless > RETRIES:
                    raise
        if stop.wait(BACKOFF_S * fruitless):
            return


def _part(target: Path) -> Path:
    return target.with_name(f"{target.name}.part")


def _size_on_disk(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def _is_right(path: Path, file: RemoteFile) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest() == file.sha256


def _is_full_disk(error: Exception) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def _explain(error: OSError | InputError) -> str:
    """The cause and the way out."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, requests.RequestException):
        return _explain_network(error)
    if _is_full_disk(error):
        return "The disk is full. Make room and download again."
    return f"The folder cannot be written to ({error.strerror}). Choose another."


def _explain_network(error: requests.RequestException) -> str:
    if isinstance(error, requests.HTTPError):
        status = error.response.status_code
        if status == HTTPStatus.NOT_FOUND:
            return "The server has no such file (404). Look for it on PhysioNet's website."
        return f"The server answered with error {status}. Try again later."
    if isinstance(error, ValueError):
        return f"That is no web address. Correct or unset {ADDRESS_VARIABLE}."
    if isinstance(error, requests.exceptions.SSLError):
        return (
            "No secure connection could be made. If this network inspects traffic, set "
            "REQUESTS_CA_BUNDLE to its certificate."
        )
    # A timeout while reading comes wrapped: once in mid-file, and twice after retries.
    inner = error.args[0] if error.args else None
    if isinstance(error, requests.Timeout) or isinstance(
        getattr(inner, "reason", inner), ReadTimeoutError
    ):
        return f"The server did not answer within {TIMEOUT_S:g} s. Try again later."
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "The connection kept breaking. Download again when it is steadier."
    return "The server cannot be reached. Check the internet connection and try again."
