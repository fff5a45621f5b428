"""Stores facts, and keeps together those whose allocation ids descend from one another."""

import msgspec
from msgspec.structs import replace

from workstation.business.facts import AnyFact, Cancellation, Leg, Reply, Story, lot_of
from workstation.journal.database import Database
from workstation.journal.outbox import Attempt, Outbox

TABLES = (
    """CREATE TABLE facts (story TEXT, seq INTEGER, n INTEGER, data BLOB NOT NULL,
        PRIMARY KEY (story, seq, n)) WITHOUT ROWID""",
    # A story is named after one of its ids. Its other names are listed here.
    "CREATE TABLE aliases (name TEXT PRIMARY KEY, story TEXT NOT NULL) WITHOUT ROWID",
    "CREATE INDEX aliases_by_story ON aliases (story)",
    # The trades of each ETF operation. Its cancellation is filed under the lot's own name too.
    """CREATE TABLE lots (lot TEXT, allocation_id TEXT,
        PRIMARY KEY (lot, allocation_id)) WITHOUT ROWID""",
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

    def add(self, fact: AnyFact, number: int) -> list[str]:
        """Returns the allocation ids that it bears on."""
        self._file(self.name(fact.allocation_id), fact, number)
        if lot := lot_of(fact):
            self._db.execute("INSERT OR IGNORE INTO lots VALUES (?, ?)", (lot, fact.allocation_id))
        if not (isinstance(fact, Cancellation) and fact.lot):
            return [fact.allocation_id]
        is_news = not self._facts(fact.lot, 1)
        self._file(fact.lot, fact, number)
        trades = self._db.execute("SELECT allocation_id FROM lots WHERE lot = ?", (fact.lot,))
        return [fact.allocation_id, *(each for (each,) in trades if is_news)]

    def put_reply(self, reply: Reply) -> None:
        """One message of B3's may reply to several of ours, and be judged again later."""
        attempt = self._outbox.get(reply.message_id)
        assert attempt
        row = self.name(reply.allocation_id), reply.seq, -attempt.seq, _encode(reply)
        self._db.execute("INSERT OR REPLACE INTO facts VALUES (?, ?, ?, ?)", row)

    def drop_replies(self, attempt: Attempt) -> None:
        row = self.name(attempt.allocation_id), -attempt.seq
        self._db.execute("DELETE FROM facts WHERE story = ? AND n = ?", row)

    def load(self, name: str) -> Story:
        facts = self._facts(name)
        lots = {fact.allocation_id: lot for fact in facts if (lot := lot_of(fact))}
        for allocation_id, lot in lots.items():
            facts += [replace(each, allocation_id=allocation_id) for each in self._facts(lot, 1)]
        facts.sort(key=lambda fact: fact.seq)
        message_ids = dict.fromkeys(fact.message_id for fact in facts if isinstance(fact, Leg))
        attempts = {each: found for each in message_ids if (found := self._outbox.get(each))}
        copies = {each: again for each in message_ids if (again := self._outbox.copies(each))}
        return Story(facts, attempts, copies)

    def _file(self, name: str, fact: AnyFact, number: int) -> None:
        row = name, fact.seq, number, _encode(fact)
        self._db.execute("INSERT INTO facts VALUES (?, ?, ?, ?)", row)

    def _facts(self, name: str, limit: int = -1) -> list[AnyFact]:
        query = "SELECT data FROM facts WHERE story = ? ORDER BY seq, n LIMIT ?"
        return [_decode(data) for (data,) in self._db.execute(query, (name, limit))]
