"""IBM's calls block and cannot be cancelled, so each connection has a thread of its own."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from workstation.transport.protocol import Reason, TransportError

T = TypeVar("T")
_Work = tuple[Callable[[], Any], Future[Any]]

PATIENCE_SECONDS = 10.0
_CLOSING_SECONDS = 2


class ConnectionThread:
    """Gives up waiting, never the call. So all state belongs to the work, not to its caller."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._work: SimpleQueue[_Work | None] | None = None
        self._last: Future[Any] | None = None

    async def call(self, work: Callable[[], T]) -> T:
        # Behind a call that hangs nothing piles up, to run when nobody expects it any more.
        if await self._ended(self._last, PATIENCE_SECONDS):
            result = self._start(work)
            if await self._ended(result, PATIENCE_SECONDS):
                return result.result()
        raise TransportError(self._place, f"{PATIENCE_SECONDS:g} s", Reason.NO_ANSWER)

    async def close(self, last_work: Callable[[], None]) -> None:
        if self._work:
            result = self._start(last_work)
            self._work.put(None)
            self._work = None
            await self._ended(result, _CLOSING_SECONDS)

    def _start(self, work: Callable[[], T]) -> Future[T]:
        if self._work is None:
            self._work = SimpleQueue()
            # A daemon, unlike an executor's, so that a dead network cannot hold up the exit.
            threading.Thread(target=_serve, args=[self._work], name="ibm-mq", daemon=True).start()
        result: Future[T] = Future()
        result.set_running_or_notify_cancel()
        self._last = result
        self._work.put((work, result))
        return result

    @staticmethod
    async def _ended(result: Future[Any] | None, seconds: float) -> bool:
        if result is None or result.done():
            return True
        loop, ended = asyncio.get_running_loop(), asyncio.Event()

        def tell(_: object) -> None:
            with suppress(RuntimeError):  # The loop has closed.
                loop.call_soon_threadsafe(ended.set)

        result.add_done_callback(tell)
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await ended.wait()
        return result.done()


def _serve(waiting: SimpleQueue[_Work | None]) -> None:
    for work, result in iter(waiting.get, None):
        try:
            result.set_result(work())
        except Exception as error:
            result.set_exception(error)
