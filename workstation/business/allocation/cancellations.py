"""Applies 017s to a ledger and its open questions, at whatever stage the trade is."""

from collections import defaultdict
from decimal import Decimal

from msgspec.structs import replace

from workstation.business.allocation.ledger import Ledger
from workstation.business.facts import Cancellation, Capture, Direction, Notice, Status, Story
from workstation.business.rows import LegResult, Position, PositionState, Question


class Lineage:
    """Which allocation ids came from which."""

    def __init__(self, story: Story, results: list[LegResult]) -> None:
        self._parent: dict[str, str] = {}
        pairs = [(status.allocation_id, status.previous_id) for status in story.of(Status)]
        pairs += [(result.new_id or "", result.leg.allocation_id) for result in results]
        for child, parent in pairs:
            if child and parent and child not in self.ancestry(parent):
                self._parent.setdefault(child, parent)

    def ancestry(self, allocation_id: str) -> list[str]:
        """The id itself, then each one before it."""
        line = [allocation_id]
        while line[-1] in self._parent:
            line.append(self._parent[line[-1]])
        return line

    def origin(self, allocation_id: str) -> str:
        return self.ancestry(allocation_id)[-1]


def cancel(
    story: Story, results: list[LegResult], ledger: Ledger, questions: list[Question]
) -> tuple[list[Question], set[str]]:
    """Changes the ledger. Returns the questions still open, and the ids of cancelled trades."""
    cancellations = story.of(Cancellation)
    if not cancellations:
        return questions, set()
    lineage = Lineage(story, results)
    by_origin: defaultdict[str, dict[object, Cancellation]] = defaultdict(dict)
    for each in sorted(cancellations, key=lambda each: each.time):
        # The same cancellation in other bytes is still one cancellation.
        when = each.cancelled_at or (each.time if each.remaining is None else None)
        same = each.allocation_id, each.quantity, each.remaining, when
        by_origin[lineage.origin(each.allocation_id)].setdefault(same, each)

    gone: set[str] = set()
    for origin, found in by_origin.items():
        parts = list(found.values())
        total = _traded(story, origin)
        if any(part.remaining == 0 or part.lot_code for part in parts) or (
            total is not None and sum(part.quantity for part in parts) >= total
        ):
            gone |= {
                f.allocation_id for f in story.facts if lineage.origin(f.allocation_id) == origin
            }
            continue
        for part in parts:
            _cancel_part(part, ledger, lineage)
            questions = [
                replace(question, quantity=question.quantity - part.quantity)
                if question.allocation_id == part.allocation_id
                else question
                for question in questions
            ]
    for position in list(ledger.positions.values()):
        if position.allocation_id in gone or position.origin_id in gone:
            _empty(position, ledger)
    return [q for q in questions if q.quantity > 0 and q.allocation_id not in gone], gone


def _traded(story: Story, origin: str) -> Decimal | None:
    sources: tuple[Capture | Notice | Direction, ...]
    sources = (*story.of(Capture), *story.of(Notice), *story.of(Direction))
    return next((fact.quantity for fact in sources if fact.allocation_id == origin), None)


def _cancel_part(part: Cancellation, ledger: Ledger, lineage: Lineage) -> None:
    held = [position for position in ledger.positions.values() if position.quantity > 0]
    under_id = [position for position in held if position.allocation_id == part.allocation_id]
    below = [p for p in held if part.allocation_id in lineage.ancestry(p.allocation_id)]
    only = under_id if len(under_id) == 1 and under_id[0].quantity >= part.quantity else below
    if sum(position.quantity for position in only) == part.quantity:
        for position in only:
            _empty(position, ledger)
    elif len(only) == 1 and only[0].quantity > part.quantity:
        ledger.change(only[0], quantity=only[0].quantity - part.quantity)
    else:
        # Nothing says which accounts lost it.
        origin = lineage.origin(part.allocation_id)
        for position in held:
            if lineage.origin(position.allocation_id) == origin:
                ledger.doubt(position.allocation_id, part.seq)


def _empty(position: Position, ledger: Ledger) -> None:
    nothing = Decimal(0)
    state = PositionState.CANCELLED
    ledger.change(position, state=state, quantity=nothing, reserved=nothing, take_up=None)
