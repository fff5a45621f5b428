from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workstation.fair_price.shares import split_by_percent


def split(total, percents, unit):
    return split_by_percent(total, [Decimal(text) for text in percents.split()], unit)


@pytest.mark.parametrize(
    ("total", "percents", "unit", "shares"),
    [
        pytest.param(1000, "50 30 20", 100, [500, 300, 200], id="exact"),
        pytest.param(1000, "33.33 33.33 33.34", 100, [300, 300, 400], id="largest remainder"),
        pytest.param(1000, "25 25 25 25", 100, [300, 300, 200, 200], id="ties go to earlier rows"),
        pytest.param(1050, "20 80", 100, [200, 850], id="odd part goes to the largest"),
        pytest.param(50, "40 60", 100, [0, 50], id="less than one unit"),
        pytest.param(1000, "25", 100, [300], id="the rest loses a tie"),
        pytest.param(1050, "20", 100, [200], id="the rest can take the odd part"),
        pytest.param(10, "1 99", 1, [0, 10], id="a share can be zero"),
        pytest.param(10, "", 1, [], id="no rows"),
    ],
)
def test_shares(total, percents, unit, shares):
    assert split(total, percents, unit) == shares


@pytest.mark.parametrize(
    "case", [(-1, "100", 1), (9, "100", 0), (9, "0", 1), (9, "NaN", 1), (9, "50 50.0001", 1)]
)
def test_impossible_splits_are_refused(case):
    with pytest.raises(ValueError):
        split(*case)


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**9), st.sets(st.integers(1, 9999)), st.sampled_from([1, 10, 100]))
def test_shares_add_up_and_stay_within_a_unit_of_their_percent(total, cuts, unit):
    ends = [*sorted(cuts), 10_000]
    percents = [Decimal(end - start) / 100 for start, end in zip([0, *ends], ends, strict=False)]
    shares = split_by_percent(total, percents, unit)
    assert sum(shares) == total
    assert all(share % unit == 0 or share == max(shares) for share in shares)
    for share, percent in zip(shares, percents, strict=True):
        assert abs(share // unit - total // unit * Fraction(percent) / 100) < 1
    assert split_by_percent(total, percents[:-1], unit) == shares[:-1]
