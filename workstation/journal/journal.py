"""Appending and reading records."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from workstation.journal.contents import Contents
from workstation.journal.database import connect, explained, transaction
from workstation.journal.format import bring_up_to_date
from workstation.journal.records import GENESIS, Record, Stamp, chained, new_id, time_text
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused, Trouble

_PAGE = 1000


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.db = connect(path)
        self.contents = Contents(self.db)
        self._sealed: Phrase | None = None
        self.on_page: Callable[[int], None] | None = None
        """Told how many records `records` has just gone through."""
        try:
            with explained(path):
                bring_up_to_date(self.db, path)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.db.close()

    def seal(self, why: Phrase) -> None:
        """From now on every write is refused."""
        self._sealed = why
        self.db.execute("PRAGMA query_only = ON")

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator[None]:
        """Everything inside is on disk when this ends, or nothing is. A rehearsal keeps nothing."""
        if self._sealed:
            raise Refused(self._sealed)
        with explained(self.path), transaction(self.db, write=True, keep=keep):
            yield

    @contextmanager
    def reading(self) -> Iterator[None]:
        with explained(self.path), transaction(self.db, write=False):
            yield

    def append(
        self, kind: str, version: int, data: str, stamp: Stamp, digest: bytes | None = None
    ) -> Record:
        seq, previous = self.head()
        who = stamp.author, stamp.workstation, time_text(stamp.time)
        record = Record(seq + 1, new_id(), kind, version, *who, digest, data, b"")
        record = record._replace(hash=chained(previous, record))
        self.db.execute("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", record)
        return record

    def head(self) -> tuple[int, bytes]:
        last = self.db.execute("SELECT seq, hash FROM records ORDER BY seq DESC LIMIT 1").fetchone()
        if last and not isinstance(last[1], bytes):
            raise Trouble(phrase("journal.chain_broken", seq=str(last[0])))
        return last or (0, GENESIS)

    def record(self, seq: int) -> Record | None:
        row = self.db.execute("SELECT * FROM records WHERE seq = ?", (seq,)).fetchone()
        return Record(*row) if row else None

    def record_by_id(self, record_id: bytes) -> Record:
        return Record(
            *self.db.execute("SELECT * FROM records WHERE id = ?", (record_id,)).fetchone()
        )

    def first_with(self, digest: bytes) -> int | None:
        query = "SELECT min(seq) FROM records WHERE digest = ?"
        seq: int | None = self.db.execute(query, (digest,)).fetchone()[0]
        return seq

    def all_with(self, digest: bytes, *kinds: str) -> list[Record]:
        """The records of those kinds that are about those bytes, oldest first."""
        query = (
            f"SELECT * FROM records WHERE digest = ? AND kind IN ({', '.join('?' * len(kinds))})"
        )
        return sorted(map(Record._make, self.db.execute(query, (digest, *kinds))))

    def records(self) -> Iterator[Record]:
        after = 0
        query = "SELECT * FROM records WHERE seq > ? ORDER BY seq LIMIT ?"
        while rows := self.db.execute(query, (after, _PAGE)).fetchall():
            yield from map(Record._make, rows)
            after = rows[-1][0]
            if self.on_page:
                self.on_page(len(rows))

    def first_fault(self) -> Phrase | None:
        """The first place where the file, the chain or the bytes are not as they were written."""
        verdict = self.db.execute("PRAGMA integrity_check(1)").fetchone()[0]
        if verdict != "ok":
            return phrase("journal.damaged", path=self.path, cause=verdict)
        self.contents.forget_cache()
        previous = GENESIS
        for record in self.records():
            try:
                intact = chained(previous, record) == record.hash
            except (TypeError, AttributeError):  # A column was given a value of another type.
                intact = False
            if not intact:
                return phrase("journal.chain_broken", seq=str(record.seq))
            try:
                for _ in self.contents.stream(record.digest) if record.digest else ():
                    pass
            except (Trouble, TypeError):
                return phrase("journal.record_bytes_changed", seq=str(record.seq))
            previous = record.hash
        return None
