"""A home's links running in this process, and constructed trades to send through them."""

from tests.broker.loops import LoopThread, eventually
from tests.broker.queues import add_link
from tests.service.support import TRADE, sample
from workstation.service.links import Links


def trade_id(number):
    return f"T-1-18{number:011d}-1"


def trade(number):
    """The morning's first trade, of 1,000 shares, under ids of its own."""
    data = sample(1, BizMsgIdr=f"BV00033320261222{10**6 + number:019d}", TradId=str(1000 + number))
    return data.replace(TRADE.encode(), trade_id(number).encode())


class Running:
    def __init__(self, thread, settings, *, apart=False):
        add_link(thread.home, settings)
        thread.submit(lambda desk: desk.configure({"folders.poll_seconds": 0.05})).result()
        self.received = []
        self._last = None
        self._loop = LoopThread()
        self._loop.start(Links(thread, apart=apart).run(self._told))

    def _told(self, done):
        self.received += done.received
        self._last = done

    @property
    def state(self):
        return next((s for s in getattr(self._last, "links", ()) if s.name == "gateway"), None)

    @property
    def words(self):
        return " ".join(each.text() for each in self._last.troubles) if self._last else ""

    def until(self, condition):
        return eventually(condition, 30, lambda: (self.state, self.words))

    def is_up(self):
        self.until(lambda: self.state and self.state.up)

    def fails_with(self, reason, words):
        self.until(lambda: self.state and self.state.reason == reason and words in self.words)

    def close(self):
        self._loop.close()
