"""How long the window's event loop stalls with the book in view, while 125s stream in."""

import asyncio
import time
from decimal import Decimal

import qasync
from PySide6.QtWidgets import QApplication

from tests.lending import offered as b3
from workstation.gui.lending.book_pane import BookPane
from workstation.gui.tour_clerk import Clerk
from workstation.gui.workplace import Workplace

SECONDS, A_SECOND, TICK = 10, 50, 0.002


async def stalls(work):
    """The 99th percentile and the longest wait of a 2 ms timer, in ms of wall time."""
    task, waits = asyncio.ensure_future(work), []
    while not task.done():
        start = time.perf_counter()
        await asyncio.sleep(TICK)
        waits.append((time.perf_counter() - start - TICK) * 1000)
    await task
    return sorted(waits)[len(waits) * 99 // 100], max(waits)


async def stream(home, notices):
    start = time.perf_counter()
    for count, data in enumerate(notices):
        (home / "part").write_bytes(data)
        (home / "part").rename(home / "inbound" / f"{count:06}.xml")
        await asyncio.sleep(max(0, start + count / A_SECOND - time.perf_counter()))


def notices(first):
    """New offers of PETR4 near the top of the book, so that the rows in view keep changing."""
    numbers = range(first, first + SECONDS * A_SECOND)
    return [b3.notice(number, rate=Decimal(number % 5 + 1) / 1000) for number in numbers]


async def watch(app, loop, home):
    place = Workplace(app, loop, home)
    clerk, window = Clerk(place), place.window
    window.resize(1366, 728)
    window.show()
    await clerk.until("the first pulse", window.status.clock.text)
    found = {"baseline: an idle window": await stalls(asyncio.sleep(SECONDS))}
    found["baseline: 125s, book not in view"] = await stalls(stream(home, notices(10**6)))
    await clerk.until("the 125s", lambda: not any(home.glob("inbound/*.xml")))
    await clerk.press("Ctrl+Shift+B")
    pane = window.pane(BookPane)
    pane.table.select(lambda row: row.security_id == b3.PETR4)
    await clerk.until("its offers", lambda: pane.lenders.rows)
    before, more = pane.table.only_selected().offers, notices(2 * 10**6)
    found["125s, book in view"] = await stalls(stream(home, more))
    start = time.perf_counter()
    await clerk.until(
        "all of them", lambda: pane.table.only_selected().offers == before + len(more)
    )
    lag = time.perf_counter() - start
    await place.stop()
    window.close_anyway()
    return found, lag


def report(home):
    app = QApplication([])
    app.setQuitOnLastWindowClosed(False)
    with qasync.QEventLoop(app) as loop:
        asyncio.set_event_loop(loop)
        found, lag = loop.run_until_complete(watch(app, loop, home))
    print(f"\n{f'stall in ms, at {A_SECOND} 125s a second':36} {'99%':>7} {'longest':>7}")
    for name, (most, longest) in found.items():
        print(f"{name:36} {most:7.0f} {longest:7.0f}")
    print(f"The last 125 was in view after {lag:.1f} s")
