"""Our requests, the 120s that answer them, and the state that these add up to."""

from decimal import Decimal
from typing import NamedTuple

import msgspec

from workstation.business.books import Books
from workstation.business.lending.codes import CodeList, meaning_of
from workstation.business.lending.offers_market import CLIENTS_FILE, Market, Offer, encode
from workstation.business.lending.offers_reading import Advice, Sent
from workstation.business.lending.offers_states import Kind, State
from workstation.business.rows import Outcome
from workstation.journal.database import Database
from workstation.journal.outbox import Outbox, Step

TABLES = (
    # `firm`: B3 has answered it beyond doubt, so it claims no 120 that names no request.
    """CREATE TABLE offer_requests (message_id TEXT PRIMARY KEY, seq INTEGER NOT NULL,
        time TEXT NOT NULL, data BLOB NOT NULL, tx TEXT UNIQUE, target INTEGER, number INTEGER,
        deal TEXT, firm INTEGER NOT NULL DEFAULT 0, reply TEXT) WITHOUT ROWID""",
    "CREATE INDEX offer_requests_by_target ON offer_requests (target)",
    "CREATE INDEX offer_requests_by_number ON offer_requests (number)",
    "CREATE INDEX offer_requests_by_deal ON offer_requests (deal)",
    "CREATE INDEX offer_requests_in_doubt ON offer_requests (firm, time)",
    # `loose`: it names no request, so `message_id` is the only one that fits, if any.
    """CREATE TABLE offer_advices (seq INTEGER PRIMARY KEY, time TEXT NOT NULL, number INTEGER,
        deal TEXT, message_id TEXT, loose INTEGER NOT NULL, data BLOB NOT NULL)""",
    "CREATE INDEX offer_advices_by_request ON offer_advices (message_id)",
    "CREATE INDEX offer_advices_by_number ON offer_advices (number)",
    "CREATE INDEX offer_advices_by_deal ON offer_advices (deal)",
    "CREATE INDEX offer_advices_loose ON offer_advices (loose, time)",
    # A request of ours, or an offer of ours that B3 told of, which may turn out to be a request's.
    """CREATE TABLE own_offers (key INTEGER PRIMARY KEY, message_id TEXT UNIQUE,
        number INTEGER UNIQUE, security_id TEXT, live INTEGER NOT NULL)""",
)
LIVE = (
    State.QUEUED,
    State.HELD,
    State.SENT,
    State.PENDING,
    State.OPEN,
    State.CANCELLING,
    State.UNKNOWN,
)
FAILED = (State.ERROR, State.REJECTED)
_IN_FLIGHT = (State.QUEUED, State.HELD, State.SENT, State.PENDING, State.UNKNOWN)
_DONE = {Kind.OFFER: State.OPEN, Kind.CANCELLATION: State.CANCELLED}


class Asked(NamedTuple):
    message_id: str
    seq: int
    time: str
    sent: Sent
    number: int | None
    deal: str | None
    firm: bool
    reply: str | None


class Result(NamedTuple):
    """What became of one request. An offer that B3 took is OPEN here, whatever came later."""

    state: State
    advice: Advice | None = None
    errors: tuple[str, ...] = ()
    time: str = ""
    seq: int | None = None
    """B3's message that decided it."""


class Own:
    def __init__(self, db: Database, books: Books) -> None:
        self.db = db
        self.books = books
        self.terms = books.terms()
        self.market = Market(db, self.terms)
        self.outbox = Outbox(db)

    def requests(self, condition: str, *values: object) -> list[Asked]:
        columns = "message_id, seq, time, data, number, deal, firm, reply"
        query = f"SELECT {columns} FROM offer_requests WHERE {condition} ORDER BY seq"
        return [
            Asked._make((*row[:3], msgspec.msgpack.decode(row[3], type=Sent), *row[4:]))
            for row in self.db.execute(query, values).fetchall()
        ]

    def request(self, message_id: str | None) -> Asked | None:
        return next(iter(self.requests("message_id = ?", message_id)), None)

    def aimed_at(self, number: int | None, kind: Kind) -> list[Asked]:
        return [each for each in self.requests("target = ?", number) if each.sent.kind is kind]

    def advices(self, condition: str, *values: object) -> list[Advice]:
        rows = self.db.execute(f"SELECT data FROM offer_advices WHERE {condition}", values)
        return [msgspec.msgpack.decode(data, type=Advice) for (data,) in rows]

    def verdict(self, advice: Advice) -> State:
        """OPEN for accepted. Its blocks say much of this even while its code is unknown."""
        meaning = meaning_of(self.terms, CodeList.REQUEST_STATUSES, advice.status)
        if meaning == "rejected" or advice.refused:
            return State.REJECTED
        if meaning == "error" or (meaning is None and (advice.errors or advice.number == 0)):
            return State.ERROR
        if advice.pending or meaning in ("pending_carrying", "pending_custodian"):
            return State.PENDING
        return State.OPEN if meaning else State.UNKNOWN

    def result(self, asked: Asked) -> Result:
        kind = asked.sent.kind
        advice = max(self._about(asked), key=self._weight, default=None)
        verdict = advice and self.verdict(advice)
        if advice and verdict in (*FAILED, State.OPEN):
            state = verdict if verdict in FAILED else _DONE.get(kind, State.CLOSED)
            return Result(state, advice, advice.errors, advice.time, advice.seq)
        leg = self.books.legs_of_message(asked.message_id)[0]
        if leg.outcome is Outcome.REFUSED and not (asked.reply or "").startswith("refused"):
            return Result(State.ERROR, advice, leg.errors, seq=leg.seq)  # By an admi.002.
        if shown := self._shown_by_offer(asked, advice):
            return shown
        if advice and verdict:
            return Result(verdict, advice, advice.errors, advice.time, advice.seq)
        attempt = self.outbox.get(asked.message_id)
        assert attempt
        if attempt.step in (Step.WITHDRAWN, Step.WRITTEN_OFF):
            return Result(State.DROPPED)
        steps = {Step.QUEUED: State.QUEUED, Step.HELD: State.HELD}
        return Result(steps.get(attempt.step, State.SENT))

    def offer_state(self, number: int, accepted: str = "") -> State | None:
        """With our cancellations. `accepted` is when a 120 said that B3 had taken the offer."""
        offer = self.market.get(number)
        if offer is None and not accepted:
            return None
        is_missed = self.market.files.get(CLIENTS_FILE, "") > accepted
        state = offer.state if offer else State.GONE if is_missed else State.OPEN
        if state in (State.OPEN, State.UNKNOWN, State.GONE):
            tries = {self.result(each).state for each in self.aimed_at(number, Kind.CANCELLATION)}
            if State.CANCELLED in tries:
                return State.CANCELLED
            if state is not State.GONE and tries & set(_IN_FLIGHT):
                return State.CANCELLING
        return state

    def state(self, asked: Asked, result: Result) -> State:
        if asked.sent.kind is Kind.OFFER and asked.number and result.state is State.OPEN:
            return self.offer_state(asked.number, result.time) or State.OPEN
        return result.state

    def cancellation_in_flight(self, number: int | None) -> Asked | None:
        tries = self.aimed_at(number, Kind.CANCELLATION)
        return next((each for each in tries if self.result(each).state in _IN_FLIGHT), None)

    def in_flight(self, offer: Offer, but: str | None = None) -> Decimal:
        """Our closings that B3 has yet to accept or refuse."""
        closings = self.aimed_at(offer.word.number, Kind.CLOSING)
        open_ones = [
            e for e in closings if e.message_id != but and self.result(e).state in _IN_FLIGHT
        ]
        return sum((each.sent.quantity for each in open_ones), Decimal(0))

    def _about(self, asked: Asked) -> list[Advice]:
        """Its own 120s, and the later ones that carry only the number which those gave."""
        found = self.advices("message_id = ?", asked.message_id)
        if asked.deal:
            later = self.advices("deal = ? AND message_id IS NULL", asked.deal)
        elif asked.number and asked.sent.kind is not Kind.CANCELLATION:
            later = self.advices(
                "number = ? AND +deal IS NULL AND +message_id IS NULL", asked.number
            )
        else:
            later = []
        return found + [each for each in later if self.verdict(each) is not State.ERROR]

    def _weight(self, advice: Advice) -> tuple[bool, bool, str, bool, int, bytes]:
        verdict = self.verdict(advice)
        return (
            # An error beside an acceptance answers a second delivery of the same request.
            verdict in (State.OPEN, State.REJECTED),
            verdict is State.ERROR,
            advice.time,
            verdict is State.REJECTED,
            len(advice.approved),
            encode(msgspec.structs.replace(advice, seq=0)),
        )

    def _shown_by_offer(self, asked: Asked, advice: Advice | None) -> Result | None:
        """A 125 tells the outcome too, should the last 120 be lost or its code unknown."""
        kind, attempt = asked.sent.kind, self.outbox.get(asked.message_id)
        offer = self.market.get(asked.sent.target if kind is Kind.CANCELLATION else asked.number)
        if offer is None or not (attempt and attempt.started):
            return None
        state = None
        if kind is Kind.CANCELLATION:
            state = State.CANCELLED if offer.state is State.CANCELLED else None
        elif offer.state is State.REJECTED:
            state = State.REJECTED
        elif kind is Kind.OFFER and offer.published and offer.state is not State.UNKNOWN:
            state = State.OPEN
        return Result(state, advice, (), offer.last.time, offer.last.seq) if state else None
