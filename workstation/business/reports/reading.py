"""Reads the messages of report files (020, 021, 022, 029, admi.002), and our own 018."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from workstation.business.facts import AnyFact, Capture
from workstation.business.reports.rows import Filters, Line, Scope
from workstation.business.trade import ACCOUNT, PARTY, SECURITY, shown
from workstation.wire.message import Block, FieldUnusable, Message
from workstation.wire.values import plain


class Part(NamedTuple):
    """What one message adds to its file."""

    lines: list[Line]
    frequency: str | None = None
    report_date: date | None = None


def read_allocations(message: Message) -> Part:
    return _part(message.body, _allocations(message.body))


def read_give_ups(message: Message) -> Part:
    return _part(message.body, _give_ups(message.body, "GvUp", "TakeUp"))


def read_take_ups(message: Message) -> Part:
    return _part(message.body, _give_ups(message.body, "TakeUp", "GvUp"))


def read_off_hours(message: Message) -> Part:
    return _part(message.body, _off_hours(message.body))


def from_its_facts(message: Message) -> None:
    """A capture, a notice or an error is read once, for the fold. Most of them come in no file."""


def captured_lines(facts: Iterable[AnyFact]) -> list[Line]:
    return [_captured(fact) for fact in facts if isinstance(fact, Capture)]


def read_scope(body: Block) -> Scope:
    automated = "TradDtls/AutomtdSsnInd"
    return Scope(
        party=body.text(f"PtyInf/{PARTY}"),
        day=body.day("TradDt/Dt"),
        accounts=tuple(body.texts(f"PtyInf/{ACCOUNT}")),
        filters=Filters(
            segments=tuple(body.texts("FinInstrmAttrbts/Sgmt")),
            market=body.get("FinInstrmAttrbts/Mkt"),
            trade_id=body.get("TradDtls/TradId"),
            automated_session=body.flag(automated) if body.get(automated) else None,
            payment_type=body.get("TradDtls/PmtTp"),
            account_types=tuple(body.texts("AllcnInf/SctyAcctTp")),
            request_source=body.get("AllcnInf/ReqSrc"),
            give_up_status=body.get("GvUpSts/StsCd"),
        ),
    )


def _part(body: Block, lines: Iterable[Line]) -> Part:
    day = body.maybe(body.day, "RptParams/RptDtAndTm/Dt")
    return Part(list(lines), shown(body, "RptParams/Frqcy"), day)


def _captured(capture: Capture) -> Line:
    trade, custody = capture.trade, capture.custody
    return Line(
        *(capture.allocation_id, trade.trade_id, trade.trade_date, trade.security_id, trade.ticker),
        side=trade.loan.side_code if trade.loan else trade.side,
        price=trade.price,
        segment=trade.segment,
        market=trade.market,
        account=capture.account,
        quantity=capture.quantity,
        custodian=custody.custodian,
        custody_account=custody.account,
        sub_account=custody.sub_account,
        counterparty=capture.taker,
        at=trade.traded_at,
    )


def _allocations(body: Block) -> Iterator[Line]:
    for trade in body.blocks("TradDtls/TradInf"):
        named = trade.text("TradId"), trade.day("TradDt/DtTm"), trade.text(SECURITY)
        ticker, side = shown(trade, "FinInstrmAttrbts/TckrSymb"), shown(trade, "Sd")
        price = trade.maybe(trade.number, "DealPric/Amt")
        segment, market = _place(trade)
        for each in trade.blocks("Allcn"):
            yield Line(
                *(each.text("AllcnId"), *named, ticker, side, price, segment, market),
                account=each.get(f"PtyInf/{ACCOUNT}") or "",
                quantity=_quantity(each, "Qty/Unit"),
                status=_code(each, "AllcnSts/StsCd"),
                custodian=shown(each, f"CtdnInf/{PARTY}"),
                custody_account=shown(each, f"CtdnInf/{ACCOUNT}"),
                sub_account=shown(each, "SubAcct"),
                counterparty=shown(each, f"GvUp{PARTY}"),
                party=shown(each, f"PtyInf/{PARTY}"),
                account_type=shown(each, "SctyAcctTp"),
                at=each.maybe(each.instant, "AllcnDtTm"),
                off_hour=bool(each.maybe(each.flag, "OffHrsInf/OffHrsInd")),
            )


def _give_ups(body: Block, we: str, they: str) -> Iterator[Line]:
    """021 and 022 name our end and the other one by opposite words."""
    for instrument in body.blocks(f"{we}Dtls/{we}"):
        security = instrument.text(SECURITY), shown(instrument, "FinInstrmAttrbts/SctyId/TckrSymb")
        for trade in instrument.blocks(f"TradAnd{we}Dtls"):
            named = trade.text("TradInf/TradId"), trade.day("TradInf/TradDt/DtTm"), *security
            deal = shown(trade, "TradInf/Sd"), trade.maybe(trade.number, "TradInf/DealPric/Amt")
            for each in trade.blocks(f"{we}Inf"):
                yield Line(
                    *(each.text("Allcn/AllcnId"), *named, *deal, *_place(instrument)),
                    account=each.get(f"{we}{ACCOUNT}") or "",
                    quantity=_quantity(each, "Qty/Unit"),
                    status=_code(each, "AllcnSts/StsCd"),
                    counterparty=shown(each, f"{they}PtcptInf/{PARTY}"),
                    counterparty_account=shown(each, f"{they}PtcptInf/{ACCOUNT}"),
                    at=each.maybe(each.instant, "GvUpDtTm/DtTm"),
                    off_hour=bool(each.maybe(each.flag, "OffHrsInf/OffHrsInd")),
                )


def _off_hours(body: Block) -> Iterator[Line]:
    for trade in body.blocks("TradLegDtls"):
        named = trade.text("TradId"), trade.day("TradDt"), trade.text(SECURITY)
        ticker, side = shown(trade, "SctyId/TckrSymb"), shown(trade, "Sd")
        price = trade.maybe(trade.number, "DealPric")
        for each in trade.blocks("Allcn"):
            yield Line(
                *("", *named, ticker, side, price, *_place(trade)),
                account=each.get(f"OrgnPtcptInf/{ACCOUNT}") or "",
                quantity=_quantity(each, "Qty"),
                status=_code(each, "AllcnSts/PrtrySts/StsCd"),
                counterparty=shown(each, f"DstnPtcptInf/{PARTY}"),
                counterparty_account=shown(each, f"DstnPtcptInf/{ACCOUNT}"),
                party=shown(each, f"OrgnPtcptInf/{PARTY}"),
                account_type=shown(each, "DstnPtcptInf/SctyAcctTp"),
                at=each.maybe(each.instant, "OffHrsInf/OffHrsDtTm"),
                off_hour=True,
                off_hour_type=_code(each, "OffHrsInf/OffHrsTp"),
                delay_party=_code(each, "OffHrsInf/OffHrsDelyRspnsblty"),
                reason=_code(each, "OffHrsInf/OffHrsRsn"),
                previous_account=shown(each, f"PrvsPtcptInf/Prvs{ACCOUNT}"),
            )


def _place(block: Block) -> tuple[str | None, str | None]:
    return shown(block, "FinInstrmAttrbts/Sgmt"), shown(block, "FinInstrmAttrbts/Mkt")


def _code(block: Block, path: str) -> str | None:
    text = shown(block, path)
    return text and (text.lstrip("0") or "0")


def _quantity(block: Block, path: str) -> Decimal:
    quantity = block.number(path)
    if quantity < 0:
        raise FieldUnusable(path, block.text(path))
    return plain(quantity)
