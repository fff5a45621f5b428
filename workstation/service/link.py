"""Moves bytes between the journal and a transport: journal first, acknowledge second."""

import asyncio
import logging
from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from workstation.journal.outbox import Attempt, Step
from workstation.phrases import Phrase, phrase
from workstation.problems import DeskError
from workstation.service.config import Folders
from workstation.service.desk import Desk
from workstation.service.desk_thread import DeskThread
from workstation.service.home import Home
from workstation.service.intake import Imported
from workstation.service.jobs import import_apart
from workstation.service.office import storable
from workstation.service.presence import LinkReport, Presence
from workstation.transport.folder import FolderTransport
from workstation.transport.protocol import Delivery, Fate, Parcel, Transport, TransportError
from workstation.wire.archives import is_unfinished

T = TypeVar("T")
log = logging.getLogger(__name__)

_BULK_BYTES = 256_000
_ARCHIVES = (".gz", ".zip")
# A long queue yields to arrivals this often, since one of them may overtake what is queued.
_SENDS_BETWEEN_LOOKS = 100


@dataclass
class Pass:
    """What one pass did."""

    elsewhere: bool = False
    """Another process holds the link, so this one did nothing."""
    received: list[Imported] = field(default_factory=list)
    sent: int = 0
    troubles: list[Phrase] = field(default_factory=list)
    importing: tuple[str, ...] = ()
    """Large files that another process is still taking in."""


class Link:
    """With `apart`, large files go to another process while passes go on."""

    def __init__(
        self, desk: DeskThread, transport: Transport | None = None, *, apart: bool = False
    ) -> None:
        self._desk = desk
        self._given = transport
        self._apart = apart
        self._presence = Presence(desk.home)
        self._folders: tuple[Folders, Transport] | None = None
        self._bulk: dict[Delivery, asyncio.Task[list[Imported]]] = {}
        self._tried: Counter[Delivery] = Counter()
        self._wake = asyncio.Event()
        self._one_pass = asyncio.Lock()

    def wake(self) -> None:
        """Starts the next pass now. Call it on the loop's thread."""
        self._wake.set()

    async def run(self, after_pass: Callable[[Pass], None]) -> None:
        """Makes passes until cancelled."""
        try:
            while True:
                self._wake.clear()
                try:
                    done = await self.run_once()
                except Exception as error:  # A dead link would let silence decide.
                    log.exception("A pass of the link failed")
                    done = Pass(troubles=[phrase("home.bug", cause=repr(error))])
                try:
                    after_pass(done)
                except Exception:
                    log.exception("Showing a pass of the link failed")
                pause = (self._folders[0] if self._folders else Folders()).poll_seconds
                waking = asyncio.ensure_future(self._wake.wait())
                try:
                    await asyncio.wait([waking], timeout=pause)
                finally:
                    waking.cancel()
        finally:
            await self.close()

    async def close(self) -> None:
        async with self._one_pass:
            for task in self._bulk.values():
                task.cancel()
            await asyncio.gather(*self._bulk.values(), return_exceptions=True)
            self._bulk.clear()
            self._presence.let_go()

    async def run_once(self) -> Pass:
        """Takes in what is there, then sends what is queued and has not been overtaken."""
        # A second pass would take the first one's send for an interrupted one, and repeat it.
        async with self._one_pass:
            if not await _to_its_end(asyncio.to_thread(self._presence.claim)):
                return Pass(elsewhere=True)
            done = Pass()
            await self._guarded(self._take_settings(), done)
            transport = self._given or (self._folders[1] if self._folders else None)
            if transport is None:
                await self._publish(None, can_send=False)
                return done
            try:
                can_send = await self._exchange(transport, done)
            except Exception:
                await self._publish(None, can_send=False)
                raise
            await self._guarded(self._publish(transport, can_send), done)
            done.importing = tuple(delivery.name for delivery in self._bulk)
            return done

    async def _exchange(self, transport: Transport, done: Pass) -> bool:
        """Returns whether everything queued could be sent."""
        can_send = await self._guarded(self._recover(transport), done)
        tried: set[str] = set()
        while True:
            # A dead inbound folder must not keep an answer from its deadline.
            await self._guarded(self._receive(transport, done), done)
            before = len(tried)
            can_send = can_send and await self._guarded(self._send(transport, tried, done), done)
            if not can_send or len(tried) - before < _SENDS_BETWEEN_LOOKS:
                return can_send

    async def _guarded(self, work: Awaitable[None], done: Pass) -> bool:
        try:
            await work
        except TransportError as error:
            found = [phrase("home.link_down", place=error.place, cause=error.cause)]
        except DeskError as error:
            found = [problem.what for problem in error.problems]
        else:
            return True
        done.troubles += [trouble for trouble in found if trouble not in done.troubles]
        return False

    async def _take_settings(self) -> None:
        folders = await self._desk.call(lambda desk: desk.dispatch.folders())
        if self._folders is None or self._folders[0] != folders:
            home = Home(self._desk.home)
            named = folders.inbound, folders.outbound, folders.received
            inbound, outbound, received = (home.folder(each).resolve() for each in named)
            patience = folders.patience_seconds
            transport = FolderTransport(inbound, outbound, received, is_unfinished, patience)
            self._folders = folders, transport

    async def _recover(self, transport: Transport) -> None:
        """Concludes sends that were cut short. None is repeated without proof that it stayed."""
        for attempt in await self._desk.call(lambda desk: desk.dispatch.at(Step.SENDING)):
            known = attempt.place == storable(transport.place)
            fate = await transport.fate(attempt.message_id) if known else Fate.UNKNOWN
            await self._conclude(attempt, fate)

    async def _receive(self, transport: Transport, done: Pass) -> None:
        for delivery, task in list(self._bulk.items()):
            if task.done():
                del self._bulk[delivery]
                await self._guarded(self._take(delivery, task, transport, done), done)
        large = []
        for delivery in await transport.receive():
            bulky = delivery.size > _BULK_BYTES or delivery.name.lower().endswith(_ARCHIVES)
            if self._apart and bulky:
                large.append(delivery)
            else:
                taking = self._desk.call(partial(_take_in, delivery))
                await self._guarded(self._take(delivery, taking, transport, done), done)
        self._tried = Counter({delivery: self._tried[delivery] for delivery in large})
        if large and not self._bulk:
            delivery = min(large, key=lambda each: self._tried[each])  # One that fails goes last.
            self._tried[delivery] += 1
            self._bulk[delivery] = asyncio.create_task(import_apart(self._desk.home, delivery))

    async def _take(
        self,
        delivery: Delivery,
        taking: Awaitable[list[Imported]],
        transport: Transport,
        done: Pass,
    ) -> None:
        try:
            found = await taking
        except FileNotFoundError:
            return
        except OSError as error:
            raise TransportError(delivery.name, error.strerror or str(error)) from error
        except DeskError:
            raise
        except Exception as error:  # It stays where it is, and must not stop the next one.
            log.exception("Taking in %s failed", delivery.name)
            done.troubles.append(phrase("home.bug", cause=f"{delivery.name}: {error!r}"))
            return
        done.received += found
        await transport.acknowledge(delivery, whole=all(each.complete for each in found))

    async def _send(self, transport: Transport, tried: set[str], done: Pass) -> None:
        queued = await self._desk.call(lambda desk: desk.dispatch.at(Step.QUEUED))
        for attempt in [a for a in queued if a.message_id not in tried][:_SENDS_BETWEEN_LOOKS]:
            tried.add(attempt.message_id)
            try:
                parcel = await self._desk.call(partial(_parcel, attempt))
            except DeskError as error:  # Its damaged bytes must not hold up the others.
                done.troubles += [problem.what for problem in error.problems]
                continue
            done.sent += await _to_its_end(self._send_one(attempt, parcel, transport))

    async def _send_one(self, attempt: Attempt, parcel: Parcel, transport: Transport) -> bool:
        await transport.prepare(parcel)
        if not await self._desk.call(
            lambda desk: desk.dispatch.start(parcel.name, transport.place)
        ):
            await transport.abandon(parcel.name)
            return False
        # If this fails, the send stays at "sending" until `_recover` learns its fate.
        await transport.release(parcel)
        await self._conclude(attempt, Fate.LEFT)
        return True

    async def _conclude(self, attempt: Attempt, fate: Fate) -> None:
        await self._desk.call(lambda desk: desk.dispatch.conclude(attempt.message_id, fate))

    async def _publish(self, transport: Transport | None, can_send: bool) -> None:
        report = LinkReport(False, self._presence.report().uncollected)
        try:
            if transport:
                report = LinkReport(can_send, tuple(sorted(await transport.uncollected())))
        finally:
            await asyncio.to_thread(self._presence.publish, report)


async def _to_its_end(work: Awaitable[T]) -> T:
    """Puts off a cancellation until `work` has ended.

    A thread cannot be cancelled. If the link were let go during a slow rename, its next holder
    would find the temporary file, take that for proof, and send the message again.
    """
    task = asyncio.ensure_future(work)
    cancelled = None
    while not task.done():
        try:
            await asyncio.wait([task])
        except asyncio.CancelledError as error:
            cancelled = error
    if cancelled:
        if not task.cancelled() and task.exception():
            log.warning("A step of the link failed as it closed: %s", task.exception())
        raise cancelled
    return task.result()


def _parcel(attempt: Attempt, desk: Desk) -> Parcel:
    return desk.dispatch.parcel(attempt)


def _take_in(delivery: Delivery, desk: Desk) -> list[Imported]:
    return desk.dispatch.take_in(delivery)


def sync(desk: DeskThread, transport: Transport | None = None) -> Pass:
    """One pass, for a caller with no event loop."""

    async def once() -> Pass:
        link = Link(desk, transport)
        try:
            return await link.run_once()
        finally:
            await link.close()

    return asyncio.run(once())
