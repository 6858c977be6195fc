"""The text of a file, in whatever encoding it was saved."""

import codecs
from typing import NamedTuple

# UTF-32's marks come first, as the little-endian one starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Text(NamedTuple):
    """A file's decoded text."""

    content: str
    # The file is not Unicode and names no code page, so letters beyond ASCII may be wrong.
    is_guess: bool = False


def decode_text(data: bytes, encoding: str | None = None) -> Text:
    """Decodes a file, and normalises its line ends. Raises ValueError if it is not text.

    A byte-order mark outranks `encoding`. With neither, the encoding is detected.
    """
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    try:
        content, is_guess = data.decode(known or "utf-8"), False
    except LookupError:
        raise ValueError(f'"{encoding}" is no encoding; try cp1250, cp1252 or gbk') from None
    except UnicodeDecodeError as error:
        if known or data.startswith(codecs.BOM_UTF8):
            line = data.count(b"\n", 0, error.start) + 1
            raise ValueError(f"line {line} is not {error.encoding} text") from None
        content, is_guess = _guess(data), True
    # Joined files have a mark at each join, and DOS ended a file with Ctrl-Z.
    content = content.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in content:
        raise ValueError("this is not a text file")
    return Text(content.replace("\r\n", "\n").replace("\r", "\n"), is_guess)


def _guess(data: bytes) -> str:
    """Decodes as UTF-8 if only a few bytes are stray, and otherwise as Windows-1252."""
    as_utf8 = data.decode(errors="replace")
    damaged, beyond_ascii = as_utf8.count("\ufffd"), sum(not c.isascii() for c in as_utf8)
    return as_utf8 if 2 * damaged <= beyond_ascii else data.decode("cp1252", errors="replace")


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:200]
    if start[1::2].count(0) > len(start) // 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) // 4 else None
