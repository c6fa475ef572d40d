"""GDF, Neuroscan, Curry and EGI files, written from their layouts. Like those of `vendors`."""

import struct
from datetime import datetime, timedelta, timezone

import numpy as np
from vendors import DIGITS, LABELS, MICROVOLTS, PATIENT, RATE, START, STEP

N = len(LABELS)


def gdf(folder, version=2.2, unit=("uV", 4275, 1), events=((301, 1, 0),), texts=None, rate=RATE):
    """Records of 50 samples. An event is a position from 1, a code and a length."""
    word, code, microvolts = unit
    fixed = bytearray(f"GDF {version:.2f}P01 {PATIENT}".encode().ljust(256, b"\0"))
    listed = b"\0" + b"".join(text.encode() + b"\0" for text in texts or ())
    tags = (
        (b"\x01" + len(listed).to_bytes(3, "little") + listed).ljust(256, b"\0") if texts else b""
    )
    struct.pack_into("<qIII", fixed, 236, 8, 50, RATE, N)
    if version >= 2.21:
        struct.pack_into("<d", fixed, 244, 50 / RATE)

    def each(kind, value):
        return np.full(N, value, kind).tobytes()

    signals = np.array(LABELS, "S16").tobytes() + bytes(80 * N)
    # The stored values are 100 too high, which the ranges make up for.
    physical = each("<f8", -3000 * STEP / microvolts) + each("<f8", 3000 * STEP / microvolts)
    if version < 2:
        fixed[168:184] = f"{START:%Y%m%d%H%M%S}00".encode()
        struct.pack_into("<q", fixed, 184, 256 * (N + 1))
        signals += each("S8", word) + physical + each("<i8", -2900) + each("<i8", 3100)
        table = b"\x03" + rate.to_bytes(3, "little") + struct.pack("<I", len(events))
    else:
        days = (START - datetime(1970, 1, 1)) / timedelta(days=1) + 719529
        struct.pack_into("<Q8xH", fixed, 168, round(days * 2**32), N + 1 + bool(tags))
        signals += each("S6", "") + each("<u2", code) + physical
        signals += each("<f8", -2900) + each("<f8", 3100)
        table = b"\x03" + len(events).to_bytes(3, "little") + struct.pack("<f", rate)
    signals += bytes(80 * N) + each("<u4", 50) + each("<u4", 3) + bytes(32 * N)
    positions, codes, lengths = zip(*events, strict=True)
    for values, kind in ((positions, "<u4"), (codes, "<u2"), ([0] * len(codes), "<u2")):
        table += np.array(values, kind).tobytes()
    table += np.array(lengths, "<u4").tobytes()
    records = (DIGITS + 100).reshape(N, 8, 50).transpose(1, 0, 2).astype("<i2").tobytes()
    (folder / "night.gdf").write_bytes(fixed + signals + tags + records + table)
    return folder / "night.gdf"


def neuroscan(folder, width=2, declared=400, block=1, digits=DIGITS, bad=None, day="03/03/20"):
    setup = bytearray(b"Version 3.0".ljust(900, b"\0"))
    setup[121 : 121 + len(PATIENT)] = PATIENT.encode()
    setup[225:243] = f"{day}\0\0{START:%H:%M:%S}".encode()
    first = 900 + 75 * N
    struct.pack_into("<H4xH", setup, 370, N, RATE)
    struct.pack_into("<i", setup, 864, declared)
    table = first + digits.size * width
    struct.pack_into("<i4xi", setup, 886, table, block * width if block > 1 else 1)
    for index, label in enumerate(LABELS):
        electrode = bytearray(label.encode().ljust(75, b"\0"))
        electrode[14] = label == bad
        struct.pack_into("<ff", electrode, 19, 10.0 * index, 5.0 * index**2)
        struct.pack_into("<h10xf8xf", electrode, 47, 7, 10.0, STEP * 204.8 / 10)
        setup += electrode
    samples = (digits + 7).reshape(N, -1, block).transpose(1, 0, 2).astype(f"<i{width}").tobytes()
    event = struct.pack("<HBBi11x", 1, 0, 0, first + 301 * N * width)
    (folder / "night.cnt").write_bytes(setup + samples + struct.pack("<Bii", 2, 19, 0) + event)
    return folder / "night.cnt"


def _block(name, **settings):
    lines = "".join(f"   {key:20} = {value}\n" for key, value in settings.items())
    return f"{name} START\n{lines}{name} END\n\n"


def _list(name, rows):
    lines = "".join(f"{row}\n" for row in rows)
    about = _block(name, ListNrRows=len(rows))
    return f"{about}{name} START_LIST\t# Do not edit!\n{lines}{name} END_LIST\n\n"


def curry(folder, old=False, unit=("uV", 1), places=(1, 2, 3), **changes):
    settings = {
        "DataByteOrder": "INTEL",
        "DataSampOrder": "SAMP",
        "AmplifierInfo": "",
        "Comments": PATIENT,
        "FileVersion": 800,
        "DataFormat": "FLOAT" if old else 6,
        "NumSamples": 400,
        "NumTrials": 1,
        "NumChannels": N,
        **{"StartYear": 2020, "StartMonth": 3, "StartDay": 4, "StartHour": 5},
        **{"StartMin": 6, "StartSec": 7, "StartMillisec": 0},
        "SampleTimeUsec": 10**6 // RATE,
        "SampleFreqHz": RATE,
    } | changes
    header = _block("DATA_PARAMETERS", **settings)
    header += _block("DEVICE_PARAMETERS", DataUnit=unit[0], NumChanThisGroup=2)
    header += _block("DEVICE_PARAMETERS_OTHERS", DataUnit=unit[0], NumChanThisGroup=1)
    header += _list("CHAN_IN_FILE", places[:2]) + _list("CHAN_IN_FILE_OTHERS", places[2:])
    labels = _list("LABELS", LABELS[:2]) + _list("LABELS_OTHERS", LABELS[2:])
    labels += _list("SENSORS", ["29\t-106\t33", "0\t-23\t156"])
    events = _list("NUMBER_LIST", ["300\t0\t1\t-1\t300\t300\t0\t0\t0\t0\t0"])
    events += _list("REMARK_LIST", ["spike"])
    texts = {"cdt.dpa": header + labels, "cdt.cef": events}
    for ending, text in (
        {"dap": header, "rs3": f"\n{labels}", "cef": events} if old else texts
    ).items():
        (folder / f"night.{ending}").write_text(text)
    values = MICROVOLTS[np.argsort(places)] / unit[1]
    values = values if settings["DataSampOrder"] == "CHAN" else values.T
    data = folder / ("night.dat" if old else "night.cdt")
    if settings["DataByteOrder"] == "ASCII":
        np.savetxt(data, values, delimiter="\t")
    else:
        data.write_bytes(values.astype("<f4").tobytes())
    return folder / "night.dap" if old else data


def old_curry(folder):
    return curry(folder, old=True)


def egi(folder, version=4, lasting=1):
    """Version 2 holds the converter's units, and version 4 microvolts."""
    bits, span = (15, 3200) if version == 2 else (0, 0)
    when = START.timetuple()[:6]
    header = struct.pack(">i6hi5hih4s", version, *when, 0, RATE, N, 1, bits, span, 400, 1, b"spik")
    event = np.zeros(400)
    event[300 : 300 + lasting] = 1
    rows = np.vstack([DIGITS if version == 2 else MICROVOLTS, event])
    (folder / "night.raw").write_bytes(
        header + rows.T.astype(">i2" if version == 2 else ">f4").tobytes()
    )
    return folder / "night.raw"


def mff(folder, pause_s=0):
    """By EGI's own library, with a net of 32 electrodes and the reference. The first are ours."""
    import mffpy
    from mffpy.bin_writer import BinWriter

    start = START.replace(tzinfo=timezone(timedelta(hours=-5)))
    values = np.zeros((33, 400), np.float32)
    values[:N] = MICROVOLTS
    samples = BinWriter(sampling_rate=RATE, data_type="EEG")
    samples.add_block(values[:, :201])
    samples.add_block(values[:, 201:], offset_us=pause_s * 10**6 or None)
    writer = mffpy.Writer(str(folder / "night.mff"))
    writer.addxml("fileInfo", recordTime=start)
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    event = {"beginTime": start + timedelta(seconds=3 + pause_s), "duration": 500_000}
    event |= {"code": "SEIZ", "label": "seizure"}
    writer.addxml("eventTrack", "Events_Marks.xml", name="Marks", trackType="EVNT", events=[event])
    writer.write()
    (folder / "night.mff/subject.xml").write_text(f"<patient>{PATIENT}</patient>")
    return folder / "night.mff"
