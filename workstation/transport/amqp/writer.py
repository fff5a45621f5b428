"""Publishes one message at a time, and knows afterwards what can be known of it."""

import asyncio
import time
from typing import Any

from aiormq import spec
from aiormq.abc import AbstractChannel as Channel

from workstation.transport.amqp import session as sessions
from workstation.transport.amqp.reader import Reader
from workstation.transport.amqp.session import Endpoint, Session, outcome, start
from workstation.transport.broker import BackOff
from workstation.transport.protocol import Fate, Parcel, Reason, TransportError

_PERSISTENT = 2
_GLANCE_SECONDS = 0.25
# The broker answers these in place of routing the message. A nack is no such proof: it may
# come from a queue that failed after storing the message.
_PROOF_THAT_IT_STAYED = (Reason.RETURNED, Reason.NO_PERMISSION, Reason.MISSING_EXCHANGE)


class Writer:
    def __init__(self, endpoint: Endpoint, reader: Reader) -> None:
        self._endpoint = endpoint
        self._reader = reader
        self._session: Session | None = None
        self._channel: Channel | None = None
        self._rehearsal: asyncio.Future[Channel] | None = None
        self._prepared: str | None = None
        self._last: tuple[str, asyncio.Future[Any]] | None = None
        self._judged: asyncio.Future[Any] | None = None
        self._refused_at_depth = 0
        self._back_off = BackOff()

    async def prepare(self, parcel: Parcel) -> None:
        self._back_off.check()
        try:
            await self.connect()
            if self._refused_at_depth:
                await self._wait_for_room()
        except TransportError as error:
            raise (
                error if error.reason is Reason.BLOCKED else self._back_off.failed(error)
            ) from error
        self._prepared = parcel.name
        if self._last and self._last[0] == parcel.name:
            self._last = None

    async def release(self, parcel: Parcel) -> None:
        channel, place = self._channel, self._endpoint.address
        if not (channel and self._session and self._session.is_open) or channel.is_closed:
            raise TransportError(place, "connection closed", Reason.LOST)
        properties = spec.Basic.Properties(
            message_id=parcel.name, content_type="application/xml", delivery_mode=_PERSISTENT
        )
        self._prepared = None
        self._last = parcel.name, start(self._publish(channel, parcel.data, properties))
        await self._confirmation(self._last[1])

    async def fate(self, name: str) -> Fate:
        if self._prepared == name:
            return Fate.STAYED
        if self._last is None or self._last[0] != name:
            return Fate.UNKNOWN
        try:
            await self._confirmation(self._last[1])
        except TransportError as error:
            if not self._last[1].done():
                raise
            return Fate.STAYED if error.reason in _PROOF_THAT_IT_STAYED else Fate.UNKNOWN
        return Fate.LEFT

    async def connect(self) -> None:
        if self._session is None or not self._session.is_open:
            await self.close()
            self._session = await Session.open(self._endpoint)
        if self._channel is None or self._channel.is_closed:
            self._channel = None
            self._rehearsal = rehearsal = self._rehearsal or start(self._rehearse(self._session))
            try:
                self._channel = await self._answer(rehearsal)
            finally:
                if rehearsal.done():
                    self._rehearsal = None

    async def close(self) -> None:
        session = self._session
        for call in (self._rehearsal, self._last and self._last[1]):
            if call:
                call.cancel()
        self._session = self._channel = self._rehearsal = None
        if session:
            await session.close()

    async def _rehearse(self, session: Session) -> Channel:
        """A publication that is rolled back meets an alarm or a refusal with nothing at stake."""
        channel = await session.channel()
        await channel.tx_select()
        await self._publish(channel, b"", spec.Basic.Properties())
        await channel.tx_rollback()
        await channel.close()
        return await session.channel(confirms=True)

    async def _publish(
        self, channel: Channel, data: bytes, properties: spec.Basic.Properties
    ) -> None:
        endpoint = self._endpoint
        await channel.basic_publish(
            data,
            exchange=endpoint.exchange,
            routing_key=endpoint.routing_key or endpoint.outbound,
            properties=properties,
            mandatory=True,
        )

    async def _confirmation(self, publishing: "asyncio.Future[Any]") -> None:
        try:
            await self._answer(publishing)
        except TransportError as error:
            if publishing.done() and publishing is not self._judged:
                self._judged = publishing
                self._back_off.failed(error)
                if error.reason is Reason.REFUSED:
                    self._refused_at_depth = -1
            raise
        self._back_off.worked()

    async def _wait_for_room(self) -> None:
        """A full queue would refuse each message in turn, and leave each one in doubt."""
        depth, _ = await self._reader.look_at(self._endpoint.outbound)
        if self._refused_at_depth < 0:
            self._refused_at_depth = depth
        if depth and depth >= self._refused_at_depth:
            raise TransportError(self._endpoint.address, "basic.nack", Reason.REFUSED)
        self._refused_at_depth = 0

    async def _answer(self, call: "asyncio.Future[Any]") -> Any:
        """Gives up waiting, never the call: a blocked broker answers when its alarm ends."""
        place, until = self._endpoint.address, time.monotonic() + sessions.PATIENCE_SECONDS
        while not call.done():
            await asyncio.wait([call], timeout=_GLANCE_SECONDS)
            if not call.done() and self._session and await self._session.is_blocked():
                raise TransportError(place, "connection.blocked", Reason.BLOCKED)
            if not call.done() and time.monotonic() > until:
                raise TransportError(place, f"{sessions.PATIENCE_SECONDS:g} s", Reason.NO_ANSWER)
        return outcome(call, place)
