"""The days on which open contracts mature or leave their grace period."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from workstation.business.lending.contracts_finding import DayTotals, LoanTotals
from workstation.business.terms import Calendar
from workstation.business.trading_days import is_trading_day

FURTHEST = timedelta(days=3660)
"""Past this, a date is a filler or a slip, and no calendar knows its holidays."""


class Maturity(NamedTuple):
    day: date
    business_days: int | None
    """From today, and negative once it has passed. None when it is over ten years away."""
    is_business_day: bool
    overdue: bool
    """It has passed, and B3's last word on these contracts still shows a quantity."""
    maturing: LoanTotals
    leaving_grace: LoanTotals


def maturities(days: Mapping[date, DayTotals], today: date, calendar: Calendar) -> list[Maturity]:
    """A grace period that has ended is no longer news."""
    days = {day: each for day, each in days.items() if day >= today or each.maturing.count}
    near = [today, *(day for day in days if abs(day - today) <= FURTHEST)]
    counted = dict(_running_count(min(near), max(near), calendar))
    return [
        Maturity(
            day,
            counted[day] - counted[today] if day in counted else None,
            is_trading_day(day, calendar.closed, calendar.open),
            day < today,
            each.maturing,
            each.leaving_grace if day >= today else LoanTotals(),
        )
        for day, each in sorted(days.items())
    ]


def _running_count(first: date, last: date, calendar: Calendar) -> Iterator[tuple[date, int]]:
    count = 0
    for day in map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1)):
        count += is_trading_day(day, calendar.closed, calendar.open)
        yield day, count
