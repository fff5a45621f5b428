"""Reads and validates a backlog in another process, while this one journals what is ready."""

import asyncio
import gc
import multiprocessing
import signal
from collections.abc import AsyncGenerator
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path

from workstation.service.home import Home
from workstation.service.intake_batch import ReadyBatch, make_ready
from workstation.service.office import Office, system_clock
from workstation.transport.protocol import Delivery


class ReadAhead:
    """Only a help: where it answers None, the desk reads the batch itself."""

    def __init__(self, home: Path) -> None:
        self._home = home
        self._worker: tuple[BaseProcess, Connection] | None = None
        self._warm = False

    def start(self) -> None:
        if self._worker is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_work, args=(self._home, theirs), daemon=True)
            process.start()
            theirs.close()
            self._worker, self._warm = (process, ours), False

    async def read(self, batches: list[list[Delivery]]) -> AsyncGenerator[ReadyBatch | None, None]:
        """One answer for each batch, in order."""
        left = len(batches)
        if self._worker and (self._warm or self._worker[1].poll()):
            pipe = self._worker[1]
            try:
                self._warm = self._warm or pipe.recv()
                await asyncio.to_thread(pipe.send, batches)
                while left:
                    ready = await asyncio.to_thread(pipe.recv)
                    left -= 1
                    yield ready
            except (EOFError, OSError):
                pass
            finally:
                if left:  # Its answers would be taken for those of the next batches.
                    self.stop()
        for _ in range(left):
            yield None

    def stop(self) -> None:
        if self._worker:
            process, self._worker = self._worker[0], None
            process.kill()
            process.join()


def _work(home: Path, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Its parent stops it, or its pipe closes.
    with suppress(Exception):  # The desk will meet the same fault, and report it.
        office = Office(Home(home), system_clock)
        gc.disable()  # In the middle of a batch it would go over what is about to be freed.
        pipe.send(True)
        while True:
            for batch in pipe.recv():
                ready = None
                with suppress(Exception):
                    ready = make_ready(batch, office.pack)
                pipe.send(ready)
                gc.collect(0)
