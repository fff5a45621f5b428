"""Our messages on their way out. Only the fold writes this table."""

from enum import StrEnum
from typing import NamedTuple

from workstation.journal.database import Database

TABLES = (
    """CREATE TABLE outbox (
        seq INTEGER PRIMARY KEY, message_id TEXT NOT NULL UNIQUE, allocation_id TEXT NOT NULL,
        step TEXT NOT NULL, since TEXT NOT NULL, place TEXT, started INTEGER,
        answered INTEGER NOT NULL DEFAULT 0)""",
    "CREATE INDEX outbox_by_step ON outbox (step, answered)",
)


class Step(StrEnum):
    QUEUED = "queued"
    HELD = "held"
    """B3's word overtook it before it left. It waits for the clerk."""
    SENDING = "sending"
    SENT = "sent"
    ANSWERED = "answered"
    UNKNOWN = "outcome_unknown"
    WITHDRAWN = "withdrawn"
    WRITTEN_OFF = "written_off"
    """It may have left, and a clerk recorded that B3 never applied it."""


def copy_id(message_id: str, number: int) -> str:
    """Names a further delivery of a message's bytes, which keep their own id inside."""
    return f"{message_id}-{number}"


def original_id(message_id: str) -> str:
    return message_id.partition("-")[0]


class Attempt(NamedTuple):
    seq: int
    message_id: str
    allocation_id: str
    step: Step
    """How far we took it. `shown_step` adds whether B3 has answered."""
    since: str
    place: str | None
    started: int | None
    """The record after which its bytes may have left."""
    answered: bool

    @property
    def is_followed(self) -> bool:
        """Whether we would know its answer. A type that no state follows is its own story."""
        return self.allocation_id != original_id(self.message_id)

    @property
    def shown_step(self) -> Step:
        return Step.ANSWERED if self.answered and self.started else self.step


class Outbox:
    def __init__(self, db: Database) -> None:
        self._db = db

    def add(self, seq: int, message_id: str, allocation_id: str, time: str) -> None:
        self._db.execute(
            "INSERT INTO outbox (seq, message_id, allocation_id, step, since)"
            " VALUES (?, ?, ?, ?, ?)",
            (seq, message_id, allocation_id, Step.QUEUED, time),
        )

    def move(self, message_id: str, step: Step, time: str) -> None:
        query = "UPDATE outbox SET step = ?, since = ? WHERE message_id = ?"
        self._db.execute(query, (step, time, message_id))

    def set_started(self, message_id: str, seq: int | None, place: str | None) -> None:
        query = "UPDATE outbox SET started = ?, place = ? WHERE message_id = ?"
        self._db.execute(query, (seq, place, message_id))

    def set_answered(self, message_id: str, answered: bool) -> None:
        query = "UPDATE outbox SET answered = ? WHERE message_id = ?"
        self._db.execute(query, (answered, message_id))

    def get(self, message_id: str) -> Attempt | None:
        return next(iter(self._select("message_id = ?", message_id)), None)

    def copies(self, message_id: str) -> list[Attempt]:
        bounds = f"{message_id}-", f"{message_id}."
        return self._select("message_id > ? AND message_id < ? ORDER BY seq", *bounds)

    def at(self, step: Step) -> list[Attempt]:
        return self._select("step = ? ORDER BY seq", step)

    def queued_after(self, seq: int, limit: int) -> list[Attempt]:
        condition = "step = ? AND answered IN (0, 1) AND seq > ? ORDER BY seq LIMIT ?"
        return self._select(condition, Step.QUEUED, seq, limit)

    def unanswered(self, step: Step) -> list[Attempt]:
        return self._select("step = ? AND answered = 0 ORDER BY seq", step)

    def count(self, step: Step) -> int:
        query = "SELECT count(*) FROM outbox WHERE step = ? AND answered = 0"
        if step is Step.SENT:
            query += " AND instr(message_id, allocation_id) != 1"
        return int(self._db.execute(query, (step,)).fetchone()[0])

    def total(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM outbox").fetchone()[0])

    def page(self, before: int, limit: int) -> list[Attempt]:
        return self._select("seq < ? ORDER BY seq DESC LIMIT ?", before, limit)

    def _select(self, condition: str, *values: object) -> list[Attempt]:
        rows = self._db.execute(f"SELECT * FROM outbox WHERE {condition}", values)
        return [Attempt._make((*r[:3], Step(r[3]), *r[4:7], bool(r[7]))) for r in rows]
