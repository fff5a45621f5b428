"""What a story's 017s cancel: whole trades, and parts of those that remain."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from msgspec.structs import replace

from workstation.business.facts import Cancellation, Capture, Direction, Notice, Status, Story
from workstation.business.rows import LegResult, Question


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


@dataclass(frozen=True)
class Cancelled:
    gone: set[str]
    """Every id of the trades that were cancelled whole."""
    parts: list[Cancellation]
    lineage: Lineage
    unclear: list[Cancellation]
    """Those that leave us unsure of what the trade still holds."""

    def still_open(self, questions: list[Question]) -> list[Question]:
        less = [replace(q, quantity=q.quantity - self._since_asked(q)) for q in questions]
        return [q for q in less if q.quantity > 0 and q.allocation_id not in self.gone]

    def under(self, allocation_id: str | None) -> Decimal:
        parts = (part for part in self.parts if part.allocation_id == allocation_id)
        return sum((part.quantity for part in parts), Decimal(0))

    def _since_asked(self, question: Question) -> Decimal:
        """B3's own figure already leaves out what it had cancelled before asking."""
        parts = (part for part in self.parts if part.allocation_id == question.allocation_id)
        stated_at = question.stated_at or question.asked_at
        return sum((part.quantity for part in parts if part.time >= stated_at), Decimal(0))


def cancelled_in(story: Story, results: list[LegResult]) -> Cancelled:
    lineage = Lineage(story, results)
    by_origin: defaultdict[str, dict[object, Cancellation]] = defaultdict(dict)
    unclear: list[Cancellation] = []
    for each in sorted(story.of(Cancellation), key=lambda each: each.time):
        # The same cancellation in other bytes is still one cancellation.
        same = each.allocation_id, each.quantity, each.remaining, each.cancelled_at, each.lot
        first = by_origin[lineage.origin(each.allocation_id)].setdefault(same, each)
        if first.time != each.time and (each.remaining, each.cancelled_at) == (None, None):
            unclear.append(each)  # A repeat, or as much again: nothing in it says which.

    gone: set[str] = set()
    parts: list[Cancellation] = []
    for origin, found in by_origin.items():
        traded = _traded(story, origin)
        if traded is None:  # It may be our trade under an id that we never heard of.
            unclear += found.values()
        if _leave_nothing(list(found.values()), traded):
            ids = {fact.allocation_id for fact in story.facts}
            gone |= {each for each in ids if lineage.origin(each) == origin}
        else:
            counted = _counted_once(list(found.values()), story)
            parts += counted
            unclear += _showing_a_gap(counted, origin, story)
    return Cancelled(gone, parts, lineage, unclear)


def _showing_a_gap(parts: list[Cancellation], origin: str, story: Story) -> list[Cancellation]:
    """Those that leave less of a trade of ours than the cancellations we know of explain."""
    captured = [each.quantity for each in story.of(Capture) if each.allocation_id == origin]
    if not captured:
        return []
    left = captured[0] - sum(part.quantity for part in parts)
    return [part for part in parts if part.remaining is not None and part.remaining < left]


def _counted_once(parts: list[Cancellation], story: Story) -> list[Cancellation]:
    """As participant we hear of a cancellation, and as custodian of each direction's share of it.

    Those 017s leave the same quantity at the same time, so the shares come off the largest.
    """
    directed = {direction.allocation_id for direction in story.of(Direction)}
    if not directed:
        return parts
    events: defaultdict[object, list[Cancellation]] = defaultdict(list)
    for part in parts:
        events[(part.remaining, part.cancelled_at) if part.remaining else part.seq].append(part)
    counted: list[Cancellation] = []
    for told in events.values():
        *shares, whole = sorted(told, key=lambda p: (p.quantity, p.allocation_id not in directed))
        rest = whole.quantity - sum(share.quantity for share in shares)
        counted += told if rest < 0 else [*shares, replace(whole, quantity=rest)]
    return [part for part in counted if part.quantity]


def _leave_nothing(parts: list[Cancellation], traded: Decimal | None) -> bool:
    if any(part.remaining == 0 or part.lot for part in parts):
        return True
    if traded is None or all(part.remaining for part in parts):
        return False
    return sum(part.quantity for part in parts) >= traded


def _traded(story: Story, origin: str) -> Decimal | None:
    sources: tuple[Capture | Notice | Direction, ...]
    sources = (*story.of(Capture), *story.of(Notice), *story.of(Direction))
    return max((fact.quantity for fact in sources if fact.allocation_id == origin), default=None)
