"""Entering, cancelling and closing, for any participant. The callers have checked the request."""

from dataclasses import replace
from decimal import Decimal

from workstation.simulator.house import House
from workstation.simulator.lending import approvals, dates, notices
from workstation.simulator.lending.books import Case, Client, Deal, Offer, Terms
from workstation.simulator.lending.codes import Closing, OfferStatus, Progress, Side
from workstation.wire.message import Header


def new_offer(
    house: House,
    side: Side,
    client: Client,
    terms: Terms,
    quantity: Decimal,
    certified: bool,
    private_to: str | None = None,
) -> Offer:
    loans, today = house.loans, dates.today(house)
    certified = certified and side is Side.LENDER
    if terms.is_electronic and not certified:
        client = replace(client, carrying=None)  # Doubt 13: its 145 follows the link instead.
    offer = Offer(loans.number(), side, client, terms, quantity, today, certified, private_to)
    loans.offers[offer.number] = offer
    loans.instruments[terms.instrument.id] = terms.instrument
    return offer


def cancel(house: House, offer: Offer, request: Header | None = None) -> None:
    """F7, F8, F16 and F17. A carrying is told, not asked."""
    offer.status = OfferStatus.CANCELLED
    notices.status(house, Case([offer], request=request), Progress.DONE, offer.client.participants)
    notices.offer_news(house, offer)


def close(
    house: House,
    clients: dict[Side, Client],
    terms: Terms,
    quantity: Decimal,
    certified: bool,
    target: Offer | None = None,
    *,
    request: Header | None = None,
    transaction: str | None = None,
) -> Deal:
    """`clients` are the sides that have no offer: one against `target`, or both if direct."""
    private_to = None if terms.is_electronic else next(iter(clients.values())).executor.party
    new = [
        new_offer(house, side, clients[side], terms, quantity, certified, private_to)
        for side in Side
        if side in clients
    ]
    for offer in new:
        offer.is_counter = True
    sides = {each.side: each for each in (*new, target) if each}
    deal = Deal(
        house.loans.number(),
        Closing[target.side.name] if target else Closing.DIRECT,
        sides[Side.LENDER],
        sides[Side.BORROWER],
        terms,
        quantity,
        dates.today(house),
    )
    house.loans.deals[deal.number] = deal
    approvals.start(house, Case(new, deal, request, transaction))
    return deal


def compel(house: House, target: Offer, borrower: Client, quantity: Decimal) -> Deal:
    """F35. Nobody asked, so there is no 120 and no approval."""
    today = dates.today(house)
    terms = replace(target.terms, expiry=dates.maturity(today))
    made = new_offer(house, Side.BORROWER, borrower, terms, quantity, certified=False)
    made.is_counter, made.status, made.taken = True, OfferStatus.CLOSED, quantity
    deal = Deal(house.loans.number(), Closing.LENDER, target, made, terms, quantity, today)
    deal.compulsory = True
    house.loans.deals[deal.number] = deal
    target.taken += quantity
    if not target.left:
        target.status = OfferStatus.CLOSED
    notices.offer_news(house, target)
    notices.deal_made(house, deal)
    return deal
