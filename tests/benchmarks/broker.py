"""A backlog and single arrivals over a real RabbitMQ: `python -m tests.benchmarks.broker [COUNT]`.

The messages are constructed trades and give-ups. Broker and workstation share the machine.
"""

import asyncio
import os
import random
import re
import statistics
import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import aiormq

from tests.broker.queues import Queues, add_link
from tests.broker.rabbit import Rabbit
from tests.service.support import sample
from workstation.service import Desk, create_home
from workstation.service.desk_thread import DeskThread
from workstation.service.links import sync

ARRIVALS = 300
ROUNDS = 3


def numbered(kind, count):
    text, old = sample(kind), b"176640870000%d" % kind
    own_ids = (text.replace(old, b"18%011d" % n) for n in range(count))
    return [re.sub(rb"<TradId>\d+", b"<TradId>%d" % n, each) for n, each in enumerate(own_ids, 1)]


def home_on(queues, folder):
    create_home(folder, "3-120", "1-120")
    add_link(folder, queues.settings())
    return folder


def by_import(messages, folder):
    create_home(folder, "3-120", "1-120")
    (folder / "all.xml").write_bytes(b"".join(messages))
    started = time.perf_counter()
    with Desk(folder) as desk:
        assert desk.inbox.import_file(folder / "all.xml")[0].new == len(messages)
    return len(messages) / (time.perf_counter() - started)


def by_broker(messages, queues, folder):
    home_on(queues, folder)
    queues.deliver(*messages)
    started = time.perf_counter()
    with closing(DeskThread(folder)) as desk:
        assert sum(each.new for each in sync(desk).received) == len(messages)
    seconds = time.perf_counter() - started
    assert queues.depth(queues.inbound) == 0
    return len(messages) / seconds


def publish_slowly(queues, messages, published, taken):
    """Each at a random moment after the one before was taken, so that the desk is at rest."""

    async def work(channel):
        chance, lasting = random.Random(1), aiormq.spec.Basic.Properties(delivery_mode=2)
        for data in messages:
            await asyncio.sleep(chance.uniform(0.05, 0.15))
            published.append(time.perf_counter())
            await channel.basic_publish(data, routing_key=queues.inbound, properties=lasting)
            assert await asyncio.to_thread(taken.acquire, timeout=10)

    queues.on_channel(work)


async def to_a_bare_consumer(queues, messages):
    published, delays, taken = [], [], threading.Semaphore(0)

    async def delivered(_):
        delays.append(time.perf_counter() - published[-1])
        taken.release()

    async with aiormq.Connection(queues.rabbit.url) as connection:
        await (await connection.channel()).basic_consume(queues.inbound, delivered, no_ack=True)
        await asyncio.to_thread(publish_slowly, queues, messages, published, taken)
    return delays


def to_the_window(queues, messages, folder):
    """From publication until the pending table has been painted with the new row."""
    import qasync
    from PySide6.QtCore import QEvent, QObject
    from PySide6.QtWidgets import QApplication

    from workstation.gui.workplace import Workplace

    published, delays, taken = [], [], threading.Semaphore(0)

    async def watch():
        place = Workplace(app, loop, home_on(queues, folder))
        table = place.window.pending.table

        def painted():
            if len(table.rows) > len(delays):
                delays.append(time.perf_counter() - published[-1])
                taken.release()

        class Painting(QObject):
            def eventFilter(self, _, event):
                if event.type() == QEvent.Type.Paint and len(table.rows) > len(delays):
                    loop.call_soon(painted)
                return False

        table.viewport().installEventFilter(Painting(table))
        # A row that arrives out of sight would be painted only when something else changes.
        table.model().rowsInserted.connect(lambda *_: table.viewport().update())
        place.window.show()
        await asyncio.sleep(2)
        await asyncio.to_thread(publish_slowly, queues, messages, published, taken)
        await place.stop()

    app = QApplication([])
    with qasync.QEventLoop(app) as loop:
        loop.run_until_complete(watch())
    return delays


def spread(delays):
    cuts = statistics.quantiles(delays, n=100, method="inclusive")
    return f"median {cuts[49] * 1000:.0f} ms, p99 {cuts[98] * 1000:.0f} ms"


def main(count):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as name, Rabbit(Path(name) / "rabbit") as rabbit:
        os.environ["B3WS_PASSWORD_GATEWAY"] = rabbit.password
        folder, trades, give_ups = Path(name), numbered(1, count), numbered(3, ARRIVALS)
        rates = {"import": [], "classic": [], "quorum": []}
        for turn in range(ROUNDS):
            rates["import"].append(by_import(trades, folder / f"import{turn}"))
            for kind in ("classic", "quorum"):
                queues = Queues(rabbit, {"x-queue-type": kind})
                rates[kind].append(by_broker(trades, queues, folder / f"{kind}{turn}"))
        for kind, found in rates.items():
            print(f"{kind}, messages a second:", ", ".join(f"{rate:,.0f}" for rate in found))
        print("bare consumer:", spread(asyncio.run(to_a_bare_consumer(Queues(rabbit), give_ups))))
        print("window:", spread(to_the_window(Queues(rabbit), give_ups, folder / "window")))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
