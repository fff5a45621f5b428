"""What B3's messages or its catalogue leave out, and the clerk or a setting supplies."""

from decimal import Decimal

import pytest

from tests.business.bench import refusal
from tests.business.constructed import (
    DIRECTION,
    GIVE_UP,
    NO_TICKER,
    OFF_HOUR,
    OUR_CUSTODIAN,
    TRADE,
    at,
    direction,
    give_up,
    lending_give_up,
    morning,
    status,
    trade,
)
from workstation.service import Query


def test_a_missing_ticker_is_announced_on_arrival_and_can_be_typed(bench):
    bench.receive(morning(4))
    assert bench.alarms() == {"cannot_answer"}
    assert refusal(bench.answer, NO_TICKER) == ["lacks_ticker"]
    assert refusal(bench.desk.approvals.type_ticker, NO_TICKER, "PE TR4") == ["bad_ticker"]
    bench.desk.approvals.type_ticker(NO_TICKER, " petr4 ")
    assert bench.body(bench.answer(NO_TICKER)).get("SctyId/TckrSymb") == "PETR4"


def test_b3s_ticker_replaces_a_typed_one_for_good(bench):
    bench.receive(morning(4))
    bench.desk.approvals.type_ticker(NO_TICKER, "PETR3")
    bench.receive(trade())
    assert bench.pending()[NO_TICKER].ticker == "PETR4"
    assert refusal(bench.desk.approvals.type_ticker, NO_TICKER, "PETR3") == ["ticker_known"]


def test_a_public_offers_account_is_typed_and_can_be_corrected_after_a_refusal(bench):
    bench.receive(trade(ClrMmb=None, ClrAcct=None))
    type_account = bench.desk.allocations.type_account
    assert refusal(bench.queue, {"1": 100}) == ["lacks_account"]
    type_account(TRADE, "55")
    first = bench.allocate({"1": 100})
    assert refusal(type_account, TRADE, "56") == ["account_known"]
    bench.receive(status(TRADE, 2, first.legs[0].id))
    type_account(TRADE, "56")
    second = bench.allocate({"1": 100})
    assert bench.body(second).get("Allcn/OrgnAcct/Prtry/Id") == "56"
    bench.receive(status("B", 1, second.legs[0].id))
    assert bench.holdings() == {(TRADE, "56"): 900, ("B", "1"): 100}


def test_an_account_that_b3_gave_cannot_be_typed_over(bench):
    bench.receive(trade())
    assert refusal(bench.desk.allocations.type_account, TRADE, "55") == ["account_known"]


@pytest.mark.parametrize(
    ("instrument", "quoted"), [("lending", ("1", "ITUB4T")), ("underlying", ("77", "ITUB4"))]
)
def test_a_lending_give_up_is_answered_only_as_the_settings_say(bench, instrument, quoted):
    bench.receive(lending_give_up())
    assert refusal(bench.answer, "LOAN") == ["lacks_lending_side", "lacks_lending_instrument"]
    bench.desk.configure({"lending.sides": {"1": "BUYI"}, "lending.instrument": instrument})
    body = bench.body(bench.answer("LOAN"))
    assert (body.get("FinInstrmId/OthrId/Id"), body.get("SctyId/TckrSymb")) == quoted
    assert body.get("TradLegDtls/Sd") == "BUYI"


def test_an_unlisted_status_keeps_a_leg_reserved_until_a_setting_explains_it(bench):
    bench.receive(trade())
    send = bench.allocate({"1": 600})
    bench.receive(status("B", 13, send.legs[0].id))
    assert (bench.outcomes(send), bench.position().free) == (["pending"], 400)
    bench.desk.configure({"codes.custodian_refused": 13})
    assert (bench.outcomes(send), bench.position().free) == (["refused"], 1000)


def test_an_unlisted_status_closes_a_direction_that_we_refused(bench):
    bench.receive(direction())
    send = bench.answer(DIRECTION, False)
    bench.receive(status(DIRECTION, 14, to=OUR_CUSTODIAN))
    assert (bench.pending(), bench.outcomes(send)) == ({}, ["confirmed"])


def test_an_unlisted_status_is_shown_on_a_direction_that_we_did_not_refuse(bench):
    bench.receive(direction(), status(DIRECTION, 14, to=OUR_CUSTODIAN))
    assert "14" in bench.pending()[DIRECTION].status.text()


def test_allocating_part_of_a_directed_trade_does_not_answer_the_direction(bench):
    bench.receive(trade(), direction(AllcnId=TRADE))
    send = bench.allocate({"1": 100})
    bench.receive(status("B", 1, send.legs[0].id, TRADE))
    assert list(bench.pending()) == [TRADE]


def test_the_most_specific_limit_holds(bench):
    limits = [
        {"window": "answer_give_up", "minutes": 10, "segment": 1, "market": 20},
        {"window": "answer_give_up", "minutes": 30, "segment": 1},
        {"window": "answer_off_hour_give_up", "until": "18:00:00"},
    ]
    bench.desk.configure({"limits": limits})
    bench.receive(give_up(), give_up(AllcnId="ODD", Mkt=20), give_up(AllcnId="FUT", Sgmt=5))
    bench.receive(morning(9))
    assert [(item.id, item.deadline) for item in bench.pending().values()] == [
        ("ODD", at("10:18")),
        (GIVE_UP, at("10:38")),
        ("FUT", at("10:48")),
        (OFF_HOUR, at("18:00")),
    ]


def test_an_item_past_its_deadline_may_still_be_answered(bench):
    bench.receive(give_up())
    bench.now = at("12:00")
    assert bench.step(bench.answer(GIVE_UP)) == "sent"


@pytest.mark.parametrize(
    ("setting", "account"), [("linked_account", "7001"), ("previous_account", "9000")]
)
def test_a_setting_says_where_a_rejected_give_up_sits(bench, setting, account):
    bench.desk.configure({"assumed.rejected_give_up": setting})
    bench.receive(trade())
    send = bench.allocate({"7001": 400})
    bench.receive(status("B", 3, send.legs[0].id), status("B", 5, time="10:31"))
    assert bench.holdings() == {(TRADE, "9000"): 600, ("B", account): 400}


def test_a_setting_says_where_a_removed_quantity_goes(bench):
    bench.desk.configure({"assumed.removal_account": "1"})
    bench.receive(trade())
    (send,) = bench.desk.allocations.deallocate(TRADE, Decimal("0.5")).sends
    bench.send()
    bench.receive(status("B", 1, send.legs[0].id))
    assert bench.holdings() == {(TRADE, "9000"): Decimal("999.5"), ("B", "1"): Decimal("0.5")}


@pytest.mark.parametrize(
    "notice",
    [give_up().replace(b"<Allcn>", b"<NewTag>1</NewTag><Allcn>"), give_up(Amt="dear")],
    ids=["new tag", "bad price"],
)
def test_a_message_that_fails_its_schema_is_flagged_and_acted_on(bench, notice):
    (result,) = bench.receive(notice)
    assert (result.invalid, bench.pending()[GIVE_UP].quantity) == (1, 500)


@pytest.mark.parametrize("change", [{"Unit": "many"}, {"Unit": 0}, {"AllcnId": None}, {"Sd": "X"}])
def test_a_message_that_lacks_what_its_action_needs_raises_an_alarm(bench, change):
    bench.receive(give_up(**change))
    (entry,) = bench.desk.inbox.search(Query(only_problems=True))
    assert entry.fault.text().startswith("Not acted on")
    assert (bench.pending(), bench.alarms()) == ({}, {"unusable"})
