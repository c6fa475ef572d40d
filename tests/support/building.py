"""EDF files put together byte by byte, since no writer makes faulty ones."""

import numpy as np

PATIENT = "ZZ-0042 F 09-AUG-1971 Quillon_Marigold"


def signal(label="EEG C3", n_samples=100, **fields):
    """A signal's header. By default one digital step is one microvolt."""
    return {
        "label": label,
        "unit": "uV",
        "physical": (-32768, 32767),
        "digital": (-32768, 32767),
        "prefilter": "",
        "n_samples": n_samples,
    } | fields


def header(signals, n_records, **fields):
    values = {
        "version": ("0", 8),
        "patient": (PATIENT, 80),
        "recording": ("", 80),
        "date": ("17.03.21", 8),
        "time": ("09.41.07", 8),
        "size": (256 * (len(signals) + 1), 8),
        "reserved": ("", 44),
        "n_records": (n_records, 8),
        "record_s": (1, 8),
        "n_signals": (len(signals), 4),
    }
    cells = [(fields.get(key, value), width) for key, (value, width) in values.items()]
    cells += [(each["label"], 16) for each in signals]
    cells += [("", 80) for _ in signals]
    cells += [(each["unit"], 8) for each in signals]
    for key in ("physical", "digital"):
        cells += [(each[key][end], 8) for end in (0, 1) for each in signals]
    cells += [(each["prefilter"], 80) for each in signals]
    cells += [(each["n_samples"], 8) for each in signals]
    cells += [("", 32) for _ in signals]
    return b"".join(
        (value if isinstance(value, bytes) else str(value).encode()).ljust(width)
        for value, width in cells
    )


def ramp(n_samples):
    return (np.arange(n_samples) % 30_000).astype("<i2")


def plain(signals=None, n_present=4, **fields):
    """An EDF whose samples count upwards in the order in which they are stored."""
    signals = signals or [signal()]
    n_samples = n_present * sum(each["n_samples"] for each in signals)
    n_records = fields.pop("n_records", n_present)
    return header(signals, n_records, **fields) + ramp(n_samples).tobytes()


def stamp(seconds):
    return f"+{seconds}\x14\x14\0".encode()


def plus(notes, *, slot_bytes=80, **fields):
    """An EDF+ with one channel that counts upwards, and one of `notes` in each record."""
    signals = [signal(), signal("EDF Annotations", slot_bytes // 2)]
    n_records = fields.pop("n_records", len(notes))
    records = ramp(100 * len(notes)).reshape(-1, 100)
    return header(signals, n_records, **{"reserved": "EDF+C"} | fields) + b"".join(
        record.tobytes() + note.ljust(slot_bytes, b"\0")
        for record, note in zip(records, notes, strict=True)
    )
