"""Commands on messages and files."""

import re
import sys
from pathlib import Path

import click

from workstation.cli.context import home, open_desk
from workstation.cli.output import Row, emit, placed, problem_row, say, wants_json, warn
from workstation.cli.progress import progress_of
from workstation.service import Direction, Entry, Imported, Query, Shown
from workstation.service import validate as check_files

_FILES = click.argument(
    "files", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False)
)


@click.command("import")
@_FILES
@click.option("--evidence", is_flag=True, help="Only make them searchable, without effect.")
@click.pass_context
def import_(context: click.Context, files: tuple[Path, ...], evidence: bool) -> None:
    """Journal messages, report files, archives and FIX logs. A log is always evidence."""
    with open_desk() as desk:
        found: list[Imported] = []
        for file in files:
            with progress_of(file.name) as progress:
                found += desk.inbox.import_file(file, progress, evidence=evidence)
        rows = [
            {
                "file": each.file,
                "messages": each.messages,
                "new": each.new,
                "invalid": each.invalid,
                "complete": each.complete,
                "problem": each.problem and problem_row(each.problem),
                "repairs": each.repairs,
            }
            for each in found
        ]
        emit(rows, ["file", "messages", "new", "invalid", "complete"], "No documents inside.")
        for each in found:
            for repair in each.repairs:
                warn(f"note: {each.file}: {repair}")
            if each.problem:
                warn(f"error: {placed(each.problem, each.file)}")
    context.exit(0 if all(each.complete for each in found) else 1)


@click.command()
@_FILES
@click.pass_context
def validate(context: click.Context, files: tuple[Path, ...]) -> None:
    """Check files against the schemas and the catalogue's rules. Needs no home."""
    checked = list(check_files(list(files), home()))
    rows = [
        {"file": each.file, "valid": each.valid, "problems": list(map(problem_row, each.problems))}
        | {"repairs": each.repairs}
        for each in checked
    ]
    emit(rows, ["file", "valid"], "No documents inside.")
    for each in checked:
        for repair in each.repairs:
            warn(f"note: {each.file}: {repair}")
        for problem in each.problems:
            warn(placed(problem, each.file))
    context.exit(0 if all(each.valid for each in checked) else 1)


def _not_options(_: click.Context, __: click.Parameter, words: tuple[str, ...]) -> tuple[str, ...]:
    """A word may start with a dash, but a mistyped option must not look like "no match"."""
    for word in words:
        if re.fullmatch(r"--[a-z][-a-z]+(=.*)?", word):
            raise click.NoSuchOption(word)
    return words


@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("query", nargs=-1, callback=_not_options)
@click.option("--limit", type=click.IntRange(0, 2**31), metavar="N", help="At most so many.")
@click.option("--direction", type=click.Choice(["in", "out"]), help="Received, or ours.")
@click.option("--problems", is_flag=True, help="Only what is invalid, unreadable or incomplete.")
@click.option("--save", metavar="NAME", help="Also keep this search under a name.")
@click.option("--saved", metavar="NAME", help="Run a saved search, narrowed by QUERY if given.")
def search(
    query: tuple[str, ...],
    limit: int | None,
    direction: str | None,
    problems: bool,
    save: str | None,
    saved: str | None,
) -> None:
    """Find messages, newest first. A word matches any value; type:bvmf.019 matches a type.

    \b
    One field:  TradId:20  account:9000  ticker:VALE3  allocation:ID  trade:20
    Kind:       direction:in  valid:no  state:3  state:pending  state:queued
    When:       date:22/12/2026  date:today  time:10:42  from:10:00 to:11:30
    """
    if not query and saved is None:
        raise click.UsageError("Missing argument 'QUERY...'.")
    columns = ["seq", "time", "direction", "type", "id", "ticker", "quantity", "standing", "valid"]
    with open_desk() as desk:
        text = " ".join(query if saved is None else (desk.inbox.saved.get(saved), *query))
        asked = Query(text, Direction(direction) if direction else None, problems)
        if save is not None:
            desk.inbox.saved.save(save, asked.spelt())
        for hint in desk.inbox.hints(asked):
            warn(f"hint: {hint}")
        found = desk.inbox.search(asked, -1 if limit is None else limit)
        emit([_entry_row(entry) for entry in found], columns, "Nothing matches.")


@click.command()
@click.argument("seq", type=int)
@click.option("--raw", is_flag=True, help="Write its exact bytes instead.")
def show(seq: int, raw: bool) -> None:
    """Explain one message, field by field."""
    if raw and wants_json():
        raise click.UsageError("Give --raw or --json, not both.")
    with open_desk() as desk:
        if raw:
            sys.stdout.buffer.writelines(desk.inbox.raw(seq))
            sys.stdout.buffer.flush()
            return
        shown = desk.inbox.show(seq, most_fields=None)
    if wants_json():
        emit([shown_row(shown)], [])
    else:
        explain(shown)


@click.command()
@click.argument("seq", type=int)
def promote(seq: int) -> None:
    """Let inbound evidence take effect: a message from a log, or one not addressed to us."""
    with open_desk() as desk:
        desk.inbox.promote(seq)
        emit([_entry_row(desk.inbox.show(seq).entry)], ["seq", "type", "id", "standing"])


def _entry_row(entry: Entry) -> Row:
    return {
        "seq": entry.seq,
        "type": entry.type,
        "direction": entry.direction,
        "time": entry.time,
        "created": entry.created,
        "message_id": entry.message_id,
        "from": entry.sender,
        "to": entry.addressee,
        "standing": entry.standing,
        "valid": entry.valid,
        "id": entry.allocation_id,
        "ticker": entry.ticker,
        "quantity": entry.quantity,
        "step": entry.step,
        "repeats": entry.repeats,
        "problem": entry.fault and problem_row(entry.fault),
    }


def shown_row(shown: Shown) -> Row:
    fields = [
        {"path": f.path, "label": f.label, "value": f.value, "meaning": f.meaning, "line": f.line}
        | {"tag": f.tag, "index": f.index}
        for f in shown.fields
        if f.value is not None
    ]
    more: dict[str, object] = {
        "author": shown.author,
        "file": shown.name,
        "note": shown.note,
        "fields": fields,
    }
    more |= {"summary": shown.summary, "repairs": list(shown.repairs)}
    return {**_entry_row(shown.entry), **more, "problems": list(map(problem_row, shown.problems))}


def explain(shown: Shown, place: str | None = None) -> None:
    """`place` says where a message that is in no journal was found."""
    entry = shown.entry
    say(f"{place or entry.seq}: {entry.title}" + (f" ({entry.type})" if entry.type else ""))
    say(str(shown.summary))
    columns = ["time", "direction", "from", "to", "standing", "valid", "step", "repeats"]
    columns = ["created", "from", "to", "valid"] if place else [*columns, "file"]
    emit([{**_entry_row(entry), "file": shown.name}], columns)
    if shown.note:
        say(f"note: {shown.note}")
    for repair in shown.repairs:
        say(f"repaired: {repair}")
    for problem in shown.problems:
        say(f"problem: {placed(problem)}")
    if (at := shown.fault_at) is not None:
        before = shown.text[max(0, at - 60) : at + 1].rpartition("\n")[2]
        say(f"reading stops at the end of: {before.strip()}")
    if shown.fields:
        say("")
    for field in shown.fields:
        value = "" if field.value is None else f": {field.value}"
        meaning = f" = {field.meaning}" if field.meaning else ""
        index = f"  [{field.index}]" if field.index else ""
        say(f"{'  ' * field.depth}{field.label or '?'} ({field.tag}){value}{meaning}{index}")


COMMANDS = [import_, validate, search, show, promote]
