"""The transport's protocol, over a reader and a writer."""

from collections.abc import Sequence

from workstation.transport.amqp.reader import Reader
from workstation.transport.amqp.session import Endpoint
from workstation.transport.amqp.writer import Writer
from workstation.transport.broker import QueueMessage, last_in_line
from workstation.transport.protocol import Checked, Delivery, Fate, Parcel


class AmqpTransport:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._reader = Reader(endpoint)
        self._writer = Writer(endpoint, self._reader)

    @property
    def place(self) -> str:
        endpoint = self._endpoint
        return f"amqp://{endpoint.address}/{endpoint.virtual_host.strip('/')}#{endpoint.outbound}"

    async def receive(self) -> list[QueueMessage]:
        return await self._reader.receive()

    async def wait(self, seconds: float) -> bool:
        return await self._reader.wait(seconds)

    async def backlog(self) -> int:
        return await self._reader.backlog()

    async def acknowledge(self, *deliveries: Delivery, whole: bool = True) -> None:
        await self._reader.acknowledge(d for d in deliveries if isinstance(d, QueueMessage))

    async def prepare(self, parcel: Parcel) -> None:
        await self._writer.prepare(parcel)

    async def release(self, parcel: Parcel) -> None:
        await self._writer.release(parcel)

    async def abandon(self, name: str) -> None:
        """Nothing of a prepared parcel has reached the broker."""

    async def fate(self, name: str) -> Fate:
        return await self._writer.fate(name)

    async def uncollected(self, released: Sequence[str]) -> list[str]:
        depth, _ = await self._reader.look_at(self._endpoint.outbound)
        return last_in_line(released, depth)

    async def check(self) -> Checked:
        inbound, readers = await self._reader.look_at(self._endpoint.inbound)
        outbound, _ = await self._reader.look_at(self._endpoint.outbound)
        await self._reader.check_permission()
        await self._writer.connect()
        return Checked(inbound, outbound, readers)

    async def close(self) -> None:
        await self._writer.close()
        await self._reader.close()
