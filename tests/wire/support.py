"""Constructed messages and files, and short ways to read them."""

import io
import re
import zipfile
from pathlib import Path

from workstation.phrases import Language
from workstation.wire import archives
from workstation.wire.documents import DocumentReader
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import parse
from workstation.wire.validation import schema_problems

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
SAMPLES = ROOT / "tests" / "samples"
PACK = SchemaPack()

TRADE = (SAMPLES / "morning" / "01-trade.xml").read_text("utf-8")
ANSWER = (SAMPLES / "answers" / "accept-give-up.xml").read_text("utf-8")
REPORT = (SAMPLES / "BVBG.012.02.xml").read_text("utf-8")
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def every_field(type_id):
    return (SAMPLES / "every-field" / f"{type_id}.xml").read_text("utf-8")


def swap(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def element(text, tag):
    """The first element with that tag, as text."""
    return re.search(rf"<{tag}[ >].*?</{tag}>", text, re.DOTALL)[0]


def line_with(text, part):
    return text[: text.index(part)].count("\n") + 1


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


def problems(data, pack=PACK):
    return schema_problems(parse(as_bytes(data)), pack)


def in_portuguese(found):
    return [(each.path, each.line, each.text(Language.PT)) for each in found]


def pair(number):
    """The header and document of a trade with that number."""
    inside = TRADE[TRADE.index("<AppHdr") : TRADE.rindex("</PayloadBVMF>")].strip()
    return swap(inside, "<TradId>10<", f"<TradId>{number}<")


def group(*pairs):
    return "<BizGrp>\n" + "\n".join(pairs) + "\n</BizGrp>\n"


def report(*groups, announced=None):
    body = "".join(groups)
    count = body.count("<BizMsgIdr>") if announced is None else announced
    head = swap(REPORT[: REPORT.index("<BizGrp>")], "<TtlNbOfMsg>2<", f"<TtlNbOfMsg>{count}<")
    return f"{head}{body}</Xchg></BizFileHdr></Document>"


def zipped(entries, method=zipfile.ZIP_DEFLATED, comment=b""):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        archive.comment = comment
        for name, data in entries.items():
            archive.writestr(name, data)
    return out.getvalue()


class Read:
    """One document, read to its end."""

    def __init__(self, chunks, name=""):
        reader = DocumentReader(chunks)
        self.name = name
        self.pieces = list(reader.pieces())
        self.messages = [piece.parsed.message for piece in self.pieces if piece.parsed]
        self.fault = reader.fault.what.key if reader.fault else None
        self.reader = reader

    @property
    def trades(self):
        return [each.supplement.text("TradLegDtlsXtnsn/TradId") for each in self.messages]


def read(data, chunk_bytes=2**18):
    data = as_bytes(data)
    return Read(data[at : at + chunk_bytes] for at in range(0, len(data), chunk_bytes))


def unpack(data):
    """Every document of a file. An archive's fault takes the place of the document's."""
    found = []
    for member in archives.members("file", io.BytesIO(as_bytes(data))):
        found.append(Read(member.chunks, member.name))
        if member.fault:
            found[-1].fault = member.fault.key
    return found
