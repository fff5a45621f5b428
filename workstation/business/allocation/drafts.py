"""Drafts of the 013 (allocate) and the 015 (remove)."""

from collections.abc import Sequence
from decimal import Decimal

from workstation.business.allocation.leg import AllocationLeg
from workstation.business.allocation.rules import custodian_id
from workstation.business.events import Action, MessageQueued, OffHour, RequestLeg
from workstation.business.outgoing import Draft, Drafting, party_values, trade_values
from workstation.business.rows import Position
from workstation.business.trade import ACCOUNT, PARTY, Custody
from workstation.wire.message import Fields
from workstation.wire.values import plain


def request_leg(leg: AllocationLeg, replaces: str | None, drafting: Drafting) -> RequestLeg:
    return RequestLeg(
        id=drafting.new_leg_id(),
        quantity=plain(leg.quantity),
        to_account=leg.account,
        custody=Custody(
            custodian=custodian_id(leg.custodian) or None,
            account=leg.custody_account or None,
            sub_account=leg.sub_account or None,
        ),
        replaces=replaces,
    )


def allocation(
    position: Position, asked: Sequence[RequestLeg], off_hour: OffHour | None, drafting: Drafting
) -> Draft:
    sender = drafting.terms.participant
    values = party_values(drafting.terms) | trade_values(position.trade, drafting)
    values["Ref/AllcnId"] = position.allocation_id
    values["Allcn"] = [_leg_values(leg, position.account, off_hour) for leg in asked]
    decision = MessageQueued(
        message_id=drafting.new_message_id(sender),
        action=Action.ALLOCATE,
        allocation_id=position.allocation_id,
        account=position.account,
        legs=tuple(asked),
        off_hour=off_hour,
    )
    return Draft("bvmf.013.01", sender, values, decision)


def removal(position: Position, quantity: Decimal, drafting: Drafting) -> Draft:
    sender = drafting.terms.participant
    # Doubt 7: the catalogue does not say where a removed quantity goes.
    goes_to = drafting.terms.assumed.removal_account or position.came_from
    leg = RequestLeg(id=drafting.new_leg_id(), quantity=plain(quantity), to_account=goes_to)
    values = party_values(drafting.terms) | trade_values(position.trade, drafting)
    values["Refs"] = {"AllcnId": position.allocation_id, "IndvAllcnId": leg.id}
    values |= {"Qty/Unit": leg.quantity, ACCOUNT: position.account}
    decision = MessageQueued(
        message_id=drafting.new_message_id(sender),
        action=Action.REMOVE,
        allocation_id=position.allocation_id,
        account=position.account,
        legs=(leg,),
    )
    return Draft("bvmf.015.01", sender, values, decision)


def _leg_values(leg: RequestLeg, origin_account: str, off_hour: OffHour | None) -> Fields:
    values: Fields = {
        "IndvAllcnId": leg.id,
        "OrgnAcct/Prtry/Id": origin_account,
        "DstnAcct/Prtry/Id": leg.to_account,
        "Qty/Unit": leg.quantity,
        f"CtdnIdAndAcct/{PARTY}": leg.custody.custodian,
        f"CtdnIdAndAcct/{ACCOUNT}": leg.custody.account,
        "SubAcct": leg.custody.sub_account,
    }
    if off_hour:
        values["OffHrsInf"] = {
            "OffHrsDelyRspnsblty": off_hour.delay_party,
            "OffHrsInd": True,
            "OffHrsRsn": off_hour.reason,
        }
    return values
