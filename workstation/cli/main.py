"""The command group: its options, its exit statuses, and the window."""

import io
import os
import sys
from pathlib import Path

import click

from workstation.cli import allocations, approvals, home, messages, sends
from workstation.cli.context import given_home
from workstation.cli.context import home as chosen_home
from workstation.cli.output import json_option, warn
from workstation.service import DeskError


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--home",
    type=click.Path(path_type=Path),
    envvar="B3WS_HOME",
    metavar="DIR",
    help="The folder with config.toml and journal.db. By default, the platform's data folder.",
)
@json_option
@click.version_option(package_name="b3-workstation")
@click.pass_context
def b3ws(context: click.Context, /, **_: object) -> None:
    """B3 Workstation. With no command, it opens the window.

    Exit status: 0 done, 1 refused or invalid, 2 wrong usage.
    """
    if context.invoked_subcommand is None:
        from workstation.gui.app import run_window  # Only the window and the demo import Qt.

        context.exit(run_window(chosen_home()))


@b3ws.command()
@click.option(
    "--screenshots",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Play a scripted morning, save a picture of each pane here, and end.",
)
@click.option("--language", type=click.Choice(["pt", "en"]), default="pt", show_default=True)
@click.pass_context
def demo(context: click.Context, screenshots: Path | None, language: str) -> None:
    """Open a training home against the simulator.

    The home is temporary, unless --home names a folder that holds no home yet.
    """
    from workstation.gui.app import run_demo

    context.exit(run_demo(given_home(), screenshots, language))


for module in (home, messages, approvals, allocations, sends):
    for command in module.COMMANDS:
        b3ws.add_command(json_option(command))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        b3ws.main(prog_name="b3ws")
    except DeskError as error:
        for problem in error.problems:
            warn(f"error: {problem.text()}")
        sys.exit(1)
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        warn(f"error: {place}{error.strerror or error}")
        sys.exit(1)
