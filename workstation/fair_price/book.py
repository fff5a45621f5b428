"""Who holds what during the search, and what an exchange between two wants would change."""

from copy import copy
from typing import NamedTuple

from workstation.fair_price.lot import NEGLIGIBLE, Holdings, Lot

_MOST_OFFERS = 16


class Exchange(NamedTuple):
    """`want` gives `quantity` of one level to `partner`, and gets as much of another."""

    want: int
    partner: int
    gives: int
    gets: int
    quantity: int


class Book:
    def __init__(self, lot: Lot, holdings: Holdings, cut_freely: bool, rest_yields: bool) -> None:
        self.lot, self.holdings = lot, holdings
        self.spare = lot.spare_pieces(holdings)
        # A want's deviation is its excess cost times its weight.
        self.excess = [
            sum(quantity * (lot.prices[level] - target) for level, quantity in held.items())
            for held, target in zip(holdings, lot.targets, strict=True)
        ]
        self.weights = [1 / need for need in lot.needs]
        if rest_yields:
            self.weights[-1] *= NEGLIGIBLE
        self._offers: dict[int, list[int]] = {}

        def loose(quantity: int) -> bool:
            return quantity % lot.unit > 0 if cut_freely else quantity < lot.unit

        self._loose_wants = [loose(need) for need in lot.needs]
        self._loose_levels = [loose(supply) for supply in lot.supplies]

    def fork(self) -> "Book":
        fork = copy(self)
        fork.holdings = [dict(held) for held in self.holdings]
        fork.excess, fork._offers = list(self.excess), dict(self._offers)
        return fork

    def deviation(self, want: int) -> float:
        return abs(self.excess[want]) * self.weights[want]

    def score(self) -> tuple[list[int], int]:
        """Lower is better: the deviations from the worst down, then the pieces."""
        deviations = (round(self.deviation(want) / NEGLIGIBLE) for want in range(len(self.excess)))
        return sorted(deviations, reverse=True), -self.spare

    def offers(self, want: int) -> list[int]:
        """The want's levels by rising price; if they are many, a spread of them."""
        if want not in self._offers:
            levels = sorted(self.holdings[want])
            if len(levels) > _MOST_OFFERS:
                last = len(levels) - 1
                levels = [levels[n * last // (_MOST_OFFERS - 1)] for n in range(_MOST_OFFERS)]
            self._offers[want] = levels
        return self._offers[want]

    def step(self, want: int, partner: int, gives: int, gets: int) -> int:
        """Exchanges go by whole units, unless both wants or both levels are odd anyway."""
        wants, levels = self._loose_wants, self._loose_levels
        loose = (wants[want] and wants[partner]) or (levels[gives] and levels[gets])
        return 1 if loose else self.lot.unit

    def added_pieces(self, exchange: Exchange) -> int:
        want, partner, gives, gets, quantity = exchange
        added = 0
        for who, out, into in (want, gives, gets), (partner, gets, gives):
            if who < self.lot.accounts:
                added += (into not in self.holdings[who]) - (self.holdings[who][out] == quantity)
        return added

    def apply(self, exchange: Exchange) -> None:
        want, partner, gives, gets, quantity = exchange
        self.spare -= self.added_pieces(exchange)
        for who, out, into in (want, gives, gets), (partner, gets, gives):
            held = self.holdings[who]
            held[into] = held.get(into, 0) + quantity
            held[out] -= quantity
            if not held[out]:
                del held[out]
            self.excess[who] += quantity * (self.lot.prices[into] - self.lot.prices[out])
            self._offers.pop(who, None)
