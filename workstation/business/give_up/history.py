"""Each give-up of a story from its start to B3's last word. One id can be given up repeatedly."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from workstation.business.facts import (
    GIVE_UP_CODES,
    Capture,
    Code,
    Leg,
    Notice,
    Status,
    Story,
)
from workstation.business.give_up.order import Turn, in_order
from workstation.business.matching import Matching

_BEFORE_ALL = datetime.min.replace(tzinfo=UTC)
_FAILED = (Code.GIVE_UP_REJECTED, Code.CANCELLATION_APPROVED)


@dataclass
class GiveUp:
    incoming: bool
    account: str
    turns: list[Turn] = field(default_factory=list)
    tied: bool = False

    @property
    def state(self) -> str:
        return self.turns[-1].code

    @property
    def failed(self) -> bool:
        """Whether the quantity stayed with, or went back to, the origin."""
        return self.state in _FAILED

    @property
    def stands(self) -> bool:
        """Whether it was approved, and has not been undone."""
        return not self.failed and self.state != Code.GIVE_UP_PENDING

    @property
    def place(self) -> tuple[str, str]:
        return self.ids[-1], self.account

    @property
    def ids(self) -> list[str]:
        """Its allocation ids, the current one last. A late copy of an old one changes nothing."""
        return list(dict.fromkeys(turn.said.allocation_id for turn in self.turns))

    @property
    def notice(self) -> Notice | None:
        return next((t.said for t in reversed(self.turns) if isinstance(t.said, Notice)), None)

    @property
    def stated_at(self) -> datetime | None:
        """When a notice first gave the present quantity. Repeating it undoes no cancellation."""
        last = self.notice
        notices = (turn.said for turn in self.turns if isinstance(turn.said, Notice))
        return next(
            (each.time for each in notices if last and each.quantity == last.quantity), None
        )

    @property
    def current_run(self) -> list[Turn]:
        """The turns since it last came into its present state."""
        changes = [n for n, turn in enumerate(self.turns) if turn.code != self.state]
        return self.turns[changes[-1] + 1 :] if changes else self.turns


def give_ups(story: Story, matching: Matching) -> tuple[list[GiveUp], list[Status]]:
    """The give-ups, each id's in order, and the unmatched statuses that belong to none."""
    turns, same_as = _turns(story, matching)
    by_id: defaultdict[str, list[Turn]] = defaultdict(list)
    for turn in turns:
        by_id[_first_id(turn.said.allocation_id, same_as)].append(turn)

    found: list[GiveUp] = []
    for together in by_id.values():
        ordered, tied = in_order(_with_resent_notice_first(turn, together) for turn in together)
        of_this_id: list[GiveUp] = []
        for turn in ordered:
            if started := _starts(turn, of_this_id[-1] if of_this_id else None):
                of_this_id.append(started)
            if of_this_id:
                (started or _meant_by(turn, of_this_id)).turns.append(turn)
        if of_this_id:
            of_this_id[-1].tied |= tied
        found += of_this_id
    placed = {turn.said for give_up in found for turn in give_up.turns}
    earlier = {each for give_up in found for each in give_up.ids}
    return found, [
        status
        for status in matching.unmatched
        if status not in placed
        and not (status.code in GIVE_UP_CODES and status.allocation_id in earlier)
    ]


def _meant_by(turn: Turn, give_ups: list[GiveUp]) -> GiveUp:
    """B3 may return one id for several legs, and then only a leg's own id tells them apart."""
    leg_id = turn.said.leg_id if isinstance(turn.said, Status) else None
    for each in give_ups:
        if (leg := each.turns[0].leg) and leg.id == leg_id:
            return each
    pending = [
        each for each in give_ups if each.state == Code.GIVE_UP_PENDING and each.turns[0].leg
    ]
    if len({each.account for each in pending}) > 1:
        for each in pending:
            each.tied = True
    return pending[-1] if pending else give_ups[-1]


def _turns(story: Story, matching: Matching) -> tuple[list[Turn], dict[str, str]]:
    """Every turn, and for each id that replaced another, the one that it replaced."""
    turns = [Turn(_BEFORE_ALL, Code.GIVE_UP_PENDING, c) for c in story.of(Capture) if c.given_up]
    turns += [Turn(notice.time, notice.code, notice) for notice in story.of(Notice)]
    same_as: dict[str, str] = {}
    for leg in story.of(Leg):
        statuses = [status for status in matching.by_leg[leg.id] if status.code in GIVE_UP_CODES]
        statuses.sort(key=lambda status: (status.time, int(status.code)))
        started = statuses[0] if statuses and leg.action.moves_quantity else None
        for status in statuses:
            turns.append(Turn(status.time, status.code, status, leg if status is started else None))
            first = started.allocation_id if started else leg.allocation_id
            if status.allocation_id != first:
                same_as[status.allocation_id] = first

    started_ids = {turn.said.allocation_id for turn in turns}
    unasked = [status for status in matching.unmatched if status.code in GIVE_UP_CODES]
    for status in sorted(unasked, key=lambda status: status.time):
        # A 3 that is not ours splits a new give-up off its previous id, and renames nothing.
        if status.code == Code.GIVE_UP_PENDING:
            continue
        turns.append(Turn(status.time, status.code, status))
        if status.previous_id in started_ids and status.previous_id != status.allocation_id:
            if status.allocation_id not in started_ids or _only_asked(status, turns):
                same_as.setdefault(status.allocation_id, status.previous_id)
            started_ids.add(status.allocation_id)
    return turns, same_as


def _only_asked(status: Status, turns: list[Turn]) -> bool:
    """Whether no give-up starts under the status's id, so that the id can be a new name."""
    return not any(
        turn.said.allocation_id == status.allocation_id
        and (turn.leg or turn.code == Code.GIVE_UP_PENDING)
        for turn in turns
    )


def _first_id(allocation_id: str, same_as: dict[str, str]) -> str:
    seen = {allocation_id}
    while allocation_id in same_as:
        allocation_id = same_as[allocation_id]
        if allocation_id in seen:
            return min(seen)
        seen.add(allocation_id)
    return allocation_id


def _with_resent_notice_first(turn: Turn, turns: list[Turn]) -> Turn:
    """A notice that B3 stamps after the approval of that same give-up does not reopen it."""
    notice = turn.said
    if not (
        isinstance(notice, Notice) and turn.code == Code.GIVE_UP_PENDING and notice.given_up_at
    ):
        return turn
    between = [other for other in turns if notice.given_up_at <= other.time < turn.time]
    approvals = [other.time for other in between if other.code == Code.GIVE_UP_APPROVED]
    if not approvals or any(other.code in _FAILED for other in between):
        return turn
    return replace(turn, time=min(approvals))


def _starts(turn: Turn, current: GiveUp | None) -> GiveUp | None:
    said = turn.said
    if turn.leg is not None:
        return GiveUp(incoming=False, account=turn.leg.to_account or "")
    if isinstance(said, Capture):
        return None if current else GiveUp(incoming=False, account=said.account)
    if not isinstance(said, Notice):
        return None
    if said.code == Code.GIVE_UP_PENDING:
        repeated = current and current.incoming and current.state == Code.GIVE_UP_PENDING
        return None if repeated else GiveUp(incoming=True, account=said.account)
    ours = current and not current.incoming
    return None if ours else GiveUp(incoming=False, account=said.account)
