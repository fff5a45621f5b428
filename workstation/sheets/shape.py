"""Rows whose cells do not line up with the header, and so might be misread or lost."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from workstation.phrases import phrase
from workstation.sheets.cells import Cell, Line, shown, text_of
from workstation.sheets.findings import Findings
from workstation.sheets.header import Header

_NUMERIC = re.compile(r"[-+]?[0-9][0-9., ]*%?")
_BEFORE_COMMA = re.compile(r"(?:R\$ ?)?[-+]?[0-9][0-9. ]*")
_AFTER_COMMA = re.compile(r"[0-9]+(?:\.[0-9]+)? ?%?")
_ONLY_A_TAIL = re.compile(r"0{1,3}(?:\.[0-9]+)?|[0-9]{3}\.[0-9]+")


def check_above(lines: Sequence[Line], header: Header, findings: Findings) -> None:
    """Titles are skipped, but a row with a number under each required column is no title."""
    required = [index for index, column in header.found.items() if column.required]
    for line in lines:
        if len(required) > 1 and all(_is_numeric(line.at(index)) for index in required):
            why = phrase("sheets.above_header", header=str(header.line.number))
            findings.in_row(line.number, why)


def aligned(lines: Sequence[Line], header: Header, commas: bool, findings: Findings) -> list[Line]:
    """The rows that fit the header. Each of the others is reported."""
    ragged = any(len(line.cells) < len(header.line.cells) for line in lines)
    return [
        line
        for line in lines
        if not (commas and _has_split_number(line, header, ragged, findings))
        and not _has_stray_cell(line, header, commas, findings)
    ]


def _has_split_number(line: Line, header: Header, ragged: bool, findings: Findings) -> bool:
    # Where rows leave out their last blank cells, a split number need not make a row too long.
    may_have_grown = ragged or len(line.cells) > len(header.line.cells)
    for index, (left, right) in enumerate(pairwise(map(text_of, line.cells))):
        column = header.found.get(index)
        if column and not column.kind.is_numeric:
            continue
        if not (_BEFORE_COMMA.fullmatch(left) and _AFTER_COMMA.fullmatch(right)):
            continue
        if column:
            following = header.found.get(index + 1)
            tail = _ONLY_A_TAIL.fullmatch(right) and not (following and following.kind.is_numeric)
            split = tail or (may_have_grown and len(right.partition(".")[0].rstrip(" %")) <= 3)
        else:
            split = header.name(index) != "" and len(line.cells) > len(header.line.cells)
        if split or (column and header.name(index + 1) == ""):
            why = phrase("sheets.split_number", value=shown(f"{left},{right}"))
            key = column.key if column else None
            findings.in_cell(line.number, index, why, header.name(index), key)
            return True
    return False


def _has_stray_cell(line: Line, header: Header, commas: bool, findings: Findings) -> bool:
    # Numbers to the left of the table only count its rows.
    for index in range(min(header.found), len(line.cells)):
        cell = line.cells[index]
        if cell == "" or index in header.found or header.line.at(index) != "":
            continue
        if _is_numeric(cell) or (commas and index >= len(header.line.cells)):
            findings.in_cell(line.number, index, phrase("sheets.stray_cell", value=shown(cell)))
            return True
    return False


def _is_numeric(cell: Cell) -> bool:
    return isinstance(cell, Decimal) or _NUMERIC.fullmatch(text_of(cell)) is not None
