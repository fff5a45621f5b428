"""What a clerk asks for. A number or a date may be given as typed: `1,25%`, `30/12/2026`."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from workstation.business.lending.codes import Modality, Side

Amount = Decimal | int | str | None
Day = date | str | None


@dataclass(frozen=True, kw_only=True)
class OfferRequest:
    """A 119. A flag left at None takes the value that the catalogue fixes, or its usual one."""

    side: Side = Side.LENDER
    modality: Modality = Modality.ELECTRONIC_D1
    ticker: str = ""
    """Or B3's id of the instrument."""
    account: str = ""
    quantity: Amount = None
    rate: Amount = None
    """In percent: 1.25 is 1.25%."""
    expiry: Day = None
    certified: bool | None = None
    """Usually true in Registro and false in Electronic."""
    sub_account: str = ""
    custodian: str = ""
    custody_account: str = ""
    grace_date: Day = None
    counterparty: str = ""
    """The one participant that may close a Registro offer."""
    early_settlement: bool | None = None
    """Usually true, as is `tender_settlement`."""
    tender_settlement: bool | None = None
    non_standard: bool | None = None


@dataclass(frozen=True, kw_only=True)
class ClosingRequest:
    """A 127 against an offer in the book, which gives side, modality, rate and payment type."""

    offer: int
    account: str = ""
    quantity: Amount = None
    certified: bool | None = None
    sub_account: str = ""
    custodian: str = ""
    custody_account: str = ""
    maturity: Day = None


@dataclass(frozen=True, kw_only=True)
class DirectRequest:
    """A 127 between two accounts of ours. The plain names are the lender's."""

    modality: Modality = Modality.ELECTRONIC_D1
    ticker: str = ""
    account: str = ""
    borrower_account: str = ""
    quantity: Amount = None
    rate: Amount = None
    certified: bool | None = None
    sub_account: str = ""
    custodian: str = ""
    custody_account: str = ""
    borrower_sub_account: str = ""
    borrower_custodian: str = ""
    borrower_custody_account: str = ""
    maturity: Day = None
    grace_date: Day = None
    early_settlement: bool | None = None
    tender_settlement: bool | None = None


Request = OfferRequest | ClosingRequest | DirectRequest
