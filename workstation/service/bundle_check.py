"""Checks a bundle against its own hashes. It needs no home, and unpacks nothing."""

import hashlib
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import msgspec

from workstation.journal.records import Record, chained
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused
from workstation.service.bundle import MANIFEST, MOST_MEGABYTES, SUMS, TIMELINE

# The timeline repeats the messages, escaped.
_MOST_MEGABYTES = 4 * MOST_MEGABYTES
_UNREADABLE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


@dataclass(frozen=True)
class BundleVerdict:
    messages: int
    records: int
    masked: bool
    sha256: str
    faults: tuple[Phrase, ...]


class _Entry(msgspec.Struct):
    seq: int
    kind: str
    time: str
    hash: str
    file: str | None
    previous: str = ""
    id: str = ""
    version: int = 0
    author: str = ""
    workstation: str = ""
    digest: str | None = None
    data: str = ""


class _Manifest(msgspec.Struct):
    masked: bool
    records: list[_Entry]


def check_bundle(path: Path) -> BundleVerdict:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [each for each in archive.infolist() if not each.is_dir()]
            if sum(each.file_size for each in members) > _MOST_MEGABYTES * 2**20:
                raise Refused(phrase("bundle.too_large_to_check", megabytes=_MOST_MEGABYTES))
            found = [
                (each.filename, hashlib.sha256(archive.read(each)).hexdigest()) for each in members
            ]
            lines = archive.read(SUMS).decode().splitlines()
            manifest = msgspec.json.decode(archive.read(MANIFEST), type=_Manifest)
        faults = tuple(_faults(found, {line[66:]: line[:64] for line in lines}, manifest))
    except (*_UNREADABLE, KeyError, msgspec.DecodeError) as error:
        raise Refused(phrase("bundle.not_a_bundle", path=path, cause=str(error)[:200])) from error
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    messages = sum(each.file is not None for each in manifest.records)
    return BundleVerdict(messages, len(manifest.records), manifest.masked, digest, faults)


def _faults(
    found: list[tuple[str, str]], listed: dict[str, str], manifest: _Manifest
) -> Iterator[Phrase]:
    expected = {MANIFEST, TIMELINE, *(each.file for each in manifest.records if each.file)}
    for name, digest in found:
        if name != SUMS and (name not in listed or name not in expected):
            yield phrase("bundle.unlisted", name=name)
        elif name != SUMS and listed[name] != digest:
            yield phrase("bundle.changed", name=name)
    digests = dict(found)
    for name in sorted((expected | set(listed)) - set(digests)):
        yield phrase("bundle.missing", name=name)
    hashes = {each.seq: each.hash for each in manifest.records}
    for each in [] if manifest.masked else manifest.records:
        stamp = each.author, each.workstation, each.time
        about = bytes.fromhex(each.digest or "")
        record = Record(
            each.seq, bytes.fromhex(each.id), each.kind, each.version, *stamp, about, each.data, b""
        )
        if (
            chained(bytes.fromhex(each.previous), record).hex() != each.hash
            or hashes.get(each.seq - 1, each.previous) != each.previous
            or (each.file in digests and digests[each.file] != each.digest)
        ):
            yield phrase("bundle.chain_differs", seq=str(each.seq))
