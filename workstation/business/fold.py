"""Folds records into the projections. The same records always give the same tables."""

import msgspec

from workstation.business import (
    accounts,
    books,
    decisions,
    events,
    mentions,
    snapshots,
    stories,
    watch,
)
from workstation.business.arrivals import Arrivals, parse_record
from workstation.business.books import Books
from workstation.business.events import Event
from workstation.business.facts import Adoption, AnyFact, Leg, TypedAccount
from workstation.business.follower import Folding
from workstation.business.followers import FOLLOWERS
from workstation.business.instruments.staging import BlockReading, Staging
from workstation.business.lots import book as lot_book
from workstation.business.reading import Reading
from workstation.business.settling import Settler
from workstation.journal import outbox, projections, search
from workstation.journal.database import Database
from workstation.journal.journal import Journal
from workstation.journal.outbox import Outbox
from workstation.journal.records import Record
from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.wire.reader import Parsed

VERSION = 25
"""Raise it when a projection's shape or meaning changes; homes are then folded again on opening."""

Prepared = Parsed | Reading | BlockReading | None
"""What was already read from a record's bytes."""

_TABLES = (
    *search.TABLES,
    *outbox.TABLES,
    *stories.TABLES,
    *mentions.TABLES,
    *books.TABLES,
    *watch.TABLES,
    *accounts.TABLES,
    *lot_book.TABLES,
    *snapshots.TABLES,
    *(table for follower in FOLLOWERS for table in follower.TABLES),
)


class Fold:
    """Reads `journal` and writes to `db`, which is the journal's own unless this is a check."""

    def __init__(self, journal: Journal, db: Database) -> None:
        self._journal = journal
        self._db = db
        self._books = Books(db)
        self._outbox = Outbox(db)
        self._mentions = mentions.Mentions(db)
        self._watch = watch.Watch(db)
        self._staging = Staging(journal, db)
        self._settler = Settler(db, self._books)
        folding = Folding(journal, db, self._books, self._settler)
        self._followers = [follower(folding) for follower in FOLLOWERS]
        self._arrivals = Arrivals(folding, self._followers)

    def from_the_start(self) -> None:
        projections.recreate(self._db, _TABLES, VERSION)
        for record in self._journal.records():
            try:
                self.apply(record, events.event_of(record))
            except Refused:
                projections.advance(self._db, record.seq)  # It stands in the log, without effect.

    def apply(self, record: Record, event: Event, parsed: Prepared = None) -> None:
        """Raises `Refused` for a decision that does not hold. `parsed` saves reading it again."""
        if isinstance(event, events.InstrumentBlock):
            assert not isinstance(parsed, Parsed | Reading)
            self._staging.stage(record, event, parsed)
        elif isinstance(event, events.Arrival):
            assert not isinstance(parsed, Parsed | BlockReading)
            self._arrivals.take(record, event, parsed)
            if isinstance(event, events.FileReceived):
                self._staging.close(record, event, self._books.terms())
            is_repeat = isinstance(event, events.DeliveryRepeated)
            first = self._journal.first_with(record.digest or b"") if is_repeat else None
            self._watch.arrived(record, event, first)
        else:
            assert not isinstance(parsed, Reading | BlockReading)
            if isinstance(event, events.MessageQueued):
                parsed = parsed or parse_record(self._journal, record)
            ours = parsed.message if parsed else None
            for follower in self._followers:
                follower.check(record, event, ours)
            self._decide(record, event, parsed)
            for follower in self._followers:
                follower.decided(record, event, ours)
        projections.advance(self._db, record.seq)

    def _decide(self, record: Record, event: Event, parsed: Parsed | None) -> None:
        match event:
            case events.HomeCreated():
                self._books.set("training", event.training)
            case events.TermsChanged():
                self._change_terms(event, record)
            case events.EvidencePromoted():
                self._arrivals.promote(self._journal.record_by_id(bytes.fromhex(event.record)))
            case events.MessageQueued():
                assert parsed
                self._queue(event, record, parsed)
            case events.SendEvent():
                self._step(event, record)
            case events.TickerTyped():
                trade = decisions.check_ticker(event, self._books)
                self._books.type_ticker(trade.security_id, event.ticker)
            case events.AccountTyped():
                decisions.check_account(event, self._books)
                typed = TypedAccount(
                    seq=record.seq,
                    time=record.instant,
                    allocation_id=event.allocation_id,
                    account=event.account,
                )
                self._settler.add([typed], record.time)
            case events.PositionAdopted():
                decisions.check_adoption(event, self._books)
                adoption = Adoption(
                    seq=record.seq,
                    time=record.instant,
                    allocation_id=event.allocation_id,
                    account=event.account,
                    change=event.quantity - event.was,
                )
                self._settler.add([adoption], record.time)
            case events.AccountsImported():
                data = self._journal.contents.read(record.digest or b"")
                self._books.accounts.replace(msgspec.json.decode(data, type=list[accounts.Account]))
                self._books.set("accounts", record.seq)
            case events.SchemasInstalled():
                self._books.set("schemas", record.seq)
            case events.SchemasRemoved():
                self._books.set("schemas", 0)
            case events.CodesImported():
                data = self._journal.contents.read(record.digest or b"")
                self._books.set("codes", msgspec.json.decode(data))
                self._books.set("codes_digest", record.digest)
            case events.TemplateSaved():
                self._books.lots.set_template(event.name, event.shares)
            case events.FlagsAcknowledged():
                for record_id in event.records:
                    seq = self._journal.record_by_id(bytes.fromhex(record_id)).seq
                    self._books.acknowledge(event.kind, seq)
                    self._watch.seen(event.kind, seq)
        self._mentions.note_decision(record.seq, event)

    def _change_terms(self, event: events.TermsChanged, record: Record) -> None:
        before = self._books.recorded_terms()
        self._books.set("terms", event.terms)
        if before and before.codes != event.terms.codes:
            for story in self._books.stories_with_questions_or_legs():
                self._settler.settle(story, record.time)

    def _queue(self, event: events.MessageQueued, record: Record, parsed: Parsed) -> None:
        decisions.check_queued(event, record.instant, self._books, self._outbox)
        self._outbox.add(record.seq, event.message_id, event.allocation_id, record.time)
        if event.lot_send:
            self._books.lots.add_message(event.lot_send, record.seq, event.message_id)
        returns = self._books.terms().assumed.rejected_give_up == "previous_account"
        legs: list[AnyFact] = [
            Leg(
                seq=record.seq,
                time=record.instant,
                allocation_id=event.allocation_id,
                id=leg.id,
                message_id=event.message_id,
                action=event.action,
                account=event.account,
                quantity=leg.quantity,
                to_account=leg.to_account,
                custody=leg.custody,
                approve=event.approve,
                asked_at=event.asked_at,
                off_hour=event.off_hour,
                replaces=leg.replaces,
                returns_if_rejected=returns,
            )
            for leg in event.legs
        ]
        self._arrivals.list_ours(record, legs, parsed)
        self._settler.add(legs, record.time)
        if event.resends:
            self._settler.settle_message(event.resends, record.time)

    def _step(self, event: events.SendEvent, record: Record) -> None:
        message_id = event.message_id
        decisions.check_step(event, self._books, self._outbox)
        if isinstance(event, events.SendReleased) and not self._settler.still_fits(message_id):
            raise Refused(phrase("rules.still_overtaken", id=message_id))
        self._outbox.move(message_id, decisions.STEPS[type(event)][1], record.time)
        if isinstance(event, events.SendStarted):
            self._outbox.set_started(message_id, record.seq, event.place)
        elif isinstance(event, events.SendAborted):
            self._outbox.set_started(message_id, None, None)
        if not isinstance(event, events.SendStarted | events.SendFinished | events.SendLostTrack):
            self._settler.settle_message(message_id, record.time)
