"""The open offers that can be closed against."""

from workstation.business.lending.codes import Modality
from workstation.service.lending.rows import BookFilter, BookOffer, BookTicker, Level
from workstation.service.office import Office


class Book:
    def __init__(self, office: Office) -> None:
        self._office = office

    def page(
        self,
        only: BookFilter | None = None,
        limit: int = 200,
        after: tuple[str, str, str, str, int] | None = None,
    ) -> list[BookOffer]:
        """By ticker, lenders first, best rate first. For the next page, pass the last `key`."""
        raise NotImplementedError

    def count(self, only: BookFilter | None = None) -> int:
        raise NotImplementedError

    def get(self, number: int) -> BookOffer:
        raise NotImplementedError

    def tickers(self, only: BookFilter | None = None) -> list[BookTicker]:
        raise NotImplementedError

    def depth(self, security_id: str, modality: Modality | None = None) -> list[Level]:
        """Lenders, then borrowers, each from the best rate."""
        raise NotImplementedError
