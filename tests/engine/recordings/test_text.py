import numpy as np
import pytest

from fractaleeg.engine.recordings.text import decode


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_recovered_and_only_a_code_page_is_remarked_on(encoding):
    text, assumed = decode("Début;5 µV\n".encode(encoding))
    assert (text, bool(assumed)) == ("Début;5 µV\n", encoding == "cp1252")


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<f4"])
def test_binary_samples_are_no_text(dtype):
    with pytest.raises(UnicodeError):
        decode(np.arange(100).astype(dtype).tobytes())
