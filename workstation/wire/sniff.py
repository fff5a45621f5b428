"""What a document is, from its first bytes, and whether it has been written to its end."""

import codecs
import re
from dataclasses import dataclass

HEAD_BYTES = 65536

_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_START_TAG = re.compile(r"<((?:[\w.-]+:)?([\w.-]+))[^<>]*>")
_ENCODING = re.compile(r"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_FILE_TAGS = ("BizFileHdr", "Xchg", "BizGrpDesc", "BizGrp")


@dataclass(frozen=True)
class Opening:
    root: str | None
    """The first tag, with its prefix."""
    is_file: bool
    """Whether it holds many messages, as B3's report files do."""
    is_excerpt: bool
    """Whether it is a run of `BizGrp` elements with no root."""
    has_doctype: bool
    could_be_xml: bool
    encoding: str | None
    """The declared encoding, unless that is UTF-8."""


def utf16_codec(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF16_LE, b"<\0")):
        return "utf-16-le"
    if data.startswith((codecs.BOM_UTF16_BE, b"\0<")):
        return "utf-16-be"
    return None


def sniff(data: bytes) -> Opening:
    text = data[:HEAD_BYTES].decode(utf16_codec(data) or "utf-8", "replace").lstrip("\ufeff")
    at = _after_prolog(text, 0)
    first = _START_TAG.match(text, at)
    second = first and _START_TAG.match(text, _after_prolog(text, first.end()))
    names = [tag[2] for tag in (first, second) if tag]
    declared = _ENCODING.match(text)
    return Opening(
        root=first[1] if first else None,
        is_file=any(name in _FILE_TAGS for name in names),
        is_excerpt=names[:1] in (["BizGrp"], ["BizGrpDesc"]),
        has_doctype=text.startswith("<!DOCTYPE", at),
        could_be_xml=text[at : at + 1] in ("", "<"),
        encoding=declared[1] if declared and declared[1].lower() != "utf-8" else None,
    )


def as_text(data: bytes, encoding: str | None = None) -> str:
    """The bytes for reading on a screen, whatever they are."""
    try:
        text = data.decode(
            utf16_codec(data) or encoding or sniff(data).encoding or "utf-8", "replace"
        )
    except (LookupError, UnicodeError):
        text = data.decode("utf-8", "replace")
    return text.lstrip("\ufeff")


def stops_midway(head: bytes, tail: bytes) -> bool:
    """Whether these first and last bytes could be the beginning of a longer document."""
    # Some copy tools fill the whole file with zeros first, and a BOM can come in parts.
    if len(head) < 4 or not head[:4].strip(b"\0"):
        return True
    opening = sniff(head)
    if opening.root is None:
        return opening.could_be_xml and not opening.has_doctype
    ending = tail.decode(utf16_codec(head) or "utf-8", "replace")
    closing = re.compile(rf"</{re.escape(opening.root)}\s*>")
    return not any(_after_prolog(ending, m.end()) == len(ending) for m in closing.finditer(ending))


def _after_prolog(text: str, start: int) -> int:
    skipped = _PROLOG.match(text, start)
    return skipped.end() if skipped else start
