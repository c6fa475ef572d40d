"""The settings that say which signal the features are computed from."""

from dataclasses import dataclass
from typing import Any

from ..settings import Settings, setting

NONE, MARKED, AUTO = "none", "marked", "auto"
RECORDED, AVERAGE, BIPOLAR = "recorded", "average", "bipolar"


def clean_setting(default: str) -> Any:
    text = (
        "What is left out. none: each window with a flat, clipped or missing channel. marked: "
        "those moments alone, and marked artefacts. auto: also muscle, blinks, pops, mains and bad "
        "channels"
    )
    return setting(default, text, choices=[NONE, MARKED, AUTO])


def montage_setting(default: str) -> Any:
    text = "The channels as recorded, against their average, or as bipolar derivations"
    return setting(default, text, choices=[RECORDED, AVERAGE, BIPOLAR])


@dataclass(frozen=True, kw_only=True)
class SignalSettings(Settings):
    clean: str = clean_setting(NONE)
    montage: str = montage_setting(RECORDED)

    @classmethod
    def recommended(cls) -> dict[str, Any]:
        return {"clean": AUTO}

    @property
    def signal(self) -> dict[str, Any]:
        """The settings that give a method the same signal."""
        return {"clean": self.clean, "montage": self.montage}

    @property
    def masks(self) -> bool:
        """Whether windows may hold NaN in the place of masked samples."""
        return self.clean != NONE
