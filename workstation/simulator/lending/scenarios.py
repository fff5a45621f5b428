"""What the market and the other firms start. One that cannot happen raises `ValueError`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, Literal, TypeVar, get_args

from workstation.simulator.books import PartyAccount
from workstation.simulator.house import House
from workstation.simulator.lending import approvals, contracts, dates, files, notices, trading
from workstation.simulator.lending.books import Case, Client, Contract, Deal, Ledger, Offer, Terms
from workstation.simulator.lending.codes import OfferStatus, Progress, Side, Update, payment
from workstation.simulator.market import Instrument
from workstation.simulator.notices import CUSTODY_ACCOUNT, FREE_SUB_ACCOUNT

Number = Decimal | int | str
Kind = Literal["only_ours", "only_b3", "quantity", "status"]
Among = Literal["book", "offers", "deals"]
"""BVBG.066 and 067; BVBG.068; BVBG.069."""
T = TypeVar("T")

_OFFERS, _CLOSES = "3-415", "3-772"
_CARRIED_ACCOUNT = "4410"
_CARRIED_TERM = timedelta(weeks=5)


@dataclass(frozen=True)
class Planted:
    kind: Kind
    among: Among
    number: str


class Lending:
    def __init__(self, house: Callable[[], House]) -> None:
        self._current = house
        self.planted: list[Planted] = []

    @property
    def _house(self) -> House:
        return self._current()

    @property
    def books(self) -> Ledger:
        return self._house.loans

    def offer(
        self,
        *,
        side: str = "lender",
        quantity: Number = 1000,
        party: str = _OFFERS,
        account: str = "7002",
        certified: bool = True,
        to: str | None = None,
        carrying: str | None = None,
        custodian: str | None = None,
        **terms: Any,
    ) -> str:
        """`terms` are `ticker`, `rate`, `expiry` and `days`, which is None for Registro."""
        house, agreed = self._house, self._terms(**terms)
        if not agreed.is_electronic and (side != "lender" or not certified):
            raise ValueError("Registro has only certified lender offers")
        closer = None if agreed.is_electronic else to or house.participant
        client = _client(party, account, carrying, custodian)
        offer = trading.new_offer(
            house, Side[side.upper()], client, agreed, _some(quantity), certified, closer
        )
        approvals.start(house, Case([offer]))
        return offer.number

    def cancel(self, number: str) -> None:
        offer = self._open(number)
        if offer.reserved:
            raise ValueError(f"offer {number} is being closed")
        trading.cancel(self._house, offer)

    def close(
        self,
        number: str,
        quantity: Number | None = None,
        *,
        party: str | None = None,
        account: str = "7002",
        certified: bool = True,
        carrying: str | None = None,
        custodian: str | None = None,
    ) -> str:
        """With no quantity, all that is free. Returns the deal's number."""
        house, target = self._house, self._open(number)
        client = _client(party or target.private_to or _CLOSES, account, carrying, custodian)
        terms = replace(target.terms, expiry=dates.maturity(dates.today(house)))
        taken = _some(quantity, target.left - target.reserved)
        clients = {target.side.opposite: client}
        return trading.close(house, clients, terms, taken, certified, target).number

    def direct(
        self,
        *,
        quantity: Number = 1000,
        party: str = _OFFERS,
        lender_carrying: str | None = None,
        borrower_carrying: str | None = None,
        custodian: str | None = None,
        **terms: Any,
    ) -> str:
        clients = {
            Side.LENDER: _client(party, "7002", lender_carrying, custodian),
            Side.BORROWER: _client(party, "7004", borrower_carrying, None),
        }
        return trading.close(
            self._house, clients, self._terms(**terms), _some(quantity), True
        ).number

    def compel(
        self, number: str, quantity: Number | None = None, *, party: str | None = None
    ) -> str:
        target = self._open(number)
        if target.side is not Side.LENDER or target.terms.days != "0":
            raise ValueError("a compulsory trade takes a lender's D+0 offer")
        borrower = Client(PartyAccount(party or self._house.participant, "115"))
        taken = _some(quantity, target.left - target.reserved)
        return trading.compel(self._house, target, borrower, taken).number

    def waiting(self) -> list[str]:
        cases, is_ours = self.books.cases.values(), self._house.is_ours
        return [each.number for each in cases if not all(is_ours(a.party) for a in each.asks)]

    def decide(self, number: str, approve: bool = True, *, custodian: str | None = None) -> None:
        """The answer of one other party: of two carryings, the lender's first."""
        if number not in self.waiting():
            raise ValueError(f"{number} waits for no other party")
        case = self.books.cases[number]
        asked = next(each for each in case.asks if not self._house.is_ours(each.party))
        directed = PartyAccount(custodian, CUSTODY_ACCOUNT) if custodian else None
        approvals.answer(self._house, case, asked, approve, FREE_SUB_ACCOUNT, directed)

    def without_contract(self) -> list[str]:
        deals = (each for each in self.books.deals.values() if each.status is Progress.DONE)
        return [each.number for each in deals if each.number not in self.books.contracts]

    def create(self, number: str) -> str:
        if number not in self.without_contract():
            raise ValueError(f"{number} is no confirmed deal without a contract")
        return contracts.create(self._house, self.books.deals[number]).number

    def carry_over(self, side: str, quantity: Number, **terms: Any) -> str:
        """A contract of ours from an earlier day, of which the desk hears only the 193."""
        house, lends = self._house, side == "lender"
        lender, borrower = (house.participant, _CLOSES) if lends else (_OFFERS, house.participant)
        with house.post.gathering():
            terms |= {"party": lender, "to": borrower, "account": "115", "days": None}
            offer = self.books.offers[self.offer(quantity=quantity, **terms)]
            deal = self.books.deals[self.close(offer.number, account="116")]
        deal.day = offer.terms.expiry - _CARRIED_TERM
        deal.terms = replace(offer.terms, grace=dates.next_business_day(deal.day))
        return self.create(deal.number)

    def change(self, number: str, commission: Number = "0.20") -> None:
        contract = self._contract(number)
        contract.lender_commission = contract.borrower_commission = Decimal(commission)
        contracts.tell(self._house, contract, Update.CHANGE)

    def renew(self, number: str, quantity: Number | None = None, rate: Number | None = None) -> str:
        """Returns the new contract's number."""
        old = self._contract(number)
        renewed, agreed = _some(quantity, old.current - old.called), Decimal(rate or old.rate)
        return contracts.renew(self._house, old, renewed, agreed, dates.maturity(old.expiry)).number

    def call(self, number: str, quantity: Number | None = None) -> None:
        """Early settlement is asked for. `settle` makes it."""
        contract = self._contract(number)
        contract.called += _some(quantity, contract.current - contract.called)
        contracts.tell(self._house, contract, Update.EARLY_SETTLEMENT)

    def settle(self, number: str, quantity: Number | None = None) -> None:
        contract = self._contract(number)
        settled = _some(quantity, contract.current)
        contract.settled += settled
        contract.called -= min(settled, contract.called)
        contracts.tell(self._house, contract, Update.EARLY_SETTLEMENT)

    def send_files(self, *which: files.File) -> None:
        for file in which or get_args(files.File):
            files.send(self._house, file)

    def plant(self, kind: Kind, among: Among = "deals", number: str | None = None) -> Planted:
        """Makes a file differ from what the desk was told, by default on its newest row."""
        if kind not in get_args(Kind) or among not in get_args(Among):
            raise ValueError(f"no such break: {kind} among {among}")
        if kind == "only_b3":
            with self._house.post.gathering():
                number = self._unheard(among)
        else:
            row = self._row(among, number)
            number = row.number
            self._spoil(row, kind)
        self.planted.append(Planted(kind, among, number))
        return self.planted[-1]

    def _unheard(self, among: Among) -> str:
        if among == "book":
            return self.offer(days=None)
        number = self.offer(party=self._house.participant, account="115", days=None, to=_CLOSES)
        return self.close(number) if among == "deals" else number

    def _spoil(self, row: Offer | Deal, kind: Kind) -> None:
        if kind == "only_ours":
            row.in_files = False
        elif kind == "quantity":
            row.quantity += 100
        elif isinstance(row, Deal):
            row.status = Progress.REJECTED
        else:  # BVBG.068 lists only open offers, so it is the desk that hears otherwise.
            notices.offer_news(self._house, replace(row, status=OfferStatus.CANCELLED))

    def _row(self, among: Among, number: str | None) -> Offer | Deal:
        house, today = self._house, dates.today(self._house)

        def is_ours(*offers: Offer) -> bool:
            return any(house.participant in each.client.participants for each in offers)

        rows: list[Offer | Deal]
        if among != "deals":
            offers = (each for each in self.books.offers.values() if each.is_open)
            rows = [each for each in offers if is_ours(each) == (among == "offers")]
        else:
            done = (
                d for d in self.books.deals.values() if (d.status, d.day) == (Progress.DONE, today)
            )
            rows = [each for each in done if is_ours(*each.offers)]
        spoilt = {each.number for each in self.planted}
        for row in reversed(rows):
            if row.number not in spoilt and number in (None, row.number):
                return row
        raise ValueError(f"nothing to plant on among the {among}")

    def _terms(
        self,
        ticker: str = "PETR4",
        rate: Number = "1.25",
        days: int | str | None = 1,
        expiry: date | None = None,
    ) -> Terms:
        today, spelt = dates.today(self._house), None if days is None else str(days)
        grace = dates.next_business_day(today) if days is None else None
        expiry = expiry or dates.maturity(today)
        return Terms(Instrument(ticker), Decimal(rate), expiry, spelt, payment(spelt), grace)

    def _open(self, number: str) -> Offer:
        offer = _find(self.books.offers, number)
        if not offer.is_open:
            raise ValueError(f"offer {number} is not open")
        return offer

    def _contract(self, number: str) -> Contract:
        return _find(self.books.contracts, number)


def _find(rows: Mapping[str, T], number: str) -> T:
    if number not in rows:
        raise ValueError(f"no such number: {number}")
    return rows[number]


def _some(quantity: Number | None, most: Decimal | None = None) -> Decimal:
    some = most if quantity is None else Decimal(quantity)
    if some is None or some <= 0 or (most is not None and some > most):
        raise ValueError(f"the quantity {some} is not above zero, or is more than there is")
    return some


def _client(party: str, account: str, carrying: str | None, custodian: str | None) -> Client:
    return Client(
        PartyAccount(party, account),
        PartyAccount(carrying, _CARRIED_ACCOUNT) if carrying else None,
        PartyAccount(custodian, CUSTODY_ACCOUNT) if custodian else None,
        FREE_SUB_ACCOUNT,
    )
