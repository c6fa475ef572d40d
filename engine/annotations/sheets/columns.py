"""What the headings of a table of events mean."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..cells import UNITS_S, plain
from ..words import mentions_a_seizure


def _each(meaning: str, words: str) -> dict[str, str]:
    return dict.fromkeys(words.split("|"), meaning)


_EDGES = {
    **_each("onset", "onset|onsets|start|starts|started|starttime|begin|beginning|from|beginn"),
    **_each("onset", "anfang|von|debut|inizio|inicio|startzeit|tstart|tmin"),
    **_each("end", "end|ends|ended|endtime|stop|stoptime|offset|finish|to|until|termination"),
    **_each("end", "ende|bis|fin|fine|endzeit|tend|tmax"),
    **_each("duration", "duration|dur|length|dauer|duree|durata|duracion"),
}
_TIME = {"time", "times", "timestamp", "datetime", "zeit", "uhrzeit", "heure", "ora", "hora"}
_DATE = {"date", "datum", "data", "fecha"}
_FILLER = {"event", "of", "the", "in", "at", "and", "de", "t", "eeg", "clinical", "electrographic"}
_FILLER |= {"electrical", "electric", "annotation"}
_ELAPSED = re.compile(
    r"\b((from|since|after) (the )?((recording|file) )?(start|beginning)( of (the )?\w+)?"
    r"|(from|since|into|in) (the )?(recording|file)|elapsed|relative|rel)\b"
)
_CLOCK = re.compile(r"\b(of day|(wall )?clock|absolute|local|real|am pm|24 ?h)\b")
_PATTERN = re.compile(r"\b(hh? mm?( ss?)?|mm? ss?|min sec|h min|hms)( (ms|f+|s{3}))?\b")
_DATE_PATTERN = re.compile(r"\b(dd mm y+|mm dd y+|y+ mm dd)\b")
# In order of preference, where a table has several.
_OTHERS = {
    **_each("label", "label|labels|trial type|trialtype|event type|eventtype|event|events"),
    **_each("label", "event name|event label|annotation|annotations|type|description|text|marker"),
    **_each("label", "class|classification|category|stage|sleep stage|ereignis|typ|tipo|value"),
    **_each("recording", "recording|recording name|recording file|recording id|record|file"),
    **_each("recording", "file name|filename|file id|file path|path|edf|edf file|eeg file|datei"),
    **_each("recording", "edf name|record name|fichier|archivo"),
    **_each("patient", "patient|patient id|patient name|patient no|patient number|patientid|case"),
    **_each("patient", "subject|subject id|subjectid|sub|participant|participant id|animal|pid"),
    **_each("patient", "subj|pat|pt|mrn|paziente|paciente"),
    **_each("seizure", "seizure|is seizure|sz|ictal"),
    **_each("channels", "channels|channel"),
    **_each("notes", "notes|note|comment|comments|remark|remarks"),
    **_each("index", "|no|nr|n|id|index|number|unnamed 0"),
}
_KIND = {"type", "kind", "class", "classification", "label", "semiology"}


@dataclass(frozen=True)
class Heading:
    role: str  # "" if it is not understood
    rank: int = 0
    unit_s: float | None = None
    times: str = ""  # "elapsed" or "clock", where it says so
    short: str = ""  # "mm:ss" or "hh:mm"
    dates: str = ""  # "day-first" or "month-first"
    says_seizure: bool = False


def spelled_out(heading: str) -> str:
    """ "startTime_(s)" is "start time s"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:200])
    return " ".join(re.findall(r"[^\W_]+", plain(spaced)))


def mentions_an_end(heading: str) -> bool:
    return any(_EDGES.get(word) in ("end", "duration") for word in spelled_out(heading).split())


def mentions_a_time(heading: str) -> bool:
    """Whether it may give when an event starts or ends, as "start sample" and "t0" do."""
    words = set(spelled_out(heading).split())
    edges = {_EDGES.get(word.rstrip("0123456789")) for word in words}
    return "age" not in words and bool(edges & {"onset", "end"} or words & {"t0", "t1", "latency"})


@lru_cache(maxsize=4096)
def understand(heading: str) -> Heading:
    """Every word has to be known, so that "Age at onset" and "Date of birth" mean nothing."""
    text = spelled_out(heading)
    seizure = mentions_a_seizure(text)
    if text in _OTHERS:
        return Heading(_OTHERS[text], list(_OTHERS).index(text), says_seizure=seizure)
    times = "elapsed" if _ELAPSED.search(text) else "clock" if _CLOCK.search(text) else ""
    dates = {"dd": "day-first", "mm": "month-first"}.get(_first(_DATE_PATTERN, text)[:2], "")
    text = _DATE_PATTERN.sub("", text)
    pattern = _first(_PATTERN, text)
    short = "mm:ss" if pattern[:1] == "m" else "hh:mm" if pattern.count(" ") == 1 else ""
    for phrase in (_ELAPSED, _CLOCK, _PATTERN):
        text = phrase.sub("", text)
    words = {word for word in text.split() if not mentions_a_seizure(word)} - _FILLER
    if seizure and words and words <= _KIND:
        return Heading("label", says_seizure=True)
    edges = {_EDGES[word] for word in words & _EDGES.keys()}
    units = {UNITS_S[word] for word in words & UNITS_S.keys()}
    if len(edges) > 1 or len(units) > 1 or words - {*_EDGES, *UNITS_S, *_TIME, *_DATE}:
        return Heading("", says_seizure=seizure and bool(words & {"no", "nr", "number", "id"}))
    if words & _DATE and not words & _TIME:
        role = "end date" if "end" in edges else "date"
    elif edges:
        role = edges.pop()
    else:
        role = ("onset" if seizure else "time") if words & _TIME or times else ""
    return Heading(role, 0, next(iter(units), None), times, short, dates, seizure)


def _first(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.search(text)
    return found[0] if found else ""
