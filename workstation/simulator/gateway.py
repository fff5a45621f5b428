"""Puts the exchange on the far side of a real transport."""

import secrets
from collections import deque
from hashlib import sha256
from itertools import count
from pathlib import Path

from workstation.simulator.exchange import Exchange
from workstation.transport.broker import QueueMessage
from workstation.transport.folder import FolderTransport
from workstation.transport.protocol import Delivery, Fate, Parcel, Transport, TransportError
from workstation.wire.archives import is_unfinished


class Gateway:
    def __init__(self, exchange: Exchange, transport: Transport) -> None:
        self._exchange = exchange
        self._transport = transport
        self._unacknowledged: Delivery | None = None
        self._unsent: deque[Parcel] = deque()
        self._releasing = False
        self._taken: set[tuple[str, bytes]] = set()
        run = secrets.token_hex(4)
        # Names sort in the order of sending, for files that a folder dates alike.
        self._names = (f"SIM-{run}-{number:08d}" for number in count(1))

    async def run_once(self) -> None:
        """One pass. After a `TransportError`, the next pass loses and repeats nothing.

        Only a send whose fate a broker cannot tell goes again, as bytes that the desk knows.
        """
        await self._acknowledge()
        for delivery in await self._transport.receive():
            self._take(delivery)
            self._unacknowledged = delivery
            await self._acknowledge()
        self._exchange.tick()
        self._unsent += (Parcel(next(self._names), data) for data in self._exchange.take_outgoing())
        while self._unsent:
            await self._send(self._unsent[0])
            self._unsent.popleft()

    async def hang_up(self) -> None:
        """What it had not taken is left with the broker. The next pass connects again."""
        await self._transport.close()

    def _take(self, delivery: Delivery) -> None:
        data = _read(delivery)
        if isinstance(delivery, QueueMessage):
            # A broker offers again what was acknowledged on a connection that then broke.
            known = delivery.name, sha256(data).digest()
            if known in self._taken:
                return
            self._taken.add(known)
        self._exchange.receive(data)

    async def _acknowledge(self) -> None:
        if self._unacknowledged is not None:
            await self._transport.acknowledge(self._unacknowledged)
            self._unacknowledged = None

    async def _send(self, parcel: Parcel) -> None:
        if not (self._releasing and await self._transport.fate(parcel.name) is Fate.LEFT):
            self._releasing = False
            await self._transport.prepare(parcel)
            self._releasing = True
            await self._transport.release(parcel)
        self._releasing = False


def folder_gateway(
    exchange: Exchange, desk_inbound: Path, desk_outbound: Path, work: Path
) -> Gateway:
    """The desk's files are kept under `work` once they are taken."""
    for folder in (desk_inbound, desk_outbound, work):
        folder.mkdir(parents=True, exist_ok=True)
    return Gateway(exchange, FolderTransport(desk_outbound, desk_inbound, work, is_unfinished))


def _read(delivery: Delivery) -> bytes:
    try:
        with delivery.open() as stream:
            return stream.read()
    except OSError as error:
        raise TransportError(delivery.name, error.strerror or str(error)) from error
