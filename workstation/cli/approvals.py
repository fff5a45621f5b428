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
                "rate": item.rate,
                "lending_side": item.side,
                **{
                    f"offered_{name}": _offered(item, name)
                    for name in ("sub_account", "custodian", "custody_account")
                },
                "updates": [each.what for each in item.updates],
                "cautions": item.cautions,
                "note": _note(item, overdue=bool(item.deadline and item.deadline < now)),
            }
            for item in desk.approvals.pending()
        ]
        columns = ["id", "kind", "ticker", "quantity", "deadline", "on_silence", "answered", "note"]
        emit(rows, columns, "Nothing awaits an answer.")


@click.command()
@_IDS
@click.option(
    "--sub-account",
    metavar="N",
    help="For lending items. By default, the account book's or the last answer's.",
)
@click.option("--custodian", metavar="PARTY", help="For a lender's carrying: direct custody there.")
@click.option("--custody-account", metavar="N", help="The account at that custodian.")
@_KIND
@DRY_RUN
def approve(
    ids: tuple[str, ...],
    sub_account: str | None,
    custodian: str | None,
    custody_account: str | None,
    kind: str | None,
    dry_run: bool,
) -> None:
    """Queue an approval of each item, or of none if one cannot be approved.

    The number of a lending offer or deal serves as an ID while it names one item.
    """
    with open_desk() as desk:
        queued = desk.approvals.approve(
            _keys(ids, kind),
            sub_account=sub_account,
            custodian=custodian,
            custody_account=custody_account,
            dry_run=dry_run,
        )
        report_queued(queued, dry_run=dry_run)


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


@click.command()
@_IDS
@click.option("--note", required=True, help="How you know that it is over.")
def dismiss(ids: tuple[str, ...], note: str) -> None:
    """Take lending items off the pending list, sending nothing.

    For an item whose end B3 does not tell, or tells in a code that is not set.
    """
    with open_desk() as desk:
        desk.approvals.dismiss(ids, note)
        emit([{"id": each, "note": note} for each in ids], ["id", "note"])


def _offered(item: PendingItem, name: str) -> str | None:
    return next((blank.offered for blank in item.blanks if blank.name == name), None)


def _keys(ids: tuple[str, ...], kind: str | None) -> list[ItemKey]:
    return [ItemKey(each, QuestionKind(kind) if kind else None) for each in ids]


def _note(item: PendingItem, *, overdue: bool) -> str:
    notes = [str(each) for each in (*item.lacks, *item.cautions)]
    notes += [f"B3 says: {each.what}." for each in item.updates]
    if item.errors is not None:
        notes.append(f"B3 refused our answer: {'; '.join(item.errors) or 'no code given'}.")
    if item.status and not item.updates:
        notes.append(f"{item.status}.")
    if item.answer_step:
        notes.append(f"Our {'approval' if item.answer else 'rejection'} is {item.answer_step}.")
    if overdue:
        notes.append("Past its deadline: awaiting B3's word.")
    elif item.deadline is None:
        notes.append("No limit is set.")
    return " ".join(notes)


COMMANDS = [pending, approve, reject, dismiss]
