"""Streams online messages, a report file or a log, as pieces of bytes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.wire.encoding import encoding_repairs, without_declaration
from workstation.wire.fix_log import split_log
from workstation.wire.fragments import UNDECLARED
from workstation.wire.frame import Frame
from workstation.wire.limits import MESSAGE_BYTES
from workstation.wire.reader import Parsed, Scope, parse, parse_plain
from workstation.wire.runs import split_run
from workstation.wire.sniff import HEAD_BYTES, sniff
from workstation.wire.splitter import Cut, split
from workstation.wire.text_log import holds_messages, split_text
from workstation.wire.window import Window

_REPAIRS_LISTED = 50
_RUN_TAGS = ("PayloadBVMF", "AppHdr", "Document")
_PLAIN_OPENING = re.compile(
    rb"""(?:<\?xml version=["']1\.0["'](?i: encoding=["']utf-8["'])?(?: standalone=["']\w+["'])?"""
    rb""" ?\?>)?\s*<PayloadBVMF[^<>]*>\s*<(?:\w+:)?AppHdr[\s>]"""
)


@dataclass(frozen=True)
class Piece:
    """A message, something that should have been one (`fault`), or the bytes between."""

    data: bytes
    line: int = 1
    parsed: Parsed | None = None
    scope: Scope | None = None
    fault: Problem | None = None
    repairs: tuple[Phrase, ...] = ()
    """What it took to find its bytes, which those bytes cannot tell again. `parsed` has it too."""

    def placed(self, problem: Problem) -> Problem:
        """A problem of this piece, with its line counted from the start of the document."""
        return replace(problem, line=self.line + (problem.line or 1) - 1)


class DocumentReader:
    """`pieces()`, joined, are the document. `fault` and `repairs` are final after the last."""

    def __init__(self, chunks: Iterator[bytes], *, within_text: bool = True) -> None:
        """Without `within_text`, XML that stands after other text is unreadable."""
        head = b""
        for chunk in chunks:
            head += chunk
            if len(head) >= HEAD_BYTES:
                break
        self._chunks = chain([head], chunks)
        self._opening = sniff(head)
        self.is_file = self._opening.is_file
        is_text = within_text and not self._opening.could_be_xml
        self.is_log = self._opening.is_log or (is_text and holds_messages(head))
        self.frame = Frame(self._opening)
        self.messages = 0
        self.unreadable = 0
        self.fault: Problem | None = None
        self.repairs = encoding_repairs(head) if self.is_file else []
        """Those of the document and of its messages, each said once."""

    def pieces(self) -> Iterator[Piece]:
        first_fault, line = None, 1
        for piece in self._cut():
            self.messages += piece.parsed is not None
            self.unreadable += piece.fault is not None
            self._note(*(piece.parsed.repairs if piece.parsed else ()))
            if piece.fault:
                first_fault, line = first_fault or piece.placed(piece.fault), piece.line
            yield piece
        if self.is_file:
            self._note(*encoding_repairs(b"", self.frame.flaw))
        elif self.unreadable > 1:
            self.fault = Problem(phrase("wire.some_unreadable", count=self.unreadable), line=line)
        else:
            self.fault = self.fault or first_fault

    def _cut(self) -> Iterator[Piece]:
        if self.is_log:
            return self._log_pieces()
        return self._file_pieces() if self.is_file else self._message_pieces()

    def _note(self, *repairs: Phrase) -> None:
        for repair in repairs:
            if repair not in self.repairs and len(self.repairs) < _REPAIRS_LISTED:
                self.repairs.append(repair)

    def _message_pieces(self) -> Iterator[Piece]:
        opening = self._opening
        if opening.name in _RUN_TAGS and not opening.has_doctype:
            parts = split_run(self._chunks)
        else:
            window = Window(self._chunks)
            parts = chain([window.take(len(window.data))], window.rest())
        line = 1
        for data in parts:
            if len(data) > MESSAGE_BYTES:
                self.fault = Problem(_too_large(), line=line)
                yield from map(Piece, chain([data], parts))
                return
            if self.messages + self.unreadable:
                self._note(phrase("opening.run"))
            yield _online(data, line)
            line += data.count(b"\n")

    def _log_pieces(self) -> Iterator[Piece]:
        is_fix = self._opening.is_log
        self._note(phrase("opening.log" if is_fix else "opening.in_text"))
        line = 1
        for stretch in (split_log if is_fix else split_text)(self._chunks):
            piece = _online(stretch.data, line) if stretch.is_entry else Piece(stretch.data, line)
            if piece.fault and stretch.fault:
                piece = replace(piece, fault=Problem(stretch.fault, line=1))
            elif piece.parsed and stretch.repair:
                parsed = replace(piece.parsed, repairs=(stretch.repair, *piece.parsed.repairs))
                piece = replace(piece, parsed=parsed, repairs=(stretch.repair,))
            yield piece
            line += stretch.data.count(b"\n")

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


def plain_message(data: bytes) -> Parsed | None:
    """The message, if these bytes are one whole envelope that needs no repair.

    A short cut for what a link brings all day. `DocumentReader` gives the same for these.
    """
    opening = _PLAIN_OPENING.match(data)
    if not opening or len(data) > MESSAGE_BYTES or data.count(b"PayloadBVMF") != 2:
        return None
    try:
        parsed = parse_plain(without_declaration(data))
    except Refused:
        return None
    return None if parsed.repairs or parsed.flaw else parsed


def _online(data: bytes, line: int) -> Piece:
    if not data.strip():
        return Piece(data, line, fault=Problem(phrase("wire.empty"), line=1))
    if len(data) > MESSAGE_BYTES:
        return Piece(data, line, fault=Problem(_too_large(), line=1))
    piece = _read(data, line, [None])
    if piece.fault and not sniff(data).could_be_xml:
        return Piece(data, line, fault=Problem(phrase("wire.not_xml"), line=1))
    return piece


def _read(data: bytes, line: int, scopes: list[Scope | None]) -> Piece:
    """Under the first scope that declares its prefixes, or else the last."""
    piece = Piece(data, line)
    for scope in scopes:
        try:
            parsed = parse(data, scope)
        except Refused as refusal:
            piece = Piece(data, line, fault=refusal.problems[0])
            continue
        piece = Piece(data, line, parsed, scope)
        if all(repair.key != UNDECLARED for repair in parsed.repairs):
            break
    return piece


def _too_large() -> Phrase:
    return phrase("wire.too_large", megabytes=MESSAGE_BYTES // 2**20)
