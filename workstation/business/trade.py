"""A trade as B3 identifies it, and reading its parts from a message."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from workstation.wire.message import Block, FieldUnusable
from workstation.wire.values import plain

Side = Literal["BUYI", "SELL"]
PARTY = "PtyId/PrtryId/Id"
ACCOUNT = "AcctId/Prtry/Id"
SECURITY = "FinInstrmId/OthrId/Id"


class Value(Struct, frozen=True, kw_only=True, omit_defaults=True):
    pass


class Loan(Value, frozen=True, kw_only=True):
    side_code: str
    """B3's code for lender or borrower, whose values are not public."""
    underlying_id: str | None = None
    underlying_ticker: str | None = None


class Trade(Value, frozen=True, kw_only=True):
    trade_id: str
    trade_date: date
    security_id: str
    side: Side | None = None
    """None for a lending trade, whose side is in `loan`."""
    loan: Loan | None = None
    ticker: str | None = None
    price: Decimal | None = None
    traded_at: datetime | None = None
    segment: str | None = None
    market: str | None = None
    strategy: bool = False
    """It has to do with a strategy, so B3's reports may leave it out (020 R2)."""


class Custody(Value, frozen=True, kw_only=True):
    custodian: str | None = None
    account: str | None = None
    sub_account: str | None = None


def shown(block: Block, path: str) -> str | None:
    return block.maybe(block.text, path)


def read_quantity(block: Block, path: str) -> Decimal:
    quantity = block.number(path)
    if quantity <= 0:
        raise FieldUnusable(path, block.text(path))
    return plain(quantity)


def read_side(block: Block, path: str) -> Side:
    match block.text(path):
        case "BUYI":
            return "BUYI"
        case "SELL":
            return "SELL"
        case other:
            raise FieldUnusable(path, other)


def read_custody(block: Block, holder: str, sub_account: str) -> Custody:
    return Custody(
        custodian=shown(block, f"{holder}/{PARTY}"),
        account=shown(block, f"{holder}/{ACCOUNT}"),
        sub_account=shown(block, sub_account),
    )


def is_of_a_strategy(body: Block, path: str) -> bool:
    return bool(body.get(f"{path}/StrtgyTp") or body.get(f"{path}/SdTradSubTp"))


def read_lending_trade(body: Block) -> Trade:
    """145, 146 and 147 describe their trade alike."""
    return Trade(
        trade_id=body.text("TradInf/TradId"),
        trade_date=body.day("TradInf/TradDt"),
        security_id=body.text(SECURITY),
        loan=Loan(
            side_code=body.text("TradInf/SdLndrBrrwr"),
            underlying_id=shown(body, f"Undrlyg{SECURITY}"),
            underlying_ticker=shown(body, "UndrlygSctyId/TckrSymb"),
        ),
        ticker=shown(body, "FinInstrmInf/TckrSymb"),
        price=body.maybe(body.number, "TradInf/DealPric"),
        traded_at=body.maybe(body.instant, "TradInf/TxDtTm"),
        segment=shown(body, "FinInstrmInf/Sgmt"),
        market=shown(body, "FinInstrmInf/Mkt"),
    )
