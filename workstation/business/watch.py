"""The link's traffic in figures, and the messages worth a notice. Only the fold writes them."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from workstation.business import events
from workstation.business.facts import AnyFact, Code, Rejection, Status
from workstation.journal.database import Database
from workstation.journal.records import Record, time_text

TABLES = (
    """CREATE TABLE traffic (slot TEXT PRIMARY KEY, arrivals INTEGER NOT NULL,
        errors INTEGER NOT NULL, answers INTEGER NOT NULL, waited_ms INTEGER NOT NULL,
        slowest_ms INTEGER NOT NULL, last_by_link TEXT NOT NULL) WITHOUT ROWID""",
    # A row goes once a clerk has seen it. `about` is the message to open.
    """CREATE TABLE notices (kind TEXT, seq INTEGER, about INTEGER NOT NULL, subject TEXT NOT NULL,
        detail TEXT NOT NULL, PRIMARY KEY (kind, seq)) WITHOUT ROWID""",
    "CREATE INDEX flags_by_kind ON flags (kind, seq)",
)
INVALID, REPEATED, ERROR = "invalid", "repeated", "error:"
"""Kinds of notice. An error's kind ends in B3's code for its cause."""
SLOT = timedelta(minutes=10)

_SLOT_LETTERS = len("2026-12-22T13:3")
_LIVE_SOURCES = ("link", "import")
_MILLISECOND = timedelta(milliseconds=1)
_UNSEEN = "NOT EXISTS (SELECT 1 FROM acknowledged a WHERE a.kind = f.kind AND a.seq = f.seq)"


class Noticed(NamedTuple):
    seq: int
    about: int
    subject: str
    detail: str


class Slot(NamedTuple):
    """Ten minutes of the link."""

    start: datetime
    arrivals: int
    errors: int
    """B3's error messages, and arrivals that were unreadable or invalid."""
    answers: int
    waited: timedelta
    """In all, by the sends that were answered."""
    slowest: timedelta


class Watch:
    def __init__(self, db: Database) -> None:
        self._db = db

    def arrived(self, record: Record, event: events.Arrival, first: int | None) -> None:
        """`first` is the record that a repeat repeats."""
        if event.source not in _LIVE_SOURCES:  # A log tells of the past, and repeats it.
            return
        arrivals, errors = 1, 0
        match event:
            case events.MessageReceived(valid=False):
                errors = 1
                self._note(INVALID, Noticed(record.seq, record.seq, event.name, ""))
            case events.DeliveryRepeated():
                self._note(REPEATED, Noticed(record.seq, first or record.seq, event.name, ""))
            case events.UnreadableReceived():
                errors = 1
            case events.FileReceived():
                arrivals, errors = 0, int(event.fault is not None)
                if event.messages and not event.new:
                    self._note(REPEATED, Noticed(record.seq, record.seq, event.name, ""))
        self._add(record.time, arrivals=arrivals, errors=errors, by_link=event.source == "link")

    def heard(self, facts: Sequence[AnyFact], time: str) -> None:
        """Takes the facts of one live message."""
        failed = [
            fact
            for fact in facts
            if isinstance(fact, Rejection)
            or (isinstance(fact, Status) and (fact.errors or fact.code == Code.ERROR))
        ]
        # A 014 that refuses everything may give the causes with its legs alone.
        for fact in [each for each in failed if each.errors] or failed:
            for error in fact.errors or ("",):
                code, _, text = error.partition(": ")
                noticed = Noticed(fact.seq, fact.seq, fact.allocation_id, text)
                self._note(ERROR + (code or "?"), noticed)
        if failed:
            self._add(time, errors=1)

    def answered(self, sent: str, time: str) -> None:
        waited = datetime.fromisoformat(time) - datetime.fromisoformat(sent)
        self._add(time, answers=1, waited_ms=max(0, waited // _MILLISECOND))

    def seen(self, kind: str, seq: int) -> None:
        self._db.execute("DELETE FROM notices WHERE kind = ? AND seq = ?", (kind, seq))

    def last_by_link(self) -> datetime | None:
        query = "SELECT last_by_link FROM traffic WHERE last_by_link > '' ORDER BY slot DESC"
        row = self._db.execute(f"{query} LIMIT 1").fetchone()
        return datetime.fromisoformat(row[0]) if row else None

    def slots(self, start: datetime, end: datetime) -> list[Slot]:
        bounds = [time_text(each)[:_SLOT_LETTERS] for each in (start, end)]
        query = "SELECT * FROM traffic WHERE slot >= ? AND slot < ? ORDER BY slot"
        return [
            Slot(
                datetime.fromisoformat(f"{slot}0+00:00"),
                *(arrivals, errors, answers, waited * _MILLISECOND, slowest * _MILLISECOND),
            )
            for slot, arrivals, errors, answers, waited, slowest, _ in self._db.execute(
                query, bounds
            )
        ]

    def notice_counts(self) -> dict[str, int]:
        return dict(self._db.execute("SELECT kind, count(*) FROM notices GROUP BY kind"))

    def notices(self, kind: str, limit: int) -> list[Noticed]:
        """The newest, in the order in which they came."""
        query = "SELECT seq, about, subject, detail FROM notices WHERE kind = ? ORDER BY seq DESC"
        rows = self._db.execute(f"{query} LIMIT ?", (kind, limit)).fetchall()
        return [Noticed._make(row) for row in reversed(rows)]

    def flag_count(self, kind: str) -> int:
        query = f"SELECT count(DISTINCT seq) FROM flags f WHERE kind = ? AND {_UNSEEN}"
        return int(self._db.execute(query, (kind,)).fetchone()[0])

    def flagged(self, kind: str, limit: int) -> list[Noticed]:
        """Like `notices`, for the flags that nobody has acknowledged."""
        query = f"SELECT seq, max(subject) FROM flags f WHERE kind = ? AND {_UNSEEN} GROUP BY seq"
        rows = self._db.execute(f"{query} ORDER BY seq DESC LIMIT ?", (kind, limit)).fetchall()
        return [Noticed(seq, seq, subject, "") for seq, subject in reversed(rows)]

    def _note(self, kind: str, noticed: Noticed) -> None:
        self._db.execute("INSERT OR IGNORE INTO notices VALUES (?, ?, ?, ?, ?)", (kind, *noticed))

    def _add(
        self,
        time: str,
        *,
        arrivals: int = 0,
        errors: int = 0,
        answers: int = 0,
        waited_ms: int = 0,
        by_link: bool = False,
    ) -> None:
        self._db.execute(
            "INSERT INTO traffic VALUES (?1, ?2, ?3, ?4, ?5, ?5, ?6) ON CONFLICT DO UPDATE SET"
            " arrivals = arrivals + ?2, errors = errors + ?3, answers = answers + ?4,"
            " waited_ms = waited_ms + ?5, slowest_ms = max(slowest_ms, ?5),"
            " last_by_link = max(last_by_link, ?6)",
            (time[:_SLOT_LETTERS], arrivals, errors, answers, waited_ms, time if by_link else ""),
        )
