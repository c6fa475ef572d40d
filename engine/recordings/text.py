"""Text from bytes, whichever way an editor or a spreadsheet saved it."""

import codecs

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = [chr(code) for code in (*range(9), *range(14, 26), *range(27, 32))]
_SAMPLE = 4096
_ASSUMED = (
    "The text is not UTF-8, so it was read as Western European (Windows-1252). "
    "If letters look wrong, save it as UTF-8."
)


def decode(data: bytes) -> tuple[str, str]:
    """The text, and a sentence if a legacy code page had to be assumed.

    Raises UnicodeError for binary data.
    """
    return _decode(data, final=True)


def decode_head(data: bytes) -> str:
    """Like `decode`, for a file's first bytes, which may end within a character."""
    return _decode(data, final=False)[0]


def _decode(data: bytes, *, final: bool) -> tuple[str, str]:
    encoding = _marked(data) or _unmarked_utf16(data)
    note = ""
    try:
        text = codecs.getincrementaldecoder(encoding or "utf-8")().decode(data, final)
    except UnicodeError:
        if encoding not in (None, "utf-8"):
            raise
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        note = _ASSUMED
    # Joined files have marks in their middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if any(code in text for code in _CONTROL):  # several times as fast as a pattern
        raise UnicodeError("The data are binary, not text.")
    return text, note


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and Latin letters have a zero in one of their two bytes, always the same one."""
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            # Small 16-bit samples look the same, but they hold control codes, which are refused.
            return encoding
    return None
