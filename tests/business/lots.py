"""Constructed lots for the bench."""

from decimal import Decimal

from tests.business.constructed import at, status, trade
from workstation.service import Share

THREE = [(100, "10.00"), (200, "10.30"), (300, "10.60")]
"""600 shares that cost 6,240.00, so 10.40 each."""


def fill(number, quantity, price="10.00", time="10:05", account="9000", **values):
    """The trade whose allocation id is T<number>."""
    when = at(time).replace(tzinfo=None).isoformat()
    values = {"TxDtTm": when, "TradId": number, "Unit": quantity, "Amt": price} | values
    data = trade(AllcnId=f"T{number}", **values)
    return data.replace(b"<Id>9000</Id>", f"<Id>{account}</Id>".encode())


def capture(bench, fills=THREE):
    bench.receive(*(fill(number, *each) for number, each in enumerate(fills, 1)))


def shares(amounts):
    """`amounts` maps accounts to quantities, or to text such as "25%"."""
    return [
        Share(account, percent=Decimal(amount[:-1]))
        if str(amount).endswith("%")
        else Share(account, quantity=Decimal(amount))
        for account, amount in amounts.items()
    ]


def plan(bench, amounts, round_lot=1, account=None, **more):
    split = shares(amounts) if isinstance(amounts, dict) else amounts
    lot = bench.desk.lots.choose("PETR4", account=account)
    return bench.desk.lots.plan(lot.key, split, round_lot, **more)


def send(bench, amounts, off_hour=None, **more):
    queued = bench.desk.lot_sends.send(plan(bench, amounts), off_hour, **more)
    bench.send()
    return queued


def legs_of(queued):
    return [leg for each in queued.sends for leg in each.legs]


def verdict(leg, confirmed):
    if confirmed:
        return status(f"N{leg.id}", 1, leg.id, leg.allocation_id)
    return status(leg.allocation_id, 2, leg.id, error="E7")


def answer(bench, queued, refused=()):
    bench.receive(*(verdict(leg, leg.to_account not in refused) for leg in legs_of(queued)))


def tally(bench, queued):
    total = bench.desk.lot_sends.get(queued.id).total
    return total.confirmed, total.waiting, total.refused, total.cancelled


def import_book(bench, text, **more):
    path = bench.desk.home / "contas.csv"
    path.write_text(text, encoding="utf-8")
    return bench.desk.accounts.import_book(path, **more)


def warned(result):
    return [warning.what.key for warning in result.warnings]
