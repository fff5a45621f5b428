"""Fair-price assignment beside filling in order, pro rata and an exact solver.

Run with `python -m tests.benchmarks.fair_price`. It prints the tables of docs/fair-price.md.
"""

from collections import Counter, defaultdict
from decimal import Decimal
from itertools import islice, product
from random import Random
from statistics import median
from time import process_time
from typing import NamedTuple

from tests.fair_price.exact import solve
from tests.fair_price.lots import TICK, make_lot
from workstation.fair_price.assign import Fill, Piece, assign, fill_in_order, worst_deviation

SIZES = [(5, 2), (12, 4), (50, 10), (300, 40), (2000, 200)]
SMALL_SIZES = [(5, 2), (8, 3), (12, 4), (20, 6)]
SEEDS = range(5)


class Result(NamedTuple):
    ticks: float
    ratio: float
    pieces: int
    seconds: float


def pro_rata(fills, wants, unit):
    """Each want's units are spaced evenly through the lot, so it gets its part of every fill."""
    needs = [want.quantity // unit for want in wants]
    turns = sorted(((n + 0.5) / need, row) for row, need in enumerate(needs) for n in range(need))
    rows = (row for _, row in turns)
    return [
        Piece(index, row, count * unit)
        for index, fill in enumerate(fills)
        for row, count in Counter(islice(rows, fill.quantity // unit)).items()
    ]


METHODS = {
    "fair price": assign,
    "in order": lambda fills, wants, unit: fill_in_order(fills, wants),
    "pro rata": pro_rata,
}


def lots(sizes):
    for size, seed, unit, drift, targets in product(sizes, SEEDS, (100, 1), *[(False, True)] * 2):
        yield size, unit, targets, *make_lot(seed, *size, unit, drift, targets)


def in_ticks(fills, wants, pieces):
    return float(worst_deviation(fills, wants, pieces)) / float(TICK)


def measure(method, fills, wants, unit):
    start = process_time()
    pieces = method(fills, wants, unit)
    seconds = process_time() - start
    ticks = in_ticks(fills, wants, pieces)
    in_order = in_ticks(fills, wants, fill_in_order(fills, wants))
    return Result(ticks, ticks / in_order if in_order else 1, len(pieces), seconds)


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|")


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def compare():
    results = defaultdict(list)
    for size, unit, targets, fills, wants in lots(SIZES):
        groups = ["all", "{} x {}".format(*size), "with targets" if targets else "no targets"]
        for name, method in METHODS.items():
            result = measure(method, fills, wants, unit)
            for group in groups:
                results[group, name].append(result)
    header(
        *("Lots", "Method", "Median ticks", "Median ratio", "Max ratio", "Ratio ≤ 0.1"),
        *("Median pieces", "Max CPU s"),
    )
    sizes = ["{} x {}".format(*size) for size in SIZES]
    for group, name in product(["all", "no targets", "with targets", *sizes], METHODS):
        ticks, ratios, pieces, seconds = zip(*results[group, name], strict=True)
        row(
            *(group, name, f"{median(ticks):.3f}", f"{median(ratios):.3f}", f"{max(ratios):.2f}"),
            f"{sum(ratio <= 0.1 for ratio in ratios) / len(ratios):.0%}",
            *(f"{median(pieces):.0f}", f"{max(seconds):.2f}"),
        )


def gap_to_solver():
    results = defaultdict(list)
    for size, unit, _, fills, wants in lots(SMALL_SIZES):
        pieces, proved = solve(fills, wants, unit, most_nodes=2_000)
        best = in_ticks(fills, wants, pieces)
        ours = in_ticks(fills, wants, assign(fills, wants, unit))
        in_order = in_ticks(fills, wants, fill_in_order(fills, wants))
        results[size].append((proved, ours, best, best / in_order if in_order else 1))
    header(
        *("Size", "Lots", "Solver proved", "We equal or beat it", "Max gap, ticks"),
        *("Max ours / solver", "Solver's median ratio"),
    )
    for size, found in results.items():
        row(
            *("{} x {}".format(*size), len(found), sum(proved for proved, *_ in found)),
            sum(ours <= best + 1e-9 for _, ours, best, _ in found),
            f"{max(ours - best for _, ours, best, _ in found):.4f}",
            f"{max(ours / best for _, ours, best, _ in found if best):.2f}",
            f"{median(ratio for *_, ratio in found):.3f}",
        )


def growth():
    header("Size", "CPU s, prices on a tick", "CPU s, every price different")
    for count in 2_000, 6_000, 20_000:
        fills, wants = make_lot(0, count, 200, 1, drift=True)
        random = Random(count)
        distinct = [
            Fill(fill.quantity, fill.price + Decimal(random.randrange(10**11)).scaleb(-13))
            for fill in fills
        ]
        times = [measure(assign, lot, wants, 1).seconds for lot in (fills, distinct)]
        row(f"{count} x 200", *(f"{seconds:.2f}" for seconds in times))


if __name__ == "__main__":
    compare()
    gap_to_solver()
    growth()
