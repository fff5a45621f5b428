"""The far side of a transport, as the contract tests drive it.

A gateway derives from `Gateway` and has:

- `transport()`, which makes a transport to it;
- `deliver(data)`, which returns once the far side has it;
- `collect()`, which takes the bytes that were sent, oldest first;
- `down()`, a context in which it is away, and open connections are broken;
- `tells_of_arrivals`, False if its transport's `wait` only waits;
- `acknowledges_singly`, False if a restart may bring back what was acknowledged beside one that
  was not.

Its fixture calls `close()` at the end, and is named in `conftest.py`.
"""

import os
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import msgspec

from tests.broker.loops import LoopThread
from tests.broker.proxy import Proxy
from workstation.service.config import Folders
from workstation.service.link_settings import LinkSettings
from workstation.service.transports import transport_for
from workstation.transport.folder import FolderTransport


class Blocking:
    """Calls a transport's coroutines as plain functions."""

    def __init__(self, transport, loop):
        self._transport = transport
        self._loop = loop

    @property
    def place(self):
        return self._transport.place

    def __getattr__(self, name):
        method = getattr(self._transport, name)
        return lambda *args, **options: self._loop.run(method(*args, **options))


class Gateway:
    """Has one event loop, which runs between calls too, and one transport at a time."""

    tells_of_arrivals = acknowledges_singly = True
    _loop = _connected = None

    def connect(self, *args, **options):
        """A fresh transport, as after a restart: the earlier one is closed."""
        self._loop = self._loop or LoopThread()
        if self._connected:
            self._connected.close()
        self._connected = Blocking(self.transport(*args, **options), self._loop)
        return self._connected

    def close(self):
        if self._connected:
            self._connected.close()
            self._loop.close()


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


class FolderGateway(Gateway):
    """Here a file is whole when it ends with a full stop."""

    tells_of_arrivals = False

    def __init__(self, root):
        self.inbound, self.outbound, self.received = (root / n for n in ("in", "out", "received"))
        self.inbound.mkdir()
        self.outbound.mkdir()
        self._numbers = count()

    def transport(self, is_unfinished=lacks_full_stop, patience=600):
        folders = self.inbound, self.outbound, self.received
        return FolderTransport(*folders, is_unfinished, patience)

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


class AmqpGateway(Gateway):
    """A real RabbitMQ, over TLS and through a proxy."""

    def __init__(self, queues):
        self.queues = queues
        self.proxy = Proxy(queues.rabbit.tls_port)
        self.deliver, self.collect, self.down = queues.deliver, queues.collect, self.proxy.down

    def transport(self, **changes):
        link = msgspec.convert(self.queues.settings(port=self.proxy.port, **changes), LinkSettings)
        return transport_for(link, Path(), Folders(), self.queues.rabbit.password)

    def close(self):
        super().close()
        self.proxy.close()
