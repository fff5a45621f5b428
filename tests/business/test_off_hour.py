"""When an entry is late, and which legs then carry the codes."""

import json
from datetime import date, datetime

import pytest

from tests.business.bench import refusal
from tests.business.constructed import at
from tests.business.lots import answer, capture, fill, import_book, legs_of, plan, send, warned
from tests.service.support import query
from workstation.phrases import BRASILIA
from workstation.service import Destination, OffHour

REASON, BOTH = OffHour(reason="3"), OffHour(reason="3", delay_party="1")


def limit(bench, *limits, **more):
    bench.desk.configure({"limits": [{"window": "allocate"} | each for each in limits], **more})


def codes(queued):
    return {(leg.allocation_id, leg.to_account): leg.off_hour for leg in legs_of(queued)}


@pytest.mark.parametrize(
    ("limits", "deadline"),
    [
        ([{"minutes": 30}], "10:35"),
        ([{"until": "18:00:00"}], "18:00"),
        ([{"minutes": 30, "segment": 1}, {"minutes": 60}], "10:35"),
        ([{"minutes": 10, "market": 10}, {"minutes": 30, "segment": 1}], "10:15"),
        ([{"minutes": 60}, {"minutes": 30, "segment": 2}, {"minutes": 5, "market": 20}], "11:05"),
    ],
)
def test_the_most_specific_limit_closes_the_window_to_the_second(bench, limits, deadline):
    limit(bench, *limits)
    capture(bench)
    made = plan(bench, {"101": 600})
    bench.now = at(deadline) - (at("00:00:01") - at("00:00"))
    assert bench.desk.lot_sends.check(made) == ((), ())
    bench.now = at(deadline)
    assert refusal(bench.desk.lot_sends.send, made) == ["late"]


@pytest.mark.parametrize(
    ("traded", "calendar", "last_day"),
    [
        ("2026-12-18", {}, "2026-12-21"),
        ("2026-02-13", {}, "2026-02-18"),  # Carnival
        ("2026-12-23", {}, "2026-12-28"),
        ("2026-12-30", {}, "2027-01-04"),
        ("2026-12-21", {"calendar.closed": [date(2026, 12, 22)]}, "2026-12-23"),
        ("2026-12-23", {"calendar.open": [date(2026, 12, 24)]}, "2026-12-24"),
    ],
)
def test_a_limit_in_trading_days_skips_the_closed_ones(bench, traded, calendar, last_day):
    limit(bench, {"until": "15:00:00", "trading_days": 1}, **calendar)
    bench.receive(fill(1, 100, TradDt=f"{traded}T00:00:00"))
    expected = datetime.fromisoformat(f"{last_day}T15:00").replace(tzinfo=BRASILIA)
    assert bench.desk.lots.find()[0].deadline == expected


def test_codes_are_asked_once_and_go_only_on_the_late_trades(bench):
    limit(bench, {"minutes": 10})
    bench.receive(fill(1, 100, time="10:00"), fill(2, 100, time="10:05"), fill(3, 1, time="10:15"))
    assert refusal(send, bench, {"101": 201}) == ["late"]
    queued = send(bench, {"101": 201}, REASON)
    assert codes(queued) == {("T1", "101"): REASON, ("T2", "101"): REASON, ("T3", "101"): None}
    assert [bench.body(each).texts("Allcn/OffHrsInf/OffHrsRsn") for each in queued.sends] == [
        ["3"],
        ["3"],
        [],
    ]
    assert "rules.only_late_legs" in warned(queued)


@pytest.fixture
def linked(bench):
    """One trade, whose 20 minutes for giving up have just ended."""
    import_book(bench, "conta;repasse\n7001;3-308\n101;\n")
    capture(bench, [(200, "10.00")])
    bench.now = at("10:25")
    return bench


def test_013_a_late_give_up_names_the_party_too_and_leaves_plain_legs_alone(linked):
    split = {"101": 100, "7001": 100}
    assert refusal(send, linked, split) == ["late_give_up", "delay_party_needed"]
    assert refusal(send, linked, split, REASON) == ["delay_party_needed"]
    assert codes(send(linked, split, BOTH)) == {("T1", "101"): None, ("T1", "7001"): BOTH}


@pytest.mark.parametrize(("account", "kept"), [("7001", BOTH), ("101", None)])
def test_a_resend_keeps_a_give_ups_codes_only_for_a_give_up(linked, account, kept):
    queued = send(linked, {"7001": 100}, BOTH)
    answer(linked, queued, refused=["7001"])
    again = linked.desk.lot_sends.resend(queued.id, {Destination("7001"): Destination(account)})
    assert codes(again) == {("T1", account): kept}


def test_the_overruling_and_the_note_stay_in_the_journal_and_out_of_the_message(linked):
    queued = send(linked, {"7001": 100}, overrule_clock=True, note="B3 prorrogou a grade")
    assert codes(queued) == {("T1", "7001"): None}
    seq = queued.sends[0].seq
    ((data,),) = query(linked.desk.home, f"SELECT data FROM records WHERE seq = {seq}")
    record = json.loads(data)
    assert (record["note"], record["overruled_clock"]) == ("B3 prorrogou a grade", True)
    assert b"prorrogou" not in linked.bytes_of(queued.sends[0])


def test_codes_given_inside_the_window_go_with_a_warning(bench):
    limit(bench, {"minutes": 60})
    capture(bench, [(100, "10.00")])
    assert refusal(send, bench, {"101": 1}, OffHour(delay_party="1")) == ["reason_needed"]
    queued = send(bench, {"101": 1}, REASON)
    assert (codes(queued), warned(queued)) == ({("T1", "101"): REASON}, ["rules.not_late"])
