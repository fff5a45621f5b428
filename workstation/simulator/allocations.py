"""Allocating and removing (F4 to F8, F10, F12, F13, F24 to F26, F30)."""

from decimal import Decimal

from workstation.simulator import custody, give_ups
from workstation.simulator.books import Allocation, OffHour, PartyAccount, Wait
from workstation.simulator.codes import Error, Refusal, Status
from workstation.simulator.house import House
from workstation.simulator.post import Advice
from workstation.wire.message import Block, Message

_CLEARING_HOUSE = "clearing house"
_RISK = "risk"


def allocate(house: House, message: Message) -> None:
    """A 013. Its legs are taken in order, and each stands or falls alone (doubt 7)."""
    source = _held(house, message.body.text("Ref/AllcnId"), message.body)
    legs, advices = [], []
    for request in message.body.blocks("Allcn"):
        try:
            leg = _allocate_leg(house, source, request)
        except Refusal as refusal:
            leg_id = request.get("IndvAllcnId")
            advices.append(Advice(source.id, Status.ERROR, leg_id, error=refusal.error))
        else:
            legs.append(leg)
            advices.append(Advice(leg.id, leg.status, leg.leg_id, source.id))
    house.post.advise(house.participant, source.trade, advices, message.header)
    for leg in legs:
        custody.ask_our_custodian(house, leg)


def remove(house: House, message: Message) -> None:
    """A 015."""
    body = message.body
    source = _held(house, body.text("Refs/AllcnId"), body)
    quantity = _free_quantity(source, body, "AcctId/Prtry/Id")
    *earlier, account = source.earlier_accounts or (house.rules.capture_account,)
    leg = house.books.split(source, account, quantity, body.text("Refs/IndvAllcnId"))
    leg.earlier_accounts = tuple(earlier)
    if source.account in house.rules.risk_accounts:
        house.books.mark(leg, Status.AWAITING_RISK, Wait(_RISK, house.post.now()))
    advice = Advice(leg.id, leg.status, leg.leg_id, source.id)
    house.post.advise(house.participant, source.trade, [advice], message.header)


def settle(house: House, leg: Allocation, approve: bool) -> None:
    """Risk (6) or the clearing house (7) has decided."""
    if approve:
        _complete(house, leg)
    elif leg.status is Status.AWAITING_RISK:
        house.books.undo(leg, Status.REFUSED_BY_RISK)
    else:
        house.books.undo(leg, Status.REFUSED_BY_CLEARING_HOUSE)
    house.post.advise(house.participant, leg.trade, [Advice.of(leg, leg.leg_id)])
    custody.ask_our_custodian(house, leg)


def _allocate_leg(house: House, source: Allocation, request: Block) -> Allocation:
    quantity = _free_quantity(source, request, "OrgnAcct/Prtry/Id")
    account = request.text("DstnAcct/Prtry/Id")
    _check_destination(house, source, account)
    gives_up = account in house.rules.give_up_links
    off_hour = request.blocks("OffHrsInf")[0] if request.flag("OffHrsInf/OffHrsInd") else None
    limit = house.rules.give_up_within if gives_up else house.rules.allocate_within
    if off_hour:
        give_ups.check_reason(off_hour)
    elif limit is not None and house.post.now() > source.trade.time + limit:
        raise Refusal(Error.LATE)
    party_at_fault = give_ups.party_at_fault(off_hour) if off_hour and gives_up else None
    leg_id, direction = request.text("IndvAllcnId"), _direction(request)

    leg = house.books.split(source, account, quantity, leg_id)
    leg.earlier_accounts = (*source.earlier_accounts, source.account)
    leg.custody, leg.sub_account = direction or custody.link_of(house, leg), request.get("SubAcct")
    if off_hour:
        leg.off_hour = OffHour(int(off_hour.number("OffHrsRsn")), party_at_fault, quantity)
    if gives_up:
        give_ups.follow_link(house, leg, party_at_fault)
    elif off_hour:
        wait = Wait(_CLEARING_HOUSE, house.post.now())
        house.books.mark(leg, Status.AWAITING_CLEARING_HOUSE, wait)
    else:
        _complete(house, leg)
    return leg


def _complete(house: House, leg: Allocation) -> None:
    if leg.custody and leg.trade.is_lending:  # F47
        custody.start(house, leg, leg.custody)
    else:
        house.books.mark(leg, Status.PROCESSED)


def _held(house: House, allocation_id: str, body: Block) -> Allocation:
    allocation = house.quoted(allocation_id, body)
    if allocation.participant != house.participant or not allocation.is_held:
        raise Refusal(Error.NOT_HELD)
    return allocation


def _free_quantity(source: Allocation, request: Block, account_path: str) -> Decimal:
    if request.get(account_path) != source.account:
        raise Refusal(Error.WRONG_ACCOUNT)
    quantity = request.maybe(request.number, "Qty/Unit")
    if quantity is None or not 0 < quantity <= source.quantity:
        raise Refusal(Error.QUANTITY)
    return quantity


def _check_destination(house: House, source: Allocation, account: str) -> None:
    if account in house.rules.bad_accounts:
        raise Refusal(Error.BAD_ACCOUNT)
    children = house.rules.master_accounts.get(source.account)
    if children is not None and account not in children:
        raise Refusal(Error.NOT_A_CHILD)


def _direction(request: Block) -> PartyAccount | None:
    custodian = request.get("CtdnIdAndAcct/PtyId/PrtryId/Id")
    if custodian is None:
        return None
    return PartyAccount(custodian, request.text("CtdnIdAndAcct/AcctId/Prtry/Id"))
