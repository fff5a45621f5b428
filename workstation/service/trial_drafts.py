"""A constructed draft of each shape that the desk sends, to try a schema pack on."""

from collections.abc import Iterator
from datetime import UTC, datetime

from workstation.business.trade import ACCOUNT, PARTY, SECURITY
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused
from workstation.wire import ids
from workstation.wire.message import B3, Fields, Header
from workstation.wire.pack import SchemaPack
from workstation.wire.writer import write

_NOW = datetime(2026, 12, 22, 13, tzinfo=UTC)
_US, _ALLOCATION = "3-120", "T-1-1766408700001-1"


def trials() -> list[tuple[str, str, Fields]]:
    """The type, the key of the shape's name, and its values."""
    leg_id, day = ids.control_id(_NOW), _NOW.date()
    trade: Fields = {
        SECURITY: "200000012345",
        "SctyId/TckrSymb": "PETR4",
        "TradLegDtls": {"TradDt/Dt": day, "TradId": "10", "Sd": "BUYI"},
    }
    refs: Fields = {"Refs": {"AllcnId": _ALLOCATION, "IndvAllcnId": leg_id}}
    late: Fields = {
        "OffHrsInf": {"OffHrsInd": True, "OffHrsDelyRspnsblty": "1", "OffHrsRsn": "3"},
    }
    leg: Fields = {
        "IndvAllcnId": leg_id,
        "OrgnAcct/Prtry/Id": "9000",
        "DstnAcct/Prtry/Id": "101",
        "Qty/Unit": 100,
    }
    custody: Fields = {
        f"CtdnIdAndAcct/{PARTY}": "1-120",
        f"CtdnIdAndAcct/{ACCOUNT}": "101",
        "SubAcct": "21016",
    }
    allocation = trade | {PARTY: _US, "Ref/AllcnId": _ALLOCATION}
    answer = trade | refs | {f"PtyInf/{PARTY}": _US, "Sts/AffirmSts/Cd": "AFFI"}
    refusal = answer | {"Sts/AffirmSts/Cd": "NAFI"}
    rejection = refusal | {f"PtyInf/{ACCOUNT}": "101"}
    direction: Fields = {
        "CtdnInf": {PARTY: "1-120", ACCOUNT: "101"},
        "TradInf": {"TradDt": day, "TradId": "10", "SdLndrBrrwr": "1"},
        SECURITY: "200000012345",
        "FinInstrmInf/TckrSymb": "PETR4",
        "AllcnInf/AllcnId": _ALLOCATION,
        "ApprvlSts/AffirmSts/Cd": "AFFI",
    }
    removal = trade | refs | {PARTY: _US, "Qty/Unit": 100, ACCOUNT: "101"}
    return [
        ("bvmf.013.01", "allocation", allocation | {"Allcn": [leg, leg]}),
        ("bvmf.013.01", "custody_allocation", allocation | {"Allcn": [leg | custody]}),
        ("bvmf.013.01", "late_allocation", allocation | {"Allcn": [leg | late]}),
        ("bvmf.015.01", "removal", removal),
        ("bvmf.016.01", "approval", answer),
        ("bvmf.016.01", "refusal", refusal),
        ("bvmf.016.01", "cancellation", answer | {"OffHrsInf/OffHrsInd": True}),
        ("bvmf.016.01", "rejection", rejection),
        ("bvmf.016.01", "late_rejection", rejection | late),
        ("bvmf.148.01", "direction", direction),
    ]


def undraftable(pack: SchemaPack) -> Iterator[tuple[str, Phrase]]:
    """Each type that could not be written under the pack, with what is lost and why."""
    for type_id, shape, values in trials():
        header = Header(ids.message_id(_US, _NOW), type_id, _NOW, _US, B3)
        try:
            write(type_id, header, values, pack)
        except Refused as refusal:
            what, why = phrase(f"official.shape_{shape}"), refusal.problems[0].what
            yield type_id, phrase("official.undraftable", type=type_id, what=what, why=why)
