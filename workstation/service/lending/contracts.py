"""Pre-contracts and trades, the positions that follow from them, and what matures when."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from workstation.business.lending.codes import (
    CodeList,
    Modality,
    Side,
    meaning_of,
    modality_of,
    unknown,
    words_of,
)
from workstation.business.lending.contracts import Contract, ContractBook, ContractStep
from workstation.business.lending.contracts_finding import (
    Finder,
    LoanFilter,
    LoanTotals,
    contract_side,
    deal_state,
)
from workstation.business.lending.contracts_maturities import Maturity, maturities
from workstation.business.lending.contracts_reading import RateFault
from workstation.business.lending.deals import Deal, DealBook
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.problems import Refused
from workstation.service.office import Office

__all__ = [
    "Contracts",
    "ListedContract",
    "ListedDeal",
    "ListedStep",
    "LoanFilter",
    "LoanTotals",
    "Maturity",
    "total_words",
]
_ALL = LoanFilter()


@dataclass(frozen=True)
class ListedDeal:
    deal: Deal
    ticker: str | None
    state: str
    """`confirmed`, `pending`, `rejected`, `cancelled`, `unknown` or `conflict`."""
    status: Phrase
    side: Phrase
    roles: tuple[Phrase, ...]
    modality: Modality | None
    origin: Phrase | None
    counterparty: str | None
    notes: tuple[Phrase, ...]

    @property
    def id(self) -> str:
        """What opens its story."""
        return f"deal:{self.deal.number}"


@dataclass(frozen=True)
class ListedContract:
    contract: Contract
    ticker: str | None
    state: str
    """`open`, `overdue`, `renewed`, `ended` or `conflict`."""
    side: Side | None
    side_words: Phrase
    renewed_as: tuple[str, ...]
    notes: tuple[Phrase, ...]

    @property
    def id(self) -> str:
        """What opens its story."""
        return f"deal:{self.contract.number}"


@dataclass(frozen=True)
class ListedStep:
    step: ContractStep
    update: str | None
    """`created`, `changed`, `renewed` or `settled_early`. None for an absent or unknown code."""
    what: Phrase
    side_words: Phrase
    notes: tuple[Phrase, ...]


class Contracts:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._deals = DealBook(office.journal.db)
        self._contracts = ContractBook(office.journal.db)
        self._finder = Finder(office.journal.db, office.books)

    def deals(
        self, wanted: LoanFilter = _ALL, before: str | None = None, limit: int = -1
    ) -> list[ListedDeal]:
        """Newest first. `before` is a deal's `place`."""
        with self._office.journal.reading():
            return [self._deal(each) for each in self._finder.deals(wanted, before, limit)]

    def count_deals(self, wanted: LoanFilter = _ALL) -> int:
        with self._office.journal.reading():
            return self._finder.count_deals(wanted)

    def deal_totals(self, wanted: LoanFilter = _ALL) -> LoanTotals:
        with self._office.journal.reading():
            return self._finder.deal_totals(wanted)

    def find(
        self, wanted: LoanFilter = _ALL, before: str | None = None, limit: int = -1
    ) -> list[ListedContract]:
        """Newest first. `before` is a contract's `place`."""
        with self._office.journal.reading():
            return [self._contract(each) for each in self._finder.contracts(wanted, before, limit)]

    def count(self, wanted: LoanFilter = _ALL) -> int:
        with self._office.journal.reading():
            return self._finder.count_contracts(wanted)

    def totals(self, wanted: LoanFilter = _ALL) -> LoanTotals:
        """Of current quantities."""
        with self._office.journal.reading():
            return self._finder.contract_totals(wanted)

    def history(self, number: str, side_code: str | None = None) -> list[ListedStep]:
        """Oldest first, through the contracts that it renews and those that renew it."""
        with self._office.journal.reading():
            lineage = self._contracts.lineage(number)
            if not lineage and self._deals.get(number) is None:
                raise Refused(phrase("contracts.unknown", number=number[:60]))
            steps = [
                self._step(step, each)
                for each in lineage
                if side_code in (None, each.terms.side_code)
                for step in self._contracts.history(each.number, each.terms.side_code)
            ]
        return sorted(steps, key=lambda each: each.step.time)

    def maturities(self, wanted: LoanFilter = _ALL) -> list[Maturity]:
        """By day: what matured with a quantity still open, then what lies ahead."""
        with self._office.journal.reading():
            days = self._finder.by_day(replace(wanted, only_open=True, day=None))
            calendar = self._office.books.terms().calendar
        return maturities(days, self._today(), calendar)

    def _today(self) -> date:
        return self._office.clock().astimezone(BRASILIA).date()

    def _deal(self, deal: Deal) -> ListedDeal:
        terms, firm = deal.terms, self._office.books.terms()
        state = deal_state(firm, deal.heard is not None, terms.status, terms.file_status)
        among, code = CodeList.DEAL_STATUSES, terms.status
        if deal.heard is None:
            among, code = CodeList.REQUEST_STATUSES, terms.file_status
        status = words_of(firm, among, code) if code else phrase("contracts.no_status")
        side, counterparty = phrase("contracts.side_unknown"), None
        if len(deal.sides) == 1:
            ours = Side(deal.sides[0])
            side, counterparty = ours.words, getattr(terms, ours.other).executor
        elif deal.sides:
            side = phrase("contracts.direct")
        only_filed = () if deal.heard else (phrase("contracts.only_in_file"),)
        return ListedDeal(
            deal=deal,
            ticker=self._finder.ticker(terms.security_id, terms.ticker),
            state="conflict" if deal.conflict else state or "unknown",
            status=phrase("contracts.state_conflict") if deal.conflict else status,
            side=side,
            roles=tuple(phrase(f"contracts.role_{role}") for role in deal.roles),
            modality=modality_of(terms.days_to_settle),
            origin=words_of(firm, CodeList.DEAL_ORIGINS, terms.origin) if terms.origin else None,
            counterparty=counterparty,
            notes=_notes((), deal.conflict) + only_filed,
        )

    def _contract(self, contract: Contract) -> ListedContract:
        terms = contract.terms
        renewals = self._contracts.renewals_of(contract.number)
        renewed_as = tuple(e.number for e in renewals if e.terms.side_code == terms.side_code)
        if contract.conflict:
            state = "conflict"
        elif terms.quantities.current:
            state = "overdue" if terms.expiry < self._today() else "open"
        else:
            state = "renewed" if renewed_as else "ended"
        return ListedContract(
            contract,
            self._finder.ticker(terms.security_id, terms.ticker),
            state,
            *self._side(contract),
            renewed_as,
            _notes(contract.faults, contract.conflict),
        )

    def _side(self, contract: Contract) -> tuple[Side | None, Phrase]:
        terms = contract.terms
        side = contract_side(self._office.books.terms(), terms.side_code, terms.rates.side)
        return side, side.words if side else unknown(terms.side_code)

    def _step(self, step: ContractStep, contract: Contract) -> ListedStep:
        firm, code, among = self._office.books.terms(), step.terms.update, CodeList.CONTRACT_UPDATES
        return ListedStep(
            step,
            meaning_of(firm, among, code),
            words_of(firm, among, code) if code else phrase("contracts.no_update"),
            self._side(contract)[1],
            _notes(step.faults, step.conflict),
        )


def total_words(totals: LoanTotals) -> list[Phrase]:
    words = [phrase("contracts.totals", lent=totals.lent, borrowed=totals.borrowed)]
    if totals.side_unknown:
        words.append(phrase("contracts.total_unknown", quantity=totals.side_unknown))
    if totals.left_out:
        words.append(phrase("contracts.left_out", count=totals.left_out))
    return words


def _notes(faults: Sequence[RateFault], conflict: Sequence[str]) -> tuple[Phrase, ...]:
    notes = [
        phrase(
            f"contracts.fault_{each.name}",
            base=each.base,
            commission=each.commission,
            sum=each.base + each.commission,
            given=each.given,
        )
        for each in faults
    ]
    return (*notes, phrase("contracts.tie")) if conflict else tuple(notes)
