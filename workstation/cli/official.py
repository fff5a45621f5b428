"""B3's own schemas and code lists."""

from pathlib import Path

import click

from workstation.cli.context import DRY_RUN, SHEET, open_desk
from workstation.cli.output import emit, say, wants_json, warn
from workstation.service import PackInForce


@click.group(invoke_without_command=True)
@click.pass_context
def schemas(context: click.Context) -> None:
    """Say which XSDs are in force, or install or remove B3's."""
    if context.invoked_subcommand is None:
        with open_desk(alarms=False) as desk:
            _show(desk.schemas.in_force())


@schemas.command()
@click.argument("path", type=SHEET)
@DRY_RUN
def install(path: Path, dry_run: bool) -> None:
    """Take B3's XSD pack, as a folder or zip, and report how it differs from ours.

    From then on drafts follow it. It replaces any earlier pack; types that it lacks keep our
    schemas. Nothing changes unless every schema loads.
    """
    from workstation.service.pack_review import review_pack

    with open_desk(alarms=False) as desk:
        review = review_pack(path)
        warnings = [*review.notes, *desk.schemas.warnings(), *review.undraftable]
        if not dry_run:
            desk.schemas.install(review)
    if wants_json():
        rows = [
            {
                "type": each.type,
                "file": each.file,
                "draftable": each.draftable,
                "differences": [
                    {"kind": d.kind, "path": d.path, "message": d.what} for d in each.differences
                ],
            }
            for each in review.types
        ]
        emit(rows, [])
    else:
        for each in review.types:
            say(f"{each.type} ({each.file}){'' if each.differences else ': same as ours'}")
            for difference in each.differences:
                say(f"  {difference.what}")
        say(f"{review.summary} {'Nothing was changed.' if dry_run else 'Installed.'}")
    for warning in warnings:
        warn(f"warning: {warning}")


@schemas.command()
@DRY_RUN
def remove(dry_run: bool) -> None:
    """Stop using the installed pack. Its record stays in the journal."""
    with open_desk(alarms=False) as desk:
        removed = desk.schemas.remove(dry_run=dry_run)
        if not wants_json():
            say(f"{'Would remove' if dry_run else 'Removed'} {removed.name}.")
        _show(desk.schemas.in_force())
        for warning in desk.schemas.warnings():
            warn(f"warning: {warning}")


@click.group()
def codes() -> None:
    """Import B3's code lists."""


@codes.command("import")
@click.argument("file", type=SHEET)
@DRY_RUN
def import_codes(file: Path, dry_run: bool) -> None:
    """Read B3's code workbook, .xls or .xlsx, and report what is new to this home.

    It replaces any earlier workbook. Our own labels stay for the codes that we have.
    """
    with open_desk(alarms=False) as desk:
        review = desk.codes.review(file)
        if not dry_run:
            desk.codes.take(review)
    rows = [
        {
            "list": each.name,
            "new_list": each.is_new,
            "codes": each.codes,
            "new": len(each.new),
            "new_codes": each.new if wants_json() else _first(list(each.new)),
        }
        for each in review.lists
    ]
    emit(rows, ["list", "new_list", "codes", "new", "new_codes"])
    if not wants_json():
        say(f"{review.summary} {'Nothing was changed.' if dry_run else 'Imported.'}")
    for note in review.notes:
        warn(f"warning: {note}")


def _first(new: list[str], most: int = 8) -> str:
    return " ".join(new[:most] + ["..."] * (len(new) > most))


def _show(pack: PackInForce) -> None:
    rows = [
        {
            "type": each,
            "official": file is not None,
            "file": file,
            "sha256": pack.hashes.get(file or ""),
            "pack": file and pack.name,
            "installed_by": file and pack.by,
            "installed_at": file and pack.at,
        }
        for each, file in (pack.official | dict.fromkeys(pack.rebuilt)).items()
    ]
    if not wants_json():
        for line in pack.words:
            say(str(line))
        rows = [row for row in rows if row["official"]]
    emit(rows, ["type", "file", "sha256"])


COMMANDS = [schemas, codes]
