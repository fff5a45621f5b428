"""Give-ups, their cancellations and custody directions as pending items."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from workstation.business import off_hour, outgoing, silence
from workstation.business.allocation.rules import find_position
from workstation.business.custody import drafts as custody_drafts
from workstation.business.events import OffHour
from workstation.business.give_up import drafts as give_up_drafts
from workstation.business.give_up.rules import rejection_is_late, rejection_problems
from workstation.business.outgoing import Draft, Drafting
from workstation.business.rows import Question, QuestionKind
from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.service.office import Office
from workstation.service.pending import Blank, ItemKey, PendingItem, Response
from workstation.service.wording import status_words


class TradeItems:
    def __init__(self, office: Office) -> None:
        self._office = office

    def pending(self) -> Iterator[PendingItem]:
        return map(self._item, self._office.books.questions())

    def find(self, key: ItemKey) -> ItemKey | None:
        books = self._office.books
        return key if books.questions_of(key.id) or books.positions_of(key.id) else None

    def blanks(self, key: ItemKey) -> tuple[Blank, ...]:
        return ()

    def draft(self, key: ItemKey, response: Response, drafting: Drafting) -> Draft:
        return _draft(key, response.approve, response.off_hour, drafting)

    def asked_at(self, key: ItemKey) -> datetime:
        raise Refused(phrase("approvals.only_b3_ends", id=key.id))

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
