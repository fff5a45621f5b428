"""What each file shows of the books: the catalogue's table of states by file."""

from dataclasses import dataclass
from decimal import Decimal

from workstation.simulator.books import Allocation
from workstation.simulator.codes import Status
from workstation.simulator.house import House

_WAITING = (Status.AWAITING_RISK, Status.AWAITING_CLEARING_HOUSE)
_REFUSED = (Status.REFUSED_BY_CLEARING_HOUSE, Status.REFUSED_BY_RISK)


@dataclass(frozen=True)
class Row:
    allocation: Allocation
    account: str
    """The asker's own, which a request has to name."""
    quantity: Decimal
    status: Status


def captured(house: House, party: str) -> list[Row]:
    """BVBG.012. A custodian sees public offers alone."""
    return [
        Row(each, each.account, each.trade.quantity, each.status)
        for each in house.books.allocations.values()
        if each is each.trade.allocations[0]
        and each.trade.quantity
        and each.participant == house.participant
        and (each.give_up is None or each.give_up.origin.party == house.participant)
        and (party == house.participant or each.trade.is_public_offer)
    ]


def allocated(house: House, party: str, intraday: bool = True) -> list[Row]:
    """BVBG.013. Only an intraday file has statuses, so any other lists what is held alone."""
    rows = []
    for each in house.books.allocations.values():
        if party == house.participant:
            account = each.account if each.participant == party else None
        else:
            account = each.custody.account if each.custody and each.custody.party == party else None
        if account is None:
            continue
        if each.is_held:
            rows.append(Row(each, account, each.quantity, Status.PROCESSED))
        elif intraday and each.status in _WAITING:
            rows.append(Row(each, account, each.quantity, each.status))
        elif intraday and each.status in _REFUSED and each.trade.quantity:
            rows.append(Row(each, account, each.refused, each.status))
    return [row for row in rows if row.quantity]


def sent(house: House, party: str) -> list[Row]:
    """BVBG.014."""
    return [
        Row(each, each.give_up.origin.account, each.given, each.status)
        for each in house.books.allocations.values()
        if each.give_up and each.given and each.give_up.origin.party == party
    ]


def received(house: House, party: str) -> list[Row]:
    """BVBG.015."""
    return [
        Row(each, each.give_up.destination.account, each.given, each.status)
        for each in house.books.allocations.values()
        if each.give_up and each.given and each.give_up.destination.party == party
    ]


def off_hours(house: House) -> list[Row]:
    """BVBG.045: each leg that the participant sent off-hour, whatever came of it."""
    return [
        Row(each, each.account, each.off_hour.quantity, each.status)
        for each in house.books.allocations.values()
        if each.off_hour
    ]


def account_type(house: House, account: str) -> int:
    """Capture, master or regular, in B3's codes."""
    if account == house.rules.capture_account:
        return 7
    return 2 if account in house.rules.master_accounts else 1


def request_source(allocation: Allocation) -> int:
    """By message, or by capture."""
    return 2 if allocation.source else 3


def payment_type(allocation: Allocation) -> int:
    """Gross for a primary ETF, and otherwise netted."""
    return 1 if allocation.trade.etf else 0
