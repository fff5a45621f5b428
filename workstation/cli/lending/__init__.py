"""`b3ws lending`. Each module of this package has its own `COMMANDS`."""

import click

from workstation.cli.lending import codes, contracts, offers

_SENDING = ("offer", "cancel", "close", "direct")


@click.group()
@click.pass_context
def lending(context: click.Context) -> None:
    """Securities lending: offers, the book, closings and contracts."""
    if context.find_root().params["as_of"] is not None and context.invoked_subcommand in _SENDING:
        raise click.UsageError(f"--as-of only reads, and {context.invoked_subcommand} sends.")


for module in (offers, codes, contracts):
    for command in module.COMMANDS:
        lending.add_command(command)

COMMANDS = [lending]
