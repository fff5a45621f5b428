"""What is stuck, case by case."""

import click

from workstation.cli.context import open_desk
from workstation.cli.output import Row, emit, say, wants_json
from workstation.service import Alarm, Case


@click.command()
@click.option("--kind", metavar="KIND", help="Only this kind. `error` is all of B3's errors.")
@click.option(
    "--limit",
    type=click.IntRange(0, 2**31),
    default=1000,
    show_default=True,
    metavar="N",
    help="The most cases of each kind. 0 lists all.",
)
def stuck(kind: str | None, limit: int) -> None:
    """List each case behind the alarms and notices, with its next step.

    `b3ws alarms --acknowledge KIND` records a kind as seen.
    """
    with open_desk(alarms=False) as desk:
        alarms = [a for a in desk.stuck.everything() if kind in (None, a.kind, a.family)]
        rows = [_row(a, case) for a in alarms for case in desk.stuck.cases(a, limit or -1)]
    nothing = f'Nothing of kind "{kind}" is stuck.' if kind else "Nothing is stuck."
    emit(rows, ["kind", "level", "since", "seq", "type", "ticker", "id", "detail"], nothing)
    if not wants_json():
        for alarm in alarms:
            say("")
            say(f"{alarm.kind}: {alarm.what}")
            say(f"  Next: {alarm.next_step}")


def _row(alarm: Alarm, case: Case) -> Row:
    return {
        "kind": alarm.kind,
        "level": "urgent" if alarm.urgent else "notice" if alarm.quiet else "attention",
        "since": case.since,
        "seq": case.seq,
        "type": case.type,
        "ticker": case.ticker,
        "id": case.allocation_id,
        "message_id": case.message_id,
        "detail": case.detail,
        "of": alarm.count,
        "next_step": alarm.next_step,
    }


COMMANDS = [stuck]
