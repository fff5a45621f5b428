"""Commands on the home as a whole."""

import click

from workstation.cli.context import home, open_desk, warn_of_alarms
from workstation.cli.output import emit, placed, say, wants_json, warn
from workstation.phrases import Language, phrase
from workstation.service import Refused, create_home


@click.command()
@click.option("--participant", required=True, metavar="ID", help="Role and code, such as 3-120.")
@click.option("--custodian", metavar="ID", help="If the firm is also a custodian, such as 1-120.")
@click.option("--inbound", metavar="DIR", help="Where the gateway puts B3's messages.")
@click.option("--outbound", metavar="DIR", help="Where the gateway collects ours.")
@click.option("--language", type=click.Choice(["pt", "en"]), default="pt", help="Of the window.")
def init(
    participant: str,
    custodian: str | None,
    inbound: str | None,
    outbound: str | None,
    language: str,
) -> None:
    """Make a home with the folder transport, by default on its own inbound/ and outbound/.

    A relative DIR counts from the home.
    """
    create_home(
        home(),
        participant,
        custodian,
        inbound=inbound,
        outbound=outbound,
        language=Language(language),
    )
    row = {"home": str(home()), "participant": participant, "custodian": custodian}
    emit([row], list(row))


@click.command()
@click.pass_context
def sync(context: click.Context) -> None:
    """Take in what the transport holds now, then send what is queued."""
    from workstation.service.desk_thread import DeskThread  # asyncio is slow to import.
    from workstation.service.links import sync as one_pass

    desk = DeskThread(home())
    try:
        done = one_pass(desk)
        desk.submit(warn_of_alarms).result()
    finally:
        desk.close()
    for each in done.received:
        if each.problem:
            warn(f"warning: {placed(each.problem, each.file)}")
    for trouble in done.troubles:
        warn(f"error: {trouble}")
    if done.elsewhere:
        warn("note: another program holds this home's link, and receives and sends for it.")
    row = {
        "received": sum(each.messages for each in done.received),
        "new": sum(each.new for each in done.received),
        "unreadable": sum(not each.complete for each in done.received),
        "sent": done.sent,
    }
    emit([row], list(row))
    context.exit(1 if done.troubles else 0)


@click.command()
@click.option("--acknowledge", "kinds", multiple=True, metavar="KIND", help="Record as seen.")
def alarms(kinds: tuple[str, ...]) -> None:
    """List what needs a clerk's attention."""
    with open_desk(alarms=False) as desk:
        current = {alarm.kind: alarm for alarm in desk.stuck.everything()}
        for kind in kinds:
            if kind not in current or not current[kind].seqs:
                raise Refused(phrase("alarms.not_acknowledgeable", kind=kind))
        for kind in kinds:
            desk.alarms.acknowledge(current[kind])
        rows = [
            {
                "kind": alarm.kind,
                "urgent": alarm.urgent,
                "count": alarm.count,
                "message": alarm.what,
                "ids": alarm.ids,
                "seqs": alarm.seqs,
            }
            for alarm in desk.alarms.current()
        ]
    emit(rows, ["kind", "urgent", "count", "message"], "No alarms.")


@click.command()
def verify() -> None:
    """Check the hash chain, the stored bytes and the projections."""
    with open_desk(alarms=False) as desk:
        verdict = desk.verify()
        if verdict.fault is None:
            warn_of_alarms(desk)
    if wants_json():
        row = {"records": verdict.records, "head": verdict.head, "fault": verdict.fault}
        emit([{"ok": verdict.fault is None, **row}], [])
    if verdict.fault:
        raise Refused(verdict.fault)
    if not wants_json():
        say(f"{verdict.records} records verified. Chain head: {verdict.head}")


@click.command()
def rebuild() -> None:
    """Fold the projections again from the records. Nothing is sent."""
    with open_desk() as desk:
        emit([{"records": desk.rebuild()}], ["records"])


COMMANDS = [init, sync, alarms, verify, rebuild]
