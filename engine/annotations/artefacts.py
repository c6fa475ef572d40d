"""Which marks say that EEG is to be left out, and which that it is to be kept."""

import re

ARTEFACT, KEEP = "Artefact", "Not an artefact"  # as the Viewer writes them

_WORD = r"(art[ie]fa[ck]t\w*|artf)"
_DENIED = re.compile(rf"\b(no|not|non|without|kein\w*|sans)\b[^,;.:]*\b{_WORD}\b|\b{_WORD} free\b")
# As MNE has it, anything that starts with "bad". Then the codes of the TUH artefact corpus.
_ARTEFACT = re.compile(
    rf"^bad(?!ge)|\b{_WORD}\b|\b(eyem|musc|elpp|chew|shiv)\b"
    r"|^(muscle|emg|movement time|chewing|(eye )?blinks?|(electrode )?pops?)$"
)


def _words(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text.casefold()).strip()


def names_an_artefact(text: str) -> bool:
    """True for "BAD_blink" and "Muscle artifact"; false for "artefact-free"."""
    return bool(_ARTEFACT.search(_words(text))) and not _DENIED.search(_words(text))


def takes_back(text: str) -> bool:
    """Whether it overrules what cleaning found by itself."""
    return bool(re.fullmatch(rf"not (an )?{_WORD}", _words(text)))
