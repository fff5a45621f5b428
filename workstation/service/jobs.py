"""Imports in another process, since a busy Python thread would starve the window."""

import asyncio
import multiprocessing
from datetime import datetime
from multiprocessing.connection import Connection
from pathlib import Path

from workstation.phrases import phrase
from workstation.problems import DeskError, Trouble
from workstation.service.desk import Desk
from workstation.service.intake import Imported, Progress
from workstation.service.office import Clock, system_clock
from workstation.transport.protocol import Delivery

_POLL_SECONDS = 0.05


class WorkerDied(Trouble):
    pass


async def import_apart(
    home: Path,
    source: Path | Delivery,
    progress: Progress | None = None,
    *,
    evidence: bool = False,
    link: str | None = None,
    clock: Clock = system_clock,
) -> list[Imported]:
    """Cancelling it stops the process. Each batch is kept whole or not at all, and importing the
    file again adds only what is missing."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    now = None if clock is system_clock else clock()  # A training clock cannot cross over.
    job = home, source, theirs, evidence, link, now
    process = context.Process(target=_work, args=job, daemon=True)
    process.start()
    theirs.close()
    try:
        while True:
            while not ours.poll():
                await asyncio.sleep(_POLL_SECONDS)
            try:
                word = ours.recv()
            except EOFError as error:
                raise WorkerDied(phrase("home.worker_died", name=source.name)) from error
            if isinstance(word, DeskError | OSError):
                raise word
            if isinstance(word, list):
                return word
            if progress:
                progress(*word)
    finally:
        process.kill()
        process.join()
        ours.close()


def _work(
    home: Path,
    source: Path | Delivery,
    pipe: Connection,
    evidence: bool,
    link: str | None,
    now: datetime | None,
) -> None:
    def report(done: int, size: int) -> None:
        pipe.send((done, size))

    try:
        with Desk(home, (lambda: now) if now else system_clock) as desk:
            if isinstance(source, Path):
                found = desk.inbox.import_file(source, report, evidence=evidence)
            else:
                found = desk.dispatch.take_in(source, report, link=link)
        pipe.send(found)
    except (DeskError, OSError) as error:
        pipe.send(error)
