"""Which trades of a lot go to which account. Pure, so a large lot can be solved elsewhere."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from workstation.business.lots.book import LotKey
from workstation.business.lots.shares import Share
from workstation.fair_price.assign import Fill, Want, assign
from workstation.problems import Problem

PRICE_DECIMALS = 6
"""Averages are exact until they are shown, and then rounded to so many decimals."""


@dataclass(frozen=True)
class LotTrade:
    allocation_id: str
    trade_id: str
    free: int
    price: Decimal


@dataclass(frozen=True)
class LotRequest:
    """A checked split of a lot as it stood at one moment."""

    key: LotKey
    ticker: str
    trades: tuple[LotTrade, ...]
    shares: tuple[Share, ...]
    quantities: tuple[int, ...]
    round_lot: int
    warnings: tuple[Problem, ...]


@dataclass(frozen=True)
class PlannedLeg:
    trade: LotTrade
    share: int
    quantity: Decimal


@dataclass(frozen=True)
class PlannedAccount:
    share: Share
    quantity: Decimal
    legs: int
    average_price: Decimal | None
    deviation: Decimal | None
    """From its target price, or else from the lot's average."""


@dataclass(frozen=True)
class LotPlan:
    key: LotKey
    ticker: str
    average_price: Decimal
    accounts: tuple[PlannedAccount, ...]
    """One for each share, in their order."""
    legs: tuple[PlannedLeg, ...]
    remainder: Decimal
    warnings: tuple[Problem, ...]

    @property
    def quantity(self) -> Decimal:
        return sum((account.quantity for account in self.accounts), Decimal(0))

    @property
    def worst_deviation(self) -> Decimal:
        return max(abs(account.deviation or Decimal(0)) for account in self.accounts)


def solve(request: LotRequest) -> LotPlan:
    trades, wanted = request.trades, request.quantities
    served = [index for index, quantity in enumerate(wanted) if quantity]
    pieces = assign(
        [Fill(trade.free, trade.price) for trade in trades],
        [Want(wanted[index], request.shares[index].target_price) for index in served],
        request.round_lot,
    )
    pieces.sort(key=lambda piece: (piece.fill, piece.want))
    legs = [PlannedLeg(trades[p.fill], served[p.want], Decimal(p.quantity)) for p in pieces]
    by_share: list[list[PlannedLeg]] = [[] for _ in wanted]
    for leg in legs:
        by_share[leg.share].append(leg)
    of_lot = average((Decimal(trade.free), trade.price) for trade in trades)
    return LotPlan(
        key=request.key,
        ticker=request.ticker,
        average_price=rounded(of_lot),
        accounts=tuple(
            _account(*each, of_lot) for each in zip(request.shares, by_share, strict=True)
        ),
        legs=tuple(legs),
        remainder=Decimal(sum(trade.free for trade in trades) - sum(wanted)),
        warnings=request.warnings,
    )


def average(parts: Iterable[tuple[Decimal, Decimal]]) -> Fraction:
    """Of quantities and prices, of which there is at least one."""
    exact = [(Fraction(quantity), Fraction(price)) for quantity, price in parts]
    return sum((q * price for q, price in exact), Fraction(0)) / sum(q for q, _ in exact)


def rounded(price: Fraction) -> Decimal:
    return Decimal(round(price * 10**PRICE_DECIMALS)).scaleb(-PRICE_DECIMALS)


def _account(share: Share, legs: list[PlannedLeg], of_lot: Fraction) -> PlannedAccount:
    if not legs:
        return PlannedAccount(share, Decimal(0), 0, None, None)
    price = average((leg.quantity, leg.trade.price) for leg in legs)
    aim = of_lot if share.target_price is None else Fraction(share.target_price)
    quantity = sum((leg.quantity for leg in legs), Decimal(0))
    return PlannedAccount(share, quantity, len(legs), rounded(price), rounded(price - aim))
