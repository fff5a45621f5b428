"""Looks inside files without a home or a journal."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import click

from workstation.cli.context import home
from workstation.cli.messages import explain, shown_row
from workstation.cli.output import Row, emit, placed, say, wants_json, warn
from workstation.service.opening import Opened, OpenedFile, Opener

_ONLY_IN_A_JOURNAL = ("seq", "time", "standing", "step", "repeats", "author", "note")


@click.command("open")
@click.argument(
    "files",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path, readable=False, allow_dash=True),
)
@click.pass_context
def open_(context: click.Context, files: tuple[Path, ...]) -> None:
    """Explain the messages in files, archives or FIX logs, and say what was repaired to read them.

    Needs no home and journals nothing. A dash is standard input. Exit status 1 if something is
    unreadable or incomplete.
    """
    rows: list[Row] = []
    said: set[str] = set()
    whole, anything = True, False
    for found in _opened(files):
        if isinstance(found, Opened):
            said.update(map(str, found.shown.repairs))
            if wants_json():
                rows.append(_row(found))
            else:
                explain(found.shown, f"{found.file}: line {found.line}")
                say("")
            anything = True
            continue
        for repair in found.repairs:
            if str(repair) not in said:
                warn(f"note: {found.file}: {repair}")
        said.clear()
        if found.problem:
            whole = False
            warn(f"error: {placed(found.problem, found.file)}")
    emit(rows, [], "" if anything or not whole else "No messages inside.")
    context.exit(0 if whole else 1)


def _opened(files: tuple[Path, ...]) -> Iterator[Opened | OpenedFile]:
    opener = Opener(home())
    for path in files:
        if str(path) != "-":
            yield from opener.open(path, most_fields=None)
            continue
        with tempfile.TemporaryFile() as spool:
            shutil.copyfileobj(sys.stdin.buffer, spool)
            yield from opener.read("-", spool, most_fields=None)


def _row(found: Opened) -> Row:
    row = {k: v for k, v in shown_row(found.shown).items() if k not in _ONLY_IN_A_JOURNAL}
    return row | {"file": found.file, "line": found.line}


COMMANDS = [open_]
