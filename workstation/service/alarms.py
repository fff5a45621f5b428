"""What must not sit unnoticed, since silence decides."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from pathlib import Path

from workstation.business import events
from workstation.business.rows import FlagKind
from workstation.business.terms import Window
from workstation.business.trading_days import is_trading_day
from workstation.business.watch import Watch
from workstation.journal.outbox import Attempt, Step
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.service.approvals import Approvals, PendingItem
from workstation.service.link_settings import Family, route
from workstation.service.lots import Lot, Lots
from workstation.service.office import Office
from workstation.service.presence import Presence
from workstation.service.reconciliation import Reconciliation

CASES_LISTED = 1000
"""The most messages that one alarm names, so that a flood does not slow the pulse."""
_EXAMPLES = 3
_NOT_URGENT = (FlagKind.STRAY, FlagKind.UNKNOWN_CANCELLED)


class Place(StrEnum):
    """Where the clerk deals with an alarm."""

    PENDING = "pending"
    SENDS = "sends"
    INBOX = "inbox"
    ALLOCATIONS = "allocations"
    LOTS = "lots"
    BREAKS = "breaks"


@dataclass(frozen=True)
class Alarm:
    """All the cases of one kind."""

    kind: str
    urgent: bool
    count: int
    what: Phrase
    place: Place | None
    ids: tuple[str, ...] = ()
    """The pending items, sends or lots that it is about."""
    seqs: tuple[int, ...] = ()
    """The messages that it is about. An alarm that has these ends when acknowledged."""
    quiet: bool = False
    """A mere notice, which is listed and never announced."""

    @property
    def family(self) -> str:
        """The kind, without the cause that tells one error or trouble from another."""
        return self.kind.partition(":")[0]

    @property
    def next_step(self) -> Phrase:
        return phrase(f"stuck.next_{self.family}")


class Alarms:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._presence = Presence(office.home.path)
        self._watch = Watch(office.journal.db)
        self._reconciliation = Reconciliation(office)
        self._recorded: tuple[int, list[Alarm]] = -1, []
        self._lots: tuple[int, list[tuple[Lot, set[datetime]]]] = -1, []

    def current(self) -> list[Alarm]:
        """The urgent ones first."""
        office = self._office
        now = office.clock()
        can_send, uncollected = self._of_links()
        with office.journal.reading():
            alarms = [
                *self._of_silence(now),  # First, since it explains most of the others.
                *self._of_answers(Approvals(office).pending(), uncollected, now),
                *self._of_sends(can_send, uncollected, now),
                *self._of_lots(now),
                *self._of_records(),
                *self._of_breaks(),
            ]
        return sorted(alarms, key=lambda alarm: not alarm.urgent)

    def acknowledge(self, alarm: Alarm) -> None:
        """Records that the clerk has seen exactly these messages."""
        with self._office.journal.writing():
            records = [self._office.journal.record(seq) for seq in alarm.seqs]
            ids = tuple(record.id.hex() for record in records if record)
            if ids:
                self._office.record(events.FlagsAcknowledged(kind=alarm.kind, records=ids))

    def _of_links(self) -> tuple[bool, set[str]]:
        """Whether what is queued can leave, and what the gateway has not collected."""
        report = self._presence.report()
        if self._presence.is_claimed():
            can_send = all(link.can_send for link in report.links)
            can_send &= bool(report.links) or not report.troubles
            return can_send, {name for link in report.links for name in link.uncollected}
        # Nobody keeps the report fresh, and the gateway may have come by since the last pass.
        # A folder can be looked at now. Of a queue nothing is known, and `unanswered` will ring.
        lying: set[str] = set()
        for link in report.links:
            if link.uncollected and link.kind == "folders":
                names = set(link.uncollected)
                with suppress(OSError):
                    names &= {path.stem for path in Path(link.place).iterdir()}
                lying |= names
        return False, lying

    def _of_answers(
        self, items: list[PendingItem], uncollected: set[str], now: datetime
    ) -> Iterator[Alarm]:
        soon = now + timedelta(seconds=self._office.config.alarms.near_deadline_seconds)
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

    def _of_lots(self, now: datetime) -> Iterator[Alarm]:
        office = self._office
        if not any(limit.window is Window.ALLOCATE for limit in office.books.terms().limits):
            return
        revision = office.journal.head()[0]
        if self._lots[0] != revision:  # The window asks twice a second.
            lots = [lot for lot in Lots(office).find() if lot.free]
            self._lots = revision, [(lot, self._deadlines(lot)) for lot in lots]
        soon = now + timedelta(seconds=office.config.alarms.near_deadline_seconds)
        due = [lot for lot, ends in self._lots[1] if any(now < end <= soon for end in ends)]
        names = [f"{lot.ticker or '?'} {lot.key.account}" for lot in due]
        yield from _alarm(
            "allocation_deadline_near", True, Place.LOTS, names, ids=list(dict.fromkeys(names))
        )

    def _deadlines(self, lot: Lot) -> set[datetime]:
        """Under a limit in minutes, each trade has its own."""
        books = self._office.books
        terms, trades = books.terms(), [lot.first]
        if any(limit.window is Window.ALLOCATE and limit.minutes for limit in terms.limits):
            trades = [position.trade for position in books.lots.positions(lot.key) if position.free]
        return {end for t in trades if (end := terms.deadline(Window.ALLOCATE, t, t.traded_at))}

    def _of_sends(self, can_send: bool, uncollected: set[str], now: datetime) -> Iterator[Alarm]:
        outbox, limits = self._office.outbox, self._office.config.alarms
        sent = outbox.unanswered(Step.SENT)

        def older(attempt: Attempt, seconds: float) -> bool:
            return (now - datetime.fromisoformat(attempt.since)).total_seconds() >= seconds

        waiting = outbox.at(Step.QUEUED) + outbox.at(Step.SENDING)
        # A program that holds the link may hang, as on a share that does not answer.
        stalled = not can_send or any(older(a, limits.uncollected_seconds) for a in waiting)
        lying = {attempt for attempt in sent if attempt.message_id in uncollected}
        groups = {
            "not_sending": waiting if stalled else [],
            "uncollected": [a for a in sent if a in lying and older(a, limits.uncollected_seconds)],
            "held": outbox.at(Step.HELD),
            "outcome_unknown": outbox.unanswered(Step.UNKNOWN),
            "unanswered": [
                a
                for a in sent
                if a.is_followed and a not in lying and older(a, limits.unanswered_seconds)
            ],
        }
        for kind, found in groups.items():
            names, ids = [a.allocation_id for a in found], [a.message_id for a in found]
            yield from _alarm(kind, True, Place.SENDS, names, ids=ids)

    def _of_silence(self, now: datetime) -> Iterator[Alarm]:
        """Watches the link that carries clearing, so that another's traffic cannot hide its end.

        One that has never delivered is watched from when it came up, while it runs.
        """
        config, last = self._office.config, self._watch.last_by_link()
        key, name = "alarms.silent_link", route(config.links, Family.CLEARING, None)
        link = next((each for each in self._presence.report().links if each.name == name), None)
        if link and config.links:
            last = link.last_arrival
        if last is None and link and link.up and self._presence.is_claimed():
            key, last = "alarms.never_delivered", link.since
        limits, day = config.alarms, now.astimezone(BRASILIA).date()
        if last is None or not limits.silent_minutes:
            return
        opening = datetime.combine(day, limits.trading_from, BRASILIA)
        closing = datetime.combine(day, limits.trading_until, BRASILIA)
        due = max(last, opening) + timedelta(minutes=limits.silent_minutes)
        # The calendar is asked last, since it is slow to load.
        calendar = config.calendar
        if due <= now < closing and is_trading_day(day, calendar.closed, calendar.open):
            yield Alarm("silent_link", True, 1, phrase(key, since=last), Place.INBOX)

    def _of_records(self) -> list[Alarm]:
        """Those that no passing of time changes."""
        revision = self._office.journal.head()[0]
        if self._recorded[0] != revision:
            alarms = list(self._of_flags())
            if unconfirmed := self._office.books.count_unconfirmed():
                what = phrase("alarms.unconfirmed", count=unconfirmed)
                alarms.append(Alarm("unconfirmed", False, unconfirmed, what, Place.ALLOCATIONS))
            self._recorded = revision, alarms
        return self._recorded[1]

    def _of_breaks(self) -> Iterator[Alarm]:
        if days := self._reconciliation.open_by_day():
            count, newest = sum(days.values()), sorted(days, reverse=True)
            what = phrase("alarms.breaks", count=count, examples=newest[:_EXAMPLES])
            yield Alarm("breaks", True, count, what, Place.BREAKS, tuple(map(str, newest)))
        if late := self._reconciliation.unreconciled_days():
            what = phrase("alarms.unreconciled", count=len(late), examples=late)
            yield Alarm("unreconciled", False, len(late), what, Place.BREAKS, tuple(map(str, late)))

    def _of_flags(self) -> Iterator[Alarm]:
        for kind in FlagKind:
            found = self._watch.flagged(kind, CASES_LISTED)
            count = self._watch.flag_count(kind) if len(found) == CASES_LISTED else None
            names, seqs = [f.subject or f"#{f.seq}" for f in found], [f.seq for f in found]
            urgent = kind not in _NOT_URGENT
            yield from _alarm(kind, urgent, Place.INBOX, names, seqs=seqs, count=count)


def _alarm(
    kind: str,
    urgent: bool,
    place: Place,
    names: list[str],
    ids: Sequence[str] = (),
    seqs: Sequence[int] = (),
    count: int | None = None,
) -> Iterator[Alarm]:
    if names:
        count = count or len(names)
        distinct = list(dict.fromkeys(names))
        examples = distinct[:_EXAMPLES] + ["…"] * (len(distinct) > _EXAMPLES)
        what = phrase(f"alarms.{kind}", count=count, examples=examples)
        yield Alarm(str(kind), urgent, count, what, place, tuple(ids), tuple(seqs))
