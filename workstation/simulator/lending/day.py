"""The training morning's lending: a scripted opening, then a seeded market."""

import random
from datetime import datetime, timedelta
from decimal import Decimal

from workstation.phrases import BRASILIA
from workstation.simulator.clock import Clock
from workstation.simulator.lending import dates
from workstation.simulator.lending.books import Offer
from workstation.simulator.lending.scenarios import Lending

# Each ticker's usual rate. None is WEGE3, which no message of the morning may name.
_RATES = {"PETR4": Decimal("1.25"), "VALE3": Decimal("0.60"), "BBAS3": Decimal("2.10")}
_FIRMS = ("3-308", "3-415", "3-772")
_QUANTITIES = (500, 1000, 2000, 3000, 5000, 10_000)
_OPENING_OFFERS = 12
_QUESTIONS_AFTER = timedelta(minutes=2)
_TAKEN_AFTER = timedelta(minutes=3)
# Side, ticker, quantity, and business days to maturity.
_POSITIONS = (
    ("lender", "VALE3", 4000, 0),
    ("borrower", "PETR4", 2500, 1),
    ("lender", "BBAS3", 1200, 4),
    ("borrower", "ITUB4", 6000, 12),
)


class LendingDay:
    def __init__(
        self, lending: Lending, clock: Clock, participant: str, custodian: str, seed: int = 1
    ) -> None:
        self._lending = lending
        self._clock = clock
        self._participant = participant
        self._custodian = custodian
        self._random = random.Random(f"lending {seed}")
        self._questions_due: datetime | None = clock() + _QUESTIONS_AFTER
        self._next_move: datetime | None = None
        self._market: list[Offer] = []
        self._take_at: dict[str, datetime] = {}

    def tick(self) -> None:
        """A clock that is moved on brings one move of the market, not all that it skipped."""
        now = self._clock()
        if self._next_move is None:
            self._open(now)
        elif now >= self._next_move:
            self._move(now)
        else:
            return
        self._next_move = now + timedelta(seconds=self._random.randint(20, 60))

    def _open(self, now: datetime) -> None:
        lending, ours = self._lending, self._participant
        for side, ticker, quantity, days in _POSITIONS:
            expiry = now.astimezone(BRASILIA).date()
            for _ in range(days):
                expiry = dates.next_business_day(expiry)
            lending.carry_over(side, quantity, ticker=ticker, expiry=expiry)
        for _ in range(_OPENING_OFFERS):
            self._enter()
        lending.offer(days=None, ticker="ITUB4", quantity=2000, rate="0.45")
        own = lending.offer(party=ours, account="115", days=None, to="3-772", quantity=3000)
        self._take_at[own] = now + _TAKEN_AFTER

    def _move(self, now: datetime) -> None:
        lending = self._lending
        if self._questions_due and now >= self._questions_due:
            self._questions_due = None
            lending.offer(ticker="VALE3", quantity=5000, rate="0.65", custodian=self._custodian)
            lending.direct(days=None, ticker="BBAS3", lender_carrying=self._participant)
        for deal in lending.without_contract():
            lending.create(deal)
        self._take_ours(now)
        self._market = [each for each in self._market if each.is_open]
        free = [each for each in self._market if not each.reserved]
        if len(free) < _OPENING_OFFERS or self._random.randrange(2):
            self._enter()
        else:  # Whole, since a 125 cannot tell of a part.
            self._random.choice((lending.close, lending.cancel))(self._random.choice(free).number)

    def _take_ours(self, now: datetime) -> None:
        """Half of any offer of ours that has stood a while, the trainee's too, then the rest."""
        for offer in list(self._lending.books.offers.values()):
            free = offer.left - offer.reserved
            is_ours = offer.client.executor.party == self._participant
            if not (is_ours and offer.is_open and free) or offer.private_to == self._participant:
                continue
            if now >= self._take_at.setdefault(offer.number, now + _TAKEN_AFTER):
                part = free if offer.taken else free // 2 or free
                self._lending.close(offer.number, part)
                self._take_at[offer.number] = now + _TAKEN_AFTER

    def _enter(self) -> None:
        choice = self._random.choice
        ticker, side = choice(list(_RATES)), choice(("lender", "lender", "borrower"))
        spread = Decimal(self._random.randint(1, 8)) / 20
        number = self._lending.offer(
            side=side,
            ticker=ticker,
            quantity=choice(_QUANTITIES),
            rate=_RATES[ticker] + (spread if side == "lender" else -spread),
            party=choice(_FIRMS),
        )
        self._market.append(self._lending.books.offers[number])
