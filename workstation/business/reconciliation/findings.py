"""What a reconciliation finds, whichever trade of the desk it is about."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import Protocol

from workstation.business.accounts import bare
from workstation.business.terms import same_party
from workstation.business.trade import Custody, Trade, Value
from workstation.journal.database import Database


class Kind(StrEnum):
    ONLY_OURS = "only_ours"
    ONLY_B3 = "only_b3"
    QUANTITY = "quantity"
    ACCOUNT = "account"
    CUSTODY = "custody"
    STATUS = "status"
    INSTRUMENT = "instrument"
    SIDE = "side"
    RATE = "rate"
    EXPIRY = "expiry"


class Reason(StrEnum):
    """Why a line is neither a break nor an agreement."""

    NO_FILE = "no_file"
    OUT_OF_SCOPE = "out_of_scope"
    LATER = "later"
    IN_FLIGHT = "in_flight"
    SAME_SECOND = "same_second"
    STRATEGY = "strategy"
    NO_STATUS = "no_status"
    REMAINDER = "remainder"
    UNDECIDED = "undecided"
    CUSTODY_LINK = "custody_link"
    ASSUMED_ACCOUNT = "assumed_account"
    CANCELLED = "cancelled"
    OTHER_PARTICIPANT = "other_participant"
    NO_NOTICE_DUE = "no_notice_due"
    UNKNOWN_CODE = "unknown_code"
    EARLIER_FILE = "earlier_file"
    LAST_DAY = "last_day"
    TAKEN_UNHEARD = "taken_unheard"


class Fix(StrEnum):
    ADOPT = "adopt"
    ASK_CAPTURES = "ask_captures"
    ASK_AGAIN = "ask_again"
    SEND = "send"
    ALLOCATION = "allocation"
    PLACE = "place"
    MESSAGE = "message"


class Entry(Value, frozen=True, kw_only=True):
    """One side's line in a break."""

    report: str
    id: str
    account: str
    quantity: Decimal
    status: str | None = None
    statuses: str | None = None
    """The start of the phrase keys that word `status`. None for an allocation's status code."""
    custody: Custody = Custody()
    rate: Decimal | None = None
    expiry: date | None = None
    time: datetime
    """Of the file that it is in, or that it was compared with."""


def custody_differs(ours: Custody, theirs: Custody) -> bool:
    """In what we named."""
    return bool(
        (ours.custodian and not same_party(ours.custodian, theirs.custodian or ""))
        or (ours.account and bare(ours.account) != bare(theirs.account or ""))
        or (ours.sub_account and ours.sub_account != (theirs.sub_account or ours.sub_account))
    )


class Break(Value, frozen=True, kw_only=True):
    source: str
    day: date
    report: str
    id: str
    kind: Kind
    ours: str | None
    """Our value of what differs, or None where we have no line."""
    theirs: str | None
    our_lines: tuple[Entry, ...] = ()
    their_lines: tuple[Entry, ...] = ()
    trade: Trade | None = None
    ticker: str | None = None
    story: str | None = None
    """An id that opens its story. None for a trade that we know only from B3's file."""
    send: str | None = None
    """Our message that B3 has not answered, if there is one."""
    advice: str | None = None
    """The key of a phrase that says what to do, where the fixes alone do not."""
    place: str | None = None
    """The pane that lists it, named as in the day's checklist."""
    message: int | None = None
    fixes: tuple[Fix, ...] = ()
    """The likeliest first."""

    @property
    def key(self) -> str:
        """The same at every reconciliation that finds it."""
        return f"{self.source}:{self.day}:{self.id}"

    @property
    def values(self) -> str:
        """Changes when either side does, and not when a newer file says the same."""
        sides = [
            sorted(
                f"{e.report}|{e.id}|{e.account}|{e.quantity.normalize():f}|{e.status}"
                f"|{e.custody.custodian}|{e.custody.account}|{e.custody.sub_account}"
                + ("" if e.rate is None else f"|{e.rate.normalize():f}|{e.expiry}")
                for e in side
            )
            for side in (self.our_lines, self.their_lines)
        ]
        text = repr((str(self.kind), self.ours, self.theirs, sides))
        return hashlib.sha256(text.encode()).hexdigest()[:32]


class Gap(Value, frozen=True, kw_only=True):
    """The lines of one report that are not covered for one reason."""

    report: str
    reason: Reason
    count: int
    ids: tuple[str, ...] = ()
    """The first `IDS_KEPT`."""
    accounts: tuple[str, ...] = ()
    """For lines that no file covers, every account that a report should be asked for."""


IDS_KEPT = 200
UNASKED = (Reason.NO_FILE, Reason.OUT_OF_SCOPE, Reason.LATER)


@dataclass
class Tally:
    """Counts what is no break, in memory that does not grow with the day."""

    agreed: Counter[str] = field(default_factory=Counter)
    files: dict[str, datetime] = field(default_factory=dict)
    """For each report, the time of its newest file."""
    _counts: Counter[tuple[str, Reason]] = field(default_factory=Counter)
    _ids: dict[tuple[str, Reason], list[str]] = field(default_factory=dict)
    _accounts: dict[tuple[str, Reason], set[str]] = field(default_factory=dict)

    def leave(self, report: str, reason: Reason, line_id: str, account: str) -> None:
        key = report, reason
        self._counts[key] += 1
        if self._counts[key] <= IDS_KEPT:
            self._ids.setdefault(key, []).append(line_id)
        if account and reason in UNASKED:
            self._accounts.setdefault(key, set()).add(account)

    def gaps(self) -> tuple[Gap, ...]:
        return tuple(
            Gap(
                report=key[0],
                reason=key[1],
                count=count,
                ids=tuple(self._ids[key]),
                accounts=tuple(sorted(self._accounts.get(key, ()))),
            )
            for key, count in sorted(self._counts.items())
        )


@dataclass(frozen=True)
class Asked:
    db: Database
    day: date
    patience: timedelta
    """How long a request of ours may go unanswered and still be in flight."""
    tally: Tally
    progress: Callable[[int, int], None]
    near: Break | None = None
    """When set, the source may look no further than this break's trade."""


class Source(Protocol):
    """Files of B3's, and the books of ours that they speak of. See `sources.py`."""

    name: str

    def days(self, db: Database) -> dict[date, int]:
        """Those for which there is a file, each with the record that closed the last."""

    def breaks(self, asked: Asked) -> Iterator[Break]:
        """Each key once. What agrees or is not covered goes in `asked.tally`."""
