"""Reads what B3 says of offers (120, 125, 128, 140, 141, 144) and what we ask (119, 126, 127)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from enum import StrEnum

from workstation.business.lending.codes import Side
from workstation.business.lending.offers_states import Kind
from workstation.business.terms import bare_code
from workstation.business.trade import ACCOUNT, PARTY, Value, shown
from workstation.wire.message import Block, FieldUnusable, Message

UNDERLYING = "UndrlygFinInstrmId/OthrId/Id"
EXECUTOR = {Side.LENDER: "LndrExctn", Side.BORROWER: "BrrwrExctn"}
CARRYING = {Side.LENDER: "LndrCryg", Side.BORROWER: "BrrwrCryg"}
REQUESTS = ("bvmf.119", "bvmf.126", "bvmf.127")
TX_ID = "Id/TxId"
INFO, OTHER_SIDE = "SctiesLndgInf", "CtrPtySctiesLndgInf"
_LARGEST = 10**18


class Source(StrEnum):
    NOTICE = "125"
    AVAILABLE = "140"
    CLIENTS = "141"
    DETAILS = "144"


class Word(Value, frozen=True, kw_only=True):
    """One thing that B3 said of an offer, with its codes as they came."""

    number: int
    source: Source
    status: str
    security_id: str
    quantity: Decimal
    """`CurQty`, which only the files have, or else `InitlQty`."""
    initial: Decimal
    rate: Decimal
    payment: str
    expiry: date
    side: Side | None = None
    """By the tag that names the participant, which needs no setting."""
    side_code: str | None = None
    days: str | None = None
    party: str | None = None
    closer: str | None = None
    account: str | None = None
    ticker: str | None = None
    grace_date: date | None = None
    early_settlement: bool = True
    tender_settlement: bool = True
    non_standard: bool = False
    time: str = ""
    seq: int = 0


class Advice(Value, frozen=True, kw_only=True):
    """A 120."""

    status: str
    tx: str | None = None
    number: int | None = None
    """Zero after a business error (R1)."""
    deal: str | None = None
    errors: tuple[str, ...] = ()
    approved: tuple[str, ...] = ()
    refused: tuple[str, ...] = ()
    pending: tuple[str, ...] = ()
    time: str = ""
    seq: int = 0


class Sent(Value, frozen=True, kw_only=True):
    """A 119, 126 or 127 of ours, read from its bytes, so one filled in by hand counts the same."""

    kind: Kind
    tx: str | None = None
    target: int | None = None
    """The offer that it cancels or takes."""
    side: Side | None = None
    security_id: str | None = None
    days: str | None = None
    account: str | None = None
    quantity: Decimal = Decimal(0)
    rate: Decimal | None = None
    expiry: date | None = None
    other_account: str | None = None
    """The borrower's, in a direct deal."""


class Taken(Value, frozen=True, kw_only=True):
    """What a 128 says that a deal took from offers."""

    numbers: tuple[int, ...] = ()
    deal: str = ""
    status: str = ""
    quantity: Decimal = Decimal(0)


def read_notice(message: Message) -> list[Word]:
    side, party = _party(message.body, "PtyId/{}/PrtryId/Id", EXECUTOR)
    info = _one(message.body, INFO)
    return [_word(Source.NOTICE, info, info, info, side, party)]


def read_details(message: Message) -> list[Word]:
    body = message.body
    side, party = _party(body, f"{{}}Inf/{PARTY}", EXECUTOR)
    account = side and shown(body, f"{EXECUTOR[side]}Inf/{ACCOUNT}")
    info = _one(body, "SctiesLndgId")
    return [_word(Source.DETAILS, info, info, info, side, party, account)]


def read_available(message: Message) -> list[Word]:
    return [
        _word(Source.AVAILABLE, each, each, group, *_party(each, "PtyInf/{}/PrtryId/Id", EXECUTOR))
        for group in message.body.blocks(INFO)
        for each in group.blocks("SctiesLndgDtls")
    ]


def read_clients(message: Message) -> list[Word]:
    return [word for role in message.body.blocks(INFO) for word in _of_role(role)]


def read_advice(message: Message) -> Advice:
    body, number = message.body, "SctiesLndgId/OfferngNb"
    deal = body.get("SctiesLndgId/SctiesFincgTradId")
    return Advice(
        status=bare_code(body.text("OfferngInstrSts/PrtrySts/StsCd")),
        tx=body.get(TX_ID),
        number=_number(body, number) if body.get(number) else None,
        deal=deal if deal and bare_code(deal) != "0" else None,
        errors=tuple(body.texts("OfferngInstrSts/ErrId/RuleId")),
        approved=tuple(body.texts("ApprvlInf/CtrctStsCd")),
        refused=tuple(body.texts("RjctnInf/CtrctStsCd")),
        pending=tuple(body.texts("PdgApprvlInf/CtrctStsCd")),
    )


def read_taken(message: Message) -> Taken:
    """Never raises: a 128 that is of no use here may still be a deal."""
    try:
        info = _one(message.body, "SctiesLndgId")
        tags = [tag for tag in ("LndrOfferngNb", "BrrwrOfferngNb") if info.get(tag)]
        return Taken(
            numbers=tuple(_number(info, tag) for tag in tags),
            deal=bare_code(info.text("SctiesFincgTradId")),
            status=bare_code(info.get("SctiesFincgTradSts") or ""),
            quantity=info.number("InitlQty"),
        )
    except FieldUnusable:
        return Taken()


def read_sent(message: Message) -> Sent:
    body = message.body
    if message.family == "bvmf.126":
        return Sent(kind=Kind.CANCELLATION, target=_number(body, "SctiesLndgId/OfferngNb"))
    is_offer, info = message.family == "bvmf.119", _one(body, INFO)
    side, account = _party(body, f"{'PtyId' if is_offer else 'PtyInf'}/{{}}/{ACCOUNT}", EXECUTOR)
    target = _number(info, "OfferngNb") if info.get("OfferngNb") else None
    return Sent(
        kind=Kind.OFFER if is_offer else Kind.DIRECT if target is None else Kind.CLOSING,
        tx=body.get(TX_ID),
        target=target,
        side=side,
        security_id=info.get(UNDERLYING) or body.get(f"{OTHER_SIDE}/{UNDERLYING}"),
        days=info.get("DaysToSttlm"),
        account=account,
        quantity=info.number("InitlQty"),
        rate=info.number("OfferRate/Rate"),
        expiry=info.maybe(info.day, "XpryDt"),
        other_account=body.get(f"{OTHER_SIDE}/{ACCOUNT}"),
    )


def subject_of(sent: Sent) -> str:
    """What stands for it in the list of sends."""
    return f"{sent.kind}/{sent.tx if sent.target is None else sent.target}"


def _of_role(role: Block) -> Iterator[Word]:
    side, party = _party(role, "PtyId/{}/PrtryId/Id", EXECUTOR)
    side = side or _party(role, "PtyId/{}/PrtryId/Id", CARRYING)[0]
    for holder in role.blocks("AcctInf"):
        account = shown(holder, ACCOUNT)
        for instrument in holder.blocks("CtdnInf/SfkpgAcctInf/InstrmInf"):
            for each in instrument.blocks("OfferDtls"):
                executor = party or _party(each, f"{{}}Inf/{PARTY}", EXECUTOR)[1]
                yield _word(Source.CLIENTS, each, instrument, role, side, executor, account)


def _word(
    source: Source,
    offer: Block,
    instrument: Block,
    group: Block,
    side: Side | None,
    party: str | None,
    account: str | None = None,
) -> Word:
    initial = offer.number("InitlQty")
    return Word(
        number=_number(offer, "OfferngNb"),
        source=source,
        status=bare_code(offer.text("OfferngSts")),
        security_id=instrument.text(UNDERLYING),
        quantity=offer.number("CurQty") if offer.get("CurQty") else initial,
        initial=initial,
        rate=offer.number("OfferRate" if source is Source.CLIENTS else "OfferRate/Rate"),
        payment=offer.text("PmtTp"),
        expiry=offer.day("XpryDt"),
        side=side,
        side_code=shown(group, "SdLndrBrrwr"),
        days=offer.get("DaysToSttlm"),
        party=party,
        closer=offer.get("ClsPtyId/PrtryId/Id") or offer.get("ClsPtyId/Id"),
        account=account,
        ticker=shown(instrument, "UndrlygSctyId/TckrSymb"),
        grace_date=offer.maybe(offer.day, "MinDtForCallBck"),
        early_settlement=bool(offer.maybe(offer.flag, "EarlyClsgInd")),
        tender_settlement=bool(offer.maybe(offer.flag, "TndrOfferEarlySttlmInd")),
        non_standard=bool(offer.maybe(offer.flag, "NonStdInd")),
    )


def _party(block: Block, path: str, tags: dict[Side, str]) -> tuple[Side | None, str | None]:
    for side, tag in tags.items():
        if found := shown(block, path.format(tag)):
            return side, found
    return None, None


def _one(block: Block, path: str) -> Block:
    found = block.blocks(path)
    if len(found) != 1:
        raise FieldUnusable(path)
    return found[0]


def _number(block: Block, path: str) -> int:
    number = block.number(path)
    if not 0 <= number < _LARGEST or number % 1:
        raise FieldUnusable(path, block.get(path))
    return int(number)
