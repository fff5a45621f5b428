"""The text of a file, in whichever encoding Windows or Excel saved it."""

import codecs
import re

from workstation.phrases import phrase
from workstation.sheets.cells import Unreadable

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head|body|div|style)", re.IGNORECASE)
_SIGNATURE_LENGTH = 8
_DOS_END_OF_FILE = "\x1a"


def decode(data: bytes) -> str:
    for encoding in _candidates(data):
        try:
            text = data.decode(encoding).removesuffix(_DOS_END_OF_FILE)
        except UnicodeDecodeError:
            continue
        if _MARKUP.match(text):
            raise Unreadable(phrase("sheets.markup"))
        if (control := _CONTROL.search(text)) is None:
            return text
        before = text[: control.start()]
        # Binary files have one within their first bytes; text that was damaged has it later.
        if control.start() > _SIGNATURE_LENGTH and not text.startswith("%PDF"):
            row = str(len(re.split(r"\r\n?|\n", before)))
            raise Unreadable(phrase("sheets.control", row=row, code=f"U+{ord(control[0]):04X}"))
    raise Unreadable(phrase("sheets.not_a_table"))


def _candidates(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # In UTF-16, every Latin letter has a zero byte, always on the same side.
    start = data[:2000]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return (encoding,)
    return ("utf-8", "cp1252")
