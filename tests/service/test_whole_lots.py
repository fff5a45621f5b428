"""Lots from capture to confirmation, through the folders and the simulator."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from tests.business.lots import shares
from tests.service.support import collect, deliver, one_pass
from workstation.service import Destination
from workstation.simulator.exchange import Exchange


@pytest.fixture
def b3(clock):
    return Exchange(clock)


@pytest.fixture
def exchange_mail(home, clock, b3):
    def run():
        one_pass(home, clock)
        for data in collect(home):
            b3.receive(data)
        for number, data in enumerate(b3.take_outgoing()):
            deliver(home, data, f"{number:04d}.xml")
        one_pass(home, clock)

    return run


def books(b3):
    found = Counter()
    for holding in b3.holdings():
        found[holding.account] += holding.quantity
    return found


def test_300_trades_reach_40_funds_as_planned_with_each_013_delivered_once(desk, b3, exchange_mail):
    chance, prices = random.Random(3), {}
    for _ in range(300):
        price = Decimal(chance.randint(3800, 3880)) / 100
        prices[b3.capture(quantity=100 * chance.randint(1, 20), price=price)] = price
    exchange_mail()
    lot = desk.lots.choose("PETR4")
    split = shares({str(1000 + n): "1.5%" if n % 2 else "3.5%" for n in range(40)})
    plan = desk.lots.plan(lot.key, split, 100)
    queued = desk.lot_sends.send(plan)
    exchange_mail()
    assert collect(desk.home) == []

    delivered = Counter(message.header.id for message in b3.received)
    assert delivered == {send.message_id: 1 for send in queued.sends}
    assert (lot.trades, len(delivered), len(plan.legs) <= 380) == (300, 300, True)
    assert books(b3) == {each.share.account: each.quantity for each in plan.accounts}
    assert desk.lot_sends.get(queued.id).total.confirmed == lot.free
    ours = desk.allocations.find()
    assert {(each.id, each.account, each.quantity) for each in ours} == {
        (each.allocation_id, each.account, each.quantity) for each in b3.holdings()
    }
    for account in plan.accounts:
        held = [each for each in ours if each.account == account.share.account]
        cost = sum(each.quantity * prices[each.origin_id] for each in held)
        assert round(cost / account.quantity, 6) == account.average_price
    assert (desk.lots.find(), desk.alarms.current()) == ([], [])


def test_a_lot_goes_to_a_master_and_then_to_its_final_accounts(desk, b3, exchange_mail, tmp_path):
    (tmp_path / "book.csv").write_text("conta;master\n8000;\n8001;8000\n8002;8000\n")
    desk.accounts.import_book(tmp_path / "book.csv")
    b3.capture(quantity=400, price="10.00")
    b3.capture(quantity=600, price="10.50")
    exchange_mail()
    for account, split in (("9000", {"8000": "100%"}), ("8000", {"8001": 500, "101": 500})):
        (lot,) = desk.lots.find()
        assert (lot.key.account, lot.free, lot.average_price) == (account, 1000, Decimal("10.30"))
        queued = desk.lot_sends.send(desk.lots.plan(lot.key, shares(split), 100))
        exchange_mail()
    total = desk.lot_sends.get(queued.id).total
    assert (total.confirmed, total.refused) == (500, 500)
    assert "SIM-CHILD" in str(total.reasons)
    desk.lot_sends.resend(queued.id, {Destination("101"): Destination("8002")})
    exchange_mail()
    assert (books(b3), desk.lots.find()) == ({"8001": 500, "8002": 500}, [])
