"""Custody directions of lending trades (F45 to F48)."""

from workstation.simulator import notices
from workstation.simulator.books import Allocation, PartyAccount, Wait
from workstation.simulator.codes import Error, Refusal, Status
from workstation.simulator.house import House
from workstation.simulator.post import Advice
from workstation.wire.message import Header, Message


def start(house: House, allocation: Allocation, custody: PartyAccount) -> None:
    """What a custodian's silence does is unknown (doubt 2), so there is no deadline."""
    allocation.custody = custody
    house.books.mark(allocation, Status.AWAITING_CUSTODIAN, Wait(custody.party, house.post.now()))


def link_of(house: House, allocation: Allocation) -> PartyAccount | None:
    link = house.rules.custody_links.get(allocation.account)
    return PartyAccount(*link) if link and allocation.trade.is_lending else None


def follow_link(house: House, allocation: Allocation) -> None:
    """On capture and on take-up. F45 and F46 tell the participant nothing, so nothing is held."""
    link = link_of(house, allocation)
    if link:
        allocation.custody, allocation.link_unanswered = link, link.party == house.custodian
        ask_our_custodian(house, allocation)


def awaiting_ours(house: House, allocation: Allocation) -> PartyAccount | None:
    """The direction, if our custodian has yet to answer it."""
    custody = allocation.custody
    is_ours = custody is not None and custody.party == house.custodian
    return custody if is_ours and allocation.awaits_custodian else None


def ask_our_custodian(house: House, allocation: Allocation) -> None:
    if custody := awaiting_ours(house, allocation):
        notices.custody_directed(house, allocation, custody)


def take_answer(house: House, message: Message) -> None:
    """A 148."""
    body = message.body
    allocation = house.find(body.text("AllcnInf/AllcnId"))
    trade, custody = allocation.trade, awaiting_ours(house, allocation)
    if custody is None:
        raise Refusal(Error.NOTHING_PENDING)
    if (
        body.maybe(body.day, "TradInf/TradDt") != trade.day
        or body.get("TradInf/TradId") != trade.id
        or body.get("TradInf/SdLndrBrrwr") != house.rules.lending_side(trade.side)
        or body.get("FinInstrmId/OthrId/Id") != trade.instrument.id
        or body.get("FinInstrmInf/TckrSymb") != trade.instrument.ticker
    ):
        raise Refusal(Error.TRADE_MISMATCH)
    if body.get("CtdnInf/AcctId/Prtry/Id") != custody.account:
        raise Refusal(Error.WRONG_ACCOUNT)
    approve = body.text("ApprvlSts/AffirmSts/Cd") == "AFFI"
    if allocation.link_unanswered:
        allocation.link_unanswered = False
        allocation.custody = custody if approve else None
        status = Status.PROCESSED if approve else Status.REFUSED_BY_CUSTODIAN
        house.post.advise(house.custodian, trade, [Advice(allocation.id, status)], message.header)
    else:
        settle(house, allocation, approve, message.header)


def settle(
    house: House, allocation: Allocation, approve: bool, answer: Header | None = None
) -> None:
    """`answer` is our custodian's 148; without it, another firm's custodian has decided."""
    if approve:
        house.books.mark(allocation, Status.PROCESSED)
    else:
        house.books.undo(allocation, Status.REFUSED_BY_CUSTODIAN)
    if answer:
        house.post.advise(house.custodian, allocation.trade, [Advice.of(allocation)], answer)
    if allocation.participant == house.participant:  # Doubt 9: both parties hear of it.
        advice = Advice.of(allocation, allocation.leg_id)
        house.post.advise(house.participant, allocation.trade, [advice])
