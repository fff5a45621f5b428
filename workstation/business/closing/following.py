"""Accepts a sign-off, and keeps where the sign-offs and verifications are."""

from datetime import date

from workstation.business import events
from workstation.business.follower import Follower
from workstation.journal.database import Database
from workstation.journal.records import Record
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import Message

LONGEST_NOTE = 2000


class ClosingFollower(Follower):
    TABLES = (
        "CREATE TABLE closings (seq INTEGER PRIMARY KEY, trade_date TEXT NOT NULL)",
        "CREATE TABLE verifications (seq INTEGER PRIMARY KEY)",
    )

    def check(self, record: Record, event: events.Event, ours: Message | None) -> None:
        if not isinstance(event, events.DayClosed):
            return
        if (still_open := event.summary.open_lines) and not event.note.strip():
            what = phrase("closing.note_needed", lines=[line.title.what for line in still_open])
            raise Refused(Problem(what, field="note"))
        if len(event.note) > LONGEST_NOTE:
            what = phrase("closing.note_too_long", length=len(event.note), most=LONGEST_NOTE)
            raise Refused(Problem(what, field="note"))

    def decided(self, record: Record, event: events.Event, ours: Message | None) -> None:
        if isinstance(event, events.DayClosed):
            row = record.seq, str(event.summary.day)
            self.folding.db.execute("INSERT INTO closings VALUES (?, ?)", row)
        elif isinstance(event, events.JournalVerified):
            self.folding.db.execute("INSERT INTO verifications VALUES (?)", (record.seq,))


class ClosingBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def sign_offs(self, day: date) -> list[int]:
        """Their records, oldest first."""
        query = "SELECT seq FROM closings WHERE trade_date = ? ORDER BY seq"
        return [seq for (seq,) in self._db.execute(query, (str(day),))]

    def last_verification(self) -> int:
        return int(self._db.execute("SELECT max(seq) FROM verifications").fetchone()[0] or 0)

    def last_work(self, day: date) -> int:
        """The last record that said or asked anything of a trade of that date."""
        query = (
            "SELECT max((SELECT max(seq) FROM facts WHERE story = positions.story))"
            " FROM positions WHERE trade_date = ?"
        )
        return int(self._db.execute(query, (str(day),)).fetchone()[0] or 0)

    def holds_more_than(self, day: date, positions: int) -> bool:
        query = "SELECT 1 FROM positions WHERE trade_date = ? LIMIT 1 OFFSET ?"
        return bool(self._db.execute(query, (str(day), positions)).fetchone())
