"""What a 128, or a line of BVBG.069 (142), says of a pre-contract or trade."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from workstation.business.trade import ACCOUNT, PARTY, Value
from workstation.wire.message import Block, FieldUnusable, Message

_UNDERLYING = "UndrlygFinInstrmId/OthrId/Id"
_PREFIXES = {"lender": "Lndr", "borrower": "Brrwr"}


class DealSide(Value, frozen=True, kw_only=True):
    """The lender's or the borrower's half, as far as our copy shows it."""

    offer: str | None = None
    executor: str | None = None
    account: str | None = None
    carrying: str | None = None
    carrying_account: str | None = None
    custodian: str | None = None
    custody_account: str | None = None
    sub_account: str | None = None
    trading_participant: str | None = None


class DealTerms(Value, frozen=True, kw_only=True):
    number: str
    security_id: str
    quantity: Decimal
    rate: Decimal
    lender: DealSide = DealSide()
    borrower: DealSide = DealSide()
    expiry: date | None = None
    grace_end: date | None = None
    days_to_settle: str | None = None
    """Only in electronic trading."""
    payment: str | None = None
    certified: bool | None = None
    """Of the lender's offer, and shown only to that side (128 R2, 142 R2)."""
    status: str | None = None
    """A 128's, from another list than `file_status` (doubt 20)."""
    file_status: str | None = None
    origin: str | None = None
    trade_date: date | None = None
    ticker: str | None = None


class DealsPart(NamedTuple):
    day: date | None
    deals: list[DealTerms]


def plain_number(text: str) -> str:
    """A deal's number is an integer in 142 and text elsewhere (doubt 20): 0042 is 42."""
    digits = text.strip().removeprefix("+")
    return (digits.lstrip("0") or "0") if digits.isascii() and digits.isdigit() else text.strip()


def number_at(block: Block, path: str) -> str | None:
    """Zero fills a mandatory item that has nothing to say."""
    number = plain_number(block.get(path) or "0")
    return None if number == "0" else number


def needed_number(block: Block, path: str) -> str:
    if number := number_at(block, path):
        return number
    raise FieldUnusable(path, block.get(path))


def flag_at(block: Block, path: str) -> bool | None:
    return block.maybe(block.flag, path) if block.get(path) else None


def code_at(block: Block, path: str) -> str | None:
    code = block.get(path)
    return code and plain_number(code)


def read_notice(message: Message) -> DealsPart:
    body = message.body
    deal = next(iter(body.blocks("SctiesLndgId")), None)
    if deal is None:
        raise FieldUnusable("SctiesLndgId")
    sides = {
        name: DealSide(
            offer=number_at(deal, f"{tag}OfferngNb"),
            executor=body.get(f"{tag}ExctnInf/{PARTY}"),
            account=body.get(f"{tag}ExctnInf/{ACCOUNT}"),
            carrying=body.get(f"{tag}CrygInf/{PARTY}"),
            carrying_account=body.get(f"{tag}CrygInf/{ACCOUNT}"),
            custodian=body.get(f"Ctdn{tag}Inf/{PARTY}"),
            custody_account=body.get(f"Ctdn{tag}Inf/{ACCOUNT}"),
            sub_account=deal.get(f"{tag}SubAcct/SubAcct"),
            trading_participant=body.get(f"{tag}TradPtcptId/Prtry/Id"),
        )
        for name, tag in _PREFIXES.items()
    }
    return DealsPart(None, [_terms(deal, deal, "OfferRate/Rate", sides)])


def read_report(message: Message) -> DealsPart:
    body = message.body
    roles = body.blocks("SctiesLndgInf")
    deals = [deal for role in roles for deal in _deals_in(role)]
    return DealsPart(body.maybe(body.day, "RptParams/RptDtAndTm/Dt"), deals)


def _deals_in(role: Block) -> Iterator[DealTerms]:
    for account in role.blocks("SctiesLndgDtls/AcctInf"):
        for custodian in account.blocks("CtdnInf"):
            for kept in custodian.blocks("SfkpgAcctInf"):
                for instrument in kept.blocks("InstrmInf"):
                    for deal in instrument.blocks("PreCtrctDtls"):
                        around = role, account, custodian, kept
                        sides = {name: _side(tag, deal, *around) for name, tag in _PREFIXES.items()}
                        yield _terms(deal, instrument, "OfferRate", sides)


def _side(
    tag: str, deal: Block, role: Block, account: Block, custodian: Block, kept: Block
) -> DealSide:
    """The blocks around a deal speak of the side in whose role it is listed."""
    executor = role.get(f"PtyId/{tag}Exctn/PrtryId/Id")
    carrying = role.get(f"PtyId/{tag}Cryg/PrtryId/Id")
    is_listed = bool(executor or carrying)
    other = None if is_listed else deal.get("CntrPtyId/PrtryId/Id")
    return DealSide(
        offer=number_at(deal, f"{tag}OfferngNb"),
        executor=executor or deal.get(f"{tag}ExctnInf/{PARTY}") or other,
        account=account.get(ACCOUNT) if executor else deal.get(f"{tag}ExctnInf/{ACCOUNT}"),
        carrying=carrying or deal.get(f"{tag}CrygInf/{PARTY}"),
        carrying_account=account.get(ACCOUNT) if carrying else deal.get(f"{tag}CrygInf/{ACCOUNT}"),
        custodian=custodian.get("CtdnId/PrtryId/Id") if is_listed else None,
        custody_account=kept.get("SfkpgAcctId/Prtry/Id") if is_listed else None,
        sub_account=deal.get(f"{tag}SubAcct"),
        trading_participant=deal.get(f"{tag}TradPtcptId/Prtry/Id"),
    )


def _terms(deal: Block, instrument: Block, rate: str, sides: dict[str, DealSide]) -> DealTerms:
    return DealTerms(
        number=needed_number(deal, "SctiesFincgTradId"),
        security_id=plain_number(instrument.text(_UNDERLYING)),
        quantity=deal.number("InitlQty"),
        rate=deal.number(rate),
        lender=sides["lender"],
        borrower=sides["borrower"],
        expiry=deal.maybe(deal.day, "XpryDt"),
        grace_end=deal.maybe(deal.day, "MinDtForCallBck"),
        days_to_settle=code_at(deal, "DaysToSttlm"),
        payment=code_at(deal, "PmtTp"),
        certified=flag_at(deal, "OfferngCertInd") if sides["lender"].offer else None,
        status=code_at(deal, "SctiesFincgTradSts"),
        file_status=code_at(deal, "PreCtrctSts"),
        origin=code_at(deal, "PreCtrctTp"),
        trade_date=deal.maybe(deal.day, "OpnPreCtrctTradDt"),
        ticker=instrument.get("UndrlygSctyId/TckrSymb"),
    )
