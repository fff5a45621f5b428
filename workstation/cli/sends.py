"""Commands on our messages on their way out."""

import click

from workstation.cli.context import open_desk
from workstation.cli.output import Row, emit
from workstation.service import Send

_MESSAGE_ID = click.argument("message_id")
_COLUMNS = ["seq", "message_id", "type", "id", "ticker", "quantity", "step", "result"]


@click.command()
@click.option("--limit", type=click.IntRange(0, 2**31), default=100, show_default=True, metavar="N")
def outbox(limit: int) -> None:
    """List our messages, newest first, each with its step and B3's answer."""
    with open_desk() as desk:
        emit([_row(send) for send in desk.sends.recent(limit)], _COLUMNS, "Nothing has been sent.")


@click.command()
@_MESSAGE_ID
def withdraw(message_id: str) -> None:
    """Drop a queued or held message."""
    with open_desk() as desk:
        desk.sends.withdraw(message_id)
        emit([_row(desk.sends.get(message_id))], _COLUMNS)


@click.command()
@_MESSAGE_ID
def release(message_id: str) -> None:
    """Queue a held message again, if it still fits what B3 has said."""
    with open_desk() as desk:
        desk.sends.release(message_id)
        emit([_row(desk.sends.get(message_id))], _COLUMNS)


@click.command("write-off")
@_MESSAGE_ID
@click.option("--note", required=True, help="How it was checked with B3.")
def write_off(message_id: str, note: str) -> None:
    """Record that B3 never applied an unanswered send, which frees its quantity."""
    with open_desk() as desk:
        desk.sends.write_off(message_id, note)
        emit([_row(desk.sends.get(message_id))], _COLUMNS)


def _row(send: Send) -> Row:
    results = [" ".join([leg.outcome, *leg.errors]) for leg in send.legs]
    return {
        "seq": send.seq,
        "message_id": send.message_id,
        "type": send.type,
        "action": send.action,
        "id": send.allocation_id,
        "ticker": send.ticker,
        "quantity": send.quantity,
        "step": send.step,
        "time": send.queued_at,
        "note": send.note,
        "repairs": send.repairs,
        "resends": send.resends,
        "result": list(dict.fromkeys(results)),
        "legs": [
            {
                "leg_id": leg.id,
                "account": leg.to_account,
                "quantity": leg.quantity,
                "outcome": leg.outcome,
                "status": leg.status,
                "errors": leg.errors,
                "new_id": leg.new_id,
            }
            for leg in send.legs
        ],
    }


COMMANDS = [outbox, withdraw, release, write_off]
