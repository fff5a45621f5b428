"""Which of a day's files counts for a line: the newest that covers it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import NamedTuple

from workstation.business.accounts import bare
from workstation.business.reconciliation.ours import REPORTS, Line
from workstation.business.reports.book import ReportBook
from workstation.business.reports.rows import Filters, ReportFile, Scope, Tie, is_custodian
from workstation.business.standing import UNSETTLED
from workstation.business.terms import same_party


@dataclass(frozen=True, eq=False)
class File:
    key: str
    report: str
    time: datetime
    second: int
    rank: int
    """Higher is newer."""
    scope: Scope | None
    """None when it proves only what it holds."""
    to_custodian: bool
    inferred: bool
    """Its scope is that of the one request that it fitted, but another system may have asked."""

    def covers(self, line: Line) -> bool:
        """By its filters, given that it names the line's account."""
        assert self.scope
        only, trade = self.scope.filters, line.trade
        if self.to_custodian and not same_party(line.custody.custodian or "", self.scope.party):
            return False
        return (
            (not only.segments or bare(trade.segment or "") in map(bare, only.segments))
            and (only.market is None or bare(only.market) == bare(trade.market or ""))
            and only.trade_id in (None, trade.trade_id)
            and (only.give_up_status is None or bare(only.give_up_status) == line.status)
        )

    @property
    def is_unfiltered(self) -> bool:
        return self.scope is not None and self.scope.filters == Filters()


class Reach(NamedTuple):
    """Of the files that may count for an account."""

    earliest: int
    """The Unix second of the first."""
    newest: dict[str, int]
    """The rank of the last, by report."""


Place = tuple[str, bool, str | None]
"""A report, whether it is the custodian's, and an account or None for all."""


class Coverage:
    def __init__(self, book: ReportBook, day: date) -> None:
        self.files: dict[str, File] = {}
        """Without those that newer ones replace altogether."""
        self._scoped: defaultdict[Place, list[File]] = defaultdict(list)
        found = [
            each
            for report in REPORTS
            for each in book.files(report)
            if each.counts and (day in each.days or (each.scope and each.scope.day == day))
        ]
        # Within a second, the participant's own file says more than the custodian's.
        found.sort(key=lambda f: (f.created, not is_custodian(f.addressee), f.seq))
        for rank, each in reversed(list(enumerate(found))):
            self._add(each, rank, day)
        self.newest = {file.report: file for file in reversed(self.files.values())}
        self.reach = cache(self._reach)
        self.to_custodians = [file for file in self.files.values() if file.to_custodian]

    def of(self, line: Line) -> File | None:
        """The newest file whose scope takes the line in."""
        scoped = self._scoped
        candidates = scoped.get((line.report, False, bare(line.account)), [])
        if line.custody.account and self.to_custodians:
            accounts = bare(line.custody.account), None
            more = [file for each in accounts for file in scoped.get((line.report, True, each), ())]
            candidates = sorted(candidates + more, key=lambda file: -file.rank)
        return next((file for file in candidates if file.covers(line)), None)

    def naming(self, report: str, account: str) -> list[File]:
        """The participant's files that name the account, newest first."""
        return self._scoped.get((report, False, bare(account)), [])

    def times(self, accounts: Iterable[str]) -> set[datetime]:
        """Of the files that may count for lines in these accounts."""
        named = (f for each in accounts for report in REPORTS for f in self.naming(report, each))
        return {file.time for file in (*named, *self.to_custodians)}

    def _reach(self, account: str) -> Reach:
        named = {report: self.naming(report, account) for report in REPORTS}
        seconds = [int(time.timestamp()) for time in self.times([account])]
        newest = {report: files[0].rank if files else -1 for report, files in named.items()}
        return Reach(min(seconds, default=UNSETTLED), newest)

    def _add(self, each: ReportFile, rank: int, day: date) -> None:
        scope = each.scope if each.scope and _can_be_judged(each.scope, day) else None
        to_custodian = is_custodian(scope.party if scope else each.addressee)
        time = each.created.replace(microsecond=0)
        second, inferred = int(time.timestamp()), each.tie is Tie.ONLY_CANDIDATE
        file = File(each.file, each.type, time, second, rank, scope, to_custodian, inferred)
        counts = scope is None
        if scope:
            for account in map(bare, scope.accounts) if scope.accounts else [None]:
                newer = self._scoped[each.type, to_custodian, account]
                if not (newer and newer[-1].is_unfiltered):
                    newer.append(file)
                    counts = True
        if counts:
            self.files[file.key] = file


def _can_be_judged(scope: Scope, day: date) -> bool:
    """Our books do not say on which side of these filters a line falls."""
    only = scope.filters
    unknown = only.payment_type or only.account_types or only.request_source
    return scope.day == day and not unknown and only.automated_session is None
