"""Which files make up a recording, in the formats that keep header and samples apart."""

import re
from pathlib import Path, PureWindowsPath

from ...errors import InputError
from ...wording import listing
from ..text import decode

MAX_HEADER_BYTES = 32 * 2**20  # of a text header or a marker file

_NIHON_SIDES = (".pnt", ".21e", ".log")
_NIHON = re.compile(rb"(EEG|QI|DAE)-\d{3,4}[A-Z]? +V\d\d\.\d\d")
CURRY_SIDES = (".dpa", ".dpo", ".rs3", ".cef", ".ceo")
CURRY_EVENTS = (".cdt.cef", ".cdt.ceo", ".cef", ".ceo", ".dat.cef", ".dat.ceo")
# An .mff folder is opened by its first file of samples. subject.xml names the patient: no part.
MFF_MAIN = "signal1.bin"
_MFF_ENDINGS = (".xml", ".bin", ".txt", ".rtf", ".plist")
_MFF_PART = re.compile(
    r"signal\d+\.bin|(info\d*|epochs|sensorLayout|coordinates|pnsSet|categories|Events.*)\.xml"
)
# The endings that the main file may have, by the ending of another part.
_MAINS = {
    ".eeg": (".vhdr",),
    ".vmrk": (".vhdr",),
    ".dat": (".lay", ".vhdr", ".dap"),
    ".rs3": (".dap",),
    **dict.fromkeys((".dpa", ".dpo"), (".cdt",)),
    **dict.fromkeys((".cef", ".ceo"), (".cdt", ".dap")),
    ".fdt": (".set",),
    ".head": (".data",),
    **dict.fromkeys(_NIHON_SIDES, (".eeg",)),
}
# Where a header names its other parts: section, key, and the endings that such a part has.
_NAMED = {
    ".vhdr": (
        ("common infos", "datafile", (".eeg", ".dat")),
        ("common infos", "markerfile", (".vmrk",)),
    ),
    ".lay": (("fileinfo", "file", (".dat",)),),
}
_SAME_STEM = {
    ".set": (".fdt",),
    ".data": (".head",),
    ".eeg": _NIHON_SIDES,
    ".cdt": (".cdt.dpa", ".cdt.dpo", *CURRY_EVENTS),
    ".dap": (".dat", ".rs3", *CURRY_EVENTS),
}

SUFFIXES = tuple(dict.fromkeys((*_NAMED, *_SAME_STEM, *_MAINS, MFF_MAIN)))

Sections = dict[str, list[str]]


def parts(path: Path) -> tuple[Path, ...]:
    main = main_file(path)
    return (main, *_others(main)) if main else (path,)


def main_file(path: Path) -> Path | None:
    """The file by which the recording that `path` belongs to is opened, if it has several."""
    suffix = path.suffix.lower()
    if main := _mff_main(path):
        return main
    if _is_main(path):
        return path
    endings = _MAINS.get(suffix, ())
    candidates = [found for ending in endings if (found := sibling(_unstacked(path), ending))]
    if named := _NAMED.keys() & endings:  # these may name a file of another stem
        others = (each for each in _neighbours(path) if each.suffix.lower() in named)
        candidates += others
    return next((each for each in candidates if _is_main(each) and _owns(each, path)), None)


def missing_main(path: Path) -> str:
    """What the main file would be called if `path` is a lone part, else nothing."""
    suffix = path.suffix.lower()
    endings = (".EEG",) if suffix in _NIHON_SIDES else _MAINS.get(suffix, ())
    return listing((_unstacked(path).stem + ending for ending in endings), joiner="or")


def _unstacked(path: Path) -> Path:
    """Curry adds a second ending to the first: x.cdt.dpa."""
    stacked = PureWindowsPath(path.stem).suffix.lower() in (".cdt", ".dat")
    return path.with_suffix("") if stacked and path.suffix.lower() in CURRY_SIDES else path


def _mff_main(path: Path) -> Path | None:
    """Whatever lies in an .mff folder belongs to it. Elsewhere only its own files do."""
    inside = path.absolute().parent.suffix.lower() == ".mff" and path.suffix in _MFF_ENDINGS
    if not (inside or _MFF_PART.fullmatch(path.name)):
        return None
    main = path.with_name(MFF_MAIN)
    return main if main.is_file() and (inside or path.with_name("info.xml").is_file()) else None


def missing(name: str, companion: str) -> InputError:
    return InputError(
        f"{name} cannot be read without {companion}, which is not beside it. "
        "Put the recording's files in one folder, or upload them together."
    )


def sibling(path: Path, suffix: str) -> Path | None:
    """The file of the same stem with another ending, in either letter case."""
    spellings = (suffix.upper(), suffix) if path.suffix.isupper() else (suffix, suffix.upper())
    return next((each for end in spellings if (each := path.with_suffix(end)).is_file()), None)


def named_part(main: Path, header: Sections, key: str, name: str, messages: list[str]) -> Path:
    """The file that a header names under `key`, which must exist."""
    section, _, endings = next(each for each in _NAMED[main.suffix.lower()] if each[1] == key)
    stated = _stated(main, header, section, key)
    found = _find(main, stated, endings)
    if found is None:
        shown = stated if stated.isprintable() else ""
        raise missing(name, shown[:255] or main.stem + endings[0])
    if found.name.lower() != stated.lower():
        # The old name is not shown: files are often renamed to remove the patient's.
        messages.append(f"The header names another file, but {found.name} beside it was read.")
    return found


def header_text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(MAX_HEADER_BYTES + 1)
    if len(data) > MAX_HEADER_BYTES:
        raise InputError(
            f"{path.name} is larger than the {MAX_HEADER_BYTES // 2**20} MiB that a header or "
            "marker file may have. Export the recording in shorter parts."
        )
    try:
        # Older BrainVision files write a comma as the byte 1, and say so in a comment.
        data = data.rstrip(b"\0")
        return decode(data if b"\0" in data else data.replace(b"\x01", rb"\1"))[0]
    except UnicodeError:
        raise InputError(f"{path.name} should be text, but is not. Copy it again.") from None


def sections(path: Path) -> Sections:
    """The lines under each [heading], by lower-case heading. Lines above any are under ""."""
    found: Sections = {}
    lines = found.setdefault("", [])
    for line in map(str.strip, re.split(r"[\r\n]+", header_text(path))):
        if line.startswith("[") and line.endswith("]"):
            lines = found.setdefault(line[1:-1].lower(), [])
        elif line and not line.startswith(";"):
            lines.append(line)
    return found


def fields(header: Sections, section: str) -> dict[str, str]:
    """A section's key=value lines, by lower-case key."""
    pairs = (line.partition("=") for line in header.get(section, ()))
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def _is_main(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".eeg":
        with path.open("rb") as file:
            return _NIHON.match(file.read(16)) is not None
    return suffix in _NAMED or suffix in _SAME_STEM


def _owns(main: Path, part: Path) -> bool:
    try:
        return any(part.samefile(each) for each in _others(main))
    except InputError:  # a damaged header is still the one to complain about
        return main.stem == part.stem


def _others(main: Path) -> list[Path]:
    suffix = main.suffix.lower()
    if main.name == MFF_MAIN:
        return [e for e in _neighbours(main) if e != main and _MFF_PART.fullmatch(e.name)]
    if suffix in _SAME_STEM:
        found = [sibling(main, ending) for ending in _SAME_STEM[suffix]]
    else:
        header = sections(main)
        found = [
            _find(main, stated, endings)
            for section, key, endings in _NAMED[suffix]
            if (stated := _stated(main, header, section, key)) or key != "markerfile"
        ]
    return [each for each in dict.fromkeys(found) if each and each != main]


def _stated(main: Path, header: Sections, section: str, key: str) -> str:
    """A name without its folders, so that a header never leads outside its own."""
    # BrainVision writes $b for the header's own stem.
    return PureWindowsPath(fields(header, section).get(key, "")).name.replace("$b", main.stem)


def _find(main: Path, stated: str, endings: tuple[str, ...]) -> Path | None:
    """A copied and renamed set still names the original's files, so the same stem comes first."""
    stated_ending = PureWindowsPath(stated).suffix.lower()
    for ending in [stated_ending] if stated_ending in endings else []:
        if found := sibling(main, ending):
            return found
    named = [each for each in _neighbours(main) if each.name.lower() == stated.lower()]
    named.sort(key=lambda each: each.name != stated)
    same_stem = filter(None, (sibling(main, ending) for ending in endings))
    return next((each for each in (*named, *same_stem) if each.is_file()), None)


def _neighbours(path: Path) -> list[Path]:
    return sorted(each for each in path.parent.iterdir() if each.is_file())
