"""Bytes to text. A wrong declaration is named, and does not cost the message."""

import codecs
import re
from functools import lru_cache

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem

_WIDE = {
    "utf-32-le": re.compile(rb"\xff\xfe\0\0|[\s<]\0\0\0"),
    "utf-32-be": re.compile(rb"\0\0\xfe\xff|\0\0\0[\s<]"),
    "utf-16-le": re.compile(rb"\xff\xfe|[\s<]\0"),
    "utf-16-be": re.compile(rb"\xfe\xff|\0[\s<]"),
}
# Python also has codecs, such as "idna" and "unicode_escape", that are no way to save a file.
_NARROW = re.compile(r"utf-8|ascii|iso8859-\d+|cp125\d|cp437|cp850|mac-roman")
_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)*+(?:\s*+<\?xml\s[^<>]*\?>)?")
_LATE_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)*+\s++<\?xml\s")


def wide_codec(data: bytes) -> str | None:
    """UTF-16 or UTF-32, which the first bytes tell whatever is declared."""
    return next((codec for codec, start in _WIDE.items() if start.match(data)), None)


def without_declaration(data: bytes) -> bytes:
    """Drops the BOM, the declaration and blank space before it. Every line keeps its number."""
    found = _DECLARATION.match(data)
    if not found or not found.end():
        return data
    return b"\n" * found[0].count(b"\n") + data[found.end() :]


def encoding_repairs(data: bytes, flaw: Problem | None = None) -> list[Phrase]:
    """What reading a document that starts with these bytes has to put right."""
    repairs = []
    if codec := wide_codec(data):
        repairs.append(phrase("opening.wide", codec=codec[:6].upper()))
        data = data[:4096].decode(codec, "replace").encode()
    elif data.startswith(codecs.BOM_UTF8):
        repairs.append(phrase("opening.bom"))
    if _LATE_DECLARATION.match(data):
        repairs.append(phrase("opening.blank_start"))
    if flaw and (read_as := flaw.what.values.get("read_as")):
        repairs.append(phrase("opening.guessed_encoding", read_as=read_as))
    elif flaw:
        repairs.append(phrase("opening.declaration_ignored"))
    return repairs


def declaration_problem(declared: str | None) -> Problem | None:
    """For bytes that are not UTF-16 or UTF-32."""
    if declared is None or _narrow_codec(declared):
        return None
    return Problem(phrase("wire.encoding_unusable", declared=declared), line=1)


def to_utf8(data: bytes, declared: str | None) -> tuple[bytes, Problem | None]:
    """The text in UTF-8, and why that is a guess if the bytes belie `declared`."""
    if codec := wide_codec(data):
        return data.decode(codec, "replace").encode(), None
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii():
        return data, None
    codec = _narrow_codec(declared or "utf-8")
    try:
        data.decode()
    except UnicodeDecodeError:
        pass
    else:
        if codec == "utf-8":
            return data, None
        # Accented text in a one-byte encoding is all but never valid UTF-8 by chance.
        at = next(place for place, byte in enumerate(data) if byte > 0x7F)
        return data, _belied(data, at, declared, "UTF-8")
    try:
        return data.decode(codec or "ascii").encode(), None
    except UnicodeDecodeError as error:
        guess = data.decode("cp1252", "replace").encode()
        return guess, _belied(data, error.start, declared, "Latin-1 (Windows-1252)")


@lru_cache(maxsize=32)
def _narrow_codec(declared: str) -> str | None:
    try:
        name = codecs.lookup(declared).name
    except (LookupError, ValueError):
        return None
    return name if _NARROW.fullmatch(name) else None


def _belied(data: bytes, at: int, declared: str | None, read_as: str) -> Problem:
    what = phrase("wire.encoding_differs", declared=declared or "UTF-8", read_as=read_as)
    return Problem(what, line=data.count(b"\n", 0, at) + 1)


def as_declared(text: str, declared: str | None) -> bytes:
    """The text in the declared encoding, or in UTF-8 if that cannot hold it."""
    codec = "utf-16" if (declared or "").lower() == "utf-16" else _narrow_codec(declared or "utf-8")
    try:
        return text.encode(codec or "utf-8")
    except UnicodeEncodeError:
        return text.encode()
