"""Keeps the lending approvals as records are folded, and accepts or refuses each answer."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, ClassVar

from msgspec.structs import replace

from workstation.business import events
from workstation.business.facts import Rejection, Reply
from workstation.business.follower import Arrived, Folding, Follower
from workstation.business.lending import approvals_book
from workstation.business.lending import approvals_reading as reading
from workstation.business.lending.approvals import Approval, Delivery, Result, derive
from workstation.business.lending.approvals_reading import Advice, Answer, Dismissal
from workstation.business.matching import match
from workstation.business.stories import Stories
from workstation.journal.outbox import Outbox, Step, original_id
from workstation.journal.records import Record
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import Message

LONGEST_NOTE = 2000


def _left_to_the_fold(message: Message) -> None:
    """Its `Rejection` comes with the arrival."""


class LendingApprovals(Follower):
    TABLES = approvals_book.TABLES
    READERS: ClassVar[Mapping[str, Callable[[Message], Any]]] = {
        "bvmf.120": reading.read_advice,
        "bvmf.121": reading.read_custody_request,
        "bvmf.123": reading.read_carrying_request,
        "bvmf.193": reading.read_contract,
        "admi.002": _left_to_the_fold,
        "tsmt.016": _left_to_the_fold,
    }

    def __init__(self, folding: Folding) -> None:
        super().__init__(folding)
        self._book = approvals_book.ApprovalBook(folding.db)
        self._outbox = Outbox(folding.db)
        self._stories = Stories(folding.db)

    def message(self, arrived: Arrived) -> None:
        record, said = arrived.record, arrived.content
        named = [n for f in arrived.facts if isinstance(f, Rejection) for n in f.references]
        for matter in filter(None, map(self._matter_of_message, named)):
            self._settle(matter, record.time)
        if said is None:
            return
        # After an error a 120 has no offer number (R1), and only its header can place it.
        answers = said.answers if isinstance(said, Advice) and said.errors else None
        placed = self._matter_of_message(answers) if answers else None
        if placed or said.offer or said.deal:
            matter = placed or said.matter
            self._book.add(matter, replace(said, seq=record.seq, time=arrived.time))
            self._settle(matter, record.time)

    def check(self, record: Record, event: events.Event, ours: Message | None) -> None:
        match event:
            case events.MessageQueued(action=events.Action.ANSWER_LENDING, resends=None):
                if self._open(event.allocation_id, event.asked_at).answer:
                    raise Refused(phrase("rules.already_answered", id=event.allocation_id))
            case events.SendReleased() if original_id(event.message_id) == event.message_id:
                attempt = self._outbox.get(event.message_id)
                approval = self._book.get(attempt.allocation_id) if attempt else None
                if approval and approval.answer and approval.answer.message_id != event.message_id:
                    raise Refused(phrase("rules.already_answered", id=approval.request.id))
            case events.ItemDismissed():
                self._check_dismissal(event)

    def decided(self, record: Record, event: events.Event, ours: Message | None) -> None:
        matters: list[str | None] = []
        match event:
            case events.MessageQueued(action=events.Action.ANSWER_LENDING, resends=None):
                assert ours and event.asked_at
                request = self._open(event.allocation_id, event.asked_at).request
                answer = Answer(
                    offer=request.offer,
                    seq=record.seq,
                    time=event.asked_at,
                    id=request.id,
                    message_id=event.message_id,
                    approve=bool(event.approve),
                )
                self._book.add(request.matter, answer)
                if event.approve:
                    custody = reading.custody_in(ours.body)
                    self._book.note_given(request, record.seq, event.message_id, custody)
                matters = [request.matter]
            case events.ItemDismissed():
                request = self._open(event.id, event.asked_at).request
                dismissal = Dismissal(
                    offer=request.offer, seq=record.seq, time=event.asked_at, id=request.id
                )
                self._book.add(request.matter, dismissal)
                matters = [request.matter]
            case events.SendEvent():
                matters = [self._matter_of_message(event.message_id)]
            case events.TermsChanged():
                matters = [*self._book.matters()]
        for matter in filter(None, matters):
            self._settle(matter, record.time)

    def _open(self, id_: str, asked_at: datetime | None) -> Approval:
        approval = self._book.get(id_)
        if approval is None or asked_at is None or asked_at < approval.since:
            raise Refused(phrase("rules.nothing_pending", id=id_))
        return approval

    def _check_dismissal(self, event: events.ItemDismissed) -> None:
        answer = self._open(event.id, event.asked_at).answer
        if not event.note.strip():
            raise Refused(Problem(phrase("rules.note_needed"), field="note"))
        if len(event.note) > LONGEST_NOTE:
            what = phrase("closing.note_too_long", length=len(event.note), most=LONGEST_NOTE)
            raise Refused(Problem(what, field="note"))
        attempt = self._outbox.get(answer.message_id) if answer else None
        if attempt and attempt.step is not Step.SENT:
            raise Refused(phrase("approvals.answer_on_its_way", id=event.id))

    def _matter_of_message(self, message_id: str) -> str | None:
        attempt = self._outbox.get(message_id)
        return self._book.matter_of(attempt.allocation_id) if attempt else None

    def _settle(self, matter: str, time: str) -> None:
        if not self._book.was_asked(matter):
            return
        said, terms = self._book.said(matter), self.folding.books.terms()
        answers = [each for each in said if isinstance(each, Answer)]
        approvals, results = derive(
            said, {each.message_id: self._delivery(each) for each in answers}, terms
        )
        self._book.write(matter, approvals)
        for answer in answers:
            self._reply(answer, results.get(answer.message_id), time)

    def _delivery(self, answer: Answer) -> Delivery:
        story = self._stories.load(self._stories.name(answer.id))
        attempt = story.attempts[answer.message_id]
        rejection = match(story, self.folding.books.terms()).rejections.get(answer.message_id)
        return Delivery(
            attempt.step, bool(attempt.started), rejection.errors if rejection else None
        )

    def _reply(self, answer: Answer, result: Result | None, time: str) -> None:
        """Tells the outbox, which holds an answer that B3's word has overtaken."""
        replies = self._stories.load(self._stories.name(answer.id)).of(Reply)
        known = [
            Result(each.outcome, each.seq, each.time, each.errors)
            for each in replies
            if each.message_id == answer.message_id
        ]
        if result is None:
            if known:
                self.folding.settler.take_back_replies(answer.message_id, time)
        elif known != [result]:
            attempt = self._outbox.get(answer.message_id)
            assert attempt
            self._stories.drop_replies(attempt)
            reply = Reply(allocation_id="", message_id=answer.message_id, **result._asdict())
            self.folding.settler.reply(reply, time)
