"""Keeps all of a home's links going, in the one process that holds them."""

import asyncio
import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from msgspec.structs import replace

from workstation.business.events import Fault
from workstation.phrases import Phrase, phrase
from workstation.problems import DeskError, Problem
from workstation.service.config import Config, Folders
from workstation.service.desk_thread import DeskThread
from workstation.service.link import Link, to_its_end
from workstation.service.link_pass import Pass
from workstation.service.link_settings import FOLDERS, LinkSettings
from workstation.service.office import storable
from workstation.service.presence import BEAT_SECONDS, LinkReport, LinkState, Presence
from workstation.service.transports import transport_for
from workstation.transport.protocol import Transport

log = logging.getLogger(__name__)

_HUNG_SECONDS = 45


@dataclass
class _Open:
    settings: tuple[LinkSettings, Folders | None]
    link: Link
    running: asyncio.Task[None] | None = None

    async def close(self) -> None:
        if self.running:
            self.running.cancel()
            await asyncio.wait([self.running])
        await self.link.close()


class Links:
    """A `transport` stands in for that of the folders. `apart` is as for `Link`.

    `passwords`, by link, are for this process alone and come before any other.
    """

    def __init__(
        self,
        desk: DeskThread,
        transport: Transport | None = None,
        *,
        apart: bool = False,
        passwords: Mapping[str, str] | None = None,
    ) -> None:
        self._passwords = passwords or {}
        self._desk = desk
        self._given = transport
        self._apart = apart
        self._presence = Presence(desk.home)
        self._open: dict[str, _Open] = {}
        self._pause = Folders().poll_seconds
        self._troubles: list[Phrase] = []
        self._one_at_a_time = asyncio.Lock()

    def wake(self) -> None:
        """Starts each link's next pass now. Call it on the loop's thread."""
        for each in self._open.values():
            each.link.wake()

    async def run(self, tell: Callable[[Pass], None]) -> None:
        """Until cancelled. Each link has its own task, so one that hangs holds up no other.

        `tell` hears of each arrival and send once, and each time of the state of every link.
        """

        def told(done: Pass, link: str | None = None) -> None:
            news = Pass(done.elsewhere, done.received, done.sent, link=link, sent_ids=done.sent_ids)
            done.received, done.sent, done.sent_ids = [], 0, []
            try:
                tell(self._with_states(news))
            except Exception:
                log.exception("Showing a pass of the links failed")

        try:
            while True:
                try:
                    async with self._one_at_a_time:
                        held = await self._hold()
                        for each in self._open.values():
                            if each.running is None or each.running.done():
                                each.link.on_progress = partial(told, link=each.link.state.name)
                                running = each.link.run(lambda: self._pause)
                                each.running = asyncio.create_task(running)
                        if held:
                            await self._publish()
                except Exception as error:  # Dead links would let silence decide.
                    log.exception("Keeping the links failed")
                    held, self._troubles = True, [phrase("home.bug", cause=repr(error))]
                told(Pass(elsewhere=not held))
                await asyncio.sleep(min(self._pause, BEAT_SECONDS))
        finally:
            await to_its_end(self.close())

    async def run_once(self) -> Pass:
        """Takes in what every link holds, then sends what is queued and has not been overtaken."""
        async with self._one_at_a_time:
            if not await self._hold():
                return self._with_states(Pass(elsewhere=True))
            passes = [(each.link, Pass()) for each in self._open.values()]
            try:
                await _both_halves(passes, slow=False)
                if any(link.put_off for link, _ in passes):  # No answer waits for a master.
                    await _both_halves(passes, slow=True)
            finally:
                await self._publish()
            received = [each for _, done in passes for each in done.received]
            return self._with_states(Pass(False, received, sum(done.sent for _, done in passes)))

    async def close(self) -> None:
        async with self._one_at_a_time:
            if self._open:
                await asyncio.gather(*(each.close() for each in self._open.values()))
                await self._publish()
                self._open.clear()
            self._presence.let_go()

    async def _hold(self) -> bool:
        """Becomes the holder if it can, and then has the links that the settings name."""
        if not await to_its_end(asyncio.to_thread(self._presence.claim)):
            return False
        try:
            await self._follow(await self._desk.call(lambda desk: desk.dispatch.config()))
            places = {each.link.place for each in self._open.values()}
            self._troubles = await self._desk.call(lambda desk: desk.dispatch.strays(places))
        except DeskError as error:  # The links go on as they were last set.
            self._troubles = [problem.what for problem in error.problems]
        return True

    async def _follow(self, config: Config) -> None:
        self._pause = config.folders.poll_seconds
        wanted = {
            link.name: (link, config.folders if link.kind == "folders" else None)
            for link in config.all_links
        }
        for name, each in list(self._open.items()):
            if wanted.get(name) != each.settings:
                await each.close()
                del self._open[name]
        for name, settings in wanted.items():
            if name not in self._open:
                self._open[name] = _Open(settings, self._link(settings[0], config.folders))

    def _link(self, settings: LinkSettings, folders: Folders) -> Link:
        given = self._given if settings.name == FOLDERS else None
        password = self._passwords.get(settings.name)
        transport = given or transport_for(settings, self._desk.home, folders, password)
        state = LinkState(name=settings.name, kind=settings.kind, place=storable(transport.place))
        for last in self._presence.report().links:
            if (last.name, last.place) == (state.name, state.place):
                state = replace(state, last_arrival=last.last_arrival, uncollected=last.uncollected)
        return Link(self._desk, state, transport, apart=self._apart)

    def _with_states(self, done: Pass) -> Pass:
        if done.elsewhere:
            report = self._presence.as_seen()
            faults = [*report.troubles, *(each for link in report.links for each in link.troubles)]
            done.links, done.troubles = report.links, [f.what for f in dict.fromkeys(faults)]
            return done
        links = [each.link for each in self._open.values()]
        troubles = [*self._troubles, *(t for link in links for t in _troubles_of(link))]
        done.troubles = [each for at, each in enumerate(troubles) if each not in troubles[:at]]
        done.importing = tuple(name for link in links for name in link.importing)
        done.links = tuple(map(_state_of, links))
        return done

    async def _publish(self) -> None:
        states = tuple(_state_of(each.link) for each in self._open.values())
        troubles = tuple(Fault.of(Problem(each)) for each in self._troubles)
        await asyncio.to_thread(self._presence.publish, LinkReport(states, troubles))


async def _both_halves(passes: list[tuple[Link, Pass]], *, slow: bool) -> None:
    for half in (partial(Link.take_in, slow=slow), partial(Link.send)):
        async with asyncio.TaskGroup() as group:
            for link, done in passes:
                group.create_task(half(link, done))


def _is_hung(link: Link) -> bool:
    return time.monotonic() - link.stirred > _HUNG_SECONDS


def _troubles_of(link: Link) -> list[Phrase]:
    hung = phrase("links.hung", link=link.state.name, seconds=_HUNG_SECONDS)
    return [hung] if _is_hung(link) else link.troubles


def _state_of(link: Link) -> LinkState:
    if not _is_hung(link):
        return link.state
    troubles = tuple(Fault.of(Problem(each)) for each in _troubles_of(link))
    return replace(link.state, up=False, can_send=False, reason="no_answer", troubles=troubles)


def sync(desk: DeskThread, transport: Transport | None = None) -> Pass:
    """One pass, for a caller with no event loop."""

    async def once() -> Pass:
        links = Links(desk, transport)
        try:
            return await links.run_once()
        finally:
            await links.close()

    return asyncio.run(once())
