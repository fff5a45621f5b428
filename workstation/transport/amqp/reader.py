"""Takes from the inbound queue, and asks how deep queues are."""

import asyncio
import secrets
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from aiormq.abc import AbstractChannel as Channel
from aiormq.abc import DeliveredMessage

from workstation.transport.amqp.lenient import tolerate_bad_properties
from workstation.transport.amqp.session import Endpoint, Session, attempt
from workstation.transport.broker import BackOff, QueueMessage
from workstation.transport.protocol import Reason, TransportError

_FIRST_DELIVERY_SECONDS = 2
_NAME_LENGTH = 100


class Reader:
    """On a connection of its own, since a broker in alarm stops reading one that publishes."""

    def __init__(self, endpoint: Endpoint) -> None:
        tolerate_bad_properties()
        self._endpoint = endpoint
        self._session: Session | None = None
        self._asking: Channel | None = None
        self._taking: Channel | None = None
        self._consumer = ""
        self._held: dict[QueueMessage, None] = {}
        self._seen: set[str] = set()
        self._arrived = asyncio.Event()
        self._connecting, self._consuming = BackOff(), BackOff()

    async def receive(self) -> list[QueueMessage]:
        if not self._is_consuming():
            self._held.clear()  # The broker has taken them back.
            self._arrived.clear()
            self._consuming.check()
            await self._connected()
            try:
                await self._consume()
            except TransportError as error:
                self._consumer = ""
                raise self._consuming.failed(error) from error
        self._arrived.clear()
        return list(self._held)

    async def wait(self, seconds: float) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._arrived.wait()
        return self._arrived.is_set()

    async def backlog(self) -> int:
        ready, _ = await self.look_at(self._endpoint.inbound)
        return ready + len(self._held) * self._is_consuming()

    async def acknowledge(self, messages: Iterable[QueueMessage]) -> None:
        known = [each for each in dict.fromkeys(messages) if each in self._held]
        if not known or not self._taking:
            return
        at_once = known == list(islice(self._held, len(known)))
        for each in known:
            del self._held[each]
        # If this fails they come again, and the journal knows them.
        for each in known[-1:] if at_once else known:
            await attempt(self._taking.basic_ack(each.tag[1], at_once), self._endpoint.address)
        self._consuming.worked()

    async def look_at(self, queue: str) -> tuple[int, int]:
        """How many messages are ready there, and how many programs take from it."""
        session = await self._connected()
        if self._asking is None or self._asking.is_closed:
            self._asking = await session.channel()
        try:
            found = await attempt(
                self._asking.queue_declare(queue, passive=True), self._endpoint.address
            )
        except TransportError as error:
            self._asking = None
            if error.reason is Reason.NO_ANSWER:
                await self.close()
            if error.reason is not Reason.MISSING_QUEUE:
                raise
            reason = Reason.QUEUE_DELETED if queue in self._seen else Reason.MISSING_QUEUE
            raise TransportError(error.place, queue, reason) from error
        self._seen.add(queue)
        return found.message_count or 0, found.consumer_count or 0

    async def check_permission(self) -> None:
        """RabbitMQ checks the right to read first, then refuses the argument: nothing is taken."""
        place, channel = self._endpoint.address, await (await self._connected()).channel()
        await attempt(channel.basic_qos(prefetch_count=1), place)
        queue, wrong = self._endpoint.inbound, {"x-priority": "none"}
        try:
            await attempt(channel.basic_consume(queue, _ignore, arguments=dict(wrong)), place)
            await attempt(channel.close(), place)
        except TransportError as error:
            if "x-priority" not in error.cause:
                raise

    async def close(self) -> None:
        session, self._session = self._session, None
        if self._taking and self._is_consuming():
            with suppress(TransportError):  # Its answer shows that the acknowledgements arrived.
                await attempt(self._taking.basic_cancel(self._consumer), self._endpoint.address, 2)
        self._taking = self._asking = None
        self._held.clear()
        if session:
            await session.close()

    def _is_consuming(self) -> bool:
        return bool(self._consumer and self._taking and not self._taking.is_closed)

    async def _connected(self) -> Session:
        if self._session is None or not self._session.is_open:
            await self.close()
            self._connecting.check()
            try:
                self._session = await Session.open(self._endpoint)
            except TransportError as error:
                raise self._connecting.failed(error) from error
            self._connecting.worked()
        return self._session

    async def _consume(self) -> None:
        endpoint, place = self._endpoint, self._endpoint.address
        if self._taking and not self._taking.is_closed:  # The broker cancelled its consumer.
            await attempt(self._taking.close(), place)
        ready, _ = await self.look_at(endpoint.inbound)
        channel = await (await self._connected()).channel()
        self._taking, self._consumer = channel, f"b3ws-{secrets.token_hex(8)}"
        consumer = self._consumer

        def cancelled(_: object) -> None:  # By the broker, as when the queue is deleted.
            if consumer == self._consumer:
                self._consumer = ""

        channel.on_consumer_cancel_callbacks.add(cancelled)

        async def delivered(message: DeliveredMessage) -> None:
            if consumer == self._consumer and message.delivery_tag:
                name = (message.header.properties.message_id or endpoint.inbound)[:_NAME_LENGTH]
                tag = consumer, message.delivery_tag
                self._held[QueueMessage(name, tag, message.body)] = None
                self._arrived.set()

        await attempt(channel.basic_qos(prefetch_count=endpoint.prefetch), place)
        await attempt(
            channel.basic_consume(endpoint.inbound, delivered, consumer_tag=consumer), place
        )
        # A single pass must see what was there when it started.
        while len(self._held) < min(ready, endpoint.prefetch):
            self._arrived.clear()
            if not await self.wait(_FIRST_DELIVERY_SECONDS):
                break
        if not self._is_consuming():  # Or a link that cannot take anything would pass for well.
            raise TransportError(place, "connection closed", Reason.LOST)


async def _ignore(_: DeliveredMessage) -> None:
    pass
