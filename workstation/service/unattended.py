"""Keeps a home's links going with no window, until the system asks it to stop."""

import asyncio
import logging
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from workstation.problems import DeskError
from workstation.service.desk_thread import DeskThread
from workstation.service.links import Links
from workstation.service.logbook import Logbook, note

log = logging.getLogger(__name__)

_ALARM_SECONDS = 1
# SIGBREAK is Windows' Ctrl+Break, which a service wrapper there can send.
_STOPS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, n)]


def serve(home: Path) -> None:
    asyncio.run(_serve(home))


async def _serve(home: Path) -> None:
    with _asked_to_stop() as stop:
        desk = await asyncio.to_thread(DeskThread, home)
        note("started", home=str(home), pid=os.getpid(), version=version("b3-workstation"))
        logbook = Logbook()
        links = asyncio.create_task(Links(desk, apart=True).run(logbook.of_pass))
        links.add_done_callback(lambda _: stop.set())
        watch = asyncio.create_task(_watch_alarms(desk, logbook))
        try:
            await stop.wait()
            note("stopping")
        finally:
            watch.cancel()
            links.cancel()  # A send under way is concluded first.
            await asyncio.wait([links, watch])
            await asyncio.to_thread(desk.close)
        with suppress(asyncio.CancelledError):
            links.result()
        note("stopped")


async def _watch_alarms(desk: DeskThread, logbook: Logbook) -> None:
    while True:
        await asyncio.sleep(_ALARM_SECONDS)
        try:
            logbook.of_alarms(await desk.call(lambda desk: desk.alarms.current()))
        except DeskError:
            continue  # The links meet the same trouble, and have it logged.
        except Exception:
            log.exception("Reading the alarms failed")


@contextmanager
def _asked_to_stop() -> Iterator[asyncio.Event]:
    """Windows' event loop has no `add_signal_handler`."""
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    before = [signal.signal(s, lambda *_: loop.call_soon_threadsafe(stop.set)) for s in _STOPS]
    try:
        yield stop
    finally:
        for each, handler in zip(_STOPS, before, strict=True):
            signal.signal(each, handler)
