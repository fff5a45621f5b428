"""Where a story's quantity sits: what came in, and each move that B3 confirmed."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from msgspec.structs import replace

from workstation.business.allocation.cancellations import Cancelled
from workstation.business.allocation.captures import captures
from workstation.business.events import Action
from workstation.business.facts import (
    Adoption,
    Cancellation,
    Capture,
    Code,
    Leg,
    Notice,
    Repricing,
    Story,
    TypedAccount,
    key_of,
)
from workstation.business.give_up.history import GiveUp
from workstation.business.rows import GivenUp, LegResult, Outcome, Position, PositionState, TakeUp
from workstation.business.trade import Custody

Key = tuple[str, str]
"""An allocation id and an account. B3 may return one id for quantity in several accounts."""


@dataclass
class Ledger:
    positions: dict[Key, Position] = field(default_factory=dict)
    renamed: dict[Key, Key] = field(default_factory=dict)
    typed_accounts: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, int] = field(default_factory=dict)
    """For each allocation id in doubt, the last record that raised it."""
    doubters: dict[str, set[int]] = field(default_factory=dict)
    """Every such record."""
    conflicts: dict[Key, int] = field(default_factory=dict)
    """Likewise, for each position on which B3's words disagree."""
    stated_at: dict[str, datetime] = field(default_factory=dict)
    """When B3 stated the quantity of each origin id that only a notice brought."""
    cancelled: dict[str, Decimal] = field(default_factory=dict)
    """How much of each origin id's quantity was cancelled after that."""

    def key(self, allocation_id: str, account: str) -> Key:
        key = allocation_id, account or self.typed_accounts.get(allocation_id, "")
        for _ in self.renamed:  # Bounded, in case B3's ids go round in a circle.
            if key not in self.renamed:
                break
            key = self.renamed[key]
        return key

    def at(self, allocation_id: str, account: str) -> Position | None:
        return self.positions.get(self.key(allocation_id, account))

    def change(self, position: Position, **changes: object) -> None:
        key = position.allocation_id, position.account
        self.positions[key] = replace(self.positions[key], **changes)

    def put(self, position: Position) -> None:
        """Adds the position's quantity to whatever is under its id and account."""
        allocation_id, account = key = self.key(position.allocation_id, position.account)
        if there := self.positions.get(key):
            self.change(there, quantity=there.quantity + position.quantity)
        elif key == (position.allocation_id, position.account):
            self.positions[key] = position
        else:
            typed = bool(account) and not position.account
            self.positions[key] = replace(
                position, allocation_id=allocation_id, account=account, account_typed=typed
            )

    def doubt(self, allocation_id: str, seq: int) -> None:
        self.doubts[allocation_id] = max(seq, self.doubts.get(allocation_id, 0))
        self.doubters.setdefault(allocation_id, set()).add(seq)


def captured(story: Story) -> Ledger:
    ledger = Ledger()
    _add_captures(ledger, story)
    return ledger


def build(
    story: Story, give_ups: list[GiveUp], results: list[LegResult], cancelled: Cancelled
) -> Ledger:
    give_ups = [each for n, each in enumerate(give_ups) if not _adds_nothing(each, give_ups[:n])]
    ledger = Ledger(typed_accounts={t.allocation_id: t.account for t in story.of(TypedAccount)})
    for give_up in give_ups:
        _note_renames(ledger, give_up)
    _add_captures(ledger, story)
    for give_up in give_ups:
        if give_up.incoming:
            _add_take_up(ledger, give_up)

    explained = {result.new_id for result in results if result.leg.action.moves_quantity}
    explained |= {allocation_id for allocation_id, _ in ledger.positions}
    for give_up in give_ups:
        # Given up before this journal began, or by another system: only the notice tells of it.
        if not give_up.incoming and give_up.notice and explained.isdisjoint(give_up.ids):
            _add_notice(ledger, give_up.notice, give_up, give_up.notice.quantity)
            explained.update(give_up.ids)

    by_id = {result.leg.id: result for result in results}
    parts = {(part.seq, part.allocation_id): part for part in cancelled.parts}
    emptied: set[Key] = set()
    # In journal order, so that what a clerk did later does not change where a cancelled part fell.
    for fact in story.facts:
        if isinstance(fact, Leg):
            _apply_leg(ledger, by_id[fact.id])
        elif isinstance(fact, Adoption):
            _apply_adoption(ledger, fact)
        elif isinstance(fact, Cancellation) and (part := parts.get((fact.seq, fact.allocation_id))):
            emptied |= _cancel_part(ledger, part, cancelled, results)
    for part in cancelled.unclear:
        origin = cancelled.lineage.origin(part.allocation_id)
        for position in list(ledger.positions.values()):
            same_trade = part.trade_key == key_of(position.trade)
            if origin == position.origin_id or (same_trade and origin not in explained):
                ledger.doubt(position.allocation_id, part.seq)
    for give_up in give_ups:
        _apply_state(ledger, give_up, bool(story.of(Cancellation)))
    _note_conflicts(ledger, give_ups)
    _reprice(ledger, story)
    for key, position in list(ledger.positions.items()):
        is_gone = not cancelled.gone.isdisjoint((position.allocation_id, position.origin_id))
        if is_gone or (key in emptied and not position.quantity):
            nothing, state = Decimal(0), PositionState.CANCELLED
            ledger.change(position, state=state, quantity=nothing, reserved=nothing, take_up=None)
    return ledger


def _adds_nothing(give_up: GiveUp, earlier: list[GiveUp]) -> bool:
    """An offer that is not approved leaves alone what we took up before under the same id."""
    return (
        give_up.incoming
        and not (give_up.stands or give_up.tied)
        and any(each.incoming and each.stands and each.place == give_up.place for each in earlier)
    )


def _note_renames(ledger: Ledger, give_up: GiveUp) -> None:
    leg = give_up.turns[0].leg
    returns = leg is not None and leg.returns_if_rejected and give_up.failed
    last = give_up.ids[-1], leg.account if leg and returns else give_up.account
    for allocation_id in give_up.ids:
        if (allocation_id, give_up.account) != last:
            ledger.renamed[allocation_id, give_up.account] = last


def _add_captures(ledger: Ledger, story: Story) -> None:
    for capture in captures(story):
        position = Position(
            allocation_id=capture.allocation_id,
            account=capture.account,
            state=PositionState.CAPTURED,
            trade=capture.trade,
            quantity=capture.quantity,
            seq=capture.seq,
            origin_id=capture.allocation_id,
            custody=capture.custody,
            counterparty=capture.taker,
            lot_code=capture.lot_code,
        )
        ledger.put(position)
        if capture.from_report:  # The report does not say what has happened to it since.
            ledger.doubt(capture.allocation_id, capture.seq)


def _add_take_up(ledger: Ledger, give_up: GiveUp) -> None:
    if notice := give_up.notice:
        lost = give_up.failed and not give_up.tied
        _add_notice(ledger, notice, give_up, Decimal(0) if lost else notice.quantity)


def _add_notice(ledger: Ledger, notice: Notice, give_up: GiveUp, quantity: Decimal) -> None:
    position = Position(
        allocation_id=notice.allocation_id,
        account=give_up.account,
        state=PositionState.TAKEN_UP,
        trade=notice.trade,
        quantity=quantity,
        seq=notice.seq,
        origin_id=give_up.ids[0],
        custody=notice.custody,
        counterparty=notice.counterparty,
        lot_code=notice.lot_code,
    )
    ledger.put(position)
    if quantity:
        ledger.stated_at.setdefault(position.origin_id, give_up.stated_at or notice.time)


def _apply_leg(ledger: Ledger, result: LegResult) -> None:
    leg = result.leg
    source = ledger.at(leg.allocation_id, leg.account)
    if source is None or not (leg.action.moves_quantity or leg.action is Action.REJECT_APPROVED):
        return
    if result.outcome.is_open:
        ledger.change(source, reserved=source.reserved + leg.quantity)
    if result.outcome is not Outcome.CONFIRMED or not leg.action.moves_quantity:
        return
    removed = leg.action is Action.REMOVE
    ledger.change(source, quantity=source.quantity - leg.quantity)
    moved = Position(
        allocation_id=result.new_id or leg.allocation_id,
        account=leg.to_account or "",
        state=PositionState.RETURNED if removed else PositionState.ALLOCATED,
        trade=source.trade,
        quantity=leg.quantity,
        seq=result.seq or leg.seq,
        origin_id=source.origin_id,
        depth=source.depth + 1,
        came_from=_account_before(ledger, source) if removed else source.account,
        custody=leg.custody,
        lot_code=source.lot_code,
    )
    ledger.put(moved)
    if leg.custody != Custody() and (there := ledger.at(moved.allocation_id, moved.account)):
        ledger.change(there, custody=leg.custody)
    for allocation_id in result.again:
        if allocation_id == result.new_id:  # Applied twice, or said twice: only B3 can tell.
            ledger.doubt(leg.allocation_id, result.last_seq)
            ledger.doubt(allocation_id, result.last_seq)
        else:
            _apply_leg(ledger, replace(result, new_id=allocation_id, again=()))


def _account_before(ledger: Ledger, source: Position) -> str | None:
    """Where the quantity was before it reached the account that a removal returns it to."""
    earlier = (p for p in ledger.positions.values() if p.account == source.came_from)
    return next((p.came_from for p in earlier if p.origin_id == source.origin_id), None)


def _apply_adoption(ledger: Ledger, adoption: Adoption) -> None:
    relatives = sorted(
        ledger.positions.values(), key=lambda each: each.allocation_id != adoption.allocation_id
    )
    if relatives and (adoption.change or not adoption.as_of):
        position = Position(
            allocation_id=adoption.allocation_id,
            account=adoption.account,
            state=PositionState.ALLOCATED,
            trade=relatives[0].trade,
            quantity=adoption.change,
            seq=relatives[0].seq,
            origin_id=relatives[0].origin_id,
            depth=1,
        )
        ledger.put(position)
    if adoption.custody and (there := ledger.at(adoption.allocation_id, adoption.account)):
        ledger.change(there, custody=adoption.custody)


def _cancel_part(
    ledger: Ledger, part: Cancellation, cancelled: Cancelled, results: list[LegResult]
) -> set[Key]:
    """Returns the positions that lost quantity."""
    lineage = cancelled.lineage
    origin = lineage.origin(part.allocation_id)
    if part.time < ledger.stated_at.get(origin, part.time):
        return set()
    ledger.cancelled[origin] = ledger.cancelled.get(origin, Decimal(0)) + part.quantity
    if source := _cancel_unmoved(ledger, part, cancelled, results):
        return {source}
    held = [position for position in ledger.positions.values() if position.quantity > 0]
    under_id = [position for position in held if position.allocation_id == part.allocation_id]
    below = [p for p in held if part.allocation_id in lineage.ancestry(p.allocation_id)]
    # What is in flight may have left the quoted id before B3 cancelled.
    fits = len(under_id) == 1 and under_id[0].quantity - under_id[0].reserved >= part.quantity
    only = under_id if fits else below
    total = sum(position.quantity for position in only)
    if total == part.quantity or (len(only) == 1 and total > part.quantity):
        for position in only:
            ledger.change(position, quantity=max(position.quantity - part.quantity, Decimal(0)))
        return {(position.allocation_id, position.account) for position in only}
    for position in held:  # Nothing says which accounts lost it.
        if lineage.origin(position.allocation_id) == origin:
            ledger.doubt(position.allocation_id, part.seq)
    return set()


def _cancel_unmoved(
    ledger: Ledger, part: Cancellation, cancelled: Cancelled, results: list[LegResult]
) -> Key | None:
    """A leg that is pending, or was then refused, has its own id but is still in its source."""
    named = [r for r in results if r.new_id == part.allocation_id != r.leg.allocation_id]
    if len(named) != 1 or named[0].outcome not in (Outcome.PENDING, Outcome.REFUSED):
        return None
    leg = named[0].leg
    source = ledger.at(leg.allocation_id, leg.account)
    fits = leg.action.moves_quantity and cancelled.under(part.allocation_id) <= leg.quantity
    if source is None or not fits:
        return None
    released = part.quantity if named[0].outcome is Outcome.PENDING else 0
    ledger.change(
        source, quantity=source.quantity - part.quantity, reserved=source.reserved - released
    )
    return source.allocation_id, source.account


def _note_conflicts(ledger: Ledger, give_ups: list[GiveUp]) -> None:
    conflicts = [each for each in give_ups if each.tied]
    # One position has one state, so it cannot show a part as given up and a part as returned.
    ours = [(each, leg) for each in give_ups if (leg := each.turns[0].leg)]
    for place, (last, leg) in {each.place: (each, leg) for each, leg in ours}.items():
        position = ledger.at(*place)
        differ = any(each.place == place and each.failed != last.failed for each, _ in ours)
        if differ and position and position.quantity > leg.quantity:
            conflicts.append(last)
    for each in conflicts:
        ledger.conflicts[ledger.key(*each.place)] = max(turn.said.seq for turn in each.turns)


def _apply_state(ledger: Ledger, give_up: GiveUp, cancelled: bool) -> None:
    position = ledger.at(*give_up.place)
    if position is None:
        for allocation_id in give_up.ids:
            ledger.doubt(allocation_id, give_up.turns[-1].said.seq)
        return
    take_up, notice = None, give_up.notice
    if not give_up.incoming:
        state = PositionState.RETURNED if give_up.failed else PositionState.GIVEN_UP
        if give_up.state == Code.GIVE_UP_PENDING:
            state = PositionState.GIVE_UP_PENDING
    elif give_up.state == Code.GIVE_UP_PENDING:
        state = PositionState.OFFERED
    elif give_up.state == Code.CANCELLATION_PENDING:
        state = PositionState.CANCELLATION_PENDING
    elif give_up.failed or notice is None:
        state = PositionState.DECLINED
    else:
        state, approved_at = PositionState.TAKEN_UP, give_up.turns[-1].said.time
        whole = notice.quantity - ledger.cancelled.get(position.origin_id, Decimal(0))
        take_up = TakeUp(quantity=whole, approved_at=approved_at, off_hour=notice.off_hour)
    shown = GivenUp(
        incoming=give_up.incoming,
        code=str(give_up.state),
        account=give_up.account or position.account,
        quantity=_given(ledger, give_up, position),
        cancelled=cancelled,
    )
    ledger.change(position, state=state, take_up=take_up, give_up=shown)


def _given(ledger: Ledger, give_up: GiveUp, position: Position) -> Decimal:
    if give_up.incoming and give_up.notice:
        return give_up.notice.quantity - ledger.cancelled.get(position.origin_id, Decimal(0))
    first = give_up.turns[0].leg or give_up.turns[0].said
    # What came back may have been allocated since.
    if give_up.failed and isinstance(first, Leg | Capture | Notice):
        return first.quantity
    return position.quantity


def _reprice(ledger: Ledger, story: Story) -> None:
    """F43 and F44: the latest price of a primary ETF trade holds for all that came from it."""
    prices = [(r.time, r.allocation_id, r.price) for r in story.of(Repricing)]
    prices += [
        (capture.time, capture.allocation_id, capture.trade.price)
        for capture in story.of(Capture)
        if capture.lot_code and capture.trade.price is not None and not capture.from_report
    ]
    for _, allocation_id, price in sorted(prices):
        positions = list(ledger.positions.values())
        origins = {
            p.origin_id for p in positions if allocation_id in (p.allocation_id, p.origin_id)
        }
        for position in positions:
            if position.origin_id in origins:
                ledger.change(position, trade=replace(position.trade, price=price))
