"""Follows offers and closings through the fold (F1 to F39)."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar, Literal

import msgspec
from msgspec.structs import replace

from workstation.business import events
from workstation.business.facts import Rejection, Reply
from workstation.business.follower import Arrived, Follower
from workstation.business.lending import offers_checks, offers_market, offers_own, offers_reading
from workstation.business.lending.offers_market import encode
from workstation.business.lending.offers_own import FAILED, LIVE, Asked, Own, Result
from workstation.business.lending.offers_reading import REQUESTS, Advice, Taken, Word, read_sent
from workstation.business.lending.offers_states import Kind, State
from workstation.business.lending.offers_tying import tie_loose
from workstation.business.snapshots import Snapshot
from workstation.business.terms import bare_code, same_party
from workstation.journal.outbox import Step, original_id
from workstation.journal.records import Record, time_text
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import PUBLIC, Message

_ERRORS = ("admi.002", "tsmt.016")
_CONCERNS_A_REQUEST = """SELECT 1 FROM offer_requests WHERE number = ?1 UNION ALL
    SELECT 1 FROM offer_requests WHERE target = ?1 UNION ALL
    SELECT 1 FROM offer_advices WHERE number = ?1 AND +loose"""
_STEPS_THAT_COUNT = (events.SendWithdrawn, events.SendWrittenOff, events.SendFinished)


def _nothing(_: Message) -> None:
    """The fold itself reads an error."""


class OfferFollower(Follower):
    TABLES = (
        *offers_market.TABLES,
        *offers_own.TABLES,
        "CREATE TABLE offer_terms (data BLOB NOT NULL)",
    )
    READERS: ClassVar[Mapping[str, Callable[[Message], Any]]] = {
        "bvmf.120": offers_reading.read_advice,
        "bvmf.125": offers_reading.read_notice,
        "bvmf.128": offers_reading.read_taken,
        "bvmf.140": offers_reading.read_available,
        "bvmf.141": offers_reading.read_clients,
        "bvmf.144": offers_reading.read_details,
        **dict.fromkeys(_ERRORS, _nothing),
    }
    SNAPSHOTS = offers_market.FILES

    def message(self, arrived: Arrived) -> None:
        own, record = self._own(), arrived.record
        if arrived.family in _ERRORS:
            self._error(own, arrived)
        elif isinstance(arrived.content, Advice):
            self._advise(own, arrived)
        elif isinstance(arrived.content, Taken):
            own.market.take(arrived.content, time_text(arrived.time))
            for number in arrived.content.numbers:
                self._mark(own, number)
                self._hold_overtaken(own, number, record)
        elif arrived.file:
            part = arrived.file, arrived.part, encode((record.seq, arrived.content))
            own.db.execute("REPLACE INTO offer_parts VALUES (?, ?, ?)", part)
        else:
            self._hear(own, ((record.seq, each) for each in arrived.content), arrived.time, record)

    def snapshot(self, record: Record, snapshot: Snapshot) -> None:
        if not snapshot.whole:
            return
        own, key = self._own(), (snapshot.file,)
        query = "SELECT data FROM offer_parts WHERE file = ? ORDER BY part"
        parts = [data for (data,) in own.db.execute(query, key)]
        # A file with an error in it does not say that what it lacks is gone.
        is_complete = all(parts) and _is_to_participant(own, snapshot.addressee)
        staged = (msgspec.msgpack.decode(e, type=tuple[int, list[Word]]) for e in parts if e)
        words = ((seq, word) for seq, part in staged for word in part)
        self._hear(own, words, snapshot.created, record)
        if snapshot.type not in (offers_market.CLIENTS_FILE, offers_market.PRIVATE_FILE):
            own.db.execute("DELETE FROM offer_parts WHERE file = ?", key)  # Never reconciled.
        if is_complete:
            own.market.file_closed(snapshot.type, time_text(snapshot.created))
            self._settle_rows(own, "live", record)

    def check(self, record: Record, event: events.Event, ours: Message | None) -> None:
        problems: list[Problem] = []
        if isinstance(event, events.MessageQueued) and ours and ours.family in REQUESTS:
            if event.resends:
                return
            own, sent = self._own(), read_sent(ours)
            problems += offers_checks.problems_of(own, sent)
            problems += offers_checks.closing_type_problems(own, sent, ours.body)
            if sent.tx and own.requests("tx = ?", sent.tx):
                what = phrase("rules.id_used", id=sent.tx)
                problems.append(Problem(what, offers_reading.TX_ID))
        elif isinstance(event, events.SendReleased) and self._is_ours(event.message_id):
            own = self._own()
            if asked := own.request(event.message_id):
                problems += offers_checks.problems_of(own, asked.sent, asked.message_id)
        if problems:
            raise Refused(*problems)

    def decided(self, record: Record, event: events.Event, ours: Message | None) -> None:
        if isinstance(event, events.MessageQueued) and ours and ours.family in REQUESTS:
            if not event.resends:
                self._ask(self._own(), record, event.message_id, ours)
        elif isinstance(event, _STEPS_THAT_COUNT) and self._is_ours(event.message_id):
            own = self._own()
            self._settle(own, own.requests("message_id = ?", event.message_id), record)
        elif isinstance(event, events.TermsChanged):
            terms, db = event.terms, self.folding.db
            data = (encode((terms.participant, terms.custodian, terms.lending)),)
            if db.execute("SELECT data FROM offer_terms").fetchone() != data:
                db.execute("REPLACE INTO offer_terms (rowid, data) VALUES (1, ?)", data)
                own = self._own()
                own.market.read_codes_again()
                self._settle_rows(own, "1", record)

    def _own(self) -> Own:
        return Own(self.folding.db, self.folding.books)

    def _is_ours(self, message_id: str) -> bool:
        query = "SELECT 1 FROM offer_requests WHERE message_id = ?"
        return self.folding.db.execute(query, (message_id,)).fetchone() is not None

    def _ask(self, own: Own, record: Record, message_id: str, ours: Message) -> None:
        sent = read_sent(ours)
        if offer := own.market.get(sent.target):
            sent = replace(sent, security_id=offer.word.security_id)
        own.db.execute(
            "INSERT INTO offer_requests (message_id, seq, time, data, tx, target)"
            " VALUES (?, ?, ?, ?, ?, ?)",
            (message_id, record.seq, record.time, encode(sent), sent.tx, sent.target),
        )
        if sent.kind is not Kind.CANCELLATION:
            query = "INSERT INTO own_offers (message_id, security_id, live) VALUES (?, ?, 1)"
            own.db.execute(query, (message_id, sent.security_id))

    def _error(self, own: Own, arrived: Arrived) -> None:
        if arrived.file:
            part = arrived.file, arrived.part
            own.db.execute("REPLACE INTO offer_parts VALUES (?, ?, NULL)", part)
        named = [
            n for each in arrived.facts if isinstance(each, Rejection) for n in each.references
        ]
        if found := [asked for each in named if (asked := own.request(original_id(each)))]:
            self._settle(own, found, arrived.record)

    def _advise(self, own: Own, arrived: Arrived) -> None:
        advice = replace(arrived.content, time=time_text(arrived.time), seq=arrived.record.seq)
        asked = own.request(arrived.answers) or next(iter(own.requests("tx = ?", advice.tx)), None)
        if asked is None and not _is_to_participant(own, arrived.addressee):
            return  # A custodian's copy.
        loose = asked is None and advice.tx is None and arrived.answers is None
        row = advice.seq, advice.time, advice.number, advice.deal, asked and asked.message_id
        query = "REPLACE INTO offer_advices VALUES (?, ?, ?, ?, ?, ?, ?)"
        own.db.execute(query, (*row, loose, encode(advice)))
        related = own.requests("number = ? OR deal = ?", advice.number, advice.deal)
        self._settle(own, [asked] if asked else related, arrived.record)

    def _hear(
        self, own: Own, words: Iterable[tuple[int, Word]], time: datetime, record: Record
    ) -> None:
        said, tickers, touched, in_doubt = time_text(time), {}, [], False
        for seq, word in words:
            if not word.number:
                continue
            offer = own.market.hear(replace(word, time=said, seq=seq))
            if word.ticker:
                tickers[word.security_id] = word.ticker
            if offer.ours:
                query = (
                    "INSERT OR IGNORE INTO own_offers (number, security_id, live) VALUES (?,?,1)"
                )
                own.db.execute(query, (word.number, word.security_id))
                self._mark(own, word.number)
            if own.db.execute(_CONCERNS_A_REQUEST, (word.number,)).fetchone():
                touched += own.requests("number = ? OR target = ?", word.number, word.number)
                in_doubt = True
        for security_id, ticker in tickers.items():
            own.books.learn_ticker(security_id, ticker, time)
        if in_doubt:
            self._settle(own, touched, record)

    def _settle_rows(self, own: Own, which: str, record: Record) -> None:
        """After something that may change any offer."""
        query = f"SELECT number FROM own_offers WHERE {which} AND number NOT NULL"
        for (number,) in own.db.execute(query).fetchall():
            self._mark(own, number)
        listed = f"message_id IN (SELECT message_id FROM own_offers WHERE {which})"
        self._settle(own, own.requests(f"NOT firm OR {listed} OR {which == '1'}"), record)

    def _settle(self, own: Own, requests: Iterable[Asked], record: Record) -> None:
        for asked in requests:
            self._settle_one(own, asked.message_id, record)
        for message_id in sorted(tie_loose(own)):
            self._settle_one(own, message_id, record)

    def _settle_one(self, own: Own, message_id: str, record: Record) -> None:
        asked = own.request(message_id)
        assert asked
        kind, numbered = asked.sent.kind, own.advices("message_id = ? AND number > 0", message_id)
        if kind is not Kind.CANCELLATION:
            taken = [each for each in numbered if own.verdict(each) is not State.ERROR]
            number = min((each.number for each in taken if each.number), default=None)
            deal = min((each.deal for each in taken if each.deal), default=None)
            asked = asked._replace(number=number, deal=deal)
        result = own.result(asked)
        is_named = bool(own.advices("message_id = ? AND NOT loose", message_id))
        cancelled = kind is Kind.CANCELLATION and own.market.get(asked.sent.target)
        firm = is_named or (result.state is State.ERROR and result.advice is None)
        firm = firm or bool(cancelled and cancelled.state is State.CANCELLED and result.seq)
        reply = self._reply(asked, result, record)
        own.db.execute(
            "UPDATE offer_requests SET number = ?, deal = ?, firm = ?, reply = ?"
            " WHERE message_id = ?",
            (asked.number, asked.deal, firm, reply, message_id),
        )
        query = "UPDATE own_offers SET live = ? WHERE message_id = ?"
        own.db.execute(query, (own.state(asked, result) in LIVE, message_id))
        if target := asked.sent.target:
            own.market.give_back(target, message_id)
            if result.state is State.CLOSED:  # Our copy of the 128 names only our own offer.
                deal, quantity = bare_code(asked.deal or message_id), asked.sent.quantity
                take = Taken(numbers=(target,), deal=deal, status=message_id, quantity=quantity)
                own.market.take(take, result.time)
            self._mark(own, target)
        for number in filter(None, (asked.sent.target, asked.number)):
            self._hold_overtaken(own, number, record)

    def _mark(self, own: Own, number: int) -> None:
        own.db.execute(
            "UPDATE own_offers SET live = ?1 WHERE number = ?2"
            " OR message_id IN (SELECT message_id FROM offer_requests WHERE number = ?2"
            " AND target IS NULL AND deal IS NULL)",
            (offers_checks.state_of(own, number) in LIVE, number),
        )

    def _reply(self, asked: Asked, result: Result, record: Record) -> str | None:
        """Tells the list of sends, if that changes anything. Returns a note of what it was told."""
        outcome: Literal["pending", "confirmed", "refused"] = "confirmed"
        if result.state in FAILED:
            outcome = "refused"
        elif result.state in (State.PENDING, State.UNKNOWN):
            outcome = "pending"
        note = f"{outcome} {result.seq}" if result.time else None
        if note != asked.reply:
            settler = self.folding.settler
            if asked.reply:
                settler.take_back_replies(asked.message_id, record.time)
            if result.time and result.seq:
                reply = Reply(
                    seq=result.seq,
                    time=datetime.fromisoformat(result.time),
                    allocation_id="",
                    message_id=asked.message_id,
                    outcome=outcome,
                    errors=result.errors,
                )
                settler.reply(reply, record.time)
        return note

    def _hold_overtaken(self, own: Own, number: int, record: Record) -> None:
        ahead = Decimal(0)
        queued = "(SELECT step FROM outbox WHERE message_id = offer_requests.message_id) = ?"
        for asked in own.requests(f"target = ? AND {queued}", number, Step.QUEUED):
            if offers_checks.is_overtaken(own, asked, ahead):
                own.outbox.move(asked.message_id, Step.HELD, record.time)
                self.folding.settler.settle_message(asked.message_id, record.time)
            else:
                ahead += asked.sent.quantity


def _is_to_participant(own: Own, addressee: str | None) -> bool:
    return addressee in (None, PUBLIC) or same_party(addressee or "", own.terms.participant)
