"""Reads the notices that a give-up or its cancellation is pending (019, 146)."""

from collections.abc import Iterator

from workstation.business.facts import AnyFact, Code, Heard, Notice
from workstation.business.replies import read_code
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
from workstation.wire.message import Block, FieldUnusable, Message


def read_notice(message: Message, heard: Heard) -> Iterator[AnyFact]:
    body = message.body
    code = _pending_code(body, "AllcnStsAdvc/PrtrySts/StsCd")
    us, them = _us_and_them(code, origin="SrcPtyInf", destination="DstnPtyInf")
    yield Notice(
        seq=heard.seq,
        time=heard.time,
        allocation_id=body.text("Allcn/AllcnId"),
        code=code,
        trade=Trade(
            trade_id=body.text("TradDtls/TradId"),
            trade_date=body.day("TradDtls/TradDt/Dt"),
            security_id=body.text(SECURITY),
            side=read_side(body, "TradDtls/Sd"),
            ticker=shown(body, "SctyId/TckrSymb"),
            price=body.maybe(body.number, "TradDtls/DealPric/Val/Amt"),
            traded_at=body.maybe(body.instant, "TradDtls/TxDtTm"),
            segment=shown(body, "FinInstrmAttrbts/Sgmt"),
            market=shown(body, "FinInstrmAttrbts/Mkt"),
            strategy=is_of_a_strategy(body, "TradDtls"),
        ),
        quantity=read_quantity(body, "GvUpInf/Qty/Unit"),
        account=body.get(f"{us}/{ACCOUNT}") or "",
        counterparty=shown(body, f"{them}/{PARTY}"),
        custody=read_custody(body, "CtdnInf", "SubAcctId/SubAcct"),
        off_hour=body.flag("OffHrsInf/OffHrsInd"),
        delay_party=shown(body, "OffHrsInf/OffHrsDelyRspnsblty"),
        given_up_at=body.maybe(body.instant, "GvUpDtAndTm/DtTm"),
        lot_code=shown(body, "ETFTradInf/LotCd"),
    )


def read_lending_notice(message: Message, heard: Heard) -> Iterator[AnyFact]:
    body = message.body
    code = _pending_code(body, "AllcnInf/StsCd")
    us, them = _us_and_them(code, origin="GvUpInf", destination="TakeUpInf")
    yield Notice(
        seq=heard.seq,
        time=heard.time,
        allocation_id=body.text("AllcnInf/AllcnId"),
        code=code,
        trade=read_lending_trade(body),
        quantity=read_quantity(body, "GvUpDtls/Qty"),
        account=body.get(f"{us}/{ACCOUNT}") or "",
        counterparty=shown(body, f"{them}/{PARTY}"),
        custody=read_custody(body, "CtdnInf", "AllcnInf/SubAcct"),
        off_hour=body.flag("OffHrsInf/OffHrsInd"),
        delay_party=shown(body, "OffHrsInf/OffHrsDelyRspnsblty"),
        given_up_at=body.maybe(body.instant, "GvUpDtls/GvUpDtTm"),
    )


def _pending_code(body: Block, path: str) -> str:
    code = read_code(body, path)
    if code not in (Code.GIVE_UP_PENDING, Code.CANCELLATION_PENDING):
        raise FieldUnusable(path, code)
    return code


def _us_and_them(code: str, *, origin: str, destination: str) -> tuple[str, str]:
    # 019 R1: a give-up awaits the destination, and its cancellation the origin.
    return (destination, origin) if code == Code.GIVE_UP_PENDING else (origin, destination)
