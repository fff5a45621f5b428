"""What clerks record about breaks, and BVBG.013's word on unconfirmed positions (rule 12)."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from workstation.business import events
from workstation.business.accounts import bare
from workstation.business.facts import Adopted, AnyFact
from workstation.business.follower import Follower
from workstation.business.reconciliation import sightings
from workstation.business.reconciliation.findings import Entry
from workstation.business.reports.rows import ALLOCATIONS
from workstation.business.snapshots import Snapshot
from workstation.journal.database import Database
from workstation.journal.records import Record
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import Message

LONGEST_NOTE = 1000


class Handled(NamedTuple):
    """A clerk's last word on a break, which holds while the break has these values."""

    values: str
    adopted: bool
    note: str
    author: str
    time: datetime
    seq: int


def handled(db: Database, day: date) -> dict[str, Handled]:
    """By the break's key."""
    query = "SELECT key, seen, adopted, note, author, time, seq FROM handled_breaks WHERE day = ?"
    return {
        key: Handled(seen, bool(adopted), note, author, datetime.fromisoformat(time), seq)
        for key, seen, adopted, note, author, time, seq in db.execute(query, (str(day),))
    }


def last_handled(db: Database) -> int:
    return int(db.execute("SELECT max(seq) FROM handled_breaks").fetchone()[0] or 0)


def has_news(db: Database, since: int) -> bool:
    """Whether a record after that one could change what a reconciliation finds."""
    query = """SELECT 1 FROM records WHERE seq > ?
        AND kind NOT IN ('break_explained', 'journal_verified', 'day_closed') LIMIT 1"""
    return db.execute(query, (since,)).fetchone() is not None


class Breaks(Follower):
    TABLES = (
        """CREATE TABLE handled_breaks (day TEXT, key TEXT, seen TEXT NOT NULL,
            adopted INTEGER NOT NULL, note TEXT NOT NULL, author TEXT NOT NULL, time TEXT NOT NULL,
            seq INTEGER NOT NULL, PRIMARY KEY (day, key)) WITHOUT ROWID""",
        "CREATE INDEX handled_breaks_in_order ON handled_breaks (seq)",
        sightings.INDEX,
    )
    SNAPSHOTS = (ALLOCATIONS,)

    def snapshot(self, record: Record, snapshot: Snapshot) -> None:
        if snapshot.whole:
            for story in sightings.stories_in_doubt(self.folding.db, snapshot.file):
                self.folding.settler.settle(story, record.time)

    def check(self, record: Record, event: events.Event, ours: Message | None) -> None:
        if isinstance(event, events.BreakHandled):
            if not event.note.strip():
                raise Refused(Problem(phrase("rules.note_needed"), field="note"))
            if len(event.note) > LONGEST_NOTE:
                raise Refused(Problem(phrase("breaks.long_note", most=LONGEST_NOTE), field="note"))

    def decided(self, record: Record, event: events.Event, ours: Message | None) -> None:
        if not isinstance(event, events.BreakHandled):
            return
        adopted = isinstance(event, events.ReportAdopted)
        row = str(event.day), event.key, event.values, adopted, event.note, record.author
        query = "REPLACE INTO handled_breaks VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        self.folding.db.execute(query, (*row, record.time, record.seq))
        if isinstance(event, events.ReportAdopted):
            self.folding.settler.add(_facts(record, event), record.time)


def _facts(record: Record, event: events.ReportAdopted) -> list[AnyFact]:
    shown = {(each.report, each.id, bare(each.account)) for each in event.theirs}
    gone = [
        replace(each, quantity=Decimal(0), status=None)
        for each in event.ours
        if each.report == ALLOCATIONS and (each.report, each.id, bare(each.account)) not in shown
    ]
    entries = [*event.theirs, *gone]

    def as_of(entry: Entry) -> datetime:
        """A give-up had its status by the time that the first file showed the result."""
        if entry.report == ALLOCATIONS:
            return entry.time
        return min(each.time for each in entries if each.id == entry.id)

    return [
        Adopted(
            seq=record.seq,
            time=as_of(each) - timedelta(seconds=1),
            allocation_id=each.id,
            line=each,
            trade=event.trade,
            relative=event.story,
        )
        for each in entries
    ]
