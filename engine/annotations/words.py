"""What the words of one mark say about a seizure. Every format's marks are read by this alone."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Role = Literal["start", "end", "during", ""]

_SEIZURE = re.compile(
    r"(?<![a-z])(s(ei|ie|e)[zs]ures?|seiz|sz[rs]?|ictal|convulsions?|anfall|anfälle|crises?|crisis?"
    r"|(fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz|tonic.clonic|s?gtcs?|fbtcs?|fias"
    r"|absences?(?! of)|focal (impaired.awareness|aware))(?![a-z])"
)
# Kinds of seizure whose names only sound like a denial, or like an onset.
_KIND = re.compile(
    r"non.?(motor|convulsive)|without (impaired|loss|impairment|secondary)"
    r"|(focal|generali[sz]ed|unknown).onset(?=.*(seizure|sz))"
)
# A denial stands before the word, in the same clause: "Seizure, no clinical signs" is a seizure.
_DENIED_BEFORE = re.compile(
    r"(?<![a-z])(no|not|non|without|free|pre|post|inter|peri|before|after|kein\w*|pas)"
    r"(?![a-z])[^,;.:]*$"
)
_DENIED_AFTER = re.compile(r"[\W_]*(free|like|(no|none|not seen)\W*$)")
_DOUBTED = re.compile(
    r"(?<![a-z])(poss(ible|ibly)?(?![a-z])|questionable|button|alarm|detector|detection)|\?"
)
_DURING = re.compile(r"spread|evolv|evolut|propagat|continu|ongoing|generali[sz](es|ing|ation)")
_NUMBER = re.compile(r"(?:seizure|seiz|sz|#)[\s#_]*(?:n[or]?\.? ?)?0*(\d{1,3})(?![\d:.])")
_GLUED = re.compile(r"(seizure|sz|eeg|anfall)s?(?=onset|offset|start|begin|end|stop)")

_ONSETS = {"onset", "ons", "ueo", "eec"}  # unequivocal electrographic onset, earliest EEG change
_STARTS = _ONSETS | {"start", "starts", "started", "begin", "begins", "beginning", "began"}
_STARTS |= {"beginn", "anfang", "début", "debut", "inizio", "inicio"}
_ENDS = {"offset", "end", "ends", "ended", "stop", "stops", "stopped", "ende", "fin"}
_ENDS |= {"termination", "terminates", "terminated", "cessation", "ceases"}
# These also say where and how: "spreads over the left side", "fine tremor".
_LAST_WORD_ENDS = {"off", "over", "fine", "done"}
_ELECTRIC = {"eeg", "ieeg", "ecog", "electrographic", "electrographical", "electrical", "electric"}
_CLINICAL = {"clinical", "clin", "clinically", "motor", "tonic", "clonic", "gtc", "gtcs"}
# What may stand beside a bare edge without making it the edge of something else.
_BESIDE = {"the", "of", "on", "in", "at", "no", "event", "definite", "unequivocal", "first", "true"}
_BESIDE |= {"left", "right", "focal", "generalized", "generalised", "diffuse", "temporal"}
_BESIDE |= {"frontal", "parietal", "occipital", "subclinical", "possible", "poss", "probable"}
_NO_ELECTRODES = {"hv", "hvt", "ips", "ps", "rem", "tms", "cue", "emg", "ecg", "ekg", "eog", "rec"}
_NO_ELECTRODES |= {"eye", "run", "go", "cs", "us", "iti", "isi", "mov", "led", "fix", "nap", "sws"}


@dataclass(frozen=True)
class Words:
    seizure: bool  # they name one, and neither deny nor doubt it
    mentioned: bool  # they name one, whatever they go on to say
    doubted: bool
    role: Role
    # Only an edge, as in "offset", "EEG onset #2" or "seizure end", and not "lights off".
    only_edge: bool
    # An edge as epileptologists word it. A bare "start" or "end" may be that of anything.
    technical: bool
    clinical: bool  # of what the patient did, which the EEG's own edges overrule
    number: int | None


@lru_cache(maxsize=4096)
def words_of(text: str) -> Words:
    text = _GLUED.sub(r"\1 ", unicodedata.normalize("NFKC", text[:1000]).casefold())
    text = _KIND.sub("", text)
    named, doubted = _SEIZURE.search(text), bool(_DOUBTED.search(text))
    denied = named is not None and bool(
        _DENIED_BEFORE.search(text[: named.start()]) or _DENIED_AFTER.match(text, named.end())
    )
    words = re.findall(r"[^\W\d_]+", text)
    others = re.findall(r"[^\W\d_]{2,}", _SEIZURE.sub(" ", text))
    others = [w for w in others if w not in _BESIDE | _ELECTRIC | _CLINICAL]
    role = _role(text, others)
    technical = bool(named or {*words} & (_ONSETS | _ELECTRIC | {"offset", "clinical"}))
    rest = {*others} - _STARTS - _ENDS - _LAST_WORD_ENDS
    if {*words} & {"onset", "offset"}:  # often with the contacts, as in "AD1-3 onset"
        rest = {word for word in rest if len(word) > 3 or word in _NO_ELECTRODES}
    if others[-1:] == ["off"] and not (named or {*words} & {"definite", "electrographic"}):
        rest.add("a device")
    number = _NUMBER.search(text)
    return Words(
        seizure=bool(named) and not (doubted or denied),
        mentioned=bool(named),
        doubted=doubted,
        role=role,
        only_edge=role in ("start", "end") and not (rest or denied),
        technical=technical,
        clinical=bool({*words} & _CLINICAL) and not {*words} & _ELECTRIC,
        number=int(number[1]) if number else None,
    )


def _role(text: str, words: list[str]) -> Role:
    edges = [word for word in words if word in _STARTS | _ENDS]
    if edges and edges[0] in _ENDS:
        return "end"
    if _DURING.search(text):
        return "start" if "onset" in edges else "during"
    if edges:
        return "start"
    return "end" if words and words[-1] in _LAST_WORD_ENDS else ""


def names_a_seizure(text: str) -> bool:
    """True for "Seizure, focal" and "sz_gen"; false for "no seizure" and "post-ictal"."""
    return words_of(text).seizure


def mentions_a_seizure(text: str) -> bool:
    """True even where the text goes on to deny or doubt it."""
    return words_of(text).mentioned
