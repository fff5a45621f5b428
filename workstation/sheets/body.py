"""The rows under a header: sorted into data, totals and decoration, and read."""

import re
from collections.abc import Iterator, Sequence

from workstation.phrases import phrase
from workstation.sheets import shape
from workstation.sheets.cells import Line, Unreadable, text_of
from workstation.sheets.findings import Findings
from workstation.sheets.header import Header, Names
from workstation.sheets.numbers import proven_marks
from workstation.sheets.totals import Totals
from workstation.sheets.values import Value, is_blank, read_cell

_RULE = re.compile(r"[-=_:+` ]*")
# Only text that calls itself a note: any other lone cell may be an account short of its quantity.
_NOTE = re.compile(
    r"[#*]+ ?[^\W\d]\w+ |(?:obs|observa[cç](?:[aã]o|[oõ]es)|notas?|notes?|fonte|source)\b\.?[: ]"
    r"|(?:gerado|emitido|exportado|atualizado|generated|exported|printed|p[aá]gina|page) ",
    re.IGNORECASE,
)


def read_body(
    lines: Sequence[Line], header: Header, names: Names, commas: bool, findings: Findings
) -> dict[int, dict[str, Value]]:
    """Each data row's values by row number. What is wrong goes to `findings`."""
    shape.check_above(
        [line for line in lines if line.number < header.line.number], header, findings
    )
    body = shape.aligned(list(_content(lines, header, names, findings)), header, commas, findings)
    body = [line for line in body if not all(is_blank(line.at(i)) for i in header.found)]
    marks = {
        index: proven_marks(line.at(index) for line in body if column.kind.is_numeric)
        for index, column in header.found.items()
    }
    totals = Totals(header, marks)
    blank = dict.fromkeys(column.key for column in names.columns)
    rows: dict[int, dict[str, Value]] = {}
    labelled = []
    for line in body:
        if totals.is_labelled(line):
            labelled.append(line)
        elif line is not body[-1] or not totals.is_unlabelled(line, rows):
            values = rows[line.number] = dict(blank)
            for index, column in header.found.items():
                try:
                    values[column.key] = read_cell(line.at(index), column, marks[index])
                except Unreadable as error:
                    findings.in_cell(line.number, index, error.why, header.name(index), column.key)
    # With a row unread the sum is unknown, and a mismatch would only mislead.
    if not findings:
        totals.check(labelled, rows, findings)
    return rows


def _content(
    lines: Sequence[Line], header: Header, names: Names, findings: Findings
) -> Iterator[Line]:
    for line in lines:
        if line.number <= header.line.number or _is_decoration(line):
            continue
        again = names.as_header(line)
        if again.found == header.found:
            continue
        if len(again.found) > 1 and not again.missing:
            why = phrase("sheets.second_header", header=str(header.line.number))
            findings.in_row(line.number, why)
            return
        yield line


def _is_decoration(line: Line) -> bool:
    texts = [text_of(cell) for cell in line.cells if cell != ""]
    return all(map(_RULE.fullmatch, texts)) or (len(texts) == 1 and bool(_NOTE.match(texts[0])))
