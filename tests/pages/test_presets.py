import pytest

from fractaleeg.pages.common.page import Address
from fractaleeg.pages.common.study_view import VIEWS
from fractaleeg.pages.shell import PAGES


@pytest.mark.parametrize(
    ("path", "search", "study", "preset"),
    [
        ("/compare", "subject=a", "contrast", "recommended"),
        ("/compare", "clean=none", "contrast", "recommended"),
        ("/compare", "groups=a,b&window=4", "contrast", "recommended"),
        ("/compare", "states=a,b", "compare", "paper"),
        ("/compare", "roc=held_out", "compare", "paper"),
        ("/compare", "preset=paper", "compare", "paper"),
        ("/states", "", "states", "recommended"),
        ("/states", "epoch=512", "states", "paper"),
        ("/seizures", "feature=c1", "clusters", "recommended"),
        ("/seizures", "montage=recorded", "clusters", "paper"),
        ("/longterm", "", "longterm", "paper"),
    ],
)
def test_only_an_address_with_a_released_setting_opens_as_published(path, search, study, preset):
    found = VIEWS[PAGES[path].path].study(Address.parse({"path": path, "search": search}))
    assert (found.name, found.preset) == (study, preset)
