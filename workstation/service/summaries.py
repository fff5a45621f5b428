"""A message in one sentence: who, what, how much, and what B3 says of it."""

from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal

from workstation.business.terms import Terms
from workstation.phrases import Phrase, phrase
from workstation.service import summaries_lending
from workstation.service.summary_reading import (
    ACCOUNT,
    LONGEST_VALUE,
    PARTY,
    UNSAID,
    Reading,
    as_number,
    clause,
)
from workstation.service.wording import status_words
from workstation.wire import codes
from workstation.wire.message import Block
from workstation.wire.reader import Parsed
from workstation.wire.tables import definitions

_LISTED = 3


def title_of(type_id: str) -> Phrase:
    definition = definitions().get(type_id)
    return definition.title if definition else phrase("home.unknown_type")


def summary(
    parsed: Parsed, imported: codes.Imported | None = None, terms: Terms | None = None
) -> Phrase:
    """Never fails: what the message lacks is left out, or shown as a question mark."""
    return _SENTENCES.get(parsed.message.family, _any_other)(Reading(parsed, imported, terms))


def _total(texts: Iterable[str]) -> Decimal | str:
    numbers = [as_number(text) for text in texts]
    exact = [each for each in numbers if isinstance(each, Decimal)]
    return sum(exact, Decimal(0)) if exact and len(exact) == len(numbers) else UNSAID


def _few(values: Iterable[str]) -> list[str]:
    distinct = [each[:LONGEST_VALUE] for each in dict.fromkeys(values)]
    return distinct[:_LISTED] + ["…"] * (len(distinct) > _LISTED)


def _capture(it: Reading) -> Phrase:
    return phrase(
        "summary.loan" if it.parsed.message.family == "bvmf.145" else "summary.capture",
        **it.common("TradQty/Unit", "TradQty", "Qty/Unit", "Qty"),
        price=clause("price", it.number("DealPric/Val/Amt", "DealPric")),
        account=clause("account", it.text("ClrAcct/Id", ACCOUNT)),
        taker=clause("taker", it.text(f"TakeUpPtcptId/{PARTY}")),
    )


def _etf_operation(it: Reading) -> Phrase:
    tags = it.parsed.document.iter("{*}AllcnId")
    return phrase(
        "summary.etf",
        lot=it.said("LotCd"),
        ticker=it.ticker(),
        count=sum(1 for _ in tags),
        account=clause("account", it.text(ACCOUNT)),
    )


def _cancellation(it: Reading) -> Phrase:
    left = clause("left", it.number("TradRmngQty"))
    return phrase("summary.cancellation", **it.common("TradQty/Unit"), left=left)


def _allocation(it: Reading) -> Phrase:
    accounts = it.body.texts("Allcn/DstnAcct/Prtry/Id")
    return phrase(
        "summary.allocation",
        **it.common() | {"quantity": _total(it.body.texts("Allcn/Qty/Unit"))},
        count=len(set(accounts)),
        accounts=_few(accounts) or UNSAID,
    )


def _removal(it: Reading) -> Phrase:
    return phrase("summary.removal", **it.common("Qty/Unit"), account=it.said(ACCOUNT))


def _answer(it: Reading) -> Phrase:
    verb = {"AFFI": "accepts", "NAFI": "rejects"}.get(it.said("AffirmSts/Cd"), "answers")
    key = "custody_answer" if it.parsed.message.family == "bvmf.148" else "give_up_answer"
    return phrase(f"summary.{key}", **it.common(), verb=phrase(f"summary.{verb}"))


def _advice(it: Reading) -> Phrase:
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
        errors=clause("errors", _few(errors)),
    )


def _give_up(it: Reading) -> Phrase:
    cancelled = it.said("StsCd").lstrip("0") in ("8", "9", "10")
    lending = it.parsed.message.family == "bvmf.146"
    return phrase(
        "summary.give_up_cancellation" if cancelled else "summary.give_up",
        **it.common("GvUpInf/Qty/Unit", "GvUpDtls/Qty"),
        origin=it.said(f"SrcPtyInf/{PARTY}", f"GvUpInf/{PARTY}"),
        destination=it.said(f"DstnPtyInf/{PARTY}", f"TakeUpInf/{PARTY}"),
        lending=phrase("summary.on_loan") if lending else None,
        off_hour=phrase("summary.off_hour") if it.text("OffHrsInd") in ("true", "1") else None,
    )


def _direction(it: Reading) -> Phrase:
    return phrase(
        "summary.direction",
        **it.common("TradQty"),
        party=it.said(f"PtcptInf/{PARTY}"),
        custodian=it.said(f"CtdnInf/{PARTY}"),
        account=clause("account", it.text(f"CtdnInf/{ACCOUNT}")),
    )


def _error(it: Reading) -> Phrase:
    def cause(block: Block) -> str:
        tags = ("RjctgPtyRsn", "RsnDesc", "RuleId", "RuleDesc")
        return " ".join(text for tag in tags for text in block.texts(tag)).rstrip(".")

    related = it.parsed.message.header.related
    return phrase(
        "summary.technical" if it.parsed.message.family == "tsmt.016" else "summary.business",
        message=it.text("RltdRef/Ref", "RjctdMsgRef/Id") or (related and related.id) or UNSAID,
        causes=_few(map(cause, it.body.blocks("Rsn") + it.body.blocks("ErrDesc"))) or UNSAID,
    )


def _hash_request(it: Reading) -> Phrase:
    day = it.body.maybe(it.body.day, "TradDt/Dt")
    return phrase("hashes.summary_request", sender=it.sender, date=day or UNSAID)


def _hashes(it: Reading) -> Phrase:
    return phrase("hashes.summary_answer", count=len(it.body.blocks("TradInf/Allcn")))


def _any_other(it: Reading) -> Phrase:
    message = it.parsed.message
    known = message.type in definitions()
    return phrase(
        "summary.other",
        title=title_of(message.type) if known else phrase("summary.of_type", type=message.type),
        sender=clause("sender", it.sender),
        addressee=clause("addressee", message.header.addressee),
        ticker=clause("about", it.text("TckrSymb", "ISIN")),
        quantity=clause("quantity", it.number("TradQty/Unit", "Qty/Unit", "Qty")),
        trade=clause("of_trade", it.text("TradId")),
    )


_SENTENCES: dict[str, Callable[[Reading], Phrase]] = {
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
    **summaries_lending.SENTENCES,
    "admi.002": _error,
    "tsmt.016": _error,
}
