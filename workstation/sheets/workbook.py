"""The visible sheets of an Excel workbook, as rows of cells."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from io import BytesIO

from workstation.sheets import compound, xlsx
from workstation.sheets.cells import (
    Broken,
    Cell,
    Line,
    Merged,
    Percent,
    Special,
    damaged_workbook,
    tidy,
)
from workstation.sheets.survey import Survey
from workstation.sheets.xls import survey_xls

_Range = tuple[tuple[int, int], tuple[int, int]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((xlsx.SIGNATURE, compound.SIGNATURE))


def read_sheets(data: bytes) -> dict[str, list[Line]]:
    surveys = xlsx.survey_xlsx(data) if data.startswith(xlsx.SIGNATURE) else survey_xls(data)
    # Imported here so that starting the program, or reading a CSV, does not pay for it.
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = {}
    with _calamine():
        book = CalamineWorkbook.from_filelike(BytesIO(data))
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        if about.name not in surveys:
            raise damaged_workbook()
        with _calamine():
            sheet = book.get_sheet_by_name(about.name)
            grid = sheet.to_python(skip_empty_area=False)
            merges = sheet.merged_cell_ranges or []
        survey = surveys[about.name]
        rows = {
            row: [_cell(value, (row, n) in survey.percents) for n, value in enumerate(values)]
            for row, values in enumerate(grid)
            if values.count("") < len(values)
        }
        sheets[about.name] = _lines(rows, survey, merges)
    return sheets


@contextmanager
def _calamine() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise damaged_workbook() from error
        raise


def _lines(rows: dict[int, list[Cell]], survey: Survey, merges: list[_Range]) -> list[Line]:
    def put(row: int, column: int, cell: Cell) -> None:
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell

    for (row, column), text in survey.broken.items():
        put(row, column, Broken(text))
    for (top, column), (bottom, _) in merges:
        if column < len(rows.get(top, ())) and rows[top][column] != "":
            for row in range(top + 1, min(bottom + 1, survey.height)):
                if row in rows:
                    put(row, column, Merged(rows[top][column]))
    return [
        Line(row + 1, tuple(cells))
        for row, cells in sorted(rows.items())
        if any(cell != "" for cell in cells)
    ]


def _cell(value: object, percent: bool) -> Cell:
    match value:
        case str():
            return value and tidy(value)
        case bool():
            return Special(str(value).upper())
        case int() | float() if math.isfinite(value):
            # Excel's own precision. Digits past the 15th are binary noise left by a formula.
            exact = Decimal(f"{value:.15g}")
            return Percent(Decimal(f"{exact.scaleb(2):f}")) if percent else exact
        case date():
            return Special(f"{value:%d/%m/%Y}")
        case _:
            return Special(str(value))
