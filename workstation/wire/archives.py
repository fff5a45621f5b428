"""Opens gzip files, zips and zips in zips, by content and within limits."""

import codecs
import gzip
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from workstation.phrases import Phrase, phrase
from workstation.wire import limits
from workstation.wire.encoding import encoding_repairs, wide_codec, without_declaration
from workstation.wire.sniff import HEAD_BYTES, sniff, stops_midway

CHUNK_BYTES = 2**18
_GZIP = b"\x1f\x8b"
_ZIP_END = b"PK\x05\x06"
_ZIP_END_BYTES = 22
_ZIP = (b"PK\x03\x04", _ZIP_END)
# zipfile raises RuntimeError for a password and NotImplementedError for an unknown method.
_DAMAGE = (
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass
class Member:
    """An XML document. `fault` is set if its container gave out while `chunks` was read."""

    name: str
    chunks: Iterator[bytes]
    fault: Phrase | None = None
    repairs: tuple[Phrase, ...] = ()


def chunks_of(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    while chunk := stream.read(CHUNK_BYTES):
        yield chunk


@contextmanager
def open_seekable(path: Path) -> Iterator[IO[bytes]]:
    """The file, or a copy of it if it is a pipe."""
    with path.open("rb") as file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as spool:
            spool.writelines(chunks_of(file))
            spool.seek(0)
            yield spool


def is_container(head: bytes) -> bool:
    """Whether the documents inside are other bytes than the file's own."""
    opening = sniff(head) if wide_codec(head) else None
    return head.startswith((_GZIP, *_ZIP)) or bool(opening and (opening.is_file or opening.is_log))


def members(name: str, file: IO[bytes]) -> Iterator[Member]:
    """The documents in a file, in stored order. Read each one before asking for the next."""
    size = file.seek(0, 2)
    file.seek(0)
    yield from _Unpacker(size).unpack(Member(name, chunks_of(file)), 0, file)


def is_unfinished(file: IO[bytes]) -> bool:
    """Whether the file ends as one would that is still being written."""
    head = file.read(HEAD_BYTES)
    size = file.seek(0, 2)
    if head.startswith(_ZIP):
        return not _is_whole_zip(file, size)
    if head.startswith(_GZIP):
        unpacker = _Unpacker(size)
        member = unpacker.expanding("", _gzip_chunks(file))
        for _ in member.chunks:
            pass
        return member.fault is not None and not unpacker.exhausted
    file.seek(max(0, size - HEAD_BYTES) & ~3)
    return stops_midway(head, file.read())


def _is_whole_zip(file: IO[bytes], size: int) -> bool:
    """`zipfile.is_zipfile` is content with the end of a zip that is stored inside this one."""
    file.seek(max(0, size - 2**16 - _ZIP_END_BYTES))
    tail = file.read()
    end = tail[tail.rfind(_ZIP_END) :]
    comment_bytes = int.from_bytes(end[_ZIP_END_BYTES - 2 : _ZIP_END_BYTES], "little")
    if len(end) < _ZIP_END_BYTES + comment_bytes:
        return False
    try:
        starts = [entry.header_offset for entry in zipfile.ZipFile(file).infolist()]
    except _DAMAGE:
        return False
    return min(starts, default=size - len(end)) == 0


class _Unpacker:
    def __init__(self, size: int) -> None:
        self._allowed = max(limits.EXPANSION_FLOOR, size * limits.EXPANSION_RATIO)
        self._expanded = 0
        self._members = 0

    @property
    def exhausted(self) -> bool:
        return self._expanded > self._allowed

    def unpack(self, member: Member, depth: int, file: IO[bytes] | None = None) -> Iterator[Member]:
        head = next(member.chunks, b"")
        member.chunks = chain([head], member.chunks)
        if not head.startswith((_GZIP, *_ZIP)):
            member.repairs = (phrase("opening.unpacked"),) if depth else ()
            if is_container(head):
                member.repairs += tuple(encoding_repairs(head))
                member.chunks = _as_utf8(member.chunks, wide_codec(head) or "utf-16")
            yield member
        elif depth >= limits.ARCHIVE_DEPTH:
            yield _failed(member.name, phrase("wire.archive_too_deep", most=limits.ARCHIVE_DEPTH))
        elif file is not None:
            yield from self._open(member.name, head, file, depth)
        else:
            with tempfile.TemporaryFile() as spool:
                spool.writelines(member.chunks)
                if member.fault:
                    yield _failed(member.name, member.fault)
                else:
                    yield from self._open(member.name, head, spool, depth)

    def expanding(self, name: str, chunks: Iterator[bytes]) -> Member:
        def guarded() -> Iterator[bytes]:
            try:
                for chunk in chunks:
                    self._expanded += len(chunk)
                    if self.exhausted:
                        megabytes = self._allowed // 2**20
                        member.fault = phrase("wire.archive_too_large", megabytes=megabytes)
                        return
                    yield chunk
            except _DAMAGE as error:
                member.fault = phrase("wire.archive_damaged", cause=str(error))

        member = Member(name, guarded())
        return member

    def _verified(
        self, name: str, trial: Iterator[bytes], read: Callable[[], Iterator[bytes]]
    ) -> Member:
        """A checksum comes last, so `trial` is read to its end before any message is believed."""
        before = self._expanded
        tried = self.expanding(name, trial)
        for _ in tried.chunks:
            pass
        if tried.fault:
            return _failed(name, tried.fault)
        self._expanded = before
        return self.expanding(name, read())

    def _open(self, name: str, head: bytes, file: IO[bytes], depth: int) -> Iterator[Member]:
        if head.startswith(_GZIP):
            inner = self._verified(name, _until_cut(file), partial(_gzip_chunks, file))
            yield from self.unpack(inner, depth + 1)
            return
        try:
            if not _is_whole_zip(file, file.seek(0, 2)):
                raise zipfile.BadZipFile("the list of entries at its end is missing")
            archive = zipfile.ZipFile(file)
        except _DAMAGE as error:
            yield _failed(name, phrase("wire.archive_damaged", cause=str(error)))
            return
        entries = [e for e in archive.infolist() if not _is_clutter(e.filename)]
        self._members += len(entries)
        if self._members > limits.ARCHIVE_MEMBERS:
            yield _failed(name, phrase("wire.archive_too_many", most=limits.ARCHIVE_MEMBERS))
            return
        for entry in entries:
            if not self.exhausted:
                read = partial(_entry_chunks, archive, entry)
                inner = self._verified(f"{name}/{entry.filename}", read(), read)
                yield from self.unpack(inner, depth + 1)


def _until_cut(file: IO[bytes]) -> Iterator[bytes]:
    """What stands before a cut is sound, unlike what stands before a wrong checksum."""
    with suppress(EOFError):
        yield from _gzip_chunks(file)


def _gzip_chunks(file: IO[bytes]) -> Iterator[bytes]:
    """Like `chunks_of`, but gives up what it has decompressed before reporting a cut."""
    file.seek(0)
    stream, held = gzip.GzipFile(fileobj=file), b""
    try:
        while part := stream.read1(CHUNK_BYTES):
            held += part
            if len(held) >= CHUNK_BYTES:
                yield held
                held = b""
    except _DAMAGE:
        yield held
        raise
    yield held


def _entry_chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    # zipfile expands the other methods without bound, before our limit could stop it.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError("only stored and deflated entries are read")
    with archive.open(entry) as stream:
        yield from chunks_of(stream)


def _is_clutter(name: str) -> bool:
    """Folders, and what macOS adds to a zip."""
    return name.endswith(("/", ".DS_Store")) or name.startswith("__MACOSX/")


def _failed(name: str, fault: Phrase) -> Member:
    return Member(name, iter(()), fault)


def _as_utf8(chunks: Iterator[bytes], codec: str) -> Iterator[bytes]:
    """The splitter cuts by bytes, which needs an encoding in which "<" is one byte."""
    for number, text in enumerate(codecs.iterdecode(chunks, codec, "replace")):
        yield text.encode() if number else without_declaration(text.encode())
