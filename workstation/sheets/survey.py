"""What must be known of a workbook that calamine does not tell.

It gives 12,5% as 0.125 and an error as a blank. It also allocates a sheet's whole rectangle,
and ends the process when memory runs out, so the extent has to be known before it is called.
"""

import re
from dataclasses import dataclass, field

from workstation.phrases import phrase
from workstation.sheets import limits
from workstation.sheets.cells import Unreadable, letter

_BUILT_IN_PERCENT = (9, 10)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


@dataclass
class Survey:
    """One sheet. Positions are (row, column), from 0."""

    name: str
    cells_left: int
    height: int = 0
    width: int = 0
    percents: set[tuple[int, int]] = field(default_factory=set)
    broken: dict[tuple[int, int], str] = field(default_factory=dict)

    def reach(self, row: int, column: int) -> None:
        """Notes a filled cell, and refuses it if it stretches the sheet past the limit."""
        if row < self.height and column < self.width:
            return
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height * self.width > self.cells_left:
            corner = f"{letter(self.width - 1)}{self.height}"
            raise Unreadable(
                phrase("sheets.far_cell", sheet=self.name, cell=corner, limit=limits.CELLS)
            )


def begin_sheet(name: str, earlier: dict[str, Survey]) -> Survey:
    used = sum(survey.height * survey.width for survey in earlier.values())
    earlier[name] = Survey(name, limits.CELLS - used)
    return earlier[name]


def is_percent(format_id: int, custom: dict[int, str]) -> bool:
    if format_id in custom:
        return "%" in _LITERAL.sub("", custom[format_id])
    return format_id in _BUILT_IN_PERCENT
