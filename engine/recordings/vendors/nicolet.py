"""Nicolet recordings as exported: samples in .data and a header in .head."""

from datetime import datetime
from pathlib import Path

from ...errors import InputError
from ..edf.header import EXPORT_AGAIN
from ..limits import check_rate, check_shape
from ..mne_calls import opening
from ..recording import Recording
from .parts import fields, missing, sections, sibling
from .raw import BEYOND, CUT, Contents, Run, assemble, described, staged, unsupported


def read_nicolet(path: Path, name: str) -> Recording:
    if (head := sibling(path, ".head")) is None:
        raise missing(name, f"{path.stem}.head")
    header = fields(sections(head), "")
    if header.get("sample_bytes", "2") != "2":  # MNE takes every sample for two bytes
        raise unsupported(name, "has samples of other than 16 bits")
    with opening(name, "Nicolet") as mne:
        labels = [label.strip() for label in header["elec_names"].strip("[]").split(",")]
        n, sfreq = len(labels), float(header["sample_freq"])
        if int(header["num_channels"]) != n:
            raise InputError(
                f"{name} declares more or fewer channels than it names. {EXPORT_AGAIN}"
            )
        declared, present = int(header["num_samples"]), path.stat().st_size // (2 * n)
        n_times = min(declared, present)
        check_shape(name, n, n_times)
        check_rate(name, sfreq)
        # MNE insists on a date. This one goes no further.
        plain = (
            f"start_ts=2000-01-01 00:00:00.000\nnum_samples={n_times}\nsample_freq={sfreq}\n"
            f"conversion_factor=1\nelec_names=[{','.join(map(str, range(n)))}]\n"
        )
        with staged({"r.head": plain, "r.data": ""}) as folder:
            raw = mne.io.read_raw_nicolet(folder / "r.data", "eeg")
        raw.filenames = [path.absolute()]

        step = float(header["conversion_factor"])
        channels = described(labels, ["µV"] * n, sfreq, [step] * n)
        contents = Contents("Nicolet", raw, channels, [step * 1e6] * n, [Run(0, n_times)])
        contents.start = _start(header.get("start_ts", ""))
        if present < declared:
            contents.messages.append(CUT)
        elif present > declared:
            contents.messages.append(BEYOND)
        return assemble(contents, name)


def _start(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None) if ":" in text else None
    except ValueError:
        return None
