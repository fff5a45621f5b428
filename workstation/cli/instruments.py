"""The instrument master."""

import click

from workstation.cli.context import open_desk
from workstation.cli.output import Row, emit, warn
from workstation.service.instruments import Change, InstrumentField, Listed

_COLUMNS = ["id", "ticker", "isin", "name", "kind", "round_lot", "price_factor", "source", "change"]


@click.command()
@click.argument("query", nargs=-1)
@click.option(
    "--change",
    type=click.Choice([str(each) for each in Change]),
    help="Only what is so since the file before.",
)
@click.option("--fields", is_flag=True, help="List each field of the matches, and what it was.")
@click.option("--limit", type=click.IntRange(0, 2**31), metavar="N", help="At most so many.")
def instruments(
    query: tuple[str, ...], change: str | None, fields: bool, limit: int | None
) -> None:
    """Find instruments and indicators by the start of a ticker, ISIN, id or name.

    Exact tickers come first. Case and accents are ignored. With no QUERY, it lists them all.
    """
    with open_desk() as desk:
        master = desk.instruments
        found = master.find(" ".join(query), Change(change) if change else None, limit)
        if master.summary().created is None:
            warn("note: No whole BVBG.028 file is in force.")
        if fields:
            rows = [_field_row(each, f) for each in found for f in master.fields(each.instrument)]
            emit(rows, ["id", "tag", "label", "value", "names", "was"], "No instruments match.")
        else:
            emit([_row(each) for each in found], _COLUMNS, "No instruments match.")


def _row(listed: Listed) -> Row:
    known = listed.instrument._asdict() | {"change": listed.change}
    return {key: known[key] for key in _COLUMNS}


def _field_row(listed: Listed, field: InstrumentField) -> Row:
    return {
        "id": listed.instrument.id,
        "path": field.place,
        "tag": field.tag,
        "label": field.label,
        "value": field.value,
        "meaning": field.meaning,
        "names": field.target and (field.target.ticker or field.target.name),
        "changed": field.is_changed,
        "was": field.was,
    }


COMMANDS = [instruments]
