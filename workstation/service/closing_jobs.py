"""The work of hashes and closing that a window hands to another process."""

from collections.abc import Callable
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from workstation.business.closing.summary import Summary
from workstation.phrases import phrase
from workstation.service.closing import Checklist, SignOff
from workstation.service.desk import Desk
from workstation.service.hashes import FoundRecipe, HashComparison
from workstation.service.intake import Progress
from workstation.service.jobs import apart
from workstation.service.office import Clock, system_clock
from workstation.service.verifying import Verdict

T = TypeVar("T")
Job = Callable[[Desk, Progress], T]
"""It must pickle: one of the functions below, with its first arguments given by `partial`."""


async def run_apart(home: Path, clock: Clock, job: Job[T], progress: Progress) -> T:
    now = None if clock is system_clock else clock()  # A training clock cannot cross over.
    return await apart(partial(_on_desk, home, now, job), progress, phrase("closing.worker_died"))


def _on_desk(home: Path, now: datetime | None, job: Job[T], progress: Progress) -> T:
    with Desk(home, (lambda: now) if now else system_clock) as desk:
        return job(desk, progress)


def compare(day: date, desk: Desk, _: Progress) -> HashComparison:
    return desk.hashes.compare(day)


def find_recipe(day: date, desk: Desk, progress: Progress) -> FoundRecipe:
    return desk.hashes.find_recipe(day, progress)


def checklist(day: date, desk: Desk, _: Progress) -> Checklist:
    return desk.closing.checklist(day)


def verify(desk: Desk, progress: Progress) -> Verdict:
    return desk.closing.verify(progress)


def sign(seen: Summary, note: str, desk: Desk, _: Progress) -> SignOff:
    return desk.closing.sign(seen.day, note, seen=seen)
