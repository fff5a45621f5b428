"""Keeps each report file's lines, ties the file to its request, and settles that request."""

from datetime import date

from msgspec.structs import replace

from workstation.business import events
from workstation.business.facts import Capture, Notice, Rejection, Reply
from workstation.business.follower import Arrived, Folding, Follower
from workstation.business.reports import book, off_hours, reading, tying
from workstation.business.reports.book import ReportBook, day_of
from workstation.business.reports.rows import (
    CAPTURES,
    FILE_OF_TYPE,
    FILES,
    Content,
    ReportFile,
    Request,
    Tie,
    is_custodian,
)
from workstation.business.rows import FlagKind, Outcome
from workstation.business.snapshots import Snapshot
from workstation.journal.outbox import Outbox, Step
from workstation.journal.records import Record
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import Message

_NO_REFERENCE = frozenset({"NONREF", "NoFilled", "XXXX", "0"})
"""Fillers where an error must name a message and has none to name."""
_FAILED = (Content.ERROR, Content.ERROR_OR_EMPTY)


class Reports(Follower):
    TABLES = (*book.TABLES, *off_hours.TABLES)
    READERS = {  # noqa: RUF012
        "bvmf.020": reading.read_allocations,
        "bvmf.021": reading.read_give_ups,
        "bvmf.022": reading.read_take_ups,
        "bvmf.029": reading.read_off_hours,
        **dict.fromkeys(("bvmf.012", "bvmf.145", "bvmf.170", "admi.002"), reading.from_its_facts),
        **dict.fromkeys(("bvmf.019", "bvmf.146"), reading.from_its_facts),
    }
    SNAPSHOTS = FILES

    def __init__(self, folding: Folding) -> None:
        super().__init__(folding)
        self._book = ReportBook(folding.db)
        self._outbox = Outbox(folding.db)
        self._off_hours = off_hours.OffHourBook(folding.db)

    def message(self, arrived: Arrived) -> None:
        file, seq, note = arrived.file, arrived.record.seq, self._book.note
        for fact in arrived.facts:
            if isinstance(fact, Notice) and (late := off_hours.entry_of(fact, seq, arrived.time)):
                self._off_hours.add(late)
        if file is None:
            return
        part = arrived.content or reading.Part(reading.captured_lines(arrived.facts))
        self._book.add_lines(file, arrived.part, seq, part.lines)
        note(file, "reference", [arrived.answers])
        note(file, "frequency", [part.frequency])
        note(file, "date", [part.report_date])
        for fact in arrived.facts:
            if isinstance(fact, Rejection):
                note(file, "reference", fact.references)
                note(file, "error", [each or "?" for each in fact.errors] or ["?"])
                note(file, "error_seq", [seq])
            elif isinstance(fact, Capture) and not self._book.came_online(fact.allocation_id):
                self._book.note_filled_in(fact.allocation_id)

    def snapshot(self, record: Record, snapshot: Snapshot) -> None:
        key, closing = snapshot.file, events.event_of(record)
        assert isinstance(closing, events.FileReceived)
        counts, dates = self._book.lines_by_day(key), self._book.notes(key, "date")
        frequencies, before = self._book.notes(key, "frequency"), self._book.file(key)
        file = ReportFile(
            file=key,
            type=snapshot.type,
            created=snapshot.created,
            addressee=snapshot.addressee,
            seq=snapshot.seq,
            name=closing.name,
            content=Content.CUT_OFF,
            lines=sum(counts.values()),
            days=tuple(counts),
            accounts=self._book.some_accounts(key, is_custodian(snapshot.addressee)),
            references=tuple(
                each for each in self._book.notes(key, "reference") if each not in _NO_REFERENCE
            ),
            errors=self._book.notes(key, "error"),
            error_seqs=tuple(map(int, self._book.notes(key, "error_seq"))),
            frequency=frequencies[0] if len(frequencies) == 1 else None,
            report_date=date.fromisoformat(dates[0]) if len(dates) == 1 else None,
            request=before.request if before else None,
        )
        if snapshot.whole:
            file = replace(file, content=self._content(file))
            self._book.drop_notes(key)
        self._put(file, record)

    def check(self, record: Record, event: events.Event, ours: Message | None) -> None:
        if not isinstance(event, events.ReportTied):
            return
        file, request = self._book.file(event.file), self._book.request(event.message_id)
        if not event.note.strip():
            raise Refused(Problem(phrase("rules.note_needed"), field="note"))
        if file is None:
            raise Refused(phrase("reports.unknown_file", file=event.file))
        if request is None:
            raise Refused(phrase("reports.unknown_request", id=event.message_id))
        if file.content is Content.CUT_OFF:
            raise Refused(phrase("reports.tie_cut_off", file=file.file))
        if file.tie is Tie.REFERENCE:
            raise Refused(phrase("reports.tie_named", file=file.file, id=file.request))
        if why := "unsent" if request.sent_seq is None else tying.misfit(file, request):
            raise Refused(phrase(f"reports.tie_{why}", file=file.file, id=request.message_id))

    def decided(self, record: Record, event: events.Event, ours: Message | None) -> None:
        match event:
            case events.MessageQueued() if ours and ours.family == "bvmf.018" and not event.resends:
                request = Request(
                    seq=record.seq,
                    message_id=event.message_id,
                    batch=event.batch or event.message_id,
                    type=FILE_OF_TYPE[int(ours.body.number("RptTpInf/RptTp"))],
                    scope=reading.read_scope(ours.body),
                    queued_at=record.instant,
                )
                self._book.put_request(request)
            case events.MessageQueued() if ours and event.off_hour and event.legs:
                for position in self.folding.books.positions_of(event.allocation_id)[:1]:
                    for entry in off_hours.entries_in(record, event, ours, position.trade):
                        self._off_hours.add(entry)
            case events.SendEvent() if known := self._book.request(event.message_id):
                self._step(known, event, record)
            case events.ReportTied() if file := self._book.file(event.file):
                self._put(replace(file, tied_by_hand=event.message_id), record)
            case events.TermsChanged():
                for file in self._book.files():
                    is_whole = file.content is not Content.CUT_OFF
                    if is_whole and (content := self._content(file)) is not file.content:
                        self._put(replace(self._known(file), content=content), record)

    def _known(self, file: ReportFile) -> ReportFile:
        return self._book.file(file.file) or file

    def _step(self, request: Request, event: events.SendEvent, record: Record) -> None:
        if isinstance(event, events.SendStarted):
            self._book.put_request(replace(request, sent_seq=record.seq, sent_at=record.instant))
        elif isinstance(event, events.SendAborted):
            self._book.put_request(replace(request, sent_seq=None, sent_at=None))
        if request.sent_at and isinstance(event, events.SendAborted | events.SendWrittenOff):
            self._tie(request.type, day_of(request.sent_at), record)

    def _content(self, file: ReportFile) -> Content:
        if not file.errors:
            return Content.LINES if file.lines else Content.EMPTY
        nothing_found = self.folding.books.terms().codes.report_empty
        codes = {error.partition(": ")[0] for error in file.errors}
        if not file.lines and codes <= set(nothing_found):
            return Content.EMPTY
        is_unclear = file.type == CAPTURES and not (nothing_found or file.lines)
        return Content.ERROR_OR_EMPTY if is_unclear else Content.ERROR

    def _put(self, file: ReportFile, record: Record) -> None:
        self._book.put_file(file)
        days = {day_of(file.created)}
        for message_id in filter(None, (file.request, file.tied_by_hand, *file.references)):
            if (request := self._book.request(message_id)) and request.sent_at:
                days.add(day_of(request.sent_at))
        self._tie(file.type, day_of(file.created), record, file)
        for day in sorted(days - {day_of(file.created)}):
            self._tie(file.type, day, record)

    def _tie(self, family: str, day: date, record: Record, news: ReportFile | None = None) -> None:
        files = self._book.made_on(family, day)
        named = [tying.named_request(each, self._book.request) for each in files]
        settled = {each.message_id for each in named if each}
        unanswered = [
            each
            for each in self._book.sent_on(family, day)
            if each.message_id not in settled and self._is_awaited(each, day)
        ]
        touched = set()
        for old, new in zip(files, tying.tied(files, unanswered, self._book.request), strict=True):
            if new != old or (news and news.file == new.file):
                self._book.put_file(new)
                touched |= {old.request, new.request}
                for seq in new.error_seqs:  # The error names nothing, but its file is tied.
                    if new.request:
                        self.folding.books.acknowledge(FlagKind.STRAY, seq)
        for message_id in sorted(filter(None, touched)):
            self._settle(message_id, record)

    def _is_awaited(self, request: Request, day: date) -> bool:
        attempt, answers = (
            self._outbox.get(request.message_id),
            self._book.answers(request.message_id),
        )
        if attempt is None or attempt.step is Step.WRITTEN_OFF:
            return False
        if any(day_of(each.created) != day for each in answers):
            return False
        (result,) = self.folding.books.legs_of_message(request.message_id)
        return bool(answers) or result.outcome is not Outcome.REFUSED  # F59 brings no file.

    def _settle(self, message_id: str, record: Record) -> None:
        self.folding.settler.take_back_replies(message_id, record.time)
        for file in self._book.answers(message_id):
            if file.content is not Content.CUT_OFF:
                failed = file.content in _FAILED
                reply = Reply(
                    seq=file.seq,
                    time=file.created,
                    allocation_id="",
                    message_id=message_id,
                    outcome="refused" if failed else "confirmed",
                    errors=file.errors if failed else (),
                )
                self.folding.settler.reply(reply, record.time)
