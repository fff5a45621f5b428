"""What a 193 says of a position."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from workstation.business.lending.deals_reading import (
    code_at,
    flag_at,
    needed_number,
    number_at,
    plain_number,
)
from workstation.business.trade import ACCOUNT, PARTY, Value
from workstation.wire.message import Block, FieldUnusable, Message


class Quantities(Value, frozen=True, kw_only=True):
    """As B3 gives them. The catalogue ties them by no formula, so none is worked out."""

    initial: Decimal | None = None
    renewed: Decimal | None = None
    renewing: Decimal | None = None
    settled: Decimal | None = None
    settling: Decimal | None = None
    current: Decimal


class RateFault(NamedTuple):
    name: str
    """`borrower` or `final`."""
    base: Decimal
    commission: Decimal
    given: Decimal


class Rates(Value, frozen=True, kw_only=True):
    """In percent. Each role is shown only some (R2 to R6)."""

    lender: Decimal | None = None
    lender_commission: Decimal | None = None
    borrower: Decimal | None = None
    borrower_commission: Decimal | None = None
    final: Decimal | None = None

    @property
    def faults(self) -> list[RateFault]:
        sums = (
            ("borrower", self.lender, self.lender_commission, self.borrower),
            ("final", self.borrower, self.borrower_commission, self.final),
        )
        return [
            RateFault(name, base, commission, given)
            for name, base, commission, given in sums
            if base is not None and commission is not None and given is not None
            if base + commission != given
        ]

    @property
    def side(self) -> str | None:
        """Whose copy shows these, which tells the side without B3's code for it."""
        lends = self.lender is not None or self.lender_commission is not None
        borrows = self.final is not None or self.borrower_commission is not None
        return None if lends == borrows else "lender" if lends else "borrower"


class ContractTerms(Value, frozen=True, kw_only=True):
    number: str
    side_code: str
    security_id: str
    """Of the asset that is lent."""
    quantities: Quantities
    rates: Rates
    expiry: date
    grace_end: date | None = None
    trade_date: date | None = None
    previous: str | None = None
    offer: str | None = None
    ticker: str | None = None
    participant: str | None = None
    participant_account: str | None = None
    custodian: str | None = None
    custody_account: str | None = None
    executor: str | None = None
    account: str | None = None
    sub_account: str | None = None
    counterparty: str | None = None
    type: str | None = None
    original_type: str | None = None
    callable_early: bool | None = None
    update: str | None = None
    """B3's code for creation, change, renewal or early settlement."""
    request: str | None = None
    request_date: date | None = None


def read_update(message: Message) -> ContractTerms:
    body = message.body
    details = body.blocks("SctiesLndgDtls")
    if len(details) != 1:
        raise FieldUnusable("SctiesLndgDtls", str(len(details)) if details else None)
    (it,) = details
    number, previous = needed_number(it, "SctiesFincgTradId"), "SctiesFincgTradPrvsId"
    return ContractTerms(
        number=number,
        side_code=plain_number(it.text("SdLndrBrrwr")),
        security_id=plain_number(it.text("UndrlygFinInstrmId/OthrId/Id")),
        quantities=Quantities(
            initial=_given(it, "InitlQty"),
            renewed=_given(it, "RenwQty"),
            renewing=_given(it, "ReqdRenwQty"),
            settled=_given(it, "SttldQty"),
            settling=_given(it, "ReqdSttldQty"),
            current=it.number("CurQty"),
        ),
        rates=Rates(
            lender=_given(it, "LndrRate/Rate"),
            lender_commission=_given(it, "LndrBrkrComssn/Rate"),
            borrower=_given(it, "BrrwrRate/Rate"),
            borrower_commission=_given(it, "BrrwrBrkrComssn/Rate"),
            final=_given(it, "BrrwrFnlRate/Rate"),
        ),
        expiry=it.day("XpryDt"),
        grace_end=it.maybe(it.day, "MinDtForCallBck"),
        trade_date=it.maybe(it.day, "TradDt"),
        previous=None if number_at(it, previous) == number else number_at(it, previous),
        offer=number_at(it, "OfferngNb"),
        ticker=it.get("UndrlygSctyId/TckrSymb"),
        participant=body.get(f"PtyInf/{PARTY}"),
        participant_account=body.get(f"PtyInf/{ACCOUNT}"),
        custodian=body.get(f"CtdnInf/{PARTY}"),
        custody_account=body.get(f"CtdnInf/{ACCOUNT}"),
        executor=it.get(f"ExctnPtcptInf/{PARTY}"),
        account=it.get(f"ExctnPtcptInf/{ACCOUNT}"),
        sub_account=it.get("SubAcct"),
        counterparty=it.get("CntrPtyId/PrtryId/Id"),
        type=code_at(it, "SctyLndgCtrctTp"),
        original_type=code_at(it, "OrgnlCtrctTp"),
        callable_early=flag_at(it, "EarlyClsgInd"),
        update=code_at(it, "CtrctUpdTp"),
        request=number_at(it, "CtrctId/AcctSvcrTxId"),
        request_date=it.maybe(it.day, "ReqDt"),
    )


def _given(block: Block, path: str) -> Decimal | None:
    """An absent one is blank, and a garbled one makes the message unusable."""
    return block.number(path) if block.get(path) else None
