"""Turns B3's lines into the facts that a story lacks, and only those.

A line that a clerk adopted says how things stood at its file's time. What it adds is worked out
again from the story as it then was, so a message that comes after all takes its place.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import chain

from workstation.business.accounts import bare
from workstation.business.facts import (
    Adopted,
    Adoption,
    AnyFact,
    Capture,
    Code,
    Leg,
    Notice,
    Status,
    Story,
    TypedAccount,
)
from workstation.business.reconciliation.findings import Entry, custody_differs
from workstation.business.reports.rows import ALLOCATIONS, TAKE_UPS
from workstation.business.rows import LegResult, Outcome, Position, PositionState

Derived = tuple[list[Position], list[LegResult]]
Derive = Callable[[Story], Derived]
_ADJUSTABLE = (PositionState.UNCONFIRMED, PositionState.CONFLICT, PositionState.MOVED)
_WAITS = (Code.RISK_PENDING, Code.OFF_HOUR_PENDING)


def completed(story: Story, derive: Derive) -> Story:
    adopted = story.of(Adopted)
    told = replace(story, facts=[fact for fact in story.facts if type(fact) is not Adopted])
    told = _with(told, _accounts(adopted, told))
    results = {result.leg.id: result for result in derive(told)[1]} if adopted else {}
    # At one time, what settles a request or a give-up goes before the quantity that it leaves.
    asked = {(leg.to_account, leg.quantity) for leg in told.of(Leg)}
    named = {result.new_id for result in results.values() if result.outcome is Outcome.PENDING}
    settles = [
        each
        for each in adopted
        if each.line.report != ALLOCATIONS
        or each.allocation_id in named
        or (each.line.account, each.line.quantity) in asked
    ]
    for each in sorted(settles, key=lambda each: (each.line.report == ALLOCATIONS, each.time)):
        along = {other.allocation_id for other in adopted if other.seq == each.seq}
        then = derive(told.until(each.line.time))
        leg = _leg_of(each.line, then, told, results, along)
        told = _with(told, _statuses(each, then[0], leg))
    results = {result.leg.id: result for result in derive(told)[1]} if settles else results
    for each in sorted(adopted, key=lambda each: (each.time, each.seq)):
        if each.line.report == ALLOCATIONS:
            then = derive(told.until(each.line.time))
            facts = list(_holding(each, then, told, results))
            told = _with(told, chain(facts, _source(each, facts, then, told, adopted)))
    for seen in story.sightings:
        told = _with(told, _confirmation(seen, derive(told.until(seen.time))))
    return told


def _with(story: Story, more: Iterator[AnyFact]) -> Story:
    return replace(story, facts=sorted([*story.facts, *more], key=lambda fact: fact.seq))


def _accounts(adopted: list[Adopted], story: Story) -> Iterator[AnyFact]:
    """A public offer's 012 names no account, and must not sit beside the line that does."""
    unplaced = {each.allocation_id for each in story.of(Capture) if not each.account}
    unplaced -= {each.allocation_id for each in story.of(TypedAccount)}
    for each in adopted:
        if each.allocation_id in unplaced and each.line.account:
            yield TypedAccount(
                seq=each.seq, time=each.time, allocation_id=each.line.id, account=each.line.account
            )


def _statuses(adopted: Adopted, positions: list[Position], leg: Leg | None) -> Iterator[AnyFact]:
    line = adopted.line
    code, name = line.status or Code.PROCESSED, line.id
    known = [each for each in positions if each.allocation_id == name]
    give_up = next((each.give_up for each in known if each.give_up), None)
    seq, time = adopted.seq, adopted.time

    def status(code: str, leg: Leg | None = None) -> Status:
        previous, leg_id = (leg.allocation_id, leg.id) if leg else (None, None)
        return Status(
            seq=seq, time=time, allocation_id=name, code=code, previous_id=previous, leg_id=leg_id
        )

    leg = None if known or line.report == TAKE_UPS else leg
    if line.report == ALLOCATIONS:
        if leg:
            yield status(code, leg)
        return
    if give_up is None:
        if leg:
            yield status(Code.GIVE_UP_PENDING, leg)
        elif line.report == TAKE_UPS:
            yield Notice(
                seq=seq,
                time=time,
                allocation_id=name,
                code=Code.GIVE_UP_PENDING,
                trade=adopted.trade,
                quantity=line.quantity,
                account=line.account,
                given_up_at=time,
            )
        else:
            yield _capture(adopted, given_up=True)
    if code != (give_up.code if give_up else Code.GIVE_UP_PENDING):
        if give_up is None and code in (Code.CANCELLATION_APPROVED, Code.CANCELLATION_REJECTED):
            yield from (status(Code.GIVE_UP_APPROVED), status(Code.CANCELLATION_PENDING))
        elif give_up is None and code == Code.CANCELLATION_PENDING:
            yield status(Code.GIVE_UP_APPROVED)
        yield status(code)


def _leg_of(
    line: Entry, then: Derived, story: Story, results: dict[str, LegResult], along: set[str]
) -> Leg | None:
    """Our request of which the line is the result, if B3 had not said so by then."""
    unheard = [
        result.leg
        for result in then[1]
        if result.outcome in (Outcome.WAITING, Outcome.PENDING, Outcome.DROPPED)
        and result.leg.action.moves_quantity
        and story.attempts[result.leg.message_id].started
        and line.quantity
    ]
    named = [leg for leg in unheard if results[leg.id].new_id == line.id]
    taken = {result.leg.id for result in then[1] if result.new_id}
    alike = [
        leg
        for leg in unheard
        if results[leg.id].seq is None
        and leg.id not in taken
        and leg.time <= line.time
        and (bare(leg.to_account or ""), leg.quantity) == (bare(line.account), line.quantity)
    ]
    # Of legs alike, it is one whose source was adopted along with it. Otherwise nothing says.
    found = named or [leg for leg in alike if leg.allocation_id in along] or alike
    return found[0] if len({leg.allocation_id for leg in found}) == 1 else None


def _holding(
    adopted: Adopted, then: Derived, story: Story, results: dict[str, LegResult]
) -> Iterator[AnyFact]:
    line, there = adopted.line, _position(adopted.line, then)
    if there is None:
        is_a_leg = any(result.new_id == line.id != result.leg.allocation_id for result in then[1])
        if not line.quantity or (is_a_leg and not any(p.allocation_id == line.id for p in then[0])):
            return
        comes_later = any(each.allocation_id == line.id for each in story.of(Capture))
        if not any(p.allocation_id == line.id for p in then[0]) and (comes_later or not then[0]):
            yield _capture(adopted)
            change = Decimal(0)
        else:
            change = line.quantity
    elif there.state.is_movable or there.state in _ADJUSTABLE:
        change = line.quantity - _free_of_waits(there, then)
        for result in _legs_from(there, then):  # Its 014 came after all, with a later time.
            came = results[result.leg.id].outcome in (Outcome.CONFIRMED, Outcome.PENDING)
            was_out = result.outcome in (Outcome.WAITING, Outcome.DROPPED)
            if came and was_out and result.leg.time <= line.time and result.leg.quantity <= -change:
                change += result.leg.quantity
    else:
        return
    news = any(s.allocation_id == line.id and s.time > line.time for s in story.of(Status))
    yield Adoption(
        seq=adopted.seq,
        time=adopted.time,
        allocation_id=line.id,
        account=there.account if there else line.account,
        change=change,
        as_of=line.time,
        custody=line.custody if line.quantity else None,
        status=Code.PROCESSED if news else line.status or Code.PROCESSED,
    )


def _source(
    adopted: Adopted, facts: list[AnyFact], then: Derived, story: Story, others: list[Adopted]
) -> Iterator[AnyFact]:
    """A capture that came after the adoption, in an account that B3 showed it to have left."""
    line = adopted.line
    added = sum((each.change for each in facts if isinstance(each, Adoption)), Decimal(0))
    captures = [each for each in story.of(Capture) if each.allocation_id == line.id]
    if added <= 0 or not captures or any(each.seq <= adopted.seq for each in captures):
        return
    stated = {bare(each.line.account) for each in others if each.line.id == line.id}
    for each in then[0]:
        if each.allocation_id == line.id and bare(each.account) not in stated and each.quantity:
            yield Adoption(
                seq=adopted.seq,
                time=adopted.time,
                allocation_id=line.id,
                account=each.account,
                change=-min(added, each.quantity),
                as_of=line.time,
            )
            return


def _confirmation(seen: Entry, then: Derived) -> Iterator[AnyFact]:
    there = _position(seen, then)
    if (
        there
        and seen.status in (None, Code.PROCESSED)
        and seen.quantity == _free_of_waits(there, then)
        and not custody_differs(there.custody, seen.custody)
    ):
        last = max(position.seq for position in then[0])
        yield Adoption(
            seq=last,
            time=seen.time,
            allocation_id=seen.id,
            account=there.account,
            change=Decimal(0),
            as_of=seen.time,
        )


def _position(line: Entry, then: Derived) -> Position | None:
    place = line.id, bare(line.account)
    return next((p for p in then[0] if (p.allocation_id, bare(p.account)) == place), None)


def _legs_from(position: Position, then: Derived) -> list[LegResult]:
    place = position.allocation_id, position.account
    return [
        each
        for each in then[1]
        if each.leg.action.moves_quantity and (each.leg.allocation_id, each.leg.account) == place
    ]


def _free_of_waits(position: Position, then: Derived) -> Decimal:
    legs = _legs_from(position, then)
    waiting = (r.leg.quantity for r in legs if r.outcome is Outcome.PENDING and r.code in _WAITS)
    return position.quantity - sum(waiting, Decimal(0))


def _capture(adopted: Adopted, given_up: bool = False) -> Capture:
    line = adopted.line
    return Capture(
        seq=adopted.seq,
        time=adopted.time,
        allocation_id=line.id,
        trade=adopted.trade,
        quantity=line.quantity,
        account=line.account,
        custody=line.custody,
        given_up=given_up,
    )
