"""The exchange's own record of where each quantity is and whom it waits for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from itertools import count

from workstation.phrases import BRASILIA
from workstation.simulator.codes import Status
from workstation.simulator.market import Instrument

WITH_ORIGIN = (Status.GIVE_UP_REJECTED, Status.CANCELLATION_APPROVED)
WITH_DESTINATION = (Status.GIVE_UP_APPROVED, Status.CANCELLATION_REJECTED)


@dataclass(frozen=True)
class Holding:
    allocation_id: str
    account: str
    quantity: Decimal


@dataclass(eq=False)
class EtfOperation:
    lot_code: str
    per_page: int
    final: bool = False
    adjustment: Decimal | None = None
    executed_here: bool = True
    """Otherwise another firm gave it up to the participant, which gets no 170."""
    trades: list["Trade"] = field(default_factory=list)


@dataclass(frozen=True)
class Loan:
    """What a lending trade takes from the deal that made it."""

    offer_number: str
    origin: str
    rate: Decimal
    grace: date
    expiry: date


@dataclass(eq=False)
class Trade:
    id: str
    instrument: Instrument
    side: str
    price: Decimal
    quantity: Decimal
    """What has not been cancelled."""
    time: datetime
    etf: EtfOperation | None = None
    is_public_offer: bool = False
    loan: Loan | None = None
    allocations: list["Allocation"] = field(default_factory=list, repr=False)
    """The captured one first."""

    @property
    def day(self) -> date:
        return self.time.astimezone(BRASILIA).date()

    @property
    def is_lending(self) -> bool:
        return self.instrument.underlying is not None


@dataclass(frozen=True)
class PartyAccount:
    party: str
    account: str


@dataclass(frozen=True)
class GiveUp:
    origin: PartyAccount
    destination: PartyAccount
    time: datetime
    party_at_fault: int | None = None
    """Set when it was made off-hour."""
    on_capture: bool = False


@dataclass(frozen=True)
class OffHour:
    """What a late 013 declared."""

    reason: int
    party_at_fault: int | None
    quantity: Decimal


@dataclass(frozen=True)
class Wait:
    party: str
    since: datetime
    deadline: datetime | None = None
    silence_approves: bool = False


@dataclass(eq=False)
class Allocation:
    id: str
    trade: Trade
    participant: str
    account: str
    quantity: Decimal
    """Without what its legs have taken, so it is also the free quantity."""
    time: datetime
    status: Status = Status.PROCESSED
    given: Decimal = Decimal(0)
    """What was given up, wherever it has gone since, less what was cancelled."""
    refused: Decimal = Decimal(0)
    """What a refused leg asked for."""
    off_hour: OffHour | None = None
    earlier_accounts: tuple[str, ...] = ()
    """The way back for removals, the latest last."""
    source: "Allocation | None" = None
    leg_id: str | None = None
    give_up: GiveUp | None = None
    custody: PartyAccount | None = None
    sub_account: str | None = None
    wait: Wait | None = None
    link_unanswered: bool = False
    """Its account's custody link awaits our custodian. The quantity is held all the same."""

    @property
    def awaits_custodian(self) -> bool:
        return self.link_unanswered or (
            self.status is Status.AWAITING_CUSTODIAN and self.wait is not None
        )

    @property
    def is_held(self) -> bool:
        """In statuses 3 and 8 neither side holds it, as in BVBG.013."""
        if self.give_up is None:
            return self.status is Status.PROCESSED
        if self.status in WITH_ORIGIN:
            return self.give_up.origin.party == self.participant
        return (
            self.status in WITH_DESTINATION and self.give_up.destination.party == self.participant
        )


class Books:
    def __init__(self, now: Callable[[], datetime]) -> None:
        self._now, opened = now, now()
        self.allocations: dict[str, Allocation] = {}
        self.etf_operations: dict[str, EtfOperation] = {}
        self._waiting: dict[str, Allocation] = {}
        # Numbers start from the opening time, so that a later run does not repeat them.
        self._allocation_numbers = count(int(opened.timestamp()) * 1000 + 1)
        self._trade_numbers = count(int(opened.timestamp()) % 86_400 * 100 + 1)

    def trade_id(self) -> str:
        return str(next(self._trade_numbers))

    def open(self, trade: Trade, participant: str, account: str, quantity: Decimal) -> Allocation:
        allocation_id = f"T-1-{next(self._allocation_numbers)}-1"
        time = self._now() if trade.allocations else trade.time
        allocation = Allocation(allocation_id, trade, participant, account, quantity, time)
        self.allocations[allocation_id] = allocation
        trade.allocations.append(allocation)
        return allocation

    def split(self, source: Allocation, account: str, quantity: Decimal, leg_id: str) -> Allocation:
        """The leg gets a new id and the remainder keeps the old one (doubt 7)."""
        source.quantity -= quantity
        leg = self.open(source.trade, source.participant, account, quantity)
        leg.source, leg.leg_id = source, leg_id
        return leg

    def mark(self, allocation: Allocation, status: Status, wait: Wait | None = None) -> None:
        allocation.status, allocation.wait = status, wait
        self._waiting.pop(allocation.id, None)
        if wait:
            self._waiting[allocation.id] = allocation

    def undo(self, leg: Allocation, status: Status) -> None:
        """A refused leg leaves its quantity under the old id, in the old account."""
        if leg.source:
            leg.source.quantity += leg.quantity
            leg.refused, leg.quantity = leg.quantity, Decimal(0)
        self.mark(leg, status)

    def waits(self) -> list[tuple[Allocation, Wait]]:
        return [(each, each.wait) for each in self._waiting.values() if each.wait]

    def cancel(self, named: Allocation, quantity: Decimal) -> None:
        """Takes from the named allocation first, then from the trade's others, newest first."""
        named.trade.quantity -= quantity
        for allocation in [named, *reversed(named.trade.allocations)]:
            taken = min(quantity, allocation.quantity)
            allocation.quantity -= taken
            quantity -= taken
            earlier: Allocation | None = allocation
            while earlier:
                earlier.given -= min(taken, earlier.given)
                earlier = earlier.source
            if not allocation.quantity:
                self.mark(allocation, allocation.status)
                allocation.link_unanswered &= not taken

    def holdings(self, participant: str) -> list[Holding]:
        held: dict[Allocation, Decimal] = {}
        for allocation in self.allocations.values():
            # A leg that waits for risk, the clearing house or a custodian has not moved yet.
            unmoved = allocation.wait and not allocation.give_up
            place = allocation.source if unmoved else allocation
            if place and place.participant == participant and place.is_held:
                held[place] = held.get(place, Decimal(0)) + allocation.quantity
        return [Holding(each.id, each.account, total) for each, total in held.items() if total]
