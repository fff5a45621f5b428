"""Sets one trade's lines against B3's, and makes one break of each cause. A pure function."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from workstation.business.accounts import bare
from workstation.business.facts import Code
from workstation.business.reconciliation.coverage import File
from workstation.business.reconciliation.findings import Entry, Kind, Reason, Tally, custody_differs
from workstation.business.reconciliation.ours import ALLOCATED, GIVEN_UP, UNSURE, Line

_STANDING = (Code.GIVE_UP_APPROVED, Code.CANCELLATION_REJECTED)
_FAILED = (Code.GIVE_UP_REJECTED, Code.CANCELLATION_APPROVED)
_REFUSED = (Code.OFF_HOUR_REFUSED, Code.RISK_REFUSED)
_EXCUSES = {
    Kind.ONLY_OURS: (Reason.STRATEGY, Reason.UNDECIDED, Reason.ASSUMED_ACCOUNT, Reason.CANCELLED),
    Kind.ACCOUNT: (Reason.UNDECIDED, Reason.ASSUMED_ACCOUNT),
    Kind.QUANTITY: (Reason.UNDECIDED, Reason.CANCELLED),
}
_CAUSES_FIRST = list(
    map(Kind, ("status", "account", "quantity", "custody", "only_ours", "only_b3"))
)


class Sided(NamedTuple):
    line: Line
    file: File
    """The one that counts for it."""

    @property
    def entry(self) -> Entry:
        line = self.line
        return Entry(
            report=line.report,
            id=line.allocation_id,
            account=line.account,
            quantity=line.quantity,
            status=line.status,
            custody=line.custody,
            time=self.file.time,
        )


class Difference(NamedTuple):
    kind: Kind
    ours: Sided | None
    theirs: Sided | None

    @property
    def line(self) -> Line:
        either = self.ours or self.theirs
        assert either
        return either.line

    @property
    def change(self) -> Decimal:
        """In how much of the trade is accounted for, were B3's line taken for ours."""
        return _weight(self.theirs) - _weight(self.ours)


class Cause(NamedTuple):
    kind: Kind
    ours: str | None
    theirs: str | None
    differences: list[Difference]
    """The one that names it comes first."""


@dataclass
class Sides:
    """One side of one trade, with each line as of the file that counts for it."""

    ours: list[Sided] = field(default_factory=list)
    theirs: list[Sided] = field(default_factory=list)
    unsure: dict[datetime | None, Reason] = field(default_factory=dict)
    """The times, or None for all, at which the trade may have had lines that we did not know."""
    heard_later: set[tuple[datetime, str, str]] = field(default_factory=set)
    """A file's time, and the report and id of a line that we were told of after it."""
    split: set[str] = field(default_factory=set)
    """The accounts from which a part has been allocated."""


def causes(sides: Sides, tally: Tally) -> list[Cause]:
    found = []
    for ours, theirs in _pairs(sides):
        verdict = _verdict(ours, theirs, sides)
        if isinstance(verdict, Kind):
            found.append(Difference(verdict, ours, theirs))
        elif either := theirs or (ours if ours and ours.line.quantity else None):
            line = either.line
            if verdict:
                tally.leave(line.report, verdict, line.allocation_id, line.account)
            else:
                tally.agreed[line.report] += 1
    return list(_grouped(_without_remainders(found, sides, tally))) if found else []


def _pairs(sides: Sides) -> Iterator[tuple[Sided | None, Sided | None]]:
    """By id and account, then by id alone."""
    waiting: defaultdict[tuple[str, str], list[Sided]] = defaultdict(list)
    for each in sides.theirs:
        waiting[each.line.report, each.line.allocation_id].append(each)
    left = []
    for ours in sides.ours:
        same_id, account = waiting[ours.line.report, ours.line.allocation_id], ours.line.account
        if theirs := next((t for t in same_id if bare(t.line.account) == bare(account)), None):
            same_id.remove(theirs)
            yield ours, theirs
        else:
            left.append(ours)
    for ours in sorted(left, key=lambda each: not each.line.quantity):
        same_id = waiting[ours.line.report, ours.line.allocation_id]
        yield ours, same_id.pop() if same_id else None
    yield from ((None, theirs) for same_id in waiting.values() for theirs in same_id)


def _verdict(ours: Sided | None, theirs: Sided | None, sides: Sides) -> Kind | Reason | None:
    """None is an agreement."""
    if ours is None:
        assert theirs
        line, time = theirs.line, theirs.file.time
        if (time, line.report, line.allocation_id) in sides.heard_later:
            return Reason.LATER
        return sides.unsure.get(time) or sides.unsure.get(None) or Kind.ONLY_B3
    line = ours.line
    if unsure := next((reason for reason in line.open if reason in UNSURE), None):
        return unsure
    if theirs is None:
        if not line.quantity or line.quantity in line.slack:
            return Reason.REMAINDER
        if ours.file.scope is None:
            return Reason.OUT_OF_SCOPE
        # A custodian's file lacks it just as well if it is directed elsewhere.
        absent = Kind.CUSTODY if ours.file.to_custodian else Kind.ONLY_OURS
        return _excuse(Kind.ONLY_OURS, line) or absent
    verdicts = list(_differences(line, theirs.line))
    return next((each for each in verdicts if isinstance(each, Kind)), None) or next(
        iter(verdicts), None
    )


def _differences(ours: Line, theirs: Line) -> Iterator[Kind | Reason]:
    if bare(ours.account) != bare(theirs.account):
        unnamed = None if theirs.account else Reason.ASSUMED_ACCOUNT
        yield unnamed or _excuse(Kind.ACCOUNT, ours) or Kind.ACCOUNT
    if ours.quantity != theirs.quantity:
        remainder = Reason.REMAINDER if abs(ours.quantity - theirs.quantity) in ours.slack else None
        yield remainder or _excuse(Kind.QUANTITY, ours) or Kind.QUANTITY
    if theirs.status is None:
        yield Reason.NO_STATUS
    elif ours.status != theirs.status:
        is_gone = Reason.CANCELLED in ours.open and not ours.quantity
        yield Reason.CANCELLED if is_gone else Kind.STATUS
    if custody_differs(ours.custody, theirs.custody):
        yield Reason.UNDECIDED if Reason.UNDECIDED in ours.open else Kind.CUSTODY
    elif theirs.custody.custodian and not ours.custody.custodian:
        yield Reason.CUSTODY_LINK


def _excuse(kind: Kind, line: Line) -> Reason | None:
    return next((reason for reason in _EXCUSES[kind] if reason in line.open), None)


def _without_remainders(found: list[Difference], sides: Sides, tally: Tally) -> list[Difference]:
    """Doubt 7: what a split left in its account may go on under an id that no 014 gave."""
    for ours in [each for each in found if each.kind is Kind.ONLY_OURS]:
        line = ours.line
        twins = (
            each
            for each in found
            if each.kind is Kind.ONLY_B3
            and (each.line.report, bare(each.line.account), each.line.quantity)
            == (ALLOCATED, bare(line.account), line.quantity)
        )
        if line.report == ALLOCATED and line.account in sides.split and (twin := next(twins, None)):
            found = [each for each in found if each is not ours and each is not twin]
            tally.leave(line.report, Reason.REMAINDER, line.allocation_id, line.account)
    return found


def _grouped(found: list[Difference]) -> Iterator[Cause]:
    """An id that differs in two files is one cause, and so are ids whose quantities balance."""
    by_id: defaultdict[str, list[Difference]] = defaultdict(list)
    for each in sorted(found, key=lambda each: (each.ours is None, each.line.allocation_id)):
        by_id[each.line.allocation_id].append(each)
    moved = [name for name, group in by_id.items() if sum(each.change for each in group)]
    if moved and not sum(each.change for name in moved for each in by_id[name]):
        together = [each for name in moved for each in by_id.pop(name)]
        ours, theirs = [each.ours for each in together], [each.theirs for each in together]
        yield Cause(Kind.ACCOUNT, _spread(ours), _spread(theirs), together)
    for group in by_id.values():
        # A give-up's status decides whether BVBG.013 has the line at all.
        group.sort(key=lambda each: (_CAUSES_FIRST.index(each.kind), each.line.report == ALLOCATED))
        kind, our_side, their_side = group[0]
        yield Cause(kind, _value(kind, our_side), _value(kind, their_side), group)


def _weight(side: Sided | None) -> Decimal:
    if side is None:
        return Decimal(0)
    line = side.line
    if line.report == ALLOCATED:
        return Decimal(0) if line.status in _REFUSED else line.quantity
    if line.report == GIVEN_UP:
        return Decimal(0) if line.status in _FAILED else line.quantity
    return -line.quantity if line.status in _STANDING else Decimal(0)


def _spread(sides: list[Sided | None]) -> str:
    return "; ".join(sorted(f"{s.line.account}: {s.line.quantity:f}" for s in sides if s))


def _value(kind: Kind, side: Sided | None) -> str | None:
    if side is None:
        return None
    line, custody = side.line, side.line.custody
    if kind is Kind.CUSTODY:
        parts = custody.custodian, custody.account, custody.sub_account
        return " ".join(filter(None, parts)) or None
    return {Kind.ACCOUNT: line.account, Kind.STATUS: line.status}.get(kind, f"{line.quantity:f}")
