"""Constructed 128s and 193s, and a desk that has the simulator's lending codes."""

import re
from datetime import date
from decimal import Decimal

from tests.business.constructed import US, _written
from tests.reconciliation.floor import Floor

THEM, PETR4 = "3-415", "200000008402"
CODES = {
    "lending.side_codes": {"lender": 1, "borrower": 2},
    "lending.offer_statuses": {"available": 1, "closed": 2, "cancelled": 3, "rejected": 4},
    "lending.request_statuses": {"accepted": 1, "pending_carrying": 3, "rejected": 5},
    "lending.deal_statuses": {"confirmed": 1},
    "lending.deal_origins": {"offer": 1, "direct": 2, "compulsory": 3},
    "lending.contract_updates": {"created": 1, "changed": 2, "renewed": 3, "settled_early": 4},
}


class LoanFloor(Floor):
    def __init__(self, home, codes=CODES):
        super().__init__(home)
        self.desk.configure(codes)
        self.loans, self.market = self.desk.lending.contracts, self.b3.lending

    def our_offer(self, **terms):
        return self.market.offer(party=US, account="115", **terms)

    def our_deal(self, **terms):
        return self.market.close(self.our_offer(**terms))

    def deals(self):
        return {each.deal.number: each for each in self.loans.deals()}

    def contracts(self):
        return {each.contract.number: each for each in self.loans.find()}


def without(data, *tags):
    for tag in tags:
        data, found = re.subn(rf"<{tag}>.*?</{tag}>".encode(), b"", data, flags=re.S)
        assert found, tag
    return data


def notice(number, time="10:00", quantity=1000):
    """A 128 to the lender's executor."""
    values = {
        "LndrExctnInf": _holder(US, "115"),
        "BrrwrExctnInf/PtyId/PrtryId/Id": THEM,
        "SctiesLndgId": {
            "LndrOfferngNb": 70,
            "SctiesFincgTradId": number,
            "SctiesFincgTradSts": 1,
            "PmtTp": 1,
            "InitlQty": quantity,
            "OfferRate/Rate": Decimal("1.25"),
            "XpryDt": date(2027, 1, 22),
            "UndrlygFinInstrmId/OthrId/Id": PETR4,
            **dict.fromkeys(("OfferngCertInd", "EarlyClsgInd", "TndrOfferEarlySttlmInd"), True),
            **dict.fromkeys(("AnmtyInd", "NonStdInd", "BuySdInd"), False),
        },
    }
    return _written("bvmf.128.02", values, time)


def update(number, time="10:00", kind=1, request=None, to=US, rates=None, **given):
    """A 193. `given` are its items by tag, and `rates` by default a lender's executor's."""
    if rates is None:
        rates = {"LndrRate": "1.1", "LndrBrkrComssn": "0.2", "BrrwrRate": "1.3"}
    details = {
        "FinInstrmId/OthrId/Id": "1",
        "TradRegnOrgn": "REPS",
        "TradDt": date(2026, 12, 22),
        "SctyLndgCtrctTp": 1,
        "OfferngNb": 70,
        "SctiesFincgTradId": number,
        "SdLndrBrrwr": 1,
        "UndrlygFinInstrmId/OthrId/Id": PETR4,
        "UndrlygSctyId": {"ISIN": "BRPETRACNPR6", "TckrSymb": "PETR4"},
        "UndrlygFinInstrmAttrbts": {"DstrbtnId": 100, "CurFctr": 1},
        "UndrlygInstrmInf/RefPric": Decimal("38.42"),
        "XpryDt": date(2027, 1, 22),
        "MinDtForCallBck": date(2026, 12, 23),
        "SubAcct": "21016",
        **dict.fromkeys(("InitlQty", "CurQty"), 1000),
        **dict.fromkeys(("RenwQty", "ReqdRenwQty", "SttldQty", "ReqdSttldQty"), 0),
        "PmtTp": 1,
        **dict.fromkeys(("OfferngCertInd", "EarlyClsgInd", "TndrOfferEarlySttlmInd"), True),
        **dict.fromkeys(("AnmtyInd", "BuySdInd"), False),
        **{f"{tag}/Rate": Decimal(rate) for tag, rate in rates.items()},
        "ExctnPtcptInf": _holder(US, "115"),
        "CtrctUpdTp": kind,
        "CtrctId/AcctSvcrTxId": request,
    }
    values = {
        "ClrMmbId/ClrMmb/Id/PrtryId/Id": "2-120",
        "PtyInf": _holder(US, None),
        "CtdnInf": _holder("1-120", None if to == US else "9115"),
        "SctiesLndgDtls": details | given,
    }
    return _written("bvmf.193.02", values, time, to=to)


def _holder(party, account):
    return {"PtyId/PrtryId/Id": party, "AcctId/Prtry/Id": account}
