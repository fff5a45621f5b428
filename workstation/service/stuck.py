"""What is stuck, case by case, and the day's traffic. Unlike the alarms, read only on demand."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache

import msgspec

from workstation.business import watch
from workstation.business.events import Fault
from workstation.business.facts import Cancellation
from workstation.business.rows import FlagKind
from workstation.business.stories import Stories
from workstation.business.watch import Noticed, Slot, Watch
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.service.alarms import CASES_LISTED, Alarm, Alarms, Place
from workstation.service.approvals import Approvals
from workstation.service.office import Office
from workstation.service.reconciliation import Reconciliation
from workstation.service.sends import Sends
from workstation.service.wording import status_words

_ABOUT_AN_ALLOCATION = (
    FlagKind.STRAY,
    FlagKind.CONFLICT,
    FlagKind.TWICE,
    FlagKind.REVIVED,
    FlagKind.REFUSED,
    FlagKind.OVERTAKEN,
    FlagKind.UNKNOWN_CANCELLED,
)


@dataclass(frozen=True)
class Case:
    """One message, send, pending item or position behind an alarm."""

    key: str
    detail: Phrase
    since: datetime | None = None
    seq: int | None = None
    """The message that shows it."""
    type: str | None = None
    ticker: str | None = None
    allocation_id: str | None = None
    message_id: str | None = None
    """Our id of a send, which is what B3 asks for."""


@dataclass(frozen=True)
class Traffic:
    day: date
    start: datetime
    end: datetime
    """The hours in which B3 is expected to speak, widened to hold all that came."""
    slots: tuple[Slot, ...]
    step: timedelta = watch.SLOT


class Stuck:
    def __init__(self, office: Office, alarms: Alarms) -> None:
        self._office = office
        self._alarms = alarms
        self._watch = Watch(office.journal.db)

    def everything(self) -> list[Alarm]:
        return self._alarms.current() + self.notices()

    def notices(self) -> list[Alarm]:
        """B3's errors by cause, the commonest first; then invalid and repeated messages."""
        with self._office.journal.reading():
            counts = self._watch.notice_counts()
            kinds = sorted(counts, key=lambda k: (not k.startswith(watch.ERROR), -counts[k], k))
            return [self._notice(kind, counts[kind]) for kind in kinds]

    def cases(self, alarm: Alarm, limit: int = CASES_LISTED) -> list[Case]:
        """At most `limit`, or all when it is negative."""
        with self._office.journal.reading():
            cases = list(self._cases(alarm, limit))
        return cases if limit < 0 else cases[:limit]

    def traffic(self, day: date | None = None) -> Traffic:
        office = self._office
        day = day or office.clock().astimezone(BRASILIA).date()
        midnight, hours = datetime.combine(day, time(), BRASILIA), office.config.alarms
        with office.journal.reading():
            slots = self._watch.slots(midnight, midnight + timedelta(days=1))
        marks = [slot.start.astimezone(BRASILIA).hour for slot in slots]
        first = min([hours.trading_from.hour, *marks])
        last = max([hours.trading_until.hour, first + 1, *(mark + 1 for mark in marks)])
        start, end = (midnight + timedelta(hours=hour) for hour in (first, last))
        return Traffic(day, start, end, tuple(slots))

    def _notice(self, kind: str, count: int) -> Alarm:
        found = self._watch.notices(kind, CASES_LISTED)
        if kind.startswith(watch.ERROR):
            cause = ": ".join(filter(None, [kind.removeprefix(watch.ERROR), found[-1].detail]))
            what = phrase("stuck.error", count=count, cause=cause)
        else:
            what = phrase(f"stuck.{kind}", count=count)
        seqs = tuple(each.seq for each in found)
        return Alarm(kind, False, count, what, Place.INBOX, seqs=seqs, quiet=True)

    def _cases(self, alarm: Alarm, limit: int) -> Iterator[Case]:
        match alarm.place:
            case Place.PENDING:
                yield from self._items(set(alarm.ids))
            case Place.SENDS:
                yield from map(self._send, alarm.ids if limit < 0 else alarm.ids[:limit])
            case Place.ALLOCATIONS:
                yield from self._positions(limit)
            case Place.BREAKS if alarm.kind == "unreconciled":
                yield from (Case(day, phrase("stuck.text", text=day)) for day in alarm.ids)
            case Place.BREAKS:
                yield from self._breaks(alarm.ids, limit)
            case Place.LOTS:
                yield from (Case(name, phrase("stuck.text", text=name)) for name in alarm.ids)
            case Place.INBOX if alarm.kind == "silent_link":
                yield Case(alarm.kind, alarm.what, self._watch.last_by_link())
            case Place.INBOX:
                read = self._watch.notices if alarm.quiet else self._watch.flagged
                yield from self._messages(alarm.kind, read(alarm.kind, limit))

    def _items(self, ids: set[str]) -> Iterator[Case]:
        for item in Approvals(self._office).pending():
            if item.id in ids:
                detail = phrase(
                    "stuck.item",
                    kind=phrase(f"states.kind_{item.kind}"),
                    quantity=item.quantity,
                    deadline=item.deadline or "?",
                )
                key = f"{item.id} {item.kind}"
                yield Case(key, detail, item.since, item.seq, None, item.ticker, item.id)

    def _breaks(self, days: tuple[str, ...], limit: int) -> Iterator[Case]:
        counter = Reconciliation(self._office)
        for day in map(date.fromisoformat, days):
            for listed in counter.breaks(day, limit=limit, explained=False):
                found, kind = listed.found, phrase(f"breaks.kind_{listed.found.kind}")
                sides = {"ours": found.ours or "-", "theirs": found.theirs or "-"}
                detail = phrase("breaks.case", kind=kind, **sides)
                yield Case(found.key, detail, ticker=found.ticker, allocation_id=listed.id)

    def _send(self, message_id: str) -> Case:
        send = Sends(self._office).get(message_id)
        action = phrase(f"states.action_{send.action}")
        detail = phrase("stuck.send", action=action, quantity=send.quantity, id=message_id)
        named = send.type, send.ticker, send.allocation_id, message_id
        return Case(message_id, detail, send.since, send.seq, *named)

    def _positions(self, limit: int) -> Iterator[Case]:
        """A position is in doubt since the cancellation, if there was one."""
        books, stories = self._office.books, Stories(self._office.journal.db)
        facts_of = cache(lambda story: stories.load(story).facts)
        for each in books.unconfirmed(limit):
            facts = facts_of(stories.name(each.allocation_id))
            seq = max([each.seq, *(f.seq for f in facts if isinstance(f, Cancellation))])
            trade, record = each.trade, self._office.journal.record(seq)
            listing = self._office.index.get(seq)
            detail = phrase(
                "stuck.position", trade=trade.trade_id, quantity=each.quantity, account=each.account
            )
            key, since = f"{each.allocation_id} {each.account}", record.instant if record else None
            named = listing.type if listing else None, books.ticker(trade), each.allocation_id
            yield Case(key, detail, since, seq, *named)

    def _messages(self, kind: str, found: list[Noticed]) -> Iterator[Case]:
        """Newest first. The copies of one message are one case."""
        names_allocation = kind in _ABOUT_AN_ALLOCATION or kind.startswith(watch.ERROR)
        for each in reversed({each.about: each for each in found}.values()):
            listing, record = (
                self._office.index.get(each.about),
                self._office.journal.record(each.seq),
            )
            if listing is None or record is None:
                continue
            subject, text = (each.subject, each.detail) if names_allocation else ("", each.subject)
            if kind == watch.REPEATED:
                detail = phrase("stuck.copies", count=listing.repeats or 1, name=text)
            elif listing.fault:
                cause = msgspec.json.decode(listing.fault, type=Fault).what
                detail = phrase("stuck.fault", name=text, cause=cause)
            elif text:
                detail = phrase("stuck.text", text=text)
            elif listing.quantity:
                detail = phrase("stuck.quantity", quantity=Decimal(listing.quantity))
            else:
                imported = self._office.books.imported_codes()
                detail = status_words(listing.status, imported) or phrase("stuck.see_message")
            named = listing.type, listing.ticker, subject or listing.allocation_id
            yield Case(str(each.about), detail, record.instant, each.about, *named)
