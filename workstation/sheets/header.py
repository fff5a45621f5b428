"""Finding the header row, and telling which of its cells names which column."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from workstation.phrases import phrase
from workstation.sheets import limits
from workstation.sheets.cells import Line, letter, shown, text_of
from workstation.sheets.columns import Column, Kind, fold
from workstation.sheets.findings import Findings

# Inside a folded name, and as a whole one with any number after it.
_QUANTITY_LIKE = re.compile(
    r"quant(?!um|ia)|qtd|qty|qnt|^(?:q|qt|qde|qte|lotes?|lots?|acoes|shares|units|unidades"
    r"|contratos|contracts|cotas|papeis|volume|amount|size)[0-9]*$"
)
_MISSPELLING = 0.88
_LONGEST_NAME = 80


@dataclass(frozen=True)
class Header:
    line: Line
    found: Mapping[int, Column]
    """By position in the row."""
    missing: tuple[Column, ...]
    """The required columns that the row lacks."""

    def name(self, index: int) -> str:
        return shown(self.line.at(index))


class Names:
    """Every accepted name of some columns."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self._by_name: dict[str, Column] = {}
        for column in columns:
            for name in map(fold, (column.key, *column.names)):
                self._by_name[name] = column
                if column.kind is Kind.PERCENT:
                    self._by_name[f"{name}%"] = self._by_name[f"%{name}"] = column

    def as_header(self, line: Line) -> Header:
        found = {
            index: column
            for index, cell in enumerate(line.cells)
            if isinstance(cell, str) and 0 < len(cell) <= _LONGEST_NAME and not cell.isdigit()
            if (column := self._by_name.get(fold(cell)))
        }
        missing = tuple(c for c in self.columns if c.required and c not in found.values())
        return Header(line, found, missing)

    def find_header(self, lines: Iterable[Line]) -> Header | None:
        """The row near the top that best names the columns, even if it lacks some."""
        top = map(self.as_header, islice(lines, limits.ROWS_ABOVE_HEADER + 1))
        return max((header for header in top if header.found), key=merit, default=None)

    def check(self, header: Header, findings: Findings) -> None:
        row = header.line.number
        for column in header.missing:
            seen = [shown(cell) for cell in header.line.cells if cell != ""][:12]
            names = column.names[:2] or column.key
            findings.in_row(
                row, phrase("sheets.missing_column", names=names, seen=seen), column.key
            )
        first: dict[str, int] = {}
        for index, column in header.found.items():
            if (other := first.setdefault(column.key, index)) != index:
                why = phrase("sheets.column_twice", other=letter(other), name=header.name(other))
                findings.in_cell(row, index, why, header.name(index), column.key)
        counts = any(column.kind in (Kind.QUANTITY, Kind.PERCENT) for column in self.columns)
        absent = {name: column for name, column in self._by_name.items() if column.key not in first}
        for index, cell in enumerate(header.line.cells):
            if index in header.found or cell == "":
                continue
            name = fold(text_of(cell)[:_LONGEST_NAME])
            # Ignoring a misspelt optional column would drop its values without a word.
            if close := get_close_matches(name, absent, 1, _MISSPELLING):
                meant = absent[close[0]]
                why = phrase("sheets.misspelt_column", names=meant.names[:2] or meant.key)
                findings.in_cell(row, index, why, header.name(index), meant.key)
            elif counts and _QUANTITY_LIKE.search(name):
                findings.in_cell(row, index, phrase("sheets.quantity_like"), header.name(index))


def merit(header: Header) -> tuple[bool, int]:
    """Orders candidates. With two required columns, naming them is proof enough of a header."""
    required = {column.key for column in header.found.values() if column.required}
    if not header.missing and len(required) > 1:
        return True, len(required)
    return not header.missing, len({column.key for column in header.found.values()})
