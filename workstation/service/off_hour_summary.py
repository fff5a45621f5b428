"""Off-hour entries by reason, responsible party and clerk, checked against BVBG.045."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from workstation.business.facts import Code
from workstation.business.reports.book import Placed, ReportBook, day_of
from workstation.business.reports.off_hours import (
    Entry,
    EntryKind,
    OffHourBook,
    paired,
    same_codes,
)
from workstation.business.reports.rows import OFF_HOURS, ReportFile
from workstation.business.rows import Outcome
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.service.office import Office
from workstation.service.report_tables import exact_sum, listed_seq


class Check(StrEnum):
    AGREED = "agreed"
    OTHER_CODES = "other_codes"
    ONLY_OURS = "only_ours"
    ONLY_B3 = "only_b3"
    NOT_CHECKED = "not_checked"
    """There is no whole BVBG.045 for its day, or it was entered after B3 made that file."""
    NOT_COVERED = "not_covered"
    """Not in the file, and nothing says that it should be: a take-up, a rejection, a refusal."""

    @property
    def differs(self) -> bool:
        return self in (Check.OTHER_CODES, Check.ONLY_OURS, Check.ONLY_B3)


@dataclass(frozen=True)
class OffHourItem:
    day: date
    """When it was entered, which need not be its trade's date."""
    time: datetime | None
    check: Check
    kind: EntryKind | None
    """None for one that only B3 has."""
    id: str
    """Leads to its trade's story."""
    trade_id: str
    ticker: str | None
    quantity: Decimal
    account: str
    to_account: str | None
    reason: str | None
    delay_party: str | None
    clerk: str | None
    note: str | None
    b3_reason: str | None
    b3_delay_party: str | None
    seq: int
    """Our message, or else B3's."""
    key: str


@dataclass(frozen=True)
class OffHourGroup:
    """By our codes, and by B3's where we have none."""

    reason: str | None
    delay_party: str | None
    clerk: str | None
    items: tuple[OffHourItem, ...]

    @property
    def quantity(self) -> Decimal:
        return exact_sum((each.quantity, 1) for each in self.items)

    @property
    def checks(self) -> Counter[Check]:
        return Counter(each.check for each in self.items)


@dataclass(frozen=True)
class OffHourSummary:
    first: date
    last: date
    groups: tuple[OffHourGroup, ...]
    items: tuple[OffHourItem, ...]
    files: tuple[ReportFile, ...]
    """Those that it was checked against: the latest whole one of each day."""


def summarise(office: Office, first: date, last: date) -> OffHourSummary:
    if first > last:
        raise Refused(Problem(phrase("reports.bad_period", first=first, last=last), field="first"))
    with office.journal.reading():
        book = ReportBook(office.journal.db)
        files = {
            each.scope.day: each
            for each in reversed(book.files(OFF_HOURS))
            if each.scope and first <= each.scope.day <= last
        }
        by_day = defaultdict(list)
        for entry in OffHourBook(office.journal.db).between(first, last):
            if _reached_b3(office, entry):
                by_day[day_of(entry.time)].append(entry)
        items = [
            item
            for day in sorted({*files, *by_day})
            for item in _checked(office, day, by_day[day], files.get(day))
        ]
    grouped = defaultdict(list)
    for each in items:
        codes = each.reason or each.b3_reason, each.delay_party or each.b3_delay_party
        grouped[*codes, each.clerk].append(each)
    keys = sorted(grouped, key=lambda key: [each or "" for each in key])
    groups = tuple(OffHourGroup(*key, tuple(grouped[key])) for key in keys)
    return OffHourSummary(first, last, groups, tuple(items), tuple(files.values()))


def _reached_b3(office: Office, entry: Entry) -> bool:
    """Not what is still here, was dropped, or came back as a faulty message."""
    result = office.books.leg(entry.leg_id) if entry.leg_id else None
    if result is None:
        return True
    attempt = office.outbox.get(result.leg.message_id)
    is_faulty = result.outcome is Outcome.REFUSED and result.code in (None, Code.ERROR)
    return bool(attempt and attempt.started) and not (
        is_faulty or result.outcome is Outcome.DROPPED
    )


def _checked(
    office: Office, day: date, entries: list[Entry], file: ReportFile | None
) -> Iterator[OffHourItem]:
    lines = list(ReportBook(office.journal.db).lines(file.file)) if file else []
    pairs = paired(entries, [each.line for each in lines], office.books.terms())
    for number, entry in enumerate(entries):
        line = lines[pairs[number]].line if number in pairs else None
        if line:
            check = Check.AGREED if same_codes(entry, line) else Check.OTHER_CODES
        else:
            check = _when_absent(office, entry, file)
        yield OffHourItem(
            day=day,
            time=entry.time,
            check=check,
            kind=entry.kind,
            id=entry.allocation_id,
            trade_id=entry.trade.trade_id,
            ticker=office.books.ticker(entry.trade),
            quantity=entry.quantity,
            account=entry.account,
            to_account=entry.to_account,
            reason=entry.reason,
            delay_party=entry.delay_party,
            clerk=entry.clerk,
            note=entry.note,
            b3_reason=line.reason if line else None,
            b3_delay_party=line.delay_party if line else None,
            seq=entry.seq,
            key=f"{entry.seq} {entry.leg_id}",
        )
    taken = set(pairs.values())
    yield from (_of_b3(office, day, each) for n, each in enumerate(lines) if n not in taken)


def _when_absent(office: Office, entry: Entry, file: ReportFile | None) -> Check:
    if file is None or entry.time > file.created:
        return Check.NOT_CHECKED
    result = office.books.leg(entry.leg_id) if entry.leg_id else None
    if entry.kind is not EntryKind.ALLOCATION or not result or result.outcome is Outcome.REFUSED:
        return Check.NOT_COVERED
    attempt = office.outbox.get(result.leg.message_id)
    left = office.journal.record(attempt.started) if attempt and attempt.started else None
    return Check.NOT_CHECKED if left and left.instant > file.created else Check.ONLY_OURS


def _of_b3(office: Office, day: date, placed: Placed) -> OffHourItem:
    line = placed.line
    return OffHourItem(
        day=day,
        time=line.at,
        check=Check.ONLY_B3,
        kind=None,
        id=line.trade_id,
        trade_id=line.trade_id,
        ticker=line.ticker,
        quantity=line.quantity,
        account=line.account,
        to_account=line.counterparty_account,
        reason=None,
        delay_party=None,
        clerk=None,
        note=None,
        b3_reason=line.reason,
        b3_delay_party=line.delay_party,
        seq=listed_seq(office, placed.seq),
        key=f"{placed.file} {placed.part} {placed.n}",
    )
