"""Our books against B3's reports: the breaks, what agrees, and what is not covered."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from workstation.business.reconciliation.findings import Asked, Break, Gap, Tally
from workstation.business.reconciliation.sources import SOURCES
from workstation.service.office import Office


@dataclass(frozen=True)
class Reconciled:
    day: date
    at: datetime
    open: int
    """Breaks that nobody has explained."""
    explained: int
    agreed: dict[str, int]
    """Lines, by report."""
    not_covered: tuple[Gap, ...]
    """Each reads as `phrase(f"breaks.reason_{gap.reason}")`."""
    files: dict[str, datetime]
    """For each report that there is a whole file of, the time of the newest."""
    breaks: tuple[Break, ...]
    """The first open ones."""

    @property
    def covered(self) -> int:
        return self.open + self.explained + sum(self.agreed.values())


class Reconciliation:
    def __init__(self, office: Office) -> None:
        self._office = office

    def of_day(self, day: date) -> Reconciled:
        """As the journal stands now. On a large day it takes seconds."""
        office, tally = self._office, Tally()
        patience = timedelta(seconds=office.config.alarms.unanswered_seconds)
        with office.journal.reading():
            asked = Asked(office.journal.db, day, patience, tally, lambda *_: None)
            found = tuple(each for source in SOURCES for each in source.breaks(asked))
        agreed = dict(tally.agreed)
        now = office.clock()
        return Reconciled(day, now, len(found), 0, agreed, tally.gaps(), tally.files, found)
