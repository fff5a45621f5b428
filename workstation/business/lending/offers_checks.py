"""What the state of an offer allows. The fold asks these, and so does a form as one types."""

from collections.abc import Iterator
from decimal import Decimal

from workstation.business.lending.codes import CodeList, meaning_of
from workstation.business.lending.offers_own import Asked, Own
from workstation.business.lending.offers_reading import INFO, Sent
from workstation.business.lending.offers_states import Kind, State
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem
from workstation.wire.message import Block

_CANCELLABLE = (State.OPEN, State.UNKNOWN, State.PENDING, State.CANCELLING)


def state_words(state: State) -> Phrase:
    return phrase(f"offers.state_{state}")


def state_of(own: Own, number: int) -> State | None:
    """Of any offer, ours or not. None if nothing is known of it."""
    for asked in own.requests("number = ?", number):
        if asked.sent.kind is Kind.OFFER:
            return own.state(asked, own.result(asked))
    return own.offer_state(number)


def problems_of(own: Own, sent: Sent, but: str | None = None) -> Iterator[Problem]:
    """`but` is the request's own message, if it is queued already."""
    if sent.target is not None and sent.kind is Kind.CANCELLATION:
        yield from _cancellation(own, sent.target, but)
    elif sent.target is not None:
        yield from _closing(own, sent.target, sent, but)


def is_overtaken(own: Own, asked: Asked, ahead: Decimal) -> bool:
    """By B3's word alone. `ahead` is what our earlier queued closings take."""
    offer = own.market.get(asked.sent.target)
    if offer is None:
        state = state_of(own, asked.sent.target or 0)
        return state is not None and state not in _CANCELLABLE
    is_short = asked.sent.kind is Kind.CLOSING and ahead + asked.sent.quantity > offer.word.quantity
    has_moved = asked.sent.kind is Kind.CLOSING and asked.sent.rate != offer.word.rate
    return is_short or has_moved or not offer.may_be_open


def closing_type_problems(own: Own, sent: Sent, body: Block) -> Iterator[Problem]:
    """127 R1 and R2, once the settings say what the code means."""
    if sent.kind in (Kind.CLOSING, Kind.DIRECT) and sent.side:
        path = f"{INFO}/ClsdOfferngTp"
        said = meaning_of(own.terms, CodeList.CLOSING_TYPES, body.get(path))
        if said and said != ("direct" if sent.kind is Kind.DIRECT else sent.side.other):
            yield Problem(phrase("offers.wrong_closing_type", code=body.get(path)), path)


def _cancellation(own: Own, number: int, but: str | None) -> Iterator[Problem]:
    offer, state, shown = own.market.get(number), state_of(own, number), str(number)
    earlier = own.cancellation_in_flight(number)
    if offer and offer.party and not own.terms.is_ours(offer.party):
        yield Problem(phrase("offers.not_ours", number=shown, party=offer.party), field="offer")
    elif earlier and earlier.message_id != but:
        what = phrase("offers.already_cancelling", number=shown, id=earlier.message_id)
        yield Problem(what, field="offer")
    elif state and state not in _CANCELLABLE:
        what = phrase("offers.not_open", number=shown, state=state_words(state))
        yield Problem(what, field="offer")


def _closing(own: Own, number: int, sent: Sent, but: str | None) -> Iterator[Problem]:
    offer, shown = own.market.get(number), str(number)
    if offer is None:
        return  # Filled in by hand, for an offer whose 125 we lack. B3 will judge.
    word, state = offer.word, own.offer_state(number) or offer.state
    if state not in (State.OPEN, State.UNKNOWN):
        what = phrase("offers.not_open", number=shown, state=state_words(state))
        yield Problem(what, field="offer")
    elif word.closer and not own.terms.is_ours(word.closer):
        yield Problem(phrase("offers.not_for_us", number=shown, party=word.closer), field="offer")
    elif offer.side and offer.side is sent.side:
        yield Problem(phrase("offers.same_side", number=shown), field="offer")
    elif sent.rate != word.rate:
        what = phrase("offers.other_rate", number=shown, rate=word.rate, ours=sent.rate)
        yield Problem(what, f"{INFO}/OfferRate/Rate", field="rate")
    elif sent.quantity > word.quantity - (flying := own.in_flight(offer, but)):
        what = phrase(
            "offers.beyond_in_flight" if flying else "offers.beyond",
            number=shown,
            quantity=sent.quantity,
            left=max(word.quantity - flying, Decimal(0)),
            flying=flying,
        )
        yield Problem(what, f"{INFO}/InitlQty", field="quantity")
