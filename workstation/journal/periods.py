"""Dates and times as a clerk types them. Each stands for a period: a day, a minute, a second."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from workstation.journal.words import plain
from workstation.phrases import BRASILIA

_DAYS_AGO = {"today": 0, "hoje": 0, "yesterday": 1, "ontem": 1}
_MOMENT = re.compile(
    r"(?:(?P<named>today|hoje|yesterday|ontem)|(?P<iso>\d{4}-\d\d-\d\d)"
    r"|(?P<day>\d\d?)/(?P<month>\d\d?)(?:/(?P<year>\d{4}|\d\d))?)?"
    r"(?:(?:^|[t ,_-])(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?|h)"
    r"(?P<zone>z|[+-]\d\d:\d\d)?)?",
    re.ASCII,
)
_YEARS = range(1900, 9000)


class Period(NamedTuple):
    start: datetime
    end: datetime
    """The first instant after it."""
    dated: bool


def period(typed: str, today: date) -> Period:
    """In Brasília time unless it has an offset. Raises `ValueError` for what is no date or time."""
    found = _MOMENT.fullmatch(plain(typed).lower())
    if not typed or not found:
        raise ValueError(typed)
    day = _day(found, today)
    if (day or today).year not in _YEARS:
        raise ValueError(typed)
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    zone = time.fromisoformat("00:00" + found["zone"].upper()).tzinfo if found["zone"] else BRASILIA
    start = datetime.combine(day or today, time(hour, minute, second), zone)
    unit = next((f"{part}s" for part in ("second", "minute", "hour") if found[part]), "days")
    return Period(start, start + timedelta(**{unit: 1}), day is not None)


def _day(found: re.Match[str], today: date) -> date | None:
    if found["named"]:
        return today - timedelta(days=_DAYS_AGO[found["named"]])
    if found["iso"]:
        return date.fromisoformat(found["iso"])
    if found["day"]:
        year = int(found["year"] or today.year)
        return date(year + 2000 * (year < 100), int(found["month"]), int(found["day"]))
    return None
