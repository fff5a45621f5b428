"""Drafts of the 016, one for each row of the catalogue's table."""

from workstation.business.events import Action, MessageQueued, OffHour, RequestLeg
from workstation.business.outgoing import Draft, Drafting, affirmation, trade_values
from workstation.business.rows import ANSWERED_BY, Position, Question, QuestionKind
from workstation.business.trade import ACCOUNT, PARTY, Trade
from workstation.wire.message import Fields


def answer(question: Question, approve: bool, drafting: Drafting) -> Draft:
    decision = MessageQueued(
        message_id=drafting.new_message_id(drafting.terms.participant),
        action=ANSWERED_BY[question.kind],
        allocation_id=question.allocation_id,
        account=question.account,
        legs=(RequestLeg(id=drafting.new_leg_id(), quantity=question.quantity),),
        approve=approve,
        asked_at=question.asked_at,
    )
    # R4: the flag alone answers a cancellation, and an answer to a give-up has no block 7.
    flag = True if question.kind is QuestionKind.GIVE_UP_CANCELLATION else None
    return _draft(decision, question.trade, {"OffHrsInf/OffHrsInd": flag}, drafting)


def rejection(position: Position, off_hour: OffHour | None, drafting: Drafting) -> Draft:
    """Rejects an approved give-up. With `off_hour` it asks the origin for a cancellation."""
    decision = MessageQueued(
        message_id=drafting.new_message_id(drafting.terms.participant),
        action=Action.REJECT_APPROVED,
        allocation_id=position.allocation_id,
        account=position.account,
        legs=(RequestLeg(id=drafting.new_leg_id(), quantity=position.quantity),),
        approve=False,
        asked_at=position.take_up.approved_at if position.take_up else None,
        off_hour=off_hour,
    )
    values: Fields = {f"PtyInf/{ACCOUNT}": position.account}
    if off_hour:
        values["OffHrsInf"] = {
            "OffHrsInd": True,
            "OffHrsDelyRspnsblty": off_hour.delay_party,
            "OffHrsRsn": off_hour.reason,
        }
    return _draft(decision, position.trade, values, drafting)


def _draft(decision: MessageQueued, trade: Trade, more: Fields, drafting: Drafting) -> Draft:
    sender = drafting.terms.participant
    values = trade_values(trade, drafting) | more
    values[f"PtyInf/{PARTY}"] = sender
    values["Refs"] = {"AllcnId": decision.allocation_id, "IndvAllcnId": decision.legs[0].id}
    values["Sts/AffirmSts/Cd"] = affirmation(bool(decision.approve))
    return Draft("bvmf.016.01", sender, values, decision)
