"""Commands on what awaits our answer."""

import click

from workstation.cli.context import DRY_RUN, off_hour, off_hour_options, open_desk, report_queued
from workstation.cli.output import Row, emit
from workstation.service import ItemKey, PendingItem, QuestionKind

_IDS = click.argument("ids", nargs=-1, required=True, metavar="ID...")
_KIND = click.option(
    "--kind",
    type=click.Choice([str(kind) for kind in QuestionKind]),
    help="Which item, where one id has several.",
)


@click.command()
def pending() -> None:
    """List what awaits our answer or B3's word on it, most urgent first."""
    with open_desk() as desk:
        now = desk.overview().now
        rows: list[Row] = [
            {
                "id": item.id,
                "kind": item.kind,
                "ticker": item.ticker,
                "quantity": item.quantity,
                "deadline": item.deadline,
                "on_silence": item.on_silence,
                "answered": item.answered,
                "trade_id": item.trade.trade_id,
                "side": item.trade.side,
                "account": item.account or None,
                "counterparty": item.counterparty,
                "off_hour": item.off_hour,
                "since": item.since,
                "step": item.answer_step,
                "errors": item.errors or [],
                "lacks": item.lacks,
                "note": _note(item, overdue=bool(item.deadline and item.deadline < now)),
            }
            for item in desk.approvals.pending()
        ]
        columns = ["id", "kind", "ticker", "quantity", "deadline", "on_silence", "answered", "note"]
        emit(rows, columns, "Nothing awaits an answer.")


@click.command()
@_IDS
@_KIND
@DRY_RUN
def approve(ids: tuple[str, ...], kind: str | None, dry_run: bool) -> None:
    """Queue an approval of each item, or of none if one cannot be approved."""
    with open_desk() as desk:
        report_queued(desk.approvals.approve(_keys(ids, kind), dry_run=dry_run), dry_run=dry_run)


@click.command()
@_IDS
@off_hour_options
@_KIND
@DRY_RUN
def reject(
    ids: tuple[str, ...],
    off_hour_reason: int | None,
    delay_party: int | None,
    kind: str | None,
    dry_run: bool,
) -> None:
    """Queue a rejection of each item.

    An approved give-up can be rejected too. Once its window has closed, that takes both codes.
    """
    codes = off_hour(off_hour_reason, delay_party)
    with open_desk() as desk:
        queued = desk.approvals.reject(_keys(ids, kind), codes, dry_run=dry_run)
        report_queued(queued, dry_run=dry_run)


def _keys(ids: tuple[str, ...], kind: str | None) -> list[ItemKey]:
    return [ItemKey(each, QuestionKind(kind) if kind else None) for each in ids]


def _note(item: PendingItem, *, overdue: bool) -> str:
    notes = [str(lack) for lack in item.lacks]
    if item.errors is not None:
        notes.append(f"B3 refused our answer: {'; '.join(item.errors) or 'no code given'}.")
    if item.status:
        notes.append(f"{item.status}.")
    if item.answer_step:
        notes.append(f"Our {'approval' if item.answer else 'rejection'} is {item.answer_step}.")
    if overdue:
        notes.append("Past its deadline: awaiting B3's word.")
    elif item.deadline is None:
        notes.append("No limit is set.")
    return " ".join(notes)


COMMANDS = [pending, approve, reject]
