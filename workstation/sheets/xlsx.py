"""The survey of an .xlsx workbook, taken from its XML parts."""

import re
import zlib
from collections.abc import Callable
from functools import cache
from io import BytesIO
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from workstation.phrases import phrase
from workstation.sheets import limits
from workstation.sheets.cells import Unreadable, damaged_workbook
from workstation.sheets.survey import Survey, begin_sheet, is_percent

SIGNATURE = b"PK\x03\x04"

_Attributes = dict[str, str]
_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]+)")
_DAMAGE = (BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, OSError, ValueError)


def survey_xlsx(data: bytes) -> dict[str, Survey]:
    try:
        with ZipFile(BytesIO(data)) as archive:
            return _survey(archive)
    # zipfile raises RuntimeError for a compression method or a password that it cannot handle.
    except (*_DAMAGE, RuntimeError) as error:
        raise damaged_workbook() from error


def _survey(archive: ZipFile) -> dict[str, Survey]:
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    if "xl/workbook.xml" not in parts:
        raise Unreadable(phrase("sheets.not_a_table"))
    if sum(part.file_size for part in archive.infolist()) > limits.EXPANDED_BYTES:
        limit = limits.EXPANDED_BYTES // limits.MEGABYTE
        raise Unreadable(phrase("sheets.expands_too_much", limit=limit))
    if archive.testzip():
        raise damaged_workbook()

    def elements(part: str) -> list[tuple[str, _Attributes]]:
        found: list[tuple[str, _Attributes]] = []
        if part in parts:
            _parse(archive.read(parts[part]), lambda tag, values: found.append((tag, values)))
        return found

    percent_styles = _percent_styles(elements("xl/styles.xml"))
    links = elements("xl/_rels/workbook.xml.rels")
    targets = {link["Id"]: link["Target"].lower() for tag, link in links if tag == "Relationship"}
    surveys: dict[str, Survey] = {}
    for tag, sheet in elements("xl/workbook.xml"):
        if tag == "sheet":
            target = targets[{_local(key): value for key, value in sheet.items()}["id"]]
            part = parts[f"xl/{target.removeprefix('/').removeprefix('xl/')}"]
            walk = _SheetWalk(begin_sheet(sheet["name"], surveys), percent_styles)
            _parse(archive.read(part), walk.start, walk.text)
            walk.end_cell()
    return surveys


def _percent_styles(elements: list[tuple[str, _Attributes]]) -> set[str]:
    custom: dict[int, str] = {}
    formats = []
    section = ""
    for tag, values in elements:
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            custom[int(values["numFmtId"])] = values.get("formatCode", "")
        elif (section, tag) == ("cellXfs", "xf"):
            formats.append(int(values.get("numFmtId", 0)))
    return {str(style) for style, number in enumerate(formats) if is_percent(number, custom)}


class _SheetWalk:
    """Rows and cells need not state their position: each then follows the one before."""

    def __init__(self, survey: Survey, percent_styles: set[str]) -> None:
        self._survey = survey
        self._percent_styles = percent_styles
        self._row = self._column = -1
        self._cell: _Attributes = {}
        self._texts: dict[str, str] = {}
        self._tag = ""

    def start(self, tag: str, values: _Attributes) -> None:
        self._tag = tag
        if tag == "row":
            self.end_cell()
            self._row, self._column = int(values.get("r", self._row + 2)) - 1, -1
        elif tag == "c":
            self.end_cell()
            self._cell = values
            if found := _REFERENCE.fullmatch(values.get("r", "")):
                self._row, self._column = int(found[2]) - 1, _column_index(found[1])
            else:
                self._column += 1
        elif tag in ("v", "f", "is") and self._column >= 0:
            self._texts[tag] = ""
            self._survey.reach(self._row, self._column)
        elif tag == "extLst":
            self.end_cell()
            self._column = -1

    def text(self, text: str) -> None:
        if self._tag in self._texts:
            self._texts[self._tag] += text.strip()

    def end_cell(self) -> None:
        if not self._texts:
            return
        position, kind = (self._row, self._column), self._cell.get("t", "n")
        if kind == "e":
            self._survey.broken[position] = self._texts.get("v", "#N/A")
        elif kind == "n" and "f" in self._texts and not self._texts.get("v"):
            self._survey.broken[position] = f"={self._texts['f']}"
        elif self._cell.get("s", "0") in self._percent_styles:
            self._survey.percents.add(position)
        self._texts = {}


def _parse(
    part: bytes,
    start: Callable[[str, _Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_doctype(*_: object) -> None:
        raise damaged_workbook()  # No workbook has one, and without it there are no entities.

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda tag, values: start(_local(tag), values)
    parser.CharacterDataHandler = text
    parser.buffer_text = True
    parser.Parse(part, True)


def _local(name: str) -> str:
    return name.rpartition(":")[2]


@cache
def _column_index(letters: str) -> int:
    return sum((int(each, 36) - 9) * 26**place for place, each in enumerate(letters[::-1])) - 1
