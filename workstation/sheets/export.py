"""Tables as CSV and XLSX that open right in Brazilian Excel. Text never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from workstation.phrases import BRASILIA, phrase
from workstation.problems import Refused, Trouble

Value = str | Decimal | int | date | None
SUFFIXES = (".csv", ".xlsx")

_EXCEL_ROWS = 1_048_576
_EXCEL_DIGITS = 15
_EXCEL_CHARACTERS = 32_767
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n']")
# Excel would drop a leading zero or the last digits, or see a number, a date or a time. It leaves
# alone a short whole number, and a party such as 3-120.
_MANGLED = re.compile(
    r"(?!(?:0|[1-9][0-9]{0,10}|[0-9]{1,2}-[1-9][0-9]{2})\Z)[0-9][0-9.,:/% -]*(?:[eE][-+]?[0-9]+)?"
)
# Read back, it could be a number of thousands.
_THREE_DECIMALS = re.compile(r"-?[1-9][0-9]{0,2},[0-9]{3}")


def write_table(path: Path, header: Sequence[str], rows: Sequence[Sequence[Value]]) -> None:
    """By the path's ending. The file appears whole, or an older one stays as it was."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise Refused(phrase("sheets.export_kind", path=path))
    if suffix == ".xlsx" and len(rows) >= _EXCEL_ROWS:
        raise Refused(phrase("sheets.export_too_long", rows=len(rows), most=_EXCEL_ROWS - 1))
    write_whole(path, _csv([header, *rows]) if suffix == ".csv" else _xlsx(header, rows))


def write_whole(path: Path, data: bytes) -> None:
    temporary = path.with_name(f".{path.name}.tmp")
    try:
        try:
            temporary.write_bytes(data)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise Trouble(phrase("sheets.cannot_write", path=path, cause=error.strerror)) from error


def _csv(rows: Iterable[Sequence[Value]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # Without the BOM Excel assumes 1252.


def _csv_cell(value: Value) -> str:
    match value:
        case None:
            return ""
        case datetime():
            return f"{value.astimezone(BRASILIA):%d/%m/%Y %H:%M:%S}"
        case date():
            return f"{value:%d/%m/%Y}"
        case Decimal() | int():
            text = f"{Decimal(value):f}".replace(".", ",")
            text += "0" if _THREE_DECIMALS.fullmatch(text) else ""
            return text if _fits(Decimal(value)) else f"'{text}"
    # A CSV cannot mark a cell as text, and the apostrophe shows. XLSX needs none.
    return f"'{value}" if _FORMULA.match(value) or _MANGLED.fullmatch(value) else value


def _xlsx(header: Sequence[str], rows: Sequence[Sequence[Value]]) -> bytes:
    import xlsxwriter  # Only an export needs it.

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet, formats = book.add_worksheet(), {}
        bold = book.add_format({"bold": True})
        for column, title in enumerate(header):
            sheet.write_string(0, column, title, bold)
        widths = [len(title) for title in header]
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if value is None:
                    continue
                shown, pattern = _csv_cell(value), _pattern(value)
                if pattern not in formats:
                    formats[pattern] = book.add_format({"num_format": pattern})
                if pattern == "@":
                    text = value if isinstance(value, str) else shown.lstrip("'")
                    sheet.write_string(number, column, _storable(text), formats[pattern])
                elif isinstance(value, date):
                    local = (
                        value.astimezone(BRASILIA).replace(tzinfo=None)
                        if isinstance(value, datetime)
                        else value
                    )
                    sheet.write_datetime(number, column, local, formats[pattern])
                else:
                    sheet.write_number(number, column, value, formats[pattern])
                widths[column] = max(widths[column], len(shown))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width * 4 // 3 + 2, 60))
        sheet.freeze_panes(1, 0)
    return data.getvalue()


def _pattern(value: Value) -> str:
    """Excel shows these with the reader's own marks."""
    if isinstance(value, date):
        return "dd/mm/yyyy hh:mm:ss" if isinstance(value, datetime) else "dd/mm/yyyy"
    if isinstance(value, Decimal | int) and _fits(Decimal(value)):
        decimals = len(f"{Decimal(value):f}".partition(".")[2])
        return f"#,##0.{'0' * decimals}".rstrip(".")
    return "@"


def _fits(number: Decimal) -> bool:
    return len(f"{number:f}".replace(".", "").strip("-0")) <= _EXCEL_DIGITS


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()[:_EXCEL_CHARACTERS]
