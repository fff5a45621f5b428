"""Our messages, each with its step and B3's answer to every leg."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from workstation.business import events
from workstation.business.books import Books
from workstation.business.events import Action, OffHour
from workstation.business.outgoing import Draft
from workstation.business.rows import LegResult, Outcome
from workstation.business.trade import Custody
from workstation.journal import drafts as saved_drafts
from workstation.journal.outbox import Attempt, Step
from workstation.journal.search import NEWEST
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.office import Office
from workstation.service.wording import status_words


@dataclass(frozen=True)
class SentLeg:
    id: str
    allocation_id: str
    account: str
    """Where the quantity was; `to_account` is where it should go."""
    to_account: str | None
    quantity: Decimal
    custody: Custody
    off_hour: OffHour | None
    action: Action
    step: Step
    outcome: Outcome
    status: Phrase | None
    errors: tuple[str, ...]
    """B3's own codes and text."""
    new_id: str | None
    request_seq: int
    answer_seq: int | None
    replaces: str | None


@dataclass(frozen=True)
class Send:
    seq: int
    message_id: str
    type: str
    action: Action
    approve: bool | None
    allocation_id: str
    ticker: str | None
    quantity: Decimal
    step: Step
    queued_at: datetime
    since: datetime
    """When we last moved it a step."""
    legs: tuple[SentLeg, ...]
    note: str | None
    repairs: str | None
    """The message that it corrects."""
    resends: str | None
    """The message whose bytes it delivers again. Its legs are that message's."""


@dataclass(frozen=True)
class Queued:
    sends: tuple[Send, ...]
    warnings: tuple[Problem, ...] = ()


class Sends:
    def __init__(self, office: Office) -> None:
        self._office = office

    def recent(self, limit: int = 100, before: int = NEWEST) -> list[Send]:
        """Newest first. For the next page, pass the last `seq` as `before`."""
        with self._office.journal.reading():
            return [self._send(attempt) for attempt in self._office.outbox.page(before, limit)]

    def count(self) -> int:
        with self._office.journal.reading():
            return self._office.outbox.total()

    def get(self, message_id: str) -> Send:
        with self._office.journal.reading():
            attempt = self._office.outbox.get(message_id)
            if attempt is None:
                raise Refused(phrase("rules.unknown_send", id=message_id))
            return self._send(attempt)

    def withdraw(self, message_id: str) -> None:
        """Drops a queued or held message, which frees its quantity or reopens its item."""
        self._office.record(events.SendWithdrawn(message_id=message_id))

    def release(self, message_id: str) -> None:
        """Queues a held message again, if it fits the state once more."""
        self._office.record(events.SendReleased(message_id=message_id))

    def write_off(self, message_id: str, note: str) -> None:
        """Records that B3 never applied an unanswered send. If B3 answers after all, B3 wins."""
        if not note.strip():
            raise Refused(Problem(phrase("rules.note_needed"), field="note"))
        self._office.record(events.SendWrittenOff(message_id=message_id, note=note))

    def _send(self, attempt: Attempt) -> Send:
        results = self._office.books.legs_of_message(attempt.message_id)
        listing, first = self._office.index.get(attempt.seq), results[0].leg
        record = self._office.journal.record(attempt.seq)
        assert listing and listing.type and record
        event = events.event_of(record)
        assert isinstance(event, events.MessageQueued)
        return Send(
            seq=attempt.seq,
            message_id=attempt.message_id,
            type=listing.type,
            action=first.action,
            approve=first.approve,
            allocation_id=attempt.allocation_id,
            ticker=listing.ticker,
            quantity=sum((result.leg.quantity for result in results), Decimal(0)),
            step=attempt.shown_step,
            queued_at=record.instant,
            since=datetime.fromisoformat(attempt.since),
            legs=tuple(sent_leg(result, attempt, self._office.books) for result in results),
            note=event.note,
            repairs=event.repairs,
            resends=event.resends,
        )


def queue(
    office: Office,
    written: Sequence[tuple[Draft, bytes]],
    warnings: Sequence[Problem] = (),
    *,
    draft: str | None = None,
    dry_run: bool = False,
) -> Queued:
    """The saved `draft` goes in the same commit, so a crash cannot offer it to be sent again."""
    with office.journal.writing(keep=not dry_run):
        if draft:
            saved_drafts.save(office.journal, draft, None)
        office.queue(written)
        sends = tuple(Sends(office).get(each.decision.message_id) for each, _ in written)
    return Queued(sends, tuple(warnings))


def sent_leg(result: LegResult, attempt: Attempt, books: Books) -> SentLeg:
    leg = result.leg
    return SentLeg(
        id=leg.id,
        allocation_id=leg.allocation_id,
        account=leg.account,
        to_account=leg.to_account,
        quantity=leg.quantity,
        custody=leg.custody,
        off_hour=leg.off_hour,
        action=leg.action,
        step=attempt.shown_step,
        outcome=result.outcome,
        status=status_words(result.code, books.imported_codes()),
        errors=result.errors,
        new_id=result.new_id,
        request_seq=leg.seq,
        answer_seq=result.seq,
        replaces=leg.replaces,
    )
