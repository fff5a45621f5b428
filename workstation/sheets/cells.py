"""Cells and rows as every source hands them over, before any column gives them a meaning."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from workstation.phrases import Phrase, phrase

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\xad"))
_FULL_WIDTH = {0xFEE0 + plain: plain for plain in range(0x21, 0x7F)}
_PLAIN = {**_INVISIBLE, **_FULL_WIDTH}
# The two ways in which exports stop Excel from dropping leading zeros or seeing a formula.
_FORCED_TEXT = re.compile(r"""="([^"]*)"|'([0-9][^']*|['=+@-].*)""")
_SHOWN_LENGTH = 60


@dataclass(frozen=True)
class Percent:
    """A number that the workbook shows as a percentage, already in hundredths."""

    value: Decimal


@dataclass(frozen=True)
class Special:
    """A date, a time or a truth value: good as text, and as nothing else."""

    text: str


@dataclass(frozen=True)
class Broken:
    """An error value, or a formula whose result was never saved."""

    text: str


@dataclass(frozen=True)
class Merged:
    """A cell covered by a merged one that starts in a row above."""

    top: "Cell"


Cell = str | Decimal | Percent | Special | Broken | Merged


@dataclass(frozen=True)
class Line:
    """A row that is not empty. A blank cell is the empty string."""

    number: int
    cells: tuple[Cell, ...]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


def tidy(text: str) -> str:
    """Text without padding or invisible marks, and with one plain space between words."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_PLAIN))
    text = " ".join(text.split())
    if forced := _FORCED_TEXT.fullmatch(text):
        return (forced[1] or forced[2] or "").strip()
    return text


def text_of(cell: Cell) -> str:
    match cell:
        case str():
            return cell
        case Decimal():
            return f"{cell:f}"
        case Percent():
            return f"{cell.value:f}%"
        case Merged():
            return text_of(cell.top)
        case _:
            return cell.text


def shown(cell: Cell) -> str:
    """A cell's text, short enough to quote in a message."""
    text = text_of(cell)
    return text if len(text) <= _SHOWN_LENGTH else f"{text[:_SHOWN_LENGTH]}…"


def letter(index: int) -> str:
    """Excel's name for a column, counted from 0."""
    before, last = divmod(index, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


class Unreadable(Exception):
    """A cell or a file cannot be used. Whoever catches this knows where, and says so."""

    def __init__(self, why: Phrase) -> None:
        super().__init__(why)
        self.why = why


def damaged_workbook() -> Unreadable:
    return Unreadable(phrase("sheets.damaged_workbook"))
