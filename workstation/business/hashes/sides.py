"""Each account's hash at B3, beside our allocations at the time of the file that gave it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from workstation.business.books import Books
from workstation.business.hashes.book import Group, HashBook, HashFile, bare_code
from workstation.business.hashes.comparing import Sides
from workstation.business.hashes.recipe import CANDIDATES, STATUS, Entry
from workstation.business.reconciliation.findings import Reason
from workstation.business.reconciliation.ours import ALLOCATED, GIVEN_UP, Line, lines_as_of
from workstation.business.rows import Outcome
from workstation.journal.database import Database
from workstation.journal.search import MessageIndex
from workstation.phrases import phrase

_WAITS = ("6", "7")
_SECOND = timedelta(seconds=1)
_FOR_EVER = timedelta.max
"""A hash cannot show which allocation is off, so no unanswered request is taken for lost."""


def sides_of(db: Database, day: date) -> tuple[dict[Group, Sides], list[HashFile]]:
    """Each segment by the newest file that covers it. Also returns those files."""
    book, sides, used = HashBook(db), {}, []
    claimed: set[str] = set()
    for file in book.files_of(day):
        asked, digests = book.request(file.message_id or ""), book.digests(file.file, day)
        is_ours = asked is not None and asked.trade_date == day
        everything = asked is not None and is_ours and not asked.segments
        segments = {group.segment for group in digests}
        segments |= set(asked.segments if asked and is_ours else ())
        if not everything and segments <= claimed:
            continue
        found = _ours(db, day, file.created)
        for group, theirs in digests.items():
            found[group].theirs = theirs
        _doubt_the_unplaced(found)
        for group, each in found.items():
            if group.segment not in claimed and (everything or group.segment in segments):
                each.time = file.created
                sides[group] = each
        used.append(file)
        claimed |= segments
        if everything:
            break
    return sides, used


def _ours(db: Database, day: date, time: datetime) -> defaultdict[Group, Sides]:
    found: defaultdict[Group, Sides] = defaultdict(Sides)
    for line in lines_as_of(db, day, time, _FOR_EVER):
        group, custody = _group(line, line.account), line.custody
        flying = Reason.IN_FLIGHT in line.open or line.status in _WAITS
        if flying or Reason.SAME_SECOND in line.open or Reason.REMAINDER in line.open:
            for account in _destinations(db, line, time):
                found[_group(line, account)].doubt = phrase("hashes.why_in_flight")
                flying = True
        if flying or Reason.SAME_SECOND in line.open:
            found[group].doubt = phrase("hashes.why_in_flight" if flying else "hashes.why_second")
        if _is_an_allocation(line):
            entry = Entry(
                line.allocation_id,
                line.status or "",
                line.trade.security_id,
                custody.custodian,
                custody.account,
                custody.sub_account,
                line.quantity,
            )
            found[group].entries.append(entry)
        if line.open:
            found[group].excuse = phrase(f"breaks.reason_{line.open[0]}")
    return found


def _is_an_allocation(line: Line) -> bool:
    """A give-up that left the quantity with us is among the lines of BVBG.013 already."""
    if not line.quantity or f"{STATUS}{line.status}" not in CANDIDATES:
        return False
    return line.report in (ALLOCATED, GIVEN_UP) or line.status in ("3", "8")


def _destinations(db: Database, line: Line, time: datetime) -> Iterator[str]:
    """Where the requests that B3 had yet to decide would put the line's quantity."""
    for result in Books(db).legs_in_story(line.allocation_id):
        leg = result.leg
        if leg.allocation_id != line.allocation_id or leg.time >= time + _SECOND:
            continue
        answer = MessageIndex(db).get(result.seq) if result.seq else None
        late = answer and datetime.fromisoformat(answer.created or answer.time) >= time
        if (
            leg.to_account
            and result.outcome is not Outcome.DROPPED
            and (result.outcome.is_open or late)
        ):
            yield leg.to_account


def _doubt_the_unplaced(found: dict[Group, Sides]) -> None:
    """An allocation with no known segment, market or account may belong to any hash that fits."""
    for unplaced in [group for group in found if not all(group)]:
        for group, each in found.items():
            if all(part in ("", other) for part, other in zip(unplaced, group, strict=True)):
                each.excuse = phrase("hashes.why_unplaced")


def _group(line: Line, account: str) -> Group:
    return Group(*map(bare_code, (line.trade.segment or "", line.trade.market or "", account)))
