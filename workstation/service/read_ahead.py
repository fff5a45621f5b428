"""Reads and validates a backlog in another process, while this one journals what is ready."""

import asyncio
import gc
import multiprocessing
import signal
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path

from workstation.service.home import Home
from workstation.service.intake import ReadyBatch, make_ready
from workstation.service.office import Office, system_clock
from workstation.transport.protocol import Delivery


class ReadAhead:
    """Only a help: where it answers None, the desk reads the batch itself."""

    def __init__(self, home: Path) -> None:
        self._home = home
        self._worker: tuple[BaseProcess, Connection] | None = None
        self._warm = False
        self._one_at_a_time = asyncio.Lock()

    def start(self) -> None:
        if self._worker is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_work, args=(self._home, theirs), daemon=True)
            process.start()
            theirs.close()
            self._worker, self._warm = (process, ours), False

    async def read(self, batch: Sequence[Delivery]) -> ReadyBatch | None:
        async with self._one_at_a_time:
            if self._worker is None or not (self._warm or self._worker[1].poll()):
                return None
            try:
                return await asyncio.to_thread(self._ask, self._worker[1], batch)
            except (EOFError, OSError):
                self.stop()
                return None
            except asyncio.CancelledError:  # Its answer would be taken for the next batch's.
                self.stop()
                raise

    def stop(self) -> None:
        if self._worker:
            process, self._worker = self._worker[0], None
            process.kill()
            process.join()

    def _ask(self, pipe: Connection, batch: Sequence[Delivery]) -> ReadyBatch | None:
        if not self._warm:
            self._warm = pipe.recv()
        pipe.send(batch)
        ready: ReadyBatch | None = pipe.recv()
        return ready


def _work(home: Path, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Its parent stops it, or its pipe closes.
    with suppress(Exception):  # The desk will meet the same fault, and report it.
        office = Office(Home(home), system_clock)
        gc.disable()  # In the middle of a batch it would go over what is about to be freed.
        pipe.send(True)
        while batch := pipe.recv():
            ready = None
            with suppress(Exception):
                ready = make_ready(batch, office.pack)
            pipe.send(ready)
            gc.collect(0)
