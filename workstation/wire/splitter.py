"""Cuts a report file into its messages by bytes, so each is kept exactly and fails alone."""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto

from workstation.wire.limits import MESSAGE_BYTES

_TOKEN = re.compile(
    rb"<(?:(/?)(?:[\w.-]{1,64}:)?(AppHdr|Document|BizGrp)(?=[\s/>])"
    rb"""(?:[^<>"']|"[^<"]*"|'[^<']*')*+>"""
    rb"|(!--|!\[CDATA\[|\?))"
)
_CLOSERS = {b"!--": b"-->", b"![CDATA[": b"]]>", b"?": b"?>"}


class Cut(Enum):
    FRAME = auto()
    """What stands around the messages."""
    MESSAGE = auto()
    """A header and its document, whole or broken."""
    OVERSIZED = auto()
    """The first part of something that outgrew the limit on a message."""


def split(chunks: Iterable[bytes]) -> Iterator[tuple[Cut, bytes]]:
    """Pieces that, joined, are the input."""
    splitter = _Splitter()
    for chunk in chunks:
        yield from splitter.feed(chunk)
    yield from splitter.finish()


class _Splitter:
    def __init__(self) -> None:
        self._buffer = b""
        self._start = 0
        self._scanned = 0
        self._in_group = False
        self._in_message = False
        self._depth = 0

    def feed(self, chunk: bytes) -> Iterator[tuple[Cut, bytes]]:
        self._buffer = self._buffer[self._start :] + chunk
        self._scanned -= self._start
        self._start = 0
        # No tag holds "<", so everything before the last one is made of whole tags.
        yield from self._scan(max(self._buffer.rfind(b"<"), self._scanned))
        if len(self._buffer) - self._start > MESSAGE_BYTES:
            yield from self._scan(max(self._buffer.rfind(b"<"), self._scanned), waits=False)
        if len(self._buffer) - self._start > MESSAGE_BYTES:
            yield Cut.OVERSIZED, self._buffer[self._start :]
            self._start = self._scanned = len(self._buffer)
            self._in_message = self._in_group = False

    def finish(self) -> Iterator[tuple[Cut, bytes]]:
        yield from self._scan(len(self._buffer), waits=False)
        yield from self._cut(len(self._buffer), starts_message=False)

    def _scan(self, end: int, *, waits: bool = True) -> Iterator[tuple[Cut, bytes]]:
        """Unless it `waits`, a comment that never closes spoils only the message it is in."""
        unclosed: set[bytes] = set()
        while token := _TOKEN.search(self._buffer, self._scanned, end):
            closing, name, opener = token.groups()
            if opener:
                closer = _CLOSERS[opener]
                close = -1 if opener in unclosed else self._buffer.find(closer, token.end())
                if close >= 0:
                    self._scanned = close + len(closer)
                elif waits:
                    self._scanned = token.start()
                    return
                else:
                    unclosed.add(opener)
                    self._scanned = token.end()
                continue
            self._scanned = token.end()
            if name == b"BizGrp":
                self._in_group = not closing
                if self._in_message:
                    yield from self._cut(token.start(), starts_message=False)
            elif name == b"AppHdr":
                if not closing:
                    yield from self._cut(token.start(), starts_message=True)
            elif self._in_message or (self._in_group and not closing):
                if not self._in_message:
                    yield from self._cut(token.start(), starts_message=True)
                self._depth += -1 if closing else 0 if token[0].endswith(b"/>") else 1
                if self._depth <= 0:
                    yield from self._cut(token.end(), starts_message=False)
        self._scanned = max(self._scanned, end)

    def _cut(self, at: int, *, starts_message: bool) -> Iterator[tuple[Cut, bytes]]:
        if at > self._start:
            yield Cut.MESSAGE if self._in_message else Cut.FRAME, self._buffer[self._start : at]
        self._start, self._in_message, self._depth = at, starts_message, 0
