"""Moves bytes between the journal and one transport: journal first, acknowledge second."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from contextlib import aclosing
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from msgspec.structs import replace

from workstation.business.events import Fault
from workstation.journal.outbox import Attempt, Step
from workstation.phrases import Phrase, phrase
from workstation.problems import DeskError, Problem
from workstation.service.desk import Desk
from workstation.service.desk_thread import DeskThread
from workstation.service.intake import Imported, ReadyBatch
from workstation.service.jobs import WorkerDied, import_apart
from workstation.service.office import storable
from workstation.service.presence import LinkState
from workstation.service.read_ahead import ReadAhead
from workstation.service.transports import in_words
from workstation.transport.broker import QueueMessage
from workstation.transport.protocol import Delivery, Fate, Parcel, Transport, TransportError
from workstation.wire.archives import is_container
from workstation.wire.sniff import HEAD_BYTES

T = TypeVar("T")
log = logging.getLogger(__name__)

_BULK_BYTES = 256_000
_ARCHIVES = (".gz", ".zip")
# One commit holds this many arrivals. A clerk's action waits for one such commit at most.
_ARRIVALS_A_COMMIT = 50
# A long queue yields to arrivals this often, since one of them may overtake what is queued.
_SENDS_BETWEEN_LOOKS = 100
_WORTH_A_PROCESS = 500
_TRIES_OF_A_POISON = 3
_NEXT_OF_A_BACKLOG_SECONDS = 0.5


@dataclass
class Pass:
    """What one pass did."""

    elsewhere: bool = False
    """Another process holds the links, so this one did nothing."""
    received: list[Imported] = field(default_factory=list)
    sent: int = 0
    troubles: list[Phrase] = field(default_factory=list)
    importing: tuple[str, ...] = ()
    """Large files that another process is still taking in."""
    links: tuple[LinkState, ...] = ()
    link: str | None = None
    """Whose arrivals and sends these are, if one link's."""
    sent_ids: list[str] = field(default_factory=list)


class Link:
    """With `apart`, large files go to another process while passes go on."""

    def __init__(
        self, desk: DeskThread, state: LinkState, transport: Transport, *, apart: bool = False
    ) -> None:
        self.state = state
        self.place = storable(transport.place)
        self.troubles: list[Phrase] = []
        self.stirred = time.monotonic()
        """When it last got on with its work."""
        self.on_progress: Callable[[Pass], None] = lambda _: None
        """Called in the middle of a long pass, which may take what it has told of."""
        self._desk = desk
        self._transport = transport
        self._apart = apart
        self._ahead = ReadAhead(desk.home)
        self._bulk: dict[Delivery, asyncio.Task[list[Imported]]] = {}
        self._tried: Counter[Delivery] = Counter()
        self._lying = list(state.uncollected)
        self._reasons: list[str] = []
        self._can_send = self._can_receive = True
        self._journal_takes = False
        self._wake = asyncio.Event()
        # A second pass would take the first one's send for an interrupted one, and repeat it.
        self._one_at_a_time = asyncio.Lock()

    @property
    def importing(self) -> tuple[str, ...]:
        return tuple(delivery.name for delivery in self._bulk)

    def wake(self) -> None:
        self._wake.set()

    async def run(self, pause: Callable[[], float]) -> None:
        """Makes passes until cancelled."""
        while True:
            self._wake.clear()
            done = Pass()
            try:
                await self.take_in(done)
                await self.send(done)
            except Exception as error:  # A dead link would let silence decide.
                log.exception("A pass of the link %s failed", self.state.name)
                self._can_send = False
                done.troubles.append(phrase("home.bug", cause=repr(error)))
                self._note(done)
            self.on_progress(done)
            self.stirred = time.monotonic() + pause()  # A pause is no hang, however long.
            waits: list[asyncio.Future[Any]] = [asyncio.ensure_future(self._wake.wait())]
            if self._can_receive:  # Otherwise an arrival that cannot be taken would end each pause.
                waits.append(asyncio.ensure_future(self._transport.wait(pause())))
            try:
                await asyncio.wait(waits, timeout=pause(), return_when=asyncio.FIRST_COMPLETED)
            finally:
                self.stirred = time.monotonic()
                for each in waits:
                    each.cancel()

    async def close(self) -> None:
        for task in self._bulk.values():
            task.cancel()
        await asyncio.gather(*self._bulk.values(), return_exceptions=True)
        self._bulk.clear()
        self._ahead.stop()
        await self._transport.close()

    async def take_in(self, done: Pass) -> None:
        """The first half of a pass. Its failure must not keep an answer from its deadline."""
        async with self._one_at_a_time:
            self._reasons = []
            self._can_receive = await self._guarded(self._receive(done), done)

    async def send(self, done: Pass) -> None:
        """The second half: what is queued and has not been overtaken."""
        async with self._one_at_a_time:
            self._can_send = await self._guarded(self._send_all(done), done)
            await self._guarded(self._look_at_outbound(), done)
            self._note(done)

    def _note(self, done: Pass) -> None:
        self.troubles, self.stirred = list(done.troubles), time.monotonic()
        was, up = self.state, not done.troubles
        self.state = replace(
            was,
            up=up,
            since=was.since if was.up is up else self._desk.clock(),
            reason=next(iter(self._reasons), None),
            troubles=tuple(Fault.of(Problem(each)) for each in done.troubles),
            can_send=self._can_send,
            uncollected=tuple(self._lying),
        )

    async def _guarded(self, work: Awaitable[None], done: Pass) -> bool:
        try:
            await work
        except TransportError as error:
            found = [in_words(self.state.name, error)]
            self._reasons.append(str(error.reason))
        except DeskError as error:
            found = [problem.what for problem in error.problems]
            self._journal_takes = False
        else:
            return True
        done.troubles += [trouble for trouble in found if trouble not in done.troubles]
        return False

    async def _receive(self, done: Pass) -> None:
        """Takes what waits now, and leaves what comes meanwhile, so that sends get their turn."""
        if not self._journal_takes:
            # A quorum queue drops a message that it has handed out too often in vain.
            await self._desk.call(lambda desk: desk.dispatch.prove_writable())
            self._journal_takes = True
        await self._end_bulk(done)
        left = None
        while True:
            deliveries = await self._transport.receive()
            if taken := await self._take_all(deliveries, done):
                self._tell(done)
            if left is None:
                left = await self._transport.backlog()
                self.state = replace(self.state, backlog=left)
            else:
                left -= taken
            stuck = len(deliveries) - taken
            if left <= stuck or not await self._transport.wait(_NEXT_OF_A_BACKLOG_SECONDS):
                return

    def _tell(self, done: Pass) -> None:
        self.stirred = time.monotonic()
        self.on_progress(done)

    async def _take_all(self, deliveries: Sequence[Delivery], done: Pass) -> int:
        """Returns how many it acknowledged."""
        large = [each for each in deliveries if _is_bulky(each)]
        small = [each for each in deliveries if not _is_bulky(each)]
        self._tried = Counter(
            {each: self._tried[each] for each in deliveries if each in self._tried}
        )
        taken = await self._take_small(small, done)
        if not self._apart:
            for delivery in large:
                taken += await self._take_alone(delivery, self._taking(delivery), done)
        elif large and not self._bulk:
            delivery = min(large, key=lambda each: self._tried[each])  # One that fails goes last.
            desk, name = self._desk, self.state.name
            importing = import_apart(desk.home, delivery, link=name, clock=desk.clock)
            self._bulk[delivery] = asyncio.create_task(importing)
        return taken

    async def _take_small(self, small: list[Delivery], done: Pass) -> int:
        size, taken = _ARRIVALS_A_COMMIT, 0
        batches = [small[start : start + size] for start in range(0, len(small), size)]
        if len(batches) < 2:
            return await self._take_batch(small, None, done) if small else 0
        if max(len(small), self.state.backlog) >= _WORTH_A_PROCESS:
            self._ahead.start()
        async with aclosing(self._ahead.read(batches)) as readings:
            for batch in batches:
                taken += await self._take_batch(batch, await anext(readings), done)
                self._tell(done)
        return taken

    async def _take_batch(self, batch: list[Delivery], ready: ReadyBatch | None, done: Pass) -> int:
        name = self.state.name
        try:
            found = await self._desk.call(lambda d: d.dispatch.take_in_together(batch, name, ready))
        except Exception:  # Nothing of it was kept. One by one, the fault shows whose it is.
            await self._desk.call(lambda desk: desk.dispatch.prove_writable())
            return sum([await self._take_alone(each, self._taking(each), done) for each in batch])
        await self._acknowledge(batch, found, done)
        return len(batch)

    async def _taking(self, delivery: Delivery) -> list[Imported]:
        name = self.state.name
        return await self._desk.call(lambda desk: desk.dispatch.take_in(delivery, link=name))

    async def _end_bulk(self, done: Pass) -> None:
        for delivery, task in list(self._bulk.items()):
            if task.done():
                del self._bulk[delivery]
                await self._take_alone(delivery, task, done)

    async def _take_alone(
        self, delivery: Delivery, taking: Awaitable[list[Imported]], done: Pass
    ) -> bool:
        before = len(done.received)
        await self._guarded(self._take_or_set_aside(delivery, taking, done), done)
        return len(done.received) > before

    async def _take_or_set_aside(
        self, delivery: Delivery, taking: Awaitable[list[Imported]], done: Pass
    ) -> None:
        self._tried[delivery] += 1
        try:
            found = await taking
        except FileNotFoundError:
            return
        except OSError as error:
            raise TransportError(delivery.name, error.strerror or str(error)) from error
        except Exception as error:
            if isinstance(error, DeskError) and not isinstance(error, WorkerDied):
                raise
            log.exception("Taking in %s failed", delivery.name)
            what = phrase("home.bug", cause=f"{delivery.name}: {error!r}")
            # A file can wait for a mended program. A queue has to move on.
            if not isinstance(delivery, QueueMessage) or (
                self._apart and self._tried[delivery] < _TRIES_OF_A_POISON
            ):
                done.troubles.append(what)
                return
            name = self.state.name
            found = await self._desk.call(lambda d: d.dispatch.set_aside(delivery, what, name))
        await self._acknowledge([delivery], [found], done)

    async def _acknowledge(
        self, batch: list[Delivery], found: list[list[Imported]], done: Pass
    ) -> None:
        backlog = max(self.state.backlog - len(batch), 0)
        self.state = replace(self.state, last_arrival=self._desk.clock(), backlog=backlog)
        done.received += (each for inside in found for each in inside)
        wholes = [all(each.complete for each in inside) for inside in found]
        for whole in set(wholes):
            alike = [each for each, its in zip(batch, wholes, strict=True) if its is whole]
            await self._transport.acknowledge(*alike, whole=whole)

    async def _send_all(self, done: Pass) -> None:
        await self._recover()
        name, after = self.state.name, 0
        while queued := await self._desk.call(partial(_queued, name, after)):
            for attempt in queued:
                try:
                    parcel = await self._desk.call(partial(_parcel, attempt))
                except DeskError as error:  # Its damaged bytes must not hold up the others.
                    done.troubles += [problem.what for problem in error.problems]
                    continue
                sent = await to_its_end(self._send_one(parcel))
                done.sent += sent
                done.sent_ids += [parcel.name] * sent
                self.stirred = time.monotonic()
            if len(queued) < _SENDS_BETWEEN_LOOKS:
                return
            after = queued[-1].seq
            self._tell(done)
            await self._guarded(self._receive(done), done)

    async def _recover(self) -> None:
        """Concludes sends that were cut short. None is repeated without proof that it stayed."""
        for attempt in await self._desk.call(lambda desk: desk.dispatch.at(Step.SENDING)):
            if attempt.place == self.place:
                name = attempt.message_id
                await self._conclude(name, await self._transport.fate(name))

    async def _send_one(self, parcel: Parcel) -> bool:
        """One at a time, so that a fault leaves at most one in doubt."""
        await self._transport.prepare(parcel)
        if not await self._desk.call(lambda desk: desk.dispatch.start(parcel.name, self.place)):
            await self._transport.abandon(parcel.name)
            return False
        try:
            await self._transport.release(parcel)
        except TransportError:
            await self._save_proof(parcel.name)
            raise
        await self._conclude(parcel.name, Fate.LEFT)
        return True

    async def _save_proof(self, name: str) -> None:
        """A broker's proof lasts only as long as this process. Without one, `_recover` goes on."""
        try:
            fate = await self._transport.fate(name)
        except TransportError:
            return
        await self._conclude(name, fate)

    async def _conclude(self, name: str, fate: Fate) -> None:
        await self._desk.call(lambda desk: desk.dispatch.conclude(name, fate))
        if fate is Fate.LEFT:
            self._lying.append(name)

    async def _look_at_outbound(self) -> None:
        self._lying = await self._transport.uncollected(self._lying)


async def to_its_end(work: Awaitable[T]) -> T:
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


def _is_bulky(delivery: Delivery) -> bool:
    if isinstance(delivery, QueueMessage):
        return delivery.size > _BULK_BYTES or is_container(delivery.data[:HEAD_BYTES])
    return delivery.size > _BULK_BYTES or delivery.name.lower().endswith(_ARCHIVES)


def _queued(link: str, after: int, desk: Desk) -> list[Attempt]:
    return desk.dispatch.queued_for(link, after, _SENDS_BETWEEN_LOOKS)


def _parcel(attempt: Attempt, desk: Desk) -> Parcel:
    return desk.dispatch.parcel(attempt)
