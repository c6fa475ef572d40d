"""On real EEG, a setting that a refusal names leads to a result."""

import re

import pytest

import fractaleeg as fe

QUICK = {"compare": {"repeats": 2}, "classify": {"repeats": 2, "shuffles": 19}, "redundancy": {}}


def advice_of(result):
    said = result.get("verdict", "") + " ".join(result["messages"])
    said += " ".join(each.get("verdict", "") for each in result.get("subjects", {}).values())
    return dict(re.findall(r"\b([a-z_]+)=(\w+(?:,\w+)*)", said)), said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "study", "steps"),
    [
        ("siena/PN00", "compare", ["window", "states"]),
        ("siena-long", "compare", ["interictal_gap"]),
        ("siena-long", "classify", ["negative"]),
        ("eegmmidb/S001", "redundancy", ["epoch"]),
    ],
)
def test_following_the_advice_gives_a_result(shared, folder, study, steps):
    with fe.Library(workers=1) as library:
        library.add(shared / "data" / folder)
        settings = dict(QUICK[study])
        for name in steps:
            advice, _ = advice_of(library.study(study, **settings).to_dict())
            assert list(advice) == [name]
            settings |= advice
        result = library.study(study, **settings)
        assert len(next(iter(result.tables.values())))
        assert advice_of(result.to_dict())[0] == {}


@pytest.mark.slow
def test_no_setting_is_named_where_none_would_help(shared):
    """Each of these files starts at its seizure's onset."""
    with fe.Library(workers=1) as library:
        library.add(shared / "data/chbmit-18ch/chb20")
        advice, said = advice_of(library.study("compare", window=5).to_dict())
    assert advice == {}
    assert said.endswith("Add a recording without a seizure.")
