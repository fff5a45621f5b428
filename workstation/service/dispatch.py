"""The journal's side of the link: what it takes in, and the record of each step of a send."""

from workstation.business import events
from workstation.journal.outbox import Attempt, Step
from workstation.problems import Refused
from workstation.service.config import Folders
from workstation.service.intake import Imported, Progress, take_in
from workstation.service.office import Office, storable
from workstation.transport.protocol import Delivery, Fate, Parcel

_AFTER = {
    Fate.LEFT: events.SendFinished,
    Fate.STAYED: events.SendAborted,
    Fate.UNKNOWN: events.SendLostTrack,
}


class Dispatch:
    """For the link alone; not part of the public interface."""

    def __init__(self, office: Office) -> None:
        self._office = office

    def folders(self) -> Folders:
        return self._office.take_config().folders

    def take_in(self, delivery: Delivery, progress: Progress | None = None) -> list[Imported]:
        with delivery.open() as file:
            return take_in(self._office, delivery.name, file, "link", progress)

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
