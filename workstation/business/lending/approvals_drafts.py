"""Our answers, the 122 and the 124: what they may say, and their rules."""

from collections.abc import Iterator

from msgspec.structs import replace

from workstation.business.allocation.rules import custodian_id, custody_faults, passes_check_digit
from workstation.business.books import Books
from workstation.business.events import Action, MessageQueued, RequestLeg
from workstation.business.lending import codes
from workstation.business.lending.approvals import Approval
from workstation.business.lending.approvals_book import ApprovalBook
from workstation.business.lending.approvals_codes import SIDES
from workstation.business.lending.approvals_reading import DETAILS, Request, Role, custody_in
from workstation.business.lending.codes import CodeList, Side
from workstation.business.outgoing import Draft, Drafting, affirmation
from workstation.business.rows import Outcome
from workstation.business.terms import Terms, same_party
from workstation.business.trade import ACCOUNT, PARTY, Custody
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import Block, Fields, Message
from workstation.wire.names import lending_number

_SUB_ACCOUNT = f"{DETAILS}/SubAcctId/SubAcct"
_STATUS = "ApprvlSts/AffirmSts/Cd"
_SIDE = f"{DETAILS}/SdLndrBrrwr"


def lacking(request: Request, terms: Terms) -> list[Phrase]:
    side = SIDES.get(request.role)
    if side is None or codes.codes_of(terms, CodeList.SIDES, side):
        return []
    return [codes.not_set(CodeList.SIDES, side).what]


def known_custody(request: Request, books: Books, book: ApprovalBook) -> Custody:
    """What to offer the clerk: the account book's word, or else our last answer that stood."""
    account = books.accounts.get(request.account)
    listed = account.custody if account else Custody()
    failed = (Outcome.REFUSED, Outcome.DROPPED)
    stood = (
        custody
        for message_id, custody in book.given(request)
        if books.legs_of_message(message_id)[0].outcome not in failed
    )
    last = next(stood, Custody())
    directed = Custody()
    if request.role is Role.LENDER_CARRYING:
        directed = listed if listed.custodian else last
    return replace(directed, sub_account=listed.sub_account or last.sub_account)


def cautions(approval: Approval, book: ApprovalBook, terms: Terms) -> list[Phrase]:
    request = approval.request
    found = [phrase("approvals.changed", id=request.id)] if approval.changed else []
    if rivals := [each.request.id for each in book.rivals(request)]:
        found.append(phrase("approvals.ambiguous", id=request.id, offer=request.offer, ids=rivals))
    if request.party and not terms.is_ours(request.party):
        who = {"party": request.party, "sender": _sender(request, terms)}
        found.append(phrase("approvals.asked_of_another", id=request.id, **who))
    return found


def _sender(request: Request, terms: Terms) -> str:
    """Whichever of our two ids was asked: a participant may be its clients' custodian too."""
    ours = [terms.participant, terms.custodian or terms.participant]
    usual = ours[request.role is Role.CUSTODIAN]
    return next((each for each in ours if same_party(each, request.party or "")), usual)


def answer(request: Request, approve: bool, custody: Custody, drafting: Drafting) -> Draft:
    terms = drafting.terms
    custody = replace(custody, custodian=custodian_id(custody.custodian)) if approve else Custody()
    problems = [*map(Problem, lacking(request, terms)), *_faults(request, approve, custody)]
    if problems:
        raise Refused(*problems)
    values: Fields = {
        f"{DETAILS}/OfferngNb": request.offer,
        _SUB_ACCOUNT: custody.sub_account,
        _STATUS: affirmation(approve),
    }
    sender = _sender(request, terms)
    if request.role is Role.CUSTODIAN:
        type_id = "bvmf.122.01"
        values["CtdnId/PrtryId/Id"] = sender
    else:
        type_id = "bvmf.124.01"
        values["CrygPtcptId/PrtryId/Id"] = sender
        values[_SIDE] = codes.code_to_send(terms, CodeList.SIDES, SIDES[request.role])
        values[f"{DETAILS}/TradId"] = request.deal_as_written
        if custody.custodian:
            values["CtdnInf"] = {PARTY: custody.custodian, ACCOUNT: custody.account}
    ids = drafting.new_message_id(sender), drafting.new_leg_id()
    warnings = filter(None, [sub_account_doubt(custody.sub_account)])
    decision = _decision(request, approve, custody, *ids)
    return Draft(type_id, sender, values, decision, tuple(warnings))


def sub_account_doubt(sub_account: str | None) -> Phrase | None:
    if sub_account and not passes_check_digit(sub_account):
        return phrase("rules.sub_account_digit", value=sub_account)
    return None


def rule_problems(body: Block) -> Iterator[Problem]:
    """R1 of both. With NAFI, B3 ignores a sub-account, so one may stay."""
    if body.texts(_STATUS) == ["AFFI"] and not body.texts(_SUB_ACCOUNT):
        yield Problem(phrase("approvals.r1_sub_account"), _SUB_ACCOUNT, field="sub_account")


def decision_in(
    message: Message, leg_id: str, terms: Terms, book: ApprovalBook, repaired: str | None
) -> MessageQueued:
    """Of a 122 or 124 filled in by hand. `repaired` is the item whose answer it corrects."""
    body = message.body
    offer = lending_number(body.text(f"{DETAILS}/OfferngNb")) or "0"
    found = [each for each in book.numbered(offer) if each.request.offer == offer]
    if message.family == "bvmf.122":
        found = [each for each in found if each.request.role is Role.CUSTODIAN]
    else:
        deal = lending_number(body.get(f"{DETAILS}/TradId"))
        found = [
            e for e in found if e.request.role is not Role.CUSTODIAN and e.request.deal == deal
        ]
        # A side that no setting names may be the repair's very point.
        side = codes.side_of(terms, body.text(_SIDE))
        found = [each for each in found if side in (None, SIDES[each.request.role])]
        if len(found) > 1 and all(each.request.id != repaired for each in found):
            raise Refused(Problem(codes.not_set(CodeList.SIDES, Side.LENDER).what, _SIDE))
    if not found:
        raise Refused(Problem(phrase("rules.nothing_pending", id=offer), f"{DETAILS}/OfferngNb"))
    request = min(found, key=lambda e: (e.request.id != repaired, bool(e.answer), e.since)).request
    approve, custody = body.text(_STATUS) == "AFFI", custody_in(body)
    if custody.custodian and request.role is not Role.LENDER_CARRYING:
        raise Refused(Problem(phrase("approvals.lender_only", id=request.id), f"CtdnInf/{PARTY}"))
    return _decision(request, approve, custody, message.header.id or "", leg_id)


def _faults(request: Request, approve: bool, custody: Custody) -> Iterator[Problem]:
    if approve and not custody.sub_account:
        yield Problem(phrase("approvals.r1_sub_account"), field="sub_account")
    if (custody.custodian or custody.account) and request.role is not Role.LENDER_CARRYING:
        yield Problem(phrase("approvals.lender_only", id=request.id), field="custodian")
        return
    for field, what in custody_faults(custody.custodian, custody.account, custody.sub_account):
        yield Problem(what, field=field)


def _decision(
    request: Request, approve: bool, custody: Custody, message_id: str, leg_id: str
) -> MessageQueued:
    return MessageQueued(
        message_id=message_id,
        action=Action.ANSWER_LENDING,
        allocation_id=request.id,
        account=request.account,
        legs=(RequestLeg(id=leg_id, quantity=request.quantity, custody=custody),),
        approve=approve,
        asked_at=request.time,
    )
