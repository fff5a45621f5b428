import asyncio

import pytest

from tests.service.support import (
    GARBAGE,
    GIVE_UP,
    OTHER_GIVE_UP,
    REPORT,
    TRADE,
    approve,
    collect,
    deliver,
    legs,
    one_pass,
    remove_folder,
    sample,
    status,
    take,
)
from workstation.phrases import Language
from workstation.service import Place
from workstation.service.links import Links
from workstation.simulator.exchange import Exchange


def alarms(desk):
    found = {alarm.kind: alarm for alarm in desk.alarms.current()}
    assert all(alarm.what.text(language) for alarm in found.values() for language in Language)
    return found


def refuse(desk, clock):
    """The simulator refuses whatever is queued, with an admi.002."""
    one_pass(desk.home, clock)
    exchange = Exchange(clock)
    exchange.fail_next("business")
    exchange.receive(collect(desk.home)[0])
    take(desk, exchange.take_outgoing()[0])


def while_linked(thread, work):
    async def run():
        link = Links(thread)
        try:
            await link.run_once()
            return work()
        finally:
            await link.close()

    return asyncio.run(run())


def test_the_morning_raises_none_at_first(morning):
    assert alarms(morning) == {}


def test_a_deadline_rings_from_five_minutes_before_until_it_passes(morning, clock):
    clock.skip(minutes=22, seconds=59)
    assert alarms(morning) == {}
    clock.skip(seconds=1)
    assert alarms(morning)["deadline_near"].ids == (GIVE_UP,)
    clock.skip(minutes=5)
    assert alarms(morning)["deadline_near"].ids == (OTHER_GIVE_UP,)


def test_an_answer_rings_near_its_deadline_until_the_gateway_has_it(morning, home, clock):
    approve(morning)
    clock.skip(minutes=23)
    assert set(alarms(morning)) == {"queued_near_deadline", "not_sending"}
    one_pass(home, clock)
    assert alarms(morning)["queued_near_deadline"].ids == (GIVE_UP,)
    collect(home)
    assert alarms(morning) == {}


def test_queued_work_rings_when_no_link_runs_or_it_stands_still(morning, thread, clock):
    def queue_and_wait():
        message_id = approve(morning)
        assert alarms(morning) == {}
        clock.skip(seconds=60)
        return alarms(morning)["not_sending"].ids == (message_id,)

    assert while_linked(thread, queue_and_wait)


@pytest.mark.parametrize("fault", ["folder", "config"])
def test_queued_work_rings_while_the_link_cannot_send(morning, home, thread, fault):
    approve(morning)
    if fault == "folder":
        remove_folder(home, "outbound")
    else:
        (home / "config.toml").write_text("participant = ")
    assert set(while_linked(thread, lambda: alarms(morning))) == {"not_sending"}


def test_a_file_left_lying_rings_and_then_b3s_silence_does(morning, home, clock, thread):
    message_id = approve(morning)
    one_pass(home, clock)
    clock.skip(seconds=59)
    assert alarms(morning) == {}
    clock.skip(seconds=1)
    assert alarms(morning)["uncollected"].ids == (message_id,)
    assert set(while_linked(thread, lambda: alarms(morning))) == {"uncollected"}
    collect(home)
    assert alarms(morning) == {}
    clock.skip(minutes=4)
    assert set(alarms(morning)) == {"unanswered"}
    take(morning, status(GIVE_UP, 4, "13:25:00"))
    assert alarms(morning) == {}


def test_a_held_answer_rings_until_it_is_withdrawn(morning):
    message_id = morning.approvals.reject([GIVE_UP]).sends[0].message_id
    take(morning, status(GIVE_UP, 4))
    assert alarms(morning)["held"].place is Place.SENDS
    morning.sends.withdraw(message_id)
    assert alarms(morning) == {}


def test_an_error_on_our_answer_rings_until_we_answer_again(morning, clock):
    approve(morning)
    refuse(morning, clock)
    assert alarms(morning)["answer_refused"].ids == (GIVE_UP,)
    approve(morning)
    assert set(alarms(morning)) == {"not_sending"}


def test_a_refused_allocation_rings(morning, clock):
    morning.allocations.allocate(TRADE, legs(600))
    refuse(morning, clock)
    assert set(alarms(morning)) == {"refused"}


def test_a_decision_against_our_sent_answer_rings(morning, home, clock):
    morning.approvals.reject([GIVE_UP])
    one_pass(home, clock)
    take(morning, status(GIVE_UP, 4))
    assert set(alarms(morning)) == {"overtaken"}


def test_contradicting_statuses_ring(morning):
    for approved_then_rejected in (9, 10):
        take(morning, status("T-1-1766408700008-1", approved_then_rejected, "14:10:00"))
    assert "conflict" in alarms(morning)


def test_an_error_that_fits_no_request_is_shown(morning, clock):
    exchange = Exchange(clock)
    exchange.receive(b"no message")
    take(morning, exchange.take_outgoing()[0])
    assert not alarms(morning)["stray"].urgent


def test_an_item_without_a_ticker_says_so_until_one_is_typed(desk):
    take(desk, sample(4))
    assert alarms(desk)["cannot_answer"].ids == (OTHER_GIVE_UP,)
    desk.approvals.type_ticker(OTHER_GIVE_UP, "petr4")
    assert alarms(desk) == {}


def test_trades_known_only_from_a_report_are_counted_after_the_urgent(desk):
    desk.inbox.import_file(REPORT)
    take(desk, GARBAGE)
    assert [(a.kind, a.count) for a in alarms(desk).values()] == [
        ("unreadable", 1),
        ("unconfirmed", 2),
    ]


@pytest.mark.parametrize(
    ("kind", "data"),
    [
        ("unreadable", GARBAGE),
        ("incomplete", REPORT.read_bytes().replace(b"TtlNbOfMsg>2", b"TtlNbOfMsg>3")),
        ("unusable", sample(3, Unit="many")),
        ("misaddressed", sample(3).replace(b"3-120", b"3-999")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_arrival_rings_until_acknowledged(desk, home, clock, kind, data):
    deliver(home, data)
    one_pass(home, clock)
    assert alarms(desk)[kind].urgent
    desk.alarms.acknowledge(alarms(desk)[kind])
    desk.rebuild()
    assert kind not in alarms(desk)


def test_acknowledging_does_not_cover_what_came_since(desk):
    take(desk, GARBAGE)
    seen = alarms(desk)["unreadable"]
    take(desk, GARBAGE)
    desk.alarms.acknowledge(seen)
    assert alarms(desk)["unreadable"].count == 1
