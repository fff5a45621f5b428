"""`b3ws lending`. Each module of this package has its own `COMMANDS`."""

import click

from workstation.cli.lending import codes, contracts, offers


@click.group()
def lending() -> None:
    """Securities lending: offers, the book, closings and contracts."""


for module in (offers, codes, contracts):
    for command in module.COMMANDS:
        lending.add_command(command)

COMMANDS = [lending]
