"""A lending message in one sentence. Value names follow `bundle_masks`, as a story shows these."""

from collections.abc import Callable

from workstation.business.lending import codes
from workstation.business.lending.approvals_codes import advice_words
from workstation.business.lending.approvals_reading import read_advice
from workstation.business.lending.codes import CodeList, Side
from workstation.business.terms import Terms
from workstation.phrases import Phrase, phrase
from workstation.service.summary_reading import ACCOUNT, PARTY, UNSAID, Reading
from workstation.wire.names import lending_number

_NO_CODES = Terms(participant="0-0")


def _clause(key: str, **values: object) -> Phrase | None:
    if any(value in (None, UNSAID) for value in values.values()):
        return None
    return phrase(f"loan_summary.{key}", **values)


def _code(it: Reading, among: CodeList, *endings: str) -> Phrase | None:
    code = it.text(*endings)
    return codes.words_of(it.terms or _NO_CODES, among, code) if code else None


def _side(it: Reading) -> Phrase | None:
    for side, tag in (Side.LENDER, "Lndr"), (Side.BORROWER, "Brrwr"):
        if it.text(f"{tag}Exctn/{PARTY}", f"{tag}Exctn/PrtryId/Id", f"{tag}ExctnInf/{PARTY}"):
            return side.words
    return _code(it, CodeList.SIDES, "SdLndrBrrwr")


def _subject(it: Reading) -> Phrase:
    offer = lending_number(it.text("OfferngNb", "LndrOfferngNb", "BrrwrOfferngNb"))
    deal = lending_number(it.text("SctiesFincgTradId", "TradId"))
    found = _clause("deal_on_offer", deal=deal, offer=offer) or _clause("deal", deal=deal)
    return found or _clause("offer", offer=offer) or phrase("summary.a_request")


def _sentence(key: str, it: Reading, **more: object) -> Phrase:
    rate = it.number("OfferRate/Rate", "LndrRate/Rate", "BrrwrRate/Rate", "BrrwrFnlRate/Rate")
    values = {
        "sender": it.sender,
        "subject": _subject(it),
        "side": _clause("side", side=_side(it)),
        "quantity": it.number("CurQty", "InitlQty"),
        "ticker": it.ticker() if it.text("OthrId/Id", "ISIN") else UNSAID,
        "rate": _clause("rate", rate=rate),
    }
    return phrase(f"loan_summary.{key}", **values | more)


def _with_status(key: str, among: CodeList, tag: str) -> Callable[[Reading], Phrase]:
    return lambda it: _sentence(key, it, status=_clause("status", status=_code(it, among, tag)))


def _entry(it: Reading) -> Phrase:
    return _sentence("entry", it, whose=_clause("account", account=it.text(ACCOUNT)))


def _advice(it: Reading) -> Phrase:
    words = advice_words(read_advice(it.parsed.message), it.terms or _NO_CODES)
    return phrase("loan_summary.advice", subject=_subject(it), status=words)


def _custody_request(it: Reading) -> Phrase:
    whose = _clause("account", account=it.text(f"CtdnInf/{ACCOUNT}"))
    return _sentence("custody_request", it, whose=whose)


def _carrying_request(it: Reading) -> Phrase:
    account = it.text(f"LndrCrygInf/{ACCOUNT}", f"BrrwrCrygInf/{ACCOUNT}")
    return _sentence("carrying_request", it, whose=_clause("account", account=account))


def _answer(it: Reading) -> Phrase:
    verb = {"AFFI": "accepts", "NAFI": "rejects"}.get(it.said("AffirmSts/Cd"), "answers")
    return _sentence(
        "custodian_answer" if it.parsed.message.family == "bvmf.122" else "carrying_answer",
        it,
        verb=phrase(f"summary.{verb}"),
        held=_clause("sub_account", number=it.text("SubAcct")),
        directed=_clause(
            "directed", party=it.text(f"CtdnInf/{PARTY}"), account=it.text(f"CtdnInf/{ACCOUNT}")
        ),
    )


def _closing(it: Reading) -> Phrase:
    is_direct = it.text("OfferngNb") is None
    return _sentence("direct_closing" if is_direct else "closing", it)


def _contract(it: Reading) -> Phrase:
    return _sentence(
        "contract",
        it,
        deal=it.said("SctiesFincgTradId"),
        status=_clause("status", status=_code(it, CodeList.CONTRACT_UPDATES, "CtrctUpdTp")),
        previous=_clause("previous", deal=it.text("SctiesFincgTradPrvsId")),
    )


SENTENCES: dict[str, Callable[[Reading], Phrase]] = {
    "bvmf.119": _entry,
    "bvmf.120": _advice,
    "bvmf.121": _custody_request,
    "bvmf.122": _answer,
    "bvmf.123": _carrying_request,
    "bvmf.124": _answer,
    "bvmf.125": _with_status("notice", CodeList.OFFER_STATUSES, "OfferngSts"),
    "bvmf.126": lambda it: _sentence("cancellation", it),
    "bvmf.127": _closing,
    "bvmf.128": _with_status("deal_made", CodeList.DEAL_STATUSES, "SctiesFincgTradSts"),
    "bvmf.144": _with_status("details", CodeList.OFFER_STATUSES, "OfferngSts"),
    "bvmf.193": _contract,
}
