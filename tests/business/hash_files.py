"""Constructed BVBG.081 files."""

from tests.business.constructed import REPORT, _written, at, edited


def hashes(digests, time="11:00", answers=None, segment=1, market=10):
    """A 187. `digests` maps accounts to hashes."""
    block = {
        "TradDt/DtTm": at("00:00"),
        "FinInstrmAttrbts": {"Sgmt": segment, "Mkt": market},
        "Allcn": [{"AcctId/Prtry/Id": a, "HASHCd64": digest} for a, digest in digests.items()],
    }
    return _written("bvmf.187.01", {"TradInf": [block]}, time, answers)


def hash_file(*messages, time="11:00", announced=None):
    start, end = REPORT.index(b"<BizGrp>"), REPORT.rindex(b"</BizGrp>") + len(b"</BizGrp>")
    count = announced or len(messages)
    head = edited(REPORT[:start], TtlNbOfMsg=count, NbOfMsg=count, CreDtAndTm=at(time).isoformat())
    groups = (m[m.index(b"<AppHdr") : m.index(b"</PayloadBVMF>")] for m in messages)
    body = b"".join(b"<BizGrp>" + each + b"</BizGrp>" for each in groups)
    return head.replace(b"BVBG.012.02", b"BVBG.081.01") + body + REPORT[end:]
