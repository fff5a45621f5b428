"""B3's file envelope, as its public files show it: a description, then a group for each message."""

from collections import Counter
from collections.abc import Sequence
from xml.sax.saxutils import escape

from workstation.phrases import BRASILIA
from workstation.wire.message import Header


def file(header: Header, messages: Sequence[tuple[str, bytes]]) -> bytes:
    """`header.type` is the file's, such as BVBG.013.02. Each message is a type and its payload."""
    assert header.created
    counts = "".join(
        f"<MsgTpDef><MsgDefIdr>{type_id}</MsgDefIdr><NbOfMsg>{count}</NbOfMsg></MsgTpDef>"
        for type_id, count in Counter(type_id for type_id, _ in messages).items()
    )
    opening = (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        '<Document xmlns="urn:bvmf.052.01.xsd">\n<BizFileHdr>\n<Xchg>\n<BizGrpDesc>\n'
        f"<Fr>{_party(header.sender)}</Fr>\n<To>{_party(header.addressee)}</To>\n"
        f"<BizGrpDtls><BizGrpIdr>{header.id}</BizGrpIdr><TtlNbOfMsg>{len(messages)}</TtlNbOfMsg>"
        f"<BizGrpTp>{header.type}</BizGrpTp>"
        f"<CreDtAndTm>{header.created.astimezone(BRASILIA):%Y-%m-%dT%H:%M:%S}</CreDtAndTm>"
        f"</BizGrpDtls>\n{counts}</BizGrpDesc>\n"
    )
    groups = (
        b"<BizGrp>\n%b</BizGrp>\n" % data[data.index(b"<AppHdr") : data.rindex(b"</PayloadBVMF>")]
        for _, data in messages
    )
    return b"".join([opening.encode(), *groups, b"</Xchg>\n</BizFileHdr>\n</Document>\n"])


def _party(party: str | None) -> str:
    return (
        f"<OrgId><Id><OrgId><Othr><Id>{escape(party or '')}</Id><Issr>40</Issr>"
        "<SchmeNm><Prtry>39</Prtry></SchmeNm></Othr></OrgId></Id></OrgId>"
    )
