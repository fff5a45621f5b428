"""A clerk at a real window, with the simulator behind real folders and the clock stopped."""

import asyncio
import subprocess
import sys
from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QListWidget

from workstation.demo import Training
from workstation.gui.tour_clerk import Clerk
from workstation.gui.workplace import Workplace
from workstation.phrases import BRASILIA, Language
from workstation.service import Desk

SAMPLES = Path(__file__).parents[1] / "samples"
OPENING = datetime(2026, 12, 22, 10, 30, tzinfo=BRASILIA)
BOOK = """Conta;Nome;Tipo;Máster;Custodiante;Conta de custódia;Carteira
115;Cliente Ipê;Normal;;;;
1150;Cliente Jatobá;Normal;;;;
201;Fundo Araucária;Normal;;1-120;901;21016
202;Fundo Baraúna;Normal;;1-120;902;21016
8000;Gestora Peroba;Máster;;;;
8001;Peroba I;Normal;8000;;;
"""


class Seat(Clerk):
    patience_seconds = 30

    def __init__(self, app, loop, home, language):
        self._app, self._loop, self.home = app, loop, home
        self.training = Training(home, Language(language), start=OPENING, speed=0)
        self.b3 = self.training.exchange
        with Desk(home, self.training.clock) as desk:
            desk.configure({"folders.poll_seconds": 0.05, "folders.patience_seconds": 0.1})

    async def open(self):
        super().__init__(Workplace(self._app, self._loop, self.home, self.training))
        window = self.window
        self.pending, self.allocations = window.pending.table, window.allocations.table
        self.inbox, self.sends = window.inbox.table, window.sends.table
        self.editor = window.allocations.editor
        self.lot_editor = window.lots.editor
        window.resize(1366, 728)
        window.show()
        await self.until("the first pulse", window.status.clock.text)

    async def leave(self):
        await self.place.stop()
        self.window.close_anyway()
        self.window.deleteLater()
        self._app.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    async def restart(self):
        await self.leave()
        await self.open()

    async def exchange(self):
        """Lets B3 and the desk trade files until neither has more to say, and shows the result."""
        while True:
            heard = len(self.b3.received)
            await self.place.link.run_once()
            await self.training.gateway.run_once()
            await self.place.link.run_once()
            if heard == len(self.b3.received) and not any((self.home / "inbound").glob("*.xml")):
                return await self.refreshed()

    async def refreshed(self):
        self.place.bridge.pulse()
        await self.until("the panes to refresh", lambda: True)

    async def give_ups(self, *quantities, **terms):
        """The first is the most urgent."""
        ids = [
            self.b3.give_up_to_us(quantity=each, traded_ago=minutes(20 - n), **terms)
            for n, each in enumerate(quantities)
        ]
        await self.exchange()
        return ids

    async def start_allocating(self, **terms):
        allocation_id = self.b3.capture(**terms)
        await self.exchange()
        await self.press("Ctrl+2", "Down", "Return")
        return allocation_id

    async def start_lot(self, quantities=(100, 200, 300), ticker="PETR4", **terms):
        """Each fill costs a little more than the one before."""
        ids = [
            self.b3.capture(ticker=ticker, quantity=each, price=10 + Decimal(n % 41) / 10, **terms)
            for n, each in enumerate(quantities)
        ]
        await self.exchange()
        await self.press("Ctrl+6")
        await self.find(ticker)
        await self.press("Return")
        return ids

    async def send(self):
        await self.press("Ctrl+Return")
        await self.confirm()
        await self.exchange()

    async def paste(self, text):
        QApplication.clipboard().setText(text)
        await self.press("Ctrl+V")

    async def choose_file(self, key, path):
        await self.press(key)
        assert isinstance(self.dialog(), QFileDialog)
        self.dialog().focusWidget().setText(str(path))
        await self.press("Return")

    async def offer_book(self, text):
        path = self.home / "contas.csv"
        path.write_text(text, encoding="cp1252")
        await self.press("Ctrl+9")
        await self.choose_file("Ctrl+O", path)

    async def import_book(self, text=BOOK):
        await self.offer_book(text)
        await self.confirm()
        await self.refreshed()

    async def configure(self, settings):
        await self.place.desk.call(lambda desk: desk.configure(settings))
        await self.refreshed()

    def held(self):
        """What B3's books have in each account."""
        totals = Counter()
        for holding in self.b3.holdings():
            totals[holding.account] += holding.quantity
        return dict(+totals)

    async def find(self, text):
        """Filters the pane in view, and selects the first row that is left."""
        await self.press("Ctrl+F")
        await self.type(text + "\n")

    async def deliver(self, name, data):
        await self.press("Ctrl+3")
        before = len(self.inbox.rows)
        part = self.home / "part"
        part.write_bytes(data)
        part.rename(self.home / "inbound" / name)
        await self.until(name, lambda: len(self.inbox.rows) > before)

    async def cut_off(self, folder):
        (self.home / folder).rename(self.home / f"{folder} away")
        await self.until("the link to fail", lambda: "Sem conexão" in self.link_state())

    async def reconnect(self, folder):
        (self.home / f"{folder} away").rename(self.home / folder)
        await self.until("the link to recover", lambda: "em ordem" in self.link_state())

    def link_state(self):
        return self.window.status.link.text()

    async def command(self, *words):
        arguments = "-m", "workstation", "--home", str(self.home), *words
        done = await asyncio.to_thread(run_python, *arguments)
        assert done.returncode == 0, done.stderr

    async def question(self):
        """All that the open dialog says."""
        await self.until("a question", self.dialog)
        items = self.dialog().findChild(QListWidget)
        lines = [label.text() for label in self.dialog().findChildren(QLabel)]
        return "\n".join(lines + [items.item(n).text() for n in range(items.count())])

    def answers(self):
        """Each 016 that B3 got, as its allocation and its word."""
        return [
            (message.body.get("Refs/AllcnId"), message.body.get("Sts/AffirmSts/Cd"))
            for message in self.received("bvmf.016")
        ]

    def legs(self):
        """Each leg of the 013s that B3 got, as its account and quantity."""
        return [
            (leg.get("DstnAcct/Prtry/Id"), leg.number("Qty/Unit"))
            for message in self.received("bvmf.013")
            for leg in message.body.blocks("Allcn")
        ]

    def received(self, family):
        return [message for message in self.b3.received if message.family == family]


def run_python(*arguments, env=None):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=env, timeout=180
    )


def minutes(count):
    return timedelta(minutes=count)


def column(table, title):
    """What a column shows, top to bottom."""
    model = table.model()
    number = [each.title for each in model.columns].index(f"columns.{title}")
    return [model.index(row, number).data() for row in range(model.rowCount())]


def label(pane, name):
    return pane.findChild(QLabel, name).text()
