"""Positions summed by lot, the named splits, and which messages make up a lot's send."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec

from workstation.business.lots.shares import Share
from workstation.business.rows import Position, PositionState
from workstation.journal.database import Database

TABLES = (
    "CREATE TABLE templates (name TEXT PRIMARY KEY, data BLOB NOT NULL) WITHOUT ROWID",
    "CREATE TABLE lot_sends (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE)",
    """CREATE TABLE lot_messages (lot_send TEXT, seq INTEGER, message_id TEXT NOT NULL,
        PRIMARY KEY (lot_send, seq)) WITHOUT ROWID""",
    "CREATE INDEX lot_messages_by_id ON lot_messages (message_id)",
)
_KEY = "trade_date, security_id, side, account"
_KIND = "coalesce((SELECT kind FROM accounts WHERE number = ltrim(account, '0')), '')"
_UNALLOCATED = f"""(CASE
    WHEN state IN ('returned', 'unconfirmed', 'conflict') THEN 1
    WHEN state IN ('captured', 'taken_up') THEN {_KIND} != 'final'
    WHEN state = 'allocated' THEN {_KIND} IN ('master', 'capture')
    ELSE 0 END)"""


class LotKey(NamedTuple):
    trade_date: date
    security_id: str
    side: str
    """BUYI or SELL, or a lending trade's own side code."""
    account: str


class Slice(NamedTuple):
    """So many positions of one lot that are alike."""

    key: LotKey
    state: PositionState
    unallocated: bool
    price: Decimal | None
    quantity: Decimal
    reserved: Decimal
    positions: int
    first: str
    """The `place_of` the earliest."""


class LotBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def slices(self, *, only_unallocated: bool) -> list[Slice]:
        """Of every lot, or of the lots that have something left to allocate."""
        unallocated = f"({_KEY}) IN (SELECT {_KEY} FROM positions WHERE ours AND {_UNALLOCATED})"
        return self._slices(f"ours AND {unallocated if only_unallocated else 1}")

    def slices_of_day(self, day: date) -> list[Slice]:
        return self._slices("trade_date = ? AND (ours OR state = 'given_up')", str(day))

    def last_trade_date(self) -> date | None:
        found = self._db.execute("SELECT max(trade_date) FROM positions").fetchone()[0]
        return date.fromisoformat(found) if found else None

    def positions(self, key: LotKey) -> list[Position]:
        """Earliest trade first."""
        where = f"({_KEY}) = (?, ?, ?, ?) AND ours ORDER BY place"
        return self._positions(where, str(key.trade_date), *key[1:])

    def position_at(self, place: str) -> Position:
        return self._positions("place = ?", place)[0]

    def templates(self) -> dict[str, tuple[Share, ...]]:
        rows = self._db.execute("SELECT name, data FROM templates ORDER BY name COLLATE NOCASE")
        return {name: msgspec.msgpack.decode(data, type=tuple[Share, ...]) for name, data in rows}

    def set_template(self, name: str, shares: Sequence[Share]) -> None:
        self._db.execute("DELETE FROM templates WHERE name = ?", (name,))
        if shares:
            row = name, msgspec.msgpack.encode(shares)
            self._db.execute("INSERT INTO templates VALUES (?, ?)", row)

    def add_message(self, lot_send: str, seq: int, message_id: str) -> None:
        self._db.execute("INSERT OR IGNORE INTO lot_sends VALUES (?, ?)", (seq, lot_send))
        self._db.execute("INSERT INTO lot_messages VALUES (?, ?, ?)", (lot_send, seq, message_id))

    def recent_sends(self, limit: int) -> list[str]:
        rows = self._db.execute("SELECT id FROM lot_sends ORDER BY seq DESC LIMIT ?", (limit,))
        return [lot_send for (lot_send,) in rows]

    def send_of(self, message_id: str) -> str | None:
        query = "SELECT lot_send FROM lot_messages WHERE message_id = ?"
        return next((each for (each,) in self._db.execute(query, (message_id,))), None)

    def messages(self, lot_send: str) -> list[str]:
        query = "SELECT message_id FROM lot_messages WHERE lot_send = ? ORDER BY seq"
        return [message_id for (message_id,) in self._db.execute(query, (lot_send,))]

    def _positions(self, where: str, *values: str) -> list[Position]:
        rows = self._db.execute(f"SELECT data FROM positions WHERE {where}", values)
        return [msgspec.msgpack.decode(data, type=Position) for (data,) in rows]

    def _slices(self, where: str, *values: str) -> list[Slice]:
        # SQLite would add decimals as floats, so it only counts the rows that are alike.
        rows = self._db.execute(
            f"SELECT {_KEY}, state, {_UNALLOCATED}, price, quantity, reserved, count(*), min(place)"
            f" FROM positions WHERE {where} GROUP BY {_KEY}, state, price, quantity, reserved",
            values,
        )
        return [_slice(row) for row in rows]


def _slice(row: Sequence[Any]) -> Slice:
    state, unallocated, price, quantity, reserved, count, first = row[4:]
    return Slice(
        key=LotKey(date.fromisoformat(row[0]), *row[1:4]),
        state=PositionState(state),
        unallocated=bool(unallocated),
        price=None if price is None else Decimal(price),
        quantity=Decimal(quantity) * count,
        reserved=min(Decimal(reserved), Decimal(quantity)) * count,
        positions=count,
        first=first,
    )


def lot_key_of(position: Position) -> LotKey:
    trade = position.trade
    side = trade.loan.side_code if trade.loan else trade.side or ""
    return LotKey(trade.trade_date, trade.security_id, side, position.account)
