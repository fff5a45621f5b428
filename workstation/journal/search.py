"""Every message and file as a row to list, with a full-text index of its values."""

import re
import unicodedata
from enum import StrEnum
from typing import NamedTuple

from workstation.journal.database import Database

TABLES = (
    """CREATE TABLE messages (
        seq INTEGER PRIMARY KEY, standing TEXT NOT NULL, direction TEXT NOT NULL, type TEXT,
        time TEXT NOT NULL, created TEXT, message_id TEXT, sender TEXT, addressee TEXT,
        valid INTEGER, allocation_id TEXT, ticker TEXT, quantity TEXT, status TEXT,
        fault TEXT, repeats INTEGER NOT NULL)""",
    "CREATE INDEX messages_by_type ON messages (type)",
    "CREATE INDEX messages_with_problems ON messages (seq) WHERE valid = 0 OR fault IS NOT NULL",
    # Ids, prices and times stay one word each, so that 600 does not find 38.600.
    """CREATE VIRTUAL TABLE words USING fts5(text, content='', detail=none, columnsize=0,
        tokenize="unicode61 remove_diacritics 2 tokenchars '-.:'")""",
)
NEWEST = 2**62

_LOOSE_MARKS = re.compile(r"[-.:](?:(?<![^\W_].)[-.:]*|[-.:]*(?![^\W_]))")
_ID_CORE = re.compile(r"-(\d{8,})-")
_WORD = re.compile(r"[^\W_]+(?:[-.:]+[^\W_]+)*")
_BRAZILIAN_NUMBER = re.compile(r"(?:\d{1,3}(?:\.\d{3})+|\d+)(?:,\d+)?")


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


class MessageIndex:
    def __init__(self, db: Database) -> None:
        self._db = db

    def add(self, listing: Listing, text: str) -> None:
        self._db.execute(f"INSERT INTO messages VALUES (?{', ?' * (len(listing) - 1)})", listing)
        words = " ".join([_LOOSE_MARKS.sub(" ", text), *_ID_CORE.findall(text)])
        self._db.execute("INSERT INTO words (rowid, text) VALUES (?, ?)", (listing.seq, words))

    def note_repeat(self, seq: int | None) -> None:
        self._db.execute("UPDATE messages SET repeats = repeats + 1 WHERE seq = ?", (seq,))

    def make_live(self, seq: int, fault: str | None) -> None:
        query = "UPDATE messages SET standing = ?, fault = ? WHERE seq = ?"
        self._db.execute(query, (Standing.LIVE, fault, seq))

    def get(self, seq: int) -> Listing | None:
        row = self._db.execute("SELECT * FROM messages WHERE seq = ?", (seq,)).fetchone()
        return Listing._make(row) if row else None

    def find(self, query: Query, before: int, limit: int) -> list[Listing]:
        source, key, values = _source(query)
        sql = f"SELECT messages.* FROM {source} AND {key} < ? ORDER BY {key} DESC LIMIT ?"
        return list(map(Listing._make, self._db.execute(sql, (*values, before, limit))))

    def count(self, query: Query) -> int:
        source, _, values = _source(query)
        return int(self._db.execute(f"SELECT count(*) FROM {source}", values).fetchone()[0])


def _source(query: Query) -> tuple[str, str, list[str]]:
    """The FROM and WHERE of a query, its paging key, and its values. Typed text is only a value."""
    typed = unicodedata.normalize("NFC", query.text).encode(errors="replace").decode().split()
    types = [word[5:].lower() for word in typed if word.lower().startswith("type:")]
    words = [word for word in typed if not word.lower().startswith("type:")]
    terms = [term for word in words if (term := _term(word))]

    conditions, values = ["0" if words and not terms else "1"], []
    if terms:
        conditions.append("words MATCH ?")
        values.append(" AND ".join(terms))
    if types:
        conditions.append("(" + " OR ".join(["(type >= ? AND type < ?)"] * len(types)) + ")")
        values += [bound for prefix in types for bound in (prefix, prefix + "\U0010ffff")]
    if query.direction:
        conditions.append("direction = ?")
        values.append(query.direction)
    if query.only_problems:
        conditions.append("(valid = 0 OR fault IS NOT NULL)")
    tables = "words CROSS JOIN messages ON seq = words.rowid" if terms else "messages"
    return f"{tables} WHERE {' AND '.join(conditions)}", "words.rowid" if terms else "seq", values


def _term(word: str) -> str:
    term = " AND ".join(f'"{part}"' for part in _WORD.findall(word))
    if _BRAZILIAN_NUMBER.fullmatch(word) and not word.isdigit():
        # The screens write 1.000 and 38,42 where the wire has 1000 and 38.42.
        return f'(({term}) OR "{word.replace(".", "").replace(",", ".")}")'
    return term
