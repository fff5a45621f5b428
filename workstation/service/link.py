"""One transport at work: its passes, its state, and each step of a send."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, TypeVar

from msgspec.structs import replace

from workstation.business.events import Fault
from workstation.journal.outbox import Attempt, Step
from workstation.phrases import Phrase, phrase
from workstation.problems import DeskError, Problem
from workstation.service.desk import Desk
from workstation.service.desk_thread import DeskThread
from workstation.service.link_pass import Pass
from workstation.service.office import storable
from workstation.service.presence import LinkState
from workstation.service.receiver import Receiver
from workstation.transport.protocol import Fate, Parcel, Transport, TransportError

T = TypeVar("T")
log = logging.getLogger(__name__)

# A long queue yields to arrivals this often, since one of them may overtake what is queued.
_SENDS_BETWEEN_LOOKS = 100


class Link:
    """Each pass takes in, then sends. `apart` is as for `Receiver`."""

    def __init__(
        self, desk: DeskThread, state: LinkState, transport: Transport, *, apart: bool = False
    ) -> None:
        self._state = state
        self.place = storable(transport.place)
        self.troubles: list[Phrase] = []
        self.stirred = time.monotonic()
        """When it last got on with its work."""
        self.on_progress: Callable[[Pass], None] = lambda _: None
        """Called in the middle of a long pass, which may take what it has told of."""
        self._desk = desk
        self._transport = transport
        self._receiver = Receiver(desk, state.name, transport, self._tell, apart=apart)
        self._lying = list(state.uncollected)
        self._can_send = self._can_receive = True
        self._wake = asyncio.Event()
        # A second pass would take the first one's send for an interrupted one, and repeat it.
        self._one_at_a_time = asyncio.Lock()

    @property
    def importing(self) -> tuple[str, ...]:
        return self._receiver.importing

    @property
    def put_off(self) -> bool:
        return self._receiver.put_off

    @property
    def state(self) -> LinkState:
        last = self._receiver.last_arrival or self._state.last_arrival
        return replace(self._state, backlog=self._receiver.backlog, last_arrival=last)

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
                log.exception("A pass of the link %s failed", self._state.name)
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
        await self._receiver.close()
        await self._transport.close()

    async def take_in(self, done: Pass, *, slow: bool = False) -> None:
        """The first half of a pass. Its failure must not keep an answer from its deadline."""
        async with self._one_at_a_time:
            receiving = self._receiver.receive(done, slow=slow)
            self._can_receive = await done.tries(self._state.name, receiving)

    async def send(self, done: Pass) -> None:
        """The second half: what is queued and has not been overtaken."""
        async with self._one_at_a_time:
            self._can_send = await done.tries(self._state.name, self._send_all(done))
            await done.tries(self._state.name, self._look_at_outbound())
            self._note(done)

    def _tell(self, done: Pass) -> None:
        self.stirred = time.monotonic()
        self.on_progress(done)

    def _note(self, done: Pass) -> None:
        self.troubles, self.stirred = list(done.troubles), time.monotonic()
        was, up = self._state, not done.troubles
        self._state = replace(
            was,
            up=up,
            since=was.since if was.up is up else self._desk.clock(),
            reason=next(iter(done.reasons), None),
            troubles=tuple(Fault.of(Problem(each)) for each in done.troubles),
            can_send=self._can_send,
            uncollected=tuple(self._lying),
        )

    async def _send_all(self, done: Pass) -> None:
        await self._recover()
        name, after = self._state.name, 0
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
            await done.tries(self._state.name, self._receiver.receive(done))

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


def _queued(link: str, after: int, desk: Desk) -> list[Attempt]:
    return desk.dispatch.queued_for(link, after, _SENDS_BETWEEN_LOOKS)


def _parcel(attempt: Attempt, desk: Desk) -> Parcel:
    return desk.dispatch.parcel(attempt)
