import numpy as np
import pytest

from fractaleeg.engine.errors import InputError
from fractaleeg.engine.studies.classify.study import Classify


def test_the_classifiers_band_pass_keeps_what_is_inside_it_and_is_off_by_default():
    t = np.arange(2560) / 256
    x = (10 * np.sin(2 * np.pi * 10 * t) + 40 * np.sin(2 * np.pi * 90 * t))[None, None]
    sizes = []
    for settings in ({}, {"band": "0.5,40"}):
        (method,) = Classify.from_values(settings).methods()
        sizes.append(np.exp(method.compute(x, 256)[0, list(method.features).index("sd")]))
    assert sizes == pytest.approx([np.hypot(10, 40) / 2**0.5, 10 / 2**0.5], rel=0.05)
    with pytest.raises(InputError, match="must end below 32 Hz"):
        method.check(1, 64, None)
