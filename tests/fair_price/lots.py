"""Seeded lots that look like a day's executions of one order."""

from decimal import Decimal
from random import Random

from workstation.fair_price.assign import Fill, Want

TICK = Decimal("0.01")


def make_lot(seed, fill_count, want_count, unit, drift=False, targets=False):
    random = Random(f"{seed} {fill_count} {want_count} {unit} {drift} {targets}")
    ticks = random.randint(1_500, 9_000)
    lean = random.choice((-0.25, 0.25)) if drift else 0
    median = 3 if unit > 1 else 25
    fills = []
    for _ in range(fill_count):
        ticks = max(1, ticks + round(random.gauss(lean, 1.2)))
        fills.append(Fill(max(1, round(median * random.lognormvariate(0, 1))) * unit, ticks * TICK))

    total = sum(fill.quantity for fill in fills) // unit
    weights = [random.lognormvariate(0, 1.3) for _ in range(want_count)]
    whole = sum(weights)
    counts = [1 + int((total - want_count) * weight / whole) for weight in weights]
    counts[counts.index(max(counts))] += total - sum(counts)

    average = sum(fill.quantity * fill.price for fill in fills) / (total * unit)
    span = max(fill.price for fill in fills) - min(fill.price for fill in fills)
    wants = []
    for row, count in enumerate(counts):
        offset = span * random.randint(-100, 100) / 1000
        target = round(average + offset, 4) if targets and row % 3 == 0 else None
        wants.append(Want(count * unit, target))
    return fills, wants
