"""The dates that B3 fills in. The 33 days are invented."""

from collections.abc import Container
from datetime import date, timedelta
from functools import cache

from workstation.phrases import BRASILIA
from workstation.simulator.house import House

_TERM = timedelta(days=33)
_SATURDAY = 5


def today(house: House) -> date:
    return house.post.now().astimezone(BRASILIA).date()


def next_business_day(day: date) -> date:
    day += timedelta(days=1)
    while day.weekday() >= _SATURDAY or day in _holidays():
        day += timedelta(days=1)
    return day


def maturity(day: date) -> date:
    return next_business_day(day + _TERM - timedelta(days=1))


@cache
def _holidays() -> Container[date]:
    import holidays  # Slow to load, and a day without lending needs none.

    return holidays.financial_holidays("BVMF")
