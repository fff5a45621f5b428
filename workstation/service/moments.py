"""A record as one arrow of a trade's story: who told whom what."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from workstation.business import events, facts
from workstation.business.arrivals import parse_record
from workstation.business.facts import AnyFact, Code
from workstation.journal.records import Record
from workstation.journal.search import Direction, Standing
from workstation.phrases import Phrase, phrase
from workstation.service.inbox import Inbox
from workstation.service.office import Office
from workstation.service.summaries import summary
from workstation.service.wording import status_words
from workstation.wire.codes import Imported
from workstation.wire.names import LENDING


class Lifeline(StrEnum):
    CLERK = "clerk"
    DESK = "desk"
    B3 = "b3"


class Weight(StrEnum):
    PLAIN = "plain"
    NO_EFFECT = "no_effect"
    TROUBLE = "trouble"


@dataclass(frozen=True)
class Moment:
    """The names of a phrase's values tell a masked bundle what each is: see `bundle_masks`."""

    seq: int
    kind: str
    time: datetime
    source: Lifeline
    target: Lifeline
    what: Phrase
    details: tuple[Phrase, ...]
    weight: Weight
    who: str
    message_seq: int | None
    """The message that it is, or that it is about."""
    type: str | None
    elapsed: timedelta = timedelta(0)
    """Since the moment before."""


_CLERK, _DESK, _B3 = Lifeline
_STEPS: dict[type[events.Event], tuple[Lifeline, Lifeline, Weight]] = {
    events.SendStarted: (_DESK, _DESK, Weight.PLAIN),
    events.SendFinished: (_DESK, _B3, Weight.PLAIN),
    events.SendAborted: (_DESK, _DESK, Weight.TROUBLE),
    events.SendLostTrack: (_DESK, _B3, Weight.TROUBLE),
}
_FAILURES = (Code.ERROR, Code.OFF_HOUR_REFUSED, Code.RISK_REFUSED)


def moment_of(office: Office, record: Record, filed: Sequence[AnyFact]) -> Moment:
    """`filed` are the facts that the record gave to the story."""
    event = events.event_of(record)
    about = _message_of(office, record, event)
    listing = office.index.get(about) if about else None
    entry = Inbox(office).entry(listing.seq) if listing else None
    source, target, weight = _STEPS.get(type(event), (_CLERK, _DESK, Weight.PLAIN))
    imported = office.books.imported_codes()
    details = [*_decided(event), *(each for fact in filed for each in _told(fact, imported))]
    what = phrase(f"story.did_{record.kind}" if record.kind in _WORDED else "story.did_other")
    is_lending = bool(entry and (entry.type or "")[:8] in LENDING)
    if is_lending and isinstance(event, events.MessageQueued | events.MessageReceived):
        parsed = parse_record(office.journal, record)
        # The sentence says what a leg or a status would.
        details = [summary(parsed, imported, office.books.terms()), *_decided(event)]
        if parsed.first("RuleId"):
            weight = Weight.TROUBLE
    if isinstance(event, events.MessageQueued) and entry:
        what = phrase("story.queued", action=entry.title if is_lending else _action(event))
    elif isinstance(event, events.Arrival) and entry:
        source, target = (_DESK, _B3) if entry.direction is Direction.OUT else (_B3, _DESK)
        if isinstance(event, events.DeliveryRepeated):
            what, weight = phrase("story.repeated", title=entry.title), Weight.NO_EFFECT
        else:
            what = entry.title
            if entry.standing is Standing.EVIDENCE:
                what, weight = phrase("story.evidence", title=what), Weight.NO_EFFECT
            if entry.status and not filed:
                details.append(entry.status)
            if entry.valid is False:
                details.append(phrase("story.invalid"))
            if entry.fault:
                details.append(phrase("story.unusable", fault=entry.fault.what))
            if entry.fault or any(map(_is_failure, filed)):
                weight = Weight.TROUBLE
            if entry.created:
                details.append(phrase("story.created", time=entry.created))
        if event.source != "link":
            details.append(phrase("story.imported", file=event.name))
    return Moment(
        seq=record.seq,
        kind=record.kind,
        time=record.instant,
        source=source,
        target=target,
        what=what,
        details=tuple(details),
        weight=weight,
        who=f"{record.author}@{record.workstation}",
        message_seq=entry.seq if entry else None,
        type=entry.type if entry else None,
    )


def elapsed_words(length: timedelta) -> Phrase:
    """Two computers' clocks may differ, so it can be negative."""
    sign, length = "-" if length < timedelta(0) else "+", abs(length)
    if length < timedelta(seconds=1):
        return phrase("story.milliseconds", sign=sign, count=length // timedelta(milliseconds=1))
    minutes, seconds = divmod(length // timedelta(seconds=1), 60)
    if not minutes:
        return phrase("story.seconds", sign=sign, count=seconds)
    if minutes < 60:
        return phrase("story.minutes", sign=sign, count=minutes, rest=f"{seconds:02d}")
    return phrase("story.hours", sign=sign, count=minutes // 60, rest=f"{minutes % 60:02d}")


_WORDED = (
    *("send_started", "send_finished", "send_aborted", "send_lost_track", "send_withdrawn"),
    *("send_released", "send_written_off", "ticker_typed", "account_typed", "position_adopted"),
    *("break_explained", "report_adopted"),
    *("evidence_promoted", "flags_acknowledged", "report_tied", "item_dismissed"),
)


def _message_of(office: Office, record: Record, event: events.Event) -> int | None:
    match event:
        case events.DeliveryRepeated():
            return office.journal.first_with(record.digest or b"")
        case events.SendEvent():
            attempt = office.outbox.get(event.message_id)
            return attempt.seq if attempt else None
        case events.EvidencePromoted():
            return office.journal.record_by_id(bytes.fromhex(event.record)).seq
    return record.seq


def _action(event: events.MessageQueued) -> Phrase:
    action = phrase("reports.action" if event.batch else f"states.action_{event.action}")
    if event.approve is None:
        return action
    return phrase("story.approving" if event.approve else "story.rejecting", action=action)


def _decided(event: events.Event) -> Iterator[Phrase]:
    match event:
        case events.MessageQueued():
            if original := getattr(event, "repairs", None):
                yield phrase("story.repairs", id=original)
            if original := getattr(event, "resends", None):
                yield phrase("story.resends", id=original)
            if event.off_hour:
                late = event.off_hour
                yield phrase("story.off_hour", reason=late.reason, party=late.delay_party or "-")
            if event.overruled_clock:
                yield phrase("story.overruled")
        case events.SendEvent():
            yield phrase("story.message", id=event.message_id)
        case events.ItemDismissed():
            yield phrase("story.item", id=event.id)
        case events.TickerTyped():
            yield phrase("story.ticker", ticker=event.ticker)
        case events.AccountTyped():
            yield phrase("story.account", account=event.account)
        case events.PositionAdopted():
            yield phrase(
                "story.adopted", account=event.account, was=event.was, quantity=event.quantity
            )
    if note := getattr(event, "note", None):
        yield phrase("story.note", note=note)


def _told(fact: AnyFact, imported: Imported) -> Iterator[Phrase]:
    match fact:
        case facts.Capture() | facts.Notice():
            yield phrase("story.holding", quantity=fact.quantity, account=fact.account or None)
        case facts.Direction() | facts.Cancellation():
            yield phrase("story.quantity", quantity=fact.quantity)
        case facts.Leg() if fact.to_account:
            accounts = {"account": fact.account, "to_account": fact.to_account}
            yield phrase("story.leg", quantity=fact.quantity, **accounts)
        case facts.Leg():
            yield phrase("story.quantity", quantity=fact.quantity)
        case facts.Adopted():
            yield phrase("story.holding", quantity=fact.line.quantity, account=fact.line.account)
        case facts.Repricing():
            yield phrase("story.price", price=fact.price)
        case facts.Status():
            words = status_words(fact.code, imported)
            yield phrase("story.status", status=words, id=fact.allocation_id)
    if isinstance(fact, facts.Notice | facts.Direction) and (
        status := status_words(fact.code, imported)
    ):
        yield status
    if isinstance(fact, facts.Status | facts.Rejection):
        yield from (phrase("story.error", error=error) for error in fact.errors)


def _is_failure(fact: AnyFact) -> bool:
    return isinstance(fact, facts.Rejection) or (
        isinstance(fact, facts.Status) and fact.code in _FAILURES
    )
