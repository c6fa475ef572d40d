import numpy as np
import pytest
from making import eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.components.figures.scaling import log_log
from fractaleeg.engine.explore.scaling.parts import Looking
from fractaleeg.engine.explore.scaling.window import second_window, window_scaling
from fractaleeg.engine.features.registry import METHODS

N = 2**14


@pytest.fixture
def look(library, tmp_path):
    def look(x, name, *, fit=None, **settings):
        path = write_edf(
            tmp_path / f"{len(list(tmp_path.iterdir()))}.edf", [900 * x / np.abs(x).max()]
        )
        entry = library.add(path, path.stem).entry
        return window_scaling(
            library, entry, 0, METHODS[name](epoch=N, **settings), Looking(fit=fit)
        )

    return look


@pytest.mark.parametrize(
    ("name", "slope"),
    [
        ("eigenwavelet", 2.2),
        ("wavelet_leaders", 0.6),
        ("dfa", 1.6),
        ("mfdfa", 1.6),
        ("higuchi", -1.4),
    ],
)
def test_a_dragged_range_is_fitted_and_gives_the_slopes_of_fbm(look, name, slope):
    scaling = look(fe.simulate.fbm(0.6, n_times=N, seed=1), name, fit=(4, 7))
    diagram = scaling.reading.diagrams[0]
    assert diagram.fitted[1] == pytest.approx(7, abs=0.2)
    assert np.median(diagram.fit.slope) == pytest.approx(slope, abs=0.1)
    assert scaling.power.beta == pytest.approx(2.2, abs=0.25)
    assert not scaling.reading.warnings


def test_surrogates_tell_a_multifractal_from_fbm(look):
    walk = fe.simulate.mrw(0.7, intermittency=0.1, n_times=N, seed=1)
    assert "more multifractal than" in look(walk, "wavelet_leaders", fit=(3, 7)).reading.verdict
    plain = [fe.simulate.fbm(0.7, n_times=N, seed=seed) for seed in range(12)]
    verdicts = [look(x, "wavelet_leaders", fit=(3, 7)).reading.verdict for x in plain]
    assert sum("no evidence" in verdict for verdict in verdicts) >= 10


def test_a_rhythm_is_a_poor_fit_and_white_noise_too_rough_for_leaders(look):
    noise = np.random.default_rng(0).standard_normal(N)
    rhythm = noise + 20 * np.sin(2 * np.pi * 24 * np.arange(N) / 256)
    assert "Poor fit" in look(rhythm, "eigenwavelet", fit=(1, 6)).reading.warnings[0]
    assert "h_min = -0." in look(noise, "wavelet_leaders").reading.warnings[-1]
    assert not any(
        "h_min" in text for text in look(noise, "wavelet_leaders", gamma=1).reading.warnings
    )


def test_a_second_window_at_another_rate_is_fitted_and_drawn_at_the_same_frequencies(
    library, tmp_path
):
    entries = [
        library.add(
            write_edf(
                tmp_path / f"{label}.edf", eeg_like(1, 20, sfreq=sfreq), [label], sfreq=sfreq
            ),
            label,
        ).entry
        for label, sfreq in [("C3", 512), ("C4", 256)]
    ]
    method, looking = METHODS["wavelet_leaders"](window=16), Looking(fit=(3, 6))
    first = window_scaling(library, entries[0], 0, method, looking)
    second = second_window(library, entries[1], 0, method, looking, first)
    assert (second.channel, second.reading.band(256)) == ("C4", (6, 48))
    fits = [trace["x"][:2].tolist() for trace in log_log([first, second], 0)["data"][1::2]]
    assert fits == [[3, 6], [3, 6]]
