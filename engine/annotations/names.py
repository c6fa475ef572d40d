"""What the names of files say about the recordings they stand for."""

import re

_EXTENSION = re.compile(
    r"\.(edf\+?|bdf|rec|vhdr|eeg|set|fif(\.gz)?|lay|data?|mat|npy|txt|[ct]sv|csv_bi|xls[xm]?|xml|hyp|eannot|gdf|cnt|cdt|mff)$",
    re.IGNORECASE,
)
_ROLE = re.compile(
    r"[-_. ]+(seizures?|labels?|annotations?|events?|marks|hypno(gram)?|sleepscoring|stages"
    r"|nsrr|profusion|info)$"
)
_SLEEP_EDF = re.compile(r"(s[ct]\d{4}[a-z])[a-z0-9]-hypnogram")


def base(name: str) -> str:
    """Without its folders, whichever system wrote them."""
    return re.split(r"[/\\]", name.strip())[-1]


def stem(name: str) -> str:
    """Only known extensions go, because Siena has names such as PN10-4.5.6."""
    return without_extension(base(name)).casefold()


def without_extension(name: str) -> str:
    return _EXTENSION.sub("", name)


def has_extension(name: str) -> bool:
    return bool(_EXTENSION.search(name))


def words(name: str) -> tuple[str, ...]:
    """A stem's words and numbers, without separators, leading zeros or the letter O for a zero."""
    text = re.sub(r"o(?=\d)|(?<=\d)o(?![a-z])", "0", stem(name))
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", text))


def without_role(name: str) -> str:
    """The stem of "X.edf.seizures" or "X_labels.csv" is that of X."""
    return stem(_ROLE.sub("", stem(name)))


def siblings(name: str) -> list[str]:
    """The stems that the recording beside a file of labels may have, the likeliest first."""
    own, bare = stem(name), without_role(name)
    stems = [own, f"{bare}_eeg", f"{bare}_ieeg", f"{bare}-psg", bare]
    if night := _SLEEP_EDF.fullmatch(own):
        stems.append(f"{night[1]}0-psg")
    return stems


def contains(name: str, part: str) -> bool:
    """Whether "sub-chb01_run-3.edf" has a part such as "chb01"."""
    whole, wanted = words(name), words(part)
    return bool(wanted) and any(whole[i : i + len(wanted)] == wanted for i in range(len(whole)))


def entities(name: str) -> set[tuple[str, str]]:
    """The pairs of a BIDS name, such as ("sub", "01")."""
    return set(re.findall(r"(?:^|_)([a-z]+)-([a-z0-9+]+)", stem(name)))


def conflict(one: str, other: str) -> bool:
    """Whether two names number the same thing differently, as chb01_03 and chb01_04 do."""
    first, second = _numbers(one), _numbers(other)
    return any(
        a != b
        for word in first.keys() & second.keys()
        for a, b in zip(first[word], second[word], strict=False)
    )


def _numbers(name: str) -> dict[str, list[str]]:
    """The numbers that follow each word."""
    numbers: dict[str, list[str]] = {}
    current: list[str] = []
    for word in words(name):
        if word.isdigit():
            current.append(word)
        else:
            numbers[word] = current = []
    return numbers
