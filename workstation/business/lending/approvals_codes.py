"""What the lending settings make of a 120 and of a side, for an approval."""

from workstation.business.lending.approvals_reading import Advice, Request, Role
from workstation.business.lending.codes import (
    CodeList,
    Side,
    codes_of,
    meaning_of,
    side_of,
    words_of,
)
from workstation.business.terms import Terms
from workstation.phrases import Phrase, phrase

SIDES = {Role.LENDER_CARRYING: Side.LENDER, Role.BORROWER_CARRYING: Side.BORROWER}


def names(codes: tuple[str, ...], role: Role, terms: Terms) -> bool:
    meanings = (meaning_of(terms, CodeList.APPROVAL_STATUSES, code) for code in codes)
    return role.name.lower() in meanings


def verdict(advice: Advice, role: Role, terms: Terms) -> bool | None:
    """Whether what was asked of that role is accepted. None while the 120 leaves it open."""
    status = meaning_of(terms, CodeList.REQUEST_STATUSES, advice.code)
    if advice.errors or status == "error":
        return None
    if names(advice.refused, role, terms):
        return False
    if names(advice.approved, role, terms):
        return True
    if status == "rejected":
        return False
    if names(advice.awaited, role, terms):
        return None
    # "Accepted" may speak of the request alone, while an approval that may be ours is not given.
    unread = any(
        meaning_of(terms, CodeList.APPROVAL_STATUSES, code) is None for code in advice.awaited
    )
    if status == "accepted" and (advice.refused or unread):
        return False if advice.refused else None
    # Carryings are always asked before the custodian.
    is_past = status == "pending_custodian" and role is not Role.CUSTODIAN
    return True if is_past or status == "accepted" else None


def is_known(advice: Advice, terms: Terms) -> bool:
    return meaning_of(terms, CodeList.REQUEST_STATUSES, advice.code) is not None


def unreadable_end(terms: Terms) -> list[Phrase]:
    """Said of an answered item that no 120 could end as the settings stand."""
    among = CodeList.REQUEST_STATUSES
    if codes_of(terms, among, "accepted") and codes_of(terms, among, "rejected"):
        return []
    return [phrase("approvals.end_unreadable", setting=f"lending.{among}")]


def advice_words(advice: Advice, terms: Terms) -> Phrase:
    def listed(key: str, codes: tuple[str, ...]) -> Phrase | None:
        words = [words_of(terms, CodeList.APPROVAL_STATUSES, code) for code in codes]
        return phrase(f"approvals.advice_{key}", value=words) if codes else None

    return phrase(
        "approvals.advice",
        status=words_of(terms, CodeList.REQUEST_STATUSES, advice.code),
        approved=listed("approved", advice.approved),
        refused=listed("refused", advice.refused),
        awaited=listed("awaited", advice.awaited),
        errors=phrase("approvals.advice_errors", error=", ".join(advice.errors))
        if advice.errors
        else None,
    )


def side_words(request: Request, terms: Terms) -> Phrase | None:
    side = SIDES.get(request.role) or side_of(terms, request.side_code)
    return side.words if side else None
