"""Stages and events of sleep studies, in the XML of NSRR and of Compumedics Profusion."""

import math
import re
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

from ..errors import InputError
from .hypnograms import RK_CODES, UNSCORED, USUAL_EPOCH_S, stage_rows
from .model import LabelFile, Row
from .owners import Match, Matcher
from .rows import joined_by_words, label_file, make_row
from .source import Source
from .stages import stage_of
from .words import names_a_seizure

_ROOT = re.compile(r"<(PSGAnnotation|CMPStudyConfig)[\s>/]")
_FORMATS = {"PSGAnnotation": "NSRR XML", "CMPStudyConfig": "Compumedics XML"}


def recognises(source: Source) -> bool:
    return source.text.lstrip().startswith("<") and bool(_ROOT.search(source.text[: 2**15]))


def read(source: Source) -> LabelFile:
    root = _parsed(source)
    events, epochs = (
        root.findall("ScoredEvents/ScoredEvent"),
        root.findall("SleepStages/SleepStage"),
    )
    source.check_length(len(events) + len(epochs))
    match = Matcher(source).owner()
    rows = [_event(f"event {n}", event, match) for n, event in enumerate(events, 1)]
    rows = joined_by_words(source, [row for row in rows if row.text != "Recording Start Time"])
    if epochs:
        codes = [(epoch.text or "").strip() for epoch in epochs]
        written = [(f"epoch {n}", code) for n, code in enumerate(codes, 1)]
        stages = [RK_CODES.get(code, UNSCORED) for code in codes]
        rows += stage_rows(written, stages, _epoch_length(source, root), match)
    if not rows:
        source.say("The file holds no stage and no event.")
    reviewed = [row.recording_id for row in rows if row.seizure]
    return label_file(source, _FORMATS.get(root.tag, "XML"), rows, reviewed=reviewed)


def _parsed(source: Source) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    # The text is decoded already, whatever its declaration says.
    text = re.sub(r"^<\?xml[^>]*>", "", source.text.lstrip())
    try:
        root: Element = ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            f"{source.name} declares a document type or entities, which are never expanded. "
            "Remove its <!DOCTYPE …>, or export the scoring again."
        ) from None
    except (ParseError, ValueError) as error:
        raise InputError(
            f"{source.name} is damaged or cut XML ({error}). Copy or export it again."
        ) from None
    return root


def _seconds(element: Element, tag: str) -> float | None:
    try:
        value = float((element.findtext(tag) or "").strip().replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) and abs(value) < 1e9 else None


def _epoch_length(source: Source, root: Element) -> float:
    if (length := _seconds(root, "EpochLength")) and length > 0:
        return length
    source.say(f"The file gives no length of an epoch, so {USUAL_EPOCH_S} s was taken.")
    return USUAL_EPOCH_S


def _event(where: str, event: Element, match: Match) -> Row:
    """NSRR writes a name and its code as "Stage 2 sleep|2"."""
    written = (event.findtext("EventConcept") or event.findtext("Name") or "").strip()
    text = written.partition("|")[0]
    if "stage" in (event.findtext("EventType") or "").casefold():
        text = stage_of(text) or text
    onset, length = _seconds(event, "Start"), _seconds(event, "Duration")
    remark = "Its start is missing or no number, so it is left out." if onset is None else ""
    row = make_row(
        where, written, match, onset, length, remark, text=text, seizure=names_a_seizure(text)
    )
    # An artefact of the oximeter must not mask the EEG.
    channel = (event.findtext("SignalLocation") or event.findtext("Input") or "").strip()
    return replace(row, channels=(channel,) if channel else ())
