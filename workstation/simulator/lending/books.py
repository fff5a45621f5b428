"""The exchange's own record of offers, deals, approvals and contracts."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from itertools import count

from workstation.simulator.books import PartyAccount
from workstation.simulator.lending.codes import Closing, OfferStatus, Origin, Progress, Role, Side
from workstation.simulator.market import PRICES, Instrument
from workstation.wire.message import Header


@dataclass(eq=False)
class Client:
    """Who stands on one side."""

    executor: PartyAccount
    carrying: PartyAccount | None = None
    custodian: PartyAccount | None = None
    sub_account: str | None = None

    @property
    def participants(self) -> list[str]:
        return [each.party for each in (self.executor, self.carrying) if each]

    def custodian_seen_by(self, party: str) -> PartyAccount | None:
        """The executor sees it only if there is no carrying."""
        return self.custodian if party == (self.carrying or self.executor).party else None


@dataclass(frozen=True)
class Terms:
    instrument: Instrument
    rate: Decimal
    expiry: date
    days: str | None
    """To settlement. None in Registro."""
    payment: str
    grace: date | None = None
    early: bool = True
    tender: bool = True
    non_standard: bool = False

    @property
    def is_electronic(self) -> bool:
        return self.days is not None


@dataclass(eq=False)
class Offer:
    number: str
    side: Side
    client: Client
    terms: Terms
    quantity: Decimal
    created: date
    certified: bool
    private_to: str | None = None
    status: OfferStatus | None = None
    """None until everyone has approved."""
    is_counter: bool = False
    """Made by a closing, for the side that had no offer. It is never in the book."""
    taken: Decimal = Decimal(0)
    reserved: Decimal = Decimal(0)
    """By closings that wait for an approval."""
    in_files: bool = True

    @property
    def left(self) -> Decimal:
        return self.quantity - self.taken

    @property
    def is_open(self) -> bool:
        return self.status is OfferStatus.AVAILABLE

    @property
    def is_public(self) -> bool:
        return self.terms.is_electronic and not self.is_counter


@dataclass(eq=False)
class Deal:
    """A pre-contract in Registro, a trade in Electronic."""

    number: str
    kind: Closing
    lender: Offer
    borrower: Offer
    terms: Terms
    quantity: Decimal
    day: date
    status: Progress = Progress.DONE
    compulsory: bool = False
    in_files: bool = True
    allocation_ids: list[str] = field(default_factory=list)
    """Of the 145s that it brought us."""

    @property
    def offers(self) -> tuple[Offer, Offer]:
        return self.lender, self.borrower

    @property
    def origin(self) -> Origin:
        if self.compulsory:
            return Origin.COMPULSORY
        return Origin.DIRECT if self.kind is Closing.DIRECT else Origin.OFFER

    @property
    def target(self) -> Offer | None:
        """The offer that was closed against."""
        return next((each for each in self.offers if not each.is_counter), None)


@dataclass(eq=False)
class Ask:
    role: Role
    party: str
    offer: Offer
    since: datetime


@dataclass(eq=False)
class Case:
    """An offer or a closing, from its request until the last approval."""

    offers: list[Offer]
    """The new ones. The lender's is first."""
    deal: Deal | None = None
    request: Header | None = None
    transaction: str | None = None
    asks: list[Ask] = field(default_factory=list)
    approved: list[Role] = field(default_factory=list)
    refused: Role | None = None
    involved: dict[Role, str] = field(default_factory=dict)
    """Everyone asked so far."""

    @property
    def number(self) -> str:
        return self.deal.number if self.deal else self.offers[0].number


@dataclass(eq=False)
class Contract:
    number: str
    deal: Deal
    quantity: Decimal
    rate: Decimal
    day: date
    expiry: date
    previous: str | None = None
    lender_commission: Decimal = Decimal("0.10")
    borrower_commission: Decimal = Decimal("0.15")
    renewed: Decimal = Decimal(0)
    settled: Decimal = Decimal(0)
    called: Decimal = Decimal(0)
    """Early settlement asked for, and not yet made."""

    @property
    def current(self) -> Decimal:
        return self.quantity - self.renewed - self.settled


class Ledger:
    def __init__(self, opened: datetime) -> None:
        self.offers: dict[str, Offer] = {}
        self.deals: dict[str, Deal] = {}
        self.contracts: dict[str, Contract] = {}
        self.cases: dict[str, Case] = {}
        """Those that wait for an approval."""
        self.requests: dict[str, str] = {}
        """The offer or deal that each message of the desk's has made."""
        self.instruments = {each.id: each for each in map(Instrument, (*PRICES, "RADL3"))}
        # From the opening time, so that a later run does not repeat them; and past 32 bits.
        self._numbers = count(int(opened.timestamp()) * 10_000 + 1)

    def number(self) -> str:
        """One series for offers, deals and contracts, so that a mix-up finds nothing."""
        return str(next(self._numbers))
