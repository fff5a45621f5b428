"""The transport's protocol, over two connections, so that no commit of one is the other's."""

import asyncio
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial

from workstation.transport.broker import BackOff, QueueMessage, last_in_line
from workstation.transport.ibm_mq.connection import Connection
from workstation.transport.ibm_mq.endpoint import Endpoint
from workstation.transport.ibm_mq.reader import Reader
from workstation.transport.ibm_mq.reasons import explained
from workstation.transport.ibm_mq.thread import ConnectionThread
from workstation.transport.ibm_mq.writer import Writer
from workstation.transport.protocol import Checked, Delivery, Fate, Parcel, TransportError

# A get that waits cannot be interrupted, so this is the longest that it holds up the next pass.
_GET_SECONDS = 0.1


class IbmMqTransport:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        connecting = BackOff()  # One for both, or a wrong password would be tried twice as often.
        self._reader, self._reading = Reader(endpoint, connecting), self._thread()
        self._writer, self._writing = Writer(endpoint, connecting), self._thread()

    @property
    def place(self) -> str:
        endpoint = self._endpoint
        return f"ibmmq://{endpoint.address}/{endpoint.queue_manager}#{endpoint.outbound}"

    async def receive(self) -> list[QueueMessage]:
        return await self._reading.call(self._reader.receive)

    async def wait(self, seconds: float) -> bool:
        until = time.monotonic() + seconds
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds + 2 * _GET_SECONDS):
                while True:
                    turn, found = min(max(until - time.monotonic(), 0), _GET_SECONDS), None
                    with suppress(TransportError):
                        found = await self._reading.call(partial(self._reader.wait, turn))
                    if found is None:
                        await asyncio.sleep(turn)
                    if found or time.monotonic() >= until:
                        return bool(found)
        return False

    async def backlog(self) -> int:
        return await self._reading.call(self._reader.backlog)

    async def acknowledge(self, *deliveries: Delivery, whole: bool = True) -> None:
        ours = [each for each in deliveries if isinstance(each, QueueMessage)]
        await self._reading.call(partial(self._reader.acknowledge, ours))

    async def prepare(self, parcel: Parcel) -> None:
        await self._writing.call(partial(self._writer.prepare, parcel))

    async def release(self, parcel: Parcel) -> None:
        await self._writing.call(partial(self._writer.release, parcel))

    async def abandon(self, name: str) -> None:
        await self._writing.call(partial(self._writer.abandon, name))

    async def fate(self, name: str) -> Fate:
        return await self._writing.call(partial(self._writer.fate, name))

    async def uncollected(self, released: Sequence[str]) -> list[str]:
        depth = await self._writing.call(self._writer.depth)
        return last_in_line(released, depth or 0)

    async def check(self) -> Checked:
        thread = self._thread()
        try:
            return await thread.call(partial(_check, self._endpoint))
        finally:
            await thread.close(lambda: None)

    async def close(self) -> None:
        await asyncio.gather(
            self._writing.close(self._writer.close), self._reading.close(self._reader.close)
        )

    def _thread(self) -> ConnectionThread:
        return ConnectionThread(self._endpoint.address)


def _check(endpoint: Endpoint) -> Checked:
    """MQ checks rights when a queue is opened. Even a put backed out could fire a trigger."""
    inbound, outbound = endpoint.inbound, endpoint.outbound
    with closing(Connection(endpoint, BackOff())) as connection:

        def look(name: str, purpose: int, inhibited: int, refusal: int) -> int | None:
            connection.queue(name, purpose)
            if connection.attribute(name, inhibited):
                raise explained(connection.mq, refusal, endpoint.address, name)
            return connection.count(name, codes.MQIA_CURRENT_Q_DEPTH)

        with connection.using(inbound) as codes:
            readers = connection.count(inbound, codes.MQIA_OPEN_INPUT_COUNT)
            waiting = look(
                inbound, codes.MQOO_INPUT_SHARED, codes.MQIA_INHIBIT_GET, codes.MQRC_GET_INHIBITED
            )
        with connection.using(outbound):
            lying = look(
                outbound, codes.MQOO_OUTPUT, codes.MQIA_INHIBIT_PUT, codes.MQRC_PUT_INHIBITED
            )
    return Checked(waiting, lying, readers)
