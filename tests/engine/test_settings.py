import pytest

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.features.registry import METHODS
from fractaleeg.engine.settings import as_text
from fractaleeg.engine.studies.compare.study import Compare
from fractaleeg.engine.studies.registry import STUDIES
from fractaleeg.engine.wording import elapsed, parse_elapsed


@pytest.mark.parametrize("kind", [*METHODS.values(), *STUDIES.values()])
def test_settings_survive_being_typed(kind):
    usual = kind.from_values({})
    assert kind.from_values({k: as_text(v) for k, v in usual.values().items()}) == usual


def test_a_study_takes_its_methods_settings_as_text_or_as_values():
    typed = Compare.from_values({"window": "5", "states": "a, b", "octaves": "3,5"})
    assert typed == Compare.from_values({"window": 5, "states": ["a", "b"], "octaves": (3, 5)})
    assert [method.window for method in typed.methods()] == [5, 5]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"windw": "5"}, "no setting 'windw'.*window"),
        ({"window": "nan"}, "window cannot be 'nan'"),
        ({"window": "-1"}, "from 0.1 to 3,600 s"),
        ({"band": "85,10"}, "lower number first"),
        ({"octaves": "1.5,4"}, "whole number"),
        ({"states": "ictal"}, "2 values"),
        ({"states": "ictal,Ictal"}, "two different"),
        ({"weights": "n_j"}, "count or uniform"),
        ({"method": "band_power", "wavelet": "db2"}, "no setting 'wavelet'"),
    ],
)
def test_a_bad_setting_is_named_with_what_would_do(values, words):
    with pytest.raises(SettingError, match=words):
        Compare.from_values(values)


def test_times_read_as_they_are_shown():
    assert [parse_elapsed(text) for text in ("754.5", "12:34.5", " 0:12:34.5")] == [754.5] * 3
    assert elapsed(3599.99) == "1:00:00"
    for text in ("", "1:75", "-3", "1,5", "1e3"):
        with pytest.raises(InputError):
            parse_elapsed(text)
