"""From a message's data to the document inside. What is not understood stays whole."""

import codecs
import re
import struct
from dataclasses import dataclass

_RFH2, _STRING = "MQHRF2", "MQSTR"
_FIXED_BYTES = 36
_IDENTIFIERS = {"RFH ".encode(codec): codec for codec in ("latin-1", "cp500")}
_ORDERS = {b"\2\0\0\0": "<", b"\0\0\0\2": ">"}
_INHERIT = (-2, 0)

# Senders label Windows-1252 as Latin-1, whose own 0x80 to 0x9F are controls that no text has.
_ONE_BYTE = {
    **dict.fromkeys((819, 1252, 5348), "cp1252"),
    **{ccsid: f"cp{ccsid}" for ccsid in (437, 850, 858, 860)},
    923: "iso8859-15",
}
_EBCDIC = {37: "cp037", 500: "cp500", 1140: "cp1140"}
_XML = re.compile(r"\s*<")
_DECLARED = re.compile(r"""\s*<\?xml\s[^<>]{0,200}?encoding\s*=\s*["']([\w.:-]{1,64})["']""")


@dataclass(frozen=True)
class _Part:
    """Each header describes only the part that follows it."""

    start: int
    format: str
    ccsid: int


def document(data: bytes, format_name: bytes, ccsid: int) -> bytes:
    """`format_name` and `ccsid` are those of the message descriptor."""
    part = _Part(0, format_name.decode("latin-1").strip("\0 "), ccsid)
    while part.format == _RFH2:
        following = _after_header(data, part)
        if following is None:
            return data
        part = following
    return _readable(data[part.start :], part) or data


def _after_header(data: bytes, header: _Part) -> _Part | None:
    fixed = data[header.start : header.start + _FIXED_BYTES]
    # The identifier and the version tell the character set and byte order, whatever was said.
    codec, order = _IDENTIFIERS.get(fixed[:4]), _ORDERS.get(fixed[4:8])
    if not (codec and order and len(fixed) == _FIXED_BYTES):
        return None
    length, _, ccsid, format_name = struct.unpack_from(f"{order}3i8s", fixed, 8)
    at, end = header.start + _FIXED_BYTES, header.start + length
    # The folders must fill it exactly, or a wrong length would cut into the document.
    while at + 4 <= end <= len(data):
        (folder,) = struct.unpack_from(f"{order}I", data, at)
        at += 4 + folder
    if at != end:
        return None
    following = format_name.decode(codec).strip("\0 ")
    return _Part(end, following, header.ccsid if ccsid in _INHERIT else ccsid)


def _readable(body: bytes, part: _Part) -> bytes:
    """The same bytes, unless only the CCSID says how to read them. UTF-8 and UTF-16 show."""
    if codec := _EBCDIC.get(part.ccsid):
        # EBCDIC ends lines with NEL, which XML 1.0 does not take for white space.
        lines = body.decode(codec).replace("\x85", "\n")
        return _in_utf8(lines) if _XML.match(lines) else body
    codec = _ONE_BYTE.get(part.ccsid)
    # Many senders leave the queue manager's CCSID on UTF-8, which accents never are by chance.
    if not codec or part.format != _STRING or _decoded(body, "utf-8") is not None:
        return body
    text = _decoded(body, codec)
    if text is None or not _XML.match(text) or "\0" in text:  # An archive, or UTF-16.
        return body
    declared = _DECLARED.match(text)
    return body if declared and _decoded(body, declared[1]) == text else _in_utf8(text)


def _in_utf8(text: str) -> bytes:
    """MQ converts text on its way and leaves the declaration, so the CCSID outranks it."""
    if declared := _DECLARED.match(text):
        text = f"{text[: declared.start(1)]}UTF-8{text[declared.end(1) :]}"
    return text.encode()


def _decoded(body: bytes, codec: str) -> str | None:
    try:
        name = codecs.lookup(codec).name
        return body.decode(name) if name.startswith(("utf-8", "iso8859", "cp")) else None
    except (LookupError, ValueError):
        return None


def is_text(data: bytes) -> bool:
    """Whether it may be sent as a string in UTF-8, which MQ is free to convert."""
    return _decoded(data, "utf-8") is not None
