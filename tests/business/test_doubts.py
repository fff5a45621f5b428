"""When B3's word cannot be read with certainty, quantity stays put and the clerk is told."""

from tests.business.constructed import (
    GIVE_UP,
    TRADE,
    at,
    cancellation,
    edited,
    give_up,
    status,
    trade,
)
from workstation.service import Outcome, PositionState, Step


def test_give_ups_that_share_an_id_are_settled_by_their_own_statuses(bench):
    bench.receive(trade())
    first, second = bench.allocate({"115": 600, "116": 300}).legs
    bench.receive(status(TRADE, 3, first.id), status(TRADE, 3, second.id))
    bench.receive(
        status(TRADE, 5, first.id, time="10:31"), status(TRADE, 4, second.id, time="10:32")
    )
    assert bench.holdings() == {(TRADE, "9000"): 100, (TRADE, "115"): 600}
    assert bench.position(TRADE, "115").status is PositionState.RETURNED


def test_an_outcome_that_could_be_either_give_ups_is_a_conflict(bench):
    bench.receive(trade())
    first, second = bench.allocate({"115": 600, "116": 300}).legs
    bench.receive(
        status(TRADE, 3, first.id), status(TRADE, 3, second.id), status(TRADE, 5, time="10:31")
    )
    states = {bench.position(TRADE, account).status for account in ("115", "116")}
    assert states == {PositionState.CONFLICT}


def test_a_replacement_is_held_when_b3_confirms_the_send_that_was_written_off(bench):
    bench.receive(trade())
    lost = bench.allocate({"115": 400})
    bench.desk.sends.write_off(lost.message_id, "B3 says it never came")
    replacement = bench.queue({"115": 400})
    bench.receive(status("N1", 1, lost.legs[0].id, TRADE))
    assert bench.step(replacement) is Step.HELD
    assert "written_off_but_applied" in bench.alarms()
    bench.desk.sends.withdraw(replacement.message_id)
    assert bench.step(bench.queue({"116": 600})) is Step.QUEUED


def test_a_remainder_that_we_cannot_explain_leaves_the_position_unconfirmed(bench):
    bench.receive(trade(), cancellation(TRADE, 100, remaining=600, time="10:31"))
    assert bench.position().status is PositionState.UNCONFIRMED
    bench.receive(cancellation(TRADE, 300, remaining=700, time="10:30"))
    assert (bench.position().status, bench.position().free) == (PositionState.CAPTURED, 600)


def test_a_status_with_no_leg_id_settles_the_removal_and_not_the_leg_before(bench):
    bench.receive(trade())
    leg = bench.allocate({"115": 600}).legs[0]
    bench.receive(status("N1", 1, leg.id, TRADE))
    (removal,) = bench.desk.allocations.deallocate("N1").sends
    bench.send()
    bench.receive(status("N1", 1, time="10:35"))
    assert bench.outcomes(removal) == [Outcome.CONFIRMED]
    assert bench.holdings() == {(TRADE, "9000"): 400, ("N1", "9000"): 600}


def test_another_systems_move_of_our_leg_is_not_taken_for_a_repeat(bench):
    bench.receive(trade())
    leg = bench.allocate({"115": 600}).legs[0]
    bench.receive(status("N1", 1, leg.id, TRADE), status("N1", 1, time="10:35"))
    assert bench.position("N1").status is PositionState.UNCONFIRMED


def test_an_error_written_before_we_asked_frees_nothing(bench):
    bench.receive(trade())
    bench.now = at("15:00")
    bench.allocate({"115": 600})
    bench.receive(status(TRADE, 2, time="10:30"))
    assert bench.position().reserved == 600
    assert "stray" in bench.alarms()


def test_a_repeated_notice_does_not_undo_a_cancellation(bench):
    bench.receive(
        give_up(), cancellation(GIVE_UP, 100, remaining=400, time="10:15"), give_up("10:18")
    )
    assert bench.pending()[GIVE_UP].quantity == 400
    bench.receive(status(GIVE_UP, 4))
    assert bench.holdings() == {(GIVE_UP, "4410"): 400}


def test_our_trade_cancelled_under_an_unknown_id_is_unconfirmed(bench):
    same_trade = {"TradId": "10", "BuySellInd": "BUYI"}
    cancelled = edited(cancellation("OTHER", 1000, remaining=0), **same_trade)
    bench.receive(trade(), cancelled.replace(b"200000051208", b"200000008402"))
    assert bench.position().status is PositionState.UNCONFIRMED
    assert "unknown_cancelled" in bench.alarms()


def test_a_cancellation_that_may_be_a_repeat_counts_once_and_is_doubted(bench):
    bench.receive(
        trade(), cancellation(TRADE, 500, time="10:30"), cancellation(TRADE, 500, time="10:40")
    )
    assert (bench.position().status, bench.position().quantity) == (PositionState.UNCONFIRMED, 500)
