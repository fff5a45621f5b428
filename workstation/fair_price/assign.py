"""Which fills go to which account, so that each pays as near its target as it can."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import lcm
from operator import attrgetter

from workstation.fair_price.aims import reachable_aims
from workstation.fair_price.book import Book
from workstation.fair_price.draft import draft
from workstation.fair_price.lot import Holdings, Lot
from workstation.fair_price.search import improve

# How far a draft may stray from neighbouring prices. Straying rounds better, but can take
# shares that another want's target needs, so both are tried.
_REACHES = (0, 6)
_MOST_EXTRA_ROUNDS = 2
# One exchange adds at most two pieces, and a way out of a dead end takes a few exchanges.
_ENOUGH_SPARE = 4


@dataclass(frozen=True)
class Fill:
    quantity: int
    price: Decimal


@dataclass(frozen=True)
class Want:
    """An account's quantity. Without a target it aims at the lot's average price."""

    quantity: int
    target: Decimal | None = None


@dataclass(frozen=True)
class Piece:
    """Part of a fill for a want; both are indexes into what `assign` was given."""

    fill: int
    want: int
    quantity: int


def assign(fills: Sequence[Fill], wants: Sequence[Want], unit: int = 1) -> list[Piece]:
    """Pieces, ordered by fill and want, that give each want exactly its quantity.

    There are at most len(fills) + 2 * len(wants), and the worst deviation is never above that
    of `fill_in_order`. They are multiples of `unit` if all the quantities are. The same input
    gives the same pieces. Raises ValueError for impossible input.
    """
    _check(fills, wants, unit)
    if not any(want.quantity for want in wants):
        return []
    served = [index for index, want in enumerate(wants) if want.quantity]
    lot, levels = _as_lot(fills, [wants[index] for index in served], unit)
    aims, rest_yields = reachable_aims(lot)
    drafts = [Book(lot, *draft(lot, aims, reach), rest_yields) for reach in _REACHES]

    def cut(book: Book) -> list[Piece]:
        holdings = dict(zip(served, book.holdings, strict=False))
        return sorted(_cut(fills, levels, holdings, unit), key=attrgetter("fill", "want"))

    book = improve(min(drafts, key=Book.score))
    pieces, limit = cut(book), len(fills) + 2 * len(served)
    # The search counts pieces as if every shared level cut a fill. Where whole fills happened
    # to fit, it gets the pieces saved to spend.
    for _ in range(_MOST_EXTRA_ROUNDS):
        saved = limit - len(pieces) - book.spare
        if saved <= 0 or book.spare > _ENOUGH_SPARE:
            break
        trial = book.fork()
        trial.spare += saved
        trial = improve(trial)
        trial_pieces = cut(trial)
        if len(trial_pieces) > limit or trial.score()[0] >= book.score()[0]:
            break
        book, pieces = trial, trial_pieces

    in_order = fill_in_order(fills, wants)
    if worst_deviation(fills, wants, in_order) < worst_deviation(fills, wants, pieces):
        return in_order
    return pieces


def fill_in_order(fills: Sequence[Fill], wants: Sequence[Want]) -> list[Piece]:
    """The first fills go to the first want, and so on, whatever their prices."""
    _check(fills, wants, 1)
    pieces = []
    fill, left = -1, 0
    for index, want in enumerate(wants):
        need = want.quantity
        while need:
            if not left:
                fill += 1
                left = fills[fill].quantity
            quantity = min(need, left)
            pieces.append(Piece(fill, index, quantity))
            need, left = need - quantity, left - quantity
    return pieces


def worst_deviation(
    fills: Sequence[Fill], wants: Sequence[Want], pieces: Sequence[Piece]
) -> Fraction:
    """The greatest distance of a want's average price from its target, exactly."""
    prices, scale = _whole_prices(fills)
    average = _average(fills, prices) / scale
    costs = [0] * len(wants)
    for piece in pieces:
        costs[piece.want] += piece.quantity * prices[piece.fill]
    return max(
        (
            abs(Fraction(cost, want.quantity * scale) - _target(want, average))
            for want, cost in zip(wants, costs, strict=True)
            if want.quantity
        ),
        default=Fraction(),
    )


def _check(fills: Sequence[Fill], wants: Sequence[Want], unit: int) -> None:
    if unit < 1:
        raise ValueError(f"the unit must be positive, not {unit}")
    if any(fill.quantity < 1 or not fill.price.is_finite() for fill in fills):
        raise ValueError("every fill needs a positive quantity and a finite price")
    if any(want.quantity < 0 for want in wants):
        raise ValueError("a want cannot be negative")
    if any(want.target is not None and not want.target.is_finite() for want in wants):
        raise ValueError("a target must be finite")
    filled, wanted = sum(fill.quantity for fill in fills), sum(want.quantity for want in wants)
    if wanted > filled:
        raise ValueError(f"the wants add up to {wanted}, but the fills only to {filled}")


def _whole_prices(fills: Sequence[Fill]) -> tuple[list[int], int]:
    """The prices as integers, and what they were multiplied by."""
    ratios = [fill.price.as_integer_ratio() for fill in fills]
    scale = lcm(*{denominator for _, denominator in ratios})
    return [numerator * scale // denominator for numerator, denominator in ratios], scale


def _average(fills: Sequence[Fill], prices: list[int]) -> Fraction:
    cost = sum(fill.quantity * price for fill, price in zip(fills, prices, strict=True))
    return Fraction(cost, sum(fill.quantity for fill in fills) or 1)


def _target(want: Want, average: Fraction) -> Fraction:
    return average if want.target is None else Fraction(want.target)


def _as_lot(fills: Sequence[Fill], wants: list[Want], unit: int) -> tuple[Lot, list[list[int]]]:
    """The lot to search, and the fills that make up each of its levels."""
    prices, scale = _whole_prices(fills)
    groups = defaultdict(list)
    for index, fill in enumerate(fills):
        groups[prices[index], index if fill.quantity % unit else -1].append(index)
    levels = [groups[key] for key in sorted(groups)]
    supplies = [sum(fills[index].quantity for index in level) for level in levels]

    average, span = _average(fills, prices), max(prices) - min(prices) or 1
    centre, divisor = average.as_integer_ratio()
    needs = [want.quantity for want in wants]
    targets = [float((_target(want, average / scale) * scale - average) / span) for want in wants]
    if rest := sum(supplies) - sum(needs):
        needs.append(rest)
        targets.append(0.0)
    scaled = [(prices[level[0]] * divisor - centre) / (span * divisor) for level in levels]
    return Lot(scaled, supplies, needs, targets, len(wants), unit), levels


def _cut(
    fills: Sequence[Fill], levels: list[list[int]], holdings: dict[int, dict[int, int]], unit: int
) -> Iterator[Piece]:
    """Share out each level's fills, keeping them whole where they fit."""
    takers: Holdings = [{} for _ in levels]
    for want, held in holdings.items():
        for level, quantity in held.items():
            takers[level][want] = quantity
    for members, needs in zip(levels, takers, strict=True):
        stock = sorted((fills[index].quantity, index) for index in members)
        # Odd takers come last, so that the others find only round fills.
        for want, need in sorted(needs.items(), key=lambda item: (item[1] % unit > 0, item[1])):
            while need:
                # The largest fill that fits, or else the smallest, which is then cut.
                left, fill = stock.pop(max(0, bisect_right(stock, (need, len(fills))) - 1))
                quantity = min(need, left)
                yield Piece(fill, want, quantity)
                need -= quantity
                if left > quantity:
                    insort(stock, (left - quantity, fill))
