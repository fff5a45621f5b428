"""Constructed messages from B3: the morning's samples with values changed, or written anew."""

import re
from datetime import datetime
from itertools import count
from pathlib import Path

from workstation.phrases import BRASILIA
from workstation.wire.message import B3, SUPPLEMENT, Header
from workstation.wire.pack import SchemaPack
from workstation.wire.writer import write

SAMPLES = Path(__file__).parents[1] / "samples"
MORNING = sorted((SAMPLES / "morning").iterdir())
REPORT = (SAMPLES / "BVBG.012.02.xml").read_bytes()
US, OUR_CUSTODIAN = "3-120", "1-120"

TRADE = "T-1-1766408700001-1"
"""1,000 PETR4 bought at 10:05, in account 9000."""
GIVE_UP = "T-1-1766408700003-1"
"""500 VALE3 sold at 10:08, offered to our account 4410."""
NO_TICKER = "T-1-1766408700004-1"
DIRECTION = "T-1-1766408700006-1"
OFF_HOUR = "T-1-1766408700007-1"
GIVEN_UP = "T-1-1766408700008-1"
"""400 VALE3 that we gave up from account 7001."""

_PACK = SchemaPack()
_NUMBERS = count(1)


def at(clock_time):
    return datetime.fromisoformat(f"2026-12-22T{clock_time}").replace(tzinfo=BRASILIA)


def edited(data, **values):
    """Sets the first element with each tag. None removes it."""
    text = data.decode()
    for tag, value in values.items():
        new = "" if value is None else rf"\g<1>{value}</{tag}>"
        text, found = re.subn(rf"(<{tag}\b[^>]*>).*?</{tag}>", new, text, count=1, flags=re.S)
        assert found, tag
    return text.encode()


def again(data):
    """The same message in other bytes."""
    return edited(data, BizMsgIdr=f"CONSTRUCTED{next(_NUMBERS)}")


def morning(number, time=None, **values):
    when = {"CreDt": at(time).isoformat()} if time else {}
    return edited(MORNING[number - 1].read_bytes(), **when, **values)


def trade(time=None, **values):
    return morning(1, time, **values)


def give_up(time=None, **values):
    return morning(3, time, **values)


def direction(time=None, **values):
    return morning(6, time, **values)


def cancellation_request(time=None, **values):
    return morning(10, time, **values)


def lending_give_up():
    """The 146 with every field: lending instrument 1, whose underlying is 77, ITUB4."""
    data = (SAMPLES / "every-field" / "bvmf.146.01.xml").read_bytes()
    data = edited(data, AllcnId="LOAN", StsCd=3, Qty=700, TckrSymb="ITUB4T")
    data = re.sub(rb"(<UndrlygFinInstrmId>.*?<Id>)1", rb"\g<1>77", data, count=1, flags=re.S)
    return data.replace(b"<TckrSymb>1<", b"<TckrSymb>ITUB4<")


def etf_trade(allocation_id, lot, day="2026-12-22"):
    data = (SAMPLES / "every-field" / "bvmf.170.01.xml").read_bytes()
    return edited(data, AllcnId=allocation_id, LotCd=lot, TradDt=day, Unit=100)


def cancellation(allocation_id, quantity, remaining=None, time="10:30", lot=None):
    more = {
        "AllcnInf/Allcn/AllcnId": allocation_id,
        "FinInstrmIdXtnsn/TckrSymb": "PETR4",
        "TradLegDtlsXtnsn": {"TradId": "10", "LotCd": lot},
    }
    if remaining is not None:
        more["TradLegInfCxl/TradLegDtlsCxl"] = {"TradCxlDtTm": at(time), "TradRmngQty": remaining}
    values = {
        "ClrMmb/PrtryId/Id": "2-120",
        "TradLegDtls": {
            "TradDt": at("00:00"),
            "BuySellInd": "BUYI",
            "TradgPty/PrtryId/Id": US,
            "FinInstrmId/OthrId/Id": "200000008402",
            "TradQty/Unit": quantity,
            "TradTp": "LKTR",
            "TradgCpcty": "PRIN",
        },
        "SttlmDtls/SttlmAmt/Amt": 1,
        SUPPLEMENT: more,
    }
    return _written("bvmf.017.02", values, time)


def detail(allocation_id, code, leg=None, previous=None, error=None):
    return {
        "AllcnId": allocation_id,
        "PrvsAllcnId": previous,
        "IndvAllcnId": leg,
        "AllcnSts/PrtrySts/StsCd": code,
        "AllcnSts/ErrId/RuleId": error,
    }


def advice(*details, time="10:30", answers=None, overall=1, to=US, more=None):
    values = {
        "PtyId/PrtryId/Id": to,
        "AllcnDtls": list(details),
        "AllcnInstrSts/AllcnSts/PrtrySts/StsCd": overall,
    }
    return _written("bvmf.014.02", values | (more or {}), time, answers, to)


def status(allocation_id, code, leg=None, previous=None, error=None, **header):
    return advice(detail(allocation_id, code, leg, previous, error), **header)


def business_error(reference="NONREF", answers=None):
    values = {"RltdRef/Ref": reference, "Rsn/RjctgPtyRsn": "E1"}
    return _written("admi.002.001.01", values, "10:30", answers)


def technical_error(reference=None, answers=None):
    values = {
        "RptId": {"Id": "1", "CreDtTm": at("10:30")},
        "RjctdMsgRef": reference and {"Id": reference, "CreDtTm": at("10:20")},
        "NbOfErrs/Nb": 1,
        "ErrDesc": {"SeqNb": 1, "RuleId": "E1", "RuleDesc": "constructed"},
    }
    return _written("tsmt.016.001.03", values, "10:30", answers)


def in_report_file(message):
    group = message[message.index(b"<AppHdr") : message.index(b"</PayloadBVMF>")]
    start, end = REPORT.index(b"<BizGrp>") + len(b"<BizGrp>"), REPORT.rindex(b"</BizGrp>")
    return edited(REPORT[:start], TtlNbOfMsg=1, NbOfMsg=1) + group + REPORT[end:]


def _written(type_id, values, time, answers=None, to=US):
    related = answers and Header(answers, "bvmf.013.01", at("10:20"), to, B3)
    header = Header(f"CONSTRUCTED{next(_NUMBERS)}", type_id, at(time), B3, to, related)
    return write(type_id, header, values, _PACK)
