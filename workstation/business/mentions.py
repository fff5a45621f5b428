"""Which records name an id, where no story's facts say so. A trace reads this, not the journal."""

from collections.abc import Iterable

from workstation.business import events
from workstation.journal.database import Database
from workstation.wire.names import Names

TABLES = (
    """CREATE TABLE mentions (kind TEXT, name TEXT, seq INTEGER,
        PRIMARY KEY (kind, name, seq)) WITHOUT ROWID""",
)
ID = "id"
"""An allocation, leg or message id, in a message or in a step of a send."""
TRADE = "trade"
RECORD = "record"
LOAN = "loan"


class Mentions:
    def __init__(self, db: Database) -> None:
        self._db = db

    def note_message(self, seq: int, names: Names) -> None:
        self._add(ID, (*names.allocations, *names.references), seq)
        self._add(TRADE, names.trades, seq)
        self._add(LOAN, names.loans, seq)

    def note_decision(self, seq: int, event: events.Event) -> None:
        match event:
            case events.MessageQueued():
                self._add(
                    ID, filter(None, [event.allocation_id, event.repairs, event.resends]), seq
                )
            case events.SendEvent() | events.ReportTied():
                self._add(ID, [event.message_id], seq)
            case events.TickerTyped() | events.BreakExplained():
                self._add(ID, [event.allocation_id], seq)
            case events.ItemDismissed():
                self._add(ID, [event.id], seq)
            case events.EvidencePromoted():
                self._add(RECORD, [event.record], seq)
            case events.FlagsAcknowledged():
                self._add(RECORD, event.records, seq)

    def of(self, kind: str, name: str) -> list[int]:
        """Newest first."""
        query = "SELECT seq FROM mentions WHERE kind = ? AND name = ? ORDER BY seq DESC"
        return [seq for (seq,) in self._db.execute(query, (kind, name))]

    def _add(self, kind: str, names: Iterable[str], seq: int) -> None:
        rows = [(kind, name, seq) for name in names]
        self._db.executemany("INSERT OR IGNORE INTO mentions VALUES (?, ?, ?)", rows)
