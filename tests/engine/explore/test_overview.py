import numpy as np
import pytest
from making import SFREQ, eeg_like, write_edf

from fractaleeg.engine.compute.foreground import compute
from fractaleeg.engine.compute.jobs import plan_for
from fractaleeg.engine.compute.plans import load_table
from fractaleeg.engine.explore import overview
from fractaleeg.engine.features.methods.line_length import LineLength
from fractaleeg.engine.features.methods.spectrogram import Spectrogram


def table_of(library, path, method):
    plan = plan_for(library, library.add(path, "s").entry.subject_id, method)
    compute(library.cache, [plan])
    return load_table(library.cache, plan)[0]


def test_a_rhythm_shows_on_its_side_at_its_time_and_frequency(library, tmp_path):
    x = eeg_like(2, 40) / 10
    x[1, 20 * SFREQ : 30 * SFREQ] += 50 * np.sin(2 * np.pi * 12 * np.arange(10 * SFREQ) / SFREQ)
    table = table_of(library, write_edf(tmp_path / "a.edf", x, ["C3", "C4"]), Spectrogram(window=2))
    sides = overview.side_spectrograms(table, ["C3", "C4"], 40)
    loud = np.argwhere(sides["Right"].values > np.log10(50**2 / 4))
    assert [(sides["Right"].rows[row], 2 * column) for row, column in loud] == [
        ("12 Hz", t) for t in range(20, 30, 2)
    ]
    assert sides["Left"].values.max() < 2


def test_a_long_trend_is_pooled_and_keeps_its_holes(library, tmp_path, monkeypatch):
    monkeypatch.setattr(overview, "MOST_COLUMNS", 10)
    x = 50 * np.sin(2 * np.pi * 4 * np.arange(40 * SFREQ) / SFREQ)[None]
    x[0, 8 * SFREQ : 12 * SFREQ] = 0
    table = table_of(library, write_edf(tmp_path / "a.edf", x), LineLength(window=1))
    strip = overview.feature_strip(table, "line_length", 40)
    assert strip.step_s == 4
    # A sine travels four amplitudes in each cycle.
    assert strip.values[0] == pytest.approx([800, 800, np.nan, *[800] * 7], rel=0.01, nan_ok=True)
