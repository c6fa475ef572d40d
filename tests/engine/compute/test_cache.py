import diskcache
import numpy as np
from making import add_subject

import fractaleeg as fe
from fractaleeg.engine.compute.cache import pack


class Tripwire:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_a_pickle_in_the_cache_is_never_loaded(library, tmp_path):
    with diskcache.Cache(library.cache.folder) as plain:
        plain["key"] = Tripwire(tmp_path / "unpickled")
    assert library.cache.get("key") is None
    assert not (tmp_path / "unpickled").exists()


def test_a_damaged_entry_is_forgotten(library):
    values = np.arange(10_000.0)
    library.cache.put("key", pack([values]))
    assert np.array_equal(library.cache.get("key")[0], values)
    (file,) = library.cache.folder.rglob("*.val")
    file.write_bytes(file.read_bytes()[:-1] + b"?")
    assert library.cache.get("key") is None
    assert "key" not in library.cache


def test_a_limit_drops_the_oldest_and_outlives_clearing(library, run):
    for n in range(100):
        library.cache.put(str(n), pack([np.zeros(12_500)]))  # 100 kB
    assert "10.1 MB" in run("cache")[1]
    assert "its limit is 5.0 MB" in run("cache", "--limit", 0.005)[1]
    assert 3e6 < library.cache.n_bytes <= 5e6
    assert ("0" in library.cache, "99" in library.cache) == (False, True)
    assert (
        run("cache", "--clear")[1] == "The cache holds 0 kB of features, and its limit is 5.0 MB.\n"
    )
    assert "99" not in library.cache
    assert run("cache", "--limit", "lots")[0] == 2


def test_a_study_larger_than_the_limit_still_ends(library, tmp_path):
    add_subject(library, tmp_path, "s")
    settings = {"window": 5, "states": "interictal,ictal"}
    expected = fe.study("compare", **settings).to_dict()
    library.cache.set_limit("0.000001")
    assert fe.study("compare", **settings).to_dict() == expected
    assert len(library.cache) == 0
