"""The desk's lending against the simulator's own books, at the end of every script."""

from workstation.demo import CUSTODIAN, PARTICIPANT
from workstation.service.lending import Kind
from workstation.simulator.lending.codes import OfferStatus, Progress, Role

_STATES = {
    None: "pending",
    OfferStatus.AVAILABLE: "open",
    OfferStatus.CLOSED: "closed",
    OfferStatus.CANCELLED: "cancelled",
    OfferStatus.REJECTED: "rejected",
}
_ROLES = {Role.CUSTODIAN: "CU", Role.LENDER_CARRYING: "LC", Role.BORROWER_CARRYING: "BC"}


def check(desk, books, apart):
    """`apart` are the numbers on which the two are meant to differ."""
    apart = apart | {o.number for n, d in books.deals.items() if n in apart for o in d.offers}
    for both in (_offers, _book, _questions, _deals, _contracts):
        ours, theirs = (sorted(r for r in rows if r[0] not in apart) for rows in both(desk, books))
        assert ours == theirs, f"{both.__name__}: the desk has {ours}, and B3 has {theirs}"


def _offers(desk, books):
    """Where we only carry, another firm's offer may be listed or not, but never wrongly."""
    ours = [
        (str(each.number), each.state.value, each.remaining if each.state == "open" else None)
        for each in desk.lending.offers.page()
        if each.kind is Kind.OFFER and each.number
    ]
    listed = {number for number, *_ in ours}
    theirs = [
        (each.number, _STATES[each.status], each.left if each.is_open else None)
        for each in books.offers.values()
        if each.number in listed
        or (each.client.executor.party == PARTICIPANT and not each.is_counter)
    ]
    return ours, theirs


def _book(desk, books):
    """Without quantities: only a file says what others have taken."""
    ours = [(str(each.number), each.side.value, each.rate) for each in desk.lending.book.page()]
    theirs = [
        (each.number, each.side.name.lower(), each.terms.rate)
        for each in books.offers.values()
        if each.is_open and (each.is_public or each.private_to == PARTICIPANT)
    ]
    return ours, theirs


def _questions(desk, books):
    ours = [tuple(each.id.split("-")[1::-1]) for each in desk.approvals.pending() if each.rate]
    theirs = [
        (ask.offer.number, _ROLES[ask.role])
        for case in books.cases.values()
        for ask in case.asks
        if ask.party in (PARTICIPANT, CUSTODIAN)
    ]
    return ours, theirs


def _deals(desk, books):
    confirmed = (e.deal.terms for e in desk.lending.contracts.deals() if e.state == "confirmed")
    ours = [(each.number, each.quantity, each.rate, each.expiry) for each in confirmed]
    theirs = [
        (each.number, each.quantity, each.terms.rate, each.terms.expiry)
        for each in books.deals.values()
        if each.status is Progress.DONE
        and any(PARTICIPANT in offer.client.participants for offer in each.offers)
    ]
    return ours, theirs


def _contracts(desk, books):
    ours = [
        (terms.number, listed.side.value, terms.quantities.current, terms.expiry, listed.notes)
        for listed in desk.lending.contracts.find()
        for terms in [listed.contract.terms]
    ]
    theirs = [
        (each.number, offer.side.name.lower(), each.current, each.expiry, ())
        for each in books.contracts.values()
        for offer in each.deal.offers
        if PARTICIPANT in offer.client.participants
        or (offer.client.custodian and offer.client.custodian.party == CUSTODIAN)
    ]
    return ours, theirs
