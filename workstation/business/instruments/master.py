"""Which instruments are in force.

Each distinct version of an instrument is stored once and numbered. A whole file is only a set of
those numbers, one byte each, so putting it in force writes a single row.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from typing import Any

import zstandard

from workstation.business.instruments.instrument import INDICATOR, INSTRUMENT, Instrument, Source
from workstation.business.trade import Trade
from workstation.journal.database import Database
from workstation.journal.records import time_text
from workstation.phrases import BRASILIA

TABLES = (
    """CREATE TABLE instruments (version INTEGER PRIMARY KEY, family TEXT NOT NULL,
        id TEXT NOT NULL, ticker TEXT COLLATE NOCASE, isin TEXT COLLATE NOCASE, name TEXT,
        kind TEXT, round_lot INTEGER, price_factor INTEGER, content BLOB NOT NULL)""",
    "CREATE INDEX instruments_by_id ON instruments (id)",
    "CREATE INDEX instruments_by_ticker ON instruments (ticker)",
    "CREATE INDEX instruments_by_isin ON instruments (isin)",
    """CREATE VIRTUAL TABLE instrument_words USING fts5(words, content='', columnsize=0,
        detail=none, tokenize=ascii, prefix='1 2')""",
    """CREATE TABLE instrument_prints (print BLOB PRIMARY KEY, version INTEGER NOT NULL,
        valid INTEGER NOT NULL) WITHOUT ROWID""",
    """CREATE TABLE instrument_blocks (seq INTEGER PRIMARY KEY, upto BLOB NOT NULL UNIQUE,
        after BLOB NOT NULL, versions BLOB NOT NULL)""",
    """CREATE TABLE instrument_files (seq INTEGER PRIMARY KEY, record BLOB NOT NULL,
        digest BLOB NOT NULL UNIQUE, family TEXT NOT NULL, created TEXT NOT NULL,
        count INTEGER NOT NULL, members BLOB NOT NULL, ever BLOB NOT NULL)""",
    "CREATE INDEX instrument_files_in_order ON instrument_files (family, created)",
    """CREATE TABLE instrument_additions (version INTEGER, seq INTEGER, time TEXT NOT NULL,
        source TEXT NOT NULL, PRIMARY KEY (version, seq)) WITHOUT ROWID""",
)
COLUMNS = "version, family, id, ticker, isin, name, kind, round_lot, price_factor"
AMONG = "substr(?, version + 1, 1) = x'01'"
"""SQL for membership of a set of versions."""
FAMILIES = (INSTRUMENT, INDICATOR)
HIGHEST = "\U0010ffff"
_FILES_CACHED = 8


@dataclass(frozen=True)
class WholeFile:
    seq: int
    digest: bytes
    created: datetime
    count: int
    members: bytes


def has(versions: bytes, version: int) -> bool:
    return version < len(versions) and versions[version] == 1


def union(*sets: bytes) -> bytes:
    joined = 0
    for each in sets:
        joined |= int.from_bytes(each, "little")
    return joined.to_bytes(max(map(len, sets), default=0), "little")


class Master:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._files: dict[bytes, WholeFile] = {}
        self._ever = b"", b""

    def by_id(self, security_id: str) -> Instrument | None:
        """The one in force."""
        return next(iter(self.in_force(self.select("id = ?", security_id))), None)

    def by_ticker(self, ticker: str) -> list[Instrument]:
        """Those in force, in any letter case. A ticker can belong to several ids."""
        ids = sorted({each.id for each in self.select("ticker = ?", ticker)})
        found = filter(None, map(self.by_id, ids))
        return [each for each in found if (each.ticker or "").upper() == ticker.upper()]

    def last_known(self, security_id: str) -> Instrument | None:
        """Yesterday's trade keeps its name when its instrument has expired since."""
        versions = self.select("id = ? ORDER BY family, version DESC", security_id)
        if found := self.in_force(versions):
            return found[0]
        known = (v for v in versions if has(self.ever(), v.version) or self.additions(v))
        return next(known, None)

    def amount(self, trade: Trade, quantity: Decimal, price: Decimal | None) -> Decimal | None:
        """None unless the master gives a price factor. A loan's price is a rate."""
        found = None if trade.loan else self.last_known(trade.security_id)
        return found.amount(quantity, price) if found and price is not None else None

    def round_lot(self, security_id: str) -> int:
        found = self.last_known(security_id)
        return (found and found.round_lot) or 1

    def ticker_filter(self, start: str) -> tuple[str, list[Any]]:
        """SQL, with its values, for the ids that have had a ticker which starts so."""
        query = (
            "SELECT id FROM instruments WHERE ticker >= ? AND ticker < ?"
            f" AND ({AMONG} OR version IN (SELECT version FROM instrument_additions))"
        )
        return query, [start, start + HIGHEST, self.ever()]

    def in_force(self, versions: list[Instrument]) -> list[Instrument]:
        """Of all the versions of one id: at most one instrument, then at most one indicator."""
        by_family = ([each for each in versions if each.family == f] for f in FAMILIES)
        return [found for each in by_family if each and (found := self._choose(each))]

    def files(self, family: str, limit: int) -> list[WholeFile]:
        """The one in force, then those before it, by B3's time."""
        rows = self._db.execute(
            "SELECT seq, record FROM instrument_files WHERE family = ?"
            " ORDER BY created DESC, seq DESC LIMIT ?",
            (family, limit),
        )
        return [self._file(*row) for row in rows.fetchall()]

    def ever(self) -> bytes:
        """The versions that any whole file has listed."""
        last = "FROM instrument_files ORDER BY seq DESC LIMIT 1"
        row = self._db.execute(f"SELECT record {last}").fetchone()
        if row and row[0] != self._ever[0]:
            packed = self._db.execute(f"SELECT ever {last}").fetchone()[0]
            self._ever = row[0], zstandard.decompress(packed)
        return self._ever[1] if row else b""

    def additions(self, instrument: Instrument) -> list[tuple[str, int, Source]]:
        """The time, record and source of each message outside a whole file that described it."""
        query = "SELECT time, seq, source FROM instrument_additions WHERE version = ?"
        rows = self._db.execute(query, (instrument.version,))
        return [(at, seq, Source(source)) for at, seq, source in rows]

    def select(self, condition: str, *values: object) -> list[Instrument]:
        rows = self._db.execute(f"SELECT {COLUMNS} FROM instruments WHERE {condition}", values)
        return [Instrument(*row) for row in rows]

    def _choose(self, versions: list[Instrument]) -> Instrument | None:
        """A function of what has arrived, never of the order in which it did."""
        file = next(iter(self.files(versions[0].family, 1)), None)
        listed = [each for each in versions if file and has(file.members, each.version)]
        since = ""
        if file and listed:
            since = time_text(file.created)
        elif file:  # A file drawn up earlier than its own time may lack what was created that day.
            since = day_start(file.created)
        if lone := max(self._added(versions, Source.MESSAGE, since), default=None):
            return lone[-1]
        if listed:
            return max(listed)
        if any(has(self.ever(), each.version) for each in versions):
            return None
        excerpt = max(self._added(versions, Source.EXCERPT, ""), default=None)
        return excerpt[-1] if excerpt else None

    def _added(
        self, versions: Iterable[Instrument], source: Source, since: str
    ) -> Iterator[tuple[str, int, Instrument]]:
        for each in versions:
            for at, seq, came_from in self.additions(each):
                if came_from is source and at > since:
                    yield at, seq, each._replace(source=source)

    def _file(self, seq: int, record: bytes) -> WholeFile:
        if record not in self._files:
            if len(self._files) >= _FILES_CACHED:
                self._files.clear()
            query = "SELECT digest, created, count, members FROM instrument_files WHERE seq = ?"
            digest, created, count, members = self._db.execute(query, (seq,)).fetchone()
            self._files[record] = WholeFile(
                seq, digest, datetime.fromisoformat(created), count, zstandard.decompress(members)
            )
        return self._files[record]


def day_start(instant: datetime) -> str:
    return time_text(datetime.combine(instant.astimezone(BRASILIA).date(), time(), BRASILIA))
