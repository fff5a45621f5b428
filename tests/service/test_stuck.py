from datetime import date, time, timedelta

import pytest

from tests.cli.running import invoke, picked, rows
from tests.service.support import (
    GARBAGE,
    GIVE_UP,
    REPORT,
    TRADE,
    approve,
    collect,
    deliver,
    legs,
    one_pass,
    sample,
    status,
    take,
)
from workstation.business.rows import FlagKind
from workstation.phrases import BRASILIA, Language, phrase
from workstation.service import Refused, alarms
from workstation.simulator.exchange import Exchange


def stuck(desk):
    found = {alarm.kind: (alarm, desk.stuck.cases(alarm)) for alarm in desk.stuck.everything()}
    for alarm, cases in found.values():
        said = [alarm.what, alarm.next_step, *(case.detail for case in cases)]
        assert cases
        assert all(each.text(language) for each in said for language in Language)
    return found


def go_to(clock, day, hour, minute):
    now = clock().astimezone(BRASILIA)
    later = now.replace(day=day, hour=hour, minute=minute, second=0) - now
    clock.skip(seconds=later.total_seconds())


@pytest.mark.parametrize("kind", FlagKind)
def test_every_flag_has_a_next_step(kind):
    assert phrase(f"stuck.next_{kind}").text()


def test_b3s_unasked_word_on_a_give_up_is_not_stuck_and_a_foreign_answer_is(morning):
    take(morning, status(GIVE_UP, 4))
    assert stuck(morning) == {}
    take(morning, status("T-1-1766408709999-1", 1))
    assert [case.allocation_id for case in stuck(morning)["stray"][1]] == ["T-1-1766408709999-1"]


def test_a_cancellation_of_an_unknown_id_shows_until_its_trade_comes(desk, clock):
    exchange = Exchange(clock)
    trade = exchange.cancel_trade(exchange.capture())
    capture, cancellation = exchange.take_outgoing()
    take(desk, cancellation)
    assert [case.allocation_id for case in stuck(desk)["unknown_cancelled"][1]] == [trade]
    take(desk, capture)
    assert stuck(desk) == {}


def test_errors_are_grouped_by_cause_and_seen_one_cause_at_a_time(morning, home, clock):
    exchange = Exchange(clock)
    for failure in ("business", "business", None):
        morning.allocations.allocate(TRADE, legs(100))
        one_pass(home, clock)
        if failure:
            exchange.fail_next(failure)
        exchange.receive(collect(home)[0])
        take(morning, *exchange.take_outgoing())
    forced, unknown = morning.stuck.notices()
    assert [(each.kind, each.count) for each in (forced, unknown)] == [
        ("error:SIM-FORCED", 2),
        ("error:SIM-ID", 1),
    ]
    assert len(stuck(morning)[forced.kind][1]) == 2
    morning.alarms.acknowledge(forced)
    assert morning.verify().fault is None
    assert morning.stuck.notices() == [unknown]


def test_a_repeat_is_a_notice_that_comes_back_with_the_next_copy(desk):
    for _ in range(3):
        take(desk, sample(1))
    alarm, (case,) = stuck(desk)["repeated"]
    assert (alarm.count, case.allocation_id, desk.alarms.current()) == (2, TRADE, [])
    desk.alarms.acknowledge(alarm)
    assert stuck(desk) == {}
    take(desk, sample(1))
    assert stuck(desk)["repeated"][0].count == 1


@pytest.mark.parametrize(
    ("day", "hour", "minute", "settings", "rings"),
    [
        (22, 16, 59, {}, True),
        (22, 17, 0, {}, False),
        (23, 10, 29, {}, False),
        (23, 10, 30, {}, True),
        (24, 12, 0, {}, False),
        (26, 12, 0, {}, False),
        (26, 12, 0, {"calendar.open": [date(2026, 12, 26)]}, True),
        (22, 18, 0, {"alarms.trading_until": time(19)}, True),
        (22, 16, 0, {"alarms.silent_minutes": 0}, False),
    ],
)
def test_a_silent_link_rings_only_while_b3_trades(
    desk, home, clock, day, hour, minute, settings, rings
):
    desk.configure(settings)
    deliver(home, sample(1))
    one_pass(home, clock)
    go_to(clock, day, hour, minute)
    take(desk, sample(2))  # An import says nothing of the link.
    assert ("silent_link" in stuck(desk)) == rings


def test_trading_hours_that_end_before_they_start_are_refused(desk):
    with pytest.raises(Refused, match="trading_until"):
        desk.configure({"alarms.trading_until": time(9)})


def test_traffic_counts_arrivals_errors_and_the_wait_for_an_answer(morning, home, clock):
    before = sum(slot.arrivals for slot in morning.stuck.traffic().slots)
    approve(morning)
    one_pass(home, clock)
    clock.skip(seconds=42)
    take(morning, status(GIVE_UP, 4))
    take(morning, GARBAGE)
    (slot,) = morning.stuck.traffic().slots
    assert (slot.arrivals - before, slot.errors, slot.answers) == (2, 1, 1)
    assert slot.slowest == timedelta(seconds=42)
    assert morning.stuck.traffic(date(2026, 12, 21)).slots == ()


def test_a_flood_is_counted_whole_and_seen_a_list_at_a_time(desk, monkeypatch):
    monkeypatch.setattr(alarms, "CASES_LISTED", 2)
    for _ in range(3):
        take(desk, GARBAGE)
    (alarm,) = desk.alarms.current()
    assert (alarm.count, len(alarm.seqs), len(desk.stuck.cases(alarm, -1))) == (3, 2, 3)
    desk.alarms.acknowledge(alarm)
    assert desk.alarms.current()[0].count == 1


def test_the_command_lists_and_exports_each_case_and_others_keep_quiet(desk, home, tmp_path):
    for _ in range(2):
        desk.inbox.import_file(REPORT)
    export = tmp_path / "stuck.csv"
    found = rows(invoke("--home", home, "--json", "stuck", "--export", export))
    assert picked(found, "kind", "level") == [("unconfirmed", "attention")] * 2 + [
        ("repeated", "notice")
    ]
    assert len(export.read_text(encoding="utf-8-sig").splitlines()) == 4
    assert (
        "Next: Nothing needs undoing"
        in invoke("--home", home, "stuck", "--kind", "repeated").stdout
    )
    assert invoke("--home", home, "pending").stderr == ""
