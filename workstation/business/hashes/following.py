"""Follows a 186 to its file, its error or its empty result (F61 to F63)."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, ClassVar, NamedTuple

from workstation.business import events
from workstation.business.facts import Reply
from workstation.business.follower import Arrived, Follower
from workstation.business.hashes import book
from workstation.business.hashes.book import Asked, HashBook, HashFile, bare_code
from workstation.business.snapshots import Snapshot
from workstation.business.trade import ACCOUNT
from workstation.journal.outbox import Outbox
from workstation.journal.records import Record, time_text
from workstation.wire.message import Message

_SEGMENT = "FinInstrmAttrbts/Sgmt"


class Said(NamedTuple):
    rows: list[tuple[str, str, str, str, str]]
    references: list[str]
    errors: list[str] | None


def read_hashes(message: Message) -> Said:
    rows = []
    for block in message.body.blocks("TradInf"):
        day = str(block.day("TradDt/DtTm"))
        where = bare_code(block.text(_SEGMENT)), bare_code(block.text("FinInstrmAttrbts/Mkt"))
        for each in block.blocks("Allcn"):
            rows.append((day, *where, bare_code(each.text(ACCOUNT)), each.text("HASHCd64")))
    return Said(rows, [], None)


def read_error(message: Message) -> Said:
    reasons = message.body.blocks("Rsn")
    errors = [": ".join(each.texts("RjctgPtyRsn") + each.texts("RsnDesc")) for each in reasons]
    return Said([], message.body.texts("RltdRef/Ref"), [" ".join(e.split()) for e in errors])


class HashFollower(Follower):
    TABLES = book.TABLES
    READERS: ClassVar[Mapping[str, Callable[[Message], Any]]] = {
        "bvmf.187": read_hashes,
        "admi.002": read_error,
    }
    SNAPSHOTS = (book.FILE,)

    def decided(self, record: Record, event: events.Event, ours: Message | None) -> None:
        if isinstance(event, events.HashRecipeAccepted):
            proof = record.seq, events.to_json(event.possible)
            self.folding.db.execute("INSERT INTO hash_proofs VALUES (?, ?)", proof)
        if not (isinstance(event, events.MessageQueued) and ours and ours.family == "bvmf.186"):
            return
        if not event.resends:
            segments = " ".join(sorted(set(map(bare_code, ours.body.texts(_SEGMENT)))))
            row = record.seq, event.message_id, str(ours.body.day("TradDt/Dt")), segments
            self.folding.db.execute("INSERT INTO hash_requests VALUES (?, ?, ?, ?, NULL)", row)

    def message(self, arrived: Arrived) -> None:
        said, db = Said(*arrived.content), self.folding.db
        if arrived.file is None and said.errors is not None:
            return  # An error on its own settles the send that it names.
        file = arrived.file or f"message {arrived.record.id.hex()}"
        names = "\n".join(filter(None, [arrived.answers, *said.references]))
        errors = None if said.errors is None else "\n".join(said.errors)
        part = file, arrived.part, arrived.record.seq, names, errors
        db.execute("INSERT OR REPLACE INTO hash_parts VALUES (?, ?, ?, ?, ?)", part)
        rows = [(file, *row) for row in said.rows]
        db.executemany("INSERT OR IGNORE INTO hash_rows VALUES (?, ?, ?, ?, ?, ?)", rows)
        if arrived.file is None:
            self._close(arrived.record, file, arrived.time, whole=True)

    def snapshot(self, record: Record, snapshot: Snapshot) -> None:
        self._close(record, snapshot.file, snapshot.created, whole=snapshot.whole)

    def _close(self, record: Record, file: str, created: datetime, *, whole: bool) -> None:
        db, hashes = self.folding.db, HashBook(self.folding.db)
        query = "SELECT errors FROM hash_parts WHERE file = ? AND errors NOT NULL ORDER BY part"
        errors = [each for (each,) in db.execute(query, (file,))]
        (count,) = db.execute("SELECT count(*) FROM hash_rows WHERE file = ?", (file,)).fetchone()
        before = hashes.file(file)
        row = file, time_text(created), record.seq, whole, count
        db.execute(
            "INSERT OR REPLACE INTO hash_files VALUES (?, ?, ?, ?, ?, ?, ?)",
            (*row, "\n".join(errors) if errors else None, before and before.message_id),
        )
        if before and (asked := hashes.request(before.message_id or "")):
            self._tie(record, file, asked)
        # Each file that finds its request may leave only one for a file that names none.
        while pair := self._next_pair(hashes):
            self._tie(record, *pair)

    def _next_pair(self, hashes: HashBook) -> tuple[str, Asked] | None:
        unclaimed = hashes.unclaimed()
        for file in unclaimed:
            query = "SELECT names FROM hash_parts WHERE file = ? ORDER BY part"
            parts = self.folding.db.execute(query, (file.file,))
            names = [name for (each,) in parts for name in each.splitlines() if name != "NONREF"]
            if names:
                if named := next(filter(None, map(hashes.request, names)), None):
                    return file.file, named
                continue  # It answers another system of the firm.
            fitting = [each for each in hashes.without_file() if self._fits(file, each, hashes)]
            # An empty file says no date, so it waits until it cannot matter whose it is.
            empty = sum(_is_empty(each) and each.seq >= file.seq for each in unclaimed)
            alike = len({(each.trade_date, each.segments) for each in fitting}) == 1
            if fitting and (alike or (_is_empty(file) and empty >= len(fitting))):
                return file.file, fitting[0]
            if fitting and file.accounts:  # The narrowest, since it claims the least.
                return file.file, min(fitting, key=lambda each: len(each.segments) or 99)
        return None

    def _fits(self, file: HashFile, asked: Asked, hashes: HashBook) -> bool:
        attempt = Outbox(self.folding.db).get(asked.message_id)
        if not (attempt and attempt.started and attempt.started < file.seq) or attempt.answered:
            return False
        return all(
            day == asked.trade_date and (not asked.segments or segment in asked.segments)
            for day, segment in hashes.scope(file.file)
        )

    def _tie(self, record: Record, key: str, asked: Asked) -> None:
        db, hashes = self.folding.db, HashBook(self.folding.db)
        db.execute("UPDATE hash_files SET message_id = ? WHERE file = ?", (asked.message_id, key))
        file = hashes.file(key)
        assert file
        if not file.whole:  # The request stays open for the whole one.
            return
        db.execute("UPDATE hash_requests SET file = ? WHERE seq = ?", (key, asked.seq))
        query = "SELECT coalesce(min(seq), ?) FROM hash_parts WHERE file = ?"
        reply = Reply(
            seq=db.execute(query, (file.seq, key)).fetchone()[0],
            time=file.created,
            allocation_id="",
            message_id=asked.message_id,
            outcome="confirmed" if file.errors is None else "refused",
            errors=file.errors or (),
        )
        self.folding.settler.reply(reply, record.time)


def _is_empty(file: HashFile) -> bool:
    return file.whole and not file.accounts and file.errors is None
