"""Against the simulator's own books: no break where there is none, and each planted one."""

import os
from contextlib import suppress

import pytest

from tests.business.bench import refusal
from tests.reconciliation.random_day import RandomDay
from workstation.business.reconciliation import allocations
from workstation.service import Refused

SEEDS = int(os.environ.get("B3WS_TEST_DAYS", "2"))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_work_before_during_and_after_the_reports_is_no_break(floor, seed, monkeypatch):
    day = RandomDay(floor, seed)
    day.work(35)
    for report in 4, 1, 2:
        # Each file has its own time, overtakes our requests, and arrives with what follows.
        for accounts in ("101", "4410", "5001", "7001"), ("102", "5002", "6001", "9000"):
            floor.desk.reports.ask(report, accounts=accounts)
            day.to_b3[:0] = floor.leave()
            day.work(2)
    day.work(10)
    day.deliver()
    assert floor.found() == set(), floor.done.breaks
    assert sum(floor.done.agreed.values()) > 0
    with monkeypatch.context() as patched:  # The short cut changes nothing but the time.
        patched.setattr(allocations, "agreeing", lambda *_: None)
        assert floor.breaks.run(floor.done.day) == floor.done

    floor.wait()
    day.deliver()
    assert floor.report() == set(), floor.done.breaks
    assert {reason for reason, _ in floor.gaps()}.isdisjoint({"no_file", "later", "same_second"})
    left = {name for _, name in floor.gaps()}
    assert floor.done.agreed["BVBG.013"] >= len({name for name, _ in floor.b3s()} - left) > 0


@pytest.mark.parametrize("seed", range(200, 200 + max(SEEDS // 2, 1)))
def test_what_is_adopted_after_an_outage_is_not_doubled_when_the_messages_come(floor, seed):
    day = RandomDay(floor, seed)
    day.work(25)
    day.deliver()
    floor.wait()
    for act in [day.allocate, day.trade, day.offer, day.answer, day.decide, day.remove] * 2:
        with suppress(Refused):
            act()
    lost = floor.post()
    floor.wait(400)
    lost += floor.post()
    floor.wait()
    assert floor.report()
    for _ in range(30):  # One adoption may change the other breaks of its trade.
        if floor.found():
            floor.breaks.adopt(floor.done.breaks[0], "the link was down")
    assert floor.found() == set(), floor.done.breaks

    day.to_desk += lost
    day.deliver()
    assert floor.found() == set(), floor.done.breaks
    assert floor.report() == set(), floor.done.breaks
    assert "unconfirmed" not in floor.alarms()


def planted_on(floor):
    """Each kind in each file, on trades of their own. The give-ups are approved ones."""
    b3, wanted = floor.b3, []
    for kind in "only_ours", "only_b3", "quantity", "account", "custody", "status":
        leg = floor.split(floor.capture(), "101", 300, "1-500", "88")
        wanted.append((kind, "allocations", leg))
        if kind != "custody":
            sent, received = floor.capture(account="7001"), b3.give_up_to_us()
            b3.decide(sent)
            floor.talk()
            floor.desk.approvals.approve([received])
            floor.talk()
            wanted += [(kind, "sent", sent), (kind, "received", received)]
    planted = [b3.plant(k, among, allocation_id=name, account="103") for k, among, name in wanted]
    return [*planted, b3.plant("missed_trade", account="102")]


@pytest.mark.parametrize("seed", range(100, 100 + max(SEEDS // 3, 1)))
def test_exactly_the_planted_breaks_are_found_and_adopting_settles_them(floor, seed):
    day = RandomDay(floor, seed)
    day.work(25)
    day.deliver()
    planted = planted_on(floor)
    floor.wait()
    files = floor.files()
    for _ in range(4):
        day.trade()
    day.to_desk += files
    day.deliver()

    kinds = {"missed_trade": "only_b3"}
    assert floor.found() == {(p.allocation_id, kinds.get(p.kind, p.kind)) for p in planted}
    found = {each.id: each for each in floor.done.breaks}
    for each in planted:
        values = found[each.allocation_id].ours, found[each.allocation_id].theirs
        assert values == (each.ours, each.b3s), each

    left = {
        (each.allocation_id, each.kind)
        for each in planted
        if each.among != "allocations" and each.kind in ("only_ours", "quantity", "account")
    }
    for each in found.values():
        if (each.report, each.kind) == ("BVBG.015", "only_b3"):
            # An approved take-up that BVBG.013 lacks: adopting it would only make another break.
            assert refusal(floor.breaks.adopt, each, "B3 is right") == ["breaks.cannot_adopt"]
            left.add((each.id, each.kind))
        elif "adopt" in each.fixes:
            floor.breaks.adopt(each, "B3 is right")
    assert floor.breaks.last(floor.done.day).open == len(left)
    assert floor.found() == left
