"""Lists what arrived, and passes on the facts of what is live work and not mere evidence."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import msgspec

from workstation.business import events
from workstation.business.events import Fault, to_json
from workstation.business.facts import AnyFact
from workstation.business.follower import Arrived, Folding, Follower
from workstation.business.followers import FOLLOWED
from workstation.business.mentions import Mentions
from workstation.business.readers import READERS
from workstation.business.reading import Reading, listing_of, read, words_of
from workstation.business.rows import Flag, FlagKind
from workstation.business.snapshots import Snapshots
from workstation.journal.journal import Journal
from workstation.journal.records import Record, time_text
from workstation.journal.search import Direction, Listing, MessageIndex, Standing
from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.wire.message import B3, PUBLIC
from workstation.wire.names import LENDING, names_in
from workstation.wire.reader import Parsed, Scope, parse

_UNREADABLE_BYTES_INDEXED = 65536
_ACTED_ON = FOLLOWED | set(READERS)


def parse_record(journal: Journal, record: Record) -> Parsed:
    """The message of a `message_received` or `message_queued` record."""
    event, scope = events.event_of(record), None
    if isinstance(event, events.MessageReceived) and event.in_file:
        scope = Scope(event.encoding, event.prefixes)
    parsed = parse(journal.contents.read(record.digest or b""), scope)
    if isinstance(event, events.MessageReceived) and event.repairs:
        return replace(parsed, repairs=(*(each.what for each in event.repairs), *parsed.repairs))
    return parsed


def copies(journal: Journal, index: MessageIndex, digest: bytes) -> list[tuple[Record, Listing]]:
    """The messages with those bytes that have been folded so far, oldest first."""
    records = journal.all_with(digest, "message_received", "message_queued")
    return [(record, listing) for record in records if (listing := index.get(record.seq))]


def is_repeat(journal: Journal, index: MessageIndex, digest: bytes, source: str) -> bool:
    """A copy that was only ever evidence must not stop the same bytes from arriving for real."""
    return any(
        source in events.EVIDENCE_SOURCES
        or listing.standing == Standing.LIVE
        or not _is_evidence(events.event_of(record))
        for record, listing in copies(journal, index, digest)
    )


def is_part(journal: Journal, digest: bytes, file: str, part: int) -> bool:
    """Whether those bytes are journalled as that part of that snapshot."""
    found = map(events.event_of, journal.all_with(digest, "message_received"))
    return any(
        isinstance(each, events.MessageReceived)
        and (each.file, each.part) == (file, part)
        and not _is_evidence(each)
        for each in found
    )


def _is_evidence(event: events.Event) -> bool:
    return isinstance(event, events.Arrival) and event.source in events.EVIDENCE_SOURCES


class Arrivals:
    def __init__(self, folding: Folding, followers: Sequence[Follower]) -> None:
        self._journal = folding.journal
        self._index = MessageIndex(folding.db)
        self._mentions = Mentions(folding.db)
        self._snapshots = Snapshots(folding.db)
        self._books = folding.books
        self._settler = folding.settler
        self._followers = followers

    def take(self, record: Record, event: events.Arrival, reading: Reading | None) -> None:
        match event:
            case events.MessageReceived():
                self._take_message(record, event, reading or self._read(record, event))
            case events.DeliveryRepeated():
                self._index.note_repeat(self._repeated(record.digest or b""))
            case events.UnreadableReceived():
                start = next(self._journal.contents.stream(record.digest or b""), b"")
                text = start[:_UNREADABLE_BYTES_INDEXED].decode(errors="replace")
                listing = Listing(record.seq, Standing.UNREADABLE, Direction.IN, None, record.time)
                listing = listing._replace(fault=to_json(event.fault))
                self._index.add(listing, f"{event.name} {text}".replace("\0", " "))
                if not _is_evidence(event):
                    flag = Flag(kind=FlagKind.UNREADABLE, seq=record.seq, subject=event.name)
                    self._books.flag(flag)
            case events.FileReceived():
                self._take_file(record, event)

    def promote(self, record: Record) -> None:
        listing, event = self._index.get(record.seq), events.event_of(record)
        if (
            not isinstance(event, events.MessageReceived)
            or listing is None
            or (listing.standing, listing.direction) != (Standing.EVIDENCE, Direction.IN)
        ):
            raise Refused(phrase("rules.not_evidence", seq=str(record.seq)))
        for _, copy in copies(self._journal, self._index, record.digest or b""):
            if copy.standing == Standing.LIVE:
                raise Refused(phrase("opening.already_live", seq=str(copy.seq)))
        reading = self._read(record, event)
        if reading.listing.fault:
            raise Refused(msgspec.json.decode(reading.listing.fault, type=Fault).problem)
        self._index.make_live(record.seq, None)
        self._books.acknowledge(FlagKind.MISADDRESSED, record.seq)
        self._settler.add(reading.facts_at(record), record.time)
        self._pass_on(record, event, reading)

    def list_ours(self, record: Record, legs: Sequence[AnyFact], parsed: Parsed) -> None:
        listing = listing_of(parsed, legs)._replace(
            seq=record.seq, time=record.time, direction=Direction.OUT, valid=True
        )
        self._index.add(listing, words_of(parsed))
        if parsed.message.family in LENDING:
            self._mentions.note_message(record.seq, names_in(parsed))

    def _read(self, record: Record, event: events.MessageReceived) -> Reading:
        return read(parse_record(self._journal, record), event.in_file, event.valid)

    def _repeated(self, digest: bytes) -> int | None:
        found = [listing for _, listing in copies(self._journal, self._index, digest)]
        live = [each for each in found if each.standing == Standing.LIVE]
        return (live or found[-1:])[0].seq if found else self._journal.first_with(digest)

    def _take_message(
        self, record: Record, event: events.MessageReceived, reading: Reading
    ) -> None:
        header, terms = reading.listing, self._books.terms()
        addressee = header.addressee or event.addressee
        for_us = addressee == PUBLIC or terms.is_ours(addressee)
        live = for_us and not _is_evidence(event)
        outbound = not for_us and (addressee == B3 or terms.is_ours(header.sender))
        if event.again:
            if live and not header.fault:
                self._pass_on(record, event, reading)
            return
        facts = reading.facts_at(record)
        listing = header._replace(
            seq=record.seq,
            time=record.time,
            standing=Standing.LIVE if live else Standing.EVIDENCE,
            direction=Direction.OUT if outbound else Direction.IN,
            addressee=addressee,
            valid=event.valid,
        )
        self._index.add_with_terms(listing, reading.terms)
        if reading.names or not live:
            names = reading.names or names_in(parse_record(self._journal, record))
            self._mentions.note_message(record.seq, names)
        if live and listing.fault:
            self._books.flag(Flag(kind=FlagKind.UNUSABLE, seq=record.seq, subject=event.name))
        elif live:
            self._settler.add(facts, record.time)
            self._pass_on(record, event, reading)
        elif event.source == "link" and not outbound and reading.family in _ACTED_ON:
            # Most likely a party missing from the settings, while silence decides.
            flag = Flag(kind=FlagKind.MISADDRESSED, seq=record.seq, subject=addressee or "?")
            self._books.flag(flag)

    def _pass_on(self, record: Record, event: events.MessageReceived, reading: Reading) -> None:
        if event.file and not self._snapshots.add_part(event.file, event.part):
            return
        header = reading.listing
        for place, content in reading.contents.items():
            self._followers[place].message(
                Arrived(
                    record,
                    reading.family,
                    datetime.fromisoformat(header.created or record.time),
                    header.addressee or event.addressee,
                    reading.answers,
                    content,
                    event.file,
                    event.part,
                    reading.facts,
                )
            )

    def _take_file(self, record: Record, event: events.FileReceived) -> None:
        listing = Listing(record.seq, Standing.FILE, Direction.IN, None, record.time)._replace(
            type=event.type and event.type.lower(),
            created=time_text(event.created) if event.created else None,
            fault=to_json(event.fault) if event.fault else None,
        )
        self._index.add(listing, "")
        if event.fault and not _is_evidence(event):
            self._books.flag(Flag(kind=FlagKind.INCOMPLETE, seq=record.seq, subject=event.name))
        for_us = event.addressee in (None, PUBLIC) or self._books.terms().is_ours(event.addressee)
        is_live = event.file and for_us and not _is_evidence(event)
        if is_live and (snapshot := self._snapshots.close(record, event)):
            for follower in self._followers:
                if snapshot.type in follower.SNAPSHOTS:
                    follower.snapshot(record, snapshot)
