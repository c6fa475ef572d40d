import pytest

from fractaleeg.engine.recordings.readers import read


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """Opens bytes as a recording."""
    path = tmp_path_factory.mktemp("recordings") / "night.edf"

    def opened(content):
        path.write_bytes(content)
        return read(path)

    return opened
