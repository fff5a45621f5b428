"""Explaining and adopting, and rule 12."""

from decimal import Decimal
from itertools import permutations

import pytest

from tests.business.bench import refusal
from tests.cli.running import invoke, picked, rows
from tests.reconciliation.floor import ALLOCATIONS, CAPTURES, DAY
from workstation.cli.reconciling import BREAK_KEYS
from workstation.service import AllocationLeg
from workstation.service.past import as_of

ONLY = (ALLOCATIONS,)


def test_an_explained_break_stays_explained_until_its_values_change(floor):
    def reconcile(*more):
        return invoke("--home", floor.desk.home, "reconcile", "--date", DAY, "--json", *more)

    trade = floor.capture()
    nothing = reconcile()
    assert rows(nothing) == []
    assert "Nothing was covered" in nothing.stderr
    assert picked(rows(reconcile("--not-covered")), "reason", "ids") == [("no_file", [trade])]

    floor.b3.plant("quantity")
    floor.report(ONLY)
    before_explaining = floor.now
    floor.wait()
    (row,) = rows(reconcile(), status=1)
    assert tuple(row) == BREAK_KEYS
    assert picked([row], "id", "kind", "ours", "theirs") == [(trade, "quantity", "1000", "1100")]
    assert "breaks" in floor.alarms()
    assert refusal(floor.breaks.explain, floor.done.breaks, " ") == ["note_needed"]
    assert "no break T-9" in reconcile("--explain", "T-9", "--note", "x").stderr

    assert rows(reconcile("--explain", trade, "--note", "B3 will mend it")) == []
    assert "breaks" not in floor.alarms()
    assert floor.report(ONLY) == set()
    assert picked(rows(reconcile("--all")), "state", "note") == [("explained", "B3 will mend it")]
    (story,) = floor.desk.trace(trade).stories
    assert "break_explained" in [each.kind for each in story.moments]

    seen = floor.breaks.find(DAY, trade)
    floor.b3.plant("quantity", allocation_id=trade)
    assert floor.report(ONLY) == {(trade, "quantity")}
    assert floor.done.breaks[0].key == seen.key
    assert "breaks" in floor.alarms()
    assert refusal(floor.breaks.adopt, seen, "stale") == ["breaks.changed"]

    for path in (floor.desk.home / "reconciled").iterdir():
        path.write_bytes(b"damaged")
    assert floor.found() == {(trade, "quantity")}
    assert rows(reconcile("--adopt", trade, "--note", "checked")) == []
    assert floor.holdings() == {(trade, "9000"): 1200}
    with as_of(floor.desk.home, before_explaining) as past:
        assert [each.theirs for each in past.reconciliation.of_day(DAY).breaks] == ["1100"]


@pytest.mark.parametrize(
    ("account", "asked", "kind", "restamped"),
    [
        ("101", ["101", "9000"], "account", False),
        ("101", ["101", "9000"], "account", True),
        ("101", ["9000"], "quantity", False),
        ("101", ["9000"], "quantity", True),
        ("7001", ["7001", "9000"], "account", False),
    ],
)
def test_a_lost_014_is_one_break_and_is_not_doubled_when_it_comes(
    floor, account, asked, kind, restamped
):
    trade = floor.capture()
    (send,) = floor.desk.allocations.allocate(trade, [AllocationLeg(account, Decimal(300))]).sends
    (lost,) = floor.post()
    floor.wait(400)
    assert floor.report(accounts=asked) == {(trade, kind)}
    (found,) = floor.done.breaks
    assert (found.send, found.fixes[0]) == (send.message_id, "adopt")
    floor.split(trade, "102", 100)  # Later work stays on top of what is adopted.

    floor.breaks.adopt(found, "the 014 was lost")
    assert floor.found() == set()
    assert floor.holdings()[trade, "9000"] == 600
    if restamped:
        assert b":20:02" in lost
        lost = lost.replace(b":20:02", b":26:50")
    floor.receive(lost)
    assert sorted(floor.holdings().values()) == [100, 300, 600]
    assert floor.holdings().items() >= floor.b3s().items()
    assert floor.position(trade).free == 600
    assert floor.found() == set()
    floor.wait(60)
    assert floor.report() == set()


def test_an_unheard_take_up_and_an_unheard_rejection_are_adopted_once(floor):
    given, taken = floor.capture(account="7001"), floor.b3.give_up_to_us()
    floor.b3.decide(given, approve=False)
    floor.wait(45 * 60)  # Silence approves the take-up.
    lost = floor.post()
    floor.wait()
    assert floor.report() == {(given, "status"), (taken, "only_b3")}
    for each in floor.done.breaks:
        floor.breaks.adopt(each, "the link was down")
    assert (floor.found(), floor.holdings()) == (set(), floor.b3s())
    for data in lost:
        floor.receive(data)
        assert (floor.found(), floor.holdings()) == (set(), floor.b3s())
    assert floor.pending() == {}


@pytest.mark.parametrize("with_account", [True, False])
def test_an_adopted_trade_is_not_doubled_by_its_capture(floor, with_account):
    trade = floor.b3.capture(with_account=with_account)
    lost = floor.post()
    floor.wait()
    assert floor.report() == {(trade, "only_b3")}
    floor.breaks.adopt(floor.done.breaks[0], "the 012 was lost")
    floor.split(trade, "101", 300)
    floor.receive(*lost)
    assert (floor.found(), floor.holdings()) == (set(), floor.b3s())
    assert floor.position(trade).free == 700


def test_bvbg_013_confirms_an_unconfirmed_position_that_it_agrees_with_in_any_order(floor):
    for order in permutations(range(2)):
        agreeing, differing = (floor.b3.plant("missed_trade").allocation_id for _ in range(2))
        floor.b3.plant("quantity", allocation_id=differing)
        floor.wait()
        files = floor.files((CAPTURES, ALLOCATIONS))
        floor.receive(files[order[0]])
        if order[0] == 0:
            assert floor.position(agreeing).status == "unconfirmed"
        else:
            assert (agreeing, "only_b3") in floor.found()
            assert floor.breaks.find(DAY, agreeing).fixes[0] == "ask_captures"
        floor.receive(files[order[1]])
        assert floor.position(agreeing).status == "captured"
        assert floor.position(differing).status == "unconfirmed"
        assert agreeing not in dict(floor.found())
        floor.split(agreeing, "101", 100)
        assert floor.position(agreeing).status == "captured"


def test_a_report_lifts_no_doubt_that_b3_raised_after_it(floor):
    trade = floor.capture()
    before = floor.files(ONLY)
    floor.desk.allocations.allocate(trade, [AllocationLeg("9999", Decimal(100))])
    (refused,) = floor.post()
    floor.receive(refused)
    (leg,) = floor.desk.sends.recent(1)[0].legs
    foreign = refused.replace(leg.id.encode(), b"OTHER1").replace(b"<StsCd>2<", b"<StsCd>1<")
    floor.receive(foreign, *before)
    assert floor.position(trade).status == "unconfirmed"
    floor.wait()
    floor.report(ONLY)
    assert floor.position(trade).status == "captured"
