"""Ties each status to the one leg that it answers, and says what became of every leg."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta

from msgspec.structs import replace

from workstation.business.events import Action
from workstation.business.facts import GIVE_UP_CODES, Code, Leg, Rejection, Reply, Status, Story
from workstation.business.rows import LegResult, Outcome
from workstation.business.terms import Terms
from workstation.journal.outbox import Step

_SUCCESSES = GIVE_UP_CODES | {Code.PROCESSED}
_CLOCK_SLACK = timedelta(minutes=15)


@dataclass
class Matching:
    story: Story
    failures: frozenset[str]
    by_leg: defaultdict[str, list[Status]] = field(default_factory=lambda: defaultdict(list))
    unmatched: list[Status] = field(default_factory=list)
    rejections: dict[str, Rejection] = field(default_factory=dict)

    in_doubt: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """For a message that was sent twice, the errors that may answer either delivery."""

    def is_final(self, status: Status) -> bool:
        return status.code in _SUCCESSES or status.code in self.failures

    def is_settled(self, leg: Leg) -> bool:
        return leg.message_id in self.rejections or any(map(self.is_final, self.by_leg[leg.id]))

    def result(self, leg: Leg) -> LegResult:
        """By the leg's own statuses. An answer's question may still settle it."""
        if replies := [each for each in self.story.of(Reply) if each.message_id == leg.message_id]:
            last = max(replies, key=lambda each: (each.outcome != "pending", each.time, each.seq))
            if last.outcome != "pending" or leg.message_id not in self.rejections:
                outcome = Outcome(last.outcome)
                return LegResult(leg=leg, outcome=outcome, errors=last.errors, seq=last.seq)
        statuses = sorted(self.by_leg[leg.id], key=lambda status: (status.time, status.code))
        done = [status for status in statuses if status.code in _SUCCESSES]
        failed = [status for status in statuses if status.code in self.failures]
        rejection = self.rejections.get(leg.message_id)
        if done and failed:
            return _decided(leg, Outcome.CONFLICT, max(done + failed, key=lambda s: s.time))
        if done:
            # What follows the first is the give-up's own history, which can rename it again.
            return replace(
                _decided(leg, Outcome.CONFIRMED, done[0]),
                again=self._again(leg, done),
                last_seq=max(s.seq for s in done),
            )
        if failed:
            return _decided(leg, Outcome.REFUSED, failed[-1])
        if statuses:
            return _decided(leg, Outcome.CONFLICT if rejection else Outcome.PENDING, statuses[-1])
        if rejection:
            errors = rejection.errors
            return LegResult(leg=leg, outcome=Outcome.REFUSED, errors=errors, seq=rejection.seq)
        dropped = self.story.attempts[leg.message_id].step in (Step.WITHDRAWN, Step.WRITTEN_OFF)
        outcome = Outcome.DROPPED if dropped else Outcome.WAITING
        return LegResult(
            leg=leg, outcome=outcome, errors=tuple(self.in_doubt.get(leg.message_id, ()))
        )

    def take(self, leg: Leg, status: Status) -> None:
        if status.code == Code.ERROR and self.could_answer_a_copy(leg.message_id, status.seq):
            self.in_doubt[leg.message_id] += status.errors or [status.code]
        else:
            self.by_leg[leg.id].append(status)

    def could_answer_a_copy(self, message_id: str, seq: int) -> bool:
        resent_at = self.story.resent_at(message_id)
        return resent_at is not None and seq > resent_at

    def _again(self, leg: Leg, done: list[Status]) -> tuple[str, ...]:
        first = done[0]
        if not leg.action.moves_quantity:
            return ()
        ids = [
            status.allocation_id
            for status in done[1:]
            if status.code == first.code and status.previous_id in (None, leg.allocation_id)
        ]
        # Under the same id it may be just the same word again, unless we know that it went twice.
        resent = self.story.resent_at(leg.message_id) is not None
        return tuple(each for each in dict.fromkeys(ids) if resent or each != first.allocation_id)


def match(story: Story, terms: Terms) -> Matching:
    failures = {Code.ERROR, Code.OFF_HOUR_REFUSED, Code.RISK_REFUSED}
    matching = Matching(story, frozenset({*failures, str(terms.codes.custodian_refused)}))
    for rejection in story.of(Rejection):
        for message_id in rejection.references:
            if matching.could_answer_a_copy(message_id, rejection.seq):
                matching.in_doubt[message_id] += rejection.errors or [Code.ERROR]
            else:
                matching.rejections[message_id] = rejection

    legs = {leg.id: leg for leg in story.of(Leg)}
    unnamed = []
    for status in story.of(Status):
        if status.leg_id is None:
            unnamed.append(status)
        elif status.leg_id in legs:
            matching.take(legs[status.leg_id], status)
        else:
            matching.unmatched.append(status)

    for status in sorted(unnamed, key=lambda s: (s.time, matching.is_final(s), s.code)):
        candidates = _candidates(status, list(legs.values()), matching)
        if len(candidates) == 1:
            matching.take(candidates[0], status)
        else:
            matching.unmatched.append(status)
    return matching


def _candidates(status: Status, legs: list[Leg], matching: Matching) -> list[Leg]:
    """The legs that a status with no `IndvAllcnId` could be about."""
    ids = {status.allocation_id, status.previous_id}
    sent = [leg for leg in legs if _could_answer(status, leg, matching.story)]
    if status.answers:
        sent = [leg for leg in sent if leg.message_id == status.answers]
        if len(sent) == 1:
            return sent
    elif status.code in GIVE_UP_CODES - {Code.GIVE_UP_PENDING}:
        return []  # A give-up's outcome comes unasked.

    def heard(leg: Leg) -> list[Status]:
        return matching.by_leg[leg.id]

    # The same word again, or a further word on the new id that a leg was given.
    renamed = [
        leg
        for leg in sent
        if any(s.allocation_id in ids - {leg.allocation_id} for s in heard(leg))
        and (not matching.is_settled(leg) or _is_a_copy(status, heard(leg)))
    ]
    on_this_id = [leg for leg in sent if leg.allocation_id in ids]
    open_legs = [leg for leg in on_this_id if not matching.is_settled(leg)]
    if renamed:
        # A later word on the new id could as well answer what we have since asked under that id.
        is_later = all(s.time < status.time for leg in renamed for s in heard(leg))
        since = [leg for leg in open_legs if leg.allocation_id == status.allocation_id]
        return renamed + since if is_later else renamed

    # It could as well repeat what an earlier leg was told, and then it must free nothing new.
    # An answer reserves nothing, so a later error on one is taken as news.
    repeated = [
        leg
        for leg in on_this_id
        if matching.is_settled(leg)
        and _repeats(status, heard(leg))
        and (leg.action.moves_quantity or any(s.time == status.time for s in heard(leg)))
    ]
    return [leg for leg in open_legs if not _has_own_id(leg, heard(leg))] + repeated


def _could_answer(status: Status, leg: Leg, story: Story) -> bool:
    started = story.attempts[leg.message_id].started
    if started is None or started > status.seq:
        return False
    if leg.action is Action.ANSWER_CUSTODY:
        return status.code not in GIVE_UP_CODES and (leg.asked_at or status.time) <= status.time
    if status.to_custodian:
        return False
    if leg.action.moves_quantity and not status.answers and status.time < leg.time - _CLOCK_SLACK:
        return False  # Written before we asked, however late it was delivered.
    return leg.action.moves_quantity or status.code == Code.ERROR or bool(status.answers)


def _repeats(status: Status, earlier: list[Status]) -> bool:
    return any((s.code, s.allocation_id) == (status.code, status.allocation_id) for s in earlier)


def _is_a_copy(status: Status, earlier: list[Status]) -> bool:
    """The same word at the same time, or sent again with the same content."""
    return any(
        _repeats(status, [each])
        and (
            each.time == status.time
            or (each.leg_id, each.previous_id) == (None, status.previous_id)
        )
        for each in earlier
    )


def _has_own_id(leg: Leg, statuses: list[Status]) -> bool:
    return any(status.allocation_id != leg.allocation_id for status in statuses)


def _decided(leg: Leg, outcome: Outcome, status: Status) -> LegResult:
    return LegResult(
        leg=leg,
        outcome=outcome,
        code=status.code,
        errors=status.errors,
        new_id=status.allocation_id,
        seq=status.seq,
    )
