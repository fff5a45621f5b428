"""Breaks to find: `Exchange.plant(kind, among)` changes the books and tells the desk nothing.

Each call makes one row of one file differ, and returns it as `Planted`. `among` is "allocations"
(BVBG.013), "sent" (BVBG.014) or "received" (BVBG.015). "Ours" is the desk's.

| kind | B3 now |
|---|---|
| only_ours | lacks the row |
| only_b3 | has one more row, under a new id, on a trade that the desk knows |
| quantity | has 100 more |
| account | has it in `account`; by default in another that is in use, so that it is asked for |
| custody | has another custody account, or a custodian where there was none. Allocations only |
| status | has 7 for 1; for a give-up, one that BVBG.013 shows alike: 4 or 10, 5 or 9, 3 or 8 |
| missed_trade | has a trade in `account` whose 012 never left. It is in BVBG.012 and BVBG.013 |
| off_hour | has another reason for an off-hour leg, in BVBG.045 |

`allocation_id` chooses the row (for only_b3, the row to copy). Otherwise it is the latest that is
settled and not yet planted, a leg before a capture. For custody, one that has a custodian comes
first, since a desk cannot tell a new one from a custody link. With none to change, `ValueError`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, get_args

from workstation.simulator import rows
from workstation.simulator.books import Allocation, PartyAccount
from workstation.simulator.codes import OFF_HOUR_REASONS, Status
from workstation.simulator.house import House
from workstation.simulator.rows import Row

Kind = Literal[
    "only_ours", "only_b3", "quantity", "account", "custody", "status", "missed_trade", "off_hour"
]
Among = Literal["allocations", "sent", "received"]

_MORE = Decimal(100)
_PAIRS = {
    Status.GIVE_UP_APPROVED: Status.CANCELLATION_REJECTED,
    Status.GIVE_UP_REJECTED: Status.CANCELLATION_APPROVED,
    Status.GIVE_UP_PENDING: Status.CANCELLATION_PENDING,
}
_OTHER_STATUS = {
    **_PAIRS,
    **{second: first for first, second in _PAIRS.items()},
    Status.PROCESSED: Status.AWAITING_CLEARING_HOUSE,
}


@dataclass(frozen=True)
class Planted:
    kind: Kind
    among: Among
    allocation_id: str
    trade_id: str
    ticker: str
    account: str
    """Where the desk has it, if it does."""
    ours: str | None
    b3s: str | None
    """The value that differs, on each side. For a row that one side lacks, the quantity."""


def plant(
    house: House,
    kind: Kind,
    among: Among,
    earlier: Sequence[Planted],
    named: Allocation | None,
    account: str | None,
) -> Planted:
    if kind not in get_args(Kind) or among not in get_args(Among):
        raise ValueError(f"no such break: {kind} among {among}")
    if among != "allocations" and kind in ("custody", "missed_trade", "off_hour"):
        raise ValueError(f"a report of give-ups cannot show the break {kind}")
    row = _choose(house, kind, among, {each.allocation_id for each in earlier}, named)
    each = row.allocation
    ours: object = None
    b3s: object = None
    if kind == "only_ours":
        ours = row.quantity
        _set_quantity(each, among, Decimal(0))
    elif kind == "only_b3":
        each, b3s = _copy(house, each, among), _MORE
    elif kind == "missed_trade":
        b3s = row.quantity
    elif kind == "quantity":
        ours, b3s = row.quantity, row.quantity + _MORE
        _set_quantity(each, among, row.quantity + _MORE)
    elif kind == "account":
        ours, b3s = row.account, _move(house, row, among, account)
    elif kind == "custody":
        ours, b3s = _redirect(each)
    elif kind == "status":
        ours, b3s = row.status, _OTHER_STATUS[row.status]
        house.books.mark(each, _OTHER_STATUS[row.status])
    elif each.off_hour:
        ours = each.off_hour.reason
        b3s = reason = min(OFF_HOUR_REASONS - {each.off_hour.reason})
        each.off_hour = replace(each.off_hour, reason=reason)
    trade = each.trade
    texts = (None if value is None else str(value) for value in (ours, b3s))
    return Planted(kind, among, each.id, trade.id, trade.instrument.ticker, row.account, *texts)


def _choose(
    house: House, kind: Kind, among: Among, taken: set[str], named: Allocation | None
) -> Row:
    if kind == "off_hour":
        found = rows.off_hours(house)
    elif kind == "missed_trade":
        found = rows.captured(house, house.participant)
    elif among == "allocations":
        found = rows.allocated(house, house.participant, intraday=False)
        if kind == "status":  # A take-up's status is its give-up's, and shows in BVBG.015.
            found = [row for row in found if row.allocation.give_up is None]
    else:
        found = (rows.sent if among == "sent" else rows.received)(house, house.participant)
    if named:
        found = [row for row in found if row.allocation is named]
    else:
        found = [row for row in found if row.allocation.id not in taken]
    if kind == "custody":
        found = [row for row in found if row.allocation.custody] or found
    if not found:
        raise ValueError(f"nothing among {among} can take the break {kind}")
    return max(
        reversed(found),
        key=lambda row: (row.allocation.wait is None, row.allocation.source is not None),
    )


def _set_quantity(allocation: Allocation, among: Among, quantity: Decimal) -> None:
    if among == "allocations":
        allocation.quantity = quantity
    else:
        allocation.given = quantity


def _copy(house: House, model: Allocation, among: Among) -> Allocation:
    copy = house.books.open(model.trade, model.participant, model.account, Decimal(0))
    _set_quantity(copy, among, _MORE)
    if among != "allocations":
        copy.give_up, copy.status = model.give_up, Status.GIVE_UP_APPROVED
    return copy


def _move(house: House, row: Row, among: Among, account: str | None) -> str:
    each = row.allocation
    if account is None:
        in_use = [other.account for other in rows.allocated(house, house.participant, False)]
        account = next((other for other in reversed(in_use) if other != row.account), None)
    if account is None or account == row.account:
        raise ValueError(f"name an account other than {row.account} to move it to")
    holder = PartyAccount(house.participant, account)
    if among == "allocations" or each.give_up is None:
        each.account = account
    elif among == "sent":
        each.give_up = replace(each.give_up, origin=holder)
    else:
        each.give_up = replace(each.give_up, destination=holder)
    return account


def _redirect(allocation: Allocation) -> tuple[str | None, str]:
    before = allocation.custody
    after = replace(before, account=f"{before.account}1") if before else PartyAccount("1-500", "77")
    allocation.custody = after
    return f"{before.party} {before.account}" if before else None, f"{after.party} {after.account}"
