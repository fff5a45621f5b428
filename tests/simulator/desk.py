"""A bare desk that knows only what the exchange has told it."""

from datetime import datetime, timedelta
from itertools import count

from workstation.phrases import BRASILIA
from workstation.simulator.clock import TrainingClock
from workstation.simulator.exchange import Exchange, Rules
from workstation.wire.message import Header
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import parse
from workstation.wire.validation import schema_problems
from workstation.wire.writer import write

START = datetime(2026, 12, 22, 10, 0, tzinfo=BRASILIA)
PACK = SchemaPack()
FLAG = {"OffHrsInd": True}
REASON = FLAG | {"OffHrsRsn": 3}
JUSTIFIED = REASON | {"OffHrsDelyRspnsblty": 2}
SIDES = {"1": "SELL", "2": "BUYI"}


def leg(quantity, to="115", origin="9000", off_hour=None, custodian=None):
    return {
        "OrgnAcct/Prtry/Id": origin,
        "DstnAcct/Prtry/Id": to,
        "Qty/Unit": quantity,
        "OffHrsInf": off_hour,
        "CtdnIdAndAcct": custodian and {"PtyId/PrtryId/Id": custodian, "AcctId/Prtry/Id": "142"},
    }


def statuses(*messages):
    return [s for m in messages for s in m.body.texts("AllcnDtls/AllcnSts/PrtrySts/StsCd")]


def errors(message):
    return message.body.texts("AllcnDtls/AllcnSts/ErrId/RuleId")


def overall(message):
    return message.body.text("AllcnInstrSts/AllcnSts/PrtrySts/StsCd")


def new_id(message):
    return message.body.text("AllcnDtls/AllcnId")


class Desk:
    """Its requests are about the trade that it last heard of."""

    def __init__(self, **rules):
        self.clock = TrainingClock(START, speed=0)
        self.b3 = Exchange(self.clock, rules=Rules(**{"answer_after": None} | rules))
        self.trade = {}
        self._ids = count(1)

    def read(self):
        messages = []
        for data in self.b3.take_outgoing():
            parsed = parse(data)
            assert schema_problems(parsed, PACK) == []
            messages.append(parsed.message)
            self._learn(parsed.message)
        return messages

    def after(self, **time):
        self.clock.advance(timedelta(**time))
        self.b3.tick()
        return self.read()

    def given(self, scenario, **terms):
        allocation_id = getattr(self.b3, scenario)(**terms)
        self.notice = self.read()[0]
        return allocation_id

    def given_loan(self, scenario, **terms):
        number = getattr(self.b3.lending, scenario)(**terms)
        self.read()
        return number

    def decided(self, allocation_id, approve):
        self.b3.decide(allocation_id, approve)
        return self.read()

    def held(self):
        return sorted((each.account, each.quantity) for each in self.b3.holdings())

    def send(self, data):
        self.b3.receive(data)
        return self.read()

    def message(self, type_id, values, sender="3-120"):
        self.last_id = f"M{next(self._ids)}"
        header = Header(self.last_id, type_id, self.clock(), sender, "BVMF")
        return write(type_id, header, values, PACK)

    def instruction(self, allocation_id, *legs, sender="3-120"):
        values = {
            "Ref/AllcnId": allocation_id,
            "PtyId/PrtryId/Id": sender,
            **self.trade,
            "Allcn": [{"IndvAllcnId": f"L{n}"} | each for n, each in enumerate(legs, 1)],
        }
        return self.message("bvmf.013.01", values, sender)

    def allocate(self, allocation_id, *legs):
        return self.send(self.instruction(allocation_id, *legs))

    def remove(self, allocation_id, quantity, account):
        values = {
            "PtyId/PrtryId/Id": "3-120",
            **self.trade,
            "Refs": {"AllcnId": allocation_id, "IndvAllcnId": "X1"},
            "Qty/Unit": quantity,
            "AcctId/Prtry/Id": account,
        }
        return self.send(self.message("bvmf.015.01", values))

    def answer(self, allocation_id, code, account=None, off_hour=None):
        values = {
            "PtyInf": {"PtyId/PrtryId/Id": "3-120", "AcctId/Prtry/Id": account},
            **self.trade,
            "Refs": {"AllcnId": allocation_id, "IndvAllcnId": "R1"},
            "Sts/AffirmSts/Cd": code,
            "OffHrsInf": off_hour,
        }
        return self.send(self.message("bvmf.016.01", values))

    def answer_as_custodian(self, direction, code, changes=None):
        copied = (
            "CtdnInf/PtyId/PrtryId/Id CtdnInf/AcctId/Prtry/Id TradInf/TradDt TradInf/TradId "
            "TradInf/SdLndrBrrwr FinInstrmId/OthrId/Id FinInstrmInf/TckrSymb AllcnInf/AllcnId"
        )
        values = {path: direction.body.text(path) for path in copied.split()}
        values |= {"ApprvlSts/AffirmSts/Cd": code} | (changes or {})
        return self.send(self.message("bvmf.148.01", values, "1-120"))

    def _learn(self, message):
        body, supplement = message.body, message.supplement
        security = body.get("FinInstrmId/OthrId/Id")
        if message.family == "bvmf.012":
            number, side = (
                supplement.get("TradLegDtlsXtnsn/TradId"),
                body.get("TradLegDtls/BuySellInd"),
            )
            security = body.get("TradLegDtls/FinInstrmId/OthrId/Id")
            ticker = supplement.get("FinInstrmId/TckrSymb")
        elif message.family == "bvmf.019":
            number, side = body.get("TradDtls/TradId"), body.get("TradDtls/Sd")
            ticker = body.get("SctyId/TckrSymb")
        elif message.family in ("bvmf.145", "bvmf.146"):
            number, side = body.get("TradInf/TradId"), SIDES[body.get("TradInf/SdLndrBrrwr")]
            ticker = body.get("FinInstrmInf/TckrSymb")
        else:
            return
        self.trade = {
            "TradLegDtls/TradDt/Dt": START.date(),
            "TradLegDtls/TradId": number,
            "TradLegDtls/Sd": side,
            "FinInstrmId/OthrId/Id": security,
            "SctyId/TckrSymb": ticker,
        }
