"""Everything received and sent: finding it, and looking inside."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import msgspec

from workstation.business import events
from workstation.business.arrivals import parse_record
from workstation.journal.database import explained
from workstation.journal.outbox import Step
from workstation.journal.records import Record
from workstation.journal.search import NEWEST, Direction, Listing, Query, Standing
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.checking import message_problems
from workstation.service.intake import Imported, Progress, import_file
from workstation.service.office import Office
from workstation.service.wording import status_words
from workstation.wire.fields import ShownField, shown_fields
from workstation.wire.sniff import as_text
from workstation.wire.tables import definitions

_TEXT_SHOWN_BYTES = 2**20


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
    author: str
    name: str | None
    """The file that it came in."""
    note: str | None
    size: int
    text: str
    """The bytes as text, whose lines `fields` and `problems` count. Only the first megabyte."""
    fields: tuple[ShownField, ...]
    problems: tuple[Problem, ...]


class Inbox:
    def __init__(self, office: Office) -> None:
        self._office = office

    def import_file(self, path: Path, progress: Progress | None = None) -> list[Imported]:
        """One result for each XML document in the file. What was read is kept even if it fails."""
        return import_file(self._office, path, progress)

    def search(self, query: Query, limit: int = 100, before: int = NEWEST) -> list[Entry]:
        """Newest first. For the next page, pass the last `seq` as `before`."""
        with self._office.journal.reading():
            return [self._entry(each) for each in self._office.index.find(query, before, limit)]

    def count(self, query: Query) -> int:
        with self._office.journal.reading():
            return self._office.index.count(query)

    def show(self, seq: int) -> Shown:
        office = self._office
        with office.journal.reading():
            listing, record = self._find(seq)
            entry, event = self._entry(listing), events.event_of(record)
            size = office.journal.contents.size(record.digest or b"")
            start = bytearray()
            for part in office.journal.contents.stream(record.digest or b""):
                start += part
                if len(start) > _TEXT_SHOWN_BYTES:
                    break
            problems, fields = [entry.fault] if entry.fault else [], []
            if entry.standing in (Standing.LIVE, Standing.EVIDENCE):
                parsed = parse_record(office.journal, record)
                problems += message_problems(parsed, size, office.pack)
                fields = shown_fields(parsed)
        return Shown(
            entry=entry,
            author=f"{record.author}@{record.workstation}",
            name=event.name if isinstance(event, events.Arrival) else None,
            note=event.note if isinstance(event, events.MessageQueued) else None,
            size=size,
            text=as_text(bytes(start[:_TEXT_SHOWN_BYTES]), getattr(event, "encoding", None)),
            fields=tuple(fields),
            problems=tuple(problems),
        )

    def raw(self, seq: int) -> Iterator[bytes]:
        """The exact bytes, in parts."""
        with self._office.journal.reading():
            digest = self._find(seq)[1].digest or b""
        return self._parts(digest)

    def _parts(self, digest: bytes) -> Iterator[bytes]:
        with explained(self._office.journal.path):
            yield from self._office.journal.contents.stream(digest)

    def promote(self, seq: int) -> None:
        """Lets a message that was not addressed to us take effect."""
        with self._office.journal.writing():
            self._office.record(events.EvidencePromoted(record=self._find(seq)[1].id.hex()))

    def _find(self, seq: int) -> tuple[Listing, Record]:
        listing = self._office.index.get(seq) if 0 < seq < NEWEST else None
        record = listing and self._office.journal.record(seq)
        if not (listing and record):
            raise Refused(phrase("home.no_message", seq=str(seq)))
        return listing, record

    def _entry(self, row: Listing) -> Entry:
        ours = (row.direction, row.standing) == (Direction.OUT, Standing.LIVE)
        attempt = self._office.outbox.get(row.message_id or "") if ours else None
        return Entry(
            seq=row.seq,
            standing=Standing(row.standing),
            direction=Direction(row.direction),
            type=row.type.upper() if row.type and row.standing == Standing.FILE else row.type,
            title=_title(row),
            time=datetime.fromisoformat(row.time),
            created=datetime.fromisoformat(row.created) if row.created else None,
            message_id=row.message_id,
            sender=row.sender,
            addressee=row.addressee,
            valid=None if row.valid is None else bool(row.valid),
            allocation_id=row.allocation_id,
            ticker=row.ticker,
            quantity=Decimal(row.quantity) if row.quantity else None,
            status=status_words(row.status) if (row.type or "").startswith(_WITH_STATUS) else None,
            fault=msgspec.json.decode(row.fault, type=events.Fault).problem if row.fault else None,
            repeats=row.repeats,
            step=attempt.shown_step if attempt else None,
        )


_WITH_STATUS = ("bvmf.014", "bvmf.019", "bvmf.146", "bvmf.147")


def _title(row: Listing) -> Phrase:
    if row.standing == Standing.UNREADABLE:
        return phrase("home.unreadable")
    if row.standing == Standing.FILE:
        return phrase("home.file")
    definition = definitions().get(row.type or "")
    return definition.title if definition else phrase("home.unknown_type")
