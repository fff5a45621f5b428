"""Everything received and sent: finding it, and looking inside."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import msgspec

from workstation.business import events
from workstation.business.arrivals import parse_record
from workstation.business.instruments.finding import Finder
from workstation.journal.database import explained
from workstation.journal.records import Record
from workstation.journal.search import NEWEST, Direction, Listing, Query, Standing
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.problems import Refused
from workstation.service.comparing import Comparison, compare
from workstation.service.intake import Imported, Progress, import_file
from workstation.service.office import Office
from workstation.service.searches import SavedSearches
from workstation.service.shown import FIELDS_SHOWN, Entry, Shown, describe
from workstation.service.summaries import title_of
from workstation.service.wording import status_words
from workstation.wire.fields import catalogue_tags
from workstation.wire.limits import MESSAGE_BYTES

__all__ = ["Entry", "Inbox", "Shown"]

_FILE_BYTES_SHOWN = 2**20
_CHECKED_AT_ONCE_BYTES = 2**18


class Inbox:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._instruments = Finder(office.journal.db, office.books.master)
        self.saved = SavedSearches(office.journal)

    def import_file(
        self, path: Path, progress: Progress | None = None, *, evidence: bool = False
    ) -> list[Imported]:
        """One result for each XML document in the file. What was read is kept even if it fails."""
        return import_file(self._office, path, progress, evidence=evidence)

    def search(self, query: Query, limit: int = 100, before: int = NEWEST) -> list[Entry]:
        """Newest first. For the next page, pass the last `seq` as `before`."""
        query = self._dated(query)
        with self._office.journal.reading():
            return [self._entry(each) for each in self._office.index.find(query, before, limit)]

    def count(self, query: Query) -> int:
        with self._office.journal.reading():
            return self._office.index.count(self._dated(query))

    def hints(self, query: Query) -> list[Phrase]:
        """What was not understood in a search, and how it was taken instead."""
        asked = self._dated(query).asked()
        unknown = (tag for tag in asked.tags if tag.lower() not in catalogue_tags())
        hints = asked.hints + [phrase("search.unknown_keyword", keyword=t[:40]) for t in unknown]
        with self._office.journal.reading():
            # A whole instrument file is one entry here, and its messages are not searched.
            text = query.text.strip().removeprefix("ticker:").removeprefix("ativo:")
            if text.lower().startswith(("type:bvmf.100", "type:bvmf.101")):
                is_elsewhere = bool(self._instruments.find("", None, 1))
            elif text.isdigit():  # More likely an account or a trade than the start of an id.
                is_elsewhere = self._office.books.master.by_id(text) is not None
            else:
                is_elsewhere = bool(text and self._instruments.find(text, None, 1))
        return [*hints, phrase("instruments.elsewhere")] if is_elsewhere else hints

    def _dated(self, query: Query) -> Query:
        return query._replace(today=self._office.clock().astimezone(BRASILIA).date())

    def compare(self, left: int, right: int) -> Comparison:
        return compare(*(self.show(seq, most_fields=None, check=False) for seq in (left, right)))

    def glance(self, seq: int) -> Shown:
        """Like `show`, but a huge message comes back at once, not yet `checked`."""
        journal = self._office.journal
        with journal.reading():
            size = journal.contents.size(self._find(seq)[1].digest or b"")
        return self.show(seq, check=size <= _CHECKED_AT_ONCE_BYTES)

    def show(
        self, seq: int, *, most_fields: int | None = FIELDS_SHOWN, check: bool = True
    ) -> Shown:
        """Without `check` it is not held against its schema, which is slow for a huge message."""
        office = self._office
        with office.journal.reading():
            listing, record = self._find(seq)
            entry, event = self._entry(listing), events.event_of(record)
            enough = _FILE_BYTES_SHOWN if entry.standing is Standing.FILE else MESSAGE_BYTES
            start = bytearray()
            for part in office.journal.contents.stream(record.digest or b""):
                start += part
                if len(start) > enough:
                    break
            readable = entry.standing in (Standing.LIVE, Standing.EVIDENCE)
            return describe(
                parse_record(office.journal, record) if readable else None,
                bytes(start[:enough]),
                office.pack,
                entry,
                author=f"{record.author}@{record.workstation}",
                name=event.name if isinstance(event, events.Arrival) else None,
                note=event.note if isinstance(event, events.MessageQueued) else None,
                size=office.journal.contents.size(record.digest or b""),
                encoding=getattr(event, "encoding", None),
                most_fields=most_fields,
                check=check,
                imported=office.books.imported_codes(),
                terms=self._office.books.terms(),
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

    def entry(self, seq: int) -> Entry:
        with self._office.journal.reading():
            return self._entry(self._find(seq)[0])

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
            status=status_words(row.status, self._office.books.imported_codes())
            if (row.type or "").startswith(_WITH_STATUS)
            else None,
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
    return title_of(row.type or "")
