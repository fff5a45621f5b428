"""What must not sit unnoticed, since silence decides."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from workstation.business import events
from workstation.business.rows import FlagKind
from workstation.journal.outbox import Attempt, Step
from workstation.phrases import Phrase, phrase
from workstation.service.approvals import Approvals, PendingItem
from workstation.service.office import Office
from workstation.service.presence import Presence

_EXAMPLES = 3


class Place(StrEnum):
    """Where the clerk deals with an alarm."""

    PENDING = "pending"
    SENDS = "sends"
    INBOX = "inbox"
    ALLOCATIONS = "allocations"


@dataclass(frozen=True)
class Alarm:
    """All the cases of one kind."""

    kind: str
    urgent: bool
    count: int
    what: Phrase
    place: Place
    ids: tuple[str, ...] = ()
    """The pending items, or the sends, that it is about."""
    seqs: tuple[int, ...] = ()
    """The messages that it is about. An alarm that has these ends when acknowledged."""


class Alarms:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._presence = Presence(office.home.path)

    def current(self) -> list[Alarm]:
        """The urgent ones first."""
        office = self._office
        now = office.clock()
        with office.journal.reading():
            alarms = [
                *self._of_answers(Approvals(office).pending(), now),
                *self._of_sends(now),
                *self._of_flags(),
            ]
            if unconfirmed := office.books.count_unconfirmed():
                what = phrase("alarms.unconfirmed", count=unconfirmed)
                alarms.append(Alarm("unconfirmed", False, unconfirmed, what, Place.ALLOCATIONS))
        return sorted(alarms, key=lambda alarm: not alarm.urgent)

    def acknowledge(self, alarm: Alarm) -> None:
        """Records that the clerk has seen exactly these messages."""
        with self._office.journal.writing():
            records = [self._office.journal.record(seq) for seq in alarm.seqs]
            ids = tuple(record.id.hex() for record in records if record)
            if ids:
                self._office.record(events.FlagsAcknowledged(kind=alarm.kind, records=ids))

    def _of_answers(self, items: list[PendingItem], now: datetime) -> Iterator[Alarm]:
        soon = now + timedelta(seconds=self._office.config.alarms.near_deadline_seconds)
        uncollected = self._presence.report().uncollected
        due = [item for item in items if item.deadline and item.deadline <= soon]
        unanswered = [item for item in items if not item.answered]
        groups = {
            "queued_near_deadline": [
                item
                for item in due
                if item.answer_step in (Step.QUEUED, Step.SENDING)
                or (item.answer_step is Step.SENT and item.answer_message_id in uncollected)
            ],
            "answer_refused": [item for item in unanswered if item.errors is not None],
            "deadline_near": [i for i in due if not i.answered and i.deadline and i.deadline > now],
            "cannot_answer": [item for item in unanswered if item.lacks],
        }
        for kind, found in groups.items():
            ids = [item.id for item in found]
            yield from _alarm(kind, kind != "cannot_answer", Place.PENDING, ids, ids=ids)

    def _of_sends(self, now: datetime) -> Iterator[Alarm]:
        outbox, limits = self._office.outbox, self._office.config.alarms
        report, sent = self._presence.report(), outbox.unanswered(Step.SENT)

        def older(attempt: Attempt, seconds: float) -> bool:
            return (now - datetime.fromisoformat(attempt.since)).total_seconds() >= seconds

        waiting = outbox.at(Step.QUEUED) + outbox.at(Step.SENDING)
        stalled = waiting and not (report.can_send and self._presence.is_claimed())
        lying = {attempt for attempt in sent if attempt.message_id in report.uncollected}
        groups = {
            "not_sending": waiting if stalled else [],
            "uncollected": [a for a in sent if a in lying and older(a, limits.uncollected_seconds)],
            "held": outbox.at(Step.HELD),
            "outcome_unknown": outbox.unanswered(Step.UNKNOWN),
            "unanswered": [
                a for a in sent if a not in lying and older(a, limits.unanswered_seconds)
            ],
        }
        for kind, found in groups.items():
            names, ids = [a.allocation_id for a in found], [a.message_id for a in found]
            yield from _alarm(kind, True, Place.SENDS, names, ids=ids)

    def _of_flags(self) -> Iterator[Alarm]:
        flags = self._office.books.flags()
        for kind in FlagKind:
            found = {
                flag.seq: flag.subject or f"#{flag.seq}" for flag in flags if flag.kind is kind
            }
            urgent = kind is not FlagKind.STRAY
            yield from _alarm(kind, urgent, Place.INBOX, list(found.values()), seqs=list(found))


def _alarm(
    kind: str,
    urgent: bool,
    place: Place,
    names: list[str],
    ids: Sequence[str] = (),
    seqs: Sequence[int] = (),
) -> Iterator[Alarm]:
    if names:
        distinct = list(dict.fromkeys(names))
        examples = distinct[:_EXAMPLES] + ["…"] * (len(distinct) > _EXAMPLES)
        what = phrase(f"alarms.{kind}", count=len(names), examples=examples)
        yield Alarm(str(kind), urgent, len(names), what, place, tuple(ids), tuple(seqs))
