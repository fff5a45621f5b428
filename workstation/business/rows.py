"""What the fold derives from a story: positions, open questions, legs' results and flags."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from workstation.business.events import Action
from workstation.business.facts import Leg
from workstation.business.trade import Custody, Trade, Value


class Outcome(StrEnum):
    WAITING = "waiting"
    """B3 has said nothing of it."""
    PENDING = "pending"
    """B3 has it, and somebody there has yet to decide."""
    CONFIRMED = "confirmed"
    REFUSED = "refused"
    OVERTAKEN = "overtaken"
    """The question was settled otherwise than we answered."""
    CONFLICT = "conflict"
    DROPPED = "dropped"
    """A clerk withdrew it or wrote it off."""

    @property
    def is_open(self) -> bool:
        return self in (Outcome.WAITING, Outcome.PENDING, Outcome.CONFLICT)


class LegResult(Value, frozen=True, kw_only=True):
    leg: Leg
    outcome: Outcome
    code: str | None = None
    errors: tuple[str, ...] = ()
    new_id: str | None = None
    seq: int | None = None
    """B3's message that decided it."""
    again: tuple[str, ...] = ()
    """The id of each further time that B3 confirmed it, having had the message more than once."""
    last_seq: int = 0
    """The latest of those confirmations."""


class PositionState(StrEnum):
    CAPTURED = "captured"
    TAKEN_UP = "taken_up"
    ALLOCATED = "allocated"
    RETURNED = "returned"
    """Back from a removal, or from a give-up that failed."""
    GIVE_UP_PENDING = "give_up_pending"
    CANCELLATION_PENDING = "cancellation_pending"
    UNCONFIRMED = "unconfirmed"
    CONFLICT = "conflict"
    GIVEN_UP = "given_up"
    OFFERED = "offered"
    """A give-up to us that is not approved yet."""
    DECLINED = "declined"
    MOVED = "moved"
    CANCELLED = "cancelled"

    @property
    def is_movable(self) -> bool:
        return self in _MOVABLE

    @property
    def is_ours(self) -> bool:
        return self not in _NOT_OURS


_MOVABLE = (
    PositionState.CAPTURED,
    PositionState.TAKEN_UP,
    PositionState.ALLOCATED,
    PositionState.RETURNED,
)
_NOT_OURS = (
    PositionState.GIVEN_UP,
    PositionState.OFFERED,
    PositionState.DECLINED,
    PositionState.MOVED,
    PositionState.CANCELLED,
)


class TakeUp(Value, frozen=True, kw_only=True):
    """An approved give-up to us, which may still be rejected (016 R3)."""

    quantity: Decimal
    approved_at: datetime
    off_hour: bool = False


class GivenUp(Value, frozen=True, kw_only=True):
    """The latest give-up under a position's id, from either end."""

    incoming: bool
    code: str
    account: str
    quantity: Decimal
    cancelled: bool = False
    """Some of its trade was cancelled."""


class Position(Value, frozen=True, kw_only=True):
    allocation_id: str
    account: str
    """Empty while it is unknown."""
    state: PositionState
    trade: Trade
    quantity: Decimal
    seq: int
    """The message that last placed quantity here."""
    origin_id: str
    """The allocation id under which the trade reached us."""
    reserved: Decimal = Decimal(0)
    depth: int = 0
    came_from: str | None = None
    custody: Custody = Custody()
    counterparty: str | None = None
    account_typed: bool = False
    take_up: TakeUp | None = None
    give_up: GivenUp | None = None
    status: str | None = None
    """One other than "processed" that a clerk adopted from BVBG.013."""
    lot_code: str | None = None

    @property
    def free(self) -> Decimal:
        return (
            max(self.quantity - self.reserved, Decimal(0)) if self.state.is_movable else Decimal(0)
        )


class QuestionKind(StrEnum):
    GIVE_UP = "give_up"
    GIVE_UP_CANCELLATION = "give_up_cancellation"
    CUSTODY_DIRECTION = "custody_direction"
    LENDING_CUSTODY = "lending_custody"
    LENDING_CARRYING = "lending_carrying"


ANSWERED_BY = {
    QuestionKind.GIVE_UP: Action.ANSWER_GIVE_UP,
    QuestionKind.GIVE_UP_CANCELLATION: Action.ANSWER_CANCELLATION,
    QuestionKind.CUSTODY_DIRECTION: Action.ANSWER_CUSTODY,
}


class Question(Value, frozen=True, kw_only=True):
    """Something that awaits our answer, or B3's word on it."""

    allocation_id: str
    kind: QuestionKind
    trade: Trade
    quantity: Decimal
    account: str
    seq: int
    since: datetime
    asked_at: datetime
    """The latest time that B3 asked it; `since` is the first."""
    counterparty: str | None = None
    custody: Custody = Custody()
    off_hour: bool = False
    delay_party: str | None = None
    answer: Leg | None = None
    """Our answer that is on its way or with B3."""
    errors: tuple[str, ...] | None = None
    """Why B3 refused our last answer, if it did."""
    unknown_code: str | None = None
    stated_at: datetime | None = None
    """When B3 first gave this quantity, if it has only repeated it since."""


class FlagKind(StrEnum):
    UNREADABLE = "unreadable"
    INCOMPLETE = "incomplete"
    UNUSABLE = "unusable"
    MISADDRESSED = "misaddressed"
    STRAY = "stray"
    TWICE = "applied_twice"
    REVIVED = "written_off_but_applied"
    CONFLICT = "conflict"
    REFUSED = "refused"
    OVERTAKEN = "overtaken"
    UNKNOWN_CANCELLED = "unknown_cancelled"


class Flag(Value, frozen=True, kw_only=True):
    """A message that a clerk should look at. It stands until acknowledged or explained."""

    kind: FlagKind
    seq: int
    subject: str = ""
