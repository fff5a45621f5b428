"""Numbers as people write them, with a comma or a dot as the decimal mark."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.sheets.cells import Cell, Percent, Unreadable, shown, tidy

# Excel keeps 15 significant digits, so a longer number has been, or will be, cut.
TOO_LARGE = Decimal(10**15)
SCIENTIFIC = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+[eE][-+]?|[eE][-+])[0-9]+")

_LONGEST = 40
_NEGATIVE = re.compile(r"[-\u2212\u2013] ?(.+)|\((.+)\)|(.+)-")
_BY_DECIMAL_MARK = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{group} '\u2019])[0-9]{{3}}"
        rf"(?:(?P=gap)[0-9]{{3}})*)(?:[{mark}](?P<fraction>[0-9]+))?"
    )
    for mark, group in (",.", ".,")
}


def parse_quantity(text: str) -> Decimal:
    """The whole number above zero in one typed cell. Raises `Refused` for anything else."""
    return _typed(lambda cell: quantity(cell, frozenset()), text)


def parse_percent(text: str) -> Decimal:
    return _typed(percent, text)


def parse_number(text: str) -> Decimal:
    """A typed comma is the decimal mark, as on the keypad."""
    return _typed(lambda cell: number(cell, frozenset(",")), text)


def _typed(read: Callable[[Cell], Decimal], text: str) -> Decimal:
    try:
        return read(tidy(text))
    except Unreadable as error:
        raise Refused(error.why) from error


def proven_marks(cells: Iterable[Cell]) -> frozenset[str]:
    """The decimal marks proved by those cells of a column that can be read only one way."""
    each = (_readings(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit())
    return frozenset(mark for readings in each if len(readings) == 1 for mark in readings)


def quantity(cell: Cell, marks: frozenset[str]) -> Decimal:
    if cell == "":
        raise Unreadable(phrase("sheets.no_quantity"))
    value = number(cell, marks)
    if value <= 0:
        raise Unreadable(phrase("sheets.not_positive", value=shown(cell)))
    if value != int(value):
        raise Unreadable(phrase("sheets.not_whole", value=shown(cell)))
    return Decimal(int(value))


def percent(cell: Cell) -> Decimal:
    if isinstance(cell, Percent):
        return cell.value
    if not isinstance(cell, str):
        return number(cell, frozenset())
    readings = _readings(cell.removesuffix("%").rstrip())
    if not readings:
        raise Unreadable(phrase("sheets.not_a_percentage", value=shown(cell)))
    # No share or rate runs into the thousands, so the mark in 33,333 or 33.333 is a decimal one.
    return min(readings.values(), key=Decimal.copy_abs)


def number(cell: Cell, marks: frozenset[str]) -> Decimal:
    """The cell's exact value, given the decimal marks that its column proves."""
    if isinstance(cell, Decimal):
        value = cell
    elif isinstance(cell, str):
        value = _written(cell, marks)
    else:
        raise Unreadable(phrase("sheets.not_a_plain_number", value=shown(cell)))
    if value.copy_abs() >= TOO_LARGE:
        raise Unreadable(phrase("sheets.too_many_digits", value=shown(cell)))
    return value


def _written(text: str, marks: frozenset[str]) -> Decimal:
    readings = _readings(text)
    if not readings:
        if SCIENTIFIC.fullmatch(text):
            raise Unreadable(phrase("sheets.scientific", value=shown(text)))
        raise Unreadable(phrase("sheets.not_a_number", value=shown(text)))
    values = sorted(set(readings.values()), key=Decimal.copy_abs)
    if len(values) == 1:
        return values[0]
    # 1.000 is a thousand in Brazil. Dots as decimal marks elsewhere in the column cast doubt on
    # that, but are too weak a reason to read it as one.
    if "." in text and "." not in marks:
        return readings[","]
    if "," in text and len(marks) == 1:
        return readings[next(iter(marks))]
    small, large = (f"{value.normalize():f}".replace(".", ",") for value in values)
    if len(small.partition(",")[2]) == 3:
        small += "0"  # Otherwise the suggested spelling would be ambiguous too.
    raise Unreadable(phrase("sheets.ambiguous", value=text, small=small, large=large))


def _readings(text: str) -> dict[str, Decimal]:
    """The value of the text under each decimal mark that makes sense of it."""
    if len(text) > _LONGEST:
        return {}
    if negative := _NEGATIVE.fullmatch(text):
        sign, digits = "-", negative[1] or negative[2] or negative[3]
    else:
        sign, digits = "", text.removeprefix("+")
    readings = {}
    for mark, pattern in _BY_DECIMAL_MARK.items():
        if digits and (found := pattern.fullmatch(digits)):
            whole = found["whole"].replace(found["gap"] or " ", "")
            readings[mark] = Decimal(f"{sign}{whole}.{found['fraction'] or ''}")
    return readings
