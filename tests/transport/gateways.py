"""The far side of a transport, as the contract tests drive it.

A gateway has `connect()`, which gives a fresh transport as after a restart; `deliver(data)`;
`collect()`, which takes the bytes that were sent; and `down()`, a context in which it is away.
"""

import asyncio
import os
import time
from contextlib import contextmanager
from itertools import count

from workstation.transport.folder import FolderTransport


class Blocking:
    """Calls a transport's coroutines as plain functions."""

    def __init__(self, transport):
        self._transport = transport

    @property
    def place(self):
        return self._transport.place

    def __getattr__(self, name):
        method = getattr(self._transport, name)
        return lambda *args, **options: asyncio.run(method(*args, **options))


def contents(deliveries):
    found = []
    for delivery in deliveries:
        with delivery.open() as stream:
            found.append(stream.read())
    return found


def age(path, seconds):
    then = time.time() - seconds
    os.utime(path, (then, then))


def lacks_full_stop(stream):
    return not stream.read().endswith(b".")


class FolderGateway:
    """Here a file is whole when it ends with a full stop."""

    def __init__(self, root):
        self.inbound, self.outbound, self.received = (root / n for n in ("in", "out", "received"))
        self.inbound.mkdir()
        self.outbound.mkdir()
        self._numbers = count()

    def connect(self, is_unfinished=lacks_full_stop, patience=600):
        folders = self.inbound, self.outbound, self.received
        return Blocking(FolderTransport(*folders, is_unfinished, patience))

    def deliver(self, data, name=None):
        path = self.inbound / (name or f"{next(self._numbers):04}.xml")
        path.write_bytes(data)
        return path

    def collect(self):
        paths = sorted(self.outbound.glob("*.xml"))
        sent = [path.read_bytes() for path in paths]
        for path in paths:
            path.unlink()
        return sent

    def kept(self):
        return sorted(path.read_bytes() for path in self.received.rglob("*") if path.is_file())

    @contextmanager
    def down(self):
        moved = {path: path.with_suffix(".away") for path in (self.inbound, self.outbound)}
        for path, away in moved.items():
            path.rename(away)
        yield
        for path, away in moved.items():
            away.rename(path)
