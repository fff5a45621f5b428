"""From legs to checked 013s, for one trade, a lot or a correction alike."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import msgspec

from workstation.business import off_hour, outgoing
from workstation.business.allocation import drafts, rules
from workstation.business.allocation.leg import AllocationLeg
from workstation.business.books import Books
from workstation.business.events import OffHour, RequestLeg
from workstation.business.outgoing import Draft, Drafting
from workstation.business.rows import Position
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.service.office import Office


@dataclass(frozen=True)
class Move:
    position: Position
    leg: AllocationLeg
    replaces: str | None = None


@dataclass(frozen=True)
class Why:
    """What the clerk says once for all the legs."""

    off_hour: OffHour | None = None
    note: str | None = None
    overrule_clock: bool = False


class Instructions:
    """`problems` and `warnings` are those of the legs as typed; the rest are found here."""

    def __init__(
        self,
        moves: Sequence[Move],
        why: Why,
        drafting: Drafting,
        problems: Sequence[Problem] = (),
        warnings: Sequence[Problem] = (),
    ) -> None:
        self._moves, self._why, self._drafting = moves, why, drafting
        linked = {a for a in {m.leg.account for m in moves} if drafting.books.accounts.gives_up(a)}
        timings = [
            off_hour.timing(m.position.trade, m.leg.account in linked, drafting.terms, drafting.now)
            for m in moves
        ]
        imported = drafting.books.imported_codes()
        self._justified = off_hour.justify(timings, why.off_hour, why.overrule_clock, imported)
        found = (*self._position_problems(), *problems, *self._justified.problems)
        self.problems = tuple(found)
        self.warnings = (*warnings, *self._justified.warnings)

    def write(self, office: Office, lot_send: str | None = None) -> list[tuple[Draft, bytes]]:
        """Raises `Refused` with every problem, if there is one."""
        if self.problems:
            raise Refused(*self.problems)
        groups: defaultdict[tuple[Position, OffHour | None], list[RequestLeg]] = defaultdict(list)
        for move, codes in zip(self._moves, self._justified.codes, strict=True):
            leg = drafts.request_leg(move.leg, move.replaces, self._drafting)
            groups[move.position, codes].append(leg)
        written = []
        for (position, codes), legs in groups.items():
            size = rules.LEGS_PER_MESSAGE
            while legs:
                draft = drafts.allocation(position, legs[:size], codes, self._drafting)
                data = office.written(draft)
                if len(data) > rules.MESSAGE_BYTES and size > 1:  # F6
                    size = max(1, len(legs[:size]) * rules.MESSAGE_BYTES // len(data) - 1)
                    continue
                written.append((self._with_why(draft, lot_send), data))
                legs = legs[size:]
        return written

    def _with_why(self, draft: Draft, lot_send: str | None) -> Draft:
        why = {"note": self._why.note, "overruled_clock": self._why.overrule_clock}
        decision = msgspec.structs.replace(draft.decision, lot_send=lot_send, **why)
        return replace(draft, decision=decision)

    def _position_problems(self) -> Iterator[Problem]:
        totals: defaultdict[Position, Decimal] = defaultdict(Decimal)
        for move in self._moves:
            quantity = move.leg.quantity
            totals[move.position] += 0 if rules.quantity_fault(quantity) else quantity
        books, terms = self._drafting.books, self._drafting.terms
        for position, total in totals.items():
            for problem in rules.move_problems(position, total):
                if len(totals) > 1 and "id" not in problem.what.values:
                    what = phrase("rules.about", id=position.allocation_id, what=problem.what)
                    problem = replace(problem, what=what)
                yield problem
        lacks = (outgoing.lacking(p.trade, books.ticker(p.trade), terms) for p in totals)
        yield from map(Problem, next(filter(None, lacks), []))


def lot_warnings(quantities: Iterable[Decimal | int], round_lot: int) -> Iterator[Problem]:
    """Only warnings: the catalogue does not say that B3 refuses a leg outside the lot."""
    for index, quantity in enumerate(map(Decimal, quantities)):
        if round_lot > 1 and _is_plausible(quantity) and quantity % round_lot:
            what = phrase("instruments.off_lot", quantity=quantity, round_lot=round_lot)
            yield Problem(what, leg=index, field="quantity")


def _is_plausible(quantity: Decimal) -> bool:
    """Any other is refused elsewhere, and may be too large to divide."""
    return not rules.quantity_fault(quantity) and quantity < 10**18


def leg_warnings(legs: Sequence[AllocationLeg], source: str, books: Books) -> list[Problem]:
    of_the_book = [
        Problem(what, leg=index, field="account")
        for index, leg in enumerate(legs)
        if rules.is_account(leg.account)
        for what in books.accounts.warnings(source, leg.account)
    ]
    return [*of_the_book, *rules.leg_warnings(legs)]
