"""What the day's checklist asks of lending deals and contracts."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from workstation.phrases import Phrase, phrase
from workstation.service.lending.contracts import Contracts, LoanFilter
from workstation.service.office import Office


class Concern(NamedTuple):
    what: Phrase
    number: str
    place: str
    keeps_open: bool


def has_lending(office: Office, day: date) -> bool:
    """A firm that does not lend gets no line about it."""
    counter = Contracts(office)
    return bool(
        counter.count_deals(LoanFilter(day=day))
        or counter.count(LoanFilter(day=day))
        or counter.count(LoanFilter(updated=day))
    )


def concerns(office: Office, day: date) -> Iterator[Concern]:
    counter = Contracts(office)
    for deal in counter.deals(LoanFilter(day=day, only_doubtful=True)):
        what = phrase("contracts.item_doubt", number=deal.deal.number, notes=deal.notes)
        yield Concern(what, deal.deal.number, "lending_deals", True)
    for each in counter.find(LoanFilter(updated=day, only_doubtful=True)):
        what = phrase("contracts.item_doubt", number=each.contract.number, notes=each.notes)
        yield Concern(what, each.contract.number, "contracts", bool(each.contract.conflict))
    for each in counter.find(LoanFilter(day=day, only_open=True)):
        terms = each.contract.terms
        if terms.expiry == day:
            what = phrase(
                "contracts.item_matured",
                number=terms.number,
                ticker=each.ticker or terms.security_id,
                side=each.side_words,
                quantity=terms.quantities.current,
            )
            yield Concern(what, terms.number, "contracts", False)
