"""A morning to practise on: a scripted opening, then a seeded trickle."""

import random
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from workstation.simulator.clock import Clock
from workstation.simulator.exchange import Exchange
from workstation.simulator.market import PRICES

UNKNOWN_TICKER = "WEGE3"
"""No message of the day names it, so the clerk has to type it."""
LOT_TICKER = "RADL3"
"""One order, filled in many trades, is all that the day has of it."""

_MINUTE = timedelta(minutes=1)
_TICKERS = [ticker for ticker in PRICES if ticker != UNKNOWN_TICKER]
_QUANTITIES = (100, 200, 300, 500, 800, 1000, 1500, 2000, 5000)
_ORIGINS = ("3-308", "3-415", "3-772")
_ACCOUNTS = ("4410", "4411", "4520")
_CANCELLATION_AFTER = timedelta(minutes=1)
_LONGEST_CATCH_UP = timedelta(hours=2)

_LOT_AFTER = timedelta(minutes=2)
_LOT_FILLS = 60
_LOT_QUANTITIES = (100, 100, 200, 200, 300, 400, 500, 700, 1000, 1500)
_LOT_FIRST_PRICE = Decimal("26.40")
# The last fill is older than any other trade of the day.
_LOT_BEGAN = timedelta(minutes=80)
_LOT_PACE = timedelta(seconds=20)

# Ticker, quantity, side, and minutes since the trade.
_OPENING_TRADES = (
    ("BBDC4", 3000, "SELL", 52),
    ("VALE3", 700, "BUYI", 44),
    ("ITUB4", 2500, "BUYI", 35),
    ("ABEV3", 4000, "SELL", 27),
    ("B3SA3", 1800, "BUYI", 21),
    ("RENT3", 400, "SELL", 16),
    ("PETR4", 1000, "BUYI", 10),
    ("SUZB3", 600, "BUYI", 7),
    ("VALE3", 1200, "SELL", 4),
    ("PETR4", 5000, "SELL", 1),
)
_OPENING_GIVE_UPS = (
    ("VALE3", 500, "SELL", 33),
    ("ITUB4", 1500, "BUYI", 26),
    ("BBAS3", 800, "BUYI", 18),
    ("ABEV3", 2000, "SELL", 11),
    ("RENT3", 300, "BUYI", 3),
)


class TrainingDay:
    """The same seed gives the same trades, however often `tick` is called."""

    def __init__(self, exchange: Exchange, clock: Clock, seed: int = 1) -> None:
        self._exchange = exchange
        self._clock = clock
        self._random = random.Random(seed)
        self._lot_random = random.Random(f"lot {seed}")
        self._lot_is_due = True
        self._start = clock()
        self._next_arrival: datetime | None = None
        self._to_be_cancelled: str | None = None

    def tick(self) -> None:
        now = self._clock()
        if self._next_arrival is None:
            self._open()
            self._next_arrival = self._start + self._pause()
        if self._to_be_cancelled and now >= self._start + _CANCELLATION_AFTER:
            allocation_id, self._to_be_cancelled = self._to_be_cancelled, None
            with suppress(ValueError):  # A trainer may have cancelled the trade meanwhile.
                self._exchange.ask_cancellation(allocation_id)
        # A clock moved on by days should not bury the desk.
        self._next_arrival = max(self._next_arrival, now - _LONGEST_CATCH_UP)
        while self._next_arrival <= now:
            self._fill_lot_by(self._next_arrival, now)
            self._arrive(timedelta(seconds=(now - self._next_arrival).seconds))
            self._next_arrival += self._pause()
        self._fill_lot_by(now, now)

    def _open(self) -> None:
        exchange = self._exchange
        for trade in _OPENING_TRADES:
            exchange.capture(**self._terms(*trade))
        exchange.cancel_trade(exchange.capture(**self._terms("BBAS3", 300, "SELL", 6)))
        for account in list(exchange.rules.give_up_links)[:1]:
            # Old enough for the destination's window to have closed (F35).
            ours = exchange.capture(**self._terms("VALE3", 400, "SELL", 48), account=account)
            exchange.decide(ours, approve=True)
            self._to_be_cancelled = ours
        for trade in _OPENING_GIVE_UPS:
            self._give_up(self._terms(*trade))
        self._give_up(self._terms("PETR4", 200, "BUYI", 14), with_ticker=False)
        self._give_up(self._terms(UNKNOWN_TICKER, 600, "SELL", 8), with_ticker=False)
        self._give_up(self._terms("SUZB3", 100, "BUYI", 55), off_hour=True)
        self._give_up(self._terms("ITUB4", 3000, "SELL", 5), lending=True)
        exchange.direct_custody()

    def _fill_lot_by(self, moment: datetime, now: datetime) -> None:
        if not self._lot_is_due or moment < self._start + _LOT_AFTER:
            return
        self._lot_is_due = False
        price, first_ago = _LOT_FIRST_PRICE, now - self._start + _LOT_BEGAN
        for number in range(_LOT_FILLS):
            self._exchange.capture(
                ticker=LOT_TICKER,
                quantity=self._lot_random.choice(_LOT_QUANTITIES),
                side="BUYI",
                price=price,
                traded_ago=first_ago - number * _LOT_PACE,
            )
            price += Decimal(self._lot_random.randint(-2, 3)) / 100

    def _arrive(self, ago: timedelta) -> None:
        choice = self._random.choice
        terms = self._terms(choice(_TICKERS), choice(_QUANTITIES), choice(("BUYI", "SELL")), 0)
        terms["traded_ago"] = ago
        if self._random.randrange(3):
            self._exchange.capture(**terms)
        else:
            self._give_up(terms)

    def _give_up(self, terms: dict[str, Any], **options: Any) -> None:
        origin, account = self._random.choice(_ORIGINS), self._random.choice(_ACCOUNTS)
        self._exchange.give_up_to_us(**terms, **options, origin=origin, account=account)

    def _terms(self, ticker: str, quantity: int, side: str, minutes_ago: int) -> dict[str, Any]:
        return {
            "ticker": ticker,
            "quantity": quantity,
            "side": side,
            "price": PRICES[ticker] + Decimal(self._random.randint(-15, 15)) / 100,
            "traded_ago": minutes_ago * _MINUTE,
        }

    def _pause(self) -> timedelta:
        return timedelta(seconds=self._random.randint(90, 300))
