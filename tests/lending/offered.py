"""Constructed messages about offers. The codes are invented, and differ from the simulator's."""

from datetime import date
from decimal import Decimal
from itertools import count

from tests.business.constructed import REPORT, US, at, edited
from workstation.service.lending import ClosingRequest, Modality, OfferRequest, Side
from workstation.wire.message import B3, PUBLIC, Header
from workstation.wire.pack import SchemaPack
from workstation.wire.writer import write

CODES = {
    "lending.side_codes": {"lender": 11, "borrower": 12},
    "lending.closing_types": {"lender": 21, "borrower": 22, "direct": 23},
    "lending.payment_types": {"registro": 1, "electronic_d0": 0, "electronic_d1": 0},
    "lending.offer_statuses": {"available": 31, "closed": 32, "cancelled": 33, "rejected": 34},
    "lending.request_statuses": {
        "accepted": 41,
        "error": 42,
        "pending_carrying": 43,
        "pending_custodian": 44,
        "rejected": 45,
    },
    "lending.approval_statuses": {"lender_carrying": 51, "borrower_carrying": 52, "custodian": 53},
    "lending.deal_statuses": {"confirmed": 61, "rejected": 62},
}
AVAILABLE, CLOSED, CANCELLED = 31, 32, 33
ACCEPTED, ERROR, AT_CARRYING, AT_CUSTODIAN, REJECTED = 41, 42, 43, 44, 45
PETR4, VALE3, THEM = "200001", "200002", "3-308"
EXPIRY = date(2027, 1, 29)
_TAG = {"lender": "LndrExctn", "borrower": "BrrwrExctn"}
_TICKERS = {PETR4: "PETR4", VALE3: "VALE3"}
_DEPOSITED = {"UndrlygFinInstrmAttrbts": {"ISIN": "BRPETRACNPR6", "DstrbtnId": 100}}
_REPORT = {"RptParams": {"Frqcy": "DAIL", "RptDtAndTm/Dt": date(2026, 12, 22)}}
_PACK, _NUMBERS = SchemaPack(), count(1)


def an_offer(**changes):
    usual = {"ticker": PETR4, "account": "1001", "quantity": 1000, "rate": "1,25", "expiry": EXPIRY}
    return OfferRequest(
        **{"side": Side.LENDER, "modality": Modality.ELECTRONIC_D1} | usual | changes
    )


def a_closing(number, quantity, **changes):
    return ClosingRequest(offer=number, account="2002", quantity=quantity, **changes)


def written(type_id, values, time, to=US, answers=None):
    related = answers and Header(answers, "bvmf.119.02", at("10:20"), US, B3)
    header = Header(f"CONSTRUCTED{next(_NUMBERS)}", type_id, at(time), B3, to, related)
    return write(type_id, header, values, _PACK)


def _conditions(number, status, quantity, rate, closer):
    return {
        "OfferngNb": number,
        "OfferngSts": status,
        "PmtTp": 3 if closer else 0,
        "DaysToSttlm": None if closer else "1",
        "InitlQty": quantity,
        "XpryDt": EXPIRY,
        "AnmtyInd": False,
        "EarlyClsgInd": True,
        "TndrOfferEarlySttlmInd": True,
        "NonStdInd": False,
        "OfferRate/Rate": Decimal(rate),
        "ClsPtyId/PrtryId/Id": closer,
    }


def notice(number, time="10:10", status=AVAILABLE, *, quantity=1000, rate="1.25", **more):
    side, closer = more.get("side", "lender"), more.get("closer")
    info = _conditions(number, status, quantity, rate, closer) | _DEPOSITED
    info["UndrlygFinInstrmId/OthrId/Id"] = more.get("security", PETR4)
    info["SdLndrBrrwr"] = CODES["lending.side_codes"][side]
    values = {f"PtyId/{_TAG[side]}/PrtryId/Id": more.get("party", THEM), "SctiesLndgInf": info}
    return written("bvmf.125.02", values, time, US if closer else PUBLIC)


def advice(status, number, tx=None, time="10:21", *, deal=None, answers=None, **blocks):
    values = {
        "Id/TxId": tx,
        "SctiesLndgId": {"SctiesFincgTradId": deal, "OfferngNb": number},
        "PtyId/PrtryId/Id": US,
        "OfferngInstrSts/PrtrySts/StsCd": status,
        "OfferngInstrSts/ErrId": [{"RuleId": each} for each in blocks.pop("errors", ())],
        **{tag: [{"CtrctStsCd": code} for code in codes] for tag, codes in blocks.items()},
    }
    return written("bvmf.120.01", values, time, answers=answers)


def deal(number, deal_id, quantity, time, status=61):
    info = _conditions(None, None, quantity, "1.25", None)
    info |= {
        "LndrOfferngNb": number,
        "OfferngCertInd": False,
        "SctiesFincgTradId": deal_id,
        "SctiesFincgTradSts": status,
        "BuySdInd": False,
        "UndrlygFinInstrmId/OthrId/Id": PETR4,
    }
    lender = {"PtyId/PrtryId/Id": US, "AcctId/Prtry/Id": "1001"}
    return written("bvmf.128.02", {"LndrExctnInf": lender, "SctiesLndgId": info}, time)


def listed(number, left=1000, *, rate="1.25", security=PETR4, closer=None):
    """An anonymous offer in a 140."""
    return {
        **_conditions(number, AVAILABLE, 1000, rate, closer),
        **_DEPOSITED,
        "AnmtyInd": True,
        "OfferCreDt": date(2026, 12, 22),
        "UndrlygFinInstrmId/OthrId/Id": security,
        "UndrlygSctyId/TckrSymb": _TICKERS.get(security, f"T{security}"),
        "CurQty": left,
    }


def available(offers, side="lender"):
    group = {"SdLndrBrrwr": CODES["lending.side_codes"][side], "SctiesLndgDtls": offers}
    return written("bvmf.140.02", _REPORT | {"SctiesLndgInf": group}, "10:00")


def clients(lefts):
    """A 141 with our lender offers, from each number to what is left."""
    offers = [
        _conditions(number, AVAILABLE, 1000, "1.25", None)
        | {"OfferRate/Rate": None, "OfferRate": Decimal("1.25"), "CurQty": left}
        | {"OfferngCertInd": False, "OfferCreDt": date(2026, 12, 22), "BuySdInd": False}
        for number, left in lefts.items()
    ]
    instrument = {"UndrlygFinInstrmId/OthrId/Id": PETR4, "OfferDtls": offers, **_DEPOSITED}
    instrument["UndrlygSctyId/TckrSymb"] = "PETR4"
    account = {"AcctId/Prtry/Id": "1001", "CtdnInf/SfkpgAcctInf/InstrmInf": instrument}
    role = {"PtyId/LndrExctn/PrtryId/Id": US, "SdLndrBrrwr": 11, "AcctInf": account}
    return written("bvmf.141.02", _REPORT | {"SctiesLndgInf": role}, "10:00")


def file_of(kind, time, *messages, announced=None):
    start, end = REPORT.index(b"<BizGrp>"), REPORT.rindex(b"</BizGrp>") + len(b"</BizGrp>")
    total = len(messages) if announced is None else announced
    head = edited(REPORT[:start], TtlNbOfMsg=total, NbOfMsg=total, CreDtAndTm=at(time).isoformat())
    groups = (
        b"<BizGrp>" + each[each.index(b"<AppHdr") : each.rindex(b"</PayloadBVMF>")] + b"</BizGrp>"
        for each in messages
    )
    return (
        head.replace(b"BVBG.012.02", f"BVBG.{kind}.02".encode()) + b"".join(groups) + REPORT[end:]
    )
