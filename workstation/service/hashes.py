"""Asking for B3's hashes, and comparing ours with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from workstation.business.hashes.book import Asked, HashBook
from workstation.business.hashes.drafts import hash_request
from workstation.business.rows import Outcome
from workstation.service.office import Office
from workstation.service.sends import Queued, Sends, queue


class RequestState(StrEnum):
    WAITING = "waiting"
    ANSWERED = "answered"
    EMPTY = "empty"
    REFUSED = "refused"
    DROPPED = "dropped"
    """A clerk withdrew it or wrote it off."""


@dataclass(frozen=True)
class HashRequest:
    seq: int
    message_id: str
    trade_date: date
    segments: tuple[str, ...]
    asked_at: datetime
    state: RequestState
    errors: tuple[str, ...]
    accounts: int
    """How many hashes came."""


class Hashes:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._book = HashBook(office.journal.db)

    def ask(self, day: date, segments: Sequence[str | int] = ()) -> Queued:
        """Queues a 186. With no segments it asks for all."""
        with self._office.drafting() as drafting:
            draft = hash_request(day, segments, drafting)
            written = self._office.written(draft)
        return queue(self._office, [(draft, written)])

    def requests(self, day: date | None = None) -> list[HashRequest]:
        """Newest first."""
        with self._office.journal.reading():
            return [self._request(each) for each in self._book.requests(day)]

    def _request(self, asked: Asked) -> HashRequest:
        send = Sends(self._office).get(asked.message_id)
        leg, file = send.legs[0], self._book.file(asked.file or "")
        accounts = file.accounts if file else 0
        state = {
            Outcome.CONFIRMED: RequestState.ANSWERED if accounts else RequestState.EMPTY,
            Outcome.REFUSED: RequestState.REFUSED,
            Outcome.DROPPED: RequestState.DROPPED,
        }.get(leg.outcome, RequestState.WAITING)
        return HashRequest(*asked[:4], send.queued_at, state, leg.errors, accounts)
