"""Reads the decision out of a message that a clerk filled in field by field.

The fold then judges it like any other, so a repair reserves and is refused just the same.
"""

from collections.abc import Iterator
from decimal import Decimal

from workstation.business.allocation.rules import find_position
from workstation.business.books import Books
from workstation.business.events import Action, MessageQueued, OffHour, RequestLeg
from workstation.business.lending.offers_reading import REQUESTS, read_sent, subject_of
from workstation.business.reports.drafts import subject
from workstation.business.rows import ANSWERED_BY, QuestionKind
from workstation.business.trade import ACCOUNT, SECURITY, Trade, read_custody, read_quantity
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import Block, Message

LEG_ID = "IndvAllcnId"


def decision_in(message: Message, spare_leg_id: str, books: Books) -> MessageQueued:
    """For a message that has passed its schema. Raises `Refused` or `FieldUnusable`."""
    body, message_id = message.body, message.header.id or ""
    match message.family:
        case "bvmf.013":
            return _allocation(body, message_id)
        case "bvmf.015":
            return _removal(body, message_id, books)
        case "bvmf.016":
            return _give_up_answer(body, message_id, books)
        case "bvmf.148":
            approve = body.text("ApprvlSts/AffirmSts/Cd") == "AFFI"
            kinds = (QuestionKind.CUSTODY_DIRECTION,)
            allocation_id = body.text("AllcnInf/AllcnId")
            if answer := _answer(allocation_id, kinds, approve, message_id, spare_leg_id, books):
                return answer
            raise Refused(phrase("rules.nothing_pending", id=allocation_id))
    # A type that no state follows is its own story, so that an error still finds it.
    story = message_id
    if message.family == "bvmf.018":
        story = subject(int(body.number("RptTpInf/RptTp")), message_id)
    elif message.family in REQUESTS:
        story = subject_of(read_sent(message))
    leg = RequestLeg(id=spare_leg_id, quantity=Decimal(0))
    return MessageQueued(
        message_id=message_id,
        action=Action.OTHER,
        allocation_id=story,
        account="",
        legs=(leg,),
    )


def differences(message: Message, decision: MessageQueued, books: Books) -> Iterator[Phrase]:
    """Where it describes its trade otherwise than B3 did. That may be the repair's very point."""
    holders = books.questions_of(decision.allocation_id) or books.positions_of(
        decision.allocation_id
    )
    if not holders:
        return
    trade: Trade = holders[0].trade
    known = {
        "TradLegDtls/TradId": trade.trade_id,
        "TradInf/TradId": trade.trade_id,
        "TradLegDtls/TradDt/Dt": str(trade.trade_date),
        "TradInf/TradDt": str(trade.trade_date),
    }
    if trade.side:  # A lending trade's side and instrument depend on settings.
        known |= {"TradLegDtls/Sd": trade.side, SECURITY: trade.security_id}
        known["SctyId/TckrSymb"] = books.ticker(trade) or ""
    for path, ours in known.items():
        for typed in message.body.texts(path):
            if ours and typed != ours:
                yield phrase("repair.differs", field=path, typed=typed, known=ours)


def _allocation(body: Block, message_id: str) -> MessageQueued:
    legs = body.blocks("Allcn")
    sources = sorted(set(body.texts("Allcn/OrgnAcct/Prtry/Id")))
    if len(sources) != 1:
        raise Refused(
            Problem(phrase("repair.one_source", accounts=sources), "Allcn/OrgnAcct/Prtry/Id")
        )
    return MessageQueued(
        message_id=message_id,
        action=Action.ALLOCATE,
        allocation_id=body.text("Ref/AllcnId"),
        account=sources[0],
        legs=tuple(
            RequestLeg(
                id=leg.text(LEG_ID),
                quantity=read_quantity(leg, "Qty/Unit"),
                to_account=leg.text("DstnAcct/Prtry/Id"),
                custody=read_custody(leg, "CtdnIdAndAcct", "SubAcct"),
            )
            for leg in legs
        ),
        off_hour=next(filter(None, map(_off_hour, legs)), None),
    )


def _removal(body: Block, message_id: str, books: Books) -> MessageQueued:
    position = find_position(books, body.text("Refs/AllcnId"), body.text(ACCOUNT))
    leg = RequestLeg(
        id=body.text(f"Refs/{LEG_ID}"),
        quantity=read_quantity(body, "Qty/Unit"),
        to_account=books.terms().assumed.removal_account or position.came_from,
    )
    return MessageQueued(
        message_id=message_id,
        action=Action.REMOVE,
        allocation_id=position.allocation_id,
        account=position.account,
        legs=(leg,),
    )


def _give_up_answer(body: Block, message_id: str, books: Books) -> MessageQueued:
    allocation_id, leg_id = body.text("Refs/AllcnId"), body.text(f"Refs/{LEG_ID}")
    approve = body.text("Sts/AffirmSts/Cd") == "AFFI"
    kinds = QuestionKind.GIVE_UP, QuestionKind.GIVE_UP_CANCELLATION
    if answer := _answer(allocation_id, kinds, approve, message_id, leg_id, books):
        # R4 and R5: the flag alone answers a cancellation, and no block answers a give-up.
        wanted = answer.action is Action.ANSWER_CANCELLATION
        if bool(body.all("OffHrsInf")) != wanted or _off_hour(body):
            key = "repair.r4_flag_alone" if wanted else "repair.r4_no_block"
            raise Refused(Problem(phrase(key), "OffHrsInf/OffHrsInd"))
        return answer
    if approve or not books.positions_of(allocation_id):
        raise Refused(phrase("rules.nothing_pending", id=allocation_id))
    account = body.get(f"PtyInf/{ACCOUNT}")
    if account is None:
        raise Refused(Problem(phrase("rules.r1_account"), f"PtyInf/{ACCOUNT}"))
    position = find_position(books, allocation_id, account)
    return MessageQueued(
        message_id=message_id,
        action=Action.REJECT_APPROVED,
        allocation_id=allocation_id,
        account=account,
        legs=(RequestLeg(id=leg_id, quantity=position.quantity),),
        approve=False,
        asked_at=position.take_up.approved_at if position.take_up else None,
        off_hour=_off_hour(body) or (OffHour() if body.all("OffHrsInf") else None),
    )


def _answer(
    allocation_id: str,
    kinds: tuple[QuestionKind, ...],
    approve: bool,
    message_id: str,
    leg_id: str,
    books: Books,
) -> MessageQueued | None:
    question = next((q for q in books.questions_of(allocation_id) if q.kind in kinds), None)
    if question is None:
        return None
    return MessageQueued(
        message_id=message_id,
        action=ANSWERED_BY[question.kind],
        allocation_id=allocation_id,
        account=question.account,
        legs=(RequestLeg(id=leg_id, quantity=question.quantity),),
        approve=approve,
        asked_at=question.asked_at,
    )


def _off_hour(block: Block) -> OffHour | None:
    reason, party = block.get("OffHrsInf/OffHrsRsn"), block.get("OffHrsInf/OffHrsDelyRspnsblty")
    return OffHour(reason=reason, delay_party=party) if reason or party else None
