"""An allocation's legs, or a lot's shares, from a spreadsheet or a paste."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from workstation.business.allocation.leg import AllocationLeg
from workstation.business.lots.shares import Share
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.sheets.legs import LEG_COLUMNS
from workstation.sheets.shares import SHARE_COLUMNS, SIDE, TICKER
from workstation.sheets.table import Row, read_pasted, read_table

L = TypeVar("L", AllocationLeg, Share)
_PROBLEMS_LISTED = 20
_OF_THE_LOT = (TICKER, SIDE)
_ENGLISH_SIDES = {"B": "C", "S": "V"}


@dataclass(frozen=True)
class Sheet(Generic[L]):
    name: str | Phrase
    legs: tuple[L, ...]
    rows: tuple[int, ...]

    def placed(self, problem: Problem) -> Problem:
        """A problem of one of these legs, with its row in the sheet."""
        if problem.leg is None:
            return problem
        return _at_row(self.name, self.rows[problem.leg], problem)


def read_legs(path: Path, ticker: str | None = None) -> Sheet[AllocationLeg]:
    """With `ticker`, a row that names another instrument is refused."""
    return _sheet(AllocationLeg, path.name, read_table(path, (*LEG_COLUMNS, *_OF_THE_LOT)), ticker)


def read_shares(path: Path, ticker: str | None = None) -> Sheet[Share]:
    return _sheet(Share, path.name, read_table(path, (*SHARE_COLUMNS, *_OF_THE_LOT)), ticker)


def pasted_legs(text: str, ticker: str | None = None) -> list[AllocationLeg]:
    rows = read_pasted(text, LEG_COLUMNS, named_only=_OF_THE_LOT)
    return list(_sheet(AllocationLeg, phrase("sheets.pasted"), rows, ticker).legs)


def pasted_shares(text: str, ticker: str | None = None) -> list[Share]:
    """Without a header, a second column written with % is the percentage."""
    columns = list(SHARE_COLUMNS)
    seconds = [cells[1] for line in text.splitlines() if len(cells := line.split("\t")) > 1]
    if any(cell.rstrip().endswith("%") for cell in seconds):
        columns[1:3] = columns[2], columns[1]
    rows = read_pasted(text, columns, named_only=_OF_THE_LOT)
    return list(_sheet(Share, phrase("sheets.pasted"), rows, ticker).legs)


def _sheet(kind: type[L], name: str | Phrase, rows: Sequence[Row], ticker: str | None) -> Sheet[L]:
    # A client's sheet often covers the whole day, and its rows must not all land on one lot.
    strangers = [
        _at_row(name, row.number, Problem(phrase("lots.other_ticker", found=found, ticker=ticker)))
        for row in rows
        if ticker and (found := row.values[TICKER.key]) and str(found).upper() != ticker.upper()
    ]
    if strangers := strangers or list(_mixed(name, rows)):
        raise Refused(*strangers[:_PROBLEMS_LISTED])
    return Sheet(name, tuple(kind(**_values(row)) for row in rows), tuple(r.number for r in rows))


def _mixed(name: str | Phrase, rows: Sequence[Row]) -> Iterator[Problem]:
    """The rows whose ticker or side is not that of the first row to give one."""
    for column in _OF_THE_LOT:
        given = [(row.number, str(found)) for row in rows if (found := row.values[column.key])]
        same = _side if column is SIDE else str.upper
        for number, found in given:
            if same(found) != same(given[0][1]):
                what = phrase("lots.mixed_rows", found=found, first=given[0][1])
                yield _at_row(name, number, Problem(what))


def _side(text: str) -> str:
    initial = text[0].upper()
    return _ENGLISH_SIDES.get(initial, initial)


def _values(row: Row) -> dict[str, Any]:
    return {key: value for key, value in row.values.items() if key not in (TICKER.key, SIDE.key)}


def _at_row(name: str | Phrase, row: int, problem: Problem) -> Problem:
    what = phrase("rules.at_row", file=name, row=str(row), what=problem.what)
    return replace(problem, what=what, line=row)
