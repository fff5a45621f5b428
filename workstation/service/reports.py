"""Asks B3 for reports, and follows each request until its file comes."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from workstation.business import events
from workstation.business.accounts import bare
from workstation.business.reports.book import ReportBook, day_of
from workstation.business.reports.drafts import days_open_to, draft_requests
from workstation.business.reports.rows import (
    FILE_OF_TYPE,
    FILES,
    Content,
    Filters,
    ReportFile,
    Request,
)
from workstation.business.reports.tying import misfit
from workstation.business.rows import Outcome
from workstation.journal.outbox import Step
from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.service import sends
from workstation.service.off_hour_summary import OffHourSummary, summarise
from workstation.service.office import Office
from workstation.service.report_tables import ReportTables

__all__ = ["FILES", "FILE_OF_TYPE", "Asked", "Batch", "ReportFile", "Reports", "RequestState"]


class RequestState(StrEnum):
    """From what most needs a clerk to what least does."""

    ERROR = "error"
    ERROR_OR_EMPTY = "error_or_empty"
    CUT_OFF = "cut_off"
    DROPPED = "dropped"
    QUEUED = "queued"
    WAITING = "waiting"
    RECEIVED = "received"
    EMPTY = "empty"


@dataclass(frozen=True)
class Asked:
    request: Request
    state: RequestState
    file: ReportFile | None
    errors: tuple[str, ...]

    @property
    def seq(self) -> int:
        return self.request.seq


@dataclass(frozen=True)
class Batch:
    """The requests that one asking took."""

    id: str
    requests: tuple[Asked, ...]

    @property
    def state(self) -> RequestState:
        states = {each.state for each in self.requests}
        return next(each for each in RequestState if each in states)

    @property
    def seq(self) -> int:
        return self.requests[0].seq

    @property
    def accounts(self) -> int:
        return sum(len(each.request.scope.accounts or ()) for each in self.requests)

    @property
    def answered(self) -> int:
        done = RequestState.RECEIVED, RequestState.EMPTY
        return sum(each.state in done for each in self.requests)


def _listed(typed: Iterable[str]) -> list[str]:
    """As typed, or pasted from a column: apart by spaces, commas or semicolons."""
    text = typed if isinstance(typed, str) else " ".join(map(str, typed))
    return text.replace(",", " ").replace(";", " ").split()


class Reports:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._book = ReportBook(office.journal.db)
        self.tables = ReportTables(office)

    def ask(
        self,
        type: int,
        day: date | None = None,
        accounts: Iterable[str] | None = None,
        *,
        as_custodian: bool = False,
        segments: Iterable[str] = (),
        market: str | None = None,
        trade_id: str | None = None,
        automated_session: bool | None = None,
        payment_type: str | None = None,
        account_types: Iterable[str] = (),
        request_source: str | None = None,
        give_up_status: str | None = None,
        dry_run: bool = False,
    ) -> sends.Queued:
        """Queues an 018 for each 50 accounts, all or none. By default: today, `known_accounts`."""
        filters = Filters(
            segments=tuple(_listed(segments)),
            market=market,
            trade_id=trade_id,
            automated_session=automated_session,
            payment_type=payment_type,
            account_types=tuple(_listed(account_types)),
            request_source=request_source,
            give_up_status=give_up_status,
        )
        office = self._office
        with office.drafting() as drafting:
            day = day or day_of(drafting.now)
            named = (
                self.known_accounts(day, as_custodian) if accounts is None else _listed(accounts)
            )
            drafts = draft_requests(type, day, named, filters, as_custodian, drafting)
        return sends.queue(office, [(d, office.written(d)) for d in drafts], dry_run=dry_run)

    def days(self, type: int) -> list[date]:
        """The trade dates that the report can be asked for now."""
        office = self._office
        with office.journal.reading():
            return days_open_to(type, day_of(office.clock()), office.books.terms().calendar)

    def known_accounts(self, day: date, as_custodian: bool = False) -> list[str]:
        """Those of the account book and of the day's positions; for a custodian, in its custody."""
        office = self._office
        with office.journal.reading():
            found = self._book.accounts_known(day, office.books.terms(), as_custodian)
        distinct = {bare(each): each for each in found if each}
        return [distinct[each] for each in sorted(distinct, key=lambda each: (len(each), each))]

    def batches(self, limit: int = 100) -> list[Batch]:
        """Newest first."""
        with self._office.journal.reading():
            return [self._batch(each) for each in self._book.batches(limit)]

    def batch_of(self, message_id: str) -> Batch:
        with self._office.journal.reading():
            request = self._book.request(message_id)
            if request is None:
                raise Refused(phrase("reports.unknown_request", id=message_id))
            return self._batch(request.batch)

    def files(self, type: str | None = None, limit: int = 1000) -> list[ReportFile]:
        """Newest first, by B3's time. `type` is such as `BVBG.013`."""
        with self._office.journal.reading():
            return self._book.files(type, limit)

    def file(self, file: str) -> ReportFile:
        with self._office.journal.reading():
            if found := self._book.file(file):
                return found
        raise Refused(phrase("reports.unknown_file", file=file))

    def candidates(self, file: str) -> list[Asked]:
        """The requests, sent on the day B3 made it, that a clerk could tie the file to."""
        with self._office.journal.reading():
            found = self.file(file)
            sent = self._book.sent_on(found.type, day_of(found.created))
            return [self._asked(each) for each in sent if not misfit(found, each)]

    def tie(self, file: str, message_id: str, note: str) -> None:
        """Records a clerk's word that the file answers that request, and so has its scope."""
        self._office.record(events.ReportTied(file=file, message_id=message_id, note=note))

    def off_hours(self, first: date | None = None, last: date | None = None) -> OffHourSummary:
        """Of the entries made on those days: today's, or those of `first` alone, by default."""
        first = first or last or day_of(self._office.clock())
        return summarise(self._office, first, last or first)

    def _batch(self, batch: str) -> Batch:
        return Batch(batch, tuple(map(self._asked, self._book.batch(batch))))

    def _asked(self, request: Request) -> Asked:
        answers = self._book.answers(request.message_id)
        file = min(answers, key=lambda each: each.content is Content.CUT_OFF, default=None)
        (result,) = self._office.books.legs_of_message(request.message_id)
        attempt = self._office.outbox.get(request.message_id)
        assert attempt
        if file and (file.content is not Content.CUT_OFF or result.outcome.is_open):
            has_lines = file.content is Content.LINES
            state = RequestState.RECEIVED if has_lines else RequestState(file.content.value)
        elif not result.outcome.is_open:
            is_dropped = result.outcome is Outcome.DROPPED
            state = RequestState.DROPPED if is_dropped else RequestState.ERROR
        else:
            is_here = attempt.step in (Step.QUEUED, Step.HELD, Step.SENDING)
            state = RequestState.QUEUED if is_here else RequestState.WAITING
        return Asked(request, state, file, result.errors)
