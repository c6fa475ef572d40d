"""What a library holds, as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..tables import CHANNEL, DURATION, GROUP, ONSET, RECORDING, SUBJECT, Field, Table, declare
from .records import Entry, Subject
from .who import Who

Held = Sequence[tuple[Subject, Entry]]

LABEL = Field("label", "Label")
LENGTH = Field("duration_s", "Length", "s", ".1f")


def recordings_table(held: Held) -> Table:
    fields = [
        *(SUBJECT, GROUP, RECORDING, LABEL, Field("start", "Start", kind="datetime64[us]"), LENGTH),
        Field("n_seizures", "Seizures", shown="d"),
        Field("reviewed", "Reviewed", kind="bool"),
        Field("simulated", "Simulated", kind="bool"),
    ]
    return declare(
        "Recordings",
        fields,
        lambda: (
            [
                *(subject.name, subject.group, e.name, e.label, e.header.start),
                *(e.header.duration_s, len(e.marked_seizures), e.corrections.reviewed, e.simulated),
            ]
            for subject, e in held
        ),
    )


def who_table(everyone: Sequence[Who]) -> Table:
    """A sheet to fill in and give back."""
    return declare(
        "Who is who",
        [RECORDING, SUBJECT, GROUP, LABEL],
        lambda: ([who.name, who.subject, who.group, who.label] for who in everyone),
    )


def channels_table(held: Held) -> Table:
    return declare(
        "Channels",
        [SUBJECT, RECORDING, CHANNEL, Field("kind", "Kind"), Field("bad", "Bad", kind="bool")],
        lambda: (
            [subject.name, entry.name, channel.label, channel.kind, channel.bad]
            for subject, entry in held
            for channel in entry.header.channels
        ),
    )


def marks_table(held: Held) -> Table:
    own = [Field("text", "Text"), Field("seizure", "Seizure", kind="bool")]
    return declare(
        "Marks",
        [SUBJECT, RECORDING, ONSET, DURATION, *own],
        lambda: (
            [subject.name, entry.name, mark.onset, mark.duration, mark.text, mark.seizure]
            for subject, entry in held
            for mark in entry.marks
        ),
    )


def files_table(entries: Sequence[Entry]) -> Table:
    """One subject's recordings, to pass on. Like a clip, it has no dates."""
    fields = [
        *(RECORDING, LABEL, Field("simulated", "Simulated"), LENGTH),
        Field("eeg_channels", "EEG channels", shown="d"),
        Field("other_channels", "Other channels", shown="d"),
        Field("eeg_rate_hz", "Rate", "Hz", "g"),
        Field("seizures", "Seizures", shown="d"),
        Field("sha256", "SHA-256"),
    ]

    def rows() -> Iterator[list[Any]]:
        for entry in entries:
            rates = [channel.sfreq for channel in entry.header.channels if channel.kind == "eeg"]
            yield [
                *(entry.name, entry.label, "yes" if entry.simulated else "no"),
                *(entry.header.duration_s, len(rates), len(entry.header.channels) - len(rates)),
                rates[0] if len(set(rates)) == 1 else None,
                len(entry.marked_seizures) if entry.seizures_known else None,
                entry.file.sha256,
            ]

    return declare("Recordings", fields, rows)
