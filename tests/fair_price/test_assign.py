from decimal import Decimal
from fractions import Fraction

import pytest

from tests.fair_price.exact import solve
from tests.fair_price.lots import make_lot
from workstation.fair_price.assign import Fill, Piece, Want, assign, fill_in_order, worst_deviation


def fills_of(text):
    return [Fill(int(q), Decimal(p)) for q, p in (word.split("@") for word in text.split())]


def averages(text, wants, unit=100):
    fills = fills_of(text)
    costs = [0] * len(wants)
    for piece in assign(fills, wants, unit):
        costs[piece.want] += piece.quantity * fills[piece.fill].price
    return [cost / want.quantity for cost, want in zip(costs, wants, strict=True)]


def test_two_accounts_share_a_cheap_and_a_dear_fill():
    assert assign(fills_of("300@10 300@12"), [Want(200), Want(400)], 100) == [
        Piece(0, 0, 100),
        Piece(0, 1, 200),
        Piece(1, 0, 100),
        Piece(1, 1, 200),
    ]


def test_fills_at_one_price_stay_whole_where_they_fit():
    assert len(assign(fills_of("300@5 100@5 200@5"), [Want(200), Want(400)], 100)) == 3


def test_targets_are_met():
    wants = [Want(400, Decimal("10.5")), Want(400, Decimal("11.5"))]
    assert averages("400@10 400@12", wants) == [10.5, 11.5]


def test_targets_that_do_not_add_up_miss_alike():
    assert averages("400@10 400@14", [Want(400, Decimal(10)), Want(400)]) == [11, 13]


def test_a_hopeless_small_account_does_not_excuse_the_others():
    small, *others = averages("500@10 400@19", [Want(100), Want(400), Want(400)])
    assert (small, others) == (10, [14.5, 14.5])


def test_an_unreachable_target_does_not_excuse_the_others():
    wants = [Want(100, Decimal(1)), Want(200), Want(400)]
    assert averages("100@9 300@10 300@12 100@13", wants) == [9, 11, 11]


def test_the_rest_stays_at_the_average():
    assert averages("400@10 400@12", [Want(600)]) == [11]


def test_the_rest_gives_way_to_a_target():
    assert averages("400@10 400@12", [Want(400, Decimal(10))]) == [10]


def test_one_odd_fill_and_one_odd_want_make_one_odd_piece():
    pieces = assign(fills_of("430@10 400@12 200@11"), [Want(400), Want(230), Want(400)], 100)
    assert [(piece.fill, piece.want) for piece in pieces if piece.quantity % 100] == [(0, 1)]


def test_wants_below_a_unit_still_get_a_fair_price():
    assert averages("100@10 100@12", [Want(50)] * 4) == [11] * 4


def test_prices_may_be_negative_zero_or_a_hair_apart():
    assert averages("200@-2 200@0", [Want(200)] * 2) == [-1, -1]
    close = "200@99999.0000000000001 200@99999.0000000000003"
    assert averages(close, [Want(200)] * 2) == [Decimal("99999.0000000000002")] * 2


def test_a_want_of_nothing_gets_no_piece():
    assert assign(fills_of("5@1"), [Want(0), Want(5)]) == [Piece(0, 1, 5)]
    assert assign([], []) == []


def test_filling_in_order_ignores_prices():
    fills, wants = fills_of("3@10 3@12"), [Want(2), Want(4)]
    pieces = fill_in_order(fills, wants)
    assert pieces == [Piece(0, 0, 2), Piece(0, 1, 1), Piece(1, 1, 3)]
    assert worst_deviation(fills, wants, pieces) == Fraction(1)


@pytest.mark.parametrize(
    ("fills", "want", "unit"),
    [
        ("5@1", Want(6), 1),
        ("5@1", Want(-1), 1),
        ("5@1", Want(5), 0),
        ("5@1 0@1", Want(5), 1),
        ("5@NaN", Want(5), 1),
        ("5@1", Want(5, Decimal("Infinity")), 1),
    ],
)
def test_impossible_lots_are_refused(fills, want, unit):
    with pytest.raises(ValueError):
        assign(fills_of(fills), [want], unit)


@pytest.mark.parametrize("targets", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_small_lots_are_as_fair_as_the_exact_solver_makes_them(seed, targets):
    fills, wants = make_lot(seed, 6, 3, 100, targets=targets)
    best, proved = solve(fills, wants, 100)
    assert proved
    ours = assign(fills, wants, 100)
    assert worst_deviation(fills, wants, ours) == worst_deviation(fills, wants, best)


def test_forty_equal_accounts_end_within_a_twentieth_of_a_tick_inside_the_limit():
    fills, _ = make_lot(1, 300, 40, 100, drift=True)
    wants = [Want(sum(fill.quantity for fill in fills) // 4000 * 100)] * 40
    pieces = assign(fills, wants, 100)
    assert len(pieces) <= 380
    assert worst_deviation(fills, wants, pieces) < Fraction("0.0005")
