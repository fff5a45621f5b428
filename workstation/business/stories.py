"""Stores facts, and keeps together those whose allocation ids descend from one another."""

import msgspec

from workstation.business.facts import AnyFact, Leg, Story
from workstation.journal.database import Database
from workstation.journal.outbox import Outbox

TABLES = (
    """CREATE TABLE facts (story TEXT, seq INTEGER, n INTEGER, data BLOB NOT NULL,
        PRIMARY KEY (story, seq, n)) WITHOUT ROWID""",
    # A story is named after one of its ids. Its other names are listed here.
    "CREATE TABLE aliases (name TEXT PRIMARY KEY, story TEXT NOT NULL) WITHOUT ROWID",
    "CREATE INDEX aliases_by_story ON aliases (story)",
)
_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(AnyFact).decode


class Stories:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._outbox = Outbox(db)

    def alias(self, name: str) -> str | None:
        row = self._db.execute("SELECT story FROM aliases WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def name(self, allocation_id: str) -> str:
        return self.alias(allocation_id) or allocation_id

    def join(self, name: str, other: str) -> str | None:
        """Makes two stories one. Returns the name that is no longer a story's, if any."""
        kept, dropped = self.name(name), self.name(other)
        if kept == dropped:
            return None
        self._db.execute("UPDATE facts SET story = ? WHERE story = ?", (kept, dropped))
        self._db.execute("UPDATE aliases SET story = ? WHERE story = ?", (kept, dropped))
        self._db.execute("INSERT INTO aliases VALUES (?, ?)", (dropped, kept))
        return dropped

    def add(self, fact: AnyFact, number: int) -> None:
        row = self.name(fact.allocation_id), fact.seq, number, _encode(fact)
        self._db.execute("INSERT INTO facts VALUES (?, ?, ?, ?)", row)

    def load(self, name: str) -> Story:
        rows = self._db.execute("SELECT data FROM facts WHERE story = ? ORDER BY seq, n", (name,))
        facts = [_decode(data) for (data,) in rows]
        message_ids = dict.fromkeys(fact.message_id for fact in facts if isinstance(fact, Leg))
        attempts = {each: found for each in message_ids if (found := self._outbox.get(each))}
        return Story(facts, attempts)
