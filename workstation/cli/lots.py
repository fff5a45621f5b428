"""Commands on lots: many trades split over many accounts."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path

import click

from workstation.cli.context import (
    DRY_RUN,
    SHEET,
    entry_options,
    off_hour,
    off_hour_options,
    open_desk,
    report_queued,
)
from workstation.cli.output import Row, emit, warn
from workstation.service import (
    Desk,
    Destination,
    Lot,
    LotPlan,
    LotSend,
    Problem,
    Refused,
    Tally,
    read_shares,
)

_SIDES = {
    "buy": "BUYI",
    "sell": "SELL",
    "compra": "BUYI",
    "venda": "SELL",
    "c": "BUYI",
    "v": "SELL",
}
_LOT_COLUMNS = ["date", "account", "ticker", "side", "trades", "free", "reserved", "average_price"]
_CUSTODY_COLUMNS = ["custodian", "custody_account", "sub_account"]
_ACCOUNT_COLUMNS = ["account", "name", "type", "kind", "master", "give_up_link", *_CUSTODY_COLUMNS]
_SHARES_HELP = (
    "CSV or Excel: account, quantity or percent, and optionally target_price, custodian,"
    " custody_account, sub_account."
)


@click.command()
@click.option("--all", "everything", is_flag=True, help="Add the lots that are fully allocated.")
def lots(everything: bool) -> None:
    """List what is still unallocated, as lots of one date, account, ticker and side."""
    with open_desk() as desk:
        rows = [_lot_row(lot) for lot in desk.lots.find(everything=everything)]
        emit(rows, [*_LOT_COLUMNS, "unallocated", "deadline"], "Nothing is left to allocate.")


@click.command("allocate-lot")
@click.argument("ticker")
@click.option("--legs", "file", type=SHEET, metavar="FILE", help=_SHARES_HELP)
@click.option("--template", metavar="NAME", help="A saved split, instead of --legs.")
@click.option("--side", metavar="SIDE", help="BUYI or SELL, or a lending trade's side code.")
@click.option("--account", help="The account that holds the lot.")
@click.option(
    "--date",
    "day",
    type=click.DateTime(["%Y-%m-%d", "%d/%m/%Y"]),
    metavar="DATE",
    help="The trade date.",
)
@click.option("--only", multiple=True, metavar="ID", help="Split just these allocation ids.")
@click.option(
    "--round-lot",
    type=click.IntRange(1, 10**9),
    metavar="N",
    help="Split in multiples of so many. By default, the instrument's allocation lot, or units.",
)
@off_hour_options
@entry_options
def allocate_lot(
    ticker: str,
    file: Path | None,
    template: str | None,
    side: str | None,
    account: str | None,
    day: datetime | None,
    only: tuple[str, ...],
    round_lot: int | None,
    off_hour_reason: int | None,
    delay_party: int | None,
    note: str | None,
    overrule_clock: bool,
    default_custody: bool,
    dry_run: bool,
) -> None:
    """Split a lot so that each account's average price is near the lot's, or its own target.

    TICKER may be a security id. --side, --account and --date are needed only to tell lots apart.
    """
    if (file is None) == (template is None):
        raise click.UsageError("Give either --legs or --template.")
    side = side and _SIDES.get(side.lower(), side.upper())
    with open_desk() as desk:
        lot = desk.lots.choose(ticker, side, account, day.date() if day else None)
        sheet = read_shares(file, lot.ticker) if file else None
        shares = list(sheet.legs if sheet else desk.lots.template(template or ""))

        def placed(problem: Problem) -> Problem:
            return sheet.placed(problem) if sheet else problem

        if default_custody:
            shares = desk.accounts.with_default_custody(shares)
        try:
            plan = desk.lots.plan(lot.key, shares, round_lot, only)
            queued = desk.lot_sends.send(
                plan,
                off_hour(off_hour_reason, delay_party),
                note=note,
                overrule_clock=overrule_clock,
                dry_run=dry_run,
            )
        except Refused as refusal:
            raise Refused(*map(placed, refusal.problems)) from refusal
        for warning in queued.warnings:
            warn(f"warning: {placed(warning).text()}")
        rows = _plan_rows(plan, None if dry_run else queued.id)
        emit(rows, ["account", "quantity", "legs", "average_price", "target_price", "deviation"])
        done = "would be queued" if dry_run else f"queued as {queued.id}"
        warn(
            f"note: {plan.quantity} {plan.ticker} at an average of {plan.average_price}, in"
            f" {len(plan.legs)} legs and {len(queued.sends)} messages, {done}."
            f" {plan.remainder} stays in account {plan.key.account}."
        )


@click.command("lot-sends")
@click.argument("lot_send", metavar="[ID]", required=False)
@click.option("--limit", type=click.IntRange(0, 2**31), default=20, show_default=True, metavar="N")
def lot_sends(lot_send: str | None, limit: int) -> None:
    """List the lots sent, each as one piece of work. With an ID, that one by account."""
    outcomes = ["quantity", "confirmed", "waiting", "refused", "reasons"]
    with open_desk() as desk:
        if lot_send is None:
            rows = [_send_row(each, None, each.total) for each in desk.lot_sends.recent(limit)]
            emit(rows, ["lot_send", "time", "ticker", "side", *outcomes], "No lot has been sent.")
        else:
            sent = desk.lot_sends.get(lot_send)
            rows = [_send_row(sent, *each) for each in sent.accounts.items()]
            emit(rows, ["account", "legs", *outcomes])


@click.command("resend-lot")
@click.argument("lot_send", metavar="ID")
@click.option(
    "--to",
    "changes",
    multiple=True,
    metavar="OLD=NEW",
    help="Send only account OLD's refused legs, to NEW: ACCOUNT[,CUSTODIAN,ACCOUNT[,SUB-ACCOUNT]].",
)
@off_hour_options
@entry_options
def resend_lot(
    lot_send: str,
    changes: tuple[str, ...],
    off_hour_reason: int | None,
    delay_party: int | None,
    note: str | None,
    overrule_clock: bool,
    default_custody: bool,
    dry_run: bool,
) -> None:
    """Send a lot's refused legs again, alone and with the same trades."""
    with open_desk() as desk:
        queued = desk.lot_sends.resend(
            lot_send,
            _corrections(desk, lot_send, changes, default_custody) if changes else None,
            off_hour(off_hour_reason, delay_party),
            note=note,
            overrule_clock=overrule_clock,
            dry_run=dry_run,
        )
        report_queued(queued, dry_run=dry_run)


@click.command()
@click.argument("name", required=False)
@click.option("--save", metavar="NAME", help="Save the split in --legs under this name.")
@click.option("--legs", "file", type=SHEET, metavar="FILE", help=_SHARES_HELP)
@click.option("--remove", metavar="NAME")
def templates(name: str | None, save: str | None, file: Path | None, remove: str | None) -> None:
    """List the named splits, one row an account, or change them. With NAME, only that one."""
    if name is not None and (save, remove) != (None, None):
        raise click.UsageError("NAME goes without --save and --remove.")
    if (save is None) != (file is None):
        raise click.UsageError("--save and --legs go together.")
    with open_desk() as desk:
        if save is not None and file:
            sheet = read_shares(file)
            try:
                desk.lots.save_template(save, sheet.legs)
            except Refused as refusal:
                raise Refused(*map(sheet.placed, refusal.problems)) from refusal
        if remove is not None:
            desk.lots.remove_template(remove)
        shown = desk.lots.templates() if name is None else {name: desk.lots.template(name)}
        rows = [{"name": each, **asdict(share)} for each in shown for share in shown[each]]
        emit(rows, ["name", "account", "quantity", "percent", "target_price"], "No templates.")


@click.command()
@click.option(
    "--import", "file", type=SHEET, metavar="FILE", help="Replace the book with this sheet."
)
@click.option("--add", is_flag=True, help="With --import, keep the accounts that the sheet lacks.")
@DRY_RUN
def accounts(file: Path | None, add: bool, dry_run: bool) -> None:
    """List the account book, or import it.

    The sheet has account, and optionally name, type, master, give_up_link, custodian,
    custody_account and sub_account.
    """
    if file is None and (add or dry_run):
        raise click.UsageError("--add and --dry-run go with --import.")
    with open_desk() as desk:
        if file:
            done = desk.accounts.import_book(file, add=add, dry_run=dry_run)
            for warning in done.warnings:
                warn(f"warning: {warning.text()}")
            changes = f"{done.added} added, {done.changed} changed, {done.removed} removed"
            warn(f"note: {done.accounts} accounts: {changes}{' (not saved)' * dry_run}.")
        rows = [
            {
                "account": each.number,
                "name": each.name,
                "type": each.type,
                "kind": each.kind,
                "master": each.master,
                "give_up_link": each.give_up_link,
                "custodian": each.custody.custodian,
                "custody_account": each.custody.account,
                "sub_account": each.custody.sub_account,
            }
            for each in desk.accounts.all()
        ]
        emit(rows, _ACCOUNT_COLUMNS, "The account book is empty.")


def _corrections(
    desk: Desk, lot_send: str, changes: tuple[str, ...], default_custody: bool
) -> dict[Destination, Destination]:
    refused = [old for old, tally in desk.lot_sends.get(lot_send).accounts.items() if tally.refused]
    corrections: dict[Destination, Destination] = {}
    for change in changes:
        account, _, typed = change.partition("=")
        parts = [part.strip() for part in typed.split(",")]
        if not parts[0] or len(parts) > 4:
            raise click.BadParameter(f"{change!r} is not OLD=NEW.", param_hint="--to")
        legs = [Destination(parts[0], *(part or None for part in parts[1:]))]
        new = (desk.accounts.with_default_custody(legs) if default_custody else legs)[0]
        olds = [old for old in refused if old.account == account.strip()]
        if any(old in corrections for old in olds):
            raise click.BadParameter(f"account {account} is given twice.", param_hint="--to")
        corrections |= dict.fromkeys(olds or [Destination(account)], new)
    return corrections


def _lot_row(lot: Lot) -> Row:
    return {
        "date": lot.key.trade_date,
        "account": lot.key.account or None,
        "account_name": lot.account_name,
        "ticker": lot.ticker,
        "security_id": lot.key.security_id,
        "side": lot.key.side,
        "trades": lot.trades,
        "free": lot.free,
        "reserved": lot.reserved,
        "blocked": lot.blocked,
        "unallocated": lot.unallocated,
        "average_price": lot.average_price,
        "amount": lot.amount,
        "deadline": lot.deadline,
    }


def _plan_rows(plan: LotPlan, lot_send: str | None) -> list[Row]:
    trades: list[list[Row]] = [[] for _ in plan.accounts]
    for leg in plan.legs:
        trade = {"id": leg.trade.allocation_id, "trade_id": leg.trade.trade_id}
        trades[leg.share].append({**trade, "quantity": leg.quantity, "price": leg.trade.price})
    return [
        {
            "lot_send": lot_send,
            "account": account.share.account,
            "quantity": account.quantity,
            "legs": account.legs,
            "average_price": account.average_price,
            "target_price": account.share.target_price,
            "deviation": account.deviation,
            "lot_average_price": plan.average_price,
            "trades": its_trades,
        }
        for account, its_trades in zip(plan.accounts, trades, strict=True)
    ]


def _send_row(sent: LotSend, destination: Destination | None, tally: Tally) -> Row:
    return {
        "lot_send": sent.id,
        "time": sent.queued_at,
        "ticker": sent.ticker,
        "side": sent.key.side,
        "from_account": sent.key.account,
        "account": destination.account if destination else None,
        "legs": len(tally.legs),
        "quantity": tally.quantity,
        "confirmed": tally.confirmed,
        "waiting": tally.waiting,
        "refused": tally.refused,
        "cancelled": tally.cancelled,
        "reasons": tally.reasons,
    }


COMMANDS = [lots, allocate_lot, lot_sends, resend_lot, templates, accounts]
