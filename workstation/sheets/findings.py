"""The problems of one table, gathered so that the clerk sees them all at once."""

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.sheets import limits
from workstation.sheets.cells import letter


class Findings:
    def __init__(self, source: str | Phrase) -> None:
        self._source = source
        self._problems: list[Problem] = []

    def __bool__(self) -> bool:
        return bool(self._problems)

    def in_row(self, row: int, why: Phrase, field: str | None = None) -> None:
        what = phrase("sheets.in_row", source=self._source, row=str(row), why=why)
        self._problems.append(Problem(what, line=row, field=field))

    def in_cell(
        self, row: int, index: int, why: Phrase, name: str = "", field: str | None = None
    ) -> None:
        column = f"{letter(index)} ({name})" if name else letter(index)
        what = phrase("sheets.in_cell", source=self._source, row=str(row), column=column, why=why)
        self._problems.append(Problem(what, line=row, field=field))

    def refuse_if_any(self) -> None:
        if not self._problems:
            return
        listed = sorted(self._problems, key=lambda problem: problem.line or 0)[: limits.PROBLEMS]
        if unlisted := len(self._problems) - len(listed):
            listed.append(Problem(phrase("sheets.more_problems", count=unlisted)))
        raise Refused(*listed)
