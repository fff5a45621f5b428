"""Our offers and closings: checking, sending and following them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from workstation.business.lending.requests import (
    ClosingRequest,
    DirectRequest,
    OfferRequest,
    Request,
)
from workstation.service.lending.rows import Checked, OfferSheet, OwnOffer
from workstation.service.office import Office
from workstation.service.sends import Queued

R = TypeVar("R", OfferRequest, ClosingRequest, DirectRequest)


class Offers:
    def __init__(self, office: Office) -> None:
        self._office = office

    def page(
        self, limit: int = 200, before: int | None = None, *, ticker: str = "", live: bool = False
    ) -> list[OwnOffer]:
        """Newest first. For the next page, pass the last `key` as `before`."""
        raise NotImplementedError

    def count(self, *, ticker: str = "", live: bool = False) -> int:
        raise NotImplementedError

    def get(self, number: int) -> OwnOffer:
        raise NotImplementedError

    def fields_that_apply(self, request: Request) -> dict[str, bool]:
        """The attributes that a form shows, in order, each with whether it is required."""
        raise NotImplementedError

    def trimmed(self, request: R) -> R:
        """Without what was typed in fields that no longer apply."""
        raise NotImplementedError

    def check(self, request: Request) -> Checked:
        """Quick enough for each keystroke. It never raises `Refused`."""
        raise NotImplementedError

    def send(
        self, requests: Sequence[Request], *, draft: str | None = None, dry_run: bool = False
    ) -> Queued:
        """All or none. The saved `draft` goes in the same commit."""
        raise NotImplementedError

    def cancel(self, numbers: Sequence[int], *, dry_run: bool = False) -> Queued:
        raise NotImplementedError

    def read_sheet(self, source: Path | str, defaults: OfferRequest | None = None) -> OfferSheet:
        """A file, or pasted text, read and checked. `defaults` fills what it does not say."""
        raise NotImplementedError
