"""Commands that go with `search`: comparing two messages, and the saved searches."""

import click

from workstation.cli.context import open_desk
from workstation.cli.output import emit


@click.command()
@click.argument("seqs", type=int, nargs=2, metavar="SEQ SEQ")
@click.option("--all", "everything", is_flag=True, help="List the equal fields too, afterwards.")
def compare(seqs: tuple[int, int], everything: bool) -> None:
    """List the fields in which two messages differ, header included."""
    with open_desk() as desk:
        found = desk.inbox.compare(*seqs)
    rows = [
        {
            "path": row.place,
            "label": row.label,
            "left": row.left and row.left.value,
            "right": row.right and row.right.value,
            "left_meaning": row.left and row.left.meaning,
            "right_meaning": row.right and row.right.meaning,
            "difference": row.difference,
        }
        for row in found.different + (found.same if everything else [])
    ]
    emit(rows, ["difference", "path", "left", "right"], "Every field is equal.")


@click.command()
@click.option("--remove", metavar="NAME", help="Forget that one first.")
def searches(remove: str | None) -> None:
    """List the saved searches. `search --save NAME` adds one."""
    with open_desk() as desk:
        if remove is not None:
            desk.inbox.saved.remove(remove)
        rows = [{"name": name, "query": text} for name, text in desk.inbox.saved.all().items()]
    emit(rows, ["name", "query"], "No search is saved.")


COMMANDS = [compare, searches]
