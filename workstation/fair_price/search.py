"""Improving a draft by exchanges between two wants, within a counted amount of work."""

from heapq import heapify, heappop, heappush
from random import Random

from workstation.fair_price.book import Book, Exchange
from workstation.fair_price.lot import NEGLIGIBLE

# Work is counted in pairs of levels looked at, so the answer is the same on any machine.
_MOST_WORK = 600_000
_WORK_PER_LEVEL_AND_WANT = 6_000
_MOST_FRUITLESS_SHAKES = 300
_PARTNERS_ONCE_FOUND = 12


def improve(book: Book) -> Book:
    """A book that scores no worse. The one passed in is used up."""
    if len(book.holdings) < 2:
        return book
    size = len(book.lot.prices) + len(book.lot.needs)
    search = _Search(min(_MOST_WORK, _WORK_PER_LEVEL_AND_WANT * size))
    search.descend(book)
    score, fruitless = book.score(), 0
    while search.work > 0 and score[0][0] and fruitless < _MOST_FRUITLESS_SHAKES:
        trial = book.fork()
        search.work -= size + 4 * len(book.holdings)
        search.shake(trial)
        search.descend(trial)
        trial_score = trial.score()
        fruitless = 0 if trial_score < score else fruitless + 1
        if trial_score <= score:
            book, score = trial, trial_score
    return book


class _Search:
    def __init__(self, work: int) -> None:
        self.work = work
        self._random = Random(0)

    def _pick(self, count: int) -> int:
        # Only random() is promised to give the same sequence in every version of Python.
        return int(self._random.random() * count)

    def descend(self, book: Book) -> None:
        """Help the worst want that can be helped, until none can."""
        moved = True
        while moved and self.work > 0:
            moved = False
            queue = [(-book.deviation(want), want) for want in range(len(book.holdings))]
            heapify(queue)
            while queue and self.work > 0:
                deviation, want = heappop(queue)
                if -deviation == book.deviation(want) and (found := self._best(book, want)):
                    book.apply(found)
                    moved = True
                    for who in want, found.partner:
                        heappush(queue, (-book.deviation(who), who))

    def shake(self, book: Book) -> None:
        """A few arbitrary exchanges, to get where no single good one leads."""
        count = len(book.holdings)
        want = max(range(count), key=book.deviation) if self._pick(2) else self._pick(count)
        for _ in range(1 + self._pick(4)):
            partner = (want + 1 + self._pick(count - 1)) % count
            mine, theirs = book.holdings[want], book.holdings[partner]
            gives, gets = list(mine)[self._pick(len(mine))], list(theirs)[self._pick(len(theirs))]
            step = book.step(want, partner, gives, gets)
            most = min(mine[gives], theirs[gets]) // step
            if gives != gets and most:
                for steps in (1, 1 + self._pick(most), most)[self._pick(3) :]:
                    exchange = Exchange(want, partner, gives, gets, steps * step)
                    if book.added_pieces(exchange) <= book.spare:
                        book.apply(exchange)
                        break
            if self._pick(2):
                want = partner

    def _best(self, book: Book, want: int) -> Exchange | None:
        """The exchange that leaves the worse of `want` and its partner best off, if any helps."""
        prices, mine, count = book.lot.prices, book.holdings[want], len(book.holdings)
        # With this sign, the want has too much cost and hands some to the partner.
        sign = 1 if book.excess[want] > 0 else -1
        excess, weight = sign * book.excess[want], book.weights[want]
        deviation = excess * weight
        bar = deviation * (1 - 1e-6) - NEGLIGIBLE
        if bar <= 0:
            return None
        best, best_added = None, 0
        offers, first = book.offers(want), self._pick(count)
        for turn in range(count):
            if best and turn > _PARTNERS_ONCE_FOUND:
                break
            partner = (first + turn) % count
            their_excess, their_weight = sign * book.excess[partner], book.weights[partner]
            self.work -= 2
            # Only a transfer of cost between these two leaves both under the bar.
            least = max(excess - bar / weight, -bar / their_weight - their_excess)
            most = min(excess + bar / weight, bar / their_weight - their_excess)
            if partner == want or most <= least:
                continue
            ideal = (deviation - their_excess * their_weight) / (weight + their_weight)
            theirs, their_offers = book.holdings[partner], book.offers(partner)
            self.work -= len(offers) * len(their_offers)
            for gives in offers:
                for gets in their_offers:
                    gap = sign * (prices[gives] - prices[gets])
                    if gap < NEGLIGIBLE or gap > most:
                        continue
                    room = min(mine[gives], theirs[gets])
                    if gap * room < least:
                        continue
                    step = book.step(want, partner, gives, gets)
                    room -= room % step
                    below = int(ideal / gap) // step * step
                    self.work -= 3
                    for quantity in below, below + step, room:
                        transfer = gap * quantity
                        if not (0 < quantity <= room and least < transfer < most):
                            continue
                        self.work -= 3
                        worse = max(
                            abs(excess - transfer) * weight,
                            abs(their_excess + transfer) * their_weight,
                        )
                        if worse > bar:
                            continue
                        exchange = Exchange(want, partner, gives, gets, quantity)
                        added = book.added_pieces(exchange)
                        as_good = worse > bar - 2 * NEGLIGIBLE
                        if added <= book.spare and not (best and as_good and added >= best_added):
                            best, best_added = exchange, added
                            bar = min(bar, worse + NEGLIGIBLE)
        return best
