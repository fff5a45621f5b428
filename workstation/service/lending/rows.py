"""What the screens and commands show of offers. Each row's `key` orders it and starts a page."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from workstation.business.lending.codes import Modality, Side
from workstation.business.lending.offers_states import Kind, State
from workstation.business.lending.requests import OfferRequest
from workstation.phrases import Phrase
from workstation.problems import Problem

SENT_BEFORE = "offers.sheet_again", "offers.sent_before", "offers.deal_before"


@dataclass(frozen=True)
class BookFilter:
    ticker: str = ""
    """How the ticker starts, or B3's id of the instrument."""
    security_id: str | None = None
    side: Side | None = None
    modality: Modality | None = None
    private: bool | None = None


@dataclass(frozen=True)
class BookOffer:
    key: tuple[str, str, str, str, int]
    number: int
    security_id: str
    ticker: str | None
    name: str | None
    side: Side | None
    """None for an anonymous offer whose side code is not set."""
    side_words: Phrase
    modality: Modality | None
    rate: Decimal
    quantity: Decimal
    """The most that can be left. Only a file tells what other firms have taken."""
    in_flight: Decimal
    """Our closings that B3 has yet to accept or refuse."""
    party: str | None
    private: bool
    ours: bool
    status: Phrase
    expiry: date
    grace_date: date | None
    early_settlement: bool
    tender_settlement: bool
    non_standard: bool
    time: datetime
    seq: int
    """The message that last described it."""

    @property
    def available(self) -> Decimal:
        return max(self.quantity - self.in_flight, Decimal(0))


@dataclass(frozen=True)
class Level:
    """The offers of one side at one rate."""

    side: Side
    rate: Decimal
    quantity: Decimal
    offers: int
    cumulative: Decimal
    """At this rate or a better one."""


@dataclass(frozen=True)
class BookTicker:
    security_id: str
    ticker: str | None
    name: str | None
    offers: int
    best_lender_rate: Decimal | None
    """The lowest, since a borrower pays it."""
    best_borrower_rate: Decimal | None


@dataclass(frozen=True)
class OwnOffer:
    """An offer, closing or direct deal of ours, whether it was entered here or elsewhere."""

    key: int
    """Newer ones have higher keys."""
    kind: Kind
    message_id: str | None
    """None for one that only B3 told us of."""
    number: int | None
    against: int | None
    """The offer that a closing takes."""
    deal: str | None
    security_id: str | None
    ticker: str | None
    side: Side | None
    modality: Modality | None
    account: str | None
    quantity: Decimal | None
    remaining: Decimal | None
    rate: Decimal | None
    expiry: date | None
    state: State
    status: Phrase
    """The state in words, or "unknown code N"."""
    pending: tuple[Phrase, ...]
    """Whose approval B3 awaits."""
    approved: tuple[Phrase, ...]
    refused_by: tuple[Phrase, ...]
    errors: tuple[str, ...]
    """B3's own codes, for it or for its last cancellation."""
    can_cancel: bool
    time: datetime
    seq: int
    """The last message about it."""


@dataclass(frozen=True)
class Checked:
    problems: tuple[Problem, ...] = ()
    """Each `field` is an attribute of the request, or "codes" for a missing setting."""
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class OfferSheet:
    """A problem's `leg` is an index into `offers`, and its words name the row."""

    offers: tuple[OfferRequest, ...]
    rows: tuple[int, ...]
    """Each offer's row in the sheet."""
    problems: tuple[Problem, ...]
    warnings: tuple[Problem, ...]

    @property
    def was_sent(self) -> bool:
        """Whether it repeats offers that were sent today."""
        return any(each.what.key in SENT_BEFORE for each in self.warnings)
