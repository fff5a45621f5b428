"""What every part of the exchange works on."""

from dataclasses import dataclass

from workstation.simulator.books import Allocation, Books
from workstation.simulator.codes import Error, Refusal
from workstation.simulator.lending.books import Ledger
from workstation.simulator.post import Post
from workstation.simulator.rules import Rules
from workstation.wire.message import Block


@dataclass(frozen=True)
class House:
    participant: str
    custodian: str
    rules: Rules
    books: Books
    post: Post
    loans: Ledger

    def is_ours(self, party: str | None) -> bool:
        """Whether the desk speaks for the party. The simulator plays all others."""
        return party in (self.participant, self.custodian)

    def find(self, allocation_id: str) -> Allocation:
        allocation = self.books.allocations.get(allocation_id)
        if allocation is None:
            raise Refusal(Error.UNKNOWN_ALLOCATION)
        if not allocation.trade.quantity:
            raise Refusal(Error.CANCELLED)
        return allocation

    def quoted(self, allocation_id: str, body: Block) -> Allocation:
        """The allocation that a 013, 015 or 016 names, if its trade details are right."""
        allocation = self.find(allocation_id)
        trade = allocation.trade
        if (
            body.maybe(body.day, "TradLegDtls/TradDt/Dt") != trade.day
            or body.get("TradLegDtls/TradId") != trade.id
            or body.get("TradLegDtls/Sd") != trade.side
            or body.get("FinInstrmId/OthrId/Id") != trade.instrument.id
            or body.get("SctyId/TckrSymb") != trade.instrument.ticker
        ):
            raise Refusal(Error.TRADE_MISMATCH)
        return allocation
