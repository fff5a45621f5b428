"""Every message and file as a row to list, with a full-text index of its values."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from workstation.journal.asking import PROBLEMS, Asked
from workstation.journal.database import Database
from workstation.journal.words import Tagged, short_terms, terms

TABLES = (
    """CREATE TABLE messages (
        seq INTEGER PRIMARY KEY, standing TEXT NOT NULL, direction TEXT NOT NULL, type TEXT,
        time TEXT NOT NULL, created TEXT, message_id TEXT, sender TEXT, addressee TEXT,
        valid INTEGER, allocation_id TEXT, ticker TEXT, quantity TEXT, status TEXT,
        fault TEXT, repeats INTEGER NOT NULL)""",
    "CREATE INDEX messages_by_type ON messages (type)",
    "CREATE INDEX messages_with_problems ON messages (seq) WHERE valid = 0 OR fault IS NOT NULL",
    "CREATE INDEX messages_repeated ON messages (seq) WHERE repeats > 0",
    # Which messages a minute can hold: a row a minute does the work of two indexes on times.
    """CREATE TABLE minutes (
        minute TEXT PRIMARY KEY, first INTEGER NOT NULL, last INTEGER NOT NULL) WITHOUT ROWID""",
    # Beyond ASCII, `words.plain` cuts the words: SQLite's idea of a letter differs from Python's.
    """CREATE VIRTUAL TABLE words USING fts5(text, content='', detail=none, columnsize=0,
        tokenize="ascii tokenchars '-.:='")""",
)
NEWEST = 2**62

_MINUTE = len("2026-12-22T10:30")


class Standing(StrEnum):
    LIVE = "live"
    EVIDENCE = "evidence"
    """Not addressed to us, so it has no effect until a clerk promotes it."""
    UNREADABLE = "unreadable"
    FILE = "file"


class Direction(StrEnum):
    IN = "in"
    OUT = "out"


class Listing(NamedTuple):
    seq: int
    standing: str
    direction: str
    type: str | None
    time: str
    created: str | None = None
    message_id: str | None = None
    sender: str | None = None
    addressee: str | None = None
    valid: bool | None = None
    allocation_id: str | None = None
    ticker: str | None = None
    quantity: str | None = None
    status: str | None = None
    fault: str | None = None
    repeats: int = 0


class Query(NamedTuple):
    text: str = ""
    direction: Direction | None = None
    only_problems: bool = False
    today: date = date(2000, 1, 1)
    """The day of a time typed with no date. The service sets it from the desk's clock."""

    def asked(self) -> Asked:
        return Asked(self.text, self.today)

    def spelt(self) -> str:
        """The whole query as text, to be saved."""
        direction = f"direction:{self.direction}" if self.direction else ""
        return " ".join(filter(None, (self.text, direction, "is:problem" * self.only_problems)))


class MessageIndex:
    def __init__(self, db: Database) -> None:
        self._db = db

    def add(self, listing: Listing, values: str | Iterable[Tagged]) -> None:
        self.add_with_terms(
            listing, terms([(values, "", "")] if isinstance(values, str) else values)
        )

    def add_with_terms(self, listing: Listing, words: str) -> None:
        self._db.execute(f"INSERT INTO messages VALUES (?{', ?' * (len(listing) - 1)})", listing)
        self._db.execute("INSERT INTO words (rowid, text) VALUES (?, ?)", (listing.seq, words))
        for minute in {listing.time[:_MINUTE], (listing.created or listing.time)[:_MINUTE]}:
            self._db.execute(
                "INSERT INTO minutes VALUES (?, ?, ?)"
                " ON CONFLICT (minute) DO UPDATE SET last = excluded.last",
                (minute, listing.seq, listing.seq),
            )

    def note_repeat(self, seq: int | None) -> None:
        self._db.execute("UPDATE messages SET repeats = repeats + 1 WHERE seq = ?", (seq,))

    def make_live(self, seq: int, fault: str | None) -> None:
        query = "UPDATE messages SET standing = ?, fault = ? WHERE seq = ?"
        self._db.execute(query, (Standing.LIVE, fault, seq))

    def get(self, seq: int) -> Listing | None:
        row = self._db.execute("SELECT * FROM messages WHERE seq = ?", (seq,)).fetchone()
        return Listing._make(row) if row else None

    def find(self, query: Query, before: int, limit: int) -> list[Listing]:
        source, key, values = self._source(query)
        sql = f"SELECT messages.* FROM {source} AND {key} < ? ORDER BY {key} DESC LIMIT ?"
        return list(map(Listing._make, self._db.execute(sql, (*values, before, limit))))

    def count(self, query: Query) -> int:
        source, _, values = self._source(query)
        return int(self._db.execute(f"SELECT count(*) FROM {source}", values).fetchone()[0])

    def received(self, tag: str, values: Iterable[str], family: str = "") -> set[str]:
        """Those of the plain values that some received message has under the tag."""
        query = """SELECT 1 FROM words CROSS JOIN messages ON seq = words.rowid
            WHERE words MATCH ? AND direction = 'in' AND type LIKE ? LIMIT 1"""
        asked = {value: (f'"{short_terms(value, tag, "")}"', f"{family}%") for value in values}
        return {value for value, each in asked.items() if self._db.execute(query, each).fetchone()}

    def statuses_of(self, family: str) -> set[str]:
        query = "SELECT DISTINCT status FROM messages WHERE type BETWEEN ? AND ? LIMIT 100"
        return {each for (each,) in self._db.execute(query, (family, f"{family}~")) if each}

    def _source(self, query: Query) -> tuple[str, str, list[object]]:
        """The FROM and WHERE of a query, its paging key, and its values."""
        asked = query.asked()
        matches: list[str] = []
        conditions: list[str] = []
        values: list[object] = []
        for group in asked.groups.values():
            if group and all(choice.match for choice in group):
                matches.append("(" + " OR ".join(choice.match for choice in group) + ")")
                continue
            choices = [choice.condition() for choice in dict.fromkeys(group)]
            conditions.append("(" + (" OR ".join(sql for sql, _ in choices) or "0") + ")")
            values += [value for _, some in choices for value in some]
        key = "words.rowid" if matches else "seq"
        if matches:
            conditions.append("words MATCH ?")
            values.append(" AND ".join(matches))
        if asked.timed:
            periods = asked.periods or [(asked.since, asked.until)]
            periods = [(max(start, asked.since), min(end, asked.until)) for start, end in periods]
            either = "(time >= ? AND time < ?) OR (created >= ? AND created < ?)"
            conditions.append(f"{key} BETWEEN ? AND ? AND ({' OR '.join([either] * len(periods))})")
            values += self._seqs_between(min(periods)[0], max(end for _, end in periods))
            values += [bound for each in periods for bound in each * 2]
        if query.direction:
            conditions.append("direction = ?")
            values.append(query.direction)
        if query.only_problems:
            conditions.append(PROBLEMS)
        tables = "words CROSS JOIN messages ON seq = words.rowid" if matches else "messages"
        return f"{tables} WHERE {' AND '.join(conditions) or '1'}", key, values

    def _seqs_between(self, start: str, end: str) -> list[object]:
        query = "SELECT min(first), max(last) FROM minutes WHERE minute BETWEEN ? AND ?"
        return list(self._db.execute(query, (start[:_MINUTE], end[:_MINUTE])).fetchone())
