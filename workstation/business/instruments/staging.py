"""Folds an instrument file: its blocks change nothing, and its closing record puts it in force.

A block is known by the hash of its file up to its end, and names the block before it. So two
imports at once, or a second try, can never mix the blocks of different files.
"""

import struct
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import zstandard

from workstation.business import events
from workstation.business.instruments.instrument import Source, Version, read_version
from workstation.business.instruments.master import COLUMNS, Master, union
from workstation.business.snapshots import file_family
from workstation.business.terms import Terms
from workstation.journal.database import Database
from workstation.journal.journal import Journal
from workstation.journal.records import Record, time_text
from workstation.wire.master_file import FILES, fingerprints
from workstation.wire.message import PUBLIC
from workstation.wire.reader import Parsed, Scope, parse


class BlockReading(NamedTuple):
    """What the fold needs from a block, made ready outside the write lock."""

    prints: list[bytes]
    versions: dict[bytes, Version]
    """For the prints that were not known."""


def is_for_us(addressee: str | None, terms: Terms) -> bool:
    return addressee in (None, PUBLIC) or terms.is_ours(addressee)


class Staging:
    def __init__(self, journal: Journal, db: Database) -> None:
        self._journal = journal
        self._db = db

    def known(self, prints: Collection[bytes]) -> dict[bytes, tuple[int, bool]]:
        """The version of each, and whether it was valid."""
        query = "SELECT version, valid FROM instrument_prints WHERE print = ?"
        rows = ((each, self._db.execute(query, (each,)).fetchone()) for each in prints)
        return {each: row for each, row in rows if row}

    def has_block(self, upto: bytes) -> bool:
        query = "SELECT 1 FROM instrument_blocks WHERE upto = ?"
        return bool(self._db.execute(query, (upto,)).fetchone())

    def stage(
        self, record: Record, event: events.InstrumentBlock, reading: BlockReading | None
    ) -> None:
        upto = bytes.fromhex(event.upto)
        if self.has_block(upto):
            return
        prints, versions = reading or self._read(record, event)
        numbers = {each: found[0] for each, found in self.known(prints).items()}
        invalid = {prints[place] for place in event.invalid}
        fresh = [each for each in dict.fromkeys(prints) if each not in numbers]
        numbers |= zip(fresh, self._store([versions[each] for each in fresh]), strict=True)
        rows = [(each, numbers[each], each not in invalid) for each in fresh]
        self._db.executemany("INSERT INTO instrument_prints VALUES (?, ?, ?)", rows)
        packed = struct.pack(f"<{len(prints)}I", *map(numbers.__getitem__, prints))
        row = record.seq, upto, bytes.fromhex(event.after), packed
        self._db.execute("INSERT INTO instrument_blocks VALUES (?, ?, ?, ?)", row)

    def close(self, record: Record, event: events.FileReceived, terms: Terms) -> None:
        family, digest = FILES.get(file_family(event.type)), record.digest or b""
        if not (family and event.created) or event.fault or not self.has_block(digest):
            return
        if event.source in events.EVIDENCE_SOURCES or not is_for_us(event.addressee, terms):
            return
        last = self._db.execute("SELECT coalesce(max(version), 0) FROM instruments").fetchone()[0]
        members = bytearray(last + 1)
        for _, versions in self._blocks_of(digest):
            for version in versions:
                members[version] = 1
        ever = union(Master(self._db).ever(), bytes(members))
        self._db.execute(
            "INSERT OR IGNORE INTO instrument_files VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (
                *(record.seq, record.id, digest, family, time_text(event.created), event.messages),
                *(zstandard.compress(members), zstandard.compress(ever)),
            ),
        )

    def add(self, seq: int, version: Version, time: str, source: Source) -> None:
        """For a message outside a whole file."""
        row = self._store([version])[0], seq, time, source
        self._db.execute("INSERT OR IGNORE INTO instrument_additions VALUES (?, ?, ?, ?)", row)

    def message_in(self, file: bytes, version: int) -> Parsed:
        """That version as that file spells it, with that day's dates and counts of days."""
        seq, versions = next(each for each in self._blocks_of(file) if version in each[1])
        record = self._journal.record(seq)
        assert record
        event = events.event_of(record)
        assert isinstance(event, events.InstrumentBlock)
        data = self._messages(record, event)[versions.index(version)]
        return parse(data, Scope(event.encoding, event.prefixes))

    def _blocks_of(self, upto: bytes) -> Iterator[tuple[int, tuple[int, ...]]]:
        query = "SELECT seq, after, versions FROM instrument_blocks WHERE upto = ?"
        while upto:
            seq, upto, packed = self._db.execute(query, (upto,)).fetchone()
            yield seq, struct.unpack(f"<{len(packed) // 4}I", packed)

    def _messages(self, record: Record, event: events.InstrumentBlock) -> list[bytes]:
        data, ends = self._journal.contents.read(record.digest or b""), list(accumulate(event.cuts))
        return [data[start:end] for start, end in zip(ends[::2], ends[1::2], strict=True)]

    def _read(self, record: Record, event: events.InstrumentBlock) -> BlockReading:
        messages, scope = self._messages(record, event), Scope(event.encoding, event.prefixes)
        prints = fingerprints(messages, scope)
        known = self.known(prints)
        unknown = (each for each in zip(prints, messages, strict=True) if each[0] not in known)
        return BlockReading(prints, {p: read_version(parse(m, scope).message) for p, m in unknown})

    def _store(self, versions: Sequence[Version]) -> list[int]:
        """Their numbers. Only a version never seen before is written and indexed."""
        numbers, words = [], []
        for instrument, content, text in versions:
            query = "SELECT version FROM instruments WHERE id = ? AND content = ?"
            if row := self._db.execute(query, (instrument.id, content)).fetchone():
                numbers.append(row[0])
                continue
            insert = f"INSERT INTO instruments ({COLUMNS}, content) VALUES (NULL{', ?' * 9})"
            numbers.append(self._db.execute(insert, (*instrument[1:-1], content)).lastrowid)
            words.append((numbers[-1], text))
        self._db.executemany("INSERT INTO instrument_words (rowid, words) VALUES (?, ?)", words)
        return numbers
