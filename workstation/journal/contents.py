"""Bytes, compressed in blocks and found by their SHA-256, apart from the records that name them.

A file's messages point into the file's own blocks, so nothing is stored twice.
"""

from collections.abc import Iterator, Sequence
from hashlib import sha256
from typing import NamedTuple

import zstandard

from workstation.journal.database import Database
from workstation.phrases import phrase
from workstation.problems import Trouble


class Span(NamedTuple):
    block: int
    start: int
    length: int


class Packed(NamedTuple):
    """A block made ready outside the write lock."""

    digest: bytes
    data: bytes
    length: int


def digest_of(data: bytes) -> bytes:
    return sha256(data).digest()


def pack(data: bytes) -> Packed:
    return Packed(digest_of(data), zstandard.compress(data), len(data))


class Contents:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._last: tuple[bytes, bytes] = (b"", b"")

    def put(self, data: bytes) -> bytes:
        packed = pack(data)
        self.name(packed.digest, [self.add_block(packed)])
        return packed.digest

    def add_block(self, packed: Packed) -> Span:
        self._db.execute(
            "INSERT OR IGNORE INTO blocks (digest, codec, data) VALUES (?, 'zstd', ?)",
            (packed.digest, packed.data),
        )
        found = self._db.execute("SELECT id FROM blocks WHERE digest = ?", (packed.digest,))
        return Span(found.fetchone()[0], 0, packed.length)

    def name(self, digest: bytes, spans: Sequence[Span]) -> None:
        """Says where the bytes with that digest lie, unless that is known."""
        if not self._db.execute("SELECT 1 FROM contents WHERE digest = ?", (digest,)).fetchone():
            rows = [(digest, part, *span) for part, span in enumerate(spans)]
            self._db.executemany("INSERT INTO contents VALUES (?, ?, ?, ?, ?)", rows)

    def size(self, digest: bytes) -> int:
        query = "SELECT coalesce(sum(length), 0) FROM contents WHERE digest = ?"
        return int(self._db.execute(query, (digest,)).fetchone()[0])

    def read(self, digest: bytes) -> bytes:
        return b"".join(self.stream(digest))

    def stream(self, digest: bytes) -> Iterator[bytes]:
        """The bytes in parts. Ends in `Trouble` if they are not what was stored."""
        check = sha256()
        spans = self._db.execute(
            "SELECT blocks.digest, block, start, length FROM contents"
            " JOIN blocks ON blocks.id = block WHERE contents.digest = ? ORDER BY part",
            (digest,),
        ).fetchall()
        for block_digest, block, start, length in spans:
            part = self._block(block_digest, block)[start : start + length]
            check.update(part)
            yield part
        if check.digest() != digest:
            raise Trouble(phrase("journal.bytes_changed", digest=digest.hex()))

    def forget_cache(self) -> None:
        self._last = (b"", b"")

    def _block(self, digest: bytes, block: int) -> bytes:
        if self._last[0] != digest:
            row = self._db.execute("SELECT data FROM blocks WHERE id = ?", (block,)).fetchone()
            try:
                self._last = digest, zstandard.decompress(row[0])
            except (zstandard.ZstdError, TypeError, MemoryError) as error:
                raise Trouble(phrase("journal.bytes_changed", digest=digest.hex())) from error
        return self._last[1]
