"""Cuts an instrument file into blocks, and tells by bytes alone which messages were seen before."""

import re
from collections.abc import Iterator
from hashlib import sha256
from itertools import chain
from typing import NamedTuple

from workstation.wire.frame import Frame
from workstation.wire.reader import Scope
from workstation.wire.sniff import Opening, sniff
from workstation.wire.splitter import Cut, split

FILES = {"BVBG.028": "bvmf.100", "BVBG.029": "bvmf.101"}
"""The family of messages that each file holds."""
DAILY_TAGS = frozenset({"RptParams", "WdrwlDays", "WrkgDays", "ClnrDays"})
"""They move with the calendar, while the instrument stays as it was."""
BLOCK_BYTES = 2**20

_PREFIX = rb"(?:[\w.-]+:)?"
_DATE = rb"\d{4}-[01]\d-[0-3]\d"
# Each starts with a literal, which `re` finds fast, and matches only a plain value of its own tag.
_ID = re.compile(rb"BizMsgIdr>[\w-]{1,35}(?=</%bBizMsgIdr>)" % _PREFIX)
_CREATED = re.compile(rb"CreDt>%bT[0-9:.]{8,15}Z(?=</%bCreDt>)" % (_DATE, _PREFIX))
_REPORT_DATE = re.compile(rb"Dt>%b(?=</%bDt>\s*</%bRptDtAndTm>)" % (_DATE, _PREFIX, _PREFIX))
_DAYS = re.compile(rb"Days>-?\d{1,9}(?=</%b(?:Wdrwl|Wrkg|Clnr)Days>)" % _PREFIX)
_FAMILY = re.compile(rb"urn:bvmf\.10[01]\.")


class FileBlock(NamedTuple):
    data: bytes
    messages: list[tuple[int, int]]
    """Where each starts and ends."""
    scope: Scope
    is_last: bool


def fingerprints(messages: list[bytes], scope: Scope) -> list[bytes]:
    """Two messages with one fingerprint read alike, but for their header and `DAILY_TAGS`."""
    salt = repr((scope.encoding, sorted(scope.prefixes.items()))).encode()
    return [sha256(salt + _steady(data)).digest()[:16] for data in messages]


def _steady(data: bytes) -> bytes:
    # In a comment or CDATA, what looks like a tag is text. One byte is found faster than two.
    if (b"!" in data and b"<!" in data) or (b"?" in data and b"<?" in data) or b"\0" in data:
        return b"=" + data
    header, _, rest = data.partition(b"Document")
    parameters, end, body = rest.partition(b"RptParams>")
    if end:
        inside, end, body = body.partition(b"RptParams>")
        parameters += b"\1" + _REPORT_DATE.sub(b"\0", inside, 1)
    header = _CREATED.sub(b"\0", _ID.sub(b"\0", header, 1), 1)
    return b"~%b\1%b%b%b" % (header, parameters, end, _DAYS.sub(b"\0", body))


class MasterFile:
    """`blocks()`, joined, are the document."""

    def __init__(self, opening: Opening, chunks: Iterator[bytes]) -> None:
        self._encoding = opening.encoding
        self._chunks = chunks
        self.frame = Frame(opening)

    def blocks(self) -> Iterator[FileBlock]:
        held, messages = bytearray(), list[tuple[int, int]]()
        scope = Scope(self._encoding)
        for cut, data in split(self._chunks):
            rescoped = cut is not Cut.FRAME and scope.prefixes != self.frame.prefixes
            if len(held) >= BLOCK_BYTES or (rescoped and messages):
                yield FileBlock(bytes(held), messages, scope, is_last=False)
                held, messages = bytearray(), []
            if rescoped:
                scope = Scope(self._encoding, self.frame.prefixes)
            if cut is Cut.FRAME:
                self.frame.add(data)
            else:
                messages.append((len(held), len(held) + len(data)))
            held += data
        yield FileBlock(bytes(held), messages, scope, is_last=True)


def as_master(chunks: Iterator[bytes]) -> tuple[MasterFile | None, Iterator[bytes]]:
    """The document as an instrument file, or else its bytes again.

    A small excerpt, whose header does not claim a whole file, is left to the ordinary reader.
    """
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) > BLOCK_BYTES:
            break
    chunks, opening = chain([head], chunks), sniff(head)
    if not opening.is_file:
        return None, chunks
    frame, first = Frame(opening), b""
    for cut, data in split([head]):
        if cut is not Cut.FRAME:
            first = data
            break
        frame.add(data)
    named = frame.description.type
    fits = named.upper()[:8] in FILES if named else _FAMILY.search(first)
    if fits and (len(head) > BLOCK_BYTES or frame.description.claims_to_be_whole):
        return MasterFile(opening, chunks), chunks
    return None, chunks
