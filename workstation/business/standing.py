"""From a story's facts to how it stands now. A pure function."""

import dataclasses
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from msgspec.structs import replace

from workstation.business.allocation.cancellations import Cancelled, Lineage, cancelled_in
from workstation.business.allocation.ledger import Ledger, build, captured
from workstation.business.custody import directions
from workstation.business.events import Action
from workstation.business.facts import (
    Adopted,
    Adoption,
    Cancellation,
    Capture,
    Code,
    Direction,
    Leg,
    Notice,
    Repricing,
    Status,
    Story,
    counts_from,
    key_of,
)
from workstation.business.give_up import questions as give_up_questions
from workstation.business.give_up.history import GiveUp, give_ups
from workstation.business.matching import Matching, match
from workstation.business.reconciliation import adopting
from workstation.business.rows import (
    ANSWERED_BY,
    Flag,
    FlagKind,
    LegResult,
    Outcome,
    Position,
    PositionState,
    Question,
)
from workstation.business.terms import Terms
from workstation.journal.outbox import Step


@dataclass(frozen=True)
class Standing:
    positions: list[Position]
    questions: list[Question]
    results: list[LegResult]
    flags: list[Flag]
    overtaken: set[str]
    """Our messages that should not leave as things stand."""
    latest: int
    """The Unix second after which its positions alone say what B3's reports should show."""


UNSETTLED = 2**62


def derive(story: Story, terms: Terms) -> Standing:
    adopted = story.of(Adopted)
    if not (adopted or story.sightings):
        return _derive(story, terms)

    def plainly(told: Story) -> adopting.Derived:
        standing = _derive(told, terms)
        return standing.positions, standing.results

    # A trade adopted as unknown may have come from a capture that reached us afterwards.
    overlapped = story.of(Capture) if any(each.relative is None for each in adopted) else []
    standing = _derive(adopting.completed(story, plainly), terms, overlapped)
    return dataclasses.replace(standing, latest=_latest(story, standing.results))


def _derive(story: Story, terms: Terms, doubted: Sequence[Capture] = ()) -> Standing:
    matching = match(story, terms)
    histories, strays = give_ups(story, matching)
    strays = [status for status in strays if not directions.explains(status, story)]
    results = [matching.result(leg) for leg in story.of(Leg)]
    results = [give_up_questions.settled(result, histories) for result in results]
    results = [directions.settled(result, story, terms) for result in results]

    cancelled = cancelled_in(story, results)
    ledger = build(story, histories, results, cancelled)
    questions = [q for each in histories if (q := give_up_questions.open_question(each))]
    questions = list({(q.allocation_id, q.kind): q for q in questions}.values())
    questions += directions.open_questions(story, terms)
    questions = [_repriced(question, story) for question in cancelled.still_open(questions)]
    results = [_with_cancellation(result, cancelled, story) for result in results]
    _doubt_foreign_moves(ledger, strays, matching)
    for capture in doubted:
        ledger.doubt(capture.allocation_id, capture.seq)
    _mark_doubts(ledger, story)

    questions = [_with_answer(question, results, story) for question in questions]
    return Standing(
        positions=list(ledger.positions.values()),
        questions=questions,
        results=results,
        flags=list(_flags(story, strays, histories, results, questions)),
        overtaken={r.leg.message_id for r in results if not _still_fits(r, ledger, questions)}
        | _decided_on_a_false_loss(results, story),
        latest=_latest(story, results),
    )


def of_a_capture(story: Story) -> Standing | None:
    """What `derive` gives for a story of one plain capture, as most of a day's are."""
    first = story.facts[0] if len(story.facts) == 1 else None
    if type(first) is not Capture or first.given_up or first.from_report:
        return None
    positions = list(captured(story).positions.values())
    return Standing(positions, [], [], [], set(), int(first.time.timestamp()))


def _latest(story: Story, results: list[LegResult]) -> int:
    refusals = (Code.OFF_HOUR_REFUSED, Code.RISK_REFUSED)
    if any(result.outcome.is_open or result.code in refusals for result in results):
        return UNSETTLED
    times = [time for fact in story.facts if (time := counts_from(fact))]
    return int(max(times).timestamp()) if times else 0


def _is_revived(result: LegResult, story: Story) -> bool:
    """A clerk wrote it off, and B3 had it after all."""
    written_off = story.attempts[result.leg.message_id].step is Step.WRITTEN_OFF
    taken = result.outcome in (Outcome.CONFIRMED, Outcome.PENDING)
    return written_off and taken and result.leg.action.moves_quantity


def _decided_on_a_false_loss(results: list[LegResult], story: Story) -> set[str]:
    """What was entered while a send seemed lost is most likely that send again."""
    return {
        other.leg.message_id
        for revived in results
        if _is_revived(revived, story)
        for other in results
        if other.leg.allocation_id == revived.leg.allocation_id
        and revived.leg.seq < other.leg.seq < (revived.seq or 0)
    }


def _with_cancellation(result: LegResult, cancelled: Cancelled, story: Story) -> LegResult:
    """B3 owes no further word on a request whose quantity it has cancelled."""
    leg = result.leg
    is_gone = leg.allocation_id in cancelled.gone
    has_own_id = leg.action.moves_quantity and result.new_id != leg.allocation_id
    is_emptied = has_own_id and cancelled.under(result.new_id) == leg.quantity
    if result.outcome is Outcome.PENDING and (is_gone or is_emptied):
        return replace(result, outcome=Outcome.OVERTAKEN)
    # A late rejection is pending with no 014 to say so (F35).
    unheard = result.outcome is Outcome.WAITING and leg.action is Action.REJECT_APPROVED
    if is_gone and unheard and story.attempts[leg.message_id].step is Step.SENT:
        seq = max(each.seq for each in story.of(Cancellation))
        return replace(result, outcome=Outcome.OVERTAKEN, seq=seq)
    return result


def _repriced(question: Question, story: Story) -> Question:
    """F44 before our answer: the clerk decides on the price that now holds."""
    prices = [
        (each.time, each.price)
        for each in story.of(Repricing)
        if each.allocation_id == question.allocation_id and each.time >= question.asked_at
    ]
    if not prices:
        return question
    return replace(question, trade=replace(question.trade, price=max(prices)[1]))


def _doubt_foreign_moves(ledger: Ledger, strays: list[Status], matching: Matching) -> None:
    """A request that is not ours moved a quantity that its 014 does not state."""
    known = {allocation_id for allocation_id, _ in ledger.positions}
    for status in strays:
        if status.code in matching.failures or status.to_custodian:
            continue
        named = known & {status.allocation_id, status.previous_id}
        of_trade = {
            position.allocation_id
            for position in ledger.positions.values()
            if status.previous_id is None and key_of(position.trade) == status.trade_key
        }
        for allocation_id in named or of_trade:
            ledger.doubt(allocation_id, status.seq)


def _mark_doubts(ledger: Ledger, story: Story) -> None:
    adoptions = [(ledger.key(a.allocation_id, a.account), a) for a in story.of(Adoption)]
    adopted = {key: each.seq for key, each in adoptions if each.as_of is None}
    reported = sorted((pair for pair in adoptions if pair[1].as_of), key=lambda pair: pair[1].time)
    seen = {key: each.as_of for key, each in reported}
    statuses = {key: each for key, each in reported if each.status}
    overdrawn = {p.origin_id for p in ledger.positions.values() if p.quantity < 0}
    last_news = max(
        (fact.seq for fact in story.facts if not isinstance(fact, Adoption | Leg)), default=0
    )
    for key, position in list(ledger.positions.items()):
        if position.state is PositionState.CANCELLED:
            continue
        vouched = adopted.get(key, 0)
        doubted = ledger.doubts.get(position.allocation_id, 0)
        if position.origin_id in overdrawn:  # B3 moved more than we thought was there.
            doubted = last_news
        conflict, state = ledger.conflicts.get(key, 0), position.state
        if time := seen.get(key):
            is_overdrawn = position.origin_id in overdrawn
            if _all_before(story, None if is_overdrawn else ledger.doubters.get(key[0], ()), time):
                doubted = 0
            if _all_before(story, [conflict], time):
                conflict = 0
        if (word := statuses.get(key)) and word.status != Code.PROCESSED and word.seq > vouched:
            ledger.change(position, status=word.status)
            doubted = word.seq
        if conflict > vouched:
            state = PositionState.CONFLICT
        elif position.quantity <= 0 and state.is_ours:
            state = PositionState.MOVED
        elif doubted > vouched and state.is_movable:
            state = PositionState.UNCONFIRMED
        if state is not position.state:
            ledger.change(position, state=state)


def _all_before(story: Story, seqs: Collection[int] | None, time: datetime) -> bool:
    """Whether a report of that time speaks for what those records said; for None, all records."""
    for fact in story.facts:
        if (seqs is None or fact.seq in seqs) and not isinstance(fact, Adoption):
            at = counts_from(fact)
            # A report that holds a trade is later than its capture, even within the second.
            if at and (at.replace(microsecond=0) > time if type(fact) is Capture else at >= time):
                return False
    return True


def _with_answer(question: Question, results: list[LegResult], story: Story) -> Question:
    ours = [result for result in results if _answers(result.leg, question)]
    live = [
        result.leg
        for result in ours
        if result.outcome.is_open and story.attempts[result.leg.message_id].step is not Step.HELD
    ]
    if live:
        return replace(question, answer=live[-1])
    refused = [result for result in ours if result.outcome is Outcome.REFUSED]
    return replace(question, errors=refused[-1].errors) if refused else question


def _answers(leg: Leg, question: Question) -> bool:
    return (
        (leg.action, leg.allocation_id) == (ANSWERED_BY[question.kind], question.allocation_id)
        and leg.asked_at is not None
        and leg.asked_at >= question.since
    )


def _still_fits(result: LegResult, ledger: Ledger, questions: list[Question]) -> bool:
    leg = result.leg
    if result.outcome is not Outcome.WAITING:
        return False
    if not leg.action.is_of_an_allocation:
        return True
    if leg.action in ANSWERED_BY.values():
        return any(
            _answers(leg, question)
            and question.answer in (None, leg)
            and question.quantity == leg.quantity
            for question in questions
        )
    position = ledger.positions.get((leg.allocation_id, leg.account))
    if position is None or not position.state.is_movable or position.reserved > position.quantity:
        return False
    return leg.action is not Action.REJECT_APPROVED or position.take_up is not None


def _flags(
    story: Story,
    strays: list[Status],
    histories: list[GiveUp],
    results: list[LegResult],
    questions: list[Question],
) -> Iterator[Flag]:
    for status in strays:
        yield Flag(kind=FlagKind.STRAY, seq=status.seq, subject=status.allocation_id)
    known = {f.allocation_id for f in story.facts if isinstance(f, Capture | Notice | Direction)}
    lineage = Lineage(story, results)
    for each in story.of(Cancellation):
        if known.isdisjoint(lineage.ancestry(each.allocation_id)):
            yield Flag(kind=FlagKind.UNKNOWN_CANCELLED, seq=each.seq, subject=each.allocation_id)
    for give_up in histories:
        if give_up.tied:
            seq = give_up.turns[-1].said.seq
            yield Flag(kind=FlagKind.CONFLICT, seq=seq, subject=give_up.ids[-1])
    for result in results:
        leg = result.leg
        if result.seq is None or story.attempts[leg.message_id].started is None:
            continue
        if _is_revived(result, story):
            yield Flag(kind=FlagKind.REVIVED, seq=result.seq, subject=leg.allocation_id)
        if result.again:
            yield Flag(kind=FlagKind.TWICE, seq=result.last_seq, subject=leg.allocation_id)
        elif result.outcome is Outcome.CONFLICT:
            yield Flag(kind=FlagKind.CONFLICT, seq=result.seq, subject=leg.allocation_id)
        elif result.outcome is Outcome.OVERTAKEN:
            yield Flag(kind=FlagKind.OVERTAKEN, seq=result.seq, subject=leg.allocation_id)
        elif result.outcome is Outcome.REFUSED and not _is_followed_up(leg, results, questions):
            yield Flag(kind=FlagKind.REFUSED, seq=result.seq, subject=leg.allocation_id)


def _is_followed_up(leg: Leg, results: list[LegResult], questions: list[Question]) -> bool:
    """A reopened question has its own alarm, and a later request has taken this one's place."""
    if leg.action.moves_quantity:
        return any(other.leg.replaces == leg.id for other in results)
    return any(_answers(leg, question) for question in questions) or any(
        (other.leg.action, other.leg.allocation_id) == (leg.action, leg.allocation_id)
        and other.leg.seq > leg.seq
        for other in results
    )
