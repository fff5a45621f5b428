"""Allocation legs from a spreadsheet or a paste."""

from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from workstation.business.allocation.rules import AllocationLeg
from workstation.phrases import phrase
from workstation.problems import Problem
from workstation.sheets.legs import LEG_COLUMNS
from workstation.sheets.table import Row, read_pasted, read_table


@dataclass(frozen=True)
class LegSheet:
    name: str
    legs: tuple[AllocationLeg, ...]
    rows: tuple[int, ...]

    def placed(self, problem: Problem) -> Problem:
        """A problem of one of these legs, with its row in the sheet."""
        if problem.leg is None:
            return problem
        row = self.rows[problem.leg]
        what = phrase("rules.at_row", file=self.name, row=str(row), what=problem.what)
        return replace(problem, what=what, line=row)


def read_legs(path: Path) -> LegSheet:
    rows = read_table(path, LEG_COLUMNS)
    return LegSheet(path.name, tuple(map(_leg, rows)), tuple(row.number for row in rows))


def pasted_legs(text: str) -> list[AllocationLeg]:
    return [_leg(row) for row in read_pasted(text, LEG_COLUMNS)]


def _leg(row: Row) -> AllocationLeg:
    texts = {key: str(value) for key, value in row.values.items() if value is not None}
    return AllocationLeg(
        account=texts["account"],
        quantity=Decimal(texts["quantity"]),
        custodian=texts.get("custodian"),
        custody_account=texts.get("custody_account"),
        sub_account=texts.get("sub_account"),
    )
