"""A send's steps, and what a clerk can do with one that is stuck."""

import pytest

from tests.business.bench import refusal
from tests.business.constructed import (
    GIVE_UP,
    TRADE,
    at,
    business_error,
    cancellation,
    give_up,
    status,
    trade,
)
from workstation.transport.protocol import Fate


@pytest.fixture(autouse=True)
def arrived(bench):
    bench.receive(trade(), give_up())


def test_only_b3s_word_settles_an_answered_item(bench):
    (send,) = bench.desk.approvals.approve([GIVE_UP]).sends
    assert bench.pending()[GIVE_UP].answer_step == "queued"
    bench.send()
    bench.now = at("18:00")
    assert bench.pending()[GIVE_UP].answer_step == "sent"
    assert bench.position(GIVE_UP).status == "offered"
    bench.receive(status(GIVE_UP, 4))
    assert (bench.step(send), bench.pending()) == ("answered", {})


def test_a_send_whose_outcome_is_unknown_stays_reserved_and_is_not_sent_again(bench):
    send = bench.queue({"1": 600})
    bench.send(Fate.UNKNOWN)
    assert (bench.step(send), bench.position().free) == ("outcome_unknown", 400)
    assert not bench.desk.dispatch.start(send.message_id, "bench")
    assert refusal(bench.desk.sends.withdraw, send.message_id) == ["wrong_step"]
    assert bench.alarms() == {"outcome_unknown"}


@pytest.mark.parametrize("code", [4, 5])
def test_an_answer_that_b3_has_overtaken_is_held(bench, code):
    (send,) = bench.desk.approvals.reject([GIVE_UP]).sends
    bench.receive(status(GIVE_UP, code))
    assert (bench.step(send), bench.alarms()) == ("held", {"held"})
    assert not bench.desk.dispatch.start(send.message_id, "bench")
    assert refusal(bench.desk.sends.release, send.message_id) == ["still_overtaken"]


def test_a_held_answer_does_not_answer_the_next_give_up_under_its_id(bench):
    (send,) = bench.desk.approvals.approve([GIVE_UP]).sends
    bench.receive(status(GIVE_UP, 5, time="10:21"), give_up("10:22"))
    assert (bench.step(send), bench.pending()[GIVE_UP].answered) == ("held", False)
    assert refusal(bench.desk.sends.release, send.message_id) == ["still_overtaken"]


def test_held_allocations_are_released_once_they_fit_again(bench):
    first, second = bench.queue({"1": 600}), bench.queue({"2": 400})
    bench.receive(cancellation(TRADE, 300, 700))
    assert (bench.step(first), bench.step(second)) == ("held", "held")
    bench.desk.sends.withdraw(second.message_id)
    bench.desk.sends.release(first.message_id)
    assert (bench.step(first), bench.position().free) == ("queued", 100)


def test_withdrawing_frees_the_quantity_and_reopens_the_item(bench):
    for send in bench.queue({"1": 600}), *bench.desk.approvals.approve([GIVE_UP]).sends:
        bench.desk.sends.withdraw(send.message_id)
    assert (bench.position().free, bench.pending()[GIVE_UP].answered) == (1000, False)


def test_an_error_cannot_answer_what_never_left(bench):
    send = bench.queue({"1": 600})
    bench.receive(business_error(send.message_id))
    assert (bench.step(send), bench.position().free) == ("queued", 400)


def test_a_write_off_needs_a_note_and_frees_the_quantity_until_b3_answers(bench):
    send = bench.allocate({"1": 600})
    assert refusal(bench.desk.sends.write_off, send.message_id, " ") == ["note_needed"]
    bench.desk.sends.write_off(send.message_id, "B3 never got it")
    assert bench.position().free == 1000
    bench.receive(status("B", 1, send.legs[0].id))
    assert bench.holdings() == {(TRADE, "9000"): 400, ("B", "1"): 600}


def test_an_answered_send_cannot_be_written_off(bench):
    send = bench.allocate({"1": 600})
    bench.receive(status("B", 7, send.legs[0].id))
    assert refusal(bench.desk.sends.write_off, send.message_id, "slow") == ["wrong_step"]


def test_a_write_off_frees_the_legs_that_b3_left_unanswered(bench):
    send = bench.allocate({"1": 600, "2": 300})
    bench.receive(status("B", 1, send.legs[0].id))
    bench.desk.sends.write_off(send.message_id, "B3 took only the first")
    assert (bench.outcomes(send), bench.position().free) == (["confirmed", "dropped"], 400)


def test_more_confirmed_than_was_traded_leaves_the_trade_unconfirmed(bench):
    first = bench.allocate({"1": 600})
    bench.desk.sends.write_off(first.message_id, "B3 never got it")
    second = bench.allocate({"2": 600})
    bench.receive(status("B", 1, first.legs[0].id), status("C", 1, second.legs[0].id))
    assert {each.status for each in bench.desk.allocations.find()} == {"unconfirmed"}
