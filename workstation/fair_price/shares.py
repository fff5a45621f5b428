"""Percentages turned into quantities that add up exactly."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction


def split_by_percent(total: int, percents: Sequence[Decimal], unit: int) -> list[int]:
    """One share for each percent, in multiples of `unit`, by the largest-remainder rule.

    Percents below 100 in all leave one more share, last in line, which is not returned.
    What `total` has beyond a multiple of `unit` goes to the largest share. Ties go to the
    earlier row. A share may be zero. Raises ValueError for impossible input.
    """
    if total < 0 or unit < 1:
        raise ValueError(f"cannot split {total} in units of {unit}")
    if not all(percent.is_finite() and percent > 0 for percent in percents):
        raise ValueError("every percent must be positive")
    parts = [Fraction(percent) / 100 for percent in percents]
    rest = 1 - sum(parts, Fraction())
    if rest < 0:
        raise ValueError("the percents add up to more than 100")
    if rest:
        parts.append(rest)

    units, odd = divmod(total, unit)
    counts = [units * part // 1 for part in parts]
    rows = range(len(parts))
    by_remainder = sorted(rows, key=lambda row: counts[row] - units * parts[row])
    for row in by_remainder[: units - sum(counts)]:
        counts[row] += 1
    shares = [count * unit for count in counts]
    shares[max(rows, key=lambda row: (counts[row], parts[row]))] += odd
    return shares[: len(percents)]
