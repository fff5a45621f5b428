from contextlib import closing
from datetime import UTC, datetime

import pytest

from tests.service.support import query, sql
from workstation.journal import format
from workstation.journal.journal import Journal
from workstation.journal.records import GENESIS, Stamp, chained
from workstation.service import Desk, Trouble

STAMP = Stamp("ana", "desk-1", datetime(2026, 12, 22, 13, tzinfo=UTC))


def dump(home):
    with closing(Journal(home / "journal.db")) as journal:
        return journal.db.execute("PRAGMA user_version").fetchone(), list(journal.db.iterdump())


def busy_step(db):
    db.table("notes").insert_all([{"id": n, "text": "x"} for n in range(300)], pk="id")
    db.table("drafts").add_column("owner", str)
    db.table("drafts").transform(rename={"data": "text"})
    db.table("notes").create_index(["text"])
    db.table("notes").update(1, {"text": "y"})
    db.table("notes").delete_where("id > 10")


def test_every_connection_writes_ahead_and_syncs_fully(home):
    sql(home, "PRAGMA journal_mode = DELETE")  # As in a copy made by VACUUM INTO.
    with closing(Journal(home / "journal.db")) as journal:
        assert journal.db.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        assert journal.db.execute("PRAGMA synchronous").fetchone() == (2,)


def test_a_migration_step_runs_once(tmp_path, monkeypatch):
    dump(tmp_path)
    monkeypatch.setattr(format, "MIGRATIONS", [*format.MIGRATIONS, busy_step])
    assert dump(tmp_path) == dump(tmp_path)
    assert query(tmp_path, "PRAGMA user_version") == [(len(format.MIGRATIONS),)]
    assert query(tmp_path, "SELECT count(*) FROM notes") == [(11,)]


def test_a_failed_migration_leaves_nothing_of_any_step(tmp_path, monkeypatch):
    def failing(db):
        raise RuntimeError("midway")

    before = dump(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(format, "MIGRATIONS", [*format.MIGRATIONS, busy_step, failing])
        with pytest.raises(RuntimeError, match="midway"):
            Journal(tmp_path / "journal.db")
    assert dump(tmp_path) == before


def test_a_failed_first_format_leaves_no_table(tmp_path, monkeypatch):
    monkeypatch.setattr(format, "MIGRATIONS", [*format.MIGRATIONS, lambda db: 1 / 0])
    with pytest.raises(ZeroDivisionError):
        Journal(tmp_path / "journal.db")
    assert query(tmp_path, "SELECT name FROM sqlite_master") == []


@pytest.mark.parametrize("kind", ["newer", "another program", "damaged", "empty"])
def test_a_file_that_is_no_journal_of_this_version_is_refused_untouched(home, kind):
    path = home / "journal.db"
    if kind == "newer":
        sql(home, "PRAGMA user_version = 99")
    else:
        path.write_bytes(b"no database " * 500 if kind == "damaged" else b"")
    if kind == "another program":
        sql(home, "CREATE TABLE theirs (x)")
    before = path.read_bytes()
    with pytest.raises(Trouble, match="Upgrade" if kind == "newer" else kind):
        Desk(home)
    assert path.read_bytes() == before


def test_a_record_of_a_newer_version_stops_a_rebuild(desk, home):
    with closing(Journal(home / "journal.db")) as journal, journal.writing():
        journal.append("invented_later", 1, "{}", STAMP)
    with pytest.raises(Trouble, match="newer version"):
        desk.rebuild()


def test_the_chain_does_not_cover_the_local_row_number(tmp_path):
    with closing(Journal(tmp_path / "journal.db")) as journal, journal.writing():
        record = journal.append("kind", 1, "{}", STAMP)
    assert chained(GENESIS, record._replace(seq=77)) == record.hash
    assert chained(GENESIS, record._replace(author="anad", workstation="esk-1")) != record.hash


def test_drafts_stay_outside_the_chain_and_survive_a_rebuild(desk):
    before = desk.verify()
    desk.save_draft("legs", "101;600")
    desk.rebuild()
    assert (desk.load_draft("legs"), desk.verify()) == ("101;600", before)
    desk.save_draft("legs", None)
    assert desk.load_draft("legs") is None
