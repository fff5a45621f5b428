"""What B3 said and what we asked about an allocation.

State is derived from the whole set of a trade's facts, never step by step, so the order in which
they arrived cannot matter.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import Literal, TypeVar

from msgspec import Struct

from workstation.business.events import Action, OffHour
from workstation.business.reconciliation.findings import Entry
from workstation.business.trade import Custody, Trade, Value
from workstation.journal.outbox import Attempt


class Code(StrEnum):
    """A leg's status in a 014, 019 or 146. The request's overall status has other codes."""

    PROCESSED = "1"
    ERROR = "2"
    GIVE_UP_PENDING = "3"
    GIVE_UP_APPROVED = "4"
    GIVE_UP_REJECTED = "5"
    RISK_PENDING = "6"
    OFF_HOUR_PENDING = "7"
    CANCELLATION_PENDING = "8"
    CANCELLATION_APPROVED = "9"
    CANCELLATION_REJECTED = "10"
    OFF_HOUR_REFUSED = "12"
    RISK_REFUSED = "15"


GIVE_UP_CODES = frozenset({"3", "4", "5", "8", "9", "10"})


class Fact(Struct, frozen=True, kw_only=True, omit_defaults=True, tag=True):
    seq: int
    time: datetime
    """B3's `CreDt`, or when the clerk decided."""
    allocation_id: str


class Capture(Fact, frozen=True, kw_only=True):
    trade: Trade
    quantity: Decimal
    account: str
    """Empty for a public offer, whose 012 names none."""
    custody: Custody = Custody()
    given_up: bool = False
    taker: str | None = None
    from_report: bool = False
    lot_code: str | None = None


class Cancellation(Fact, frozen=True, kw_only=True):
    quantity: Decimal
    remaining: Decimal | None = None
    cancelled_at: datetime | None = None
    trade_key: str | None = None
    lot: str | None = None
    """The `lot_key` of the ETF operation, when the whole of one is cancelled (F41)."""


class Notice(Fact, frozen=True, kw_only=True):
    """A 019 or 146: a give-up (3) or its cancellation (8) awaits our answer."""

    code: str
    trade: Trade
    quantity: Decimal
    account: str
    """Our account in it."""
    counterparty: str | None = None
    custody: Custody = Custody()
    off_hour: bool = False
    delay_party: str | None = None
    given_up_at: datetime | None = None
    lot_code: str | None = None


class Direction(Fact, frozen=True, kw_only=True):
    """A 147."""

    code: str | None
    trade: Trade
    quantity: Decimal
    custody: Custody
    counterparty: str | None = None


class Status(Fact, frozen=True, kw_only=True):
    """One leg's result in a 014."""

    code: str
    previous_id: str | None = None
    leg_id: str | None = None
    answers: str | None = None
    """The id of the message that its header says it answers."""
    errors: tuple[str, ...] = ()
    trade_key: str | None = None
    to_custodian: bool = False


class Repricing(Fact, frozen=True, kw_only=True):
    price: Decimal


class Rejection(Fact, frozen=True, kw_only=True):
    """B3 refused one of our messages whole. The fold finds its allocation id."""

    references: tuple[str, ...]
    errors: tuple[str, ...]


class Reply(Fact, frozen=True, kw_only=True):
    """What a follower found that B3 said to one of our messages that no 014 answers."""

    message_id: str
    outcome: Literal["pending", "confirmed", "refused", "overtaken"]
    errors: tuple[str, ...] = ()


class Leg(Fact, frozen=True, kw_only=True):
    """One thing that we asked of B3."""

    id: str
    message_id: str
    action: Action
    account: str
    quantity: Decimal
    to_account: str | None = None
    custody: Custody = Custody()
    approve: bool | None = None
    asked_at: datetime | None = None
    off_hour: OffHour | None = None
    replaces: str | None = None
    returns_if_rejected: bool = False
    """Whether a give-up that this leg starts goes back to `account` when it fails."""


class TypedAccount(Fact, frozen=True, kw_only=True):
    account: str


class Adoption(Fact, frozen=True, kw_only=True):
    account: str
    change: Decimal
    as_of: datetime | None = None
    """For a report's word, its time. It lifts no doubt that B3 raised after that."""
    custody: Custody | None = None
    status: str | None = None


class Adopted(Fact, frozen=True, kw_only=True):
    """A report's line that a clerk took for ours. It holds from just before the report's time."""

    line: Entry
    trade: Trade
    relative: str | None
    """An id in its story, unless we knew nothing of the trade."""


class Heard(Value, frozen=True, kw_only=True):
    """How a message reached us, as its readers need to know."""

    seq: int
    time: datetime
    in_file: bool


AnyFact = (
    Capture
    | Cancellation
    | Notice
    | Direction
    | Status
    | Repricing
    | Rejection
    | Reply
    | Leg
    | TypedAccount
    | Adoption
    | Adopted
)
F = TypeVar("F", bound=Fact)


@dataclass(frozen=True)
class Story:
    """The facts of allocation ids that descend from one another, in journal order."""

    facts: list[AnyFact]
    attempts: dict[str, Attempt] = field(default_factory=dict)
    copies: dict[str, list[Attempt]] = field(default_factory=dict)
    """For a message whose bytes a clerk sent again, those further deliveries."""
    sightings: tuple[Entry, ...] = ()
    """What BVBG.013 showed of its unconfirmed positions."""

    def resent_at(self, message_id: str) -> int | None:
        """The record after which B3 may have had the message twice."""
        return min(filter(None, (c.started for c in self.copies.get(message_id, ()))), default=None)

    def until(self, time: datetime) -> "Story":
        """What B3 had said by the end of that second, and all our requests, which move nothing."""
        end = time.replace(microsecond=0) + timedelta(seconds=1)
        kept = [fact for fact in self.facts if (at := counts_from(fact)) is None or at < end]
        return Story(kept, self.attempts, self.copies)

    def of(self, kind: type[F]) -> list[F]:
        return [fact for fact in self.facts if type(fact) is kind]


def counts_from(fact: AnyFact) -> datetime | None:
    """When it became true at B3. None for what holds whenever its trade does."""
    if type(fact) is Capture and fact.from_report:  # Its own time is only the report's.
        return fact.trade.traded_at and min(fact.trade.traded_at, fact.time)
    return None if type(fact) in (Leg, TypedAccount) else fact.time


def trade_key(trade_date: object, trade_id: str, side: str | None, security_id: str) -> str:
    return f"{trade_date} {trade_id} {side} {security_id}"


def lot_key(trade_date: object, lot_code: str) -> str:
    """Nothing says that an ETF operation's code is not used again on another day."""
    return f"lot {trade_date} {lot_code.lstrip('0')}"


def lot_of(fact: AnyFact) -> str | None:
    """The ETF operation whose trade the fact brings."""
    if isinstance(fact, Capture | Notice) and fact.lot_code:
        return lot_key(fact.trade.trade_date, fact.lot_code)
    return None


def key_of(trade: Trade) -> str:
    return trade_key(trade.trade_date, trade.trade_id, trade.side, trade.security_id)
