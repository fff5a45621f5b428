"""Closing a trade date: its checklist, verifying the journal, signing off, and the summary."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from pathlib import Path

import msgspec

from workstation.business import events
from workstation.business.closing.following import ClosingBook
from workstation.business.closing.summary import (
    CheckItem,
    CheckLine,
    CheckState,
    SignOff,
    Summary,
    Words,
)
from workstation.phrases import BRASILIA, Language, Phrase, phrase
from workstation.problems import Refused
from workstation.service.closing_checks import CHECKS, JOURNAL, TradeDate, figures
from workstation.service.intake import Progress
from workstation.service.office import Office
from workstation.service.verifying import Verdict

__all__ = ["JOURNAL", "CheckItem", "CheckLine", "CheckState", "Checklist", "Closing", "SignOff"]

LARGE_DAY = 2000
"""Past so many positions, a window reads the day in another process."""


@dataclass(frozen=True)
class Checklist:
    summary: Summary
    sign_offs: tuple[SignOff, ...]
    """Oldest first."""

    @property
    def changed_since(self) -> bool:
        return bool(self.sign_offs) and self.sign_offs[-1].summary.mark != self.summary.mark

    @property
    def state(self) -> str:
        if not self.sign_offs:
            return "open" if self.summary.open_lines else "ready"
        if self.changed_since:
            return "changed"
        return "signed_with_open" if self.sign_offs[-1].summary.open_lines else "signed"

    @property
    def standing(self) -> Phrase:
        key = f"closing.state_{self.state}"
        if self.sign_offs:
            said = phrase(key, who=self.sign_offs[-1].who, time=self.sign_offs[-1].time)
        else:
            said = phrase(key, count=len(self.summary.open_lines))
        if self.state in ("ready", "signed") and (left := self.summary.uncompared):
            return phrase("closing.and_also", first=said, second=left)
        return said


class Closing:
    def __init__(self, office: Office, verify: Callable[[], Verdict]) -> None:
        self._office, self._verify = office, verify
        self._book = ClosingBook(office.journal.db)

    def latest_day(self) -> date:
        """The last with trades, up to today. After-hours trades carry the next day's date."""
        today = self._today()
        with self._office.journal.reading():
            return min(self._office.books.lots.last_trade_date() or today, today)

    def is_large(self, day: date) -> bool:
        with self._office.journal.reading():
            return self._book.holds_more_than(day, LARGE_DAY)

    def checklist(self, day: date) -> Checklist:
        """On a large day it takes as long as reconciling does."""
        office = self._office
        office.take_config()
        with office.journal.reading():
            it, (records, head) = TradeDate(office, day), office.journal.head()
            lines = tuple(line for check in CHECKS if (line := check(it)))
            totals = tuple(figures(it))
            # Without the words, which a new version of the program may change.
            found = [
                (line.key, line.state, line.count, [item.id for item in line.items])
                for line in lines
                if line.key != JOURNAL
            ]
            marked = it.last_work, found, [(each.key, each.value) for each in totals]
            summary = Summary(
                day=day,
                participant=office.books.terms().participant,
                training=office.books.is_training(),
                records=records,
                head=head.hex(),
                mark=sha256(msgspec.json.encode(marked)).hexdigest(),
                lines=lines,
                figures=totals,
            )
            return Checklist(summary, tuple(self.sign_offs(day)))

    def verify(self, progress: Progress | None = None) -> Verdict:
        """As `Desk.verify`, and journals the result for the checklist."""
        journal, done = self._office.journal, 0
        with journal.writing():  # A journal that cannot take the result is refused at once.
            total = 2 * journal.head()[0]  # The chain, then the fold.

        def count(records: int) -> None:
            nonlocal done
            done += records
            if progress:
                progress(min(done, total), total)

        journal.on_page = count
        try:
            verdict = self._verify()
        finally:
            journal.on_page = None
        fault = Words.of(verdict.fault) if verdict.fault else None
        event = events.JournalVerified(records=verdict.records, head=verdict.head, fault=fault)
        self._office.record(event)
        return verdict

    def sign(self, day: date, note: str = "", *, seen: Summary | None = None) -> SignOff:
        """With open lines it takes a note. It is refused if the day is no longer as `seen`."""
        if day > self._today():
            raise Refused(phrase("closing.future", date=day))
        now = self.checklist(day)
        summary = now.summary
        if seen and (seen.mark, _open(seen)) != (summary.mark, _open(summary)):
            raise Refused(phrase("closing.changed_meanwhile"))
        self._office.record(events.DayClosed(summary=summary, note=note.strip()))
        return self.sign_offs(day)[-1]

    def sign_offs(self, day: date) -> list[SignOff]:
        journal, found = self._office.journal, []
        with journal.reading():
            for number, seq in enumerate(self._book.sign_offs(day), 1):
                record = journal.record(seq)
                event = record and events.event_of(record)
                assert record and isinstance(event, events.DayClosed)
                who, when = f"{record.author}@{record.workstation}", record.instant
                found.append(
                    SignOff(number, who, when, event.note, event.summary, record.hash.hex())
                )
        return found

    def write_summary(
        self, day: date, path: Path, number: int | None = None, language: Language | None = None
    ) -> SignOff:
        """The PDF of a sign-off, by default the last. It is made from that record alone."""
        from workstation.service.closing_pdf import write_pdf  # ReportLab is slow to import.

        signed = self.sign_offs(day)
        if not signed:
            raise Refused(phrase("closing.not_signed", date=day))
        if number is not None and not 1 <= number <= len(signed):
            raise Refused(phrase("closing.no_such", number=number, count=len(signed), date=day))
        chosen = signed[(number or len(signed)) - 1]
        write_pdf(path, chosen, language or self._office.config.language)
        return chosen

    def _today(self) -> date:
        return self._office.clock().astimezone(BRASILIA).date()


def _open(summary: Summary) -> list[str]:
    return [line.key for line in summary.open_lines]
