"""Our books against B3's reports: the breaks, what agrees, and what is not covered."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import islice
from pathlib import Path

from workstation.business import events
from workstation.business.reconciliation.findings import Asked, Break, Fix, Gap, Tally
from workstation.business.reconciliation.follower import Handled, handled, has_news, last_handled
from workstation.business.reconciliation.sources import SOURCES
from workstation.business.reports.rows import ALLOCATIONS, CAPTURES, FILE_OF_TYPE
from workstation.business.snapshots import Snapshots
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused, Trouble
from workstation.service.office import Office
from workstation.service.reconciliation_runs import Run, Runs, Summary
from workstation.service.reports import Reports
from workstation.service.sends import Queued

FIRST_BREAKS = 200
_DAYS_WATCHED = 3
"""So that a deleted `reconciled` folder does not ring for all of history."""
_TYPE_OF_FILE = {file: number for number, file in FILE_OF_TYPE.items()}


def can_be_asked(report: str) -> bool:
    """B3 sends the others by itself."""
    return report in _TYPE_OF_FILE


@dataclass(frozen=True)
class Reconciled:
    day: date
    at: datetime
    open: int
    """Breaks that nobody has explained."""
    explained: int
    agreed: dict[str, int]
    """Lines, by report."""
    not_covered: tuple[Gap, ...]
    """Each reads as `phrase(f"breaks.reason_{gap.reason}")`."""
    files: dict[str, datetime]
    """For each report that there is a whole file of, the time of the newest."""
    breaks: tuple[Break, ...]
    """The first open ones."""
    revision: int = 0
    """The last record that it saw."""
    current: bool = True
    """Whether nothing has been recorded since that could change it."""

    @property
    def covered(self) -> int:
        return self.open + self.explained + sum(self.agreed.values())

    @property
    def is_complete(self) -> bool:
        """There is a BVBG.013, and no line of ours went without a verdict."""
        return ALLOCATIONS in self.files and not self.not_covered

    @property
    def words(self) -> Phrase:
        left = sum(gap.count for gap in self.not_covered)
        if not self.files:
            return phrase("breaks.no_file", day=self.day)
        if not self.covered:
            return phrase("breaks.nothing_covered", day=self.day, left=left)
        counts = {"open": self.open, "explained": self.explained, "left": left}
        return phrase("breaks.summary", agreed=sum(self.agreed.values()), **counts)


@dataclass(frozen=True)
class ListedBreak:
    place: int
    found: Break
    explanation: Handled | None

    @property
    def id(self) -> str:
        """What opens its story."""
        return self.found.story or self.found.id


class Reconciliation:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._db = office.journal.db
        self._runs = Runs(office.home.path)
        self._open: dict[Path, tuple[int, int]] = {}
        self._behind: tuple[object, list[date]] = None, []

    def of_day(self, day: date) -> Reconciled:
        """As the journal stands now. On a large day that has had news, it takes seconds."""
        last = self.last(day)
        return last if last and last.current else self.run(day)

    def run(self, day: date, progress: Callable[[int, int], None] | None = None) -> Reconciled:
        """It holds no lock that a clerk or the link would wait for."""
        office = self._office
        patience = self._patience()
        with office.journal.reading():
            revision, head = office.journal.head()
            asked = Asked(self._db, day, patience, tally := Tally(), progress or _quietly)
            self._runs.save(
                (each for source in SOURCES for each in source.breaks(asked)),
                lambda: Summary(
                    day=day,
                    at=office.clock(),
                    revision=revision,
                    head=head,
                    agreed=dict(tally.agreed),
                    gaps=tally.gaps(),
                    files=tally.files,
                ),
            )
        if done := self.last(day):
            return done
        raise Trouble(phrase("breaks.failed"))

    def last(self, day: date) -> Reconciled | None:
        """What the last run found, with the explanations as they are now."""
        with self._run_of(day) as run:
            if run is None:
                return None
            summary, (still_open, explained) = run.summary, self._counts(run)
            first = islice(self._listed(run, 0, "", False), min(FIRST_BREAKS, still_open))
            return Reconciled(
                *(day, summary.at, still_open, explained, summary.agreed, summary.gaps),
                files=summary.files,
                breaks=tuple(each.found for each in first),
                revision=summary.revision,
                current=not has_news(self._db, summary.revision),
            )

    def days(self) -> dict[date, int]:
        """Those with a file or a run, newest first, each with the record of its last file."""
        found = dict.fromkeys(self._runs.latest(), 0)
        with self._office.journal.reading():
            for source in SOURCES:
                found |= {d: max(n, found.get(d, 0)) for d, n in source.days(self._db).items()}
        return dict(sorted(found.items(), reverse=True))

    def breaks(
        self, day: date, after: int = 0, limit: int = -1, words: str = "", *, explained: bool = True
    ) -> list[ListedBreak]:
        """A page of the last run's, from after that `place`."""
        with self._run_of(day) as run:
            listed = self._listed(run, after, words, explained) if run else iter(())
            return list(islice(listed, None if limit < 0 else limit))

    def count(self, day: date, words: str = "", *, explained: bool = True) -> int:
        with self._run_of(day) as run:
            counts = self._counts(run, words) if run else (0, 0)
        return sum(counts) if explained else counts[0]

    def find(self, day: date, name: str) -> Break:
        """By its id or its key."""
        listed = self.breaks(day, words=name.rpartition(":")[2])
        named = [each.found for each in listed if name in (each.found.id, each.found.key)]
        if len(named) > 1:
            raise Refused(phrase("breaks.ambiguous", id=name, keys=[each.key for each in named]))
        if named:
            return named[0]
        raise Refused(phrase("breaks.unknown", id=name, day=day))

    def open_by_day(self) -> dict[date, int]:
        """For the window's pulse: a run is read again only when a clerk has handled a break."""
        latest = self._runs.latest()
        with self._office.journal.reading():
            stamp = last_handled(self._db) if latest else 0
            known, self._open = self._open, {}
            for day, path in latest.items():
                seen, count = known.get(path, (-1, 0))
                self._open[path] = (
                    stamp,
                    (count if seen == stamp else self.count(day, explained=False)),
                )
        return {day: self._open[path][1] for day, path in latest.items() if self._open[path][1]}

    def unreconciled_days(self) -> list[date]:
        """Of the newest that have a file, those whose last run has not seen it. For the pulse."""
        latest = self._runs.latest()
        with self._office.journal.reading():
            stamp = Snapshots(self._db).last_closed(), latest
            if self._behind[0] != stamp:
                filed = [(day, seq) for day, seq in self.days().items() if seq][:_DAYS_WATCHED]
                self._behind = stamp, [day for day, seq in filed if self._seen(day) < seq]
        return self._behind[1]

    def explain(self, breaks: Sequence[Break], note: str) -> None:
        """All or none. Each comes back if either side's values change."""
        with self._office.journal.writing():
            for each in breaks:
                event = events.BreakExplained(
                    day=each.day,
                    key=each.key,
                    values=each.values,
                    allocation_id=each.story or each.id,
                    note=note.strip(),
                    kind=each.kind,
                    ours=each.ours,
                    theirs=each.theirs,
                )
                self._office.record(event)

    def adopt(self, found: Break, note: str) -> None:
        """Takes B3's lines for ours, as of their file's time. Later work stays on top of them."""
        if Fix.ADOPT not in found.fixes or found.trade is None:
            raise Refused(phrase("breaks.cannot_adopt", id=found.id))
        with self._office.journal.writing():
            now = self._again(found)
            if now is None or now.values != found.values or now.trade is None:
                raise Refused(phrase("breaks.changed", id=found.id))
            event = events.ReportAdopted(
                day=now.day,
                key=now.key,
                values=now.values,
                allocation_id=now.id,
                note=note.strip(),
                trade=now.trade,
                story=now.story,
                ours=now.our_lines,
                theirs=now.their_lines,
            )
            self._office.record(event)
            if self._again(found):  # Half a fix is worse than none.
                raise Refused(phrase("breaks.cannot_adopt", id=found.id))

    def ask_for_captures(self, day: date) -> Queued:
        """For every known account too, since a trade may have left the one that captured it."""
        reports = Reports(self._office)
        listed = self.breaks(day, limit=FIRST_BREAKS * 10)
        lines = (line for each in listed for line in each.found.their_lines)
        shown = {line.account for line in lines if can_be_asked(line.report)}
        accounts = {*reports.known_accounts(day), *shown} - {""}
        return reports.ask(_TYPE_OF_FILE[CAPTURES], day, sorted(accounts))

    def ask_again(
        self, day: date, breaks: Sequence[Break], gaps: Sequence[Gap] = ()
    ) -> list[Queued]:
        """Newer files, for the accounts that these are about."""
        lines = [line for each in breaks for line in (*each.our_lines, *each.their_lines)]
        wanted = {(line.report, line.account) for line in lines if line.account}
        wanted |= {(gap.report, account) for gap in gaps for account in gap.accounts}
        wanted = {(report, account) for report, account in wanted if can_be_asked(report)}
        if not wanted:
            raise Refused(phrase("breaks.nothing_to_ask"))
        ask = Reports(self._office).ask
        with self._office.journal.writing():
            return [
                ask(_TYPE_OF_FILE[report], day, sorted(a for r, a in wanted if r == report))
                for report in sorted({report for report, _ in wanted})
            ]

    def _again(self, found: Break) -> Break | None:
        asked = Asked(self._db, found.day, self._patience(), Tally(), _quietly, found)
        source = next(each for each in SOURCES if each.name == found.source)
        return next((each for each in list(source.breaks(asked)) if each.key == found.key), None)

    def _seen(self, day: date) -> int:
        with self._run_of(day) as run:
            return run.summary.revision if run else 0

    def _patience(self) -> timedelta:
        return timedelta(seconds=self._office.config.alarms.unanswered_seconds)

    @contextmanager
    def _run_of(self, day: date) -> Iterator[Run | None]:
        journal = self._office.journal
        with self._runs.open(self._runs.latest().get(day)) as run, journal.reading():
            record = run and journal.record(run.summary.revision)
            yield run if run and record and record.hash == run.summary.head else None

    def _words_on(self, run: Run) -> dict[str, Handled]:
        """An adoption hides a break only from the runs that came before it."""
        found, revision = handled(self._db, run.summary.day), run.summary.revision
        return {key: each for key, each in found.items() if not each.adopted or each.seq > revision}

    def _counts(self, run: Run, words: str = "") -> tuple[int, int]:
        """Open, and explained."""
        said = self._words_on(run).items()
        holding = [each for key, each in said if run.values_of(key, words) == each.values]
        return run.count(words) - len(holding), sum(not each.adopted for each in holding)

    def _listed(self, run: Run, after: int, words: str, explained: bool) -> Iterator[ListedBreak]:
        said = self._words_on(run)
        for place, found in run.after(after, words):
            word = said.get(found.key)
            if word is None or word.values != found.values:
                yield ListedBreak(place, found, None)
            elif explained and not word.adopted:
                yield ListedBreak(place, found, word)


def _quietly(done: int, total: int) -> None:
    pass
