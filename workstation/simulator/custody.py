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


def ask_our_custodian(house: House, allocation: Allocation) -> None:
    custody = allocation.custody
    if (
        allocation.status is Status.AWAITING_CUSTODIAN
        and custody is not None
        and custody.party == house.custodian
    ):
        notices.custody_directed(house, allocation, custody)


def take_answer(house: House, message: Message) -> None:
    """A 148."""
    body = message.body
    allocation = house.find(body.text("AllcnInf/AllcnId"))
    trade, custody = allocation.trade, allocation.custody
    if (
        allocation.status is not Status.AWAITING_CUSTODIAN
        or allocation.wait is None
        or custody is None
        or custody.party != house.custodian
    ):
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
    settle(house, allocation, body.text("ApprvlSts/AffirmSts/Cd") == "AFFI", message.header)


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
