"""Every message and file as a row to list, with a full-text index of its values."""

import re
import unicodedata
from collections.abc import Iterator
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
    # Beyond ASCII, `_plain` cuts the words: SQLite's idea of a letter differs from Python's.
    """CREATE VIRTUAL TABLE words USING fts5(text, content='', detail=none, columnsize=0,
        tokenize="ascii tokenchars '-.:'")""",
)
NEWEST = 2**62

_LOOSE_MARKS = re.compile(r"[-.:](?:[-.:]+|(?<![^\W_].)|(?![^\W_]))")
_ID_CORE = re.compile(r"-(\d{8,})-")
_SEQ = re.compile(r"#[0-9]{1,18}")
_WORD = re.compile(r"[^\W_]+(?:[-.:][^\W_]+)*")
_NUMBERS = (
    re.compile(r"(\d{1,3}(?:\.\d{3})+|\d+)(?:,(\d+))?"),
    re.compile(r"(\d{1,3}(?:,\d{3})+|\d+)(?:\.(\d+))?"),
)
_MOST_DECIMALS = 10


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
        text = _plain(text)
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
    typed = query.text.encode(errors="replace").decode().split()
    types = [word[5:].lower() for word in typed if word.lower().startswith("type:")]
    seqs = [word[1:] for word in typed if _SEQ.fullmatch(word)]
    words = [w for w in typed if not (w.lower().startswith("type:") or _SEQ.fullmatch(w))]
    terms = [term for word in words if (term := _term(word))]

    conditions, values = ["0" if words and not terms else "1"], []
    if terms:
        conditions.append("words MATCH ?")
        values.append(" AND ".join(terms))
    if types:
        conditions.append("(" + " OR ".join(["(type >= ? AND type < ?)"] * len(types)) + ")")
        values += [bound for prefix in types for bound in (prefix, prefix + "\U0010ffff")]
    if seqs:
        conditions.append("seq IN (SELECT value FROM json_each(?))")
        values.append(str([int(seq) for seq in seqs]))
    if query.direction:
        conditions.append("direction = ?")
        values.append(query.direction)
    if query.only_problems:
        conditions.append("(valid = 0 OR fault IS NOT NULL)")
    tables = "words CROSS JOIN messages ON seq = words.rowid" if terms else "messages"
    return f"{tables} WHERE {' AND '.join(conditions)}", "words.rowid" if terms else "seq", values


def _plain(text: str) -> str:
    """Without accents or case, and with a space for each foreign sign that is no letter."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return "".join(
        c if c.isascii() or c.isalnum() else " " for c in letters if unicodedata.category(c) != "Mn"
    )


def _term(word: str) -> str:
    term = " AND ".join(f'"{part}"' for part in _WORD.findall(_plain(word)))
    spellings = [] if word.isdigit() or not word.isascii() else list(_wire_spellings(word))
    if spellings:
        return f"(({term}) OR " + " OR ".join(f'"{each}"' for each in spellings) + ")"
    return term


def _wire_spellings(number: str) -> Iterator[str]:
    """The screens write 1.000 and 38,40, or 1,000 and 38.40, where the wire has 1000 and 38.4."""
    for pattern in _NUMBERS:
        if found := pattern.fullmatch(number.removeprefix("-")):
            whole, decimals = re.sub("[.,]", "", found[1]), found[2] or ""
            # 1.000 is a thousand far more often than it is one.
            if len(decimals) != 3 or not decimals.endswith("0") or len(whole) > 3:
                decimals = decimals.rstrip("0")
            for places in range(len(decimals), max(len(decimals), _MOST_DECIMALS) + 1):
                yield f"{whole}.{decimals.ljust(places, '0')}".rstrip(".")
