"""The lines of each file, their totals, and what BVBG.012 fills in."""

from decimal import Decimal

import pytest

from tests.business.constructed import edited
from workstation.service import AllocationLeg, PositionState
from workstation.simulator import master


def allocate(floor, allocation_id, **legs):
    legs = [AllocationLeg(name[1:], Decimal(quantity)) for name, quantity in legs.items()]
    floor.desk.allocations.allocate(allocation_id, legs)
    floor.talk()


def sources(floor, file):
    return {row.id: row.source for row in floor.reports.tables.page(file.file)}


def test_each_file_has_the_lines_that_the_table_of_states_gives_it(floor):
    trade = floor.b3.capture(quantity=1000, price=Decimal("38.42"))
    offered = floor.b3.give_up_to_us(quantity=500, account="4410")
    floor.talk()
    allocate(floor, trade, _115=600, _7001=300)
    fields = "account", "quantity", "status", "counterparty"
    assert floor.lines(floor.fetch(4).file, *fields) == [
        ("115", 600, "1", None),
        ("9000", 100, "1", None),
    ]
    assert floor.lines(floor.fetch(1).file, *fields) == [("7001", 300, "3", "3-308")]
    assert floor.lines(floor.fetch(2).file, "allocation_id", *fields[:3]) == [
        (offered, "4410", 500, "3")
    ]
    assert floor.lines(floor.fetch(3).file, "allocation_id", "ticker", "side", "price") == [
        (trade, "PETR4", "BUYI", Decimal("38.42"))
    ]


def test_pages_filters_and_totals_are_exact(floor):
    floor.b3.change_rules(rows_per_message=2)
    for quantity in ("0.1", "0.2", "900000000000000.1", "0.1"):
        floor.b3.capture(quantity=Decimal(quantity))
    floor.b3.capture(ticker="VALE3", side="SELL", quantity=70, account="115")
    floor.talk()
    file, tables = floor.fetch(4).file.file, floor.reports.tables
    assert [(each.side, each.lines, each.quantity) for each in tables.totals(file).by_side] == [
        ("BUYI", 4, Decimal("900000000000000.5")),
        ("SELL", 1, 70),
    ]
    first = tables.page(file, limit=3)
    assert [*first, *tables.page(file, after=first[-1].key)] == tables.page(file)
    found = {"vale": 1, "petr 9000": 4, "petr 115": 0, "status:1 sell": 1, "%": 0, "' OR 1": 0}
    assert {text: len(tables.page(file, text)) for text in found} == found
    assert {text: tables.totals(file, text).lines for text in found} == found
    assert floor.desk.inbox.entry(first[0].seq).type == "bvmf.020.02"


def test_missed_trades_of_012_145_and_170_are_filled_in_once_and_confirmed_online(floor):
    b3, known = floor.b3, floor.b3.capture(quantity=10)
    floor.talk()
    missed = [b3.capture(quantity=20), b3.capture(quantity=30, lending=True)]
    missed += b3.etf_operation(trades=2)
    late = b3.take_outgoing()
    file = floor.fetch(3).file
    held = floor.holdings()
    assert held == {(each.allocation_id, each.account): each.quantity for each in b3.holdings()}
    assert {floor.position(each).status for each in missed} == {PositionState.UNCONFIRMED}
    assert sources(floor, file) == {known: "online", **dict.fromkeys(missed, "filled_in")}
    assert floor.reports.tables.totals(file.file, only_filled_in=True).lines == 4
    floor.fetch(3)
    floor.receive(*late)
    assert floor.holdings() == held
    assert {floor.position(each).status for each in missed} == {PositionState.CAPTURED}
    assert {sources(floor, file)[each] for each in missed} == {"filled_in_then_online"}


@pytest.mark.parametrize("lending", [False, True])
def test_a_trade_since_split_given_up_or_cancelled_stays_as_it_is(floor, lending):
    floor.desk.configure(
        {"lending.sides": {"1": "SELL", "2": "BUYI"}, "lending.instrument": "lending"}
    )
    b3 = floor.b3
    split, given, cancelled, reduced = (b3.capture(lending=lending) for _ in range(4))
    on_capture = b3.capture(account="7001", lending=lending)
    floor.talk()
    floor.reports.ask(3)
    (old_file,) = floor.post()
    floor.wait(1)
    allocate(floor, split, _115=600, _116=400)
    allocate(floor, given, _7001=1000)
    for each in b3.waiting():
        b3.decide(each)
    b3.cancel_trade(cancelled)
    b3.cancel_trade(reduced, 300)
    floor.talk()

    def standing():
        return [(e.id, e.account, e.quantity, e.status) for e in floor.desk.allocations.find()]

    before = standing()
    assert sorted(each[2] for each in before) == [400, 600, 700]
    floor.receive(old_file)
    new_file = floor.fetch(3, None, "9000 7001").file
    assert standing() == before
    assert sources(floor, new_file)[on_capture] == "online"
    assert floor.reports.tables.totals(new_file.file, only_filled_in=True).lines == 0


def test_a_trade_listed_under_a_later_id_or_one_that_we_took_up_is_not_doubled(floor):
    trade, taken = floor.b3.capture(), floor.b3.give_up_to_us()
    floor.talk()
    floor.desk.approvals.approve([taken])
    allocate(floor, trade, _115=600)
    floor.reports.ask(3, None, "9000")
    (file,), before = floor.post(), floor.holdings()
    for allocation_id, account in before:
        floor.receive(edited(file, AllcnId=allocation_id, BizGrpIdr=account))
    assert len(floor.reports.files()) == len(before) == 3
    assert floor.holdings() == before


def test_amounts_take_the_masters_price_factor_and_are_whole_or_blank(floor):
    def amounts(totals):
        return [(each.ticker, each.side, each.amount) for each in totals]

    for ticker, side, price in ("PETR4", "BUYI", 38), ("PETR4", "BUYI", 40), ("VALE3", "BUYI", 61):
        floor.b3.capture(ticker=ticker, side=side, quantity=2000, price=Decimal(price))
    for ticker in "PETR4", "ITUB4":
        floor.b3.capture(ticker=ticker, side="SELL", quantity=100, price=Decimal("10.01"))
    floor.talk()
    file, tables = floor.fetch(4).file.file, floor.reports.tables
    assert {each.amount for each in tables.totals(file).by_side} == {None}

    listed = [master.share("PETR4", PricFctr=1), master.share("VALE3", PricFctr=1000)]
    floor.receive(master.whole(master.INSTRUMENTS, listed, floor.now))
    assert amounts(tables.totals(file).by_side) == [(None, "BUYI", 156_122), (None, "SELL", None)]
    assert ("PETR4", "SELL", 1001) in amounts(tables.totals(file).by_ticker)
    assert [row.amount for row in tables.page(file, "vale")] == [122]
