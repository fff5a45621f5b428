"""Commands on where quantity sits."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import click

from workstation.cli.context import (
    SHEET,
    entry_options,
    off_hour,
    off_hour_options,
    open_desk,
    report_queued,
)
from workstation.cli.output import Row, emit
from workstation.service import Allocation, Refused, parse_quantity, read_legs

_ID = click.argument("allocation_id", metavar="ID")
_ACCOUNT = click.option("--account", help="Which account, where one id has quantity in several.")
_COLUMNS = ["id", "trade_id", "ticker", "side", "account", "quantity", "reserved", "status"]


@click.command()
@click.argument("words", nargs=-1)
@click.option("--all", "everything", is_flag=True, help="Add what is no longer, or not yet, ours.")
def allocations(words: tuple[str, ...], everything: bool) -> None:
    """List where each quantity sits now. WORDS are tickers, accounts, trade numbers or ids."""
    with open_desk() as desk:
        found = desk.allocations.find(" ".join(words), everything=everything)
        emit([_row(each) for each in found], _COLUMNS, "No allocations.")


@click.command()
@_ID
@click.option(
    "--legs",
    "file",
    required=True,
    type=SHEET,
    metavar="FILE",
    help="CSV or Excel: account, quantity, and optionally custodian, custody_account, sub_account.",
)
@off_hour_options
@_ACCOUNT
@entry_options
def allocate(
    allocation_id: str,
    file: Path,
    off_hour_reason: int | None,
    delay_party: int | None,
    account: str | None,
    note: str | None,
    overrule_clock: bool,
    default_custody: bool,
    dry_run: bool,
) -> None:
    """Queue the 013s that move quantity to other accounts."""
    codes = off_hour(off_hour_reason, delay_party)
    with open_desk() as desk:
        sheet = read_legs(file, desk.allocations.get(allocation_id, account).ticker)
        legs = desk.accounts.with_default_custody(sheet.legs) if default_custody else sheet.legs
        try:
            queued = desk.allocations.allocate(
                allocation_id,
                legs,
                codes,
                account=account,
                note=note,
                overrule_clock=overrule_clock,
                dry_run=dry_run,
            )
        except Refused as refusal:
            raise Refused(*map(sheet.placed, refusal.problems)) from refusal
        warnings = tuple(map(sheet.placed, queued.warnings))
        report_queued(replace(queued, warnings=warnings), dry_run=dry_run)


@click.command()
@_ID
@click.option("--quantity", metavar="Q", help="By default, all that is free.")
@_ACCOUNT
def deallocate(allocation_id: str, quantity: str | None, account: str | None) -> None:
    """Queue a 015, which removes an allocation."""
    amount = None if quantity is None else parse_quantity(quantity)
    with open_desk() as desk:
        report_queued(desk.allocations.deallocate(allocation_id, amount, account=account))


@click.command()
@_ID
@click.option("--ticker", help="The ticker, where B3 gave none.")
@click.option("--account", help="The account that holds it, where B3 named none.")
def supply(allocation_id: str, ticker: str | None, account: str | None) -> None:
    """Journal a ticker or an origin account that B3's message lacked."""
    if ticker is None and account is None:
        raise click.UsageError("Give --ticker, --account or both.")
    with open_desk() as desk:
        if ticker is not None:
            desk.approvals.type_ticker(allocation_id, ticker)
        if account is not None:
            desk.allocations.type_account(allocation_id, account)
        row = {"id": allocation_id, "ticker": ticker, "account": account}
        emit([row], list(row))


@click.command()
@_ID
@click.option("--note", required=True, help="How it was checked with B3.")
@click.option("--account", help="The account that holds it at B3.")
@click.option("--quantity", metavar="Q", help="What B3 holds there. By default, what we show.")
def adopt(allocation_id: str, note: str, account: str | None, quantity: str | None) -> None:
    """Record B3's position under an id, so that an unconfirmed one can be used."""
    amount = None
    if quantity is not None:
        amount = Decimal(0) if quantity.strip() == "0" else parse_quantity(quantity)
    with open_desk() as desk:
        desk.allocations.adopt(allocation_id, note, account=account, quantity=amount)
        emit([_row(desk.allocations.get(allocation_id, account))], _COLUMNS)


def _row(allocation: Allocation) -> Row:
    trade = allocation.trade
    return {
        "id": allocation.id,
        "trade_id": trade.trade_id,
        "ticker": allocation.ticker,
        "side": trade.side,
        "account": allocation.account,
        "quantity": allocation.quantity,
        "status": allocation.status,
        "reserved": allocation.reserved,
        "free": allocation.free,
        "price": trade.price,
        "amount": allocation.amount,
        "trade_date": trade.trade_date,
        "security_id": trade.security_id,
        "lending_side": trade.loan and trade.loan.side_code,
        "custodian": allocation.custody.custodian,
        "custody_account": allocation.custody.account,
        "sub_account": allocation.custody.sub_account,
    }


COMMANDS = [allocations, allocate, deallocate, supply, adopt]
