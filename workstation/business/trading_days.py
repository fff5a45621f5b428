"""B3's calendar, from the `holidays` library, with the days that a firm adds or removes."""

from collections.abc import Container
from datetime import date, timedelta
from functools import cache

_SATURDAY = 5


def is_trading_day(day: date, closed: Container[date] = (), open: Container[date] = ()) -> bool:
    if day in open or day in closed:
        return day in open
    return day.weekday() < _SATURDAY and day not in _holidays(day.year)


def trading_days_after(
    day: date, count: int, closed: Container[date] = (), open: Container[date] = ()
) -> date:
    while count and day < date.max:
        day += timedelta(days=1)
        count -= is_trading_day(day, closed, open)
    return day


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to import, and only a limit in trading days needs it.

    return frozenset(holidays.financial_holidays("BVMF", years=year))
