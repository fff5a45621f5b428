"""Constructed lending messages for a carrying or a custodian, with codes of our own."""

import re
from datetime import UTC, datetime, timedelta
from itertools import count

from tests.wire.support import PACK, every_field
from workstation.wire.message import B3, Header
from workstation.wire.writer import write

START = datetime(2026, 12, 22, 13, 0, tzinfo=UTC)
ACCEPTED, ERROR, PENDING_CARRYING, PENDING_CUSTODIAN, REJECTED = "91", "92", "93", "94", "95"
LENDER, BORROWER = "71", "72"
SIDES = {"lending.side_codes": {"lender": 71, "borrower": 72}}
STATUSES = {
    "lending.request_statuses": {
        "accepted": 91,
        "error": 92,
        "pending_carrying": 93,
        "pending_custodian": 94,
        "rejected": 95,
    }
}
_IDS = count(1)
_TERMS = {
    "UndrlygFinInstrmId/OthrId/Id": "200000123",
    "PmtTp": "0",
    "OfferRate/Rate": "1.255",
    "MinDtForCallBck": "2026-12-23",
    "XpryDt": "2027-01-22",
    "EarlyClsgInd": True,
    "TndrOfferEarlySttlmInd": True,
    "NonStdInd": False,
    "BuySdInd": False,
}


def message(type_id, values, at, to="3-120", answers=None):
    """`at` is in seconds after 10:00 in Brasília."""
    created = START + timedelta(seconds=at)
    related = answers and Header(answers, "bvmf.122.01", created, to, B3)
    return write(
        type_id, Header(f"B3{next(_IDS):033}", type_id, created, B3, to, related), values, PACK
    )


def party(party_id, account):
    return {"PtyId/PrtryId/Id": party_id, "AcctId/Prtry/Id": account}


def custody(offer=5001, deal=None, at=0, account="880011", quantity=1000):
    details = _TERMS | {
        "SdLndrBrrwr": LENDER,
        "SctiesFincgTradId": deal,
        "OfferngNb": offer,
        "UndrlygFinInstrmAttrbts": {"ISIN": "BRPETRACNPR6", "DstrbtnId": 201},
        "InitlQty": quantity,
    }
    values = {"PtyInf": party("3-777", "660022"), "CtdnInf": party("1-120", account)}
    return message("bvmf.121.02", values | {"SctiesLndgInf": details}, at, "1-120")


def carrying(side="Lndr", offer=5001, deal=None, at=0, account="770033"):
    details = _TERMS | {"TradId": deal, "OfferngNb": offer, "InitlQty": 1000, "AnmtyInd": False}
    values = {
        f"{side}CrygInf": party("3-120", account),
        f"{side}ExctnInf": party("3-777", "660022"),
        "SctiesLndgInf": details,
    }
    return message("bvmf.123.02", values, at)


def advice(code, offer=5001, deal=None, at=60, to="3-120", answers=None, **more):
    values = {
        "SctiesLndgId": {"SctiesFincgTradId": deal, "OfferngNb": offer},
        "PtyId/PrtryId/Id": to,
        "OfferngInstrSts/PrtrySts/StsCd": code,
    }
    return message("bvmf.120.01", values | more, at, to, answers)


def refusal(message_id, at=30):
    values = {"RltdRef/Ref": message_id, "Rsn": {"RjctgPtyRsn": "E42", "RsnDesc": "Carteira"}}
    return message("admi.002.001.01", values, at)


def like_the_sample(type_id, at=0, **replaced):
    """The every-field sample, addressed to us, with the text of each element of a name replaced."""
    text = every_field(type_id)
    replaced["CreDt"] = f"{START + timedelta(seconds=at):%Y-%m-%dT%H:%M:%SZ}"
    for tag, value in replaced.items():
        text, found = re.subn(f"<{tag}>[^<]*</{tag}>", f"<{tag}>{value}</{tag}>", text)
        assert found, tag
    return text.encode()
