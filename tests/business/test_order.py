"""Twice is once, and any order of arrival ends the same."""

from itertools import permutations

import pytest

from tests.business.bench import refusal
from tests.business.constructed import (
    GIVE_UP,
    GIVEN_UP,
    TRADE,
    again,
    at,
    cancellation_request,
    give_up,
    status,
    trade,
)
from workstation.service import OffHour, Query


def test_the_same_bytes_again_are_counted_and_not_applied(bench):
    bench.receive(trade(), trade(), trade())
    assert [entry.repeats for entry in bench.desk.inbox.search(Query())] == [2]
    assert bench.holdings() == {(TRADE, "9000"): 1000}


def test_neither_the_message_id_nor_the_trade_number_is_a_key(bench):
    bench.receive(trade(), trade(AllcnId="UNCOVERED", Unit=200))
    assert bench.holdings() == {(TRADE, "9000"): 1000, ("UNCOVERED", "9000"): 200}


@pytest.mark.parametrize(("code", "held"), [(4, {(GIVE_UP, "4410"): 500}), (5, {})])
def test_a_014_may_come_before_its_019(bench, code, held):
    bench.receive(status(GIVE_UP, code))
    assert (bench.holdings(), bench.alarms()) == ({}, {"stray"})
    bench.receive(give_up())
    assert (bench.holdings(), bench.pending(), bench.alarms()) == (held, {}, set())


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_status_that_recurs_is_ordered_by_b3s_time(bench, order):
    said = cancellation_request("11:02"), status(GIVEN_UP, 10, time="11:05")
    said += (cancellation_request("11:09"),)
    bench.receive(*(said[n] for n in order))
    assert bench.pending()[GIVEN_UP].since == at("11:09")


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_statuses_of_one_instant_are_ordered_by_what_can_follow_what(bench, order):
    said = give_up("10:08"), status(GIVE_UP, 4, time="10:08"), status(GIVE_UP, 8, time="10:08")
    bench.receive(*(said[n] for n in order))
    assert bench.position(GIVE_UP).status == "cancellation_pending"


@pytest.mark.parametrize("codes", [(9, 10), (10, 9)])
def test_a_true_tie_is_a_conflict_until_b3_says_more(bench, codes):
    bench.receive(cancellation_request(), *(status(GIVEN_UP, c, time="11:05") for c in codes))
    assert (bench.position(GIVEN_UP).status, bench.alarms()) == ("conflict", {"conflict"})
    assert refusal(bench.queue, {"115": 1}, GIVEN_UP) == ["unconfirmed"]
    bench.receive(status(GIVEN_UP, 9, time="11:06"))
    assert bench.position(GIVEN_UP).free == 400


def test_a_notice_sent_again_after_the_approval_reopens_nothing(bench):
    bench.receive(give_up(), status(GIVE_UP, 4, time="10:15"), give_up("10:16"))
    assert (bench.pending(), bench.holdings()) == ({}, {(GIVE_UP, "4410"): 500})


def test_a_rejected_give_up_may_be_offered_again_under_its_id(bench):
    bench.receive(give_up())
    bench.answer(GIVE_UP, False)
    bench.receive(status(GIVE_UP, 5, time="10:21"), give_up("10:22"))
    assert not bench.pending()[GIVE_UP].answered
    bench.receive(status(GIVE_UP, 4, time="10:48"))
    assert bench.holdings() == {(GIVE_UP, "4410"): 500}


@pytest.mark.parametrize(("code", "total"), [(4, 700), (5, 500)])
def test_a_second_give_up_under_one_id_leaves_the_first_with_us(bench, code, total):
    second = give_up("10:16", Unit=200, DtTm="2026-12-22T10:16:00")
    bench.receive(give_up(), status(GIVE_UP, 4, time="10:15"), second)
    assert bench.pending()[GIVE_UP].quantity == 200
    assert bench.holdings() == {(GIVE_UP, "4410"): 500}
    bench.receive(status(GIVE_UP, code, time="10:17"))
    assert bench.holdings() == {(GIVE_UP, "4410"): total}


@pytest.mark.parametrize("reverse", [False, True])
def test_an_approval_may_rename_the_give_up(bench, reverse):
    said = [give_up(), status("B", 4, previous=GIVE_UP)]
    bench.receive(*(said[::-1] if reverse else said), again(said[0]))
    assert (bench.holdings(), bench.pending()) == ({("B", "4410"): 500}, {})


def test_a_refused_request_for_cancellation_stays_refused_when_a_later_one_succeeds(bench):
    codes = OffHour(reason="2", delay_party="2")
    bench.receive(give_up(), status(GIVE_UP, 4, time="10:48"))
    bench.now = at("11:00")
    first = bench.answer(GIVE_UP, False, codes)
    bench.receive(status(GIVE_UP, 10, time="11:01"))
    second = bench.answer(GIVE_UP, False, codes)
    bench.receive(status(GIVE_UP, 9, time="11:05"))
    assert bench.outcomes(first) + bench.outcomes(second) == ["overtaken", "confirmed"]


def test_a_rejection_that_crossed_the_approval_by_silence_may_still_be_taken(bench):
    bench.receive(give_up())
    send = bench.answer(GIVE_UP, False)
    bench.receive(status(GIVE_UP, 4, time="10:48"))
    assert (bench.outcomes(send), bench.alarms()) == (["overtaken"], {"overtaken"})
    bench.receive(status(GIVE_UP, 5, send.legs[0].id, time="10:48:01"))
    assert (bench.outcomes(send), bench.alarms(), bench.holdings()) == (["confirmed"], set(), {})
