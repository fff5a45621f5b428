"""B3's hash of each account, and ours."""

from datetime import date, datetime

import click

from workstation.cli.context import open_desk, report_queued
from workstation.cli.output import F, emit, export_option, say, wants_json, warn
from workstation.service import Refused
from workstation.service.hashes import HashVerdict


def date_option(command: F) -> F:
    return click.option(
        "--date",
        "day",
        type=click.DateTime(["%Y-%m-%d", "%d/%m/%Y"]),
        metavar="D",
        callback=_as_date,
        help="The trade date, as 2026-12-22 or 22/12/2026. By default, the latest.",
    )(command)


def _as_date(_: click.Context, __: click.Parameter, value: datetime | None) -> date | None:
    return value.date() if value else None


@click.group()
def hashes() -> None:
    """Compare our allocations with B3's hash of each account (BVBG.081)."""


@hashes.command()
@date_option
@click.option("--segment", "segments", multiple=True, metavar="N", help="By default, all.")
def ask(day: date | None, segments: tuple[str, ...]) -> None:
    """Queue a 186."""
    with open_desk() as desk:
        report_queued(desk.hashes.ask(day or desk.closing.latest_day(), segments))


@hashes.command()
def requests() -> None:
    """List the requests: waiting, answered, empty, refused or dropped."""
    with open_desk() as desk:
        rows = [
            {
                "date": each.trade_date,
                "segments": each.segments,
                "asked": each.asked_at,
                "state": each.state,
                "accounts": each.accounts,
                "errors": each.errors,
                "message_id": each.message_id,
            }
            for each in desk.hashes.requests()
        ]
    emit(rows, ["date", "segments", "asked", "state", "accounts", "errors"], "No requests.")


@hashes.command()
@date_option
@click.option("--ask-reports", is_flag=True, help="Queue a BVBG.013 request for what differs.")
@export_option
@click.pass_context
def compare(context: click.Context, day: date | None, ask_reports: bool) -> None:
    """Say of each account `agrees`, `differs` or `not_comparable`. Exit 1 unless all agree."""
    with open_desk() as desk:
        found = desk.hashes.compare(day or desk.hashes.latest_day())
        if not found.files:
            raise Refused(found.summary)
        differing = {a.group.account for a in found.accounts if a.verdict is HashVerdict.DIFFERS}
        if ask_reports and differing:
            queued = desk.hashes.ask_report(found.day, sorted(differing))
            warn(f"note: requests for BVBG.013 queued: {len(queued.sends)}.")
    rows = [
        {
            **each.group._asdict(),
            "allocations": each.allocations,
            "result": each.verdict,
            "why": each.why,
            "ours": each.ours,
            "theirs": each.theirs,
            "time": each.time,
        }
        for each in found.accounts
    ]
    emit(rows, ["account", "segment", "market", "allocations", "result", "why"])
    if not wants_json():
        say(str(found.summary))
    context.exit(int(found.count(HashVerdict.AGREES) < len(found.accounts)))


@hashes.command()
@click.argument("account")
@date_option
def records(account: str, day: date | None) -> None:
    """Print the input string of each allocation of an account, as of B3's file."""
    with open_desk() as desk:
        found = desk.hashes.records(day or desk.hashes.latest_day(), account)
    keys = ["segment", "market", "record"]
    emit([dict(zip(keys, each, strict=True)) for each in found], keys, "No allocations.")


@hashes.command()
@date_option
@click.option("--accept", is_flag=True, help="Save what is found in the settings.")
def find(day: date | None, accept: bool) -> None:
    """Try the candidate recipes against B3's hashes. Exit 1 if none reproduces one."""
    with open_desk() as desk:
        found = desk.hashes.find_recipe(day or desk.hashes.latest_day())
        if found.search.possible is None:
            raise Refused(found.outcome)
        if accept:
            desk.hashes.accept(found)
    rows = [
        {"setting": name, "decided": len(values) == 1, "values": values}
        for name, values in found.search.possible.items()
    ]
    emit(rows, ["setting", "decided", "values"])
    warn(f"note: {found.outcome} {'Saved.' if accept else 'Nothing is saved without --accept.'}")


COMMANDS = [hashes]
