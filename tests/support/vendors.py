"""Small files in vendors' formats. Each writer stores DIGITS times its STEP, in microvolts."""

import struct
from datetime import UTC, datetime, timedelta

import h5py
import mne
import numpy as np
import pybv
from scipy.io import savemat

LABELS = ["Fp1", "Cz", "ECG"]
RATE = 100
STEP = 3200 / 32768  # Nihon Kohden's, which cannot be chosen
DIGITS = np.random.default_rng(1).integers(-2000, 2000, (3, 400))
MICROVOLTS = DIGITS * STEP
START = datetime(2020, 3, 4, 5, 6, 7)
PATIENT = "Roe"


def edit(path, old, new):
    content = path.read_bytes()
    assert old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode()))


def brainvision(folder, markers=""):
    pybv.write_brainvision(
        data=MICROVOLTS * 1e-6,
        sfreq=RATE,
        ch_names=LABELS,
        fname_base="night",
        folder_out=folder,
        meas_date=START,
    )
    with (folder / "night.vmrk").open("a") as file:
        file.write(f"{markers}Mk9=Comment,spike,301,0,0\n")
    return folder / "night.vhdr"


def eeglab_fields(events=(("spike", 301.0, 0.0),)):
    return {
        "subject": PATIENT,
        "nbchan": 3.0,
        "pnts": 400.0,
        "trials": 1.0,
        "srate": float(RATE),
        "data": MICROVOLTS.astype("f4"),
        "chanlocs": np.array([(label,) for label in LABELS], [("labels", "O")]),
        "event": np.array(list(events), [("type", "O"), ("latency", "O"), ("duration", "O")]),
    }


def eeglab(folder, **changes):
    savemat(folder / "night.set", eeglab_fields() | changes, appendmat=False)
    return folder / "night.set"


def eeglab_pair(folder):
    MICROVOLTS.T.astype("<f4").tofile(folder / "night.fdt")
    savemat(folder / "night.set", {"EEG": eeglab_fields() | {"data": "night.fdt"}}, appendmat=False)
    return folder / "night.set"


def raw(first_samp=0, start=START):
    info = mne.create_info(LABELS, RATE, ["eeg", "eeg", "ecg"])
    made = mne.io.RawArray(MICROVOLTS * 1e-6, info, first_samp, verbose="error")
    if start:
        made.set_meas_date(start.replace(tzinfo=UTC) - timedelta(seconds=first_samp / RATE))
    made.info["subject_info"] = {"last_name": PATIENT}
    return made.set_annotations(mne.Annotations([3], [0], ["spike"]))


def fif(folder, name="night.fif"):
    raw(first_samp=250).save(folder / name, verbose="error")
    return folder / name


def packed_fif(folder):
    return fif(folder, "night.fif.gz")


def nihon(folder, blocks=((0, 400),), device=b"EEG-1100C V01.00"):
    """`blocks` are pairs of seconds since the start and a number of samples."""
    content = bytearray(0x17FE)
    content[:16] = content[0x81:0x91] = device
    content[0x91:0x96] = struct.pack("<BI", 1, 0x400)
    content[0x411] = len(blocks)
    first = 0
    for index, (seconds, n) in enumerate(blocks):
        struct.pack_into("<I", content, 0x412 + 20 * index, len(content))
        stamp = bytes.fromhex(f"{START + timedelta(seconds=seconds):%y%m%d%H%M%S}")
        content += struct.pack("<B19x6sHI6xB", 1, stamp, 0xC000 | RATE, n * 10 // RATE, 3)
        content += b"".join(struct.pack("B9x", code) for code in (0, 17, 26))
        with_marks = np.vstack([DIGITS[:, first : first + n] + 0x8000, np.zeros(n)])
        content += with_marks.T.astype("<u2").tobytes()
        first += n
    (folder / "night.EEG").write_bytes(content)
    (folder / "night.21E").write_text("[ELECTRODE]\n0000=Fp1\n0017=Cz\n0026=ECG\n")
    pnt = device.ljust(0x40, b"\0") + f"{START:%Y%m%d%H%M%S}\0{PATIENT}".encode()
    (folder / "night.PNT").write_bytes(pnt)
    log = (device.ljust(0x91, b"\0") + struct.pack("<BI", 1, 0x400)).ljust(0x400, b"\0")
    log += struct.pack("<x16sxBx20s25s", device, 1, b"spike", b"000003(200304050610)")
    (folder / "night.LOG").write_bytes(log)
    return folder / "night.EEG"


def persyst(folder, stamps="0=18367\n"):
    DIGITS.T.astype("<i2").tofile(folder / "night.dat")
    (folder / "night.lay").write_text(
        "[FileInfo]\nFile=D:\\eeg\\night.dat\nFileType=Interleaved\n"
        f"SamplingRate={RATE}\nHeaderLength=0\nCalibration={STEP}\nWaveformCount=3\nDataType=0\n"
        f"[Patient]\nLast={PATIENT}\nBirthDate=1961/02/03\nTestDate=2020.03.04\nTestTime=05:06:07\n"
        f"[ChannelMap]\nCz=2\nFp1=1\nECG=3\n[SampleTimes]\n{stamps}"
        "[Comments]\n3.000,0.000,0,65536,spike\n"
    )
    return folder / "night.lay"


def nicolet(folder):
    DIGITS.T.astype("<i2").tofile(folder / "night.data")
    (folder / "night.head").write_text(
        f"start_ts={START}.000\nnum_samples=400\nsample_freq={RATE}\nconversion_factor={STEP}\n"
        f"num_channels=3\nelec_names=[{','.join(LABELS)}]\npat_id={PATIENT}\nsample_bytes=2\n"
    )
    return folder / "night.data"


def save_hdf5_mat(path, variables):
    """As MATLAB's -v7.3: axes reversed, text in UTF-16, cells as references."""

    def put(group, key, value):
        if isinstance(value, dict):
            item, kind = group.create_group(key), "struct"
            for field, inner in value.items():
                put(item, field, inner)
        elif isinstance(value, str):
            group[key], kind = np.array([[ord(letter)] for letter in value], "u2"), "char"
        elif np.asarray(value).dtype == object:
            cells = group.file.require_group("#refs#")
            references = [[put(cells, str(len(cells)), cell).ref] for cell in value]
            group[key], kind = np.array(references, h5py.ref_dtype), "cell"
        else:
            group[key], kind = np.atleast_2d(value).T, "double"
        group[key].attrs["MATLAB_class"] = np.bytes_(kind)
        return group[key]

    with h5py.File(path, "w", userblock_size=512) as file:
        for key, value in variables.items():
            put(file, key, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
