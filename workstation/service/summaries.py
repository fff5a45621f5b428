"""A message in one sentence: who, what, how much, and what B3 says of it."""

from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal

from workstation.phrases import Phrase, phrase
from workstation.service.wording import status_words
from workstation.wire import codes
from workstation.wire.message import Block
from workstation.wire.reader import Parsed
from workstation.wire.tables import definitions
from workstation.wire.values import to_decimal

_UNSAID = "?"
_LONGEST_VALUE = 120
_LISTED = 3
_PARTY = "PtyId/PrtryId/Id"
_ACCOUNT = "AcctId/Prtry/Id"


def title_of(type_id: str) -> Phrase:
    definition = definitions().get(type_id)
    return definition.title if definition else phrase("home.unknown_type")


def summary(parsed: Parsed, imported: codes.Imported | None = None) -> Phrase:
    """Never fails: what the message lacks is left out, or shown as a question mark."""
    return _SENTENCES.get(parsed.message.family, _any_other)(_Reading(parsed, imported))


class _Reading:
    def __init__(self, parsed: Parsed, imported: codes.Imported | None) -> None:
        self.imported = imported
        self.parsed = parsed
        self.body = parsed.message.body
        self.sender = (parsed.message.header.sender or _UNSAID)[:_LONGEST_VALUE]

    def text(self, *endings: str) -> str | None:
        """The first value whose path has one of those endings."""
        for ending in endings:
            steps = "/".join(f"{{*}}{tag}" for tag in ending.split("/"))
            if found := (self.parsed.document.findtext(f".//{steps}") or "").strip():
                return found[:_LONGEST_VALUE]
        return None

    def said(self, *endings: str) -> str:
        return self.text(*endings) or _UNSAID

    def number(self, *endings: str) -> Decimal | str:
        return _number(self.said(*endings))

    def ticker(self) -> Phrase | str:
        ticker = self.text("UndrlygSctyId/TckrSymb", "TckrSymb", "ISIN")
        return ticker or phrase("summary.instrument", id=self.said("OthrId/Id"))

    def common(self, *quantity: str) -> dict[str, object]:
        side = codes.meaning("Side1Code", self.said("BuySellInd", "Sd"))
        code = self.text("StsCd")
        return {
            "sender": self.sender,
            "ticker": self.ticker(),
            "quantity": self.number(*quantity),
            "trade": _clause("of_trade", self.text("TradId"))
            or _clause("of_allocation", self.text("AllcnId")),
            "side": _clause("side", side),
            "status": _clause("status", _status(code.lstrip("0"), self.imported) if code else None),
        }


def _status(code: str, imported: codes.Imported | None) -> Phrase | str:
    known = codes.meaning(codes.ALLOCATION_STATUS, code, imported)
    return (known and status_words(code, imported)) or code


def _number(text: str) -> Decimal | str:
    try:
        return to_decimal(text)
    except ValueError:
        return text[:_LONGEST_VALUE]


def _total(texts: Iterable[str]) -> Decimal | str:
    numbers = [_number(text) for text in texts]
    exact = [each for each in numbers if isinstance(each, Decimal)]
    return sum(exact, Decimal(0)) if exact and len(exact) == len(numbers) else _UNSAID


def _clause(key: str, value: object) -> Phrase | None:
    return None if value in (None, _UNSAID, []) else phrase(f"summary.{key}", value=value)


def _few(values: Iterable[str]) -> list[str]:
    distinct = [each[:_LONGEST_VALUE] for each in dict.fromkeys(values)]
    return distinct[:_LISTED] + ["…"] * (len(distinct) > _LISTED)


def _capture(it: _Reading) -> Phrase:
    return phrase(
        "summary.loan" if it.parsed.message.family == "bvmf.145" else "summary.capture",
        **it.common("TradQty/Unit", "TradQty", "Qty/Unit", "Qty"),
        price=_clause("price", it.number("DealPric/Val/Amt", "DealPric")),
        account=_clause("account", it.text("ClrAcct/Id", _ACCOUNT)),
        taker=_clause("taker", it.text(f"TakeUpPtcptId/{_PARTY}")),
    )


def _etf_operation(it: _Reading) -> Phrase:
    tags = it.parsed.document.iter("{*}AllcnId")
    return phrase(
        "summary.etf",
        lot=it.said("LotCd"),
        ticker=it.ticker(),
        count=sum(1 for _ in tags),
        account=_clause("account", it.text(_ACCOUNT)),
    )


def _cancellation(it: _Reading) -> Phrase:
    left = _clause("left", it.number("TradRmngQty"))
    return phrase("summary.cancellation", **it.common("TradQty/Unit"), left=left)


def _allocation(it: _Reading) -> Phrase:
    accounts = it.body.texts("Allcn/DstnAcct/Prtry/Id")
    return phrase(
        "summary.allocation",
        **it.common() | {"quantity": _total(it.body.texts("Allcn/Qty/Unit"))},
        count=len(set(accounts)),
        accounts=_few(accounts) or _UNSAID,
    )


def _removal(it: _Reading) -> Phrase:
    return phrase("summary.removal", **it.common("Qty/Unit"), account=it.said(_ACCOUNT))


def _answer(it: _Reading) -> Phrase:
    verb = {"AFFI": "accepts", "NAFI": "rejects"}.get(it.said("AffirmSts/Cd"), "answers")
    key = "custody_answer" if it.parsed.message.family == "bvmf.148" else "give_up_answer"
    return phrase(f"summary.{key}", **it.common(), verb=phrase(f"summary.{verb}"))


def _advice(it: _Reading) -> Phrase:
    legs = Counter(c.lstrip("0")[:9] for c in it.body.texts("AllcnDtls/AllcnSts/PrtrySts/StsCd"))
    results: list[object] = [
        status_words(code, it.imported)
        if legs.total() == 1
        else phrase("summary.legs", count=count, status=status_words(code, it.imported))
        for code, count in legs.most_common(_LISTED)
    ]
    results += ["…"] * (len(legs) > _LISTED)
    overall = it.said("AllcnInstrSts/AllcnSts/PrtrySts/StsCd")
    errors = it.body.texts("AllcnDtls/AllcnSts/ErrId/RuleId")
    errors += it.body.texts("AllcnInstrSts/AllcnSts/ErrId/RuleId")
    return phrase(
        "summary.advice",
        subject=it.ticker() if it.text("TckrSymb", "OthrId/Id") else phrase("summary.a_request"),
        **it.common(),
        results=results or codes.meaning("ExternalAllocationInstructionStatus", overall) or overall,
        errors=_clause("errors", _few(errors)),
    )


def _give_up(it: _Reading) -> Phrase:
    cancelled = it.said("StsCd").lstrip("0") in ("8", "9", "10")
    lending = it.parsed.message.family == "bvmf.146"
    return phrase(
        "summary.give_up_cancellation" if cancelled else "summary.give_up",
        **it.common("GvUpInf/Qty/Unit", "GvUpDtls/Qty"),
        origin=it.said(f"SrcPtyInf/{_PARTY}", f"GvUpInf/{_PARTY}"),
        destination=it.said(f"DstnPtyInf/{_PARTY}", f"TakeUpInf/{_PARTY}"),
        lending=phrase("summary.on_loan") if lending else None,
        off_hour=phrase("summary.off_hour") if it.text("OffHrsInd") in ("true", "1") else None,
    )


def _direction(it: _Reading) -> Phrase:
    return phrase(
        "summary.direction",
        **it.common("TradQty"),
        party=it.said(f"PtcptInf/{_PARTY}"),
        custodian=it.said(f"CtdnInf/{_PARTY}"),
        account=_clause("account", it.text(f"CtdnInf/{_ACCOUNT}")),
    )


def _error(it: _Reading) -> Phrase:
    def cause(block: Block) -> str:
        tags = ("RjctgPtyRsn", "RsnDesc", "RuleId", "RuleDesc")
        return " ".join(text for tag in tags for text in block.texts(tag)).rstrip(".")

    related = it.parsed.message.header.related
    return phrase(
        "summary.technical" if it.parsed.message.family == "tsmt.016" else "summary.business",
        message=it.text("RltdRef/Ref", "RjctdMsgRef/Id") or (related and related.id) or _UNSAID,
        causes=_few(map(cause, it.body.blocks("Rsn") + it.body.blocks("ErrDesc"))) or _UNSAID,
    )


def _hash_request(it: _Reading) -> Phrase:
    day = it.body.maybe(it.body.day, "TradDt/Dt")
    return phrase("hashes.summary_request", sender=it.sender, date=day or _UNSAID)


def _hashes(it: _Reading) -> Phrase:
    return phrase("hashes.summary_answer", count=len(it.body.blocks("TradInf/Allcn")))


def _any_other(it: _Reading) -> Phrase:
    message = it.parsed.message
    known = message.type in definitions()
    return phrase(
        "summary.other",
        title=title_of(message.type) if known else phrase("summary.of_type", type=message.type),
        sender=_clause("sender", it.sender),
        addressee=_clause("addressee", message.header.addressee),
        ticker=_clause("about", it.text("TckrSymb", "ISIN")),
        quantity=_clause("quantity", it.number("TradQty/Unit", "Qty/Unit", "Qty")),
        trade=_clause("of_trade", it.text("TradId")),
    )


_SENTENCES: dict[str, Callable[[_Reading], Phrase]] = {
    "bvmf.012": _capture,
    "bvmf.013": _allocation,
    "bvmf.014": _advice,
    "bvmf.015": _removal,
    "bvmf.016": _answer,
    "bvmf.017": _cancellation,
    "bvmf.019": _give_up,
    "bvmf.145": _capture,
    "bvmf.146": _give_up,
    "bvmf.147": _direction,
    "bvmf.148": _answer,
    "bvmf.170": _etf_operation,
    "bvmf.186": _hash_request,
    "bvmf.187": _hashes,
    "admi.002": _error,
    "tsmt.016": _error,
}
