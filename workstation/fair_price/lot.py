"""The lot as the search sees it.

Floats only steer the search. Quantities are integers throughout, and the promise about
filling in order is checked in exact arithmetic by `assign`.
"""

from dataclasses import dataclass

# For each want, the quantity that it holds of each level.
Holdings = list[dict[int, int]]

# Prices are scaled to span 1, so this is a billionth of the lot's range of prices.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Lot:
    """Levels in rising order of price, and wants that add up to them.

    A level is all the round fills at one price, or one odd fill. Whatever stays unallocated
    is one more want, after the `accounts` real ones. The lot's average price is zero.
    """

    prices: list[float]
    supplies: list[int]
    needs: list[int]
    targets: list[float]
    accounts: int
    unit: int

    @property
    def has_rest(self) -> bool:
        return len(self.needs) > self.accounts

    def spare_pieces(self, holdings: Holdings) -> int:
        """How many more holdings fit in the limit of fills + 2 * accounts pieces.

        A level of n fills that k accounts share is cut into at most n + k - 1 pieces.
        """
        return len(self.prices) + 2 * self.accounts - sum(map(len, holdings[: self.accounts]))
