"""Files new facts under their story, derives that story again, and holds what was overtaken."""

import dataclasses
from collections.abc import Sequence

from msgspec.structs import replace

from workstation.business.books import Books
from workstation.business.facts import (
    Adopted,
    AnyFact,
    Cancellation,
    Capture,
    Direction,
    Notice,
    Rejection,
    Reply,
    Status,
    Story,
    key_of,
)
from workstation.business.reconciliation import sightings
from workstation.business.rows import Flag, FlagKind, Outcome, PositionState
from workstation.business.standing import Standing, derive, of_a_capture
from workstation.business.stories import Stories
from workstation.business.watch import Watch
from workstation.journal.database import Database
from workstation.journal.outbox import Attempt, Outbox, Step, original_id

_TRADE = "trade "


class Settler:
    def __init__(self, db: Database, books: Books) -> None:
        self._db = db
        self._books = books
        self._stories = Stories(db)
        self._outbox = Outbox(db)
        self._watch = Watch(db)

    def add(self, facts: Sequence[AnyFact], time: str) -> None:
        self._watch.heard(facts, time)
        touched: list[str] = []
        for number, fact in enumerate(facts):
            if isinstance(fact, Rejection):
                attempt = self._attempt_of(fact)
                if attempt is None:
                    self._books.flag(Flag(kind=FlagKind.STRAY, seq=fact.seq))
                    continue
                references = (attempt.message_id,)
                fact = replace(fact, allocation_id=attempt.allocation_id, references=references)
            if isinstance(fact, Capture | Notice | Direction | Adopted) and fact.trade.ticker:
                self._books.learn_ticker(fact.trade.security_id, fact.trade.ticker, fact.time)
            for relative in self._relatives(fact):
                self._join(relative, fact.allocation_id)
            if isinstance(fact, Status | Cancellation) and _needs_its_trade(fact):
                self._watch_trade(fact)
            # An adopted trade that we never heard of must be found by its capture, should it come.
            if isinstance(fact, Adopted) and fact.relative is None:
                self._join(fact.allocation_id, _TRADE + key_of(fact.trade))
            touched += self._stories.add(fact, number)
        for name in dict.fromkeys(map(self._stories.name, touched)):
            self.settle(name, time)

    def settle(self, name: str, time: str) -> None:
        story = self._stories.load(name)
        if plain := of_a_capture(story):
            self._books.write(name, plain, is_new=True)
            return
        standing = self._derive(story)
        unheard = {r.leg.message_id for r in standing.results if r.outcome is Outcome.WAITING}
        heard = {r.leg.message_id for r in standing.results if r.seq is not None} - unheard
        overtaken, newly_held = _overtaken(standing), False
        for message_id, attempt in story.attempts.items():
            if attempt.step is Step.QUEUED and message_id in overtaken:
                self._outbox.move(message_id, Step.HELD, time)
                newly_held = True
            if attempt.answered != (message_id in heard and attempt.started is not None):
                self._outbox.set_answered(message_id, not attempt.answered)
                if not attempt.answered and attempt.step is not Step.WRITTEN_OFF:
                    self._watch.answered(attempt.since, time)
        for message_id, copies in story.copies.items():
            self._settle_copies(story.attempts[message_id], copies, standing, time)
        if newly_held:  # A held answer no longer answers its question.
            standing = self._derive(self._stories.load(name))
        self._books.write(name, standing)

    def _derive(self, story: Story) -> Standing:
        """Rule 12: a BVBG.013 that agrees with an unconfirmed position confirms it."""
        terms = self._books.terms()
        standing = derive(story, terms)
        doubted = [each for each in standing.positions if each.state is PositionState.UNCONFIRMED]
        if doubted and (seen := sightings.of(self._db, doubted, terms)):
            return derive(dataclasses.replace(story, sightings=tuple(seen)), terms)
        return standing

    def _settle_copies(
        self, first: Attempt, copies: list[Attempt], standing: Standing, time: str
    ) -> None:
        results = [each for each in standing.results if each.leg.message_id == first.message_id]
        unheard = [each for each in results if each.outcome is Outcome.WAITING]
        in_doubt = any(each.errors for each in unheard)
        if in_doubt and first.step is Step.SENT:
            self._outbox.move(first.message_id, Step.UNKNOWN, time)
        for copy in copies:
            if copy.step is Step.QUEUED and first.message_id in _overtaken(standing):
                self._outbox.move(copy.message_id, Step.HELD, time)
            # From here on it is the first delivery that stays open, or is written off.
            self._outbox.set_answered(
                copy.message_id, bool(copy.started) and (in_doubt or not unheard)
            )

    def reply(self, reply: Reply, time: str) -> None:
        """Settles one of our messages for a follower. Its `allocation_id` is found here."""
        if attempt := self._outbox.get(reply.message_id):
            self._stories.put_reply(replace(reply, allocation_id=attempt.allocation_id))
            self.settle(self._stories.name(attempt.allocation_id), time)

    def take_back_replies(self, message_id: str, time: str) -> None:
        """For a follower that no longer holds them to be about that message."""
        if attempt := self._outbox.get(message_id):
            self._stories.drop_replies(attempt)
            self.settle(self._stories.name(attempt.allocation_id), time)

    def settle_message(self, message_id: str, time: str) -> None:
        self.settle(self._story_of(message_id), time)

    def still_fits(self, message_id: str) -> bool:
        story = self._stories.load(self._story_of(message_id))
        return original_id(message_id) not in _overtaken(self._derive(story))

    def _story_of(self, message_id: str) -> str:
        return self._stories.name(self._books.legs_of_message(message_id)[0].leg.allocation_id)

    def _attempt_of(self, rejection: Rejection) -> Attempt | None:
        """The one message of ours that it names, if that can have reached B3."""
        named = [found for each in rejection.references if (found := self._outbox.get(each))]
        return named[0] if len(named) == 1 and named[0].started else None

    def _relatives(self, fact: AnyFact) -> list[str]:
        if isinstance(fact, Capture | Notice):
            watcher = self._stories.alias(_TRADE + key_of(fact.trade))
            return [watcher] if watcher else []
        if isinstance(fact, Adopted):
            return [fact.relative] if fact.relative else []
        if not isinstance(fact, Status):
            return []
        ours = self._books.leg(fact.leg_id) if fact.leg_id else None
        attempt = self._outbox.get(fact.answers) if fact.answers else None
        named = ours and ours.leg.allocation_id, attempt and attempt.allocation_id, fact.previous_id
        return [each for each in named if each]

    def _watch_trade(self, status: Status | Cancellation) -> None:
        """Joins a message that may name only a new id to its trade, whichever came first."""
        if isinstance(status, Status) and status.leg_id and self._books.leg(status.leg_id):
            return
        assert status.trade_key
        names = [_TRADE + status.trade_key]
        names += [
            position.allocation_id
            for position in self._books.positions_of_trade(status.trade_key.split(" ")[1])
            if key_of(position.trade) == status.trade_key
        ]
        for name in names:
            self._join(status.allocation_id, name)

    def _join(self, name: str, other: str) -> None:
        if dropped := self._stories.join(name, other):
            self._books.forget(dropped)


def _needs_its_trade(said: Status | Cancellation) -> bool:
    return said.trade_key is not None and not (isinstance(said, Status) and said.previous_id)


def _overtaken(standing: Standing) -> set[str]:
    """Adds each resend of a leg that B3 turns out to have taken, since it would allocate twice."""
    failed = (Outcome.REFUSED, Outcome.DROPPED)
    alive = {result.leg.id for result in standing.results if result.outcome not in failed}
    doubles = {r.leg.message_id for r in standing.results if r.leg.replaces in alive}
    return standing.overtaken | doubles
