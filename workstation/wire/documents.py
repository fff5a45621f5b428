"""Streams one XML document, an online message or a report file, as pieces of bytes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.wire.frame import Frame
from workstation.wire.limits import MESSAGE_BYTES
from workstation.wire.reader import Parsed, Scope, parse
from workstation.wire.sniff import HEAD_BYTES, sniff
from workstation.wire.splitter import Cut, split


@dataclass(frozen=True)
class Piece:
    """A message, something that should have been one (`fault`), or the bytes between."""

    data: bytes
    line: int = 1
    parsed: Parsed | None = None
    scope: Scope | None = None
    fault: Problem | None = None

    def placed(self, problem: Problem) -> Problem:
        """A problem of this piece, with its line counted from the start of the document."""
        return replace(problem, line=self.line + (problem.line or 1) - 1)


class DocumentReader:
    """`pieces()`, joined, are the document. `fault` is final once they have all been taken."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        head = b""
        for chunk in chunks:
            head += chunk
            if len(head) >= HEAD_BYTES:
                break
        self._chunks = chain([head], chunks)
        self._opening = sniff(head)
        self.is_file = self._opening.is_file
        self.frame = Frame(self._opening)
        self.messages = 0
        self.unreadable = 0
        self.fault: Problem | None = None

    def pieces(self) -> Iterator[Piece]:
        for piece in self._file_pieces() if self.is_file else self._message_pieces():
            self.messages += piece.parsed is not None
            self.unreadable += piece.fault is not None
            yield piece

    def _message_pieces(self) -> Iterator[Piece]:
        data = bytearray()
        for chunk in self._chunks:
            data += chunk
            if len(data) > MESSAGE_BYTES:
                self.fault = Problem(_too_large(), line=1)
                yield Piece(bytes(data))
                yield from map(Piece, self._chunks)
                return
        if not data.strip():
            piece = Piece(bytes(data), fault=Problem(phrase("wire.empty"), line=1))
        elif not self._opening.could_be_xml:
            piece = Piece(bytes(data), fault=Problem(phrase("wire.not_xml"), line=1))
        else:
            piece = _read(bytes(data), 1, [None])
        self.fault = piece.fault
        yield piece

    def _file_pieces(self) -> Iterator[Piece]:
        line, encoding = 1, self._opening.encoding
        for cut, data in split(self._chunks):
            if cut is Cut.FRAME:
                self.frame.add(data)
                yield Piece(data, line)
            elif cut is Cut.OVERSIZED or len(data) > MESSAGE_BYTES:
                yield Piece(data, line, fault=Problem(_too_large(), line=1))
            else:
                # The file's prefixes are journalled with a message only if it needs them.
                yield _read(data, line, [Scope(encoding), Scope(encoding, self.frame.prefixes)])
            line += data.count(b"\n")
        self.fault = self._file_fault(line)

    def _file_fault(self, last_line: int) -> Problem | None:
        announced = self.frame.description.announced
        broken = self.frame.closing_problem(last_line)
        if announced is not None and announced != self.messages:
            what = phrase("wire.count_differs", announced=announced, found=self.messages)
            return Problem(what, "BizGrpDesc/BizGrpDtls/TtlNbOfMsg", last_line)
        if self.unreadable:
            return Problem(phrase("wire.some_unreadable", count=self.unreadable), line=last_line)
        return broken


def _read(data: bytes, line: int, scopes: list[Scope | None]) -> Piece:
    fault = None
    for scope in scopes:
        try:
            return Piece(data, line, parse(data, scope), scope)
        except Refused as refusal:
            fault = refusal.problems[0]
    return Piece(data, line, fault=fault)


def _too_large() -> Phrase:
    return phrase("wire.too_large", megabytes=MESSAGE_BYTES // 2**20)
