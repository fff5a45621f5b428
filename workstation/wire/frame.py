"""What stands around the messages of a report file: its description, and whether it is whole."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from lxml import etree

from workstation.phrases import phrase
from workstation.problems import Problem
from workstation.wire.encoding import declaration_problem, to_utf8, without_declaration
from workstation.wire.message import PARTY_ID, Block
from workstation.wire.pack import SchemaPack
from workstation.wire.parsing import local_name, new_parser
from workstation.wire.reader import to_block
from workstation.wire.sniff import Opening
from workstation.wire.tables import FILE
from workstation.wire.validation import problems_of

_GAP = rb"(?:\s++|<!--.*?-->|<\?.*?\?>)*+"
_GROUP_BREAK = re.compile(
    rb"%b(?:</([\w.:-]*BizGrp)\s*>%b<\1(\s[^<>]*)?(?<!/)>%b)?" % (_GAP, _GAP, _GAP), re.DOTALL
)
_FRAME_BYTES = 2**20


@dataclass(frozen=True)
class FileDescription:
    type: str | None = None
    """Such as `BVBG.012.02`."""
    created: datetime | None = None
    sender: str | None = None
    addressee: str | None = None
    announced: int | None = None
    id: str | None = None
    announced_by_type: int | None = None
    """The sum of its counts for each type of message."""

    @property
    def claims_to_be_whole(self) -> bool:
        counted = self.announced is not None and self.announced_by_type in (None, self.announced)
        return bool(self.type and self.created and counted)


class Frame:
    """Collects the frame, less the breaks between groups, so that its size stays constant."""

    def __init__(self, opening: Opening) -> None:
        self._opening = opening
        self._kept = bytearray()
        self._top: etree._Element | None = None
        self.flaw = declaration_problem(opening.encoding) if opening.is_file else None
        self.description = FileDescription()
        self.prefixes: dict[str, str] = {}

    def add(self, data: bytes) -> None:
        data, flaw = to_utf8(data, self._opening.encoding)
        if not self._kept:
            self.flaw = self.flaw or flaw
            self._kept += b"<Excerpt>" if self._opening.is_excerpt else b""
            self._kept += without_declaration(data)
            self._describe()
            return
        between = _GROUP_BREAK.fullmatch(data)
        if between and between[2]:
            try:
                group = etree.fromstring(b"<%b%b/>" % between.groups(), new_parser(recover=True))
            except etree.XMLSyntaxError:
                group = None
            self._take_prefixes([] if group is None else [group])
        elif not between and len(self._kept) < _FRAME_BYTES:
            self._kept += data

    def closing_problem(self, last_line: int) -> Problem | None:
        """Why the frame is not well-formed, once all of it has been added."""
        if len(self._kept) >= _FRAME_BYTES:
            return Problem(phrase("wire.frame_too_large"), line=last_line)
        data = bytes(self._kept) + (b"</Excerpt>" if self._opening.is_excerpt else b"")
        try:
            self._top = etree.fromstring(data, new_parser("utf-8"))
        except etree.XMLSyntaxError:
            return Problem(phrase("wire.frame_broken"), line=last_line)
        return None

    def schema_problems(self, pack: SchemaPack) -> list[Problem]:
        problems = [self.flaw] if self.flaw else []
        if self._top is None or local_name(self._top) != "Document":
            return problems
        if not pack.validator(FILE).validate(self._top):
            problems += problems_of(FILE, self._top, "BizFileHdr", pack)
        return problems

    def _take_prefixes(self, elements: Iterable[etree._Element]) -> None:
        # A new dict, since the scopes of earlier messages hold the old one.
        declared = {p: uri for element in elements for p, uri in element.nsmap.items() if p}
        self.prefixes = self.prefixes | declared

    def _describe(self) -> None:
        # The opening tags are still unclosed here, hence a parser that recovers.
        try:
            parser = new_parser("utf-8", recover=True)
            top = etree.fromstring(bytes(self._kept), parser)
        except etree.XMLSyntaxError:
            return
        if top is None:
            return
        self._take_prefixes(top.iter("{*}Document", "{*}BizFileHdr", "{*}Xchg", "{*}BizGrp"))
        found = next(top.iter("{*}BizGrpDesc"), None)
        if found is not None:
            etree.strip_elements(found, etree.Entity)
            self.description = _description(to_block(found))


def _description(block: Block) -> FileDescription:
    announced = block.maybe(block.number, "BizGrpDtls/TtlNbOfMsg")
    by_type = [each.maybe(each.number, "NbOfMsg") or 0 for each in block.blocks("MsgTpDef")]
    return FileDescription(
        announced_by_type=int(sum(by_type)) or None,
        type=block.maybe(block.text, "BizGrpDtls/BizGrpTp"),
        created=block.maybe(block.instant, "BizGrpDtls/CreDtAndTm"),
        sender=block.maybe(block.text, f"Fr/{PARTY_ID}"),
        addressee=block.maybe(block.text, f"To/{PARTY_ID}"),
        announced=None if announced is None else int(announced),
        id=block.maybe(block.text, "BizGrpDtls/BizGrpIdr"),
    )
