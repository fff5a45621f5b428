"""What a form needs of a request as it is typed, and of the offer that it closes against."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from workstation.business.arrivals import parse_record
from workstation.business.lending.codes import Modality, Side
from workstation.business.lending.offers_own import Own
from workstation.business.lending.offers_states import Kind
from workstation.business.lending.requests import (
    ClosingRequest,
    DirectRequest,
    OfferRequest,
    Request,
)
from workstation.business.lending.requests_fields import is_certified
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.lending.book import Book
from workstation.service.lending.names import Names
from workstation.service.lending.offers import Offers
from workstation.service.lending.rows import BookOffer, OwnOffer
from workstation.service.lending.typing_in import DATES, composed, exactly
from workstation.service.office import Office
from workstation.service.sends import Sends
from workstation.wire.fields import indented
from workstation.wire.message import Block

_USUALLY_TRUE = ("early_settlement", "tender_settlement")
_FLAGS = ("certified", "non_standard", *_USUALLY_TRUE)
_IN_THE_ROW = ("offer", "ticker", "side", "modality", "quantity", "rate")


@dataclass(frozen=True)
class Preview:
    request: Request
    """With exact values, and none in the fields that do not apply."""
    applying: dict[str, bool]
    problems: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    xml: str | None
    """Sending gives it new ids and a new time."""
    ticker: str | None
    name: str | None
    offer: BookOffer | None
    """For a closing: the offer as it is now, if it is in the book."""


class Previews:
    def __init__(self, office: Office, offers: Offers, book: Book) -> None:
        self._office, self._offers, self._book = office, offers, book
        self._names = Names(office)

    def of(self, typed: Request) -> Preview:
        office, offers, names = self._office, self._offers, self._names
        request = offers.trimmed(typed)
        checked, xml, ticker, name = offers.check(request), None, None, None
        problems = checked.problems
        with office.journal.reading():
            exact = exactly(request, self._own(), self._today())[0]
            if not isinstance(exact, ClosingRequest) and exact.ticker:
                names.refresh()
                if all(each.field != "ticker" for each in problems):
                    ticker, name = names.of(names.security_id(exact.ticker))
                ticker = ticker or exact.ticker
        if not problems:
            try:
                with office.drafting() as drafting:
                    draft = composed(exact, self._own(), names, self._today()).draft(drafting)
                xml = indented(office.written(draft))
            except Refused as refusal:
                problems = refusal.problems
        offer = self.in_book(typed.offer) if isinstance(typed, ClosingRequest) else None
        applying = offers.fields_that_apply(request)
        return Preview(exact, applying, problems, checked.warnings, xml, ticker, name, offer)

    def in_book(self, number: int) -> BookOffer | None:
        try:
            return self._book.get(number)
        except Refused:
            return None

    def require_as_seen(self, seen: BookOffer) -> None:
        """A closing takes its rate from the book, which must still say what the clerk read."""
        if news := news_of(seen, self.in_book(seen.number)):
            raise Refused(news)

    def like(self, ours: OwnOffer) -> tuple[Request, BookOffer | None]:
        """A request with the same values, and for a closing its offer as it is now."""
        terms: dict[str, Any] = {"account": ours.account or "", "quantity": ours.quantity}
        request: Request
        offer = None
        if ours.against is not None:
            request, offer = (
                ClosingRequest(offer=ours.against, **terms),
                self._book.get(ours.against),
            )
        else:
            terms["ticker"], terms["rate"] = ours.ticker or ours.security_id or "", ours.rate
            terms["modality"] = ours.modality or Modality.ELECTRONIC_D1
            if ours.kind is Kind.DIRECT:
                request = DirectRequest(**terms)
            else:
                request = OfferRequest(side=ours.side or Side.LENDER, expiry=ours.expiry, **terms)
        if ours.message_id is None:
            return request, offer
        office = self._office
        with office.journal.reading():
            record = office.journal.record(Sends(office).get(ours.message_id).seq)
            assert record
            body = parse_record(office.journal, record).message.body
            places = composed(request, self._own(), self._names, self._today()).fields
        sent = {
            name: _value(body, path, name)
            for path, name in places.items()
            if name not in _IN_THE_ROW and hasattr(request, name) and body.get(path) is not None
        }
        return replace(request, **sent), offer

    def _own(self) -> Own:
        return Own(self._office.journal.db, self._office.books)

    def _today(self) -> date:
        return self._office.clock().astimezone(BRASILIA).date()


def usual_flag(request: Request, name: str) -> bool:
    """What a flag means when it is left unsaid."""
    if name == "certified":
        return is_certified(replace(request, certified=None))
    return name in _USUALLY_TRUE


def news_of(seen: BookOffer, now: BookOffer | None) -> Phrase | None:
    """How an offer differs from what the clerk read. None if in nothing that a closing takes."""
    number = str(seen.number)
    if now is None:
        return phrase("lending_screens.offer_gone", number=number)
    if (seen.rate, seen.available, seen.expiry) != (now.rate, now.available, now.expiry):
        was, is_now = (
            phrase("lending_screens.terms", quantity=e.available, rate=e.rate, expiry=e.expiry)
            for e in (seen, now)
        )
        return phrase("lending_screens.offer_changed", number=number, was=was, now=is_now)
    if _conditions(seen) != _conditions(now):
        return phrase("lending_screens.other_terms", number=number)
    return None


def _conditions(offer: BookOffer) -> tuple[object, ...]:
    flags = offer.early_settlement, offer.tender_settlement, offer.non_standard
    return offer.security_id, offer.side, offer.modality, offer.grace_date, *flags


def _value(body: Block, path: str, name: str) -> Any:
    if name in _FLAGS:
        return body.flag(path)
    return body.day(path) if name in DATES else body.text(path)
