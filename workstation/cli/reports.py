"""Commands on B3's reports: asking for them, reading them, and the off-hour summary."""

from datetime import date, datetime
from typing import Any

import click

from workstation.cli.context import DRY_RUN, open_desk, report_queued
from workstation.cli.output import Row, emit, export_option, warn
from workstation.phrases import phrase
from workstation.service import Desk, Refused
from workstation.service.off_hour_summary import Check, OffHourGroup
from workstation.service.report_tables import ReportLine
from workstation.service.report_words import file_remark, file_scope_words, scope_words
from workstation.service.reports import FILES, Batch, ReportFile

_DAY = click.DateTime(["%Y-%m-%d", "%d/%m/%Y"])
_TYPES = {"give-ups": 1, "take-ups": 2, "trades": 3, "allocations": 4}
_LIMIT = click.IntRange(0, 2**31)
_TRADE = ["trade_id", "trade_date", "ticker", "side", "price", "quantity", "account"]
_GIVE_UP = ["id", *_TRADE, "counterparty", "counterparty_account", "status", "seq"]
_LINE_COLUMNS = {
    "BVBG.012": ["id", *_TRADE, "source", "seq"],
    "BVBG.013": ["id", *_TRADE, "status", "custodian", "custody_account", "sub_account", "seq"],
    "BVBG.014": _GIVE_UP,
    "BVBG.015": _GIVE_UP,
    "BVBG.045": [*_TRADE, "counterparty", "counterparty_account", "reason", "delay_party", "seq"],
}
BATCH_KEYS = ("batch", "time", "type", "date", "accounts", "requests", "answered", "state")
GROUP_KEYS = ("reason", "delay_party", "clerk", "entries", "quantity", *map(str, Check))
_FILE_COLUMNS = ["file", "type", "created", "content", "lines", "tie", "scope"]


@click.group()
def reports() -> None:
    """Ask for B3's reports, and read the files that come."""


@reports.command()
@click.argument("report", type=click.Choice([*_TYPES, "1", "2", "3", "4"]))
@click.option("--date", "day", type=_DAY, metavar="DATE", help="The trade date. By default, today.")
@click.option(
    "--account",
    "accounts",
    multiple=True,
    metavar="N[,N...]",
    help="By default, all those of the account book and of the day's positions.",
)
@click.option("--as-custodian", is_flag=True, help="Types 3 and 4 only.")
@click.option("--segment", "segments", multiple=True, metavar="N[,N...]")
@click.option("--market", metavar="N")
@click.option("--trade", "trade_id", metavar="NUMBER")
@click.option("--automated-session/--manual-session", default=None)
@click.option("--payment-type", metavar="N")
@click.option(
    "--account-type", "account_types", multiple=True, metavar="N[,N...]", help="Type 4 only."
)
@click.option("--request-source", metavar="N", help="For a day still in progress.")
@click.option("--give-up-status", metavar="N", help="Types 1 and 2 only.")
@DRY_RUN
def ask(report: str, day: datetime | None, accounts: tuple[str, ...], **more: Any) -> None:
    """Queue a request (018) for each 50 accounts, all or none.

    The reports are 1 give-ups, 2 take-ups, 3 trades and 4 allocations.
    """
    with open_desk() as desk:
        report_type = _TYPES.get(report) or int(report)
        queued = desk.reports.ask(report_type, _date(day), accounts or None, **more)
        report_queued(queued, dry_run=more["dry_run"])


@reports.command()
@click.option("--each", is_flag=True, help="A row for each request, instead of each batch.")
@click.option("--limit", type=_LIMIT, default=100, show_default=True, metavar="N", help="Batches.")
@export_option
def requests(each: bool, limit: int) -> None:
    """List what was asked for, newest first, and how far each has come."""
    with open_desk() as desk:
        batches = desk.reports.batches(limit)
        if each:
            rows = [row for batch in batches for row in _request_rows(batch)]
            columns = ["message_id", "type", "scope", "state", "file", "errors"]
        else:
            rows = list(map(_batch_row, batches))
            columns = list(BATCH_KEYS)
        emit(rows, columns, "No report has been asked for.")


@reports.command()
@click.option("--type", "family", type=click.Choice(FILES, case_sensitive=False))
@click.option("--limit", type=_LIMIT, default=100, show_default=True, metavar="N")
@export_option
def files(family: str | None, limit: int) -> None:
    """List the report files, newest first, each with its scope."""
    with open_desk() as desk:
        found = desk.reports.files(family, limit)
        emit(list(map(_file_row, found)), _FILE_COLUMNS, "No report file has come.")


@reports.command()
@click.argument("file")
@click.argument("words", nargs=-1)
@click.option("--filled-in", is_flag=True, help="Of BVBG.012, only the trades that we had missed.")
@click.option("--totals", is_flag=True, help="Lines, quantity and amount by ticker and side.")
@click.option("--limit", type=_LIMIT, metavar="N", help="By default 200, or all for --export.")
@click.option("--after", metavar="KEY", help="The `key` of the last line of the page before.")
@export_option
def lines(
    file: str,
    words: tuple[str, ...],
    filled_in: bool,
    totals: bool,
    limit: int | None,
    after: str | None,
) -> None:
    """List a file's lines that have all the WORDS. Exit 1 if it is cut off or holds an error.

    FILE is its key, or a type such as BVBG.013 for the latest one. A word is an account, a trade
    number, a party, BUYI or SELL, status:N, the start of a ticker or part of an allocation id.
    `trace ID` tells a line's story, and `show SEQ` its message.
    """
    if limit is None:
        limit = -1 if click.get_current_context().meta.get("export") else 200
    start = _key(after)
    with open_desk() as desk:
        found, text, tables = _file(desk, file), " ".join(words), desk.reports.tables
        if remark := file_remark(found):
            if not found.counts:
                raise Refused(remark)
            warn(f"note: {remark}")
        sums = tables.totals(found.file, text, only_filled_in=filled_in)
        if totals:
            rows: list[Row] = [vars(each) for each in (*sums.by_ticker, *sums.by_side)]
            emit(rows, ["ticker", "side", "lines", "quantity", "amount"], "No line.")
            return
        page = tables.page(found.file, text, only_filled_in=filled_in, after=start, limit=limit)
        emit(list(map(_line_row, page)), _LINE_COLUMNS[found.type], "No line.")
        if page:
            sides = ", ".join(f"{each.side} {each.quantity:f}" for each in sums.by_side)
            more = f" Next: --after {_line_row(page[-1])['key']}" if len(page) == limit else ""
            warn(f"note: {len(page)} of {sums.lines} lines, which add up to {sides}.{more}")


@reports.command()
@click.argument("file")
@click.argument("message_id")
@click.option("--note", required=True, help="How it was checked.")
def tie(file: str, message_id: str, note: str) -> None:
    """Record that a file answers one of our requests, which gives it that request's scope."""
    with open_desk() as desk:
        desk.reports.tie(file, message_id, note)
        emit([_file_row(desk.reports.file(file))], _FILE_COLUMNS)


@reports.command("off-hour")
@click.option("--from", "first", type=_DAY, metavar="DATE", help="By default, today.")
@click.option("--to", "last", type=_DAY, metavar="DATE", help="By default, the same day.")
@click.option("--each", is_flag=True, help="A row for each entry, instead of the summary.")
@export_option
def off_hour(first: datetime | None, last: datetime | None, each: bool) -> None:
    """Sum up off-hour entries by reason, party and clerk. Exit 1 if BVBG.045 differs."""
    with open_desk() as desk:
        summary = desk.reports.off_hours(_date(first), _date(last))
        if each:
            rows: list[Row] = [vars(item) for item in summary.items]
            columns = ["day", "trade_id", "ticker", "quantity", "to_account", "reason"]
            columns += ["delay_party", "clerk", "check", "b3_reason", "b3_delay_party"]
        else:
            rows = list(map(_group_row, summary.groups))
            columns = list(GROUP_KEYS)
        emit(rows, columns, "No off-hour entry.")
    if any(item.check.differs for item in summary.items):
        raise click.exceptions.Exit(1)


def _date(moment: datetime | None) -> date | None:
    return moment.date() if moment else None


def _key(typed: str | None) -> tuple[int, int] | None:
    if typed is None:
        return None
    part, _, number = typed.partition(":")
    if not all(each.isascii() and each.isdigit() and len(each) < 12 for each in (part, number)):
        raise click.BadParameter("it must be a line's key, such as 3:199.", param_hint="--after")
    return int(part), int(number)


def _file(desk: Desk, typed: str) -> ReportFile:
    if typed.upper() not in FILES:
        return desk.reports.file(typed)
    for latest in desk.reports.files(typed.upper(), 1):
        return latest
    raise Refused(phrase("reports.none_of_type", type=typed.upper()))


def _batch_row(batch: Batch) -> Row:
    first = batch.requests[0].request
    return {
        "batch": batch.id,
        "time": first.queued_at,
        "type": first.type,
        "date": first.scope.day,
        "accounts": batch.accounts,
        "requests": len(batch.requests),
        "answered": batch.answered,
        "state": batch.state,
    }


def _request_rows(batch: Batch) -> list[Row]:
    return [
        {
            "batch": batch.id,
            "message_id": each.request.message_id,
            "type": each.request.type,
            "scope": scope_words(each.request.scope),
            "accounts": each.request.scope.accounts,
            "state": each.state,
            "file": each.file and each.file.file,
            "errors": each.errors,
        }
        for each in batch.requests
    ]


def _file_row(file: ReportFile) -> Row:
    return {
        "file": file.file,
        "type": file.type,
        "name": file.name,
        "created": file.created,
        "content": file.content,
        "lines": file.lines,
        "trade_dates": file.days,
        "tie": file.tie,
        "request": file.request,
        "scope": file_scope_words(file),
        "errors": file.errors,
        "seq": file.seq,
    }


def _line_row(shown: ReportLine) -> Row:
    values = shown.line._asdict()
    return {
        "id": values.pop("allocation_id") or None,
        **values,
        "ticker": shown.ticker,
        "amount": shown.amount,
        "source": shown.source,
        "seq": shown.seq,
        "key": ":".join(map(str, shown.key)),
    }


def _group_row(group: OffHourGroup) -> Row:
    checks = group.checks
    return {
        "reason": group.reason,
        "delay_party": group.delay_party,
        "clerk": group.clerk,
        "entries": len(group.items),
        "quantity": group.quantity,
        **{str(each): checks[each] for each in Check},
    }


COMMANDS = [reports]
