"""Checks files against the schemas and the catalogue's rules, without a journal."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from workstation.business.message_rules import rule_problems
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem
from workstation.service.home_pack import pack_of
from workstation.service.intake import printable_name
from workstation.wire import archives
from workstation.wire.documents import DocumentReader, Piece
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import Parsed
from workstation.wire.validation import has_schema, schema_problems

_PROBLEMS_A_DOCUMENT = 1000


@dataclass(frozen=True)
class Checked:
    """One XML document."""

    file: str
    problems: tuple[Problem, ...]
    repairs: tuple[Phrase, ...] = ()

    @property
    def valid(self) -> bool:
        return not self.problems


def validate(paths: list[Path], home: Path | None = None) -> Iterator[Checked]:
    """With a home, its official schemas are used where it has them."""
    pack = pack_of(home)
    for path in paths:
        name = printable_name(path)
        try:
            with archives.open_seekable(path) as file:
                for member in archives.members(name, file):
                    reader = DocumentReader(member.chunks)
                    problems = _document_problems(member, reader, pack)
                    yield Checked(member.name, problems, (*member.repairs, *reader.repairs))
        except OSError as error:
            cause = error.strerror or str(error)
            yield Checked(name, (Problem(phrase("home.cannot_read", cause=cause)),))


def message_problems(parsed: Parsed, size: int, pack: SchemaPack) -> list[Problem]:
    broken = rule_problems(parsed.message, size)
    return schema_problems(parsed, pack) + [
        Problem(each.what, each.path, parsed.line_of(each.path or "")) for each in broken
    ]


def _document_problems(
    member: archives.Member, reader: DocumentReader, pack: SchemaPack
) -> tuple[Problem, ...]:
    problems: list[Problem] = []
    unknown_types: set[str] = set()
    for piece in reader.pieces():
        if len(problems) < _PROBLEMS_A_DOCUMENT:
            problems += map(piece.placed, _piece_problems(piece, pack, unknown_types))
    if len(problems) >= _PROBLEMS_A_DOCUMENT:
        problems.append(Problem(phrase("home.more_problems")))
    if member.fault:
        return Problem(member.fault), *(problems if reader.messages else ())
    if reader.fault and (reader.is_file or not reader.unreadable):
        problems.append(reader.fault)
    return *reader.frame.schema_problems(pack), *problems


def _piece_problems(piece: Piece, pack: SchemaPack, unknown_types: set[str]) -> list[Problem]:
    if piece.parsed is None:
        return [piece.fault] if piece.fault else []
    type_id = piece.parsed.message.type
    if type_id in unknown_types:
        return [piece.parsed.flaw] if piece.parsed.flaw else []
    if not has_schema(type_id):
        unknown_types.add(type_id)
    return message_problems(piece.parsed, len(piece.data), pack)
