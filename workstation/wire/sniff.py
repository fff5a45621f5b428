"""What a document is, from its first bytes, and whether it has been written to its end."""

import codecs
import re
from dataclasses import dataclass

from workstation.wire.encoding import to_utf8, wide_codec

HEAD_BYTES = 65536

_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_START_TAG = re.compile(r"<((?:[\w.-]++:)?([\w.-]++))[^<>]*+>")
_ENCODING = re.compile(r"""\s*+<\?xml[^>]*encoding\s*=\s*["']([^"'<>]{1,64})""")
_FIX = re.compile(r"(?<![0-9])(?:8=FIXT?\.[0-9.]++|35=n)(?:\x01|\||\^A)[0-9]++=")
_FILE_TAGS = ("BizFileHdr", "Xchg", "BizGrpDesc", "BizGrp")


@dataclass(frozen=True)
class Opening:
    root: str | None
    """The first tag, with its prefix."""
    ending: tuple[str, ...]
    """The tags whose closing ends the document. Empty if the root closes itself."""
    is_file: bool
    """Whether it holds many messages, as B3's report files do."""
    is_excerpt: bool
    """Whether it is a run of `BizGrp` elements with no root."""
    is_log: bool
    """Whether it is a FIX log, whose lines may well start with "<"."""
    has_doctype: bool
    could_be_xml: bool
    encoding: str | None
    """The declared encoding, unless that is UTF-8."""

    @property
    def name(self) -> str:
        """The first tag, without its prefix."""
        return (self.root or "").rpartition(":")[2]


def sniff(data: bytes) -> Opening:
    # Decoded in part, so that half a character at the end is not taken for garbage.
    decoder = codecs.getincrementaldecoder(wide_codec(data) or "utf-8")("replace")
    text = decoder.decode(data[:HEAD_BYTES]).lstrip("\ufeff")
    at = _after_prolog(text, 0)
    first = _START_TAG.match(text, at)
    second = first and _START_TAG.match(text, _after_prolog(text, first.end()))
    names = [tag[2] for tag in (first, second) if tag]
    # Messages and supplements are called Document too, so that closing tag alone proves nothing.
    outer = (second, first) if names[:1] == ["Document"] else (first,)
    declared = _ENCODING.match(text)
    ending = tuple(tag[1] for tag in outer if tag and not tag[0].endswith("/>"))
    if first and first[2] == "AppHdr":
        ending = (first[1].removesuffix("AppHdr") + "Document",)
    is_xml = first and second and first[1][0].isalpha()
    return Opening(
        root=first[1] if first else None,
        ending=ending,
        is_file=any(name in _FILE_TAGS for name in names),
        is_excerpt=names[:1] in (["BizGrp"], ["BizGrpDesc"]),
        is_log=not is_xml and bool(_FIX.search(text)),
        has_doctype=text.startswith("<!DOCTYPE", at),
        could_be_xml=text[at : at + 1] in ("", "<"),
        encoding=declared[1] if declared and declared[1].lower() != "utf-8" else None,
    )


def as_text(data: bytes, encoding: str | None = None) -> str:
    """The bytes for reading on a screen, whatever they are."""
    text, _ = to_utf8(data, encoding or sniff(data).encoding)
    return text.decode().lstrip("\ufeff")


def stops_midway(head: bytes, tail: bytes) -> bool:
    """Whether these first and last bytes could be the beginning of a longer document."""
    # Some copy tools fill the whole file with zeros first, and a BOM can come in parts.
    if len(head) < 4 or not head[:4].strip(b"\0"):
        return True
    opening = sniff(head)
    if opening.is_log:
        return not tail.rstrip(b"\0").endswith((b"\n", b"\x01", b"|", b"^A"))
    if opening.root is None:
        return opening.could_be_xml and not opening.has_doctype
    if not opening.ending:
        return False
    text = tail.decode(wide_codec(head) or "utf-8", "replace")
    closings = (rf"</{re.escape(tag)}\s*>{_PROLOG.pattern}" for tag in opening.ending)
    return not re.search("".join(closings) + r"\Z", text, re.DOTALL)


def _after_prolog(text: str, start: int) -> int:
    skipped = _PROLOG.match(text, start)
    return skipped.end() if skipped else start
