"""The journal's lasting tables, and the steps that bring an older journal up to date.

Everything else in the file is a projection, which is dropped and folded again instead.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from workstation.journal.database import Database, transaction
from workstation.phrases import phrase
from workstation.problems import Trouble

if TYPE_CHECKING:
    import sqlite_utils

LASTING_TABLES = ("records", "blocks", "contents", "drafts")
_APPLICATION_ID = int.from_bytes(b"B3WS")


def _first_format(db: "sqlite_utils.Database") -> None:
    record = {
        "seq": int,
        "id": bytes,
        "kind": str,
        "version": int,
        "author": str,
        "workstation": str,
        "time": str,
        "digest": bytes,
        "data": str,
        "hash": bytes,
    }
    db.create_table("records", record, pk="seq", not_null=set(record) - {"digest"})
    db.table("records").create_index(["id"], unique=True)
    db.table("records").create_index(["digest"])
    block = {"id": int, "digest": bytes, "codec": str, "data": bytes}
    db.create_table("blocks", block, pk="id", not_null=set(block))
    db.table("blocks").create_index(["digest"], unique=True)
    db.execute(
        "CREATE TABLE contents (digest BLOB, part INTEGER, block INTEGER NOT NULL,"
        " start INTEGER NOT NULL, length INTEGER NOT NULL, PRIMARY KEY (digest, part))"
        " WITHOUT ROWID"
    )
    db.create_table("drafts", {"name": str, "data": str}, pk="name", not_null={"name", "data"})


# Step n takes format n to n + 1. Add steps at the end; a released one never changes.
MIGRATIONS: list[Callable[["sqlite_utils.Database"], None]] = [_first_format]


def bring_up_to_date(db: Database, path: Path) -> None:
    """Creates or migrates the tables, all or nothing. Refuses a foreign or newer file untouched."""
    version = _version(db, path)
    db.execute("PRAGMA journal_mode = WAL")  # A restored copy may have lost the mode.
    if version == len(MIGRATIONS):
        return
    import sqlite_utils  # Slow to import, and needed only here.

    tables = sqlite_utils.Database(db, execute_plugins=False)
    with transaction(db, write=True):
        for step in MIGRATIONS[_version(db, path) :]:
            step(tables)
        db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _version(db: Database, path: Path) -> int:
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    ours = db.execute("PRAGMA application_id").fetchone()[0] == _APPLICATION_ID
    if not ours and db.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise Trouble(phrase("journal.foreign", path=path))
    if version > len(MIGRATIONS):
        raise Trouble(phrase("journal.newer", path=path, found=version, known=len(MIGRATIONS)))
    tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
    if version == len(MIGRATIONS) and (lost := sorted(set(LASTING_TABLES) - tables)):
        cause = phrase("journal.tables_lost", tables=lost)
        raise Trouble(phrase("journal.damaged", path=path, cause=cause))
    return version
