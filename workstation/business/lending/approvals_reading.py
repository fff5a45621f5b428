"""What B3 asks of a carrying or a custodian (123, 121), and what it says of that afterwards."""

from datetime import UTC, date, datetime
from decimal import Decimal
from enum import StrEnum

from workstation.business.rows import QuestionKind
from workstation.business.trade import (
    ACCOUNT,
    PARTY,
    SECURITY,
    Custody,
    Value,
    read_quantity,
    shown,
)
from workstation.wire.message import Block, FieldUnusable, Message
from workstation.wire.names import DEAL, OFFER, lending_number

DETAILS = "SctiesLndgInf"
_UNDATED = datetime(1970, 1, 1, tzinfo=UTC)


class Role(StrEnum):
    """In which of them we are asked. Each value starts its items' ids."""

    CUSTODIAN = "CU"
    LENDER_CARRYING = "LC"
    BORROWER_CARRYING = "BC"

    @property
    def kind(self) -> QuestionKind:
        is_custodian = self is Role.CUSTODIAN
        return QuestionKind.LENDING_CUSTODY if is_custodian else QuestionKind.LENDING_CARRYING


class Said(Value, frozen=True, kw_only=True, tag=True):
    offer: str
    deal: str | None = None
    seq: int = 0
    time: datetime = _UNDATED

    @property
    def matter(self) -> str:
        """A deal goes by its own number, since each side is told another offer's (120 R1)."""
        return DEAL + self.deal if self.deal else OFFER + self.offer


class Request(Said, frozen=True, kw_only=True):
    role: Role
    deal_as_written: str | None = None
    party: str | None = None
    """The custodian or the carrying that is asked."""
    account: str = ""
    """Ours: the custody account, or the carrying's."""
    asker: str | None = None
    side_code: str | None = None
    security_id: str = ""
    isin: str | None = None
    quantity: Decimal
    rate: Decimal | None = None
    expires: date | None = None

    @property
    def id(self) -> str:
        return "-".join(filter(None, (self.role, self.offer, self.deal)))

    @property
    def substance(self) -> tuple[object, ...]:
        """What the clerk agrees to."""
        return self.account, self.side_code, self.security_id, self.quantity, self.rate


class Advice(Said, frozen=True, kw_only=True):
    """A 120."""

    code: str
    errors: tuple[str, ...] = ()
    answers: str | None = None
    approved: tuple[str, ...] = ()
    refused: tuple[str, ...] = ()
    awaited: tuple[str, ...] = ()

    @property
    def content(self) -> tuple[object, ...]:
        """The same for a repeat, and for the copies sent to each of our roles."""
        return self.code, self.errors, self.approved, self.refused, self.awaited


class Contract(Said, frozen=True, kw_only=True):
    """A 193: the deal has become a position, so everybody has agreed."""


class Answer(Said, frozen=True, kw_only=True):
    """Ours. Its `time` is that of the request that it answers."""

    id: str
    message_id: str
    approve: bool


class Dismissal(Said, frozen=True, kw_only=True):
    """Its `time` is that of the latest request that the clerk saw."""

    id: str


AnySaid = Request | Advice | Contract | Answer | Dismissal


def read_custody_request(message: Message) -> Request:
    return _request(message.body, Role.CUSTODIAN, "CtdnInf", "PtyInf", "SctiesFincgTradId")


def read_carrying_request(message: Message) -> Request:
    """A 123 has no side: it is that of the carrying's block."""
    body = message.body
    if bool(body.blocks("LndrCrygInf")) == bool(body.blocks("BrrwrCrygInf")):
        raise FieldUnusable("LndrCrygInf")
    if body.blocks("LndrCrygInf"):
        return _request(body, Role.LENDER_CARRYING, "LndrCrygInf", "LndrExctnInf", "TradId")
    return _request(body, Role.BORROWER_CARRYING, "BrrwrCrygInf", "BrrwrExctnInf", "TradId")


def read_advice(message: Message) -> Advice:
    """Never fails, since the same 120 may be the answer to an offer of ours."""
    body, related = message.body, message.header.related
    offer = lending_number(shown(body, "SctiesLndgId/OfferngNb"))
    deal = lending_number(shown(body, "SctiesLndgId/SctiesFincgTradId"))
    return Advice(
        offer=offer or "",
        deal=deal,
        code=shown(body, "OfferngInstrSts/PrtrySts/StsCd") or "?",
        errors=tuple(body.texts("OfferngInstrSts/ErrId/RuleId")),
        answers=related.id if related else None,
        approved=tuple(body.texts("ApprvlInf/CtrctStsCd")),
        refused=tuple(body.texts("RjctnInf/CtrctStsCd")),
        awaited=tuple(body.texts("PdgApprvlInf/CtrctStsCd")),
    )


def read_contract(message: Message) -> Contract | None:
    deal = lending_number(shown(message.body, "SctiesLndgDtls/SctiesFincgTradId"))
    return Contract(offer="", deal=deal) if deal else None


def custody_in(answer: Block) -> Custody:
    """Of a 122 or a 124."""
    return Custody(
        custodian=shown(answer, f"CtdnInf/{PARTY}"),
        account=shown(answer, f"CtdnInf/{ACCOUNT}"),
        sub_account=shown(answer, f"{DETAILS}/SubAcctId/SubAcct"),
    )


def _request(body: Block, role: Role, ours: str, theirs: str, deal_tag: str) -> Request:
    written = body.text(f"{DETAILS}/OfferngNb")
    if not (written.isascii() and written.isdigit()):
        raise FieldUnusable(f"{DETAILS}/OfferngNb", written)
    deal = body.get(f"{DETAILS}/{deal_tag}")
    return Request(
        role=role,
        offer=lending_number(written) or "0",
        deal=lending_number(deal),
        deal_as_written=deal,
        party=shown(body, f"{ours}/{PARTY}"),
        account=shown(body, f"{ours}/{ACCOUNT}") or "",
        asker=shown(body, f"{theirs}/{PARTY}"),
        side_code=shown(body, f"{DETAILS}/SdLndrBrrwr"),
        security_id=shown(body, f"{DETAILS}/Undrlyg{SECURITY}") or "",
        isin=shown(body, f"{DETAILS}/UndrlygFinInstrmAttrbts/ISIN"),
        quantity=read_quantity(body, f"{DETAILS}/InitlQty"),
        rate=body.maybe(body.number, f"{DETAILS}/OfferRate/Rate"),
        expires=body.maybe(body.day, f"{DETAILS}/XpryDt"),
    )
