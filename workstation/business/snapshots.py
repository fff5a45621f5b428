"""Files that say how things stood at one moment. Each counts only once it is there whole."""

from datetime import datetime
from typing import NamedTuple

from workstation.business import events
from workstation.journal.database import Database
from workstation.journal.records import Record, time_text

TABLES = (
    """CREATE TABLE snapshots (file TEXT PRIMARY KEY, type TEXT NOT NULL, created TEXT NOT NULL,
        addressee TEXT, seq INTEGER NOT NULL, whole INTEGER NOT NULL) WITHOUT ROWID""",
    "CREATE INDEX snapshots_by_type ON snapshots (type, created)",
    """CREATE TABLE snapshot_parts (file TEXT, part INTEGER, PRIMARY KEY (file, part))
        WITHOUT ROWID""",
)


class Snapshot(NamedTuple):
    file: str
    """The same for every delivery of one file, whatever its name."""
    type: str
    """Without its version, such as `BVBG.013`."""
    created: datetime
    """By its header, or else when it arrived."""
    addressee: str | None
    seq: int
    """Its closing record."""
    whole: bool
    """Whether every message that it announced was there, for us, and usable."""


def file_family(file_type: str | None) -> str:
    return ".".join((file_type or "").upper().split(".")[:2])


class Snapshots:
    def __init__(self, db: Database) -> None:
        self._db = db

    def add_part(self, file: str, part: int) -> bool:
        """False if the file has that part already."""
        if (known := self.get(file)) and known.whole:
            return False
        added = self._db.execute("INSERT OR IGNORE INTO snapshot_parts VALUES (?, ?)", (file, part))
        return added.rowcount == 1

    def close(self, record: Record, event: events.FileReceived) -> Snapshot | None:
        """None for a file that was whole already, of which a cut-off copy spoils nothing."""
        assert event.file
        if (known := self.get(event.file)) and known.whole:
            return None
        query = "SELECT count(*) FROM snapshot_parts WHERE file = ?"
        parts = self._db.execute(query, (event.file,)).fetchone()[0]
        whole = event.fault is None and parts == event.messages
        created = time_text(event.created or record.instant)
        row = event.file, file_family(event.type), created, event.addressee, record.seq, whole
        self._db.execute("INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?, ?, ?, ?)", row)
        if whole:
            self._db.execute("DELETE FROM snapshot_parts WHERE file = ?", (event.file,))
        return self.get(event.file)

    def get(self, file: str) -> Snapshot | None:
        return next(iter(self._select("file = ?", file)), None)

    def of_type(self, family: str, limit: int = -1) -> list[Snapshot]:
        """Newest first, by B3's time."""
        return self._select("type = ? ORDER BY created DESC, file LIMIT ?", family, limit)

    def last_closed(self) -> int:
        return int(self._db.execute("SELECT max(seq) FROM snapshots").fetchone()[0] or 0)

    def _select(self, condition: str, *values: object) -> list[Snapshot]:
        rows = self._db.execute(f"SELECT * FROM snapshots WHERE {condition}", values)
        return [
            Snapshot(file, kind, datetime.fromisoformat(created), addressee, seq, bool(whole))
            for file, kind, created, addressee, seq, whole in rows
        ]
