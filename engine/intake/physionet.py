"""The data sets that can be downloaded from PhysioNet, and how their files are laid out."""

import os
import re
from dataclasses import dataclass
from urllib.parse import quote

from ..errors import SettingError
from ..wording import listing

ADDRESS = "https://physionet.org/files"
ADDRESS_VARIABLE = "FRACTALEEG_PHYSIONET"
CHECKSUMS = "SHA256SUMS.txt"

_ODC_BY = "Open Data Commons Attribution License v1.0"
_PHYSIONET = "Goldberger et al. (2000), Circulation 101(23):e215"
_CHECKSUM_LINE = re.compile(r"([0-9a-fA-F]{64})\s+\*?(?:\./)?(.+)")


@dataclass(frozen=True)
class Dataset:
    title: str
    licence: str
    citation: str
    example: str  # a subject
    project: str  # PhysioNet's name for it, and the version
    layout: str  # matches the paths of recordings and labels; its group is the subject

    @property
    def page(self) -> str:
        return f"https://physionet.org/content/{self.project}/"

    def url(self, path: str) -> str:
        base = os.environ.get(ADDRESS_VARIABLE) or ADDRESS
        return f"{base.rstrip('/')}/{self.project}/{quote(path)}"

    def subjects_in(self, checksums: str) -> dict[str, dict[str, str]]:
        """For each subject in the text of a checksum list, its paths and their SHA-256."""
        subjects: dict[str, dict[str, str]] = {}
        for line in checksums.splitlines():
            entry = _CHECKSUM_LINE.fullmatch(line.strip())
            if entry and (match := re.fullmatch(self.layout, entry[2], re.ASCII)):
                subjects.setdefault(match[1], {})[entry[2]] = entry[1].lower()
        return dict(sorted(subjects.items()))


DATASETS = {
    "chbmit": Dataset(
        title="CHB-MIT Scalp EEG Database",
        licence=_ODC_BY,
        citation=f"Guttag (2010), doi:10.13026/C2K01R; Shoeb (2009), MIT thesis; {_PHYSIONET}",
        example="chb01",
        project="chbmit/1.0.0",
        layout=r"(chb\d\d)/chb[\w+-]+\.(?:edf|edf\.seizures|txt)",
    ),
    "siena": Dataset(
        title="Siena Scalp EEG Database",
        licence="Creative Commons Attribution 4.0 International",
        citation="Detti (2020), doi:10.13026/5d4a-j060; "
        f"Detti et al. (2020), Processes 8(7):846; {_PHYSIONET}",
        example="PN00",
        project="siena-scalp-eeg/1.0.0",
        layout=r"(PN\d\d)/(?:PN|Seizures)[\w.-]+\.(?:edf|txt)",
    ),
    "sleep-edf": Dataset(
        title="Sleep-EDF Database Expanded",
        licence=_ODC_BY,
        citation=f"Kemp et al. (2000), IEEE Trans Biomed Eng 47(9):1185; {_PHYSIONET}",
        example="SC400",
        project="sleep-edfx/1.0.0",
        # The subject is followed by the night, the recorder and the scorer.
        layout=r"sleep-(?:cassette|telemetry)/((?:SC4|ST7)\d\d)\w+-(?:PSG|Hypnogram)\.edf",
    ),
}


def dataset_named(name: str) -> Dataset:
    if name.lower() not in DATASETS:
        raise SettingError(
            f"There is no data set {name!r} to download. Choose {listing(DATASETS, joiner='or')}."
        )
    return DATASETS[name.lower()]
