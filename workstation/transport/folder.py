"""A pair of folders shared with the gateway, one message a file. Polled, as shares need."""

import asyncio
import errno
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import IO, TypeVar

from workstation.transport.protocol import Delivery, Fate, Parcel, TransportError

T = TypeVar("T")

_BEING_WRITTEN = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".lock")
_FOLDER_FURNITURE = ("thumbs.db", "desktop.ini")
_CUT_OFF = "cut-off"


@dataclass(frozen=True)
class InboundFile:
    path: Path
    size: int
    changed_ns: int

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

    @property
    def place(self) -> str:
        return str(self._outbound)

    async def receive(self) -> list[InboundFile]:
        return await _off_loop(self._inbound, self._receive)

    async def acknowledge(self, delivery: Delivery, *, whole: bool = True) -> None:
        assert isinstance(delivery, InboundFile)
        await _off_loop(delivery.path, lambda: self._put_away(delivery, whole))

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

    async def uncollected(self) -> set[str]:
        names = await _off_loop(self._outbound, self._outbound_names)
        return {name.removesuffix(".xml") for name in names if name.endswith(".xml")}

    def _receive(self) -> list[InboundFile]:
        self._recall_grown_files()
        files = sorted(_files_in(self._inbound), key=lambda file: (file.changed_ns, file.path))
        seen, self._unfinished_since = self._unfinished_since, {}
        return [file for file in files if self._is_ready(file, seen)]

    def _is_ready(self, file: InboundFile, seen: dict[InboundFile, float]) -> bool:
        if file not in seen:
            try:
                with file.open() as stream:
                    if not self._is_unfinished(stream):
                        return True
            except FileNotFoundError:
                return False
            except OSError:
                pass  # Windows refuses while the writer has it open.
        since = self._unfinished_since[file] = seen.get(file, time.monotonic())
        still = max(time.monotonic() - since, (self._folder_time_ns() - file.changed_ns) / 1e9)
        return still >= self._patience

    def _folder_time_ns(self) -> int:
        """The time by the folder's own clock, which on a share is not this computer's."""
        with tempfile.NamedTemporaryFile(dir=self._inbound, prefix=".", suffix=".tmp") as probe:
            return os.fstat(probe.fileno()).st_mtime_ns

    def _put_away(self, file: InboundFile, whole: bool) -> None:
        try:
            if _described(file.path) != file:
                return  # It changed after it was read, so it is offered again.
        except FileNotFoundError:
            return
        folder = self._received / time.strftime("%Y-%m-%d")
        if not whole:
            folder = self._received / _CUT_OFF / str(file.size)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.move(file.path, _free_name(folder, file.path.name))

    def _recall_grown_files(self) -> None:
        """A writer that stalled for longer than our patience goes on writing to the moved file."""
        for path in (self._received / _CUT_OFF).glob("*/*"):
            if str(path.stat().st_size) != path.parent.name:
                shutil.move(path, _free_name(self._inbound, path.name))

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
    return InboundFile(path, status.st_size, status.st_mtime_ns)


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
