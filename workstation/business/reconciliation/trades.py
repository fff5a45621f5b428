"""Streams a day's positions and its files' lines side by side, a trade number at a time."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

import msgspec

from workstation.journal.database import Database

Row = tuple[Any, ...]
_OURS = "SELECT trade_id, story, latest, data FROM positions WHERE"
GAP = "\x1f"
"""Between the fields of a line, which cost less to fetch together. XML cannot hold it."""
_THEIRS = f"""SELECT trade_id, file,
    printf('{GAP.join(["%s"] * 8)}', allocation_id, account, quantity, status, custodian,
        custody_account, sub_account, party),
    printf('{GAP.join(["%s"] * 6)}', security_id, side, ticker, price, segment, market)
    FROM report_lines WHERE"""
_FILES = "(SELECT value FROM json_each(?))"


def side_by_side(
    db: Database, day: date, files: list[str], trade_id: str | None
) -> Iterator[tuple[list[Row], list[Row]]]:
    """SQLite sorts in temporary files, so memory holds one trade number's lines."""
    # A plus sign keeps SQLite from an index that would walk other days or other files.
    keys = msgspec.json.encode(files).decode()
    if trade_id is not None:
        one = f"{_THEIRS} trade_date = ? AND trade_id = ? AND +file IN {_FILES}"
        yield (
            db.execute(
                f"{_OURS} +trade_date = ? AND trade_id = ?", (str(day), trade_id)
            ).fetchall(),
            db.execute(one, (str(day), trade_id, keys)).fetchall(),
        )
        return
    ours = db.execute(f"{_OURS} trade_date = ? ORDER BY +trade_id", (str(day),))
    every = f"{_THEIRS} file IN {_FILES} AND +trade_date = ? ORDER BY +trade_id"
    theirs = groupby(db.execute(every, (keys, str(day))), itemgetter(0))
    number, lines = next(theirs, (None, iter(())))
    for our_number, positions in groupby(ours, itemgetter(0)):
        while number is not None and number < our_number:
            yield [], list(lines)
            number, lines = next(theirs, (None, iter(())))
        if number == our_number:
            yield list(positions), list(lines)
            number, lines = next(theirs, (None, iter(())))
        else:
            yield list(positions), []
    while number is not None:
        yield [], list(lines)
        number, lines = next(theirs, (None, iter(())))


def count_positions(db: Database, day: date) -> int:
    query = "SELECT count(*) FROM positions WHERE trade_date = ?"
    return int(db.execute(query, (str(day),)).fetchone()[0])
