import asyncio
import inspect
from pathlib import Path

import pytest
import qasync
from PySide6.QtCore import QEvent

from tests.gui.seat import Seat


def pytest_collection_modifyitems(items):
    noise = pytest.mark.qt_log_ignore("^This plugin does not support", extend=True)
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(noise)


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    """Runs an `async def` test on the window's own event loop."""
    if not inspect.iscoroutinefunction(pyfuncitem.obj):
        return None
    names = inspect.signature(pyfuncitem.obj).parameters
    test = pyfuncitem.obj(**{name: pyfuncitem.funcargs[name] for name in names})
    pyfuncitem.funcargs["loop"].run_until_complete(test)
    return True


class Loop(qasync.QEventLoop):
    """Qt also steps tasks between a fixture and its test, and they must find a loop running."""

    def run_forever(self):
        try:
            return super().run_forever()
        finally:
            asyncio.events._set_running_loop(self)


@pytest.fixture(scope="session")
def qt_loop(qapp):
    """One for all tests: a discarded loop keeps its Qt timers, and crashes Qt if the garbage
    collector then frees it on a worker thread."""
    qapp.setQuitOnLastWindowClosed(False)
    with Loop(qapp) as loop:
        yield loop


@pytest.fixture
def loop(qt_loop):
    asyncio.set_event_loop(qt_loop)
    yield qt_loop
    asyncio.events._set_running_loop(None)
    asyncio.set_event_loop(None)


@pytest.fixture(autouse=True)
def widgets_deleted(qapp):
    """Here on Qt's thread, before the garbage collector can do it on another."""
    yield
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def language():
    return "pt"


@pytest.fixture
def seat(qapp, loop, tmp_path, language):
    seat = Seat(qapp, loop, tmp_path / "home", language)
    loop.run_until_complete(seat.open())
    yield seat
    loop.run_until_complete(seat.leave())
