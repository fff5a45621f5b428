from datetime import timedelta

import pytest

from tests.simulator.desk import REASON, Desk, errors, leg, new_id, overall, statuses
from workstation.simulator.exchange import Holding


def test_a_leg_gets_a_new_id_and_the_remainder_keeps_the_old(desk):
    trade = desk.given("capture")
    [advice] = desk.allocate(trade, leg(600))
    assert (statuses(advice), overall(advice)) == (["1"], "1")
    assert advice.body.text("AllcnDtls/PrvsAllcnId") == trade
    assert advice.body.text("AllcnDtls/IndvAllcnId") == "L1"
    assert advice.header.related.id == desk.last_id
    assert desk.b3.holdings() == [Holding(trade, "9000", 400), Holding(new_id(advice), "115", 600)]


def test_legs_fail_one_by_one(desk):
    trade = desk.given("capture")
    [advice] = desk.allocate(trade, leg(600), leg(100, "9999"), leg(500), leg(1, origin="1"))
    assert (statuses(advice), overall(advice)) == (["1", "2", "2", "2"], "2")
    assert errors(advice) == ["SIM-TO", "SIM-QTY", "SIM-FROM"]
    assert desk.held() == [("115", 600), ("9000", 400)]


def test_an_unknown_allocation_fails_every_leg(desk):
    desk.given("capture")
    [advice] = desk.allocate("T-0", leg(1), leg(2))
    assert (errors(advice), overall(advice)) == (["SIM-ID"] * 2, "3")


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("TradLegDtls/TradDt/Dt", "2026-12-21"),
        ("TradLegDtls/TradId", "7"),
        ("TradLegDtls/Sd", "SELL"),
        ("FinInstrmId/OthrId/Id", "7"),
        ("SctyId/TckrSymb", "VALE3"),
    ],
)
def test_trade_details_must_match(desk, path, value):
    trade = desk.given("capture")
    desk.trade[path] = value
    assert errors(*desk.allocate(trade, leg(1))) == ["SIM-TRADE"]


def test_a_repeated_instruction_is_applied_again(desk):
    data = desk.instruction(desk.given("capture"), leg(400))
    assert statuses(*desk.send(data), *desk.send(data), *desk.send(data)) == ["1", "1", "2"]
    assert len(desk.b3.received) == 3
    assert desk.held() == [("115", 400), ("115", 400), ("9000", 200)]


def test_a_master_account_allocates_to_its_children_only(desk):
    trade = desk.given("capture", account="8000")
    [advice] = desk.allocate(trade, leg(1, "8001", "8000"), leg(1, "115", "8000"))
    assert statuses(advice) == ["1", "2"]


def test_a_late_allocation_needs_the_off_hour_block():
    desk = Desk(allocate_within=timedelta(hours=1))
    trade = desk.given("capture")
    desk.after(minutes=61)
    unknown_reason = REASON | {"OffHrsRsn": 9}
    [advice] = desk.allocate(
        trade, leg(1), leg(1, off_hour=unknown_reason), leg(1, off_hour=REASON)
    )
    assert (statuses(advice), errors(advice)) == (["2", "2", "7"], ["SIM-LATE", "SIM-REASON"])


@pytest.mark.parametrize(
    ("approve", "status", "held"),
    [(True, "1", [("115", 600), ("9000", 400)]), (False, "12", [("9000", 1000)])],
)
def test_the_clearing_house_decides_an_off_hour_allocation(desk, approve, status, held):
    trade = desk.given("capture")
    pending = new_id(*desk.allocate(trade, leg(600, off_hour=REASON)))
    assert desk.after(hours=5) == []
    assert desk.b3.holdings() == [Holding(trade, "9000", 1000)]
    assert errors(*desk.allocate(trade, leg(401))) == ["SIM-QTY"]
    assert desk.b3.waiting() == [pending]
    [final] = desk.decided(pending, approve)
    assert (new_id(final), statuses(final), desk.held()) == (pending, [status], held)
    assert final.body.text("AllcnDtls/IndvAllcnId") == "L1"


def test_other_parties_approve_by_themselves_but_never_for_us():
    desk = Desk(answer_after=timedelta(seconds=30))
    desk.given("give_up_to_us")
    desk.allocate(desk.given("capture"), leg(600, off_hour=REASON))
    assert desk.after(seconds=29) == []
    assert statuses(*desk.after(seconds=1)) == ["1"]


def test_a_removal_returns_to_the_account_it_came_from(desk):
    allocated = new_id(*desk.allocate(desk.given("capture", account="77"), leg(1000, origin="77")))
    assert errors(*desk.remove(allocated, 1001, "115")) == ["SIM-QTY"]
    assert errors(*desk.remove(allocated, 1, "116")) == ["SIM-FROM"]
    [advice] = desk.remove(allocated, 300, "115")
    assert desk.b3.holdings() == [
        Holding(allocated, "115", 700),
        Holding(new_id(advice), "77", 300),
    ]


@pytest.mark.parametrize(("approve", "status", "account"), [(1, "1", "9000"), (0, "15", "6001")])
def test_risk_decides_a_removal(desk, approve, status, account):
    [advice] = desk.remove(desk.given("capture", account="6001"), 1000, "6001")
    assert statuses(advice, *desk.decided(new_id(advice), approve)) == ["6", status]
    assert desk.held() == [(account, 1000)]


@pytest.mark.parametrize(("code", "status"), [("AFFI", "1"), ("NAFI", "13")])
def test_our_custodian_answers_another_firms_direction(desk, code, status):
    desk.given("direct_custody")
    assert (desk.notice.family, desk.notice.header.addressee) == ("bvmf.147", "1-120")
    assert (desk.after(days=1), desk.b3.waiting()) == ([], [])
    wrong = desk.answer_as_custodian(desk.notice, code, {"TradInf/SdLndrBrrwr": "2"})
    assert errors(*wrong) == ["SIM-TRADE"]
    [advice] = desk.answer_as_custodian(desk.notice, code)
    assert (advice.header.addressee, statuses(advice), desk.held()) == ("1-120", [status], [])
    assert errors(*desk.answer_as_custodian(desk.notice, code)) == ["SIM-NOWAIT"]


@pytest.mark.parametrize(
    ("code", "status", "account"), [("AFFI", "1", "115"), ("NAFI", "13", "9000")]
)
def test_a_direction_to_our_own_custodian_is_told_to_both_parties(desk, code, status, account):
    trade = desk.given("capture", lending=True)
    advice, direction = desk.allocate(trade, leg(1000, custodian="1-120"))
    final = desk.answer_as_custodian(direction, code)
    assert statuses(advice, *final) == ["11", status, status]
    assert [each.header.addressee for each in final] == ["1-120", "3-120"]
    assert desk.held() == [(account, 1000)]


def test_an_off_hour_lending_leg_waits_for_the_clearing_house_and_then_the_custodian(desk):
    trade = desk.given("capture", lending=True)
    pending = new_id(*desk.allocate(trade, leg(10, off_hour=REASON, custodian="1-555")))
    assert statuses(*desk.decided(pending, True), *desk.decided(pending, True)) == ["11", "1"]


def test_only_lending_waits_for_a_custodian(desk):
    assert statuses(*desk.allocate(desk.given("capture"), leg(1, custodian="1-120"))) == ["1"]
