from decimal import Decimal
from itertools import permutations

import pytest

from tests.business.constructed import (
    GIVE_UP,
    GIVEN_UP,
    TRADE,
    again,
    cancellation,
    cancellation_request,
    etf_trade,
    give_up,
    status,
    trade,
)


def split(bench, **quantities):
    """Allocates the trade to accounts 1, 2 and on, under the ids given."""
    bench.receive(trade())
    send = bench.allocate({str(n): each for n, each in enumerate(quantities.values(), 1)})
    bench.receive(*(status(i, 1, leg.id) for i, leg in zip(quantities, send.legs, strict=True)))


@pytest.mark.parametrize("remaining", [0, None])
def test_a_017_may_come_before_its_012(bench, remaining):
    bench.receive(cancellation(TRADE, 1000, remaining), trade())
    assert (bench.holdings(), bench.position().status) == ({}, "cancelled")


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_parts_add_up_in_any_order_and_each_counts_once(bench, order):
    said = trade(), cancellation(TRADE, 100, 900), cancellation(TRADE, 100, 800, "10:31")
    bench.receive(*(said[n] for n in order), *map(again, said))
    assert bench.holdings() == {(TRADE, "9000"): 800}


@pytest.mark.parametrize("quoted", [TRADE, "B"])
def test_a_whole_cancellation_takes_every_leg_whichever_id_it_quotes(bench, quoted):
    split(bench, B=600, C=300)
    bench.receive(cancellation(quoted, 1000, 0))
    assert bench.holdings() == {}


def test_a_part_comes_out_of_the_id_that_is_quoted(bench):
    split(bench, B=600)
    bench.receive(cancellation("B", 100, 900), cancellation(TRADE, 400, 500, "10:31"))
    assert (bench.holdings(), bench.position().status) == ({("B", "1"): 500}, "cancelled")


def test_a_part_that_could_be_in_any_account_is_settled_by_the_clerk_once(bench):
    split(bench, B=700, C=300)
    bench.receive(cancellation(TRADE, 300, 700))
    assert {each.status for each in bench.desk.allocations.find()} == {"unconfirmed"}
    bench.desk.allocations.adopt("C", "B3 took it from here", quantity=Decimal(0))
    bench.desk.allocations.adopt("B", "B3 confirms")
    assert (bench.holdings(), bench.position("B").free) == ({("B", "1"): 700}, 700)


def test_a_part_that_reaches_into_a_pending_leg_could_be_in_any_account(bench):
    split(bench, B=600)
    send = bench.allocate({"2": 300})
    bench.receive(status("C", 7, send.legs[0].id), cancellation(TRADE, 200, 800, "10:31"))
    assert {each.status for each in bench.desk.allocations.find()} == {"unconfirmed"}


def test_a_later_allocation_does_not_move_a_cancelled_part(bench):
    split(bench, B=1000)
    bench.receive(cancellation(TRADE, 400, 600))
    send = bench.allocate({"2": 300}, "B")
    bench.receive(status("C", 1, send.legs[0].id, time="10:35"))
    assert (bench.holdings(), bench.alarms()) == ({("B", "1"): 300, ("C", "2"): 300}, set())


def test_quantity_may_return_to_an_id_that_a_cancellation_emptied(bench):
    split(bench, B=600)
    bench.receive(cancellation(TRADE, 400, 600))
    (send,) = bench.desk.allocations.deallocate("B").sends
    bench.send()
    bench.receive(status(TRADE, 1, send.legs[0].id, time="10:35"))
    assert (bench.holdings(), bench.position().free) == ({(TRADE, "9000"): 600}, 600)


def test_a_part_reduces_a_pending_give_up(bench):
    bench.receive(give_up(), cancellation(GIVE_UP, 200, 300))
    assert bench.pending()[GIVE_UP].quantity == 300


def test_what_is_left_of_a_take_up_can_still_be_rejected(bench):
    bench.receive(give_up(), status(GIVE_UP, 4), cancellation(GIVE_UP, 200, 300))
    assert bench.answer(GIVE_UP, False).quantity == 300


@pytest.mark.parametrize("cancelled", [100, 600])
def test_a_part_cancelled_before_b3_asked_is_not_taken_off_again(bench, cancelled):
    bench.receive(cancellation_request("11:02"), cancellation(GIVEN_UP, cancelled, 400, "10:30"))
    assert bench.pending()[GIVEN_UP].quantity == 400
    bench.receive(status(GIVEN_UP, 9, time="11:05"))
    assert bench.holdings() == {(GIVEN_UP, "7001"): 400}


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_017_with_a_lot_code_cancels_its_whole_etf_operation_in_any_order(bench, order):
    bench.receive(etf_trade("OTHER LOT", 8), etf_trade("OTHER DAY", 7, "2026-12-21"))
    said = etf_trade("A", 7), etf_trade("B", 7), cancellation("A", 100, lot=7)
    bench.receive(*(said[n] for n in order))
    assert bench.holdings() == {("OTHER LOT", "1"): 100, ("OTHER DAY", "1"): 100}


def test_it_closes_a_give_up_of_that_operation_to_us(bench):
    block = b"<ETFTradInf><LotCd>7</LotCd></ETFTradInf></InfrmGvUpPdgApprvl>"
    bench.receive(give_up().replace(b"</InfrmGvUpPdgApprvl>", block))
    (send,) = bench.desk.approvals.approve([GIVE_UP]).sends
    bench.receive(cancellation("ANOTHER", 100, lot=7))
    assert (bench.pending(), bench.step(send)) == ({}, "held")


def test_a_017_that_leaves_some_of_its_trade_spares_the_operation(bench):
    bench.receive(etf_trade("A", 7), etf_trade("B", 7), cancellation("A", 30, 70, lot=7))
    assert bench.holdings() == {("A", "1"): 70, ("B", "1"): 100}
