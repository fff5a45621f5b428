"""Commands that tell a trade's story and pack it as evidence."""

from datetime import timedelta
from pathlib import Path

import click

from workstation.cli.context import open_desk
from workstation.cli.output import Row, emit, say, wants_json, warn
from workstation.phrases import Language, phrase
from workstation.service import (
    MOST_STORIES,
    Moment,
    Refused,
    TradeStory,
    check_bundle,
    elapsed_words,
)

_ZIP = click.Path(path_type=Path, readable=False)


@click.command()
@click.argument("id_", metavar="ID")
def trace(id_: str) -> None:
    """Tell every message and decision about a trade.

    ID is a trade number, an allocation, leg or message id, or #SEQ. For lending it is also a
    pending item, or the number of an offer, deal or contract; offer:N or deal:N says which.
    """
    with open_desk() as desk:
        traced = desk.trace(id_)
        if not traced.stories:
            raise Refused(phrase("story.not_found", id=id_[:100]))
        if wants_json():
            emit([_row(story, each) for story in traced.stories for each in story.moments], [])
        else:
            for story in traced.stories:
                say(str(story.title))
                columns = ["seq", "time", "elapsed", "arrow", "type", "who", "what"]
                emit(list(map(_line, story.moments)), columns)
                say("")
        if traced.is_cut:
            warn(f"warning: {phrase('story.cut', count=MOST_STORIES)}")


def _row(story: TradeStory, moment: Moment) -> Row:
    trade = story.trade
    return {
        "id": story.id,
        "trade_id": trade and trade.trade_id,
        "trade_date": trade and trade.trade_date,
        "ticker": story.ticker,
        "side": trade and trade.side,
        "seq": moment.seq,
        "kind": moment.kind,
        "time": moment.time,
        "elapsed_ms": moment.elapsed // timedelta(milliseconds=1),
        "from": moment.source,
        "to": moment.target,
        "type": moment.type,
        "message_seq": moment.message_seq,
        "who": moment.who,
        "weight": moment.weight,
        "what": moment.what,
        "details": moment.details,
    }


def _line(moment: Moment) -> Row:
    return {
        "seq": moment.seq,
        "time": moment.time,
        "elapsed": elapsed_words(moment.elapsed),
        "arrow": " -> ".join(dict.fromkeys([moment.source, moment.target])),
        "type": moment.type,
        "who": moment.who,
        "what": [moment.what, *moment.details],
    }


@click.command()
@click.argument("seqs", nargs=-1, type=int, metavar="[SEQ]...")
@click.option("--trade", "trades", multiple=True, metavar="ID", help="A whole story, as for trace.")
@click.option("--output", "-o", type=_ZIP, metavar="FILE", help="The .zip to write.")
@click.option("--mask", is_flag=True, help="Put stand-ins for accounts, names and tax ids.")
@click.option("--language", type=click.Choice(["pt", "en"]), help="Of the timeline.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@click.option("--check", type=_ZIP, metavar="FILE", help="Check a bundle instead. Needs no home.")
def bundle(
    seqs: tuple[int, ...],
    trades: tuple[str, ...],
    output: Path | None,
    mask: bool,
    language: str | None,
    force: bool,
    check: Path | None,
) -> None:
    """Pack messages, a timeline and their hashes in one zip."""
    if check:
        if seqs or trades or output or mask:
            raise click.UsageError("Give --check alone.")
        _check(check)
        return
    if not output or not (seqs or trades):
        raise click.UsageError("Give message numbers or --trade, and --output.")
    if output.exists() and not force:
        raise Refused(phrase("bundle.exists", path=output))
    with open_desk() as desk:
        spoken = Language(language) if language else None
        done = desk.bundles.write(output, seqs, trades, mask=mask, language=spoken)
        row = {
            "file": str(output),
            "messages": done.messages,
            "records": done.records,
            "masked": done.masked,
            "sha256": done.sha256,
        }
        emit([row | {"left_out": done.left_out}], list(row))
        if done.left_out:
            warn(f"warning: {phrase('bundle.some_left_out', seqs=list(map(str, done.left_out)))}")
        if mask:
            warn(f"note: {phrase('bundle.read_first')}")


def _check(path: Path) -> None:
    verdict = check_bundle(path)
    row = {
        "file": str(path),
        "intact": not verdict.faults,
        "messages": verdict.messages,
        "records": verdict.records,
        "masked": verdict.masked,
        "sha256": verdict.sha256,
    }
    emit([row], list(row))
    if verdict.faults:
        raise Refused(*verdict.faults)


COMMANDS = [trace, bundle]
