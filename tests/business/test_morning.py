"""The constructed morning, against the table and the answers that come with it."""

import random
import re
from xml.etree.ElementTree import canonicalize

import pytest

from tests.business.bench import refusal
from tests.business.constructed import GIVE_UP, MORNING, REPORT, SAMPLES, TRADE, again, at
from workstation.service import OffHour

MESSAGES = [path.read_bytes() for path in MORNING]
ORDERS = {
    "as numbered": MESSAGES,
    "reversed": MESSAGES[::-1],
    "twice": MESSAGES * 2,
    "twice in other bytes": MESSAGES + [again(each) for each in MESSAGES],
    "report last": [*MESSAGES, REPORT],
    "report first": [REPORT, *MESSAGES],
    **{f"shuffle {n}": random.Random(n).sample([*MESSAGES * 2, REPORT], 21) for n in range(12)},
}


@pytest.mark.parametrize("order", ORDERS)
def test_the_morning_ends_the_same_in_any_order(bench, order):
    bench.receive(*ORDERS[order])
    assert {
        each.id[-4:]: (each.status, each.quantity, each.ticker, each.trade.side, each.account)
        for each in bench.desk.allocations.find()
    } == {
        "01-1": ("captured", 1000, "PETR4", "BUYI", "9000"),
        "05-1": ("taken_up", 900, "VALE3", "SELL", "4410"),
    }
    assert bench.position("T-1-1766408700002-1").status == "cancelled"
    assert [
        (item.id[-4:], item.kind, item.quantity, item.ticker, item.deadline, item.on_silence)
        for item in bench.pending().values()
    ] == [
        ("03-1", "give_up", 500, "VALE3", at("10:48"), "accept"),
        ("04-1", "give_up", 200, "PETR4", at("10:49"), "accept"),
        ("06-1", "custody_direction", 2000, "ITUB4T", None, "unknown"),
        ("07-1", "give_up", 100, "VALE3", None, "reject"),
        ("08-1", "give_up_cancellation", 400, "VALE3", None, "reject"),
    ]
    assert bench.alarms() == set()


def test_the_report_alone_gives_unconfirmed_positions(bench):
    bench.receive(REPORT)
    found = {(each.quantity, each.status, each.free) for each in bench.desk.allocations.find()}
    assert found == {(1000, "unconfirmed", 0), (300, "unconfirmed", 0)}
    assert refusal(bench.queue, {"115": 1}) == ["unconfirmed"]
    bench.desk.allocations.adopt(TRADE, "checked with B3")
    assert bench.position().free == 1000


def test_the_report_leaves_a_reservation_alone(bench):
    bench.receive(*MESSAGES)
    bench.allocate({"115": 600})
    bench.receive(REPORT)
    assert (bench.position().quantity, bench.position().free) == (1000, 400)


def without_ids_and_times(data):
    text = re.sub(r"<(BizMsgIdr|CreDt|IndvAllcnId)>[^<]+", r"<\1>", data.decode())
    return canonicalize(text, strip_text=True)


def sample_answer(name):
    return without_ids_and_times((SAMPLES / "answers" / name).read_bytes())


def test_our_acceptance_matches_the_sample(bench):
    bench.receive(*MESSAGES)
    sent = bench.bytes_of(bench.answer(GIVE_UP))
    assert without_ids_and_times(sent) == sample_answer("accept-give-up.xml")


def test_our_off_hour_allocation_matches_the_sample(bench):
    bench.receive(*MESSAGES)
    sent = bench.bytes_of(bench.allocate({"115": 600, "116": 300}, off_hour=OffHour(reason="3")))
    assert without_ids_and_times(sent) == sample_answer("allocate-off-hour.xml")
