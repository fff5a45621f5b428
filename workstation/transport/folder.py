"""A pair of folders shared with the gateway, one message a file. Polled, as shares need."""

import asyncio
import errno
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import IO, TypeVar

from workstation.transport.protocol import Checked, Delivery, Fate, Parcel, TransportError

T = TypeVar("T")

_BEING_WRITTEN = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".lock")
_FOLDER_FURNITURE = ("thumbs.db", "desktop.ini")
_CUT_OFF = "cut-off"


@dataclass(frozen=True)
class InboundFile:
    path: Path
    size: int
    changed_ns: int
    touched_ns: int = 0
    """Its ctime, which tells it from a replacement that was given the same size and date."""

    @property
    def stamp(self) -> str:
        """What a rename keeps and a write changes."""
        return f"{self.size}-{self.changed_ns}"

    @property
    def name(self) -> str:
        # A name in another encoding must not stop its message.
        return os.fsencode(self.path.name).decode("utf-8", "replace")

    def open(self) -> IO[bytes]:
        return self.path.open("rb")


class FolderTransport:
    """`is_unfinished` tells a file that is still being written from one that is whole.

    Such a file is left alone until it has not changed for `patience` seconds.
    """

    def __init__(
        self,
        inbound: Path,
        outbound: Path,
        received: Path,
        is_unfinished: Callable[[IO[bytes]], bool],
        patience: float = 30,
    ) -> None:
        self._inbound = inbound
        self._outbound = outbound
        self._received = received
        self._is_unfinished = is_unfinished
        self._patience = patience
        self._unfinished_since: dict[InboundFile, float] = {}
        self._whole: set[InboundFile] = set()
        self._offered: set[InboundFile] = set()

    @property
    def place(self) -> str:
        return str(self._outbound)

    async def receive(self) -> list[InboundFile]:
        files = await _off_loop(self._inbound, self._receive)
        self._offered = set(files)
        return files

    async def wait(self, seconds: float) -> bool:
        await asyncio.sleep(seconds)
        return False

    async def backlog(self) -> int:
        """As of the last `receive`, which offers all that there is."""
        return len(self._offered)

    async def acknowledge(self, *deliveries: Delivery, whole: bool = True) -> None:
        def put_away() -> list[TransportError]:
            failures = []
            for file in deliveries:
                assert isinstance(file, InboundFile)
                try:
                    self._put_away(file, whole)
                    self._offered.discard(file)
                except OSError as error:  # The others would be taken in again at every pass.
                    failures.append(TransportError(str(file.path), error.strerror or str(error)))
            return failures

        if failures := await asyncio.to_thread(put_away):
            raise failures[0]

    async def prepare(self, parcel: Parcel) -> None:
        await _off_loop(self._outbound, lambda: self._write_temporary(parcel))

    async def release(self, parcel: Parcel) -> None:
        await _off_loop(self._outbound, lambda: self._rename(parcel.name))

    async def abandon(self, name: str) -> None:
        await _off_loop(self._outbound, lambda: self._temporary(name).unlink(missing_ok=True))

    async def fate(self, name: str) -> Fate:
        # Listing fails when the folder is away, where a test for one file would just say "no".
        names = await _off_loop(self._outbound, self._outbound_names)
        return Fate.STAYED if self._temporary(name).name in names else Fate.LEFT

    async def uncollected(self, released: Sequence[str]) -> list[str]:
        names = await _off_loop(self._outbound, self._outbound_names)
        return sorted(name.removesuffix(".xml") for name in names if name.endswith(".xml"))

    async def check(self) -> Checked:
        def files_in(folder: Path) -> int:
            with tempfile.NamedTemporaryFile(dir=folder, prefix=".", suffix=".tmp"):
                return len(_files_in(folder))

        return Checked(
            await _off_loop(self._inbound, lambda: files_in(self._inbound)),
            await _off_loop(self._outbound, lambda: files_in(self._outbound)),
        )

    async def close(self) -> None:
        """Nothing stays open between calls."""

    def _receive(self) -> list[InboundFile]:
        self._recall_grown_files()
        files = sorted(_files_in(self._inbound), key=lambda file: (file.changed_ns, file.path))
        present = set(files)
        self._whole &= present
        self._unfinished_since = {f: t for f, t in self._unfinished_since.items() if f in present}
        return [file for file in files if self._is_ready(file)]

    def _is_ready(self, file: InboundFile) -> bool:
        # Judging a gzip means expanding it, so each state of a file is judged once.
        if file not in self._whole and file not in self._unfinished_since:
            try:
                with file.open() as stream:
                    if self._is_unfinished(stream):
                        self._unfinished_since[file] = time.monotonic()
                    else:
                        self._whole.add(file)
            except FileNotFoundError:
                return False
            except OSError:
                # Windows refuses while the writer has it open. If that lasts, the file is
                # offered, so that the failure to read it is shown.
                return self._age(file) >= self._patience
        if file in self._whole:
            return True
        watched = time.monotonic() - self._unfinished_since[file]
        return max(watched, self._age(file)) >= self._patience

    def _age(self, file: InboundFile) -> float:
        """Seconds since it changed, by the folder's clock, which on a share is not ours."""
        try:
            with tempfile.NamedTemporaryFile(dir=self._inbound, prefix=".", suffix=".tmp") as probe:
                now = os.fstat(probe.fileno()).st_mtime_ns
        except OSError:  # A full disk must not hold up the files that are whole.
            now = time.time_ns()
        return (now - file.changed_ns) / 1e9

    def _put_away(self, file: InboundFile, whole: bool) -> None:
        """A file that changed after it was read stays, or comes back, and is offered again."""
        if not _is_unchanged(file):
            return
        inside = time.strftime("%Y-%m-%d") if whole else f"{_CUT_OFF}/{file.stamp}"
        target = _place_in(self._received / inside, file.path.name)
        try:
            file.path.rename(target)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            self._put_on_another_disk(file, whole, target)
            return
        if _described(target).stamp != file.stamp:
            target.rename(_place_in(self._inbound, file.path.name))

    def _put_on_another_disk(self, file: InboundFile, whole: bool, target: Path) -> None:
        if not whole:
            # A copy would part the file from a writer that still has it open.
            folder = self._inbound / f".{_CUT_OFF}" / file.stamp
            file.path.rename(_place_in(folder, file.path.name))
            return
        shutil.copyfile(file.path, target)
        if _is_unchanged(file):
            file.path.unlink()

    def _recall_grown_files(self) -> None:
        """A writer that stalled for longer than our patience goes on writing to the moved file."""
        for folder in (self._received / _CUT_OFF, self._inbound / f".{_CUT_OFF}"):
            with suppress(OSError):  # Tried again at the next poll; arrivals must not wait.
                for path in list(folder.glob("*/*")):
                    if _described(path).stamp != path.parent.name:
                        path.rename(_free_name(self._inbound, path.name))

    def _temporary(self, name: str) -> Path:
        return self._outbound / f".{name}.tmp"

    def _write_temporary(self, parcel: Parcel) -> None:
        with self._temporary(parcel.name).open("wb") as file:
            file.write(parcel.data)
            file.flush()
            os.fsync(file.fileno())
        # `fate` reads the temporary file's absence as proof, so its name must survive a power cut.
        _sync_folder(self._outbound)

    def _rename(self, name: str) -> None:
        self._temporary(name).replace(self._outbound / f"{name}.xml")
        _sync_folder(self._outbound)

    def _outbound_names(self) -> set[str]:
        return {path.name for path in self._outbound.iterdir()}


async def _off_loop(place: Path, work: Callable[[], T]) -> T:
    try:
        return await asyncio.to_thread(work)
    except OSError as error:
        raise TransportError(str(place), error.strerror or str(error)) from error


def _files_in(folder: Path) -> list[InboundFile]:
    files = []
    for path in folder.iterdir():
        name = path.name.lower()
        if (
            name.startswith((".", "~"))
            or name.endswith(_BEING_WRITTEN)
            or name in _FOLDER_FURNITURE
        ):
            continue
        try:
            if path.is_file():
                files.append(_described(path))
        except FileNotFoundError:
            continue
    return files


def _described(path: Path) -> InboundFile:
    status = path.stat()
    return InboundFile(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def _is_unchanged(file: InboundFile) -> bool:
    try:
        return _described(file.path) == file
    except FileNotFoundError:
        return False


def _place_in(folder: Path, name: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return _free_name(folder, name)


def _free_name(folder: Path, name: str) -> Path:
    names = (name if number == 1 else f"{number}-{name[-60:]}" for number in count(1))
    return next(folder / each for each in names if not (folder / each).exists())


def _sync_folder(folder: Path) -> None:
    if os.name == "nt":  # Windows cannot open a folder to sync it.
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some shares do not offer it.
            raise
    finally:
        os.close(descriptor)
