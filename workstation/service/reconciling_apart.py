"""Reconciles in another process, so that the desk's thread stays free."""

from datetime import date, datetime
from functools import partial
from pathlib import Path

from workstation.phrases import phrase
from workstation.service.desk import Desk
from workstation.service.intake import Progress
from workstation.service.jobs import apart


async def reconcile_apart(home: Path, day: date, now: datetime, progress: Progress) -> None:
    """Cancelling it stops the process, and leaves the run before in place."""
    await apart(partial(_reconcile, home, day, now), progress, phrase("breaks.failed"))


def _reconcile(home: Path, day: date, now: datetime, progress: Progress) -> None:
    with Desk(home, lambda: now) as desk:
        desk.reconciliation.run(day, progress)
