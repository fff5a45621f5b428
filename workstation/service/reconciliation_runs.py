"""What each day's last reconciliation found. It is no record: reconciling again replaces it.

A run is a file that is written once and then renamed, so that reading never waits for a lock.
"""

import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from uuid import uuid4

import msgspec

from workstation.business import fold
from workstation.business.reconciliation.findings import Break, Gap
from workstation.business.trade import Value
from workstation.journal.database import Database, explained
from workstation.phrases import phrase
from workstation.problems import Trouble

_SUFFIX = f".v{fold.VERSION}.db"
_ABANDONED_AFTER_SECONDS = 3600
_TABLES = """PRAGMA journal_mode = OFF;
    CREATE TABLE run (data BLOB);
    CREATE TABLE breaks (n INTEGER PRIMARY KEY, key TEXT UNIQUE, seen TEXT, words TEXT,
        data BLOB)"""
_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Break).decode


class Summary(Value, frozen=True, kw_only=True):
    day: date
    at: datetime
    revision: int
    head: bytes
    """The hash of the last record that it saw, which tells its journal from a restored one."""
    agreed: dict[str, int]
    gaps: tuple[Gap, ...]
    files: dict[str, datetime]


class Run:
    def __init__(self, db: Database) -> None:
        self._db = db
        (data,) = db.execute("SELECT data FROM run").fetchone()
        self.summary = msgspec.msgpack.decode(data, type=Summary)

    def count(self, words: str = "") -> int:
        query = "SELECT count(*) FROM breaks WHERE instr(words, ?)"
        if not words:
            query = "SELECT coalesce(max(n), 0) FROM breaks WHERE ? = ''"
        return int(self._db.execute(query, (words.upper(),)).fetchone()[0])

    def values_of(self, key: str, words: str = "") -> str | None:
        query = "SELECT seen FROM breaks WHERE key = ? AND instr(words, ?)"
        row = self._db.execute(query, (key, words.upper())).fetchone()
        return row[0] if row else None

    def after(self, place: int, words: str = "") -> Iterator[tuple[int, Break]]:
        query = "SELECT n, data FROM breaks WHERE n > ? AND instr(words, ?) ORDER BY n"
        return ((n, _decode(data)) for n, data in self._db.execute(query, (place, words.upper())))


class Runs:
    def __init__(self, home: Path) -> None:
        self._folder = home / "reconciled"

    def latest(self) -> dict[date, Path]:
        found = {}
        for path in sorted(self._folder.glob(f"*{_SUFFIX}")):
            with suppress(ValueError):
                found[date.fromisoformat(path.name[:10])] = path
        return found

    @contextmanager
    def open(self, path: Path | None) -> Iterator[Run | None]:
        """None for one that has just been replaced, or is damaged."""
        db, run = None, None
        with suppress(sqlite3.DatabaseError, msgspec.DecodeError, TypeError):
            if path:
                db = sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1&mode=ro", uri=True)
                run = Run(db)
        try:
            with explained(path or self._folder):
                yield run
        finally:
            if db:
                db.close()

    def save(self, breaks: Iterable[Break], summary: Callable[[], Summary]) -> None:
        """`summary` is asked once the breaks have run out."""
        draft = self._folder / f"{uuid4().hex}.part"
        try:
            self._folder.mkdir(exist_ok=True)
            with explained(draft), closing(sqlite3.connect(draft)) as db:
                db.executescript(_TABLES)
                rows = ((each.key, each.values, _words(each), _encode(each)) for each in breaks)
                db.executemany("INSERT OR IGNORE INTO breaks VALUES (NULL, ?, ?, ?, ?)", rows)
                db.execute("INSERT INTO run VALUES (?)", (_encode(done := summary()),))
                db.commit()
            path = self._folder / f"{done.day}.{time.time_ns()}{_SUFFIX}"
            draft.replace(path)
        except OSError as error:
            what = phrase("breaks.cannot_save", path=self._folder, cause=error.strerror)
            raise Trouble(what) from error
        finally:
            with suppress(OSError):
                draft.unlink()
        self._sweep(path)

    def _sweep(self, kept: Path) -> None:
        """Windows keeps a file that is being read. It goes the next time."""
        for path in self._folder.iterdir():
            with suppress(OSError):
                is_old = time.time() - path.stat().st_mtime > _ABANDONED_AFTER_SECONDS
                is_replaced = path != kept and path.name[:10] == kept.name[:10]
                if is_replaced or (path.suffix == ".part" and is_old):
                    path.unlink()


def _words(found: Break) -> str:
    lines, trade = (*found.our_lines, *found.their_lines), found.trade
    words = [word for line in lines for word in (line.id, line.account)]
    return " ".join([*words, trade.trade_id if trade else "", found.ticker or ""]).upper()
