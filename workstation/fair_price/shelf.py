"""Taking a quantity at a chosen average price from the levels that are left."""

from bisect import bisect_left, bisect_right
from itertools import combinations

from workstation.fair_price.aims import Ladder
from workstation.fair_price.lot import NEGLIGIBLE


class Shelf:
    """Levels with something left, counted in steps of one size."""

    def __init__(self, prices: list[float], counts: dict[int, int]) -> None:
        self.levels = sorted(level for level, count in counts.items() if count)
        self.prices = [prices[level] for level in self.levels]
        self.counts = [counts[level] for level in self.levels]
        self.total = sum(self.counts)

    def take(self, count: int, aim: float, reach: int) -> dict[int, int]:
        """Remove `count` steps averaging near `aim`, using up all their levels but two.

        A run of neighbouring prices leaves both cheaper and dearer shares to later wants.
        Its two ends may move up to `reach` levels outward, to round better.
        """
        taken = self._run(count, aim)
        if reach:
            taken = self._with_better_ends(taken, count * aim, reach)
        by_level = {self.levels[place]: steps for place, steps in taken.items()}
        for place in sorted(taken, reverse=True):
            self.counts[place] -= taken[place]
            if not self.counts[place]:
                del self.levels[place], self.prices[place], self.counts[place]
        self.total -= count
        return by_level

    def _run(self, count: int, aim: float) -> dict[int, int]:
        # The run straddles the aim, so `count` steps to either side are all that matter.
        first = last = bisect_left(self.prices, aim)
        below = above = 0
        while first > 0 and below < count:
            first -= 1
            below += self.counts[first]
        while last < len(self.counts) and above < count:
            above += self.counts[last]
            last += 1
        ladder = Ladder(self.prices[first:last], self.counts[first:last])
        low, high = 0, below + above - count
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (
                (middle, high) if ladder.cost(middle, count) < count * aim else (low, middle)
            )
        position = min(low, high, key=lambda start: abs(ladder.cost(start, count) - count * aim))
        end, step = position + count, bisect_right(ladder.ends, position)
        taken = {}
        while position < end:
            stop = min(end, ladder.ends[step])
            taken[first + step] = stop - position
            position, step = stop, step + 1
        return taken

    def _with_better_ends(self, run: dict[int, int], cost: float, reach: int) -> dict[int, int]:
        prices, counts = self.prices, self.counts
        first, last = min(run), max(run)
        inner = {place: steps for place, steps in run.items() if first < place < last}
        ends = {first: run[first], last: run[last]}
        count = sum(ends.values())
        cost -= sum(prices[place] * steps for place, steps in inner.items())
        best = abs(cost - sum(prices[place] * steps for place, steps in ends.items()))
        near = range(max(0, first - reach), first + 1), range(last, len(prices))[: reach + 1]
        for cheap, dear in combinations(sorted({*near[0], *near[1]}), 2):
            gap = prices[dear] - prices[cheap]
            least, most = max(0, count - counts[cheap]), min(count, counts[dear])
            if gap < NEGLIGIBLE or least > most:
                continue
            short = cost - count * prices[cheap]
            steps = min(most, max(least, round(short / gap)))
            error = abs(short - steps * gap)
            if error < best - NEGLIGIBLE:
                best, ends = error, {cheap: count - steps, dear: steps}
        return inner | {place: steps for place, steps in ends.items() if steps}
