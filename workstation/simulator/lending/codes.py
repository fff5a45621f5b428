"""The lending codes. The catalogue gives their meanings only, so every value here is invented."""

from collections.abc import Mapping
from enum import StrEnum

DEAL_CONFIRMED = "1"


class Side(StrEnum):
    LENDER = "1"
    BORROWER = "2"

    @property
    def opposite(self) -> "Side":
        return Side.BORROWER if self is Side.LENDER else Side.LENDER


class Closing(StrEnum):
    """Whose offer is closed against."""

    LENDER = "1"
    BORROWER = "2"
    DIRECT = "3"


class OfferStatus(StrEnum):
    AVAILABLE = "1"
    CLOSED = "2"
    CANCELLED = "3"
    REJECTED = "4"


class Progress(StrEnum):
    """A 120's status, and a deal's in a 142."""

    DONE = "1"
    ERROR = "2"
    PENDING_CARRYING = "3"
    PENDING_CUSTODIAN = "4"
    REJECTED = "5"


class Role(StrEnum):
    """Whose approval a 120 lists as given, refused or pending."""

    LENDER_CARRYING = "1"
    BORROWER_CARRYING = "2"
    CUSTODIAN = "3"


class Origin(StrEnum):
    OFFER = "1"
    DIRECT = "2"
    COMPULSORY = "3"


class Update(StrEnum):
    CREATION = "1"
    CHANGE = "2"
    RENEWAL = "3"
    EARLY_SETTLEMENT = "4"


class Fault(StrEnum):
    """Those that break no numbered rule. One that does is named after it, as SIM-119R3."""

    MODALITY = "SIM-MODE"
    SHARE = "SIM-SHARE"
    DATE = "SIM-EXPIRY"
    RATE = "SIM-RATE"
    CODE = "SIM-CODE"
    SIDE = "SIM-SIDE"
    UNKNOWN_OFFER = "SIM-OFFER"
    NOT_OPEN = "SIM-SHUT"
    NOT_YOURS = "SIM-OWNER"
    BEING_CLOSED = "SIM-BUSY"


class Faults(Exception):
    """Raised before anything is changed."""

    def __init__(self, *codes: str) -> None:
        super().__init__(*codes)
        self.codes = codes


def require(checks: Mapping[str, object]) -> None:
    """Raises every code whose condition does not hold."""
    if failed := [code for code, holds in checks.items() if not holds]:
        raise Faults(*failed)


def payment(days: str | None) -> str:
    """Gross in Registro, netting in Electronic."""
    return "1" if days is None else "0"


def contract_type(days: str | None) -> int:
    return 1 if days is None else 2 + int(days)
