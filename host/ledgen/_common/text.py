"""Text encodings: that of a user's file, and that of their terminal."""

import codecs
import re
import sys

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LATIN_CHARACTER = rb"[\t\n\r\x20-\xff]"
_SPELLINGS = {
    "≥": ">=",
    "≤": "<=",
    "µ": "u",
    "Ω": "ohm",
    "²": "2",
    "°": "deg",
    "±": "+/-",
    "×": "x",
    "–": "-",
    "−": "-",
    "…": "...",
    "∞": "inf",
}
SPELL_OUT = "ledgen.spell_out"
"""An error handler for any encoding, which writes our signs in ASCII and others as "?"."""


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(sign, "?") for sign in signs), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def printable(text: str, encoding: str | None = None) -> str:
    """Spell out what the encoding lacks. By default it is stdout's, a code page on Windows."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)


def guess_encoding(head: bytes) -> str:
    """The encoding of a text file that starts with `head`, which may end inside a character.

    It is only a guess, so decode with `errors="replace"`.
    """
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if re.match(_LATIN_CHARACTER + rb"\0", head):
        return "utf-16-le"
    if re.match(rb"\0" + _LATIN_CHARACTER, head):
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Keywords and numbers are ASCII, so the wrong code page garbles only names and comments.
        return "cp1252"
    return "utf-8"
