from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workstation.fair_price.assign import Fill, Want, assign, fill_in_order

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
prices = st.one_of(
    st.integers(-3, 8).map(Decimal),
    st.integers(-(10**17), 10**17).map(lambda n: Decimal(n).scaleb(-13)),
)


@st.composite
def lots(draw, step=1):
    sizes = st.one_of(st.integers(1, 9), st.integers(1, 9).map((100).__mul__), st.integers(1, 999))
    fills = draw(st.lists(st.builds(Fill, sizes.map(step.__mul__), prices), min_size=1, max_size=9))
    total = sum(fill.quantity for fill in fills) // step
    cuts = draw(st.sets(st.integers(1, total), min_size=1, max_size=5))
    cuts = sorted(cuts | {total} if draw(st.booleans()) else cuts)
    targets = st.none() | prices if draw(st.booleans()) else st.none()
    pairs = zip([0, *cuts], cuts, strict=False)
    return fills, [Want((end - start) * step, draw(targets)) for start, end in pairs]


def worst(fills, wants, pieces):
    average = sum(f.quantity * Fraction(f.price) for f in fills) / sum(f.quantity for f in fills)
    return max(
        abs(
            sum(p.quantity * Fraction(fills[p.fill].price) for p in pieces if p.want == index)
            / want.quantity
            - (average if want.target is None else Fraction(want.target))
        )
        for index, want in enumerate(wants)
    )


def checked(fills, wants, unit):
    pieces = assign(fills, wants, unit)
    drawn, got = Counter(), Counter()
    for piece in pieces:
        assert piece.quantity > 0
        drawn[piece.fill] += piece.quantity
        got[piece.want] += piece.quantity
    assert got == {index: want.quantity for index, want in enumerate(wants)}
    assert all(quantity <= fills[index].quantity for index, quantity in drawn.items())
    assert len({(piece.fill, piece.want) for piece in pieces}) == len(pieces)
    assert len(pieces) <= len(fills) + 2 * len(wants)
    assert worst(fills, wants, pieces) <= worst(fills, wants, fill_in_order(fills, wants))
    return pieces


@pytest.mark.parametrize("unit", [1, 5, 100])
@quick
@given(lot=lots())
def test_any_lot_adds_up_in_few_pieces_and_is_no_worse_than_in_order(lot, unit):
    fills, wants = lot
    pieces = checked(fills, wants, unit)
    if pieces != fill_in_order(fills, wants):
        for piece in pieces:
            if fills[piece.fill].quantity % unit == wants[piece.want].quantity % unit == 0:
                assert piece.quantity % unit == 0


@quick
@given(lots(step=100))
def test_round_lots_give_round_pieces(lot):
    assert all(piece.quantity % 100 == 0 for piece in checked(*lot, 100))


@settings(quick, max_examples=20)
@given(lots())
def test_the_same_lot_gives_the_same_pieces(lot):
    assert assign(*lot) == assign(*lot)
