"""Long work in another process, since a busy Python thread would starve the window."""

import asyncio
import multiprocessing
from collections.abc import Callable
from datetime import datetime
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar, cast

from workstation.phrases import Phrase, phrase
from workstation.problems import DeskError, Trouble
from workstation.service.desk import Desk
from workstation.service.intake import Imported, Progress
from workstation.service.office import Clock, system_clock
from workstation.transport.protocol import Delivery

T = TypeVar("T")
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
    now = None if clock is system_clock else clock()  # A training clock cannot cross over.
    work = partial(_import, home, source, evidence, link, now)
    return await apart(work, progress, phrase("home.worker_died", name=source.name))


async def apart(work: Callable[[Progress], T], progress: Progress | None, died: Phrase) -> T:
    """`work` must pickle. Cancelling stops its process."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(work, theirs), daemon=True)
    process.start()
    theirs.close()
    try:
        while True:
            while not ours.poll():
                await asyncio.sleep(_POLL_SECONDS)
            try:
                is_done, word = ours.recv()
            except EOFError as error:
                raise WorkerDied(died) from error
            if isinstance(word, DeskError | OSError):
                raise word
            if is_done:
                return cast(T, word)
            if progress:
                progress(*word)
    finally:
        process.kill()
        process.join()
        ours.close()


def _run(work: Callable[[Progress], object], pipe: Connection) -> None:
    try:
        pipe.send((True, work(lambda done, size: pipe.send((False, (done, size))))))
    except (DeskError, OSError) as error:
        pipe.send((True, error))


def _import(
    home: Path,
    source: Path | Delivery,
    evidence: bool,
    link: str | None,
    now: datetime | None,
    report: Progress,
) -> list[Imported]:
    with Desk(home, (lambda: now) if now else system_clock) as desk:
        if isinstance(source, Path):
            return desk.inbox.import_file(source, report, evidence=evidence)
        return desk.dispatch.take_in(source, report, link=link)
