"""Our books against B3's reports."""

import sys
from datetime import datetime

import click

from workstation.cli.context import open_desk
from workstation.cli.output import Row, emit, warn
from workstation.phrases import phrase
from workstation.service import BreakLine, Gap, ListedBreak, Reconciled

BREAK_KEYS = (
    *("id", "kind", "ours", "theirs", "report", "trade_id", "ticker", "state", "note"),
    *("explained_by", "key", "fixes", "our_lines", "their_lines"),
)


@click.command()
@click.option(
    "--date",
    "when",
    type=click.DateTime(["%Y-%m-%d", "%d/%m/%Y"]),
    required=True,
    metavar="DATE",
    help="The trade date.",
)
@click.option("--all", "explained", is_flag=True, help="List the explained breaks too.")
@click.option("--not-covered", is_flag=True, help="List what is not covered, instead of breaks.")
@click.option(
    "--strict", is_flag=True, help="Exit 1 also if a line is not covered, or there is no BVBG.013."
)
@click.option("--explain", multiple=True, metavar="ID", help="First mark this break explained.")
@click.option("--adopt", multiple=True, metavar="ID", help="First adopt B3's side of this break.")
@click.option("--note", help="Why, for --explain and --adopt. It stays in the journal.")
@click.option(
    "--limit",
    type=click.IntRange(0, 2**31),
    default=10_000,
    show_default=True,
    metavar="N",
    help="The most breaks to list. 0 lists all.",
)
def reconcile(
    when: datetime,
    explained: bool,
    not_covered: bool,
    strict: bool,
    explain: tuple[str, ...],
    adopt: tuple[str, ...],
    note: str | None,
    limit: int,
) -> None:
    """Compare our allocations, give-ups and loans with B3's files. Exit 1 on an open break.

    Each line is compared as of the time of the newest file that covers it. What no file covers
    is neither a break nor an agreement, and is counted on standard error.
    """
    if bool(explain or adopt) != bool(note):
        raise click.UsageError("--note goes with --explain or --adopt, and they need it.")
    day = when.date()
    with open_desk(alarms=False) as desk:
        counter = desk.reconciliation
        done = counter.run(day, _show_progress)
        if note:
            named = {name: counter.find(day, name) for name in (*explain, *adopt)}
            counter.explain([named[name] for name in dict.fromkeys(explain)], note)
            for name in dict.fromkeys(adopt):
                counter.adopt(named[name], note)
            done = counter.of_day(day)
        listed = counter.breaks(day, limit=limit or -1, explained=explained)
    if not_covered:
        emit(list(map(_gap, done.not_covered)), ["report", "reason", "count", "why"])
    else:
        emit(list(map(_row, listed)), ["id", "kind", "ours", "theirs", "report", "ticker", "state"])
        if more := done.open + done.explained * explained - len(listed):
            warn(f"note: {phrase('breaks.more', count=more)}")
    _sum_up(done)
    if falls_short := strict and not done.is_complete:
        warn(f"error: {phrase('breaks.incomplete')}")
    if done.open or falls_short:
        click.get_current_context().exit(1)


def _sum_up(done: Reconciled) -> None:
    for gap in done.not_covered:
        why = phrase(f"breaks.reason_{gap.reason}")
        warn(str(phrase("breaks.gap", report=gap.report, count=gap.count, why=why)))
    warn(str(done.words) if done.covered else f"warning: {done.words}")


def _show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        click.echo(f"{100 * done // max(total, 1)}%\r", err=True, nl=False)


def _row(listed: ListedBreak) -> Row:
    found, word = listed.found, listed.explanation
    return {
        "id": found.id,
        "kind": found.kind,
        "ours": found.ours,
        "theirs": found.theirs,
        "report": found.report,
        "trade_id": found.trade and found.trade.trade_id,
        "ticker": found.ticker,
        "state": "explained" if word else "open",
        "note": word and word.note,
        "explained_by": word and word.author,
        "key": found.key,
        "fixes": list(found.fixes),
        "our_lines": list(map(_line, found.our_lines)),
        "their_lines": list(map(_line, found.their_lines)),
    }


def _line(line: BreakLine) -> Row:
    return {
        "report": line.report,
        "id": line.id,
        "account": line.account,
        "quantity": line.quantity,
        "status": line.status,
        "custodian": line.custody.custodian,
        "custody_account": line.custody.account,
        "sub_account": line.custody.sub_account,
        "as_of": line.time,
    }


def _gap(gap: Gap) -> Row:
    return {
        "report": gap.report,
        "reason": gap.reason,
        "count": gap.count,
        "why": phrase(f"breaks.reason_{gap.reason}"),
        "ids": gap.ids,
        "accounts": gap.accounts,
    }


COMMANDS = [reconcile]
