"""What the commands share: the home, the open desk, and the warnings after each."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import click

from workstation.cli.output import F, emit, warn
from workstation.phrases import phrase
from workstation.service import Desk, OffHour, Queued, default_home

SHEET = click.Path(path_type=Path, readable=False)
DRY_RUN = click.option("--dry-run", is_flag=True, help="Check everything and change nothing.")


def given_home() -> Path | None:
    home: Path | None = click.get_current_context().find_root().params["home"]
    with suppress(RuntimeError):  # It starts with a tilde, and names no user.
        home = home and home.expanduser()
    return home and home.absolute()


def home() -> Path:
    return given_home() or default_home()


@contextmanager
def open_desk(*, alarms: bool = True) -> Iterator[Desk]:
    with _opened() as desk:
        yield desk
        if alarms:
            warn_of_alarms(desk)


def _opened() -> AbstractContextManager[Desk]:
    typed = click.get_current_context().find_root().params["as_of"]
    if typed is None:
        return Desk(home())
    from workstation.service.past import as_of, parse_moment  # Only this needs asyncio.

    moment = parse_moment(typed, datetime.now(UTC))
    warn(f"note: {phrase('past.read_only', time=moment)}")
    return as_of(home(), moment)


def warn_of_alarms(desk: Desk) -> None:
    for alarm in desk.alarms.current():
        if alarm.urgent:
            warn(f"warning: {alarm.what}")


def off_hour_options(command: F) -> F:
    code = click.IntRange(0, 9999)
    options: list[Callable[[F], F]] = [
        click.option(
            "--delay-party",
            type=code,
            metavar="N",
            help="Who caused the delay: 1 origin, 2 destination, 3 B3.",
        ),
        click.option(
            "--off-hour-reason",
            type=code,
            metavar="N",
            help="1 our system, 2 client's error, 3 our error, 4 B3's system, 5 same owner.",
        ),
    ]
    for option in options:
        command = option(command)
    return command


def entry_options(command: F) -> F:
    """What any allocation may say besides its legs."""
    options: list[Callable[[F], F]] = [
        DRY_RUN,
        click.option(
            "--default-custody/--no-default-custody",
            default=True,
            help="Whether a leg with no custodian takes its account's from the account book.",
        ),
        click.option(
            "--overrule-clock",
            is_flag=True,
            help="Send every leg with the off-hour codes given, or none, whatever the limits say.",
        ),
        click.option("--note", help="Free text that stays in the journal."),
    ]
    for option in options:
        command = option(command)
    return command


def off_hour(reason: int | None, delay_party: int | None) -> OffHour | None:
    if reason is None and delay_party is None:
        return None
    return OffHour(
        reason=None if reason is None else str(reason),
        delay_party=None if delay_party is None else str(delay_party),
    )


def report_queued(queued: Queued, *, dry_run: bool = False) -> None:
    for warning in queued.warnings:
        warn(f"warning: {warning.text()}")
    rows: list[dict[str, Any]] = [
        {
            "id": send.allocation_id,
            "type": send.type,
            "action": send.action,
            "ticker": send.ticker,
            "quantity": send.quantity,
            "legs": len(send.legs),
            "step": "not_queued" if dry_run else send.step,
            "message_id": None if dry_run else send.message_id,
        }
        for send in queued.sends
    ]
    emit(rows, ["id", "type", "ticker", "quantity", "legs", "step", "message_id"])
