"""Total rows: told apart from the data, and checked against it."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from workstation.phrases import phrase
from workstation.sheets import numbers
from workstation.sheets.cells import Cell, Line, Unreadable, shown, text_of
from workstation.sheets.columns import Kind
from workstation.sheets.findings import Findings
from workstation.sheets.header import Header
from workstation.sheets.values import Value, is_blank

_WORD = r"(?:(?:grand |sub[- ]?)?tota(?:l|ls|is)|soma(?:t[oó]ri[oa])?|sum)"
_BARE_LABEL = re.compile(rf"{_WORD}(?: geral)? ?:?", re.IGNORECASE)
_LABEL = re.compile(rf"\W*{_WORD}\b", re.IGNORECASE)
_GRAND = re.compile(r"total geral|grand total", re.IGNORECASE)
_LABEL_WITH_SUM = re.compile(rf"{_BARE_LABEL.pattern} ?([0-9][0-9., ]*%?)", re.IGNORECASE)
# Excel keeps 15 digits, so three thirds come to 99.9999999999999 under a total of 100.
_NOISE = Decimal("1e-9")


class Totals:
    def __init__(self, header: Header, marks: Mapping[int, frozenset[str]]) -> None:
        self._header = header
        self._marks = marks
        names = [index for index, column in header.found.items() if not column.kind.is_numeric]
        self._identity = [index for index in names if header.found[index].required] or names
        # Beside a quantity, a percentage may be a rate, whose total row holds an average.
        self._summed = self._of_kind(Kind.QUANTITY) or self._of_kind(Kind.PERCENT)

    def is_labelled(self, line: Line) -> bool:
        """Says "Total" and has no account: a fund called Total Return is still data."""
        for index in self._identity:
            cell = line.at(index)
            is_code = self._header.found[index].kind is Kind.CODE
            matches = _LABEL.match if is_code else _BARE_LABEL.fullmatch
            if not is_blank(cell) and not (isinstance(cell, str) and matches(cell)):
                return False
        return any(isinstance(cell, str) and _LABEL.match(cell) for cell in line.cells)

    def is_unlabelled(self, line: Line, rows: Mapping[int, Mapping[str, Value]]) -> bool:
        """Has no account, and holds the sum of the given rows."""
        if not (rows and self._identity and all(is_blank(line.at(i)) for i in self._identity)):
            return False
        filled = [index for index in self._summed if not is_blank(line.at(index))]
        try:
            return bool(filled) and all(
                abs(self._amount(line.at(index), index) - sum(self._amounts(rows, index).values()))
                < _NOISE
                for index in filled
            )
        except Unreadable:
            return False  # It is then read as data, which reports the cell.

    def check(
        self, lines: Sequence[Line], rows: Mapping[int, Mapping[str, Value]], findings: Findings
    ) -> None:
        """A total is the sum of all rows, of those above it, or of those since the last total."""
        totals = {line.number: line for line in lines}
        for index in self._summed:
            amounts = self._amounts(rows, index)
            whole = sum(amounts.values())
            above = section = Decimal(0)
            for number in sorted([*amounts, *totals]):
                if number in amounts:
                    above += amounts[number]
                    section += amounts[number]
                else:
                    line = totals[number]
                    grand = any(_GRAND.match(text_of(cell)) for cell in line.cells)
                    sums = (whole,) if grand else (above or whole, whole, section)
                    self._compare(line, index, sums, findings)
                    section = Decimal(0)

    def _compare(
        self, line: Line, index: int, sums: Sequence[Decimal | int], findings: Findings
    ) -> None:
        cell = line.at(index)
        for other in line.cells if is_blank(cell) else ():
            if isinstance(other, str) and (found := _LABEL_WITH_SUM.fullmatch(other)):
                cell = found[1]
        if is_blank(cell):
            return
        try:
            if (amount := self._amount(cell, index)) and any(
                abs(amount - s) < _NOISE for s in sums
            ):
                return
            why = phrase("sheets.total_differs", value=shown(cell), sum=sums[0])
        except Unreadable as error:
            why = error.why
        key = self._header.found[index].key
        findings.in_cell(line.number, index, why, self._header.name(index), key)

    def _amount(self, cell: Cell, index: int) -> Decimal:
        if self._header.found[index].kind is Kind.PERCENT:
            return numbers.percent(cell)
        return numbers.number(cell, self._marks[index])

    def _amounts(self, rows: Mapping[int, Mapping[str, Value]], index: int) -> dict[int, Decimal]:
        key = self._header.found[index].key
        return {n: value for n, row in rows.items() if isinstance(value := row[key], Decimal)}

    def _of_kind(self, kind: Kind) -> list[int]:
        return [index for index, column in self._header.found.items() if column.kind is kind]
