"""Rows as JSON for scripts or as a table for people. Outside text cannot steer the terminal."""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import click

from workstation.phrases import BRASILIA, Phrase
from workstation.service import Problem, write_table

Row = Mapping[str, Any]
F = TypeVar("F", bound=Callable[..., Any])


def json_option(command: F) -> F:
    return click.option(
        "--json",
        is_flag=True,
        expose_value=False,
        callback=_remember_json,
        help="Print one JSON array of objects.",
    )(command)


def export_option(command: F) -> F:
    return click.option(
        "--export",
        type=click.Path(path_type=Path, readable=False),
        metavar="FILE",
        expose_value=False,
        callback=_remember_export,
        help="Also write the rows to a .csv or .xlsx file for Brazilian Excel.",
    )(command)


def wants_json() -> bool:
    return bool(click.get_current_context().meta.get("json"))


def emit(rows: Sequence[Row], columns: Sequence[str], when_empty: str = "") -> None:
    """All keys as JSON, or `columns` as a table."""
    if path := click.get_current_context().meta.pop("export", None):
        keys = list(rows[0] if rows else columns)
        write_table(path, keys, [[_exported(row[key]) for key in keys] for row in rows])
    if wants_json():
        click.get_current_context().meta["emitted"] = True
        click.echo(json.dumps(rows, default=_spelt, indent=1))
    elif rows:
        for line in _table(rows, columns):
            say(line)
    elif when_empty:
        say(when_empty)


def emit_nothing_more() -> None:
    """Keeps the promise of one JSON array when a command is refused. An older export stays."""
    click.get_current_context().meta.pop("export", None)
    if wants_json() and not click.get_current_context().meta.get("emitted"):
        emit([], [])


def say(text: str) -> None:
    click.echo(printable(text))


def warn(text: str) -> None:
    click.echo(printable(text), file=sys.stderr)


def printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)


def placed(problem: Problem, file: str | None = None) -> str:
    where = [file, problem.line and f"line {problem.line}", problem.path]
    return ": ".join([*(part for part in where if part), problem.text()])


def problem_row(problem: Problem) -> Row:
    return {"line": problem.line, "path": problem.path, "message": problem.text()}


def _remember_json(context: click.Context, _: click.Parameter, value: bool) -> None:
    if value:
        context.meta["json"] = True


def _remember_export(context: click.Context, _: click.Parameter, path: Path | None) -> None:
    # Checked before the command runs, since it may change something first.
    if path and path.suffix.lower() not in (".csv", ".xlsx"):
        raise click.BadParameter("it must end in .csv or .xlsx.")
    context.meta["export"] = path


def _spelt(value: object) -> str:
    match value:
        case Decimal():
            return f"{value:f}"
        case datetime():
            return value.astimezone(BRASILIA).isoformat(timespec="seconds")
        case date() | Phrase():
            return str(value)
    raise TypeError(value)


def _exported(value: object) -> str | Decimal | int | date | None:
    if value is None or (isinstance(value, Decimal | int | date) and not isinstance(value, bool)):
        return value
    return value if isinstance(value, str) else _cell(value)


def _cell(value: object) -> str:
    match value:
        case None:
            return "-"
        case bool():
            return "yes" if value else "no"
        case datetime():
            return f"{value.astimezone(BRASILIA):%Y-%m-%d %H:%M:%S}"
        case Decimal():
            return _spelt(value)
        case dict():
            return " ".join(_cell(each) for each in value.values() if each)
        case list() | tuple():
            return "; ".join(map(_cell, value))
    return " ".join(str(value).split())


def _table(rows: Sequence[Row], columns: Sequence[str]) -> Iterable[str]:
    lines = [[c.upper() for c in columns], *([_cell(row[c]) for c in columns] for row in rows)]
    widths = [max(len(line[n]) for line in lines) for n in range(len(columns))]
    numeric = [any(type(row[c]) in (Decimal, int) for row in rows) for c in columns]
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        yield "  ".join(t.rjust(w) if right else t.ljust(w) for t, w, right in cells).rstrip()
