"""A record and its link in the hash chain."""

import os
import time
from datetime import UTC, datetime
from hashlib import sha256
from typing import NamedTuple

GENESIS = bytes(32)


class Stamp(NamedTuple):
    author: str
    workstation: str
    time: datetime


class Record(NamedTuple):
    seq: int
    """The place in this journal. Records name each other by `id`, never by this."""
    id: bytes
    kind: str
    version: int
    author: str
    workstation: str
    time: str
    digest: bytes | None
    """SHA-256 of the message or file that it is about, which is also how those bytes are found."""
    data: str
    hash: bytes

    @property
    def instant(self) -> datetime:
        return datetime.fromisoformat(self.time)


def new_id() -> bytes:
    """Milliseconds, then 80 random bits: unique anywhere, and nearly in order for the index."""
    return (time.time_ns() // 1_000_000).to_bytes(6) + os.urandom(10)


def time_text(instant: datetime) -> str:
    return instant.astimezone(UTC).isoformat(timespec="microseconds")


def chained(previous: bytes, record: Record) -> bytes:
    """The record's hash. Each field is preceded by its length, so none can borrow from the next."""
    texts = (record.kind, record.version, record.author, record.workstation, record.time)
    parts = [record.id, *[str(text).encode() for text in texts]]
    parts += [record.digest or b"", record.data.encode()]
    return sha256(previous + b"".join([len(part).to_bytes(4) + part for part in parts])).digest()
