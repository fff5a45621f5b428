"""A message's text and bytes cut into rows for the screen, a part at a time."""

import re
from collections.abc import Iterator
from typing import NamedTuple

PART = 20_000
"""Characters, or bytes. Qt lays out all that it is given, so it is given one part."""

_LONGEST_ROW = 300
_DEEPEST = 30
_BETWEEN_TAGS = re.compile(r"(?<=>)(?=\s*+<)")
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufdd0\ufdd1]")
_ASCII = bytes(code if 32 <= code < 127 else ord(".") for code in range(256))


class Row(NamedTuple):
    offset: int
    line: int
    """In the message itself. A long line takes several rows."""
    text: str
    indent: int = 0


def parts_of(length: int) -> int:
    return max(1, -(-length // PART))


def part_at(text: str, offset: int) -> int:
    part = min(offset // PART, parts_of(len(text)) - 1)
    return part - 1 if offset < _start(text, part) else part


def text_rows(text: str, part: int) -> list[Row]:
    offset, end = _start(text, part), _start(text, part + 1)
    rows = []
    for number, line in enumerate(text[offset:end].split("\n"), text.count("\n", 0, offset) + 1):
        at, offset = offset, offset + len(line) + 1
        shown = _UNPRINTABLE.sub("\ufffd", line.removesuffix("\r"))
        if len(shown) <= _LONGEST_ROW:
            rows.append(Row(at, number, shown))
            continue
        for piece in _BETWEEN_TAGS.split(shown):
            for cut in range(len(piece) - len(piece.lstrip()), len(piece), _LONGEST_ROW):
                rows.append(Row(at + cut, number, piece[cut : cut + _LONGEST_ROW]))
            at += len(piece)
    rows = rows or [Row(offset, 1, "")]
    flat = not any(row.text.startswith((" ", "\t")) for row in rows)
    return list(_indented(rows)) if flat else rows


def hex_rows(data: bytes, part: int, width: int) -> Iterator[str]:
    for at in range(part * PART, min(len(data), (part + 1) * PART), width):
        some = data[at : at + width]
        yield f"{at:06x}  {some.hex(' '):{width * 3}} {some.translate(_ASCII).decode()}"


def _start(text: str, part: int) -> int:
    """At an opening tag, where there is one near."""
    at = part * PART
    near = re.search("<[^/]", text[at : at + _LONGEST_ROW]) if part else None
    return min(len(text), at + (near.start() if near else 0))


def _indented(rows: list[Row]) -> Iterator[Row]:
    depths, depth = [], 0
    for row in rows:
        depths.append(depth - row.text.startswith("</"))
        neutral = sum(map(row.text.count, ("/>", "<?", "<!")))
        depth += row.text.count("<") - 2 * row.text.count("</") - neutral
    least = min(depths)
    for row, depth in zip(rows, depths, strict=True):
        yield row._replace(indent=2 * min(depth - least, _DEEPEST))
