"""The day at a glance, and the alarm before an allocation's window closes."""

from tests.business.constructed import at, give_up
from tests.business.lots import answer, capture, fill, send
from workstation.service import Due, Glance, Progress

LIMIT = {"limits": [{"window": "allocate", "minutes": 30}]}
ALARM = "allocation_deadline_near"


def test_an_empty_day_has_nothing_to_show(bench):
    assert bench.desk.day.glance() == Glance(None, Progress(), (), (), 0)


def test_progress_follows_the_quantity_and_deadlines_come_soonest_first(bench):
    bench.desk.configure(LIMIT)
    capture(bench)
    bench.receive(give_up())
    answer(bench, send(bench, {"101": 300, "9999": 50}), refused=["9999"])
    send(bench, {"102": 200})
    glance = bench.desk.day.glance()
    assert glance.progress == Progress(done=300, in_flight=200, unallocated=100)
    assert [(x.key.account, x.ticker, x.unallocated) for x in glance.unallocated] == [
        ("9000", "PETR4", 100)
    ]
    assert glance.due == (Due(at("10:35"), False, "PETR4"), Due(at("10:48"), True, "VALE3"))


def test_the_alarm_rings_before_each_trades_deadline_until_the_lot_is_sent(bench):
    bench.desk.configure(LIMIT)
    bench.receive(fill(1, 100, time="10:05"), fill(2, 100, time="10:15"))
    for time, rings in {"10:29": False, "10:30": True, "10:36": False, "10:41": True}.items():
        bench.now = at(time)
        assert (ALARM in bench.alarms()) == rings, time
    send(bench, {"101": 200}, overrule_clock=True)
    assert ALARM not in bench.alarms()
