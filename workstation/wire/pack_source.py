"""Takes the XSDs out of a folder or zip, into memory. No name in a zip ever becomes a path."""

import io
import lzma
import os
import posixpath
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from workstation.phrases import phrase
from workstation.problems import Refused

MEGABYTE = 1024 * 1024
SCHEMA_BYTES = 5 * MEGABYTE
PACK_BYTES = 100 * MEGABYTE
ENTRIES = 10_000
NESTED_ZIPS = 4

_ESCAPES = re.compile(r"^/|^[A-Za-z]:|(^|/)\.\.(/|$)")
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


def read_pack(path: Path) -> dict[str, bytes]:
    """Each XSD by its place in the pack. A zip inside counts as a folder of its name."""
    reader = _Reader()
    try:
        if path.is_dir():
            reader.folder(path)
        else:
            reader.file(path, path.name if path.suffix.lower() == ".xsd" else "")
    except OSError as error:
        place, cause = error.filename or path, error.strerror or error
        raise Refused(phrase("official.cannot_read", path=place, cause=cause)) from error
    if not reader.files:
        raise Refused(phrase("official.no_xsd", path=path))
    return dict(sorted(reader.files.items()))


class _Reader:
    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self._entries = 0
        self._bytes = 0

    def folder(self, top: Path) -> None:
        def fail(error: OSError) -> None:
            raise error

        for folder, folders, names in os.walk(top, onerror=fail):
            self._count(len(folders) + len(names))
            for path in (Path(folder, name) for name in names if _is_wanted(name)):
                name = path.relative_to(top).as_posix().encode(errors="backslashreplace").decode()
                if not path.resolve().is_relative_to(top.resolve()):
                    raise Refused(phrase("official.escapes", name=name))
                self.file(path, name)

    def file(self, path: Path, name: str) -> None:
        if path.exists() and not path.is_file():  # A pipe would never end.
            raise Refused(phrase("official.no_xsd", path=path))
        with path.open("rb") as stream:
            if name.lower().endswith(".xsd"):
                self._keep(name, stream)
            else:
                self._zip(stream, name, name or path.name, 1)

    def _zip(self, stream: IO[bytes], prefix: str, shown: str, depth: int) -> None:
        if depth > NESTED_ZIPS:
            raise Refused(phrase("official.too_deep", name=shown, most=NESTED_ZIPS))
        try:
            with zipfile.ZipFile(stream) as archive:
                self._count(len(archive.infolist()))
                for entry in archive.infolist():
                    self._entry(archive, entry, prefix, depth)
        except _DAMAGED as error:
            raise Refused(phrase("official.bad_zip", name=shown, cause=error)) from error

    def _entry(
        self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, prefix: str, depth: int
    ) -> None:
        inside = entry.filename.replace("\\", "/")
        if _ESCAPES.search(inside):
            raise Refused(phrase("official.escapes", name=entry.filename))
        if not _is_wanted(posixpath.basename(inside)):
            return
        name = posixpath.normpath(posixpath.join(prefix, inside))
        # Python bounds what one read expands to only for these two methods.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refused(phrase("official.compression", name=name))
        with archive.open(entry) as stream:
            if name.lower().endswith(".xsd"):
                self._keep(name, stream)
            else:
                self._zip(io.BytesIO(self._read(name, stream, PACK_BYTES)), name, name, depth + 1)

    def _keep(self, name: str, stream: IO[bytes]) -> None:
        data = self._read(name, stream, SCHEMA_BYTES)
        if self.files.setdefault(name, data) != data:
            raise Refused(phrase("official.twice", type=name, files=[name, name]))

    def _read(self, name: str, stream: IO[bytes], most: int) -> bytes:
        most = min(most, PACK_BYTES - self._bytes)
        data = stream.read(most + 1)
        if len(data) > most:
            each, whole = SCHEMA_BYTES // MEGABYTE, PACK_BYTES // MEGABYTE
            raise Refused(phrase("official.too_big", name=name, each=each, whole=whole))
        self._bytes += len(data)
        return data

    def _count(self, entries: int) -> None:
        self._entries += entries
        if self._entries > ENTRIES:
            raise Refused(phrase("official.too_many", most=ENTRIES))


def _is_wanted(name: str) -> bool:
    # macOS adds a `._` twin of each file that it zips.
    return name.lower().endswith((".xsd", ".zip")) and not name.startswith("._")
