"""Which fields of a request apply, by its side, its modality and whether it is certified."""

from dataclasses import fields, replace
from typing import TypeVar

from workstation.business.lending.codes import Modality, Side
from workstation.business.lending.offers_market import Offer
from workstation.business.lending.requests import (
    ClosingRequest,
    DirectRequest,
    OfferRequest,
    Request,
)

R = TypeVar("R", bound=Request)


def is_certified(request: Request) -> bool:
    """127 R4 gives the default. A closing against a lender's offer is never certified (R8)."""
    if request.certified is not None or isinstance(request, ClosingRequest):
        return bool(request.certified)
    lends = isinstance(request, DirectRequest) or request.side is Side.LENDER
    return lends and request.modality is Modality.REGISTRO


def fields_that_apply(request: Request, against: Offer | None) -> dict[str, bool]:
    """In a form's order, each with whether it is required."""
    if isinstance(request, ClosingRequest):
        registro = against is not None and against.word.days is None
        lends = against is not None and against.side is Side.BORROWER
    else:
        registro = request.modality is Modality.REGISTRO
        lends = isinstance(request, DirectRequest) or request.side is Side.LENDER
    held = registro or (lends and is_certified(request))
    found: dict[str, bool] = {}

    def add(when: bool, **required: bool) -> None:
        found.update(required if when else {})

    if isinstance(request, OfferRequest):
        add(True, side=True, modality=True, ticker=True, account=True, quantity=True, rate=True)
        add(True, expiry=True)
        add(lends and not registro, certified=False)
        add(held, sub_account=True)
        add(held or not lends, custodian=False, custody_account=False)
        add(registro, counterparty=True, grace_date=False, early_settlement=False)
        add(registro, tender_settlement=False, non_standard=False)
    elif isinstance(request, ClosingRequest):
        add(True, account=True, quantity=True)
        add(lends, certified=False)
        add(held, sub_account=True)
        add(True, custodian=False, custody_account=False)
        add(registro, maturity=False)
    else:
        add(True, modality=True, ticker=True, account=True, borrower_account=True, quantity=True)
        add(True, rate=True, certified=False)
        add(held, sub_account=True, borrower_sub_account=True)
        add(True, custodian=False, custody_account=False)
        add(True, borrower_custodian=False, borrower_custody_account=False)
        add(registro, maturity=False, grace_date=False)
        add(registro, early_settlement=False, tender_settlement=False)
    return found


def trimmed(request: R, against: Offer | None) -> R:
    for _ in range(2):  # Dropping `certified` can drop what depends on it.
        kept = {"offer", *fields_that_apply(request, against)}
        unused = {each.name: each.default for each in fields(request) if each.name not in kept}
        request = replace(request, **unused)  # type: ignore[arg-type]
    return request
