"""The command group: its options, its exit statuses, and the window."""

import io
import os
import sys
from pathlib import Path

import click

from workstation.cli import (
    allocations,
    approvals,
    closing,
    comparing,
    evidence,
    hashes,
    home,
    instruments,
    lending,
    links,
    lots,
    messages,
    official,
    opening,
    reconciling,
    repairs,
    reports,
    sends,
    stuck,
    unattended,
)
from workstation.cli.context import given_home
from workstation.cli.context import home as chosen_home
from workstation.cli.output import emit_nothing_more, export_option, json_option, warn
from workstation.service import DeskError


class _Commands(click.Group):
    """Turns a refusal, or trouble outside the program, into its cause and exit status 1."""

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except DeskError as error:
            causes = [problem.text() for problem in error.problems]
        except BrokenPipeError:
            raise  # Click ends quietly.
        except OSError as error:
            place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
            causes = [f"{place}{error.strerror or error}"]
        for cause in causes:
            warn(f"error: {cause}")
        emit_nothing_more()
        raise click.exceptions.Exit(1)


def _decodable(
    _: click.Context, __: click.Parameter, value: str | tuple[str, ...] | None
) -> object:
    try:
        "".join(value or ()).encode()
    except UnicodeEncodeError as error:
        raise click.BadParameter("it is not text in this terminal's encoding.") from error
    return value


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.option(
    "--home",
    type=click.Path(path_type=Path),
    envvar="B3WS_HOME",
    metavar="DIR",
    help="The folder with config.toml and journal.db. By default, the platform's data folder.",
)
@click.option(
    "--as-of",
    metavar="TIME",
    help="List the desk as it stood then, read-only: 10:42, 22/12/2026 10:42 or ISO 8601.",
)
@json_option
@click.version_option(package_name="b3-workstation")
@click.pass_context
def b3ws(context: click.Context, /, **_: object) -> None:
    """B3 Workstation. With no command, it opens the window.

    Exit status: 0 done, 1 refused or invalid, 2 wrong usage.
    """
    if context.params["as_of"] is not None and context.invoked_subcommand not in _OF_THE_PAST:
        raise click.UsageError(f"--as-of only reads. It goes with: {', '.join(_OF_THE_PAST)}.")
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
@click.option(
    "--drill",
    type=click.Choice(
        ["lost-answer", "duplicate-burst", "garbage", "late-cancellation", "dead-link"]
    ),
    help="Stage an incident, which docs/runbook.md solves. With --screenshots, only picture it.",
)
@click.option(
    "--broker",
    metavar="URL",
    help="Play over two temporary queues at amqp[s]://user@host:port/vhost instead of folders. "
    "The password is in the URL or in B3WS_PASSWORD_TRAINING.",
)
@click.pass_context
def demo(
    context: click.Context,
    screenshots: Path | None,
    language: str,
    drill: str | None,
    broker: str | None,
) -> None:
    """Open a training home against the simulator.

    The home is temporary, unless --home names a folder that holds no home yet.
    """
    from workstation.gui.app import run_demo

    context.exit(run_demo(given_home(), screenshots, language, drill, broker))


_LISTS = [
    "accounts",
    "alarms",
    "allocations",
    "instruments",
    "lot-sends",
    "lots",
    "outbox",
    "pending",
    "reconcile",
    "search",
    "stuck",
    "templates",
]


def _fitted(command: click.Command) -> click.Command:
    for parameter in command.params:
        if parameter.type is click.STRING and parameter.callback is None:
            parameter.callback = _decodable
    if command.name in _LISTS:
        export_option(command)
    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            _fitted(subcommand)
    return json_option(command)


_OF_THE_PAST = sorted(
    [*_LISTS, "bundle", "close", "hashes", "lending", "compare", "reports", "show", "trace"]
)

for module in (
    home,
    messages,
    comparing,
    opening,
    official,
    approvals,
    allocations,
    lots,
    sends,
    evidence,
    repairs,
    stuck,
    instruments,
    links,
    reports,
    hashes,
    closing,
    reconciling,
    lending,
):
    for command in module.COMMANDS:
        b3ws.add_command(_fitted(command))
b3ws.add_command(unattended.run)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    b3ws.main(prog_name="b3ws")
