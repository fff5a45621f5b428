"""A lot's send as one piece of work, and its refused legs."""

from collections import Counter
from contextlib import closing, suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.business.bench import Bench, refusal
from tests.business.constructed import again, business_error, cancellation, status
from tests.business.lots import THREE, answer, capture, legs_of, plan, send, tally, verdict
from workstation.service import Destination, Refused

SPLIT = {"101": 400, "9999": 200}
CORRECTION = {Destination("9999"): Destination("102")}


def by_trade(legs):
    return sorted((leg.allocation_id, leg.quantity) for leg in legs)


def test_a_send_is_tallied_whole_and_by_account_with_b3s_reason(bench):
    capture(bench)
    queued = send(bench, SPLIT)
    assert tally(bench, queued) == (0, 600, 0, 0)
    answer(bench, queued, refused=["9999"])
    (sent,) = bench.desk.lot_sends.recent()
    assert (tally(bench, queued), sent.total.reasons) == ((400, 0, 200, 0), ("E7",))
    assert (sent.id, sent.ticker, sent.key.account) == (queued.id, "PETR4", "9000")
    found = {place.account: (t.confirmed, t.refused) for place, t in sent.accounts.items()}
    assert found == {"101": (400, 0), "9999": (0, 200)}


def test_refused_legs_go_again_alone_with_their_trades_and_only_once(bench):
    capture(bench)
    first, resend = send(bench, SPLIT), bench.desk.lot_sends.resend
    assert refusal(resend, first.id) == ["lots.nothing_refused"]
    answer(bench, first, refused=["9999"])
    confirmed = {Destination("101"): Destination("102")}
    assert refusal(resend, first.id, confirmed) == ["lots.nothing_refused"]
    assert refusal(resend, first.id, {Destination("9999"): Destination("x")}) == ["bad_account"]
    resend(first.id, CORRECTION, dry_run=True)
    assert tally(bench, first) == (400, 0, 200, 0)

    second = resend(first.id, CORRECTION)
    refused = [leg for leg in legs_of(first) if leg.to_account == "9999"]
    assert by_trade(legs_of(second)) == by_trade(refused)
    assert {leg.to_account for leg in legs_of(second)} == {"102"}
    bench.desk.rebuild()
    assert refusal(resend, first.id, CORRECTION) == ["lots.nothing_refused"]
    assert tally(bench, first) == (400, 200, 0, 0)

    bench.send()
    answer(bench, second, refused=["102"])
    third = resend(first.id)
    bench.send()
    answer(bench, third)
    assert tally(bench, first) == (600, 0, 0, 0)
    assert (len(bench.desk.lot_sends.recent()), bench.alarms()) == (1, set())


def test_a_cancelled_trade_does_not_hold_back_the_other_refused_legs(bench):
    capture(bench)
    queued = send(bench, {"9999": 600})
    answer(bench, queued, refused=["9999"])
    bench.receive(cancellation("T1", 100, 0))
    assert tally(bench, queued) == (0, 0, 500, 100)
    second = bench.desk.lot_sends.resend(queued.id, CORRECTION)
    assert by_trade(legs_of(second)) == [("T2", 200), ("T3", 300)]


def test_a_written_off_leg_that_b3_confirms_after_all_shows_beside_its_resend(bench):
    capture(bench, [(1000, "10.00")])
    first = send(bench, {"101": 100})
    bench.desk.sends.write_off(first.sends[0].message_id, "B3 has no trace")
    bench.desk.lot_sends.resend(first.id)
    bench.send()
    answer(bench, first)
    assert tally(bench, first) == (100, 100, 0, 0)


def test_a_queued_resend_is_held_when_b3_confirms_the_leg_that_it_replaces(bench):
    capture(bench, [(1000, "10.00")])
    first = send(bench, {"101": 100})
    bench.desk.sends.write_off(first.sends[0].message_id, "B3 has no trace")
    (second,) = bench.desk.lot_sends.resend(first.id).sends
    answer(bench, first)
    assert bench.step(second) == "held"
    assert refusal(bench.desk.sends.release, second.message_id) == ["still_overtaken"]


def test_a_rejected_give_up_is_not_taken_from_the_lot_again(bench):
    capture(bench, [(1000, "10.00")])
    queued = send(bench, {"7001": 100})
    bench.receive(status("G", 3, legs_of(queued)[0].id, "T1"), status("G", 5, time="10:31"))
    assert bench.holdings() == {("T1", "9000"): 900, ("G", "7001"): 100}
    assert refusal(bench.desk.lot_sends.resend, queued.id) == ["lots.nothing_refused"]


def test_a_withdrawn_message_can_go_again(bench):
    capture(bench)
    queued = bench.desk.lot_sends.send(plan(bench, {"101": 600}))
    bench.desk.sends.withdraw(queued.sends[1].message_id)
    assert by_trade(legs_of(bench.desk.lot_sends.resend(queued.id))) == [("T2", 200)]


class World:
    """B3's side, kept by hand: what it has decided, and the answers still on their way."""

    def __init__(self, bench, queued):
        self.bench, self.id, self.undecided = bench, queued.id, list(queued.sends)
        self.mail, self.delivered, self.moved, self.cancelled = [], [], Counter(), set()

    def decide(self, pick):
        if not self.undecided:
            return
        message = self.undecided.pop(pick % len(self.undecided))
        if pick % 5 == 4:
            self.mail.append(business_error(message.message_id))
            return
        for bit, leg in enumerate(message.legs):
            confirmed = leg.allocation_id not in self.cancelled and not pick >> bit & 1
            self.moved[leg.allocation_id, leg.to_account] += leg.quantity * confirmed
            self.mail.append(verdict(leg, confirmed))

    def deliver(self, pick):
        if self.mail:
            self.delivered.append(self.mail.pop(pick % len(self.mail)))
            self.bench.receive(self.delivered[-1])

    def repeat(self, pick):
        if self.delivered:
            self.mail.append(again(self.delivered[pick % len(self.delivered)]))

    def cancel(self, pick):
        self.cancelled.add(f"T{pick % 2 + 1}")
        self.mail.append(cancellation(f"T{pick % 2 + 1}", THREE[pick % 2][0], 0))

    def resend(self, _):
        with suppress(Refused):
            self.undecided += self.bench.desk.lot_sends.resend(self.id).sends
            self.bench.send()

    def settle(self):
        while self.undecided or self.mail:
            self.decide(0)
            self.deliver(0)


ACTIONS = ["decide"] * 3 + ["deliver"] * 4 + ["resend"] * 2 + ["repeat", "cancel"]


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.sampled_from(ACTIONS), st.integers(0, 29)), min_size=12, max_size=30))
def test_no_order_of_events_creates_loses_or_doubles_a_unit_of_a_lot(tmp_path_factory, steps):
    with closing(Bench(tmp_path_factory.mktemp("home"))) as bench:
        capture(bench)
        queued = send(bench, {"101": 240, "102": 180, "103": 120})
        planned = Counter()
        for leg in legs_of(queued):
            planned[leg.allocation_id, leg.to_account] += leg.quantity
        world = World(bench, queued)
        for action, pick in steps:
            getattr(world, action)(pick)
            assert sum(tally(bench, queued)) == 540
            assert sum(bench.holdings().values()) <= 600
            assert world.moved <= planned
        world.settle()
        world.resend(0)
        world.settle()

        expected, held = Counter(), Counter()
        for number, (quantity, _) in enumerate(THREE, 1):
            expected[f"T{number}", "9000"] = quantity
        for (trade, account), quantity in planned.items():
            expected.update({(trade, account): quantity, (trade, "9000"): -quantity})
        for each in bench.desk.allocations.find():
            held[each.origin_id, each.account] += each.quantity
        assert held == {k: q for k, q in expected.items() if q and k[0] not in world.cancelled}
        assert world.moved <= planned
        assert tally(bench, queued)[1:3] == (0, 0)


def test_an_unknown_send_is_named(bench):
    with pytest.raises(Refused, match="L404"):
        bench.desk.lot_sends.resend("L404")
