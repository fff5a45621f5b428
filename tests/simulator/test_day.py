from collections import Counter
from datetime import timedelta

import pytest

from tests.simulator.desk import START, Desk
from workstation.simulator.clock import TrainingClock
from workstation.simulator.day import LOT_TICKER, TrainingDay
from workstation.wire.message import SUPPLEMENT


def play(seed, minutes, step=1):
    desk = Desk()
    day = TrainingDay(desk.b3, desk.clock, seed=seed)
    day.tick()
    messages = desk.read()
    for _ in range(0, minutes, step):
        messages += desk.after(minutes=step)
        day.tick()
    return messages + desk.read()


def test_the_opening_has_work_of_every_kind():
    messages = play(1, minutes=0)
    assert Counter(each.family[5:] for each in messages) == {
        "012": 12,
        "014": 1,
        "017": 1,
        "019": 8,
        "146": 1,
        "147": 1,
    }
    traded = {each.body.get("TradLegDtls/FinInstrmId/OthrId/Id") for each in messages}
    nameless = [m for m in messages if m.family == "bvmf.019" and "SctyId" not in m.body.fields]
    assert [m.body.get("FinInstrmId/OthrId/Id") in traded for m in nameless] == [True, False]


def test_a_cancellation_is_soon_asked_for():
    assert play(1, minutes=1)[-1].body.text("AllcnStsAdvc/PrtrySts/StsCd") == "8"


def test_one_order_comes_in_many_fills_older_than_every_other_trade():
    def captures(minutes):
        lot, others = [], []
        for body in (each.body for each in play(1, minutes) if each.family == "bvmf.012"):
            ticker = body.text(f"{SUPPLEMENT}/FinInstrmId/TckrSymb")
            (lot if ticker == LOT_TICKER else others).append(body)
        return lot, others

    def values(bodies, path):
        return {body.text(path) for body in bodies}

    assert captures(1)[0] == []
    lot, others = captures(2)
    assert len(lot) == len(captures(30)[0]) == 60
    assert values(lot, "TradLegDtls/BuySellInd") == {"BUYI"}
    assert len(values(lot, "TradLegDtls/DealPric/Val/Amt")) > 10
    time = f"{SUPPLEMENT}/TradLegDtlsXtnsn/TxDtTm"
    assert max(values(lot, time)) < min(values(others, time))


def test_the_trickle_follows_the_seed():
    def trades(*terms):
        return [each.body for each in play(*terms) if each.family == "bvmf.012"]

    assert len(trades(1, 60)) > 78
    assert trades(1, 60) == trades(1, 60, 20) != trades(2, 60)


def test_every_message_is_from_b3_under_its_own_training_id():
    headers = [each.header for each in play(1, 60)]
    assert {(each.sender, each.id[:3]) for each in headers} == {("BVMF", "SIM")}
    assert len({each.id for each in headers}) == len(headers)


def test_the_clock_speeds_up_freezes_and_only_goes_forward(monkeypatch):
    real = [0]
    monkeypatch.setattr("time.monotonic", lambda: real[0])
    clock = TrainingClock(START, speed=60)
    real[0] = 2
    clock.speed = 0
    real[0] = 9
    clock.advance(timedelta(minutes=1))
    assert clock() == START + timedelta(minutes=3)
    with pytest.raises(ValueError, match="cannot go back"):
        clock.advance(timedelta(seconds=-1))
