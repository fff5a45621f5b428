"""Dates as people write them. The day comes before the month, unless the year comes first."""

import re
from contextlib import suppress
from datetime import date, timedelta

from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.sheets.cells import shown
from workstation.sheets.columns import fold

_MONTHS = (
    "janeiro january",
    "fevereiro february",
    "marco march",
    "abril april",
    "maio may",
    "junho june",
    "julho july",
    "agosto august",
    "setembro september",
    "outubro october",
    "novembro november",
    "dezembro december",
)
_TIME = re.compile(r"[ T]00?:00(?::00(?:\.0+)?)?$")
_GAP = r"(?: de |[-/. ] ?)"
_DAY_FIRST = re.compile(
    rf"([0-9]{{1,2}}){_GAP}([0-9]{{1,2}}|[^\W\d]{{3,9}})\.?{_GAP}([0-9]{{2}}|2[0-9]{{3}})"
)
_YEAR_FIRST = re.compile(r"(2[0-9]{3})([-/.]?)([0-9]{2})\2([0-9]{2})")
_MONTH_NAME_FIRST = re.compile(r"([^\W\d]{3,9})\.? ([0-9]{1,2}),? (2[0-9]{3})")
_EXCEL_ZERO = date(1899, 12, 30)


def parse_date(text: str) -> date:
    """Raises `Refused` for anything else. A date that lost its format in Excel is a serial."""
    bare = _TIME.sub("", text)
    with suppress(ValueError):
        if found := _YEAR_FIRST.fullmatch(bare):
            return date(int(found[1]), int(found[3]), int(found[4]))
        if found := _DAY_FIRST.fullmatch(bare):
            return _date(found[3], found[2], found[1])
        if found := _MONTH_NAME_FIRST.fullmatch(bare):
            return _date(found[3], found[1], found[2])
        if re.fullmatch("[45][0-9]{4}", bare):
            return _EXCEL_ZERO + timedelta(days=int(bare))
    raise Refused(phrase("offers.bad_date", value=shown(text)))


def month_first(text: str) -> date | None:
    """The earlier date that it would be if an American program had written it."""
    if (found := _DAY_FIRST.fullmatch(_TIME.sub("", text))) and found[2].isdigit():
        with suppress(ValueError):
            other = _date(found[3], found[1], found[2])
            return other if other < _date(found[3], found[2], found[1]) else None
    return None


def _date(year: str, month: str, day: str) -> date:
    named = (
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name.startswith(fold(month)) for name in names.split())
    )
    number = int(month) if month.isascii() and month.isdigit() else next(named, 0)
    return date(int(year) + (2000 if len(year) == 2 else 0), number, int(day))
