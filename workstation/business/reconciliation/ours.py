"""Our side of a trade date as of a time of B3's: the lines that its three files should show."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

import msgspec

from workstation.business.books import Books
from workstation.business.events import Action
from workstation.business.facts import Cancellation, Code, Story
from workstation.business.reconciliation.findings import Reason
from workstation.business.rows import LegResult, Outcome, Position, PositionState
from workstation.business.standing import Standing, derive
from workstation.business.stories import Stories
from workstation.business.terms import Terms
from workstation.business.trade import Custody, Trade
from workstation.journal.database import Database

ALLOCATED, GIVEN_UP, TAKEN_UP = REPORTS = "BVBG.013", "BVBG.014", "BVBG.015"
PATIENCE = timedelta(minutes=5)
UNSURE = frozenset({Reason.IN_FLIGHT, Reason.SAME_SECOND})
"""A line with one of these may stand either way at B3."""

_SECOND = timedelta(seconds=1)
_MOST_SUMS = 100
_NO_CUSTODY = Custody()
_PROCESSED = str(Code.PROCESSED)
HELD = frozenset(
    {
        PositionState.CAPTURED,
        PositionState.TAKEN_UP,
        PositionState.ALLOCATED,
        PositionState.RETURNED,
        PositionState.UNCONFIRMED,
        PositionState.CONFLICT,
    }
)
_WAITS = (Code.RISK_PENDING, Code.OFF_HOUR_PENDING)
_REFUSALS = (Code.OFF_HOUR_REFUSED, Code.RISK_REFUSED)
decode_position = msgspec.msgpack.Decoder(Position).decode


class Line(NamedTuple):
    report: str
    """One of `REPORTS`."""
    allocation_id: str
    account: str
    """Ours, at either end of a give-up. Empty while it is unknown."""
    quantity: Decimal
    status: str | None
    custody: Custody
    trade: Trade
    """Has the security id, the segment and the market."""
    open: tuple[Reason, ...] = ()
    """What the catalogue or the timing leaves open about it."""
    slack: frozenset[Decimal] = frozenset()
    """By how much B3 may differ, if it shows undecided legs otherwise than we take it to."""


def lines_as_of(
    db: Database, day: date, time: datetime, patience: timedelta = PATIENCE
) -> Iterator[Line]:
    """In no order. Facts count by B3's `CreDt`, up to the end of `time`'s second."""
    stories, terms, second = Stories(db), Books(db).terms(), int(time.timestamp())
    query = "SELECT data FROM positions WHERE trade_date = ? AND latest < ?"
    for (data,) in db.execute(query, (str(day), second)):
        yield from lines_of(decode_position(data))
    query = "SELECT DISTINCT story FROM positions WHERE trade_date = ? AND latest >= ?"
    for (name,) in db.execute(query, (str(day), second)):
        lines = lines_at(stories.load(name), terms, time, patience)
        yield from (line for line in lines if line.trade.trade_date == day)


def lines_of(position: Position) -> list[Line]:
    """By the catalogue's table of how each state shows in the files."""
    trade, state, give_up = position.trade, position.state, position.give_up
    left_open: tuple[Reason, ...] = (Reason.STRATEGY,) if trade.strategy else ()
    if state is PositionState.CONFLICT:
        left_open += (Reason.SAME_SECOND,)
    if not position.account:
        left_open += (Reason.ASSUMED_ACCOUNT,)
    lines = []
    if state in HELD and position.quantity > 0:
        assumed = (Reason.ASSUMED_ACCOUNT,) if state is PositionState.RETURNED else ()
        held = position.account, position.quantity, position.status or _PROCESSED, position.custody
        lines.append(Line(ALLOCATED, position.allocation_id, *held, trade, left_open + assumed))
    if give_up:
        if give_up.cancelled:
            left_open += (Reason.CANCELLED,)
        quantity = Decimal(0) if state is PositionState.CANCELLED else give_up.quantity
        report = TAKEN_UP if give_up.incoming else GIVEN_UP
        shown = give_up.account, quantity, give_up.code, _NO_CUSTODY
        lines.append(Line(report, position.allocation_id, *shown, trade, left_open))
    return lines


def lines_at(story: Story, terms: Terms, time: datetime, patience: timedelta) -> list[Line]:
    """A line with no quantity is one that a file may show or leave out."""
    time = time.replace(microsecond=0)
    then = story.until(time)
    standing = derive(then, terms)
    lines = _lines(standing)
    if then.of(Cancellation):  # It may have come off a leg that was undecided.
        lines = _marked(
            lines, {each.allocation_id for each in lines if each.slack}, Reason.CANCELLED
        )
    flying = _in_flight(story, terms, standing, time, patience)
    lines = _marked(lines, flying, Reason.IN_FLIGHT)
    before = story.until(time - _SECOND)
    if len(before.facts) < len(then.facts):
        earlier = _lines(derive(before, terms))
        changed = {line[:6] for line in lines} ^ {line[:6] for line in earlier}
        present = {line[:3] for line in lines}
        lines += [each._replace(quantity=Decimal(0)) for each in earlier if each[:3] not in present]
        lines = _marked(lines, {each[1] for each in changed}, Reason.SAME_SECOND)
    return lines


def _lines(standing: Standing) -> list[Line]:
    lines = [line for position in standing.positions for line in lines_of(position)]
    for result in standing.results:
        if result.leg.action.moves_quantity and (
            result.outcome is Outcome.PENDING or result.code in _REFUSALS
        ):
            lines = _with_undecided(lines, result, standing)
    return lines


def _with_undecided(lines: list[Line], result: LegResult, standing: Standing) -> list[Line]:
    """Doubt 7: nothing says in which account, or under which id, a leg in 6, 7, 12 or 15 shows."""
    leg = result.leg
    source = next((p for p in standing.positions if p.allocation_id == leg.allocation_id), None)
    if source is None:
        return lines
    waits = result.code in _WAITS
    own_id, quantity = result.new_id or leg.allocation_id, leg.quantity if waits else Decimal(0)

    def remainder(line: Line) -> Line:
        sums = {leg.quantity + each for each in (Decimal(0), *sorted(line.slack)[-_MOST_SUMS:])}
        left = max(line.quantity - quantity, Decimal(0))
        return line._replace(quantity=left, slack=line.slack | sums)

    place = ALLOCATED, leg.allocation_id, leg.account
    lines = [remainder(line) if line[:3] == place else line for line in lines]
    shown = leg.to_account or "", quantity, result.code, leg.custody, source.trade
    return [*lines, Line(ALLOCATED, own_id, *shown, (Reason.UNDECIDED,))]


def _in_flight(
    story: Story, terms: Terms, then: Standing, time: datetime, patience: timedelta
) -> set[str]:
    """The ids on which a request of ours had left, and B3 had yet to say its word."""
    unheard = [
        result.leg
        for result in then.results
        if result.outcome is Outcome.WAITING
        and story.attempts[result.leg.message_id].started
        and result.leg.time < time + _SECOND
    ]
    if not unheard:
        return set()
    answered = {r.leg.id for r in derive(story, terms).results if r.seq is not None}
    return {
        leg.allocation_id
        for leg in unheard
        if leg.id in answered
        or leg.action is Action.REJECT_APPROVED  # F35: no 014 says that it is pending.
        or time - datetime.fromisoformat(story.attempts[leg.message_id].since) < patience
    }


def _marked(lines: Iterable[Line], ids: set[str], reason: Reason) -> list[Line]:
    return [
        line._replace(open=(*line.open, reason)) if line.allocation_id in ids else line
        for line in lines
    ]
