"""Connections and transactions. A connection belongs to one thread."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import msgspec

from workstation.phrases import phrase
from workstation.problems import Trouble

Database = sqlite3.Connection

_LOCK_PATIENCE_SECONDS = 30
_OUTSIDE_FAULTS = {
    sqlite3.SQLITE_BUSY: "journal.locked",
    sqlite3.SQLITE_FULL: "journal.disk_full",
    sqlite3.SQLITE_CORRUPT: "journal.damaged",
    sqlite3.SQLITE_NOTADB: "journal.damaged",
    sqlite3.SQLITE_CANTOPEN: "journal.unavailable",
    sqlite3.SQLITE_IOERR: "journal.unavailable",
    sqlite3.SQLITE_PERM: "journal.unavailable",
    sqlite3.SQLITE_READONLY: "journal.unavailable",
}


class BrokenProjection(Trouble):
    """A table that folding again would mend is missing or unreadable."""


def connect(path: Path) -> Database:
    with explained(path):
        db = sqlite3.connect(path, isolation_level=None, timeout=_LOCK_PATIENCE_SECONDS)
        try:
            db.execute("PRAGMA synchronous = FULL")
        except sqlite3.Error:
            db.close()
            raise
    return db


@contextmanager
def scratch() -> Iterator[Database]:
    """A database in a temporary file, which SQLite removes."""
    with closing(sqlite3.connect("", isolation_level=None)) as db:
        db.execute("BEGIN")
        yield db


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns faults of the disk or the file into `Trouble`. A fault in our SQL stays a bug."""
    try:
        yield
    except (sqlite3.DatabaseError, msgspec.DecodeError) as error:
        cause = str(error)
        key = _OUTSIDE_FAULTS.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        if cause.startswith("Could not decode to UTF-8"):
            key, cause = "journal.damaged", cause.partition(" with text")[0]
        if key:
            raise Trouble(phrase(key, path=path, cause=cause)) from error
        if isinstance(error, msgspec.DecodeError) or cause.startswith("no such table"):
            what = phrase("journal.projection_broken", path=path, cause=cause)
            raise BrokenProjection(what) from error
        raise


@contextmanager
def transaction(db: Database, *, write: bool, keep: bool = True) -> Iterator[None]:
    """One consistent view, committed at the end. Inside another one it adds nothing."""
    if db.in_transaction:
        yield
        return
    if write:
        _take_write_lock(db)
    else:
        db.execute("BEGIN")
    try:
        yield
        if keep:
            db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")


def _take_write_lock(db: Database) -> None:
    # SQLite's own wait backs off to 100 ms, and would miss the gaps between an import's batches.
    give_up_at = time.monotonic() + _LOCK_PATIENCE_SECONDS
    db.execute("PRAGMA busy_timeout = 2")
    try:
        while True:
            try:
                db.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError as error:
                busy = error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY
                if not busy or time.monotonic() > give_up_at:
                    raise
                time.sleep(0.001)
    finally:
        db.execute(f"PRAGMA busy_timeout = {_LOCK_PATIENCE_SECONDS * 1000}")
