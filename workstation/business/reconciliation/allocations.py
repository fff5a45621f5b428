"""The breaks between our allocations and give-ups and BVBG.013, BVBG.014 and BVBG.015."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from workstation.business.accounts import bare
from workstation.business.books import Books
from workstation.business.facts import Code, Leg
from workstation.business.reconciliation.coverage import Coverage, File
from workstation.business.reconciliation.findings import Asked, Break, Fix, Kind, Reason
from workstation.business.reconciliation.judging import Cause, Sided, Sides, causes
from workstation.business.reconciliation.ours import (
    ALLOCATED,
    REPORTS,
    UNSURE,
    Line,
    decode_position,
    lines_at,
    lines_of,
)
from workstation.business.reconciliation.shortcut import agreeing
from workstation.business.reconciliation.trades import GAP, Row, count_positions, side_by_side
from workstation.business.reports.book import ReportBook
from workstation.business.reports.rows import CAPTURES
from workstation.business.rows import Outcome, Position
from workstation.business.stories import Stories
from workstation.business.terms import same_party
from workstation.business.trade import Custody, Trade
from workstation.journal.database import Database

_POSITIONS_A_REPORT = 20_000
Held = dict[tuple[str, str, str], File]
"""The newest file that holds each report, id and account."""


class Allocations:
    name = "allocations"

    def days(self, db: Database) -> dict[date, int]:
        book, found = ReportBook(db), dict[date, int]()
        for file in (each for report in REPORTS for each in book.files(report) if each.counts):
            for day in {*file.days, *([file.scope.day] if file.scope else [])}:
                found[day] = max(file.seq, found.get(day, 0))
        for file in book.files(CAPTURES):  # It changes our side.
            found |= {day: max(file.seq, found[day]) for day in file.days if day in found}
        return found

    def breaks(self, asked: Asked) -> Iterator[Break]:
        return _Comparison(asked).breaks()


class _Comparison:
    def __init__(self, asked: Asked) -> None:
        self._asked, self._tally = asked, asked.tally
        self._books, self._stories = Books(asked.db), Stories(asked.db)
        self._terms = self._books.terms()
        self._coverage = Coverage(ReportBook(asked.db), asked.day)

    def breaks(self) -> Iterator[Break]:
        asked, coverage = self._asked, self._coverage
        self._tally.files |= {report: file.time for report, file in coverage.newest.items()}
        total = 0 if asked.near else count_positions(asked.db, asked.day)
        trade_id = asked.near.trade.trade_id if asked.near and asked.near.trade else None
        done = reported = 0
        for ours, theirs in side_by_side(asked.db, asked.day, list(coverage.files), trade_id):
            reports = agreeing(ours, theirs, coverage, self._terms.participant)
            if reports is None:
                positions = [(story, last, decode_position(data)) for _, story, last, data in ours]
                yield from self._of_number(positions, theirs)
            else:
                for report in reports:
                    self._tally.agreed[report] += 1
            done += len(ours)
            if done - reported >= _POSITIONS_A_REPORT:
                asked.progress(reported := done, total)

    def _of_number(self, ours: list[tuple[str, int, Position]], rows: list[Row]) -> Iterator[Break]:
        """Several instruments, and both sides of a cross, may have one trade number."""
        loans = {position.trade.security_id for _, _, position in ours if position.trade.loan}

        def named(trade: Trade) -> tuple[str, str]:
            return trade.security_id, "" if trade.security_id in loans else trade.side or ""

        stories: defaultdict[tuple[str, str], dict[tuple[str, int], list[Position]]]
        stories, theirs, of_id = defaultdict(dict), defaultdict(list), {}
        for story, latest, position in ours:
            of_id[position.allocation_id] = trade = named(position.trade)
            stories[trade].setdefault((story, latest), []).append(position)
        for each in self._their_lines(rows):
            theirs[of_id.get(each.line.allocation_id) or named(each.line.trade)].append(each)
        for trade in sorted({*stories, *theirs}):
            sides = self._sides(stories[trade], theirs[trade])
            for cause in causes(sides, self._tally):
                yield self._break(cause, [p for each in stories[trade].values() for p in each])

    def _their_lines(self, rows: list[Row]) -> Iterator[Sided]:
        others = set()
        for row in rows:
            file = self._coverage.files[row[1]]
            name, account, quantity, status, *kept, party = row[2].split(GAP)
            security_id, side, ticker, price, segment, market = row[3].split(GAP)
            if party and not same_party(party, self._terms.participant):
                others.add(name)
                continue
            trade = Trade(
                trade_id=row[0],
                trade_date=self._asked.day,
                security_id=security_id,
                side=side if side in ("BUYI", "SELL") else None,
                ticker=ticker or None,
                price=Decimal(price) if price else None,
                segment=segment or None,
                market=market or None,
            )
            custodian, held_in, sub_account = (each or None for each in kept)
            custody = Custody(custodian=custodian, account=held_in, sub_account=sub_account)
            shown = Decimal(quantity), status or None, custody
            line = Line(file.report, name, account, *shown, trade)
            if line.quantity:
                yield Sided(line, file)
        for name in sorted(others):
            self._tally.leave(ALLOCATED, Reason.OTHER_PARTICIPANT, name, "")

    def _sides(self, stories: dict[tuple[str, int], list[Position]], theirs: list[Sided]) -> Sides:
        held: Held = {}
        for line, file in sorted(theirs, key=lambda each: each.file.rank):
            held[line.report, line.allocation_id, bare(line.account)] = file
        sides = Sides(theirs=[each for each in theirs if self._file(each.line, held) is each.file])
        for (name, latest), positions in stories.items():
            sides.split |= {each.came_from for each in positions if each.came_from}
            now = [line for position in positions for line in lines_of(position)]
            accounts = {each.account for each in positions} | {line.account for line in now}
            firsts = [self._coverage.reach(each).earliest for each in accounts]
            if latest < min(firsts + [file.second for file in held.values()]):
                self._add_stored(sides, now, held)
            else:
                self._add_as_of(sides, name, positions, now, held)
        return sides

    def _add_stored(self, sides: Sides, lines: list[Line], held: Held) -> None:
        for line in lines:
            if file := self._file(line, held):
                sides.ours.append(Sided(line, file))
            else:
                self._leave_out(line)
            if Reason.SAME_SECOND in line.open:
                sides.unsure[None] = Reason.SAME_SECOND

    def _add_as_of(
        self, sides: Sides, name: str, positions: list[Position], now: list[Line], held: Held
    ) -> None:
        story = self._stories.load(name)
        accounts = {each.account for each in positions} | {line.account for line in now}
        accounts |= {leg.to_account or "" for leg in story.of(Leg)}
        accounts |= {getattr(fact, "account", "") for fact in story.facts}
        times = self._coverage.times(accounts) | {file.time for file in held.values()}
        then: dict[datetime, list[Line]] = {}
        for time in sorted(times):
            then[time] = lines = lines_at(story, self._terms, time, self._asked.patience)
            for line in lines:
                if (file := self._file(line, held)) and file.time == time:
                    sides.ours.append(Sided(line, file))
                for reason in UNSURE.intersection(line.open):
                    sides.unsure[time] = min(reason, sides.unsure.get(time, reason))
            known = {line.allocation_id for line in lines}
            sides.heard_later |= {(time, *line[:2]) for line in now if line[1] not in known}
        compared = {each.line[:3] for each in sides.theirs}
        for line in now:
            if (file := self._file(line, held)) is None:
                self._leave_out(line)
            elif line.quantity and line[:3] not in compared | {e[:3] for e in then[file.time]}:
                self._tally.leave(line.report, Reason.LATER, line.allocation_id, line.account)

    def _file(self, line: Line, held: Held) -> File | None:
        """A file also covers what it holds, in whichever account."""
        scoped = self._coverage.of(line)
        holding = held.get((line.report, line.allocation_id, bare(line.account)))
        if scoped and holding:
            return scoped if scoped.rank > holding.rank else holding
        return scoped or holding or next((f for k, f in held.items() if k[:2] == line[:2]), None)

    def _leave_out(self, line: Line) -> None:
        if line.quantity:
            why = Reason.OUT_OF_SCOPE if line.report in self._coverage.newest else Reason.NO_FILE
            self._tally.leave(line.report, why, line.allocation_id, line.account)

    def _break(self, cause: Cause, positions: list[Position]) -> Break:
        first = cause.differences[0].line
        ids = {each.line.allocation_id for each in cause.differences}
        known = [each for each in positions if each.allocation_id in ids] or positions
        story = known[0].allocation_id if known else None
        results = self._books.legs_in_story(story) if story else []
        send = next((r.leg.message_id for r in results if r.outcome is Outcome.WAITING), None)
        offered = {
            Fix.ASK_CAPTURES: not known
            and all(d.line.report == ALLOCATED for d in cause.differences),
            Fix.ADOPT: _can_be_adopted(cause, known),
            Fix.ASK_AGAIN: True,
            Fix.SEND: send,
            Fix.ALLOCATION: known,
        }
        trade = known[0].trade if known else first.trade
        return Break(
            source=Allocations.name,
            day=self._asked.day,
            report=first.report,
            id=first.allocation_id,
            kind=cause.kind,
            ours=cause.ours,
            theirs=cause.theirs,
            our_lines=tuple(each.ours.entry for each in cause.differences if each.ours),
            their_lines=tuple(each.theirs.entry for each in cause.differences if each.theirs),
            trade=trade,
            ticker=self._books.ticker(trade),
            story=story,
            send=send,
            fixes=tuple(fix for fix, applies in offered.items() if applies),
        )


def _can_be_adopted(cause: Cause, known: list[Position]) -> bool:
    """A give-up's status can, or a whole give-up. Its quantity and account are in B3's notice."""
    of_give_ups = {d.line.allocation_id for d in cause.differences if d.line.report != ALLOCATED}
    in_use = {each.allocation_id for each in known if each.quantity > 0}
    for kind, ours, theirs in cause.differences:
        if theirs is None:
            assert ours
            if ours.line.report != ALLOCATED or ours.file.to_custodian:
                return False
            if cause.kind is Kind.ONLY_OURS and ours.file.inferred:
                return False  # Quantity would vanish on a guess at what the file covers.
        elif theirs.line.trade.side is None:
            return False
        elif theirs.line.report != ALLOCATED:
            is_undone = kind is Kind.STATUS and theirs.line.status == Code.GIVE_UP_PENDING
            if kind not in (Kind.STATUS, Kind.ONLY_B3) or is_undone:
                return False
        elif kind is Kind.ONLY_B3 and theirs.line.allocation_id in in_use - of_give_ups:
            return False  # Its give-up differs, or we hold it in an account of another file.
    return True
