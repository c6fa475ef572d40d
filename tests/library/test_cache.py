import diskcache
import numpy as np

from fractaleeg.engine.library.cache import pack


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
