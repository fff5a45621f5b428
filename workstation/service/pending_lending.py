"""Lending approvals (121, 123) as pending items."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from workstation.business import silence
from workstation.business.lending import approvals_codes, approvals_drafts
from workstation.business.lending.approvals import Approval
from workstation.business.lending.approvals_book import ApprovalBook
from workstation.business.lending.approvals_reading import Request, Role
from workstation.business.outgoing import Draft, Drafting
from workstation.business.trade import Custody, Loan, Trade
from workstation.phrases import BRASILIA, phrase
from workstation.problems import Refused
from workstation.service.office import Office
from workstation.service.pending import Blank, ItemKey, PendingItem, Response, Update
from workstation.wire.names import lending_number


class LendingItems:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._book = ApprovalBook(office.journal.db)

    def pending(self) -> Iterator[PendingItem]:
        return map(self._item, self._book.all_open())

    def find(self, key: ItemKey) -> ItemKey | None:
        """The bare number of an offer or deal serves while it names one item."""
        if approval := self._book.get(key.id):
            return replace(key, id=approval.request.id)
        if self._book.matter_of(key.id):
            return key
        numbered = self._book.numbered(lending_number(key.id) or "")
        ids = [each.request.id for each in numbered if key.kind in (None, each.request.role.kind)]
        if len(ids) > 1:
            raise Refused(phrase("approvals.several", id=key.id, ids=ids))
        return replace(key, id=ids[0]) if ids else None

    def blanks(self, key: ItemKey) -> tuple[Blank, ...]:
        return self._blanks(self._open(key).request)

    def draft(self, key: ItemKey, response: Response, drafting: Drafting) -> Draft:
        approval, filled = self._open(key), response.filled
        if approval.answer:
            raise Refused(phrase("rules.already_answered", id=key.id))
        custody = Custody(
            custodian=filled.get("custodian"),
            account=filled.get("custody_account"),
            sub_account=filled.get("sub_account"),
        )
        draft = approvals_drafts.answer(approval.request, response.approve, custody, drafting)
        cautions = approvals_drafts.cautions(approval, self._book, drafting.terms)
        warnings = [*draft.warnings, *cautions]
        if response.off_hour:
            warnings.append(phrase("rules.codes_left_out", id=key.id))
        return replace(draft, warnings=tuple(warnings))

    def asked_at(self, key: ItemKey) -> datetime:
        return self._open(key).request.time

    def _open(self, key: ItemKey) -> Approval:
        approval = self._book.get(key.id)
        if approval is None:
            raise Refused(phrase("approvals.settled_already", id=key.id))
        if key.kind not in (None, approval.request.role.kind):
            raise Refused(phrase("rules.nothing_pending", id=key.id))
        if key.since and key.since < approval.since:
            raise Refused(phrase("approvals.changed", id=key.id))
        return approval

    def _blanks(self, request: Request) -> tuple[Blank, ...]:
        known = approvals_drafts.known_custody(request, self._office.books, self._book)
        blanks = [Blank("sub_account", known.sub_account, required=True)]
        if request.role is Role.LENDER_CARRYING:
            blanks += Blank("custodian", known.custodian), Blank("custody_account", known.account)
        return tuple(blanks)

    def _item(self, approval: Approval) -> PendingItem:
        books, request, answer = self._office.books, approval.request, approval.answer
        terms = books.terms()
        trade = Trade(
            trade_id=request.deal or request.offer,
            trade_date=approval.since.astimezone(BRASILIA).date(),
            security_id=request.security_id,
            loan=Loan(side_code=request.side_code or ""),
        )
        attempt = self._office.outbox.get(answer.message_id) if answer else None
        updates = tuple(
            Update(each.seq, each.time, approvals_codes.advice_words(each, terms))
            for each in approval.advices
        )
        unread = [e for e in approval.advices if not approvals_codes.is_known(e, terms)]
        kind, cautions = request.role.kind, approvals_drafts.cautions(approval, self._book, terms)
        if answer:
            cautions += approvals_codes.unreadable_end(terms)
        return PendingItem(
            id=request.id,
            kind=kind,
            ticker=books.ticker(trade),
            quantity=request.quantity,
            deadline=terms.deadline(silence.LENDING[kind].window, trade, approval.since),
            on_silence=silence.LENDING[kind].effect,
            since=approval.since,
            trade=trade,
            account=request.account,
            counterparty=request.asker,
            custody=Custody(),
            off_hour=False,
            delay_party=None,
            seq=request.seq,
            answer=answer.approve if answer else None,
            # Only the item's end shows that B3 took it, whatever 120 came meanwhile.
            answer_step=attempt.step if attempt else None,
            answer_message_id=answer.message_id if answer else None,
            errors=approval.errors,
            status=phrase("approvals.unread_status", code=unread[-1].code) if unread else None,
            lacks=tuple(approvals_drafts.lacking(request, terms)),
            can_type_ticker=False,
            side=approvals_codes.side_words(request, terms),
            instrument=request.isin or request.security_id,
            rate=request.rate,
            about=phrase(
                "approvals.about_deal" if request.deal else "approvals.about_offer",
                offer=request.offer,
                deal=request.deal,
                expires=request.expires or "?",
            ),
            blanks=() if answer else self._blanks(request),
            updates=updates,
            cautions=tuple(cautions),
            can_dismiss=True,
        )
