"""Closing a trade date."""

import sys
from datetime import date
from pathlib import Path

import click

from workstation.cli.context import open_desk
from workstation.cli.hashes import date_option
from workstation.cli.output import emit, say, wants_json, warn
from workstation.phrases import Language, phrase
from workstation.service import Desk
from workstation.service.closing import JOURNAL, Checklist


@click.command()
@date_option
@click.option("--verify", is_flag=True, help="Verify the journal first, and journal the result.")
@click.option("--sign", is_flag=True, help="Sign it off, verifying the journal if that is due.")
@click.option("--note", default="", help="Why it is signed with open lines.")
@click.option(
    "--pdf",
    type=click.Path(dir_okay=False, path_type=Path, readable=False),
    metavar="FILE",
    help="Write the signed-off summary.",
)
@click.option("--number", type=int, metavar="N", help="With --pdf, an earlier sign-off, from 1.")
@click.option(
    "--language", type=click.Choice(["pt", "en"]), help="Of the PDF. By default, the window's."
)
@click.pass_context
def close(
    context: click.Context,
    day: date | None,
    verify: bool,
    sign: bool,
    note: str,
    pdf: Path | None,
    number: int | None,
    language: str | None,
) -> None:
    """Show a trade date's checklist, sign it off, or write its summary.

    Without --sign or --pdf, exit 1 while a line is open or the day has changed since its sign-off.
    """
    if note and not sign:
        raise click.UsageError("--note goes with --sign.")
    if (number is not None or language) and not pdf:
        raise click.UsageError("--number and --language go with --pdf.")
    if pdf and pdf.suffix.lower() != ".pdf":  # Before anything is signed.
        raise click.UsageError("--pdf must end in .pdf.")
    with open_desk() as desk:
        day = day or desk.closing.latest_day()
        if verify or (sign and _is_unverified(desk.closing.checklist(day))):
            _verify(desk)
        if sign:
            desk.closing.sign(day, note)
        found = desk.closing.checklist(day)
        _show(found)
        if pdf:
            desk.closing.write_summary(day, pdf, number, Language(language) if language else None)
            key = "closing.saved_old" if found.changed_since and not number else "closing.saved"
            warn(f"note: {phrase(key, path=pdf)}")
    is_open = bool(found.summary.open_lines) or found.changed_since
    context.exit(int(is_open and not (sign or pdf)))


def _is_unverified(found: Checklist) -> bool:
    return any(line.key == JOURNAL for line in found.summary.open_lines)


def _verify(desk: Desk) -> None:
    hidden = not sys.stderr.isatty()
    with click.progressbar(length=100, label="Verifying", file=sys.stderr, hidden=hidden) as bar:
        desk.closing.verify(lambda done, total: bar.update(100 * done // total - bar.pos))


def _show(found: Checklist) -> None:
    summary = found.summary
    rows = [
        {
            "date": summary.day,
            "day": found.state,
            "check": line.key,
            "state": line.state,
            "count": line.count,
            "finding": line.finding.what,
            "items": [item.words.what for item in line.items],
        }
        for line in summary.lines
    ]
    emit(rows, ["check", "state", "finding"])
    if not wants_json():
        for line in summary.lines:
            if line.items:
                say("")
                say(f"{line.title.what}:")
                for item in line.listed:
                    say(f"  {item.words.what}")
        say("")
        say(f"{summary.day}: {found.standing}")


COMMANDS = [close]
