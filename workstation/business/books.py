"""The projection tables that screens and rules read. Only the fold writes them."""

from datetime import UTC, datetime
from typing import Any, TypeVar

import msgspec

from workstation.business.accounts import AccountBook
from workstation.business.instruments.instrument import Instrument, Source
from workstation.business.instruments.master import Master
from workstation.business.lots.book import LotBook, lot_key_of
from workstation.business.rows import (
    Flag,
    LegResult,
    Position,
    PositionState,
    Question,
)
from workstation.business.standing import Standing
from workstation.business.terms import Terms
from workstation.business.trade import Trade
from workstation.journal.database import Database
from workstation.journal.outbox import original_id

TABLES = (
    "CREATE TABLE home (name TEXT PRIMARY KEY, data BLOB NOT NULL)",
    """CREATE TABLE positions (story TEXT, allocation_id TEXT, account TEXT, place TEXT NOT NULL,
        state TEXT NOT NULL, ours INTEGER NOT NULL, trade_id TEXT NOT NULL,
        security_id TEXT NOT NULL, trade_date TEXT NOT NULL, side TEXT NOT NULL, price TEXT,
        quantity TEXT NOT NULL, reserved TEXT NOT NULL, data BLOB NOT NULL,
        latest INTEGER NOT NULL,
        PRIMARY KEY (story, allocation_id, account)) WITHOUT ROWID""",
    "CREATE INDEX positions_in_order ON positions (place)",
    "CREATE INDEX positions_by_trade ON positions (trade_id)",
    "CREATE INDEX positions_by_lot ON positions (trade_date, security_id, side, account)",
    "CREATE INDEX positions_in_doubt ON positions (state) WHERE state = 'unconfirmed'",
    """CREATE TABLE questions (story TEXT, allocation_id TEXT, kind TEXT, data BLOB NOT NULL,
        PRIMARY KEY (story, allocation_id, kind)) WITHOUT ROWID""",
    """CREATE TABLE legs (story TEXT, n INTEGER, id TEXT NOT NULL UNIQUE,
        message_id TEXT NOT NULL, data BLOB NOT NULL, PRIMARY KEY (story, n)) WITHOUT ROWID""",
    "CREATE INDEX legs_by_message ON legs (message_id)",
    """CREATE TABLE flags (story TEXT, kind TEXT, seq INTEGER, subject TEXT,
        PRIMARY KEY (story, kind, seq, subject)) WITHOUT ROWID""",
    "CREATE TABLE acknowledged (kind TEXT, seq INTEGER, PRIMARY KEY (kind, seq)) WITHOUT ROWID",
    """CREATE TABLE tickers (security_id TEXT PRIMARY KEY, ticker TEXT NOT NULL,
        rank TEXT NOT NULL) WITHOUT ROWID""",
)
T = TypeVar("T")
_NO_STORY = ""
_STORY_OF = "coalesce((SELECT story FROM aliases WHERE name = ?1), ?1)"
_encode = msgspec.msgpack.Encoder().encode


class Books:
    def __init__(self, db: Database) -> None:
        self._db = db
        self.accounts = AccountBook(db)
        self.lots = LotBook(db)
        self.master = Master(db)
        self._codes: tuple[bytes, dict[str, dict[str, str]]] = b"", {}
        self._terms: tuple[bytes, Terms] | None = None

    def recorded_terms(self) -> Terms | None:
        row = self._db.execute("SELECT data FROM home WHERE name = 'terms'").fetchone()
        if row is None:
            return None
        if self._terms is None or self._terms[0] != row[0]:
            self._terms = row[0], msgspec.msgpack.decode(row[0], type=Terms)
        return self._terms[1]

    def terms(self) -> Terms:
        terms = self.recorded_terms()
        assert terms is not None, "the terms are recorded when a home is opened"
        return terms

    def is_training(self) -> bool:
        return self._rows(bool, "home WHERE name = 'training'") == [True]

    def accounts_revision(self) -> int:
        return next(iter(self._rows(int, "home WHERE name = 'accounts'")), 0)

    def schemas_revision(self) -> int:
        """The record that installed the official pack in force, or 0."""
        return next(iter(self._rows(int, "home WHERE name = 'schemas'")), 0)

    def imported_codes(self) -> dict[str, dict[str, str]]:
        digest = next(iter(self._rows(bytes, "home WHERE name = 'codes_digest'")), b"")
        if self._codes[0] != digest:
            lists = self._rows(dict[str, dict[str, str]], "home WHERE name = 'codes'")
            self._codes = digest, next(iter(lists), {})
        return self._codes[1]

    def set(self, name: str, value: object) -> None:
        self._db.execute("INSERT OR REPLACE INTO home VALUES (?, ?)", (name, _encode(value)))

    def positions_of(self, allocation_id: str) -> list[Position]:
        where = f"positions WHERE story = {_STORY_OF} AND allocation_id = ?1"
        return self._rows(Position, where, allocation_id)

    def positions_in_story(self, allocation_id: str) -> list[Position]:
        where = f"positions WHERE story = {_STORY_OF} ORDER BY place DESC"
        return self._rows(Position, where, allocation_id)

    def positions_of_trade(self, trade_id: str) -> list[Position]:
        return self._rows(Position, "positions WHERE trade_id = ?", trade_id)

    def positions(
        self, words: list[str], only_ours: bool, before: str | None, limit: int
    ) -> list[Position]:
        """Newest trade first, each before what was split off it. `before` is a `place_of`."""
        condition, values = _position_filter(words, only_ours, self.master)
        where = f"positions WHERE {condition} AND place < ? ORDER BY place DESC LIMIT ?"
        return self._rows(Position, where, *values, before or "\U0010ffff", limit)

    def count_positions(self, words: list[str], only_ours: bool) -> int:
        condition, values = _position_filter(words, only_ours, self.master)
        return self._count(f"positions WHERE {condition}", *values)

    def count_unconfirmed(self) -> int:
        return self._count(f"positions WHERE state = '{PositionState.UNCONFIRMED}'")

    def unconfirmed(self, limit: int) -> list[Position]:
        where = f"positions WHERE state = '{PositionState.UNCONFIRMED}' LIMIT ?"
        return self._rows(Position, where, limit)

    def questions(self) -> list[Question]:
        return self._rows(Question, "questions")

    def questions_of(self, allocation_id: str) -> list[Question]:
        where = f"questions WHERE story = {_STORY_OF} AND allocation_id = ?1"
        return self._rows(Question, where, allocation_id)

    def leg(self, leg_id: str) -> LegResult | None:
        return next(iter(self._rows(LegResult, "legs WHERE id = ?", leg_id)), None)

    def legs_of_message(self, message_id: str) -> list[LegResult]:
        return self._rows(
            LegResult, "legs WHERE message_id = ? ORDER BY n", original_id(message_id)
        )

    def legs_in_story(self, allocation_id: str) -> list[LegResult]:
        return self._rows(LegResult, f"legs WHERE story = {_STORY_OF} ORDER BY n", allocation_id)

    def stories_with_questions_or_legs(self) -> list[str]:
        query = "SELECT story FROM questions UNION SELECT story FROM legs ORDER BY 1"
        return [story for (story,) in self._db.execute(query)]

    def flag(self, flag: Flag, story: str = _NO_STORY) -> None:
        row = story, flag.kind, flag.seq, flag.subject
        self._db.execute("INSERT OR IGNORE INTO flags VALUES (?, ?, ?, ?)", row)

    def acknowledge(self, kind: str, seq: int) -> None:
        self._db.execute("INSERT OR IGNORE INTO acknowledged VALUES (?, ?)", (kind, seq))

    def ticker(self, trade: Trade) -> str | None:
        """The trade's own ticker, or the master's, or one that a message or a clerk gave its id."""
        if trade.ticker:
            return trade.ticker
        listed = self.master.last_known(trade.security_id)
        if listed and listed.ticker and not self._is_outranked(listed):
            return listed.ticker
        query = "SELECT ticker FROM tickers WHERE security_id = ?"
        row = self._db.execute(query, (trade.security_id,)).fetchone()
        return row[0] if row else None

    def ticker_is_from_b3(self, trade: Trade) -> bool:
        if trade.ticker or self._b3_named(trade.security_id):
            return True
        listed = self.master.last_known(trade.security_id)
        return bool(listed and listed.ticker)

    def _is_outranked(self, listed: Instrument) -> bool:
        """An excerpt may be of any age, unlike a message of the day."""
        return listed.source is Source.EXCERPT and self._b3_named(listed.id)

    def _b3_named(self, security_id: str) -> bool:
        return bool(self._count("tickers WHERE security_id = ? AND rank > '1'", security_id))

    def learn_ticker(self, security_id: str, ticker: str, time: datetime) -> None:
        """B3's latest word wins, in whatever order its messages came."""
        self._set_ticker(security_id, ticker, f"1 {time.astimezone(UTC).isoformat()} {ticker}")

    def type_ticker(self, security_id: str, ticker: str) -> None:
        self._set_ticker(security_id, ticker, "0")

    def forget(self, story: str) -> None:
        for table in ("positions", "questions", "legs", "flags"):
            self._db.execute(f"DELETE FROM {table} WHERE story = ?", (story,))

    def write(self, story: str, standing: Standing, *, is_new: bool = False) -> None:
        if not is_new:
            self.forget(story)
        for position in standing.positions:
            row = story, *_position_row(position), standing.latest
            self._db.execute(f"REPLACE INTO positions VALUES (?{', ?' * (len(row) - 1)})", row)
        for q in standing.questions:
            asked = story, q.allocation_id, q.kind, _encode(q)
            self._db.execute("INSERT INTO questions VALUES (?, ?, ?, ?)", asked)
        for n, result in enumerate(standing.results):
            leg = story, n, result.leg.id, result.leg.message_id, _encode(result)
            self._db.execute("INSERT INTO legs VALUES (?, ?, ?, ?, ?)", leg)
        for flag in standing.flags:
            self.flag(flag, story)

    def _set_ticker(self, security_id: str, ticker: str, rank: str) -> None:
        self._db.execute(
            "INSERT INTO tickers VALUES (?, ?, ?) ON CONFLICT DO UPDATE"
            " SET ticker = excluded.ticker, rank = excluded.rank WHERE excluded.rank >= rank",
            (security_id, ticker, rank),
        )

    def _rows(self, shape: type[T], source: str, *values: Any) -> list[T]:
        rows = self._db.execute(f"SELECT data FROM {source}", values)
        return [msgspec.msgpack.decode(data, type=shape) for (data,) in rows]

    def _count(self, source: str, *values: Any) -> int:
        return int(self._db.execute(f"SELECT count(*) FROM {source}", values).fetchone()[0])


def place_of(position: Position) -> str:
    """A sort key that does not depend on the order of arrival."""
    trade = position.trade
    at = trade.traded_at and trade.traded_at.astimezone(UTC)  # strftime is five times slower.
    time = f"{at.day:02}{at.hour:02}{at.minute:02}{at.second:02}" if at else "0"
    height = max(0, 99 - position.depth)
    ids = f"{position.origin_id} {height:02d} {position.allocation_id} {position.account}"
    return f"{trade.trade_date.isoformat().replace('-', '')}{time} {ids}"


def _position_row(position: Position) -> tuple[object, ...]:
    trade, lot = position.trade, lot_key_of(position)
    return (
        *(position.allocation_id, position.account, place_of(position)),
        *(position.state, position.state.is_ours),
        *(trade.trade_id, trade.security_id, str(lot.trade_date), lot.side),
        None if trade.price is None else str(trade.price),
        *(str(position.quantity), str(position.reserved), _encode(position)),
    )


def _position_filter(words: list[str], only_ours: bool, master: Master) -> tuple[str, list[Any]]:
    one_word = (
        "(account = ? OR trade_id = ? OR (length(?) > 5 AND instr(upper(allocation_id), upper(?)))"
        " OR security_id IN"
        " (SELECT security_id FROM tickers WHERE instr(upper(ticker), upper(?)) = 1)"
    )
    conditions, values = ["ours" if only_ours else "1"], list[Any]()
    for word in words:
        listed, its_values = master.ticker_filter(word)
        conditions.append(f"{one_word} OR security_id IN ({listed}))")
        values += [*[word] * 5, *its_values]
    return " AND ".join(conditions), values
