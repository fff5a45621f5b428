"""Grouping trades into lots, and splitting one."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tests.business.bench import refusal
from tests.business.constructed import cancellation, status
from tests.business.lots import answer, capture, fill, import_book, plan, send, shares, warned
from workstation.service import Share


def test_trades_group_by_date_security_side_and_account(bench):
    capture(bench)
    bench.receive(
        fill(4, 1, BuySellInd="SELL"),
        fill(5, 2, account="9001"),
        fill(6, 3, TradDt="2026-12-21T00:00:00"),
        fill(7, 4).replace(b"200000008402", b"200000008403"),
    )
    today, lots = date(2026, 12, 22), bench.desk.lots
    assert {lot.key: (lot.trades, lot.free, lot.average_price) for lot in lots.find()} == {
        (today, "200000008402", "BUYI", "9000"): (3, 600, Decimal("10.40")),
        (today, "200000008402", "SELL", "9000"): (1, 1, 10),
        (today, "200000008402", "BUYI", "9001"): (1, 2, 10),
        (date(2026, 12, 21), "200000008402", "BUYI", "9000"): (1, 3, 10),
        (today, "200000008403", "BUYI", "9000"): (1, 4, 10),
    }
    assert refusal(lots.choose, "PETR4") == ["lots.several_fit"]
    assert refusal(lots.choose, "VALE3") == ["lots.none_fits"]
    assert lots.choose("petr4", "SELL").free == 1
    assert lots.choose("200000008402", "BUYI", "09000", today).free == 600


@pytest.mark.parametrize(
    ("amounts", "round_lot", "quantities", "remainder", "warnings"),
    [
        ([400, 200], 1, [400, 200], 0, []),
        ([150], 100, [150], 450, ["lots.odd_quantity"]),
        (["50%", "30%", "20%"], 1, [300, 180, 120], 0, []),
        # 3, 1.8 and 1.2 round lots: the one left goes to the largest remainder.
        (["50%", "30%", "20%"], 100, [300, 200, 100], 0, []),
        (["25%", "25%", "50%"], 100, [200, 100, 300], 0, []),
        (["25%", "25%"], 1, [150, 150], 300, []),
        (["33.3333333333333%"] * 3, 1, [200, 200, 200], 0, []),
        (["33.33%"] * 3, 1, [200, 200, 200], 0, []),
        (["33.2%"] * 3, 1, [199, 199, 199], 3, ["lots.nearly_100"]),
        (["98%", "2%"], 100, [600, 0], 0, ["lots.rounds_to_zero"]),
        (["60%", "40%"], 250, [350, 250], 0, ["lots.odd_quantity"]),
    ],
)
def test_a_split_comes_to_exact_totals(bench, amounts, round_lot, quantities, remainder, warnings):
    capture(bench)
    made = plan(bench, {str(n): each for n, each in enumerate(amounts, 101)}, round_lot)
    assert [account.quantity for account in made.accounts] == quantities
    assert (made.remainder, warned(made)) == (remainder, warnings)
    bench.desk.lot_sends.send(made)
    (lot,) = bench.desk.lots.find()
    assert (lot.free, lot.reserved) == (remainder, 600 - remainder)


def prices(made):
    return [(each.average_price, each.deviation) for each in made.accounts]


def test_averages_and_deviations_are_those_of_the_legs(bench):
    capture(bench, [(100, "10.00"), (100, "10.10"), (100, "10.30")])
    made = plan(bench, {"101": 100, "102": 200}, 100)
    assert made.average_price == Decimal("10.133333")
    assert prices(made) == [
        (Decimal("10.10"), Decimal("-0.033333")),
        (Decimal("10.15"), Decimal("0.016667")),
    ]
    assert made.worst_deviation == Decimal("0.033333")


def test_a_target_is_aimed_at_and_measured_from(bench):
    capture(bench)
    wanted = Share("101", quantity=Decimal(300), target_price=Decimal("10.65"))
    assert prices(plan(bench, [wanted])) == [(Decimal("10.60"), Decimal("-0.05"))]
    misread = replace(wanted, target_price=Decimal(10650))
    assert refusal(plan, bench, [misread]) == ["lots.far_target"]


def test_a_lot_can_be_limited_to_some_trades(bench):
    capture(bench)
    made = plan(bench, {"101": "100%"}, only=["T1", "T2"])
    assert (made.quantity, made.average_price) == (300, Decimal("10.20"))
    assert refusal(plan, bench, {"101": 1}, only=["T9"]) == ["lots.not_in_lot"]


def test_an_impossible_split_is_refused_by_its_cause(bench):
    capture(bench)
    for amounts, rule in [
        ({}, "no_legs"),
        ({"101": 400, "102": 201}, "beyond_free"),
        ({"101": "60%", "102": "40.01%"}, "lots.over_100"),
        ({"101": "0.6%", "102": "0.4%"}, "lots.fractions"),
        ({"101": 100, "102": "40%"}, "lots.mixed_amounts"),
        ({"101": "1.5"}, "lots.bad_quantity"),
        ({"101": "-5%"}, "lots.bad_percent"),
        ({"101": "0.01%"}, "lots.all_round_to_zero"),
        ({"09000": 1}, "same_account"),
        ([Share("101")], "lots.no_amount"),
        ([Share("101", quantity=Decimal(1), percent=Decimal(120))], "lots.not_a_share"),
    ]:
        assert refusal(plan, bench, amounts) == [rule]


CHANGES = {
    "cancelled": lambda bench: bench.receive(cancellation("T3", 300, 0)),
    "partly cancelled": lambda bench: bench.receive(cancellation("T3", 100, 200)),
    "reserved by another clerk": lambda bench: bench.queue({"500": 1}, "T3"),
    "moved by another clerk": lambda bench: bench.receive(
        status("T3", 1, bench.allocate({"500": 300}, "T3").legs[0].id)
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_stale_plan_queues_nothing(bench, change):
    capture(bench)
    made = plan(bench, {"101": 400, "102": 200})
    CHANGES[change](bench)
    before = bench.desk.overview().revision
    assert [each.what.key for each in bench.desk.lot_sends.check(made)[0]] == ["lots.changed"]
    assert refusal(bench.desk.lot_sends.send, made) == ["lots.changed"]
    assert bench.desk.overview().revision == before


def test_a_partial_plan_is_not_sent_twice(bench):
    capture(bench)
    made = plan(bench, {"101": 60})
    bench.desk.lot_sends.send(made)
    assert refusal(bench.desk.lot_sends.send, made) == ["lots.changed"]


def test_a_last_message_that_is_refused_takes_the_first_with_it(bench):
    capture(bench)
    made = plan(bench, {"101": 600})
    too_much = replace(made.legs[-1], quantity=Decimal(301))
    made = replace(made, legs=(*made.legs[:-1], too_much))
    assert refusal(bench.desk.lot_sends.send, made) == ["beyond_free"]
    assert (bench.desk.sends.recent(), bench.desk.lot_sends.recent()) == ([], [])


def test_a_dry_run_changes_nothing(bench):
    capture(bench)
    desk = bench.desk
    desk.save_draft("lot", "half typed")
    before = desk.verify(), desk.lots.find()
    queued = desk.lot_sends.send(plan(bench, {"101": "100%"}), draft="lot", dry_run=True)
    assert [each.quantity for each in queued.sends] == [100, 200, 300]
    assert (desk.verify(), desk.lots.find()) == before
    assert (desk.load_draft("lot"), desk.lot_sends.recent()) == ("half typed", [])


def test_what_is_allocated_moves_again_only_when_its_account_is_named(bench):
    import_book(bench, "conta;tipo\n9000;captura\n")
    capture(bench)
    answer(bench, send(bench, {"101": 600}))
    assert refusal(bench.desk.lots.choose, "PETR4") == ["lots.none_fits"]
    bench.receive(fill(4, 50, account="101"))
    assert refusal(bench.desk.lots.choose, "PETR4") == ["lots.partly_allocated"]
    assert bench.desk.lots.choose("PETR4", account="101").free == 650


def test_a_template_is_kept_by_name_in_any_case_until_removed(bench):
    lots, split = bench.desk.lots, shares({"101": "62.5%", "0102": "37.5%"})
    lots.save_template("Gestora  Ação", shares({"101": 1}))
    lots.save_template("gestora ação", split)
    bench.desk.rebuild()
    assert lots.templates() == {"Gestora Ação": tuple(split)}
    capture(bench)
    made = plan(bench, lots.template("GESTORA AÇÃO"))
    assert [account.quantity for account in made.accounts] == [375, 225]
    assert refusal(lots.save_template, " ", split) == ["lots.bad_name"]
    assert refusal(lots.save_template, "x", shares({"1": "101%"})) == ["lots.over_100"]
    assert refusal(lots.save_template, "gestora ação", []) == ["no_legs"]
    lots.remove_template("gestora ação")
    assert refusal(lots.template, "Gestora Ação") == ["lots.no_template"]
