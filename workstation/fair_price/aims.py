"""The fairest average prices that the wants could have if shares were divisible."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from operator import mul

from workstation.fair_price.lot import NEGLIGIBLE, Lot


class Ladder:
    """Shares lined up from the cheapest to the dearest."""

    def __init__(self, prices: Sequence[float], quantities: Sequence[int]) -> None:
        self.prices = prices
        self.ends = list(accumulate(quantities))
        self.costs: list[float] = list(accumulate(map(mul, prices, quantities)))

    def cost(self, start: int, quantity: int) -> float:
        return self._cost_to(start + quantity) - self._cost_to(start)

    def _cost_to(self, position: int) -> float:
        step = bisect_left(self.ends, position)
        return self.costs[step] - (self.ends[step] - position) * self.prices[step]


def reachable_aims(lot: Lot) -> tuple[list[float], bool]:
    """Each want's aim, and whether the rest gives up the lot's average to the targets."""
    ladder = Ladder(lot.prices, lot.supplies)
    targets = list(lot.targets)
    shifts = _shifts(ladder, lot.needs, targets)
    rest_yields = lot.has_rest and abs(shifts[-1]) > NEGLIGIBLE
    if rest_yields:
        # The rest costs the accounts nothing at the target where nothing pushes it away.
        low, high = lot.prices[0], lot.prices[-1]
        for _ in range(40):
            targets[-1] = (low + high) / 2
            shifts = _shifts(ladder, lot.needs, targets)
            low, high = (targets[-1], high) if shifts[-1] > 0 else (low, targets[-1])
    return [target + shift for target, shift in zip(targets, shifts, strict=True)], rest_yields


def _shifts(ladder: Ladder, needs: list[int], targets: list[float]) -> list[float]:
    """The least deviations, worst first, by pooling adjacent violators.

    The cheapest shares go to the lowest targets. Where a want then overpays by more than the
    one before it, the two can exchange shares until they deviate alike.
    """
    pools: list[tuple[float, int, list[int]]] = []
    start = 0
    for want in sorted(range(len(needs)), key=targets.__getitem__):
        quantity, members = needs[want], [want]
        excess = ladder.cost(start, quantity) - quantity * targets[want]
        start += quantity
        while pools and pools[-1][0] / pools[-1][1] < excess / quantity:
            other_excess, other_quantity, others = pools.pop()
            others.extend(members)
            excess, quantity, members = excess + other_excess, quantity + other_quantity, others
        pools.append((excess, quantity, members))
    shifts = [0.0] * len(needs)
    for excess, quantity, members in pools:
        for want in members:
            shifts[want] = excess / quantity
    return shifts
