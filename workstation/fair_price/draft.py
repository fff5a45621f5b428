"""A first complete assignment. Small wants choose first, as they have the fewest options."""

from workstation.fair_price.lot import Holdings, Lot
from workstation.fair_price.shelf import Shelf


def draft(lot: Lot, aims: list[float], reach: int) -> tuple[Holdings, bool]:
    """Holdings within the limit on pieces, and whether odd quantities were cut freely."""
    # Setting an odd part aside can cost a piece, so with very many it is not worth trying.
    if sum(supply % lot.unit > 0 for supply in lot.supplies) <= 4 * len(lot.needs):
        tidy = _Draft(lot, aims, reach)
        tidy.settle_odd_parts()
        tidy.serve(tidy.order, list(range(len(lot.prices))), lot.unit)
        if lot.spare_pieces(tidy.holdings) >= 0:
            return tidy.holdings, False
    # Here a want leaves at most two levels part-used, which always keeps to the limit.
    free = _Draft(lot, aims, reach)
    free.serve(
        [want for want in free.order if lot.needs[want] % lot.unit == 0],
        [level for level, supply in enumerate(lot.supplies) if supply % lot.unit == 0],
        lot.unit,
    )
    free.serve(free.order, list(range(len(lot.prices))), 1)
    return free.holdings, True


class _Draft:
    def __init__(self, lot: Lot, aims: list[float], reach: int) -> None:
        self.lot, self.aims, self.reach = lot, aims, reach
        self.left, self.needs = list(lot.supplies), list(lot.needs)
        self.holdings: Holdings = [{} for _ in lot.needs]
        self.excess = [0.0] * len(lot.needs)
        self.order = sorted(range(len(lot.needs)), key=lot.needs.__getitem__)

    def give(self, want: int, level: int, quantity: int) -> None:
        self.holdings[want][level] = self.holdings[want].get(level, 0) + quantity
        self.left[level] -= quantity
        self.needs[want] -= quantity
        self.excess[want] += quantity * (self.lot.prices[level] - self.aims[want])

    def serve(self, wants: list[int], levels: list[int], step: int) -> None:
        """Serve `wants` in turn from `levels`, in multiples of `step`, while those last."""
        shelf = Shelf(self.lot.prices, {level: self.left[level] // step for level in levels})
        carried = 0.0
        for want in wants:
            need = self.needs[want]
            count = min(need // step, shelf.total)
            if count:
                # Spread earlier roundings over all that is left, or the last want pays them all.
                aim = self.aims[want] - self.excess[want] / need - carried / (shelf.total * step)
                for level, steps in shelf.take(count, aim, self.reach).items():
                    self.give(want, level, steps * step)
            carried += self.excess[want]

    def settle_odd_parts(self) -> None:
        """Give odd parts of levels to odd parts of wants, until all that is left is round."""
        unit = self.lot.unit
        odd = [level for level, left in enumerate(self.left) if left % unit]
        for want in self.order:
            self._give_odd(want, self.needs[want] % unit, odd)
        while odd:
            # These add up to whole units. A want that is odd anyway is the best home for them.
            want = max(
                (want for want in self.order if self.needs[want]),
                key=lambda want: (self.lot.needs[want] % unit > 0, self.needs[want]),
            )
            self._give_odd(want, unit, odd)

    def _give_odd(self, want: int, quantity: int, odd: list[int]) -> None:
        unit, prices, aim = self.lot.unit, self.lot.prices, self.aims[want]
        while quantity:
            matching = [level for level in odd if self.left[level] % unit == quantity]
            choices = matching or odd or [level for level, left in enumerate(self.left) if left]
            level = min(choices, key=lambda level: abs(prices[level] - aim))
            part = min(quantity, self.left[level] % unit or unit)
            self.give(want, level, part)
            quantity -= part
            if not odd:
                odd.append(level)
            if self.left[level] % unit == 0:
                odd.remove(level)
