"""What holds for every projection: it can be dropped, and compared with a fresh fold."""

from collections.abc import Iterable
from itertools import zip_longest

from workstation.journal.database import Database
from workstation.journal.format import LASTING_TABLES

_STATE = "CREATE TABLE folded (version INTEGER NOT NULL, seq INTEGER NOT NULL)"


def recreate(db: Database, tables: Iterable[str], version: int) -> None:
    for name, _ in _tables(db):
        db.execute(f'DROP TABLE "{name}"')
    for statement in (_STATE, *tables):
        db.execute(statement)
    db.execute("INSERT INTO folded VALUES (?, 0)", (version,))


def folded(db: Database) -> tuple[int, int]:
    """The projections' version and the last record that they include; zeros if there are none."""
    if not db.execute("SELECT 1 FROM sqlite_master WHERE name = 'folded'").fetchone():
        return 0, 0
    return db.execute("SELECT version, seq FROM folded").fetchone() or (0, 0)


def advance(db: Database, seq: int) -> None:
    # An update that might touch several rows takes a savepoint, which makes FTS5 flush its terms.
    db.execute("UPDATE folded SET seq = ? WHERE rowid = 1", (seq,))


def differing_tables(live: Database, fresh: Database) -> list[str]:
    present = dict(_tables(live))
    return [
        name
        for name, is_search in _tables(fresh)
        if name not in present
        or any(
            a != b for a, b in zip_longest(*(_rows(db, name, is_search) for db in (live, fresh)))
        )
    ]


def _tables(db: Database) -> list[tuple[str, bool]]:
    rows = db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall()
    searches = [name for name, sql in rows if sql.startswith("CREATE VIRTUAL")]
    internal = ("sqlite_", *(f"{name}_" for name in searches))
    return [
        (name, name in searches)
        for name, _ in rows
        if name not in LASTING_TABLES and not name.startswith(internal)
    ]


def _rows(db: Database, name: str, is_search: bool) -> Iterable[object]:
    if is_search:
        # The index keeps no text, so its terms are compared.
        terms = f"temp.{name}_terms"
        db.execute(
            f"CREATE VIRTUAL TABLE IF NOT EXISTS {terms} USING fts5vocab(main, {name}, instance)"
        )
        return db.execute(f"SELECT term, doc FROM {terms}")
    key = db.execute("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", (name,))
    order = ", ".join(f'"{column}"' for (column,) in key) or "rowid"
    return db.execute(f'SELECT * FROM "{name}" ORDER BY {order}')
