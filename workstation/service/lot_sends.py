"""Sending a planned lot, following it as one piece of work, and correcting what B3 refused."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from workstation.business.allocation import rules
from workstation.business.allocation.leg import Destination
from workstation.business.books import Books
from workstation.business.events import OffHour
from workstation.business.lots.book import LotKey, lot_key_of
from workstation.business.lots.plan import LotPlan
from workstation.business.outgoing import Drafting
from workstation.business.rows import Outcome, PositionState
from workstation.business.trade import Custody, Trade
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.instructions import Instructions, Move, Why, leg_warnings
from workstation.service.office import Office
from workstation.service.sends import Queued, Sends, SentLeg, queue

_FAILED = (Outcome.REFUSED, Outcome.DROPPED)


@dataclass(frozen=True)
class Tally:
    """Some legs' quantity by outcome. A leg that was sent again counts once, as its last send."""

    legs: tuple[SentLeg, ...]

    @property
    def quantity(self) -> Decimal:
        return self._of(*Outcome)

    @property
    def confirmed(self) -> Decimal:
        return self._of(Outcome.CONFIRMED)

    @property
    def refused(self) -> Decimal:
        """By B3, or withdrawn by a clerk. Either can be sent again."""
        return self._of(*_FAILED)

    @property
    def waiting(self) -> Decimal:
        return self._of(*(each for each in Outcome if each.is_open))

    @property
    def cancelled(self) -> Decimal:
        return self._of(Outcome.OVERTAKEN)

    @property
    def reasons(self) -> tuple[Phrase | str, ...]:
        """B3's words on the legs that are not confirmed."""
        legs = (leg for leg in self.legs if leg.outcome is not Outcome.CONFIRMED)
        words = (word for leg in legs for word in leg.errors or (leg.status,) if word)
        return tuple({str(word): word for word in words}.values())

    def _of(self, *outcomes: Outcome) -> Decimal:
        return sum((leg.quantity for leg in self.legs if leg.outcome in outcomes), Decimal(0))


@dataclass(frozen=True)
class LotSend:
    id: str
    key: LotKey
    ticker: str | None
    trade: Trade
    """One of the lot's."""
    queued_at: datetime
    off_hour: OffHour | None
    total: Tally
    accounts: dict[Destination, Tally]


@dataclass(frozen=True)
class LotQueued(Queued):
    id: str = ""


class LotSends:
    def __init__(self, office: Office) -> None:
        self._office = office

    def check(
        self, plan: LotPlan, off_hour: OffHour | None = None, *, overrule_clock: bool = False
    ) -> tuple[tuple[Problem, ...], tuple[Problem, ...]]:
        """The problems and the warnings that `send` would find now."""
        with self._office.drafting() as drafting:
            made = _of_plan(plan, Why(off_hour, None, overrule_clock), drafting)
        return made.problems, made.warnings

    def send(
        self,
        plan: LotPlan,
        off_hour: OffHour | None = None,
        *,
        note: str | None = None,
        overrule_clock: bool = False,
        draft: str | None = None,
        dry_run: bool = False,
    ) -> LotQueued:
        """Queues exactly the plan's legs, or none if one of them is no longer possible."""
        with self._office.drafting() as drafting:
            made = _of_plan(plan, Why(off_hour, note, overrule_clock), drafting)
            lot_send = f"L{drafting.new_leg_id()[2:19]}"
            written = made.write(self._office, lot_send)
        queued = queue(self._office, written, made.warnings, draft=draft, dry_run=dry_run)
        return LotQueued(queued.sends, queued.warnings, lot_send)

    def resend(
        self,
        lot_send: str,
        corrections: Mapping[Destination, Destination] | None = None,
        off_hour: OffHour | None = None,
        *,
        note: str | None = None,
        overrule_clock: bool = False,
        dry_run: bool = False,
    ) -> LotQueued:
        """Sends refused legs again with their own trades, so each average price stands.

        `corrections` names the destinations to send again, and what each should be. By default
        all that was refused goes again as it was. So do the off-hour codes.
        """
        with self._office.drafting() as drafting:
            sent = self.get(lot_send)
            failed = [place for place, tally in sent.accounts.items() if tally.refused]
            corrections = {each: each for each in failed} if corrections is None else corrections
            if not corrections or not set(corrections) <= set(failed):
                raise Refused(phrase("lots.nothing_refused", id=lot_send))
            moves = [
                Move(
                    rules.find_position(drafting.books, leg.allocation_id, leg.account),
                    new.leg(leg.quantity),
                    replaces=leg.id,
                )
                for old, new in corrections.items()
                for leg in sent.accounts[old].legs
                if leg.outcome in _FAILED
            ]
            legs = [new.leg(Decimal(1)) for new in corrections.values()]
            problems = list(rules.leg_problems(legs, sent.key.account))
            warnings = leg_warnings(legs, sent.key.account, drafting.books)
            gives_up = drafting.books.accounts.gives_up
            # A give-up's window is shorter, so its codes say nothing of a plain allocation.
            before = (
                leg.off_hour
                for old, new in corrections.items()
                for leg in sent.accounts[old].legs
                if leg.outcome in _FAILED and (gives_up(new.account) or not gives_up(old.account))
            )
            codes = off_hour or (None if overrule_clock else next(filter(None, before), None))
            made = Instructions(
                moves, Why(codes, note, overrule_clock), drafting, problems, warnings
            )
            written = made.write(self._office, lot_send)
        queued = queue(self._office, written, made.warnings, dry_run=dry_run)
        return LotQueued(queued.sends, queued.warnings, lot_send)

    def recent(self, limit: int = 20) -> list[LotSend]:
        """Newest first."""
        with self._office.journal.reading():
            return [self.get(each) for each in self._office.books.lots.recent_sends(limit)]

    def get(self, lot_send: str) -> LotSend:
        books = self._office.books
        with self._office.journal.reading():
            sends = [Sends(self._office).get(each) for each in books.lots.messages(lot_send)]
            if not sends:
                raise Refused(phrase("lots.unknown_send", id=lot_send))
            legs = [leg for send in sends for leg in send.legs]
            position = books.positions_in_story(legs[0].allocation_id)[0]
            # B3 may yet confirm a leg that was written off and sent again. Both then count.
            replaced = {leg.replaces for leg in legs}
            legs = [leg for leg in legs if leg.id not in replaced or leg.outcome not in _FAILED]
            legs = [_unless_cancelled(leg, books) for leg in legs]
        return LotSend(
            id=lot_send,
            key=lot_key_of(position)._replace(account=legs[0].account),
            ticker=sends[0].ticker,
            trade=position.trade,
            queued_at=sends[0].queued_at,
            off_hour=next(filter(None, (leg.off_hour for leg in legs)), None),
            total=Tally(tuple(legs)),
            accounts=_by_destination(legs),
        )


def _of_plan(plan: LotPlan, why: Why, drafting: Drafting) -> Instructions:
    ids = dict.fromkeys(leg.trade.allocation_id for leg in plan.legs)
    positions = {each: rules.find_position(drafting.books, each, plan.key.account) for each in ids}
    # The plan's averages, and its remainder, were worked out from these.
    stale = [
        leg.trade.allocation_id
        for leg in plan.legs
        if ((now := positions[leg.trade.allocation_id]).free, now.trade.price)
        != (Decimal(leg.trade.free), leg.trade.price)
    ]
    problems = [Problem(phrase("lots.changed", id=stale[0]))] if stale else []
    moves = [
        Move(positions[leg.trade.allocation_id], plan.accounts[leg.share].share.leg(leg.quantity))
        for leg in plan.legs
    ]
    return Instructions([] if stale else moves, why, drafting, problems, plan.warnings)


def _unless_cancelled(leg: SentLeg, books: Books) -> SentLeg:
    """A refused leg of a cancelled trade cannot go again, and must not hold back the others."""
    if leg.outcome not in _FAILED:
        return leg
    states = {position.state for position in books.positions_of(leg.allocation_id)}
    return replace(leg, outcome=Outcome.OVERTAKEN) if states == {PositionState.CANCELLED} else leg


def _by_destination(legs: Sequence[SentLeg]) -> dict[Destination, Tally]:
    grouped: defaultdict[tuple[str, Custody], list[SentLeg]] = defaultdict(list)
    for leg in sorted(legs, key=lambda leg: (leg.to_account or "").zfill(35)):
        grouped[leg.to_account or "", leg.custody].append(leg)
    return {
        Destination(account, custody.custodian, custody.account, custody.sub_account): Tally(
            tuple(found)
        )
        for (account, custody), found in grouped.items()
    }
