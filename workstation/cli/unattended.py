"""Running with no window."""

import logging
from pathlib import Path

import click

from workstation.cli.context import home
from workstation.service import DeskError


@click.command()
@click.option(
    "--log",
    "file",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Append the log here instead of standard error.",
)
@click.pass_context
def run(context: click.Context, file: Path | None) -> None:
    """Keep the links going with no window, until SIGTERM or Ctrl+C.

    It logs one JSON object a line, and stands by while another program holds the links.
    """
    from workstation.service.logbook import json_lines, note  # asyncio is slow to import.
    from workstation.service.unattended import serve

    with json_lines(file):
        try:
            serve(home())
        except DeskError as error:
            note("failed", logging.ERROR, trouble=error.text())
            if file:
                raise
            context.exit(1)
