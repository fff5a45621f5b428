"""Takes a link's arrivals into the journal, and acknowledges each only after its commit."""

import asyncio
import logging
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from contextlib import aclosing
from datetime import datetime

from workstation.phrases import phrase
from workstation.problems import DeskError
from workstation.service.desk_thread import DeskThread
from workstation.service.intake import Imported
from workstation.service.intake_batch import ReadyBatch
from workstation.service.jobs import WorkerDied, import_apart
from workstation.service.link_pass import Pass
from workstation.service.read_ahead import ReadAhead
from workstation.transport.broker import QueueMessage
from workstation.transport.protocol import Delivery, Transport, TransportError
from workstation.wire.archives import is_container
from workstation.wire.sniff import HEAD_BYTES

log = logging.getLogger(__name__)

_BULK_BYTES = 256_000
# From here a file may be an instrument master, which takes minutes.
_SLOW_BYTES = 2_000_000
_ARCHIVES = (".gz", ".zip")
# One commit holds this many arrivals. A clerk's action waits for one such commit at most.
_ARRIVALS_A_COMMIT = 50
_WORTH_A_PROCESS = 500
_TRIES_OF_A_POISON = 3
_NEXT_OF_A_BACKLOG_SECONDS = 0.5


class Receiver:
    """With `apart`, large files go to another process while passes go on."""

    def __init__(
        self,
        desk: DeskThread,
        name: str,
        transport: Transport,
        tell: Callable[[Pass], None],
        *,
        apart: bool,
    ) -> None:
        self.backlog = 0
        self.put_off = False
        """Whether the last `receive` left a slow file for later."""
        self.last_arrival: datetime | None = None
        self._desk = desk
        self._name = name
        self._transport = transport
        self._tell = tell
        self._apart = apart
        self._ahead = ReadAhead(desk.home)
        self._bulk: dict[Delivery, asyncio.Task[list[Imported]]] = {}
        self._tried: Counter[Delivery] = Counter()
        self._journal_takes = False

    @property
    def importing(self) -> tuple[str, ...]:
        return tuple(delivery.name for delivery in self._bulk)

    async def close(self) -> None:
        for task in self._bulk.values():
            task.cancel()
        await asyncio.gather(*self._bulk.values(), return_exceptions=True)
        self._bulk.clear()
        self._ahead.stop()

    async def receive(self, done: Pass, *, slow: bool = False) -> None:
        """Takes what waits now, and leaves what comes meanwhile, so that sends get their turn.

        Without `apart`, a file that may take minutes is taken only if `slow`.
        """
        self.put_off = False
        if not self._journal_takes:
            # A quorum queue drops a message that it has handed out too often in vain.
            await self._prove_writable()
        await self._end_bulk(done)
        left, failures = None, len(done.reasons)
        while True:
            deliveries = await self._transport.receive()
            if taken := await self._take_all(deliveries, done, slow):
                self._tell(done)
            if len(done.reasons) > failures:
                return
            if left is None:
                left = await self._transport.backlog()
                self.backlog = left
            else:
                left -= taken
            stuck = len(deliveries) - taken
            if left <= stuck or not await self._transport.wait(_NEXT_OF_A_BACKLOG_SECONDS):
                return

    async def _prove_writable(self) -> None:
        self._journal_takes = False
        await self._desk.call(lambda desk: desk.dispatch.prove_writable())
        self._journal_takes = True

    async def _take_all(self, deliveries: Sequence[Delivery], done: Pass, slow: bool) -> int:
        """Returns how many it acknowledged."""
        large = [each for each in deliveries if _is_bulky(each)]
        small = [each for each in deliveries if not _is_bulky(each)]
        self._tried = Counter(
            {each: self._tried[each] for each in deliveries if each in self._tried}
        )
        taken = await self._take_small(small, done)
        if not self._apart:
            for delivery in large:
                if _is_slow(delivery) and not slow:
                    self.put_off = True
                else:
                    taken += await self._take_alone(delivery, self._taking(delivery), done)
        elif free := [each for each in large if self._has_room_for(each)]:
            delivery = min(free, key=lambda each: self._tried[each])  # One that fails goes last.
            desk, name = self._desk, self._name
            importing = import_apart(desk.home, delivery, link=name, clock=desk.clock)
            self._bulk[delivery] = asyncio.create_task(importing)
        return taken

    def _has_room_for(self, delivery: Delivery) -> bool:
        """One at a time, except that a report or a zip of give-ups may overtake a slow file."""
        return not self._bulk or (not _is_slow(delivery) and all(map(_is_slow, self._bulk)))

    async def _take_small(self, small: list[Delivery], done: Pass) -> int:
        size, taken = _ARRIVALS_A_COMMIT, 0
        batches = [small[start : start + size] for start in range(0, len(small), size)]
        if len(batches) < 2:
            return await self._take_batch(small, None, done) if small else 0
        if max(len(small), self.backlog) >= _WORTH_A_PROCESS:
            self._ahead.start()
        async with aclosing(self._ahead.read(batches)) as readings:
            for batch in batches:
                taken += await self._take_batch(batch, await anext(readings), done)
                self._tell(done)
        return taken

    async def _take_batch(self, batch: list[Delivery], ready: ReadyBatch | None, done: Pass) -> int:
        name = self._name
        try:
            found = await self._desk.call(lambda d: d.dispatch.take_in_together(batch, name, ready))
        except Exception:  # Nothing of it was kept. One by one, the fault shows whose it is.
            await self._prove_writable()
            return sum([await self._take_alone(each, self._taking(each), done) for each in batch])
        # A file that cannot be moved away must not keep the later batches out.
        return len(batch) * await done.tries(name, self._acknowledge(batch, found, done))

    async def _taking(self, delivery: Delivery) -> list[Imported]:
        name = self._name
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
        await done.tries(self._name, self._take_or_set_aside(delivery, taking, done))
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
                self._journal_takes = False
                raise
            log.exception("Taking in %s failed", delivery.name)
            what = phrase("home.bug", cause=f"{delivery.name}: {error!r}")
            # A file can wait for a mended program. A queue has to move on.
            if not isinstance(delivery, QueueMessage) or (
                self._apart and self._tried[delivery] < _TRIES_OF_A_POISON
            ):
                done.troubles.append(what)
                return
            name = self._name
            found = await self._desk.call(lambda d: d.dispatch.set_aside(delivery, what, name))
        await self._acknowledge([delivery], [found], done)

    async def _acknowledge(
        self, batch: list[Delivery], found: list[list[Imported]], done: Pass
    ) -> None:
        self.backlog, self.last_arrival = max(self.backlog - len(batch), 0), self._desk.clock()
        done.received += (each for inside in found for each in inside)
        wholes = [all(each.complete for each in inside) for inside in found]
        for whole in set(wholes):
            alike = [each for each, its in zip(batch, wholes, strict=True) if its is whole]
            await self._transport.acknowledge(*alike, whole=whole)


def _is_slow(delivery: Delivery) -> bool:
    return not isinstance(delivery, QueueMessage) and delivery.size > _SLOW_BYTES


def _is_bulky(delivery: Delivery) -> bool:
    if isinstance(delivery, QueueMessage):
        return delivery.size > _BULK_BYTES or is_container(delivery.data[:HEAD_BYTES])
    return delivery.size > _BULK_BYTES or delivery.name.lower().endswith(_ARCHIVES)
