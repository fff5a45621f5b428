"""Takes the XML out of the `35=n` entries of a gateway's FIX log: tag 20001, as long as 20002."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

from workstation.phrases import Phrase, phrase
from workstation.problems import Refused
from workstation.wire.limits import MESSAGE_BYTES
from workstation.wire.reader import parse
from workstation.wire.window import Window

_SEPARATORS = (b"\x01", b"|", b"^A")
_TYPE_N = re.compile(rb"35=n(?:(\x01|\||\^A)|(?=\r?\n|\Z))")
_BEGIN = re.compile(rb"8=FIXT?\.\d")
_WHOLE = re.compile(rb"</(?:[\w.-]+:)?(?:PayloadBVMF|Document)\s*>\s*\Z")
_HEADER_BYTES = 8192
_GAP_BYTES = 2**18
_ENDS_TRIED = 8


@dataclass(frozen=True)
class Stretch:
    """An entry's XML, or what the log holds between one and the next."""

    data: bytes
    is_entry: bool = False
    repair: Phrase | None = None
    fault: Phrase | None = None
    """What to say if it cannot be read, rather than the XML parser's words."""


class _Syntax:
    """The patterns for one separator."""

    def __init__(self, separator: bytes) -> None:
        sep = re.escape(separator)
        follows = rb"%b(?:\d+=|\d*\r?\n|\d*\Z)" % sep
        self.value = re.compile(rb"%b20001=" % sep)
        self.length = re.compile(rb"%b20002=(\d{1,12})%b" % (sep, sep))
        self.header_end = re.compile(rb"%b10=\d{3}|\r?\n|8=FIX" % sep)
        self.after_value = re.compile(rb"%b|\r?\n|\Z" % follows)
        self.xml_end = re.compile(rb"</[\w:.-]+\s*>\s*(?=%b)" % follows)
        self.checksum = re.compile(rb"%b10=\d{3}(?:%b)?[ )\]]*(?:\r?\n|\Z|8=FIX)" % (sep, sep))


_syntax = cache(_Syntax)


def split_log(chunks: Iterator[bytes]) -> Iterator[Stretch]:
    """Stretches that, joined, are the log."""
    window = Window(chunks)
    while data := window.data:
        marker = next(_markers(data, 0, _GAP_BYTES + _HEADER_BYTES), None)
        if marker is None or marker.start() > _GAP_BYTES + len(b"^A"):
            yield Stretch(window.take(_GAP_BYTES))
            continue
        start, after = marker.start(), marker.end() - len(marker[1] or b"")
        syntax = _syntax(bytes(marker[1] or b"\x01"))
        stop = syntax.header_end.search(data, after, after + _HEADER_BYTES)
        header_end = stop.start() if stop else min(len(data), after + _HEADER_BYTES)
        value = syntax.value.search(data, after, header_end)
        if value is None:
            yield Stretch(window.take(start))
            yield Stretch(window.take(header_end - start), True, fault=phrase("opening.no_xml"))
            continue
        stated = syntax.length.search(data, after, value.end())
        length = int(stated[1]) if stated else None
        yield Stretch(window.take(value.end()))
        yield _entry(window, length, syntax)


def _markers(data: bytearray, start: int, end: int) -> Iterator[re.Match[bytes]]:
    for found in _TYPE_N.finditer(data, start, end):
        at = found.start()
        if at == 0 or data.endswith((*_SEPARATORS, b"\n", b" "), 0, at):
            yield found


def _entry(window: Window, length: int | None, syntax: _Syntax) -> Stretch:
    data = window.data
    fits = length is not None and length <= len(data) and syntax.after_value.match(data, length)
    stated = length if fits else None
    alone = stated is not None and next(_markers(data, 0, stated), None) is None
    separated = stated is not None and alone and data.startswith(_SEPARATORS, stated)
    if stated and separated and _WHOLE.search(data, max(0, stated - 256), stated):
        return Stretch(window.take(stated), True)

    # The XML may quote separators, checksums and whole entries, so only reading it proves an end.
    later = [each.start() for each in islice(_markers(data, 0, MESSAGE_BYTES), _ENDS_TRIED)]
    limit = later[-1] if len(later) == _ENDS_TRIED else len(data)
    ends = [each.end() for each in islice(syntax.xml_end.finditer(data, 0, limit), _ENDS_TRIED)]
    end = next((n for n in filter(None, [stated, *ends]) if _reads(data[:n])), None)
    fault = None
    if end is None:
        end, closed = _broken_end(data, ends, later, syntax)
        if stated is not None and separated:
            end, closed = stated, True
        fault = None if closed else phrase("opening.entry_cut")
    if length is None and (trailing := syntax.length.match(data, end)):
        length = int(trailing[1])
    repair = None
    if end != length:
        repair = phrase("opening.no_length" if length is None else "opening.wrong_length")
    return Stretch(window.take(end), True, repair, fault)


def _broken_end(
    data: bytearray, ends: list[int], later: list[int], syntax: _Syntax
) -> tuple[int, bool]:
    """Where XML that cannot be read stops, and whether its entry was written to the end."""
    stop = later[0] if later else len(data)
    if begin := _BEGIN.search(data, 0, stop):
        stop = begin.start()
    checksum = syntax.checksum.search(data, 0, stop)
    closed = [n for n in (*ends[:1], checksum and checksum.start()) if n is not None and n <= stop]
    if closed:
        return min(closed), True
    if stop < len(data) and (line_end := data.rfind(b"\n", 0, stop)) >= 0:
        stop = line_end  # The next entry's timestamp is not part of this one.
    return stop, False


def _reads(data: bytearray) -> bool:
    try:
        parse(bytes(data))
    except Refused:
        return False
    return True
