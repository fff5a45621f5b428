"""Securities lending: `desk.lending`."""

from workstation.business.lending.codes import Modality, OpenCode, Side
from workstation.business.lending.offers_states import Kind, State
from workstation.business.lending.requests import (
    ClosingRequest,
    DirectRequest,
    OfferRequest,
    Request,
)
from workstation.service.lending.book import Book
from workstation.service.lending.codes import Codes
from workstation.service.lending.contracts import Contracts
from workstation.service.lending.offers import Offers
from workstation.service.lending.previews import Previews
from workstation.service.lending.rows import (
    BookFilter,
    BookOffer,
    BookTicker,
    Checked,
    Level,
    OfferSheet,
    OwnOffer,
)
from workstation.service.office import Office

__all__ = [
    "BookFilter",
    "BookOffer",
    "BookTicker",
    "Checked",
    "ClosingRequest",
    "DirectRequest",
    "Kind",
    "Lending",
    "Level",
    "Modality",
    "OfferRequest",
    "OfferSheet",
    "OpenCode",
    "OwnOffer",
    "Request",
    "Side",
    "State",
]


class Lending:
    def __init__(self, office: Office) -> None:
        self.offers = Offers(office)
        self.book = Book(office)
        self.previews = Previews(office, self.offers, self.book)
        self.codes = Codes(office)
        self.contracts = Contracts(office)
