"""The codes that B3 does not publish."""

import click

from workstation.cli.context import open_desk
from workstation.cli.output import emit


@click.command()
@click.option("--all", "everything", is_flag=True, help="Also those that are set.")
@click.option(
    "--set",
    "settings",
    type=(str, str),
    multiple=True,
    metavar="SETTING CODE",
    help="Write B3's code into config.toml first. It may be repeated.",
)
def codes(everything: bool, settings: tuple[tuple[str, str], ...]) -> None:
    """List the codes that are still missing, and what each blocks."""
    if settings and click.get_current_context().find_root().params["as_of"] is not None:
        raise click.UsageError("--as-of only reads, and --set writes.")
    with open_desk() as desk:
        if settings:
            desk.lending.codes.set(dict(settings))
        found = desk.lending.codes.all() if everything else desk.lending.codes.missing()
        columns = ["setting", "value", "meaning", "blocks"]
        emit([{name: getattr(each, name) for name in columns} for each in found], columns)


COMMANDS = [codes]
