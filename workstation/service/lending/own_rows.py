"""An offer or closing of ours as one row."""

from datetime import datetime
from decimal import Decimal

from workstation.business.lending.codes import CodeList, modality_of, unknown, words_of
from workstation.business.lending.offers_checks import state_words
from workstation.business.lending.offers_own import LIVE, Own, Result
from workstation.business.lending.offers_reading import Advice, Sent
from workstation.business.lending.offers_states import Kind, State
from workstation.phrases import Phrase
from workstation.service.lending.names import Names
from workstation.service.lending.rows import OwnOffer

_CANCELLABLE = (State.OPEN, State.PENDING, State.UNKNOWN)


def own_row(own: Own, names: Names, key: int, message_id: str | None, told: int | None) -> OwnOffer:
    asked = own.request(message_id)
    number = asked.number if asked else told
    offer = own.market.get(number)
    if asked:
        sent, result = asked.sent, own.result(asked)
        state = own.state(asked, result)
    else:
        assert offer and number
        word, state = offer.word, own.offer_state(number) or offer.state
        result = Result(state)
        sent = Sent(
            kind=Kind.OFFER,
            side=offer.side,
            security_id=word.security_id,
            days=word.days,
            account=offer.account,
            quantity=offer.initial,
            rate=word.rate,
            expiry=word.expiry,
        )
    advice, is_offer = result.advice or Advice(status=""), sent.kind is Kind.OFFER
    tries = [own.result(each) for each in own.aimed_at(number, Kind.CANCELLATION)]
    heard = [(result.seq or 0, result.time), *((each.seq or 0, each.time) for each in tries)]
    heard += [(asked.seq, asked.time)] if asked else []
    heard += [(offer.last.seq, offer.last.time)] if offer else []
    status = state_words(state)
    if state is State.UNKNOWN:
        status = unknown(offer.last.status if offer else advice.status)
    remaining = None
    if is_offer:
        remaining = (offer.word if offer else sent).quantity if state in LIVE else Decimal(0)
    executor = offer.party if offer else None

    def whose(codes: tuple[str, ...]) -> tuple[Phrase, ...]:
        return tuple(words_of(own.terms, CodeList.APPROVAL_STATUSES, each) for each in codes)

    pending = whose(advice.pending) or (
        words_of(own.terms, CodeList.REQUEST_STATUSES, advice.status),
    )
    return OwnOffer(
        key=key,
        kind=sent.kind,
        message_id=message_id,
        number=number,
        against=sent.target,
        deal=asked.deal if asked else None,
        security_id=sent.security_id,
        ticker=names.of(sent.security_id).ticker,
        side=sent.side,
        modality=modality_of(sent.days),
        account=sent.account,
        quantity=sent.quantity,
        remaining=remaining,
        rate=sent.rate,
        expiry=sent.expiry,
        state=state,
        status=status,
        pending=pending if state is State.PENDING else (),
        approved=whose(advice.approved),
        refused_by=whose(advice.refused),
        errors=result.errors or (tries[-1].errors if tries else ()),
        can_cancel=bool(is_offer and number)
        and state in _CANCELLABLE
        and (executor is None or own.terms.is_ours(executor))
        and own.cancellation_in_flight(number) is None,
        time=datetime.fromisoformat(max(time for _, time in heard)),
        seq=max(heard)[0],
    )
