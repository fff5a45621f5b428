"""A desk on a thread of its own, so that an event loop never waits for SQLite or XML."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from workstation.service.desk import Desk
from workstation.service.office import Clock, system_clock

T = TypeVar("T")


class DeskThread:
    """Runs calls one at a time, in the order given."""

    def __init__(
        self, home: Path, clock: Clock = system_clock, opening: Callable[[], Desk] | None = None
    ) -> None:
        self.home = home
        self.clock = clock
        self._executor = ThreadPoolExecutor(1, "desk")
        try:
            self._desk = self._executor.submit(opening or (lambda: Desk(home, clock))).result()
        except BaseException:
            self._executor.shutdown()
            raise

    def submit(self, work: Callable[[Desk], T]) -> Future[T]:
        return self._executor.submit(work, self._desk)

    async def call(self, work: Callable[[Desk], T]) -> T:
        return await asyncio.wrap_future(self.submit(work))

    def close(self) -> None:
        """Finishes the calls already given, then closes the desk."""
        self.submit(Desk.close)
        self._executor.shutdown()
