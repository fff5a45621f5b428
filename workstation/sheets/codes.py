"""Identifiers, recovered from what Excel does to them, or refused when it left too little."""

import re
from decimal import Decimal

from workstation.phrases import phrase
from workstation.sheets.cells import Cell, Special, Unreadable, shown
from workstation.sheets.numbers import SCIENTIFIC, TOO_LARGE

_GROUPED = re.compile(r"([1-9][0-9]{0,2}(?:[. ][0-9]{3})+)(?:,0+)?")
# 4,000 may be account 4 or account 4000.
_ZERO_DECIMALS = re.compile(r"(?![0-9]{1,3}[.,]000$)([0-9]+)[.,]0+")
_OTHER_NUMBER = re.compile(r"-[0-9.,]+|[0-9.,]*[.,][0-9]+%?|[0-9]+%")
_MONTH = "jan|fe[vb]|mar|a[bp]r|ma[iy]|jun|jul|ago|aug|se[tp]|out|oct|nov|de[zc]"
# Excel takes a sub-account such as 2101-6 for June of 2101, and saves it as jun/01.
_DATE = re.compile(
    rf"(?:{_MONTH})[-/][0-9]{{2,4}}|[0-9]{{1,2}}[-/](?:{_MONTH})(?:[-/][0-9]{{2,4}})?"
    r"|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}",
    re.IGNORECASE,
)
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2013\u2212"), "-")


def code(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        if cell >= TOO_LARGE:
            raise Unreadable(phrase("sheets.code_cut", value=shown(cell)))
        if cell >= 0 and cell == int(cell):
            return str(int(cell))
    if isinstance(cell, Special) or (isinstance(cell, str) and _DATE.fullmatch(cell)):
        raise Unreadable(phrase("sheets.code_converted", value=shown(cell)))
    if isinstance(cell, str):
        text = cell.translate(_DASHES)
        if SCIENTIFIC.fullmatch(text):
            raise Unreadable(phrase("sheets.code_cut", value=shown(cell)))
        if found := _GROUPED.fullmatch(text) or _ZERO_DECIMALS.fullmatch(text):
            return found[1].replace(".", "").replace(" ", "")
        if text.isprintable() and '"' not in text and not _OTHER_NUMBER.fullmatch(text):
            return text
    raise Unreadable(phrase("sheets.not_a_code", value=shown(cell)))
