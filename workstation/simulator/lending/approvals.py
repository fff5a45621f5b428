"""An offer or a closing on its way through the carryings and the custodian, and its outcome."""

from datetime import datetime

from workstation.simulator import custody, give_ups, market
from workstation.simulator.books import Loan, PartyAccount, Trade
from workstation.simulator.house import House
from workstation.simulator.lending import fields, notices
from workstation.simulator.lending.books import Ask, Case, Deal, Offer
from workstation.simulator.lending.codes import OfferStatus, Progress, Role, Side
from workstation.simulator.notices import lending_captured

_CARRYING = {Side.LENDER: Role.LENDER_CARRYING, Side.BORROWER: Role.BORROWER_CARRYING}


def start(house: House, case: Case) -> None:
    house.loans.cases[case.number] = case
    if case.request and case.request.id:
        house.loans.requests[case.request.id] = case.number
    if case.deal and (target := case.deal.target):
        target.reserved += case.deal.quantity
    now = house.post.now()
    case.asks = [
        Ask(_CARRYING[offer.side], offer.client.carrying.party, offer, now)
        for offer in case.offers
        if offer.client.carrying
    ]
    _go_on(house, case)


def answer(
    house: House,
    case: Case,
    asked: Ask,
    approve: bool,
    sub_account: str | None = None,
    custodian: PartyAccount | None = None,
) -> None:
    if not approve:
        case.asks, case.refused = [], asked.role
        _end(house, case)
        return
    client = asked.offer.client
    client.sub_account = sub_account or client.sub_account
    client.custodian = custodian or client.custodian
    case.asks.remove(asked)
    case.approved.append(asked.role)
    if not case.asks:  # F27: nothing is said until both carryings have answered.
        _go_on(house, case)


def tick(house: House) -> None:
    """Silence, and the answers of the parties that the simulator plays, as they fell due."""
    now = house.post.now()
    due = [
        (*_next_decision(house, asked), case, asked)
        for case in house.loans.cases.values()
        for asked in case.asks
    ]
    for moment, approve, case, asked in sorted(due, key=lambda each: each[0]):
        if moment <= now and asked in case.asks:
            answer(house, case, asked, approve)


def _next_decision(house: House, asked: Ask) -> tuple[datetime, bool]:
    rules = house.rules
    decisions = [(asked.since + rules.lending_answer_within, asked.role is not Role.CUSTODIAN)]
    if rules.answer_after is not None and not house.is_ours(asked.party):
        decisions.append((asked.since + rules.answer_after, True))
    return min(decisions)


def _go_on(house: House, case: Case) -> None:
    first = case.offers[0]
    custodian = first.client.custodian if first.side is Side.LENDER else None
    told = [first.client.executor.party, *case.involved.values()]
    if case.asks:
        progress = Progress.PENDING_CARRYING
    elif custodian and Role.CUSTODIAN not in case.involved:
        progress = Progress.PENDING_CUSTODIAN
        case.asks = [Ask(Role.CUSTODIAN, custodian.party, first, house.post.now())]
        if _is_f31(case) or len(case.approved) == len(_CARRYING):  # And F27.
            told.append(custodian.party)
    else:
        _end(house, case)
        return
    if case.deal:
        case.deal.status = progress
    notices.status(house, case, progress, told)
    for asked in case.asks:
        case.involved[asked.role] = asked.party
        notices.ask(house, case, asked)


def _is_f31(case: Case) -> bool:
    """The one flow whose custodian gets its 120 before the 121, and none after (doubt 19)."""
    first = case.offers[0]
    return bool(case.deal and first.terms.is_electronic and not first.client.carrying)


def _end(house: House, case: Case) -> None:
    del house.loans.cases[case.number]
    first, deal = case.offers[0], case.deal
    progress = Progress.REJECTED if case.refused else Progress.DONE
    told = [first.client.executor.party, *([] if _is_f31(case) else case.involved.values())]
    if deal and deal.target and deal.terms.is_electronic and len(case.involved) > 1:  # F34
        told.append(deal.target.client.executor.party)
    notices.status(house, case, progress, told)
    if deal:
        deal.status = progress
        _end_closing(house, case, deal)
    elif case.refused:
        first.status = OfferStatus.REJECTED
        notices.offer_news(house, first, to_market=False)
    else:
        first.status = OfferStatus.AVAILABLE
        notices.offer_news(house, first)
        notices.offer_details(house, first)


def _end_closing(house: House, case: Case, deal: Deal) -> None:
    taken = 0 if case.refused else deal.quantity
    for offer in case.offers:
        offer.taken += taken
        offer.status = OfferStatus.REJECTED if case.refused else OfferStatus.CLOSED
    if target := deal.target:
        target.reserved -= deal.quantity
        target.taken += taken
        if not target.left:
            target.status = OfferStatus.CLOSED
        notices.offer_news(house, target, [case.offers[0].client.executor.party])
    else:
        notices.offer_news(house, deal.lender, deal.borrower.client.participants, to_market=False)
    if case.refused:
        return
    notices.deal_made(house, deal)
    if deal.terms.is_electronic:
        for offer in case.offers:
            notices.offer_details(house, offer, deal)
        for offer in deal.offers:
            _capture(house, deal, offer)


def _capture(house: House, deal: Deal, offer: Offer) -> None:
    """An electronic trade of ours is there to be allocated, unless a carrying has taken it."""
    executor, terms = offer.client.executor, deal.terms
    if executor.party != house.participant or offer.client.carrying:
        return
    instrument = market.instrument(terms.instrument.ticker, lending=True)
    side = "SELL" if offer.side is Side.LENDER else "BUYI"
    loan = Loan(offer.number, deal.origin, terms.rate, fields.grace(terms, deal.day), terms.expiry)
    price = instrument.usual_price
    trade = Trade(deal.number, instrument, side, price, deal.quantity, house.post.now(), loan=loan)
    allocation = house.books.open(trade, executor.party, executor.account, deal.quantity)
    deal.allocation_ids.append(allocation.id)
    give_ups.follow_link(house, allocation)
    lending_captured(house, allocation)
    custody.follow_link(house, allocation)
