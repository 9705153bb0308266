"""Text as people and their editors save it."""

import codecs
import re
from pathlib import Path

from workbench.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class GuessedEncoding(UserWarning):
    """Letters were read from a file that does not say how they are encoded."""


def is_legacy(path: str | Path) -> bool:
    """Whether `read_text` has to guess a file's code page."""
    content = Path(path).read_bytes()
    return _decode(content) != _decode(content, "ascii")


def read_text(path: str | Path) -> str:
    """A file's text, with plain newlines and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is read as Windows-1252, which gets
    digits and unaccented letters right in every legacy code page.
    """
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    try:
        text = _decode(content)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not text, or is cut off inside a character") from error
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decode(content: bytes, legacy: str = "cp1252") -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    even, odd = content[0::2].count(0), content[1::2].count(0)
    if max(even, odd) > 0.4 * len(content):
        return content.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode(legacy, errors="replace")


def printable(text: str) -> str:
    r"""Text with ? for each control character, and for each byte of a name that is not Unicode.

    >>> printable("séisme\n\udcff.sac")
    'séisme??.sac'
    """
    return re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)
