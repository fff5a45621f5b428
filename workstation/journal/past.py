"""Copies the start of a journal into another, which can then be folded apart."""

from datetime import datetime

from workstation.journal.database import explained
from workstation.journal.journal import Journal
from workstation.journal.records import time_text

_COPIES = (
    "INSERT INTO records SELECT * FROM live.records WHERE seq <= :last",
    "INSERT INTO contents SELECT * FROM live.contents"
    " WHERE digest IN (SELECT digest FROM main.records)",
    "INSERT INTO blocks SELECT * FROM live.blocks WHERE id IN (SELECT block FROM main.contents)",
)


def copy_before(live: Journal, copy: Journal, end: datetime) -> None:
    """Up to the last record dated before `end`. The order of records outranks their clocks."""
    query = "SELECT seq FROM records WHERE time < ? ORDER BY seq DESC LIMIT 1"
    with live.reading():
        (last,) = live.db.execute(query, (time_text(end),)).fetchone() or (0,)
    with explained(copy.path):
        copy.db.execute("PRAGMA synchronous = OFF")
        copy.db.execute("ATTACH ? AS live", (str(live.path),))
        # Not in `writing`, which would take the live journal's write lock too.
        for statement in _COPIES:
            copy.db.execute(statement, {"last": last})
        copy.db.execute("DETACH live")
