"""Our requests for hashes, and the files that answer them. Only the fold writes these tables."""

import json
from datetime import date, datetime
from typing import NamedTuple

from workstation.journal.database import Database

FILE = "BVBG.081"
TABLES = (
    """CREATE TABLE hash_requests (seq INTEGER PRIMARY KEY, message_id TEXT NOT NULL UNIQUE,
        trade_date TEXT NOT NULL, segments TEXT NOT NULL, file TEXT)""",
    """CREATE TABLE hash_parts (file TEXT, part INTEGER, seq INTEGER NOT NULL, names TEXT NOT NULL,
        errors TEXT, PRIMARY KEY (file, part)) WITHOUT ROWID""",
    """CREATE TABLE hash_rows (file TEXT, trade_date TEXT, segment TEXT, market TEXT, account TEXT,
        digest TEXT, PRIMARY KEY (file, trade_date, segment, market, account, digest))
        WITHOUT ROWID""",
    """CREATE TABLE hash_files (file TEXT PRIMARY KEY, created TEXT NOT NULL, seq INTEGER NOT NULL,
        whole INTEGER NOT NULL, accounts INTEGER NOT NULL, errors TEXT, message_id TEXT)
        WITHOUT ROWID""",
    "CREATE TABLE hash_proofs (seq INTEGER PRIMARY KEY, possible TEXT NOT NULL)",
)


class Group(NamedTuple):
    """What one hash covers, within a trade date. The account has no leading zeros."""

    segment: str
    market: str
    account: str


class Asked(NamedTuple):
    seq: int
    message_id: str
    trade_date: date
    segments: tuple[str, ...]
    """Empty for all of them."""
    file: str | None


class HashFile(NamedTuple):
    file: str
    created: datetime
    seq: int
    whole: bool
    accounts: int
    errors: tuple[str, ...] | None
    """Not None when it holds an admi.002 (F63)."""
    message_id: str | None
    """The request that it answers, if that can be told."""


class HashBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def requests(self, day: date | None = None) -> list[Asked]:
        """Newest first."""
        return self._asked("?1 IS NULL OR trade_date = ?1 ORDER BY seq DESC", day and str(day))

    def without_file(self) -> list[Asked]:
        return self._asked("file IS NULL ORDER BY seq")

    def request(self, message_id: str) -> Asked | None:
        return next(iter(self._asked("message_id = ?", message_id)), None)

    def file(self, file: str) -> HashFile | None:
        return next(iter(self._files("file = ?", file)), None)

    def unclaimed(self) -> list[HashFile]:
        return self._files("message_id IS NULL ORDER BY seq")

    def files_of(self, day: date) -> list[HashFile]:
        """The whole ones that speak of that date, be it to say nothing. Newest first."""
        return self._files(
            "whole AND errors IS NULL AND (EXISTS (SELECT 1 FROM hash_rows r"
            " WHERE r.file = hash_files.file AND trade_date = ?1) OR message_id IN"
            " (SELECT message_id FROM hash_requests WHERE trade_date = ?1))"
            " ORDER BY created DESC, seq DESC",
            str(day),
        )

    def days(self) -> list[date]:
        """Those with a whole file, latest first."""
        rows = self._db.execute(
            "SELECT trade_date FROM hash_rows JOIN hash_files USING (file) WHERE whole"
            " UNION SELECT trade_date FROM hash_requests WHERE file IS NOT NULL ORDER BY 1 DESC"
        )
        return [date.fromisoformat(day) for (day,) in rows]

    def scope(self, file: str) -> set[tuple[date, str]]:
        query = "SELECT DISTINCT trade_date, segment FROM hash_rows WHERE file = ?"
        rows = self._db.execute(query, (file,))
        return {(date.fromisoformat(day), segment) for day, segment in rows}

    def digests(self, file: str, day: date) -> dict[Group, list[str]]:
        """One for each group, unless the file contradicts itself."""
        query = (
            "SELECT segment, market, account, digest FROM hash_rows"
            " WHERE file = ? AND trade_date = ?"
        )
        found: dict[Group, list[str]] = {}
        for *group, digest in self._db.execute(query, (file, str(day))):
            found.setdefault(Group(*group), []).append(digest)
        return found

    def proof(self) -> dict[str, tuple[str, ...]] | None:
        """What the last search that a clerk accepted left possible."""
        row = self._db.execute("SELECT possible FROM hash_proofs ORDER BY seq DESC").fetchone()
        return row and {name: tuple(values) for name, values in json.loads(row[0]).items()}

    def _asked(self, condition: str, *values: object) -> list[Asked]:
        rows = self._db.execute(f"SELECT * FROM hash_requests WHERE {condition}", values)
        return [
            Asked(seq, message_id, date.fromisoformat(day), tuple(segments.split()), file)
            for seq, message_id, day, segments, file in rows
        ]

    def _files(self, condition: str, *values: object) -> list[HashFile]:
        rows = self._db.execute(f"SELECT * FROM hash_files WHERE {condition}", values)
        return [
            HashFile(
                file,
                datetime.fromisoformat(created),
                seq,
                bool(whole),
                accounts,
                None if errors is None else tuple(errors.splitlines()),
                message_id,
            )
            for file, created, seq, whole, accounts, errors, message_id in rows
        ]


def bare_code(text: str) -> str:
    return text.lstrip("0") or text[:1]
