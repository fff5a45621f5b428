"""Reading a table from a file or a paste: all of its rows, or a refusal with every problem."""

import stat
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from workstation.phrases import Phrase, phrase
from workstation.problems import Refused
from workstation.sheets import delimited, limits, workbook
from workstation.sheets.body import read_body
from workstation.sheets.cells import Line, Unreadable
from workstation.sheets.columns import Column
from workstation.sheets.decoding import decode
from workstation.sheets.findings import Findings
from workstation.sheets.header import Header, Names, merit


@dataclass(frozen=True)
class Row:
    number: int
    """As Excel shows it, from 1."""
    values: Mapping[str, str | Decimal | None]
    """By column key. Every key is present, with None for a blank cell or an absent column."""


def read_table(path: Path, columns: Sequence[Column]) -> list[Row]:
    """The data rows, at least one, of a text file or a workbook. Raises `Refused` otherwise."""
    names = Names(columns)
    source: str | Phrase = path.name or str(path)
    try:
        data = _load(path)
        if workbook.is_workbook(data):
            sheet, lines = _choose_sheet(workbook.read_sheets(data), names)
            source = phrase("sheets.sheet", file=source, sheet=sheet) if sheet else source
            separator = None
        else:
            lines, separator = delimited.split_file(decode(data), names)
        return _rows(lines, names.find_header(lines), names, source, commas=separator == ",")
    except Unreadable as error:
        raise Refused(phrase("sheets.in_source", source=source, why=error.why)) from error


def read_pasted(
    text: str, columns: Sequence[Column], named_only: Sequence[Column] = ()
) -> list[Row]:
    """As `read_table`, split at tabs alone. Without a header, `columns` are in the given order."""
    names = Names([*columns, *named_only])
    source = phrase("sheets.pasted")
    try:
        if len(text) > limits.FILE_BYTES:
            raise _too_big()
        lines = delimited.split(text, "\t")
        header = names.find_header(lines)
        if header is None or _is_data(header):
            header = Header(Line(0, ()), dict(enumerate(columns)), ())
        return _rows(lines, header, names, source, commas=False)
    except Unreadable as error:
        raise Refused(phrase("sheets.in_source", source=source, why=error.why)) from error


def _is_data(header: Header) -> bool:
    """Whether a row of values merely holds a word that also names a column."""
    cells = header.line.cells
    return bool(header.missing) and isinstance(cells[0], str) and cells[0].isdigit()


def _rows(
    lines: Sequence[Line],
    header: Header | None,
    names: Names,
    source: str | Phrase,
    *,
    commas: bool,
) -> list[Row]:
    if not lines:
        raise Unreadable(phrase("sheets.empty"))
    if len(lines) > limits.FILLED_ROWS:
        raise Unreadable(phrase("sheets.too_many_rows", limit=limits.FILLED_ROWS))
    if header is None:
        needed = [column for column in names.columns if column.required] or names.columns
        example = [(*column.names, column.key)[0] for column in needed]
        raise Unreadable(phrase("sheets.no_header", names=example))
    findings = Findings(source)
    names.check(header, findings)
    rows = {} if header.missing else read_body(lines, header, names, commas, findings)
    findings.refuse_if_any()
    if not rows:
        raise Unreadable(phrase("sheets.no_rows"))
    return [Row(number, values) for number, values in rows.items()]


def _choose_sheet(sheets: Mapping[str, list[Line]], names: Names) -> tuple[str | None, list[Line]]:
    """The sheet to read, and its name when the workbook has others to tell it from."""
    headers = {name: found for name in sheets if (found := names.find_header(sheets[name]))}
    complete = [name for name, header in headers.items() if not header.missing]
    if len(complete) > 1:
        raise Unreadable(phrase("sheets.several_sheets", sheets=complete))
    if not headers:
        return None, next((lines for lines in sheets.values() if lines), [])
    best = max(headers, key=lambda name: merit(headers[name]))
    return best if len(sheets) > 1 else None, sheets[best]


def _load(path: Path) -> bytes:
    try:
        # Opening a pipe or a device could wait for ever.
        if not stat.S_ISREG(path.stat().st_mode):
            raise Unreadable(phrase("sheets.not_a_file"))
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (FileNotFoundError, NotADirectoryError, ValueError) as error:
        raise Unreadable(phrase("sheets.no_file", path=str(path))) from error
    except OSError as error:
        raise Unreadable(phrase("sheets.cannot_open", reason=error.strerror)) from error
    if len(data) > limits.FILE_BYTES:
        raise _too_big()
    return data


def _too_big() -> Unreadable:
    return Unreadable(phrase("sheets.too_big", limit=limits.FILE_BYTES // limits.MEGABYTE))
