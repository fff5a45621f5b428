"""Reads captures (012, 145, 170) and cancellations (017)."""

from collections.abc import Iterator

from workstation.business.facts import AnyFact, Cancellation, Capture, Heard, lot_key, trade_key
from workstation.business.trade import (
    ACCOUNT,
    PARTY,
    SECURITY,
    Trade,
    is_of_a_strategy,
    read_custody,
    read_lending_trade,
    read_quantity,
    read_side,
    shown,
)
from workstation.wire.message import Message

_ALLOCATION_ID = "AllcnInf/Allcn/AllcnId"


def read_trade(message: Message, heard: Heard) -> Iterator[AnyFact]:
    body, more = message.body, message.supplement
    yield Capture(
        seq=heard.seq,
        time=heard.time,
        allocation_id=more.text(_ALLOCATION_ID),
        trade=Trade(
            trade_id=more.text("TradLegDtlsXtnsn/TradId"),
            trade_date=body.day("TradLegDtls/TradDt"),
            security_id=body.text(f"TradLegDtls/{SECURITY}"),
            side=read_side(body, "TradLegDtls/BuySellInd"),
            ticker=shown(more, "FinInstrmId/TckrSymb"),
            price=body.maybe(body.number, "TradLegDtls/DealPric/Val/Amt"),
            traded_at=more.maybe(more.instant, "TradLegDtlsXtnsn/TxDtTm"),
            segment=shown(more, "FinInstrmAttrbts/Sgmt"),
            market=shown(more, "FinInstrmAttrbts/Mkt"),
            strategy=is_of_a_strategy(more, "TradLegDtlsXtnsn"),
        ),
        quantity=read_quantity(body, "TradLegDtls/TradQty/Unit"),
        account=body.get("ClrAcct/Id") or "",
        custody=read_custody(more, "AllcnInf/CtdnIdAndAcct", "AllcnInf/Allcn/SubAcct"),
        given_up=more.flag("GvUpInf/GvUpOnCaptr"),
        taker=shown(more, f"TakeUpPtcptId/{PARTY}"),
        from_report=heard.in_file,
    )


def read_loan(message: Message, heard: Heard) -> Iterator[AnyFact]:
    body = message.body
    yield Capture(
        seq=heard.seq,
        time=heard.time,
        allocation_id=body.text("AllcnInf/AllcnId"),
        trade=read_lending_trade(body),
        quantity=read_quantity(body, "TradInf/TradQty"),
        account=body.get(f"AllcnInf/{ACCOUNT}") or "",
        custody=read_custody(body, "AllcnInf/CtdnInf", "AllcnInf/SubAcct"),
        given_up=body.flag("GvUpInf/GvUpOnCaptrInd"),
        taker=shown(body, "GvUpInf/TakeUpPtcptId/PrtryId/Id"),
        from_report=heard.in_file,
    )


def read_etf_operation(message: Message, heard: Heard) -> Iterator[AnyFact]:
    body = message.body
    for each in body.blocks("ETFTradDtls"):
        yield Capture(
            seq=heard.seq,
            time=heard.time,
            allocation_id=each.text("Allcn/AllcnId"),
            trade=Trade(
                trade_id=each.text("TradId"),
                trade_date=body.day("ETFTradInf/TradDt"),
                security_id=each.text(SECURITY),
                side=read_side(each, "Sd"),
                ticker=shown(each, "SctyId/TckrSymb"),
                price=each.maybe(each.number, "DealPric/Val/Amt"),
            ),
            quantity=read_quantity(each, "TradQty/Unit"),
            account=each.get(ACCOUNT) or "",
            custody=read_custody(each, "CtdnInf", "SubAcctId/SubAcct"),
            given_up=each.flag("GvUpInf/GvUpOnCaptr"),
            taker=shown(each, "TakeUpPtcptId/PrtryId/Id"),
            from_report=heard.in_file,
            lot_code=shown(body, "ETFTradInf/LotCd"),
        )


def read_cancellation(message: Message, heard: Heard) -> Iterator[AnyFact]:
    more, details = message.supplement, "TradLegInfCxl/TradLegDtlsCxl"
    remaining = more.maybe(more.number, f"{details}/TradRmngQty")
    lot_code = shown(more, "TradLegDtlsXtnsn/LotCd")
    day = message.body.maybe(message.body.day, "TradLegDtls/TradDt")
    yield Cancellation(
        seq=heard.seq,
        time=heard.time,
        allocation_id=more.text(_ALLOCATION_ID),
        quantity=read_quantity(message.body, "TradLegDtls/TradQty/Unit"),
        remaining=remaining,
        trade_key=_key_of_cancelled(message),
        cancelled_at=more.maybe(more.instant, f"{details}/TradCxlDtTm"),
        # R2 and doubt 11. One that leaves some of its own trade cannot mean the whole operation.
        lot=lot_key(day, lot_code) if lot_code and not remaining else None,
    )


def _key_of_cancelled(message: Message) -> str | None:
    body, trade_id = message.body, shown(message.supplement, "TradLegDtlsXtnsn/TradId")
    day, security_id = (
        body.maybe(body.day, "TradLegDtls/TradDt"),
        shown(body, f"TradLegDtls/{SECURITY}"),
    )
    if not (day and trade_id and security_id):
        return None
    return trade_key(day, trade_id, shown(body, "TradLegDtls/BuySellInd"), security_id)
