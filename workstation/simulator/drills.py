"""Incidents to practise on. `docs/runbook.md` solves each."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import Protocol

from workstation.phrases import BRASILIA
from workstation.simulator import rows
from workstation.simulator.breaks import Kind
from workstation.simulator.clock import TrainingClock
from workstation.simulator.exchange import Exchange, Holding
from workstation.simulator.fix_log import FixLog

_MINUTE = timedelta(minutes=1)
_COPIES = 8
_CLOSING = time(18)
Script = Iterator[None]
"""Yields whenever it has to wait for the desk."""


class Colleague(Protocol):
    """Does the desk's part of a drill, as another clerk would."""

    def allocate(self, allocation_id: str, legs: Mapping[str, int]) -> bool:
        """False while the desk has not got the trade."""

    def has_sent(self, allocation_id: str, *, answered: bool = False) -> bool: ...


class FaultyExchange(Exchange):
    """An exchange whose messages a drill can lose, spoil or repeat on their way to the desk."""

    tamper: Callable[[bytes], list[bytes]] | None = None
    overhear: Callable[[bytes], None] | None = None

    def publish(self, data: bytes) -> None:
        """Sends what was written elsewhere, such as an instrument file."""
        self._post.forward(data)

    def has_directed_custody(self) -> bool:
        planted = {each.allocation_id for each in self.planted}
        held = rows.allocated(self._house, self._house.participant, intraday=False)
        return any(row.allocation.custody and row.allocation.id not in planted for row in held)

    def holdings_of_trade(self, allocation_id: str) -> list[Holding]:
        ids = {each.id for each in self._allocation(allocation_id).trade.allocations}
        return [each for each in self.holdings() if each.allocation_id in ids]

    def receive(self, data: bytes) -> None:
        if self.overhear:
            self.overhear(data)
        super().receive(data)

    def take_outgoing(self) -> list[bytes]:
        tamper = self.tamper or (lambda data: [data])
        return [each for data in super().take_outgoing() for each in tamper(data)]


class Drills:
    """Any thread may call `start`, `end_day` and `restore_link`; `tick` runs on the exchange's."""

    def __init__(
        self, exchange: FaultyExchange, clock: TrainingClock, log: FixLog, colleague: Colleague
    ) -> None:
        self._exchange = exchange
        self._clock = clock
        self._colleague = colleague
        self._scripts: deque[Script] = deque()
        self._tickers: dict[str, str] = {}
        self.log = log
        self.link_is_up = True
        self.day_has_ended = False
        self.holdings: list[tuple[str, Holding]] = []
        """What B3's own books hold of the drills' trades, each with its ticker."""

    @property
    def is_staging(self) -> bool:
        return bool(self._scripts)

    def start(self, name: str) -> None:
        """It begins once the drill before it is staged."""
        scripts = {
            "lost-answer": self._lost_answer,
            "duplicate-burst": self._duplicate_burst,
            "garbage": self._garbage,
            "late-cancellation": self._late_cancellation,
            "dead-link": self._dead_link,
        }
        if name not in scripts:
            raise ValueError(f"no such drill: {name}")
        self._scripts.append(scripts[name]())

    def end_day(self, breaks: Sequence[Kind] = ()) -> None:
        """No more trades come. A break that the day has no allocation for is left out."""
        self._scripts.append(self._end_day(breaks))

    def restore_link(self) -> None:
        self.link_is_up = True

    def tick(self) -> None:
        if self._scripts:
            try:
                next(self._scripts[0])
            except StopIteration:
                self._scripts.popleft()
        if self._tickers:
            self.holdings = [
                (ticker, holding)
                for allocation_id, ticker in self._tickers.items()
                for holding in self._exchange.holdings_of_trade(allocation_id)
            ]

    def _end_day(self, breaks: Sequence[Kind]) -> Script:
        self.day_has_ended = True
        now = self._clock().astimezone(BRASILIA)
        self._clock.advance(max(datetime.combine(now, _CLOSING, BRASILIA) - now, _MINUTE))
        self._exchange.tick()  # Silence decides first, so that nothing undoes a break.
        # To a desk, a custodian where it named none may be a custody link, and so is no break.
        if "custody" in breaks and self._exchange.has_directed_custody():
            self._exchange.plant("custody")
        for kind in breaks:
            if kind != "custody":
                with suppress(ValueError):
                    self._exchange.plant(kind)
        self._exchange.end_of_day()
        yield

    def _lost_answer(self) -> Script:
        """B3 applies a 013, and its 014 gets no further than the gateway's log."""
        trade, lost = self._capture("VALE3", 900), []

        def lose(data: bytes) -> list[bytes]:
            if trade.encode() in data:
                self.log.write(self._clock(), data, from_b3=True)
                if b"bvmf.014" in data:
                    lost.append(data)
                    return []
            return [data]

        def overhear(data: bytes) -> None:
            if trade.encode() in data:
                self.log.write(self._clock(), data, from_b3=False)

        self._exchange.tamper, self._exchange.overhear = lose, overhear
        yield from _until(lambda: self._colleague.allocate(trade, {"115": 900}))
        yield from _until(lambda: bool(lost) and self._colleague.has_sent(trade))
        self._exchange.tamper = self._exchange.overhear = None
        self._clock.advance(6 * _MINUTE)

    def _duplicate_burst(self) -> Script:
        ids = [self._capture("ITUB4", 1100), self._give_up("BBAS3", 700)]
        yield from self._deliver(ids, lambda data: [data] * (1 + _COPIES))

    def _garbage(self) -> Script:
        """A give-up is spoilt on its way, between noise and a trade with a tag too many."""
        give_up, trade = self._give_up("ABEV3", 1300), self._capture("RENT3", 200)

        def spoil(data: bytes) -> list[bytes]:
            self.log.write(self._clock(), data, from_b3=True)
            if give_up.encode() in data:
                return [b"\x00\xff\x1b line noise", data.replace(b"</AllcnId>", b"</Allc#>", 1)]
            return [data.replace(b"</AllcnId>", b"</AllcnId><Drill>1</Drill>", 1)]

        yield from self._deliver([give_up, trade], spoil)

    def _late_cancellation(self) -> Script:
        """Part of a trade is cancelled after its split, and the 017 names no account."""
        trade = self._capture("SUZB3", 1000)
        yield from _until(lambda: self._colleague.allocate(trade, {"115": 600, "116": 400}))
        yield from _until(lambda: self._colleague.has_sent(trade, answered=True))
        self._clock.advance(10 * _MINUTE)
        self._exchange.cancel_trade(trade, 300)

    def _dead_link(self) -> Script:
        """The gateway stops, with a 013 of ours not collected and a give-up on its way."""
        trade = self._capture("B3SA3", 800)
        yield from _until(lambda: self._colleague.allocate(trade, {"115": 800}))
        self.link_is_up = False
        self._give_up("VALE3", 1700)
        yield from _until(lambda: self._colleague.has_sent(trade))
        self._clock.advance(31 * _MINUTE)

    def _deliver(self, ids: list[str], change: Callable[[bytes], list[bytes]]) -> Script:
        due = {each.encode() for each in ids}

        def tamper(data: bytes) -> list[bytes]:
            named = {each for each in due if each in data}
            due.difference_update(named)
            return change(data) if named else [data]

        self._exchange.tamper = tamper
        yield from _until(lambda: not due)
        self._exchange.tamper = None

    def _capture(self, ticker: str, quantity: int) -> str:
        allocation_id = self._exchange.capture(ticker=ticker, quantity=quantity)
        self._tickers[allocation_id] = ticker
        return allocation_id

    def _give_up(self, ticker: str, quantity: int) -> str:
        allocation_id = self._exchange.give_up_to_us(ticker=ticker, quantity=quantity)
        self._tickers[allocation_id] = ticker
        return allocation_id


def _until(happened: Callable[[], bool]) -> Script:
    while not happened():
        yield
