"""The day at a glance: what is left to allocate, how far the desk has come, and what falls due."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from workstation.business.rows import PositionState
from workstation.service.approvals import Approvals
from workstation.service.lots import Lot, Lots
from workstation.service.office import Office

_WITH_THE_COUNTERPARTY = (PositionState.GIVE_UP_PENDING, PositionState.CANCELLATION_PENDING)


@dataclass(frozen=True)
class Progress:
    """The quantity of one trade date, all instruments together."""

    done: Decimal = Decimal(0)
    """In final accounts, or given up."""
    in_flight: Decimal = Decimal(0)
    unallocated: Decimal = Decimal(0)

    @property
    def total(self) -> Decimal:
        return self.done + self.in_flight + self.unallocated


@dataclass(frozen=True)
class Due:
    time: datetime
    is_answer: bool
    """An answer to give; otherwise a lot to allocate."""
    ticker: str | None


@dataclass(frozen=True)
class Glance:
    trade_date: date | None
    """The latest that has trades."""
    progress: Progress
    unallocated: tuple[Lot, ...]
    """Of any date."""
    due: tuple[Due, ...]
    """Soonest first, overdue ones included."""
    without_limit: int
    """Unanswered items that have no deadline to show."""


class Day:
    def __init__(self, office: Office) -> None:
        self._office = office

    def glance(self) -> Glance:
        office = self._office
        with office.journal.reading():
            day = office.books.lots.last_trade_date()
            progress = self._progress(day) if day else Progress()
            lots = [lot for lot in Lots(office).find() if lot.unallocated or lot.reserved]
            items = [item for item in Approvals(office).pending() if not item.answered]
        due = [Due(item.deadline, True, item.ticker) for item in items if item.deadline]
        due += [Due(lot.deadline, False, lot.ticker) for lot in lots if lot.deadline and lot.free]
        due.sort(key=lambda each: each.time)
        return Glance(day, progress, tuple(lots), tuple(due), sum(not i.deadline for i in items))

    def _progress(self, day: date) -> Progress:
        done = in_flight = unallocated = Decimal(0)
        for each in self._office.books.lots.slices_of_day(day):
            moving = each.quantity if each.state in _WITH_THE_COUNTERPARTY else each.reserved
            in_flight += moving
            if each.unallocated:
                unallocated += each.quantity - moving
            else:
                done += each.quantity - moving
        return Progress(done, in_flight, unallocated)
