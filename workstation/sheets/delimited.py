"""Text split into rows and cells.

The `csv` module will not do: its strict mode refuses a space after a closing quote, and its
lenient mode lets a quote that is never closed swallow every row below.
"""

import re
from collections.abc import Iterator

from workstation.phrases import phrase
from workstation.sheets import limits
from workstation.sheets.cells import Line, Unreadable, tidy
from workstation.sheets.header import Names, merit

_SEPARATORS = (";", "\t", "|", ",")
_DECLARED = re.compile(r'"?sep=([^\r\n])"?[;,\t ]*(?:\r\n|\r|\n|\Z)', re.IGNORECASE)
_NUMBER = re.compile(r"[0-9][0-9.,]*")
_SAMPLE = 200_000


def split_file(text: str, names: Names) -> tuple[list[Line], str]:
    """The rows, and the separator: the one declared, or else the one that reveals a header."""
    if declared := _DECLARED.match(text):
        # Excel hides this line, so it is not counted as a row.
        return split(text[declared.end() :], declared[1]), declared[1]

    def score(separator: str) -> tuple[tuple[bool, int], int]:
        header = names.find_header(_lines(text[:_SAMPLE], separator, checked=False))
        return (merit(header), len(header.line.cells)) if header else ((False, 0), 0)

    separator = max(_SEPARATORS, key=score)
    return split(text, separator), separator


def split(text: str, separator: str) -> list[Line]:
    too_many = Unreadable(phrase("sheets.too_many_rows", limit=limits.FILLED_ROWS))
    if max(text.count("\n"), text.count("\r")) > limits.LINES:
        raise too_many
    lines = []
    for line in _lines(text, separator, checked=True):
        lines.append(line)
        if len(lines) > limits.FILLED_ROWS:
            raise too_many
    return lines


def _lines(text: str, separator: str, *, checked: bool) -> Iterator[Line]:
    text = text.replace("\r\n", "\n").replace("\r", "\n") + "\n"
    ends = re.escape(separator) + r"\n"
    padding = rf"[^\S{ends}]*+"
    # Quotes count only around a whole cell. Any other quote is an ordinary character.
    field = re.compile(rf'(?:{padding}"((?:[^"]++|"")*+)"{padding}|([^{ends}]*+))([{ends}])')
    position = number = count = 0
    while position < len(text):
        number += 1
        end = text.index("\n", position)
        row = text[position:end]
        if not row.strip(separator):
            position = end + 1
            continue
        count += row.count(separator) + 1
        if count > limits.CELLS:
            raise Unreadable(phrase("sheets.too_many_cells", limit=limits.CELLS))
        if '"' not in row:
            cells, position = row.split(separator), end + 1
        else:
            cells = []
            for found in field.finditer(text, position):
                quoted, plain, after = found.groups()
                if checked and quoted and _hides_a_row(quoted, separator):
                    raise Unreadable(phrase("sheets.stray_quote", row=str(number)))
                cells.append(plain if quoted is None else quoted.replace('""', '"'))
                position = found.end()
                if after == "\n":
                    break
        if any(tidied := tuple(map(tidy, cells))):
            yield Line(number, tidied)


def _hides_a_row(quoted: str, separator: str) -> bool:
    """Two stray quotes, such as ditto marks, would make one cell of the rows between them."""
    return any(
        sum(1 for cell in row.split(separator) if _NUMBER.fullmatch(cell.strip())) > 1
        for row in quoted.split("\n")[1:]
    )
