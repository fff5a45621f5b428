"""B3's code workbook: a sheet for each list, with its name on top and then codes and meanings."""

import re
from dataclasses import dataclass
from decimal import Decimal
from hashlib import sha256
from pathlib import Path

from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.sheets import limits, workbook
from workstation.sheets.cells import Cell, Line, Unreadable

# The index and the version history have no such title. B3 leaves the prefix off a few lists.
_TITLE = re.compile(r"External[\w ]+|\w+Code")
_CODE_HEADERS = ("code", "código")


@dataclass(frozen=True)
class CodeSheet:
    sheet: str
    name: str
    codes: dict[str, str]


def read_code_lists(path: Path) -> tuple[str, list[CodeSheet]]:
    """The file's SHA-256 and its lists, of which there is at least one."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise Refused(phrase("official.cannot_read", path=path, cause=error.strerror)) from error
    if len(data) > limits.FILE_BYTES:
        most = limits.FILE_BYTES // limits.MEGABYTE
        raise Refused(phrase("official.workbook_too_big", name=path.name, most=most))
    try:
        sheets = workbook.read_sheets(data) if workbook.is_workbook(data) else {}
    except Unreadable as error:
        raise Refused(phrase("sheets.in_source", source=path.name, why=error.why)) from error
    found = [each for name, lines in sheets.items() if (each := _list(name, lines))]
    if not found:
        raise Refused(phrase("official.no_lists", name=path.name))
    return sha256(data).hexdigest(), found


def _list(sheet: str, lines: list[Line]) -> CodeSheet | None:
    rows = [[*map(_text, line.cells[:2]), "", ""] for line in lines]
    if not rows or not _TITLE.fullmatch(rows[0][0]):
        return None
    pairs = [(row[0], row[1]) for row in rows[1:]]
    if pairs and [cell.lower() in _CODE_HEADERS for cell in pairs[0]] == [False, True]:
        pairs = [(code, label) for label, code in pairs]
    codes: dict[str, str] = {}
    for code, label in pairs:
        # One list has no header row, and several end in a note that fills only the first cell.
        if code and label and code.lower() not in _CODE_HEADERS:
            codes.setdefault(code, label)
    return CodeSheet(sheet, rows[0][0], codes) if codes else None


def _text(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return " ".join(cell.split()) if isinstance(cell, str) else ""
