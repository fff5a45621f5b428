"""A request for a report, a report file with its scope, and a line of one."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from workstation.business.trade import Value

CAPTURES = "BVBG.012"
ALLOCATIONS = "BVBG.013"
GIVE_UPS = "BVBG.014"
TAKE_UPS = "BVBG.015"
OFF_HOURS = "BVBG.045"
FILE_OF_TYPE = {1: GIVE_UPS, 2: TAKE_UPS, 3: CAPTURES, 4: ALLOCATIONS}
"""By the report type of an 018."""
FILES = (CAPTURES, ALLOCATIONS, GIVE_UPS, TAKE_UPS, OFF_HOURS)
MOST_ACCOUNTS = 50


def is_custodian(party: str | None) -> bool:
    return (party or "").lstrip("0").startswith("1-")


class Line(NamedTuple):
    """Its fields are the columns of `report_lines`, after `file`, `part`, `n` and `seq`."""

    allocation_id: str
    """Empty in BVBG.045, which has none."""
    trade_id: str
    trade_date: date
    security_id: str
    ticker: str | None
    side: str | None
    """As B3 wrote it. For a lending trade in BVBG.012, the code for lender or borrower."""
    price: Decimal | None
    segment: str | None
    market: str | None
    account: str
    """Ours, or empty. In BVBG.045 it is the origin's, whoever that is."""
    quantity: Decimal
    status: str | None = None
    custodian: str | None = None
    custody_account: str | None = None
    sub_account: str | None = None
    counterparty: str | None = None
    """The other end of a give-up. In BVBG.045, the destination."""
    counterparty_account: str | None = None
    party: str | None = None
    """Whose `account` it is, in BVBG.013 and BVBG.045."""
    account_type: str | None = None
    at: datetime | None = None
    """When it was traded (012), allocated (013), given up (014, 015) or entered late (045)."""
    off_hour: bool = False
    off_hour_type: str | None = None
    delay_party: str | None = None
    reason: str | None = None
    previous_account: str | None = None


class Filters(Value, frozen=True, kw_only=True):
    """The optional blocks of an 018."""

    segments: tuple[str, ...] = ()
    market: str | None = None
    trade_id: str | None = None
    automated_session: bool | None = None
    payment_type: str | None = None
    account_types: tuple[str, ...] = ()
    request_source: str | None = None
    give_up_status: str | None = None


class Scope(Value, frozen=True, kw_only=True):
    """What a file speaks for. Whatever falls inside it and is not in the file, B3 does not have."""

    party: str
    day: date
    accounts: tuple[str, ...] | None = None
    """None in a file that B3 sends unasked, which has everything of the party's."""
    filters: Filters = Filters()


class Request(Value, frozen=True, kw_only=True):
    seq: int
    message_id: str
    batch: str
    type: str
    """The file that it asks for."""
    scope: Scope
    queued_at: datetime
    sent_seq: int | None = None
    sent_at: datetime | None = None


class Tie(StrEnum):
    """How we know a file's scope."""

    REFERENCE = "reference"
    ONLY_CANDIDATE = "only_candidate"
    BY_HAND = "by_hand"
    UNASKED = "unasked"
    UNKNOWN = "unknown"


class Content(StrEnum):
    LINES = "lines"
    EMPTY = "empty"
    ERROR = "error"
    ERROR_OR_EMPTY = "error_or_empty"
    """F50 or F51, while no setting says which codes mean that nothing was found."""
    CUT_OFF = "cut_off"


class ReportFile(Value, frozen=True, kw_only=True):
    file: str
    type: str
    created: datetime
    """B3's time."""
    addressee: str | None
    seq: int
    """Its closing record."""
    name: str
    content: Content
    lines: int = 0
    days: tuple[date, ...] = ()
    """The trade dates of its lines."""
    accounts: tuple[str, ...] = ()
    """Those of its lines, but no more than it takes to exceed a request's."""
    references: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()
    error_seqs: tuple[int, ...] = ()
    frequency: str | None = None
    report_date: date | None = None
    tied_by_hand: str | None = None
    tie: Tie = Tie.UNKNOWN
    request: str | None = None
    """The id of the 018 that it answers."""
    scope: Scope | None = None
    """None when it is unknown, and for a file that is cut off or holds an error."""

    @property
    def counts(self) -> bool:
        return self.content in (Content.LINES, Content.EMPTY)
