"""Which leg each of B3's answers settles, and what it frees."""

from decimal import Decimal

import pytest

from tests.business.bench import refusal
from tests.business.constructed import (
    GIVE_UP,
    TRADE,
    advice,
    again,
    business_error,
    detail,
    give_up,
    in_report_file,
    status,
    technical_error,
    trade,
)
from workstation.service import AllocationLeg, OffHour

ERRORS = {
    "admi.002 by reference": business_error,
    "admi.002 by Rltd": lambda message_id: business_error(answers=message_id),
    "admi.002 in a file": lambda message_id: in_report_file(business_error(message_id)),
    "tsmt.016 by reference": technical_error,
    "tsmt.016 by Rltd": lambda message_id: technical_error(answers=message_id),
    "tsmt.016 in a file": lambda message_id: in_report_file(technical_error(message_id)),
    "014 without details": lambda message_id: advice(answers=message_id, overall=3),
    "014 without leg ids": lambda message_id: status(TRADE, 2, answers=message_id, overall=3),
}


@pytest.fixture(autouse=True)
def captured(bench):
    bench.receive(trade())


def test_each_leg_is_settled_by_its_own_status(bench):
    send = bench.allocate({"1": 100, "2": 200, "3": 300, "4": 50})
    a, b, c, _ = (leg.id for leg in send.legs)
    bench.receive(advice(detail("B", 1, a), detail(TRADE, 2, b), detail("C", 7, c), overall=2))
    assert bench.outcomes(send) == ["confirmed", "refused", "pending", "waiting"]
    assert bench.holdings() == {(TRADE, "9000"): 900, ("B", "1"): 100}
    assert bench.position().free == 550


def test_a_leg_both_confirmed_and_refused_stays_reserved(bench):
    send = bench.allocate({"1": 100})
    bench.receive(status("B", 1, send.legs[0].id), status(TRADE, 2, send.legs[0].id))
    assert (bench.outcomes(send), bench.position().free) == (["conflict"], 900)
    assert bench.alarms() == {"conflict"}


def test_a_014_without_a_leg_id_settles_the_only_open_leg_once(bench):
    bench.allocate({"1": 100})
    answer = status("B", 1, previous=TRADE)
    bench.receive(answer)
    second = bench.allocate({"2": 200})
    bench.receive(again(answer))
    assert bench.outcomes(second) == ["waiting"]
    assert bench.holdings() == {(TRADE, "9000"): 900, ("B", "1"): 100}


def test_a_014_without_a_leg_id_is_tied_by_its_header(bench):
    first, second = bench.allocate({"1": 100}), bench.allocate({"2": 200})
    bench.receive(status("B", 1, answers=second.message_id))
    assert bench.outcomes(first) + bench.outcomes(second) == ["waiting", "confirmed"]


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_frees_only_its_own_attempt(bench, error):
    first, second = bench.allocate({"1": 100, "2": 200}), bench.allocate({"3": 400})
    bench.receive(ERRORS[error](first.message_id))
    assert bench.outcomes(first) + bench.outcomes(second) == ["refused", "refused", "waiting"]
    assert (bench.position().free, bench.alarms()) == (600, {"refused"})
    bench.allocate({"1": 100, "2": 200})
    bench.receive(ERRORS[error](first.message_id))
    assert bench.position().free == 300


@pytest.mark.parametrize(
    "answer",
    [
        lambda a, b: status(TRADE, 2),
        lambda a, b: status(TRADE, 2, "NOT OURS"),
        lambda a, b: advice(overall=3),
        lambda a, b: advice(answers=a, overall=1),
        lambda a, b: business_error("NOT OURS"),
        lambda a, b: business_error(a, answers=b),
        lambda a, b: technical_error(),
    ],
)
def test_an_answer_that_fits_no_single_attempt_frees_nothing_and_is_shown(bench, answer):
    first, second = bench.allocate({"1": 100}), bench.allocate({"2": 200})
    bench.receive(answer(first.message_id, second.message_id))
    assert (bench.position().free, bench.alarms()) == (700, {"stray"})


def test_an_error_without_ids_that_may_be_a_repeat_does_not_free_the_next_attempt(bench):
    bench.allocate({"1": 100})
    error = status(TRADE, 2)
    bench.receive(error)
    assert bench.position().free == 1000
    bench.allocate({"1": 100})
    bench.receive(again(error))
    assert bench.position().free == 900


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_on_our_answer_reopens_the_item(bench, error):
    bench.receive(give_up())
    send = bench.answer(GIVE_UP)
    assert bench.pending()[GIVE_UP].answered
    bench.receive(ERRORS[error](send.message_id).replace(TRADE.encode(), GIVE_UP.encode()))
    assert (bench.pending()[GIVE_UP].answered, bench.alarms()) == (False, {"answer_refused"})
    assert bench.answer(GIVE_UP).legs[0].id != send.legs[0].id


def test_b3_may_return_the_same_id_for_partial_legs(bench):
    send = bench.allocate({"1": 600, "2": 300})
    bench.receive(advice(*(detail(TRADE, 1, leg.id) for leg in send.legs)))
    assert bench.holdings() == {(TRADE, "9000"): 100, (TRADE, "1"): 600, (TRADE, "2"): 300}
    assert refusal(bench.queue, {"3": 50}) == ["several_accounts"]
    (removal,) = bench.desk.allocations.deallocate(TRADE, Decimal(200), account="1").sends
    bench.send()
    bench.receive(status(TRADE, 1, removal.legs[0].id))
    assert bench.holdings() == {(TRADE, "9000"): 300, (TRADE, "1"): 400, (TRADE, "2"): 300}


def test_a_partial_give_up_under_the_same_id_leaves_the_remainder_free(bench):
    send = bench.allocate({"7001": 400})
    bench.receive(status(TRADE, 3, send.legs[0].id), status(TRADE, 4, time="10:31"))
    assert (bench.holdings(), bench.position().free) == ({(TRADE, "9000"): 600}, 600)


@pytest.mark.parametrize("codes", [(4, 5), (5, 4)])
def test_give_ups_under_one_id_that_end_differently_are_a_conflict(bench, codes):
    for minute, code in zip((30, 32), codes, strict=True):
        send = bench.allocate({"7001": 400}, account="9000")
        bench.receive(status(TRADE, 3, send.legs[0].id, time=f"10:{minute}"))
        bench.receive(status(TRADE, code, time=f"10:{minute + 1}"))
    assert bench.position(TRADE, "7001").status == "conflict"
    assert bench.position(TRADE, "9000").free == 200


@pytest.mark.parametrize("code", [7, 11])
def test_a_pending_status_that_comes_late_reopens_no_leg(bench, code):
    send = bench.allocate({"1": 100})
    bench.receive(status("B", 1, send.legs[0].id), status("B", code, send.legs[0].id))
    assert (bench.outcomes(send), bench.position().free) == (["confirmed"], 900)


@pytest.mark.parametrize(("count", "sizes"), [(60, [60]), (61, [60, 1]), (121, [60, 60, 1])])
def test_a_message_holds_at_most_60_legs(bench, count, sizes):
    legs = [AllocationLeg(str(n), Decimal(1)) for n in range(1, count + 1)]
    sends = bench.desk.allocations.allocate(TRADE, legs).sends
    assert [len(bench.body(send).blocks("Allcn")) for send in sends] == sizes


def test_long_legs_are_split_at_32_kb_and_each_is_sent_once(bench):
    accounts = [str(10**34 + n) for n in range(60)]
    legs = [AllocationLeg(each, Decimal(1), "1-500", each, "21016") for each in accounts]
    sends = bench.desk.allocations.allocate(TRADE, legs, OffHour(reason="3", delay_party="1")).sends
    assert len(sends) > 1
    assert all(len(bench.bytes_of(send)) <= 32_000 for send in sends)
    bodies = [bench.body(send) for send in sends]
    assert [each for body in bodies for each in body.texts("Allcn/DstnAcct/Prtry/Id")] == accounts
    assert len({each for body in bodies for each in body.texts("Allcn/IndvAllcnId")}) == 60


@pytest.mark.parametrize(
    ("legs", "rules"),
    [
        ({}, ["no_legs"]),
        ({"1": 600, "2": 401}, ["beyond_free"]),
        ({"1": 0, "2": -5, "3": "NaN"}, ["quantity_not_positive"] * 3),
        ({"one": 1, "9000": 1}, ["bad_account", "same_account"]),
    ],
)
def test_every_fault_of_an_allocation_is_named_and_nothing_is_queued(bench, legs, rules):
    assert refusal(bench.queue, legs) == rules
    assert bench.desk.sends.recent() == []
