"""The links: how they stand, a test of each, and their passwords."""

import sys

import click

from workstation.cli.context import home, open_desk
from workstation.cli.output import Row, emit, say, wants_json, warn
from workstation.phrases import phrase
from workstation.service import DeskError, Refused
from workstation.service.connections import Connection, Health
from workstation.service.link_settings import LinkSettings
from workstation.service.passwords import keep_password, overruled_by

_PASSWORD_LENGTH = 1024


@click.command()
@click.pass_context
def status(context: click.Context) -> None:
    """Say how the links and the desk stand, for monitoring. It makes no connection.

    Exit status 1 when something needs a person.
    """
    with open_desk(alarms=False) as desk:
        found = desk.links.status()
    rows = [_state_row(each) for each in found.links]
    counts = {
        "queued": found.queued,
        "outcome_unknown": found.outcome_unknown,
        "pending": found.pending,
    }
    if wants_json():
        alarms = [{"kind": alarm.kind, "count": alarm.count} for alarm in found.urgent]
        whole = {"ok": not found.needs_a_person, "links": rows, "troubles": found.troubles}
        emit([{**whole, **counts, "urgent_alarms": alarms}], [])
    else:
        emit(rows, ["name", "state", "reason", "since", "last_arrival", "backlog", "uncollected"])
        say("")
        say(", ".join(f"{name.replace('_', ' ')}: {count}" for name, count in counts.items()))
        if found.links[0].health is Health.STOPPED:
            say(f"! {phrase('connections.nobody')}")
        troubles = [*filter(None, (row["trouble"] for row in rows)), *found.troubles]
        for each in dict.fromkeys([*troubles, *(alarm.what for alarm in found.urgent)]):
            say(f"! {each}")
    context.exit(1 if found.needs_a_person else 0)


def _state_row(link: Connection) -> Row:
    state = link.state
    return {
        "name": state.name,
        "kind": link.settings.kind,
        "state": link.health,
        "reason": state.reason,
        "trouble": " ".join(fault.en for fault in state.troubles) or None,
        "since": state.since,
        "last_arrival": state.last_arrival,
        "backlog": state.backlog,
        "uncollected": len(state.uncollected),
    }


@click.group(invoke_without_command=True)
@click.pass_context
def links(context: click.Context) -> None:
    """List the links, each with what is sent through it."""
    if context.invoked_subcommand is None:
        with open_desk(alarms=False) as desk:
            rows = [_settings_row(each) for each in desk.links.all()]
        emit(rows, list(rows[0]))


def _settings_row(link: Connection) -> Row:
    settings = link.settings
    return {
        "name": settings.name,
        "kind": settings.kind,
        "server": link.server,
        "tls": settings.tls if link.server else None,
        "user": settings.user,
        "inbound": settings.inbound,
        "outbound": settings.outbound,
        "routes": [f"{family}:{party}" if party else family for family, party in link.routes],
        "state": link.health,
    }


@links.command()
@click.argument("name", required=False)
@click.pass_context
def test(context: click.Context, name: str | None) -> None:
    """Connect to one link or to each, and name the cause of a failure.

    It neither takes nor leaves a message.
    """
    with open_desk(alarms=False) as desk:
        chosen = [desk.links.get(name)] if name else [each.settings for each in desk.links.all()]
    rows = [_tested(link) for link in chosen]
    emit(rows, ["name", "ok", "reason", "inbound", "outbound", "readers"])
    for row in rows:
        if row["trouble"]:
            warn(f"error: {row['trouble']}")
    context.exit(0 if all(row["ok"] for row in rows) else 1)


def _tested(link: LinkSettings) -> Row:
    import asyncio  # Slow to import.
    from dataclasses import asdict

    from workstation.service.transports import check_link

    row = {"name": link.name, "ok": True, "reason": None, "trouble": None}
    try:
        return {**row, **asdict(asyncio.run(check_link(link, home())))}
    except DeskError as error:
        failure = {"ok": False, "reason": error.problems[0].field, "trouble": error.text()}
        return {**row, **failure, **dict.fromkeys(["inbound", "outbound", "readers"])}


# Click would print an extra argument in its refusal, and that may be the password.
@links.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
@click.argument("name")
@click.pass_context
def password(context: click.Context, name: str) -> None:
    """Keep a link's password in the system's keyring.

    It is asked for, or read from the first line of standard input.
    """
    if context.args:
        raise click.UsageError("Give only the link's name. A password is never an argument.")
    with open_desk(alarms=False) as desk:
        link = desk.links.get(name)
    if link.kind == "folders":
        raise Refused(phrase("connections.no_password_needed", link=name))
    keep_password(link, _typed_password())
    if variable := overruled_by(link):
        warn(f"warning: {phrase('connections.overruled', variable=variable)}")
    emit([{"name": link.name, "user": link.user, "kept": True}], ["name", "user", "kept"])


def _typed_password() -> str:
    if sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    line = sys.stdin.buffer.readline(_PASSWORD_LENGTH + 3).rstrip(b"\r\n")
    try:
        if 0 < len(line) <= _PASSWORD_LENGTH and (typed := line.decode("utf-8-sig")):
            return typed
    except UnicodeDecodeError:
        pass
    raise Refused(phrase("connections.no_password_given", most=_PASSWORD_LENGTH))


COMMANDS = [status, links]
