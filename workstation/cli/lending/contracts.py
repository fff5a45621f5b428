"""Deals, contracts and their maturities."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeVar

import click
from msgspec.structs import asdict

from workstation.cli.context import open_desk
from workstation.cli.output import Row, emit, warn
from workstation.phrases import phrase
from workstation.service.lending import Side
from workstation.service.lending.contracts import (
    ListedContract,
    ListedDeal,
    ListedStep,
    LoanFilter,
    LoanTotals,
    Maturity,
    total_words,
)

F = TypeVar("F", bound=Callable[..., Any])
_DATE = click.DateTime(["%Y-%m-%d", "%d/%m/%Y"])
_limit = click.option(
    "--limit",
    type=click.IntRange(0, 2**31),
    default=10_000,
    show_default=True,
    metavar="N",
    help="The most to list. 0 lists all. The totals are always of all.",
)


def _filters(command: F) -> F:
    for option in (
        click.option("--number", metavar="N", help="Of a deal, a contract or an offer."),
        click.option("--side", type=click.Choice([str(s) for s in Side]), help="Our side."),
        click.option("--account", metavar="N", help="At the executor, carrying or custodian."),
        click.option("--ticker", metavar="START", help="The ticker, or its start."),
    ):
        command = option(command)
    return command


def _wanted(side: str | None, when: datetime | None = None, **more: Any) -> LoanFilter:
    return LoanFilter(side=Side(side) if side else None, day=when.date() if when else None, **more)


@click.command()
@_filters
@click.option("--date", "when", type=_DATE, metavar="DATE", help="The trade date.")
@_limit
def deals(limit: int, **filters: Any) -> None:
    """List pre-contracts and trades, newest first, with totals on standard error."""
    with open_desk() as desk:
        counter, wanted = desk.lending.contracts, _wanted(**filters)
        found, totals = counter.deals(wanted, limit=limit or -1), counter.deal_totals(wanted)
    columns = ["number", "date", "ticker", "sides", "accounts", "quantity", "rate", "expiry"]
    emit(list(map(_deal, found)), [*columns, "status", "notes"], "No deal.")
    _sum_up(totals, len(found))


@click.command()
@_filters
@click.option("--open", "only_open", is_flag=True, help="Only those with a current quantity.")
@click.option("--doubtful", "only_doubtful", is_flag=True, help="Only conflicts and wrong rates.")
@click.option("--due", "when", type=_DATE, metavar="DATE", help="Maturing, or leaving grace, then.")
@click.option("--history", metavar="N", help="List this contract's updates, through its renewals.")
@_limit
def contracts(limit: int, history: str | None, **filters: Any) -> None:
    """List positions as of B3's last update, newest first, with totals on standard error."""
    if history is not None and any(filters.values()):
        raise click.UsageError("--history takes no filter.")
    with open_desk() as desk:
        counter, wanted = desk.lending.contracts, _wanted(**filters)
        if history is not None:
            columns = ["time", "number", "side", "what", "current", "settled", "renewed", "notes"]
            emit(list(map(_step, counter.history(history))), columns, "B3 has sent no update.")
            return
        found, totals = counter.find(wanted, limit=limit or -1), counter.totals(wanted)
    columns = ["number", "ticker", "side", "accounts", "current", "expiry", "state", "notes"]
    emit(list(map(_contract, found)), columns, "No contract.")
    _sum_up(totals, len(found))


@click.command()
@_filters
def maturities(**filters: Any) -> None:
    """List the days on which open contracts mature or leave their grace period.

    What matured with a quantity still open comes first.
    """
    with open_desk() as desk:
        found = desk.lending.contracts.maturities(_wanted(**filters))
    columns = ["date", "business_days", "overdue", "contracts", "lent", "borrowed", "side_unknown"]
    emit(list(map(_maturity, found)), [*columns, "leaving_grace"], "No contract is open.")


def _sum_up(totals: LoanTotals, listed: int) -> None:
    if totals.count > listed:
        warn(f"note: {phrase('breaks.more', count=totals.count - listed)}")
    if totals.count:
        warn(" ".join(map(str, total_words(totals))))


def _deal(listed: ListedDeal) -> Row:
    deal, terms = listed.deal, listed.deal.terms
    return {
        "number": deal.number,
        "date": deal.day,
        "ticker": listed.ticker,
        "security_id": terms.security_id,
        "sides": deal.sides,
        "roles": deal.roles,
        "accounts": deal.accounts,
        "quantity": terms.quantity,
        "rate": terms.rate,
        "modality": listed.modality,
        "certified": terms.certified,
        "grace_end": terms.grace_end,
        "expiry": terms.expiry,
        "state": listed.state,
        "status": listed.status,
        "origin": listed.origin,
        "counterparty": listed.counterparty,
        "lender": asdict(terms.lender),
        "borrower": asdict(terms.borrower),
        "heard": deal.heard,
        "conflict": deal.conflict,
        "notes": listed.notes,
        "seq": deal.seq,
    }


def _contract(listed: ListedContract) -> Row:
    contract, terms = listed.contract, listed.contract.terms
    return {
        "number": contract.number,
        "ticker": listed.ticker,
        "security_id": terms.security_id,
        "side": listed.side or listed.side_words,
        "side_code": terms.side_code,
        "roles": contract.roles,
        "accounts": contract.accounts,
        "state": listed.state,
        **asdict(terms.quantities),
        **{f"rate_{name}": rate for name, rate in asdict(terms.rates).items()},
        "date": terms.trade_date,
        "grace_end": terms.grace_end,
        "expiry": terms.expiry,
        "previous": terms.previous,
        "renewed_as": listed.renewed_as,
        "offer": terms.offer,
        "type_code": terms.type,
        "original_type_code": terms.original_type,
        "early_settlement": terms.callable_early,
        "counterparty": terms.counterparty,
        "conflict": contract.conflict,
        "notes": listed.notes,
        "seq": contract.seq,
    }


def _step(listed: ListedStep) -> Row:
    terms = listed.step.terms
    return {
        "time": listed.step.time,
        "number": terms.number,
        "side": listed.side_words,
        "update": listed.update,
        "what": listed.what,
        **asdict(terms.quantities),
        **{f"rate_{name}": rate for name, rate in asdict(terms.rates).items()},
        "expiry": terms.expiry,
        "request": terms.request,
        "request_date": terms.request_date,
        "notes": listed.notes,
        "seq": listed.step.seq,
    }


def _maturity(each: Maturity) -> Row:
    return {
        "date": each.day,
        "business_days": each.business_days,
        "is_business_day": each.is_business_day,
        "overdue": each.overdue,
        "contracts": each.maturing.count,
        "lent": each.maturing.lent,
        "borrowed": each.maturing.borrowed,
        "side_unknown": each.maturing.side_unknown,
        "leaving_grace": each.leaving_grace.count,
    }


COMMANDS = [deals, contracts, maturities]
