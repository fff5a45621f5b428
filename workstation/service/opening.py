"""Opens whatever a clerk was given, to look at it. It needs no home and touches no journal."""

import codecs
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem
from workstation.service.home_pack import codes_of, pack_of
from workstation.service.intake import printable_name
from workstation.service.shown import FIELDS_SHOWN, Entry, Shown, describe
from workstation.wire import archives
from workstation.wire.documents import DocumentReader, Piece
from workstation.wire.encoding import as_declared
from workstation.wire.reader import parse
from workstation.wire.sniff import sniff

MESSAGES_LISTED = 10_000
BYTES_LISTED = 128 * 2**20
_NO_ACCENTS = dict.fromkeys(range(0x300, 0x370))


@dataclass(frozen=True)
class Opened:
    """A message, or something that should have been one."""

    file: str
    line: int
    shown: Shown
    """Its lines count from the start of the message, which is at `line` of the file."""
    piece: Piece


@dataclass(frozen=True)
class OpenedFile:
    """Follows the messages of one document."""

    file: str
    messages: int = 0
    repairs: tuple[Phrase, ...] = ()
    problem: Problem | None = None


@dataclass(frozen=True)
class Listed:
    """As little of a message as a list needs. `Opener.show` reads it again."""

    number: int
    file: str
    entry: Entry
    repairs: tuple[Phrase, ...]
    piece: Piece
    text: str
    """Without accents or case."""

    def mentions(self, words: list[str]) -> bool:
        return all(_plain(word) in self.text for word in words)


@dataclass(frozen=True)
class Contents:
    messages: list[Listed]
    files: list[OpenedFile]
    whole: bool
    """False if the list stopped at its limit, or was told to."""


class Opener:
    """With a home, its official schemas are used. Use it on one thread at a time."""

    def __init__(self, home: Path | None = None) -> None:
        self._pack, self._codes = pack_of(home), codes_of(home)

    def open(
        self, path: Path, most_fields: int | None = FIELDS_SHOWN
    ) -> Iterator[Opened | OpenedFile]:
        name = printable_name(path)
        try:
            with archives.open_seekable(path) as file:
                yield from self.read(name, file, most_fields)
        except OSError as error:
            cause = error.strerror or str(error)
            yield OpenedFile(name, problem=Problem(phrase("home.cannot_read", cause=cause)))

    def read(
        self, name: str, file: IO[bytes], most_fields: int | None = FIELDS_SHOWN
    ) -> Iterator[Opened | OpenedFile]:
        """Streams a file that can seek."""
        for member in archives.members(name, file):
            reader = DocumentReader(member.chunks)
            for piece in reader.pieces():
                # An archive that gave nothing is one fault, and not an empty message as well.
                if piece.parsed or (piece.fault and (piece.data or not member.fault)):
                    shown = self._describe(member.name, piece, most_fields)
                    yield Opened(member.name, piece.line, shown, piece)
            problem = Problem(member.fault) if member.fault else reader.fault
            repairs = (*member.repairs, *reader.repairs)
            yield OpenedFile(member.name, reader.messages, repairs, problem)

    def contents(self, paths: list[Path], stopped: Callable[[], bool] = bool) -> Contents:
        messages: list[Listed] = []
        files: list[OpenedFile] = []
        size = 0
        for found in (each for path in paths for each in self.open(path, most_fields=0)):
            if isinstance(found, OpenedFile):
                files.append(found)
                continue
            if len(messages) >= MESSAGES_LISTED or size >= BYTES_LISTED or stopped():
                return Contents(messages, files, whole=False)
            shown, piece = found.shown, replace(found.piece, parsed=None)
            text = _plain(shown.text)
            messages.append(
                Listed(len(messages), found.file, shown.entry, shown.repairs, piece, text)
            )
            size += len(piece.data)
        return Contents(messages, files, whole=True)

    def show(self, listed: Listed, most_fields: int | None = FIELDS_SHOWN) -> Shown:
        piece = listed.piece
        if piece.fault is None:
            parsed = replace(parse(piece.data, piece.scope), repairs=listed.repairs)
            piece = replace(piece, parsed=parsed)
        return self._describe(listed.file, piece, most_fields)

    def _describe(self, name: str, piece: Piece, most_fields: int | None) -> Shown:
        return describe(
            piece.parsed,
            piece.data,
            self._pack,
            problems=[piece.fault] if piece.fault else [],
            name=name.replace("\\", "/").rpartition("/")[2],
            encoding=piece.scope.encoding if piece.scope else None,
            most_fields=most_fields,
            imported=self._codes,
        )


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKD", text).translate(_NO_ACCENTS).casefold()


def pasted_bytes(text: str) -> bytes:
    """A clipboard holds text and no bytes, so it is saved as its declaration says."""
    data = text.encode(errors="replace").removeprefix(codecs.BOM_UTF8)
    return as_declared(data.decode(), sniff(data).encoding)
