"""A real desk and the simulator, joined by the folder transport, and what the wire does to them."""

import asyncio
import atexit
import os
import shutil
import tempfile
from datetime import datetime
from enum import StrEnum
from itertools import count
from pathlib import Path

from workstation.demo import Training
from workstation.phrases import BRASILIA
from workstation.service import Desk
from workstation.service.desk_thread import DeskThread
from workstation.service.links import sync
from workstation.simulator.exchange import Rules

OPENING = datetime(2026, 12, 22, 10, 0, tzinfo=BRASILIA)
_GARBAGE = (b"\x00\xff not a message", b"<PayloadBVMF><a></b></PayloadBVMF>", b"<other/>")


class Variant(StrEnum):
    PLAIN = "plain"
    TWICE = "twice"
    REVERSED = "reversed"
    RESTARTED = "restarted"
    GARBAGE = "garbage"


class _Training(Training):
    """Making a home took a third of a run, so each starts from a copy of the first."""

    _first = None

    def _make_home(self, language):
        if _Training._first:
            shutil.copytree(Path(_Training._first.name), self.home)
            return
        super()._make_home(language)
        with Desk(self.home, self.clock) as desk:
            # A script skips an hour with no trades coming, which is no dead link.
            desk.configure({"alarms.silent_minutes": 0})
        _Training._first = tempfile.TemporaryDirectory(prefix="b3ws-flows-")
        atexit.register(_Training._first.cleanup)
        shutil.copytree(self.home, _Training._first.name, dirs_exist_ok=True)


class Stage:
    def __init__(self, home, variant):
        self.variant = variant
        self.link_is_up = True
        self.b3_is_busy = False
        # The other parties wait for the script, so only silence acts by itself.
        self.training = _Training(home, start=OPENING, speed=0, rules=Rules(answer_after=None))
        self.exchange = self.training.exchange
        self.thread = DeskThread(home, self.training.clock)
        self._numbers = count(1)

    def ask(self, work):
        return self.thread.submit(work).result()

    def close(self):
        self.thread.close()

    def restart(self):
        self.close()
        self.thread = DeskThread(self.training.home, self.training.clock)

    def settle(self):
        """Lets both sides talk until neither has more to say."""
        if self.b3_is_busy:
            sync(self.thread)
            return
        while True:
            asyncio.run(self.training.gateway.run_once())
            if not self.link_is_up:
                return
            arrived = self._disturb_inbound()
            if not (arrived or self.ask(lambda desk: desk.overview().unsent)):
                return
            done = sync(self.thread)
            assert not done.troubles, [str(each) for each in done.troubles]
            assert not self._inbound(), "the desk left a delivery in its folder"
            if self.variant is Variant.RESTARTED:
                self.restart()
            if not done.sent:
                return

    def _inbound(self):
        return sorted((self.training.home / "inbound").iterdir())

    def _disturb_inbound(self):
        files = self._inbound()
        batch = [path.read_bytes() for path in files]
        if self.variant is Variant.TWICE:
            batch += batch
        elif self.variant is Variant.REVERSED:
            batch.reverse()
        elif self.variant is Variant.GARBAGE:
            batch = [each for data in batch for each in (self._garbage(), data)]
        for path in files:
            path.unlink()
        for data in batch:
            number = next(self._numbers)
            path = self.training.home / "inbound" / f"{number:06d}.xml"
            path.write_bytes(data)
            os.utime(path, (number, number))  # The transport takes the oldest first.
        return bool(batch)

    def _garbage(self):
        return _GARBAGE[next(self._numbers) % len(_GARBAGE)]
