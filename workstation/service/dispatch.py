"""The journal's side of the link: what it takes in, and the record of each step of a send."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from workstation.business import events
from workstation.journal import drafts
from workstation.journal.outbox import Attempt, Step
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.config import Config
from workstation.service.intake import Imported, Progress, take_in
from workstation.service.intake_batch import ReadyBatch, make_ready, take_ready
from workstation.service.link_settings import FOLDERS, Family, route
from workstation.service.office import Office, storable
from workstation.transport.protocol import Delivery, Fate, Parcel
from workstation.wire.tables import definitions

_AFTER = {
    Fate.LEFT: events.SendFinished,
    Fate.STAYED: events.SendAborted,
    Fate.UNKNOWN: events.SendLostTrack,
}
_FAMILIES = {"lending": Family.LENDING, "imercado": Family.IMERCADO}
_PAGE = 200


class Dispatch:
    """For the link alone; not part of the public interface."""

    def __init__(self, office: Office) -> None:
        self._office = office
        self._bound_for: dict[int, tuple[Family, str | None]] = {}

    def config(self) -> Config:
        return self._office.take_config()

    def prove_writable(self) -> None:
        drafts.save(self._office.journal, "link", self._office.clock().isoformat())

    def take_in(
        self, delivery: Delivery, progress: Progress | None = None, *, link: str | None = None
    ) -> list[Imported]:
        with delivery.open() as file:
            return take_in(self._office, storable(delivery.name), file, "link", progress, link)

    def take_in_together(
        self, batch: Sequence[Delivery], link: str, ready: ReadyBatch | None = None
    ) -> list[list[Imported]]:
        return take_ready(self._office, batch, ready or make_ready(batch, self._office.pack), link)

    def set_aside(self, delivery: Delivery, why: Phrase, link: str) -> list[Imported]:
        """Keeps the bytes of a delivery that breaks the program, as unreadable."""
        office, name, problem = self._office, storable(delivery.name), Problem(why)
        fault = events.Fault.of(problem)
        with office.journal.writing(), delivery.open() as file:
            event = events.UnreadableReceived(source="link", name=name, link=link, fault=fault)
            office.record(event, office.journal.contents.put(file.read()))
        return [Imported(name, problem=problem)]

    def queued_for(self, link: str, after: int, limit: int) -> list[Attempt]:
        with self._office.journal.reading():
            return list(islice((a for a, by in self._routed(after) if by == link), limit))

    def strays(self, places: Collection[str]) -> list[Phrase]:
        """Deals with what belongs to no open link, and says what cannot leave."""
        for attempt in self.at(Step.SENDING):
            if attempt.place not in places:  # Nobody can prove anything of it any more.
                self.conclude(attempt.message_id, Fate.UNKNOWN)
        if self._office.config.folders.enabled:
            return []
        with self._office.journal.reading():
            lost = {self._bound_for[a.seq][0] for a, by in self._routed(0) if by == FOLDERS}
        return [phrase("links.no_route", family=str(family)) for family in sorted(lost)]

    def _routed(self, after: int) -> Iterator[tuple[Attempt, str]]:
        office = self._office
        page = office.outbox.queued_after(after, _PAGE)
        if not page and not after:
            self._bound_for.clear()
        routes: dict[tuple[Family, str | None], str] = {}
        while page:
            for attempt in page:
                if attempt.seq not in self._bound_for:
                    listing = office.index.get(attempt.seq)
                    assert listing
                    catalogue = definitions()[listing.type or ""].types
                    family = _FAMILIES.get(catalogue, Family.CLEARING)
                    self._bound_for[attempt.seq] = family, listing.addressee
                bound_for = self._bound_for[attempt.seq]
                if bound_for not in routes:
                    routes[bound_for] = route(office.config.links, *bound_for)
                yield attempt, routes[bound_for]
            page = office.outbox.queued_after(page[-1].seq, _PAGE)

    def at(self, step: Step) -> list[Attempt]:
        with self._office.journal.reading():
            return self._office.outbox.at(step)

    def parcel(self, attempt: Attempt) -> Parcel:
        journal = self._office.journal
        with journal.reading():
            record = journal.record(attempt.seq)
            assert record and record.digest
            return Parcel(attempt.message_id, journal.contents.read(record.digest))

    def start(self, message_id: str, place: str) -> bool:
        """Commits "sending", unless the message was held or withdrawn in the meantime."""
        try:
            self._office.record(events.SendStarted(message_id=message_id, place=storable(place)))
        except Refused:
            return False
        return True

    def conclude(self, message_id: str, fate: Fate) -> None:
        self._office.record(_AFTER[fate](message_id=message_id))
