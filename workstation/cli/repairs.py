"""Commands for messages filled in by hand, and for sending the same bytes again."""

import click

from workstation.cli.context import DRY_RUN, open_desk, report_queued
from workstation.cli.output import emit, placed, warn
from workstation.phrases import phrase
from workstation.service import Refused


@click.command()
@click.argument("seq", type=int, required=False)
@click.option("--type", "type_id", metavar="TYPE", help="Start from a blank one, such as bvmf.018.")
@click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="PATH=VALUE",
    help="Such as Allcn[2]/Qty/Unit=300. With no value it clears a field or a block.",
)
@click.option("--reason", help="Why, for the journal. Without it the form is only shown.")
@DRY_RUN
def repair(
    seq: int | None,
    type_id: str | None,
    changes: tuple[str, ...],
    reason: str | None,
    dry_run: bool,
) -> None:
    """Correct outbound message SEQ, or fill in a blank one, and queue it under a new id."""
    if (seq is None) == (type_id is None):
        raise click.UsageError("Give either SEQ or --type.")
    if wrong := [change for change in changes if "=" not in change]:
        raise click.BadParameter(f"{wrong[0]!r} is not PATH=VALUE.", param_hint="--set")
    with open_desk() as desk:
        form = desk.repairs.blank(type_id or "") if seq is None else desk.repairs.of(seq)
        for change in changes:
            path, _, value = change.partition("=")
            form = desk.repairs.changed(form, {path: value})
        if reason is not None:
            report_queued(desk.repairs.send(form, reason, dry_run=dry_run), dry_run=dry_run)
            return
        found = desk.repairs.check(form)
        rows = [
            {
                "path": line.path,
                "label": line.label,
                "value": line.value or None,
                "default": line.default or None,
                "required": line.required,
                "expected": line.expected,
            }
            for line in found.lines
        ]
        emit(rows, ["path", "label", "value", "default", "required"])
        for problem in (*found.problems, *found.warnings):
            warn(f"warning: {placed(problem)}")
        warn("note: nothing was queued. Add --reason to queue it.")


@click.command()
@click.argument("message_id")
@click.option("--reason", required=True, help="Why, for the journal.")
@click.option("--risk-both", is_flag=True, help="Required: you accept that B3 may apply both.")
@DRY_RUN
def resend(message_id: str, reason: str, risk_both: bool, dry_run: bool) -> None:
    """Queue the very same bytes of a send that B3 has not answered.

    Nothing says that B3 drops a repeat, so it may apply both. An error that comes afterwards leaves
    the outcome unknown, since it may answer either.
    """
    with open_desk() as desk:
        queued = desk.repairs.resend(message_id, reason, dry_run=dry_run or not risk_both)
        if not (risk_both or dry_run):
            raise Refused(*queued.warnings, phrase("repair.needs_risk_both"))
        report_queued(queued, dry_run=dry_run)


COMMANDS = [repair, resend]
