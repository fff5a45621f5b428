"""One message made ready for reading, whether or not it is in a journal."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from functools import cached_property

from workstation.business.terms import Terms
from workstation.journal.outbox import Step
from workstation.journal.search import Direction, Standing
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem
from workstation.service.checking import message_problems
from workstation.service.summaries import summary, title_of
from workstation.wire.codes import Imported
from workstation.wire.fields import ShownField, places_around, shown_fields
from workstation.wire.limits import MESSAGE_BYTES
from workstation.wire.message import B3
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import Parsed
from workstation.wire.sniff import as_text
from workstation.wire.source import element_offset, fault_offset, line_offset
from workstation.wire.validation import has_schema

__all__ = ["FIELDS_SHOWN", "Entry", "Shown", "describe", "summary"]

FIELDS_SHOWN = 2000


@dataclass(frozen=True)
class Entry:
    """A message, a file, or something unreadable."""

    seq: int
    standing: Standing
    direction: Direction
    type: str | None
    title: Phrase
    time: datetime
    """When it was journalled. `created` is the sender's own time."""
    created: datetime | None
    message_id: str | None
    sender: str | None
    addressee: str | None
    valid: bool | None
    """None when there is no schema for it."""
    allocation_id: str | None
    ticker: str | None
    quantity: Decimal | None
    status: Phrase | None
    fault: Problem | None
    """Why it could not be read or acted on."""
    repeats: int
    step: Step | None
    """For a message of ours."""


@dataclass(frozen=True)
class Shown:
    entry: Entry
    """Its `seq` is 0 for a message that is in no journal."""
    author: str
    name: str | None
    """The file that it came in."""
    note: str | None
    size: int
    text: str
    """`data` as text, whose lines `fields` and `problems` count."""
    fields: tuple[ShownField, ...]
    problems: tuple[Problem, ...]
    summary: Phrase
    data: bytes
    """The exact bytes: all of a message, and the beginning of a large file."""
    repairs: tuple[Phrase, ...] = ()
    """What had to be mended in order to read it."""
    all_fields: bool = True
    fault_at: int | None = None
    """Where in `text` it stops being XML."""
    checked: bool = True
    """Whether `problems` includes those of its schema."""

    @cached_property
    def _by_place(self) -> dict[str, ShownField]:
        by_path = {each.path: each for each in reversed(self.fields)}
        return by_path | {each.place: each for each in self.fields}

    def field_of(self, problem: Problem) -> ShownField | None:
        """The field at fault or, for a missing one, the block that lacks it."""
        by_place = self._by_place
        around = places_around(problem.path or "")
        found = next((by_place[each] for each in around if each in by_place), None)
        on_its_line = [each for each in self.fields if each.line == problem.line]
        if len(on_its_line) == 1 and (found is None or found.line != problem.line):
            return on_its_line[0]
        return found

    def offset_of(self, what: ShownField | Problem) -> int | None:
        """Its place in `text`, which a line number does not give when the lines are long."""
        field = self.field_of(what) if isinstance(what, Problem) else what
        found = element_offset(self.text, field.tag, field.occurrence) if field else self.fault_at
        return line_offset(self.text, what.line) if found is None else found


def describe(
    parsed: Parsed | None,
    data: bytes,
    pack: SchemaPack,
    entry: Entry | None = None,
    *,
    problems: Sequence[Problem] = (),
    author: str = "",
    name: str | None = None,
    note: str | None = None,
    size: int | None = None,
    encoding: str | None = None,
    most_fields: int | None = FIELDS_SHOWN,
    check: bool = True,
    imported: Imported | None = None,
    terms: Terms | None = None,
) -> Shown:
    """With no `parsed`, `problems` or the entry's fault say why it could not be read."""
    size = len(data) if size is None else size
    found = [entry.fault] if entry and entry.fault and entry.fault not in problems else []
    found += problems
    fields: list[ShownField] = []
    if parsed:
        found += message_problems(parsed, size, pack) if check else []
        wanted = [each.path for each in found if each.path]
        fields = shown_fields(parsed, most_fields, wanted, imported)
    entry = entry or _loose_entry(parsed, found)
    text = as_text(data[:MESSAGE_BYTES], encoding)
    broken = entry.standing is Standing.UNREADABLE and size <= MESSAGE_BYTES
    return Shown(
        entry=entry,
        author=author,
        name=name,
        note=note,
        size=size,
        text=text,
        fields=tuple(fields),
        problems=tuple(found),
        summary=summary(parsed, imported, terms) if parsed else _unparsed_summary(entry, size),
        data=data[:MESSAGE_BYTES],
        repairs=parsed.repairs if parsed else (),
        all_fields=most_fields is None or sum(not _in_header(f) for f in fields) < most_fields,
        checked=check or parsed is None,
        fault_at=fault_offset(text) if broken else None,
    )


def _in_header(field: ShownField) -> bool:
    return field.path.startswith("AppHdr")


def _unparsed_summary(entry: Entry, size: int) -> Phrase:
    if entry.standing is Standing.FILE:
        return phrase("summary.file", type=entry.type or "?", size=size)
    return phrase("summary.unreadable", size=size)


def _loose_entry(parsed: Parsed | None, problems: Sequence[Problem]) -> Entry:
    header = parsed.message.header if parsed else None
    return Entry(
        seq=0,
        standing=Standing.EVIDENCE if parsed else Standing.UNREADABLE,
        direction=Direction.OUT if header and header.addressee == B3 else Direction.IN,
        type=parsed.message.type if parsed else None,
        title=title_of(parsed.message.type) if parsed else phrase("home.unreadable"),
        time=(header and header.created) or datetime.now(UTC),
        created=header.created if header else None,
        message_id=header.id if header else None,
        sender=header.sender if header else None,
        addressee=header.addressee if header else None,
        valid=not problems if parsed and has_schema(parsed.message.type) else None,
        allocation_id=parsed.first("AllcnId") if parsed else None,
        ticker=parsed.first("TckrSymb") if parsed else None,
        quantity=None,
        status=None,
        fault=None if parsed else next(iter(problems), None),
        repeats=0,
        step=None,
    )
