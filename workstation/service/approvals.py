"""What awaits our answer, and answering it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from workstation.business import events, off_hour, outgoing, silence
from workstation.business.allocation.rules import find_position
from workstation.business.custody import drafts as custody_drafts
from workstation.business.events import OffHour
from workstation.business.give_up import drafts as give_up_drafts
from workstation.business.give_up.rules import rejection_is_late, rejection_problems
from workstation.business.outgoing import Draft, Drafting
from workstation.business.rows import Question, QuestionKind
from workstation.business.silence import Silence
from workstation.business.trade import Custody, Trade
from workstation.journal.outbox import Step
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.office import Office
from workstation.service.sends import Queued, queue
from workstation.service.wording import status_words


@dataclass(frozen=True)
class PendingItem:
    id: str
    kind: QuestionKind
    ticker: str | None
    quantity: Decimal
    deadline: datetime | None
    """None when no limit is set. Past it, the item awaits B3's word and may still be answered."""
    on_silence: Silence
    since: datetime
    trade: Trade
    account: str
    counterparty: str | None
    custody: Custody
    off_hour: bool
    delay_party: str | None
    seq: int
    """B3's message that asks."""
    answer: bool | None
    """Whether our answer approves. None until we answer."""
    answer_step: Step | None
    answer_message_id: str | None
    errors: tuple[str, ...] | None
    """Not None when B3 refused our last answer."""
    status: Phrase | None
    """A status of B3's that we cannot interpret."""
    lacks: tuple[Phrase, ...]
    """What keeps us from answering."""
    can_type_ticker: bool

    @property
    def answered(self) -> bool:
        return self.answer is not None

    @property
    def key(self) -> "ItemKey":
        return ItemKey(self.id, self.kind, self.since)


@dataclass(frozen=True)
class ItemKey:
    """Names a pending item exactly, so that a later one with its id is not answered instead."""

    id: str
    kind: QuestionKind | None = None
    since: datetime | None = None


class Approvals:
    def __init__(self, office: Office) -> None:
        self._office = office

    def pending(self) -> list[PendingItem]:
        """Most urgent first: unanswered before answered, then by deadline, then by age."""
        with self._office.journal.reading():
            items = [self._item(question) for question in self._office.books.questions()]
        return sorted(
            items, key=lambda i: (i.answered, not i.deadline, i.deadline or i.since, i.id)
        )

    def approve(self, items: Sequence[str | ItemKey], *, dry_run: bool = False) -> Queued:
        """Queues an answer to every item, or to none."""
        return self._answer(items, True, None, dry_run)

    def reject(
        self,
        items: Sequence[str | ItemKey],
        off_hour: OffHour | None = None,
        *,
        dry_run: bool = False,
    ) -> Queued:
        """Like `approve`. A bare id may also name an approved give-up, which takes `off_hour`
        once its window has closed."""
        return self._answer(items, False, off_hour, dry_run)

    def type_ticker(self, allocation_id: str, ticker: str) -> None:
        """Journals a ticker that B3 did not give. It serves every trade of that security."""
        event = events.TickerTyped(allocation_id=allocation_id, ticker=ticker.strip().upper())
        self._office.record(event)

    def _answer(
        self, items: Sequence[str | ItemKey], approve: bool, codes: OffHour | None, dry_run: bool
    ) -> Queued:
        office = self._office
        keys = dict.fromkeys(ItemKey(item) if isinstance(item, str) else item for item in items)
        written: list[tuple[Draft, bytes]] = []
        problems: list[Problem] = []
        with office.drafting() as drafting:
            for key in keys:
                try:
                    draft = _draft(key, approve, codes, drafting)
                    written.append((draft, office.written(draft)))
                except Refused as refusal:
                    problems += (_about(key.id, problem) for problem in refusal.problems)
        if problems:
            raise Refused(*problems)
        warnings = tuple(Problem(what) for draft, _ in written for what in draft.warnings)
        return queue(office, written, warnings, dry_run=dry_run)

    def _item(self, question: Question) -> PendingItem:
        books, answer = self._office.books, question.answer
        terms, ticker = books.terms(), books.ticker(question.trade)
        attempt = self._office.outbox.get(answer.message_id) if answer else None
        if question.kind is QuestionKind.CUSTODY_DIRECTION:
            lacks = custody_drafts.lacking(question, ticker)
        else:
            lacks = outgoing.lacking(question.trade, ticker, terms)
        return PendingItem(
            id=question.allocation_id,
            kind=question.kind,
            ticker=ticker,
            quantity=question.quantity,
            deadline=silence.deadline(question, terms),
            on_silence=silence.on_silence(question),
            since=question.since,
            trade=question.trade,
            account=question.account,
            counterparty=question.counterparty,
            custody=question.custody,
            off_hour=question.off_hour,
            delay_party=question.delay_party,
            seq=question.seq,
            answer=answer.approve if answer else None,
            answer_step=attempt.shown_step if attempt else None,
            answer_message_id=answer.message_id if answer else None,
            errors=question.errors,
            status=status_words(question.unknown_code, books.imported_codes()),
            lacks=tuple(lacks),
            can_type_ticker=not books.ticker_is_from_b3(question.trade),
        )


def _draft(key: ItemKey, approve: bool, codes: OffHour | None, drafting: Drafting) -> Draft:
    questions = [q for q in drafting.books.questions_of(key.id) if key.kind in (None, q.kind)]
    questions = [q for q in questions if key.since is None or q.since <= key.since]
    unanswered = [question for question in questions if question.answer is None]
    if len(unanswered) > 1:
        kinds = [str(question.kind) for question in unanswered]
        raise Refused(phrase("rules.several_pending", id=key.id, kinds=kinds))
    if unanswered:
        is_custody = unanswered[0].kind is QuestionKind.CUSTODY_DIRECTION
        answer = custody_drafts.answer if is_custody else give_up_drafts.answer
        return _warned(answer(unanswered[0], approve, drafting), codes, drafting)
    if questions:
        raise Refused(phrase("rules.already_answered", id=key.id))

    positions = drafting.books.positions_of(key.id)
    if not positions:
        raise Refused(phrase("rules.nothing_pending", id=key.id))
    if approve or key.kind:
        state = phrase(f"states.position_{positions[0].state}")
        raise Refused(phrase("rules.settled_already", id=key.id, state=state))
    taken_up = next((position.account for position in positions if position.take_up), None)
    position = find_position(drafting.books, key.id, taken_up)
    sent = None if rejection_is_late(position, drafting.terms, drafting.now) is False else codes
    if problems := list(rejection_problems(position, sent, drafting.terms, drafting.now)):
        raise Refused(*problems)
    return _warned(give_up_drafts.rejection(position, sent, drafting), codes, drafting)


def _warned(draft: Draft, codes: OffHour | None, drafting: Drafting) -> Draft:
    sent = draft.decision.off_hour
    if codes and not sent:
        left_out = phrase("rules.codes_left_out", id=draft.decision.allocation_id)
        return replace(draft, warnings=(left_out,))
    unlisted = off_hour.unlisted_codes(sent, drafting.books.imported_codes())
    return replace(draft, warnings=tuple(unlisted))


def _about(allocation_id: str, problem: Problem) -> Problem:
    if "id" in problem.what.values:
        return problem
    return replace(problem, what=phrase("rules.about", id=allocation_id, what=problem.what))
