"""From an EDF header's signals to calibrated channels."""

import math
import re
from collections import Counter
from collections.abc import Iterable

from ...wording import listing
from ..header import Channel
from ..labels import is_housekeeping, is_placeholder, kind_of
from ..units import is_other_quantity, microvolts_per
from .header import Layout, Signal
from .records import Scale

_LOWPASS = re.compile(
    r"(?<![a-z])(?:LPF?|low[ -]?pass|HFF?)[ :=]*([0-9]+(?:[.,][0-9]+)?) *(k?)", re.IGNORECASE
)


def read_channels(
    layout: Layout, messages: list[str]
) -> tuple[tuple[Channel, ...], tuple[Scale, ...]]:
    """The signals that hold samples, and the scale of each. Faults are added to `messages`."""
    ordinary = [signal for signal in layout.signals if not signal.holds_annotations]
    signals = [signal for signal in ordinary if signal.n_samples]
    labels = tuple(signal.label for signal in signals)
    scales = tuple(_scale(signal) for signal in signals)
    channels = tuple(
        Channel(
            label=signal.label,
            unit=signal.unit,
            sfreq=layout.rate_hz(signal),
            kind=kind_of(signal.label, signal.unit, labels),
            in_microvolts=microvolts_per(signal.unit) is not None,
            usable=not math.isnan(scale.gain),
            step=0.0 if math.isnan(scale.gain) else abs(scale.gain),
            lowpass=_lowpass(signal.prefilter),
        )
        for signal, scale in zip(signals, scales, strict=True)
    )

    def report(sentence: str, about: Iterable[str]) -> None:
        if names := [label or "a channel without a label" for label in dict.fromkeys(about)]:
            messages.append(sentence.format(listing(names)))

    real = [
        pair for pair in zip(signals, channels, strict=True) if not is_placeholder(pair[0].label)
    ]
    # Many writers give 32768 as the largest 16-bit value, which does no harm.
    largest = 2 ** (8 * layout.sample_bytes - 1)
    report(
        "Signals without samples were left out: {}.",
        (signal.label for signal in ordinary if not signal.n_samples),
    )
    report(
        "Placeholder channels, labelled {}, hold no EEG and are not analysed.",
        (f'"{label}"' for label in labels if is_placeholder(label)),
    )
    report(
        "By their names, these channels are not EEG and are set aside: {}. If one is, say so under "
        "Channels on the Library page.",
        # A device that gives them a unit of their own, such as g or %, has said so itself.
        (
            each.label
            for each in channels
            if each.kind == "other"
            and is_housekeeping(each.label)
            and not is_other_quantity(each.unit)
        ),
    )
    report(
        "More than one channel is labelled {}; the duplicates were kept, in the file's order.",
        (
            label
            for label, n in Counter(signal.label for signal, _ in real).items()
            if n > 1 and label
        ),
    )
    report(
        "The physical or digital range of {} is empty or unreadable, so those samples cannot be "
        "calibrated and are left blank.",
        (channel.label for _, channel in real if not channel.usable),
    )
    report(
        "The digital minimum of {} is above the maximum. It was applied as written, so check the "
        "polarity.",
        (signal.label for signal, _ in real if signal.digital[0] > signal.digital[1]),
    )
    report(
        "The digital range of {} is wider than the samples can hold. It was applied as written, "
        "so check the amplitude.",
        (signal.label for signal, _ in real if max(map(abs, signal.digital)) > largest),
    )
    report(
        "The unit of {} is missing or not a known voltage, so values are as stored and may not be "
        "microvolts.",
        (each.label for each in channels if each.kind == "eeg" and not each.in_microvolts),
    )
    return channels, scales


def _scale(signal: Signal) -> Scale:
    (physical_min, physical_max), (digital_min, digital_max) = signal.physical, signal.digital
    gain = math.nan
    if physical_min != physical_max and digital_min != digital_max:
        gain = (physical_max - physical_min) / (digital_max - digital_min)
    factor = microvolts_per(signal.unit) or 1.0
    offset = physical_min - gain * digital_min
    return Scale(signal.position, signal.n_samples, gain * factor, offset * factor)


def _lowpass(prefilter: str) -> float | None:
    """The lowest of the stated cut-offs; writers put 0 or -1 for none."""
    stated = (
        float(number.replace(",", ".")) * (1000 if kilo else 1)
        for number, kilo in _LOWPASS.findall(prefilter)
    )
    return min(filter(None, stated), default=None)
