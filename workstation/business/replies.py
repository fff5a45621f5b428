"""Reads B3's answers: the 014, and the admi.002 and tsmt.016 errors."""

from collections.abc import Iterator

from workstation.business.facts import (
    AnyFact,
    Code,
    Heard,
    Rejection,
    Repricing,
    Status,
    trade_key,
)
from workstation.business.trade import PARTY, SECURITY, shown
from workstation.wire.message import Block, Message

_STATUS = "AllcnSts/PrtrySts/StsCd"
_ERRORS = "AllcnSts/ErrId/RuleId"
_NOTHING_PROCESSED = "3"
_CUSTODIAN_ROLE = "1-"


def read_code(block: Block, path: str) -> str:
    return block.text(path).lstrip("0") or "0"


def read_status_advice(message: Message, heard: Heard) -> Iterator[AnyFact]:
    body, related = message.body, message.header.related
    answers = related.id if related else None
    overall_errors = tuple(body.texts(f"AllcnInstrSts/{_ERRORS}"))
    details = body.blocks("AllcnDtls")
    overall = (shown(body, f"AllcnInstrSts/{_STATUS}") or "").lstrip("0")

    all_failed = overall == _NOTHING_PROCESSED and all(
        read_code(detail, _STATUS) == Code.ERROR for detail in details
    )
    if not details or (all_failed and answers):
        unnamed = [detail for detail in details if not detail.get("IndvAllcnId")]
        details = [detail for detail in details if detail not in unnamed]
        errors = overall_errors + tuple(e for detail in unnamed for e in detail.texts(_ERRORS))
        yield _rejection(heard, {answers} if all_failed else set(), errors)

    party = message.header.addressee or shown(body, PARTY) or ""
    for detail in details:
        allocation_id, code = detail.text("AllcnId"), read_code(detail, _STATUS)
        if detail.blocks("ETFTradInf"):  # 014 R1: only a repricing has this block.
            price = detail.number("ETFTradInf/DealPric/Val/Amt")
            yield Repricing(
                seq=heard.seq, time=heard.time, allocation_id=allocation_id, price=price
            )
            if not detail.get("IndvAllcnId"):
                continue
        yield Status(
            seq=heard.seq,
            time=heard.time,
            allocation_id=allocation_id,
            code=code,
            previous_id=detail.get("PrvsAllcnId"),
            leg_id=detail.get("IndvAllcnId"),
            answers=answers,
            errors=tuple(detail.texts(_ERRORS)) or (overall_errors if code == Code.ERROR else ()),
            trade_key=_trade_key(body),
            to_custodian=party.startswith(_CUSTODIAN_ROLE),
        )


def read_business_error(message: Message, heard: Heard) -> Iterator[AnyFact]:
    errors = [_error(reason, "RjctgPtyRsn", "RsnDesc") for reason in message.body.blocks("Rsn")]
    yield _rejection(heard, _references(message, "RltdRef/Ref"), tuple(errors))


def read_technical_error(message: Message, heard: Heard) -> Iterator[AnyFact]:
    errors = [_error(each, "RuleId", "RuleDesc") for each in message.body.blocks("ErrDesc")]
    yield _rejection(heard, _references(message, "RjctdMsgRef/Id"), tuple(errors))


def _references(message: Message, path: str) -> set[str | None]:
    related = message.header.related
    return {*message.body.texts(path), related.id if related else None}


def _rejection(heard: Heard, references: set[str | None], errors: tuple[str, ...]) -> Rejection:
    named = tuple(sorted(each for each in references if each))
    return Rejection(
        seq=heard.seq, time=heard.time, allocation_id="", references=named, errors=errors
    )


def _error(block: Block, code: str, description: str) -> str:
    return ": ".join(block.texts(code) + block.texts(description))


def _trade_key(body: Block) -> str | None:
    day = body.maybe(body.day, "TradLegDtls/TradDt/Dt")
    trade_id, security_id = shown(body, "TradLegDtls/TradId"), shown(body, SECURITY)
    if not (day and trade_id and security_id):
        return None
    return trade_key(day, trade_id, shown(body, "TradLegDtls/Sd"), security_id)
