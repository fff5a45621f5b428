"""The settings that the fold depends on. They reach it as a record, never from a file."""

from datetime import date, datetime, time, timedelta
from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta, Struct

from workstation.business.trade import Trade
from workstation.business.trading_days import trading_days_after
from workstation.phrases import BRASILIA

PARTY_PATTERN = r"^[0-9]{1,2}-[0-9]{1,8}\Z"
PartyId = Annotated[str, Meta(pattern=PARTY_PATTERN)]


class Window(StrEnum):
    GIVE_UP = "give_up"
    ALLOCATE = "allocate"
    ANSWER_GIVE_UP = "answer_give_up"
    ANSWER_OFF_HOUR_GIVE_UP = "answer_off_hour_give_up"
    ANSWER_CANCELLATION = "answer_cancellation"
    ANSWER_CUSTODY_DIRECTION = "answer_custody_direction"
    ANSWER_LENDING_CUSTODY = "answer_lending_custody"
    ANSWER_LENDING_CARRYING = "answer_lending_carrying"


_OF_THE_TRADE = (Window.GIVE_UP, Window.ALLOCATE)


class Setting(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class Limit(Setting, frozen=True):
    """So many minutes after the start, or until a time of day in Brasília."""

    window: Window
    minutes: Annotated[int, Meta(gt=0, le=100_000)] | None = None
    until: time | None = None
    segment: int | None = None
    market: int | None = None
    trading_days: Annotated[int, Meta(ge=0, le=30)] = 0

    def __post_init__(self) -> None:
        if (self.minutes is None) == (self.until is None):
            raise ValueError("Give either `minutes` or `until`")
        # The fold reads the other windows, and must not depend on a library's calendar.
        if self.trading_days and not (self.until and self.window in _OF_THE_TRADE):
            raise ValueError("`trading_days` is misplaced")

    def covers(self, trade: Trade) -> bool:
        pairs = (self.segment, trade.segment), (self.market, trade.market)
        return all(wanted is None or str(wanted) == found for wanted, found in pairs)


REPORTED_LIMITS = (Limit(Window.GIVE_UP, minutes=20), Limit(Window.ANSWER_GIVE_UP, minutes=40))


Number = Annotated[int, Meta(ge=0, le=999_999_999)]
_Code = Number | Annotated[str, Meta(pattern=r"^\S{1,10}\Z")]
Heard = _Code | tuple[_Code, ...]
"""B3 may have several codes for what is one thing to us."""


class Lending(Setting, frozen=True):
    """What the catalogues leave open about lending. Each list goes from a meaning to its code."""

    sides: dict[str, Literal["BUYI", "SELL"]] = {}
    """With `instrument`: what a 013, 015 or 016 says of a lending trade."""
    instrument: Literal["lending", "underlying"] | None = None
    side_codes: dict[Literal["lender", "borrower"], Number] = {}
    closing_types: dict[Literal["lender", "borrower", "direct"], Number] = {}
    payment_types: dict[Literal["registro", "electronic_d0", "electronic_d1"], Number] = {}
    offer_statuses: dict[Literal["available", "closed", "cancelled", "rejected"], Heard] = {}
    request_statuses: dict[
        Literal["accepted", "error", "pending_carrying", "pending_custodian", "rejected"], Heard
    ] = {}
    approval_statuses: dict[
        Literal["lender_carrying", "borrower_carrying", "custodian"], Heard
    ] = {}
    deal_statuses: dict[Literal["confirmed", "pending", "rejected", "cancelled"], Heard] = {}
    deal_origins: dict[Literal["offer", "direct", "compulsory"], Heard] = {}
    contract_updates: dict[Literal["created", "changed", "renewed", "settled_early"], Heard] = {}

    def __post_init__(self) -> None:
        for name in self.__struct_fields__:
            if name not in ("sides", "instrument", "payment_types"):
                codes = [c for each in getattr(self, name).values() for c in set(codes_in(each))]
                if len(codes) != len(set(codes)):
                    raise ValueError(f"`{name}` gives one code two meanings")


def bare_code(code: str | int) -> str:
    """01 and 1 are one code."""
    text = str(code).strip()
    return (text.lstrip("0") or "0") if text.isdigit() else text


def codes_in(setting: Heard) -> tuple[str, ...]:
    return tuple(map(bare_code, setting if isinstance(setting, tuple) else (setting,)))


class Codes(Setting, frozen=True):
    """Statuses that the catalogue describes and gives no number."""

    custodian_pending: int | None = None
    custodian_refused: int | None = None
    report_empty: tuple[str, ...] = ()
    """The codes with which an admi.002 in a report file says that nothing was found (F51)."""


class Assumed(Setting, frozen=True):
    removal_account: str | None = None
    """Where a removed quantity goes. By default, to the account that it came from."""
    rejected_give_up: Literal["linked_account", "previous_account"] = "linked_account"


class Calendar(Setting, frozen=True):
    """Where B3's days differ from the `holidays` library's."""

    closed: tuple[date, ...] = ()
    open: tuple[date, ...] = ()


class Terms(Setting, frozen=True):
    participant: PartyId
    custodian: PartyId | None = None
    limits: tuple[Limit, ...] = ()
    lending: Lending = Lending()
    codes: Codes = Codes()
    assumed: Assumed = Assumed()
    calendar: Calendar = Calendar()

    def is_ours(self, party: str | None) -> bool:
        ours = self.participant, self.custodian or self.participant
        return party is not None and any(same_party(party, each) for each in ours)

    def deadline(self, window: Window, trade: Trade, start: datetime | None) -> datetime | None:
        """By the most specific limit, and the last of equals. None when no limit is known."""
        limits = [each for each in self.limits if each.window is window and each.covers(trade)]
        if not limits:
            return None
        limit = max(reversed(limits), key=lambda x: (x.market is not None, x.segment is not None))
        if limit.until is not None and window in _OF_THE_TRADE:
            days = self.calendar.closed, self.calendar.open
            last_day = trading_days_after(trade.trade_date, limit.trading_days, *days)
            return datetime.combine(last_day, limit.until, BRASILIA)
        if start is None:
            return None
        if limit.until is not None:
            return datetime.combine(start.astimezone(BRASILIA).date(), limit.until, BRASILIA)
        return start + timedelta(minutes=limit.minutes or 0)


def same_party(one: str, other: str) -> bool:
    return one == other or _bare(one) == _bare(other)


def _bare(party: str) -> tuple[str, ...]:
    return tuple(part.lstrip("0") for part in party.split("-"))
