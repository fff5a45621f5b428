"""What stands around the messages of a report file: its description, and whether it is whole."""

import re
from dataclasses import dataclass
from datetime import datetime

from lxml import etree

from workstation.phrases import phrase
from workstation.problems import Problem
from workstation.wire.message import PARTY_ID, Block
from workstation.wire.pack import SchemaPack
from workstation.wire.parsing import local_name, new_parser
from workstation.wire.reader import to_block
from workstation.wire.sniff import Opening
from workstation.wire.tables import FILE
from workstation.wire.validation import problems_of

_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*\?>)?")
_GROUP_BREAK = re.compile(rb"\s*</([\w.:-]*BizGrp)>\s*<\1>\s*")
_FRAME_BYTES = 2**20


@dataclass(frozen=True)
class FileDescription:
    type: str | None = None
    """Such as `BVBG.012.02`."""
    created: datetime | None = None
    sender: str | None = None
    addressee: str | None = None
    announced: int | None = None


class Frame:
    """Collects the frame, less the breaks between groups, so that its size stays constant."""

    def __init__(self, opening: Opening) -> None:
        self._opening = opening
        self._kept = bytearray()
        self._top: etree._Element | None = None
        self.description = FileDescription()
        self.prefixes: dict[str, str] = {}

    def add(self, data: bytes) -> None:
        first = not self._kept
        if first:
            declaration = _DECLARATION.match(data)
            data = data[declaration.end() if declaration else 0 :]
            self._kept += b"<Excerpt>" if self._opening.is_excerpt else b""
        if not _GROUP_BREAK.fullmatch(data) and len(self._kept) < _FRAME_BYTES:
            self._kept += data.strip() if data.isspace() else data
        if first:
            self._describe()

    def closing_problem(self, last_line: int) -> Problem | None:
        """Why the frame is not well-formed, once all of it has been added."""
        if len(self._kept) >= _FRAME_BYTES:
            return Problem(phrase("wire.frame_too_large"), line=last_line)
        data = bytes(self._kept) + (b"</Excerpt>" if self._opening.is_excerpt else b"")
        try:
            self._top = etree.fromstring(data, new_parser(self._opening.encoding))
        except (etree.XMLSyntaxError, LookupError):
            return Problem(phrase("wire.frame_broken"), line=last_line)
        return None

    def schema_problems(self, pack: SchemaPack) -> list[Problem]:
        if self._top is None or local_name(self._top) != "Document":
            return []
        if pack.validator(FILE).validate(self._top):
            return []
        return problems_of(FILE, self._top, "BizFileHdr", pack)

    def _describe(self) -> None:
        # The opening tags are still unclosed here, hence a parser that recovers.
        try:
            parser = new_parser(self._opening.encoding, recover=True)
            top = etree.fromstring(bytes(self._kept), parser)
        except (etree.XMLSyntaxError, LookupError):
            return
        if top is None:
            return
        for element in top.iter("{*}Document", "{*}BizFileHdr", "{*}Xchg", "{*}BizGrp"):
            self.prefixes |= {p: uri for p, uri in element.nsmap.items() if p}
        found = next(top.iter("{*}BizGrpDesc"), None)
        if found is not None:
            etree.strip_elements(found, etree.Entity)
            self.description = _description(to_block(found))


def _description(block: Block) -> FileDescription:
    announced = block.maybe(block.number, "BizGrpDtls/TtlNbOfMsg")
    return FileDescription(
        type=block.maybe(block.text, "BizGrpDtls/BizGrpTp"),
        created=block.maybe(block.instant, "BizGrpDtls/CreDtAndTm"),
        sender=block.maybe(block.text, f"Fr/{PARTY_ID}"),
        addressee=block.maybe(block.text, f"To/{PARTY_ID}"),
        announced=None if announced is None else int(announced),
    )
