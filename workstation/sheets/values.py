"""One cell, read as the kind of its column."""

import re
from decimal import Decimal

from workstation.phrases import phrase
from workstation.sheets import numbers
from workstation.sheets.cells import Broken, Cell, Merged, Unreadable, shown, text_of
from workstation.sheets.codes import code
from workstation.sheets.columns import Column, Kind

Value = str | Decimal | None

_ERROR = re.compile(r"#(?:N/[AD]|[A-ZÚ/0]+[!?]|#+)")
_NOTHING = ("", "-", "\u2013", "\u2014")


def is_blank(cell: Cell) -> bool:
    """Empty, or the lone dash with which people say so."""
    return cell in _NOTHING


def read_cell(cell: Cell, column: Column, marks: frozenset[str]) -> Value:
    if isinstance(cell, Merged):
        # A custodian may serve several rows; a quantity cannot be counted in each of them.
        if column.kind.is_numeric:
            raise Unreadable(phrase("sheets.merged", value=shown(cell)))
        cell = cell.top
    if is_blank(cell):
        if column.required:
            raise Unreadable(phrase("sheets.blank"))
        return None
    if isinstance(cell, Broken) or (isinstance(cell, str) and _ERROR.fullmatch(cell)):
        raise Unreadable(phrase("sheets.broken", value=shown(cell)))
    match column.kind:
        case Kind.TEXT:
            return text_of(cell)
        case Kind.CODE:
            return code(cell)
        case Kind.NUMBER:
            return numbers.number(cell, marks)
        case Kind.QUANTITY:
            return numbers.quantity(cell, marks)
        case Kind.PERCENT:
            return numbers.percent(cell)
