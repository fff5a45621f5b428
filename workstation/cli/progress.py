"""A line on the terminal that says how far a long import has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from workstation.cli.output import printable, warn
from workstation.phrases import phrase

_QUIET_SECONDS = 0.5
_NAME_SHOWN = 50


@contextmanager
def progress_of(name: str) -> Iterator[Callable[[int, int], None]]:
    """Silent for quick work, and where standard error is no terminal. Ctrl+C says what is kept."""
    last, shown = time.monotonic(), ""

    def report(done: int, size: int) -> None:
        nonlocal last, shown
        if time.monotonic() - last >= _QUIET_SECONDS and sys.stderr.isatty():
            shown = f"{printable(name)[:_NAME_SHOWN]} {100 * done // max(size, 1)}% (Ctrl+C stops)"
            last = time.monotonic()
            click.echo(f"\r{shown}", nl=False, err=True)

    try:
        try:
            yield report
        finally:
            if shown:
                click.echo(f"\r{' ' * len(shown)}\r", nl=False, err=True)
    except KeyboardInterrupt:
        warn(f"note: {phrase('instruments.import_stopped')}")
        raise
