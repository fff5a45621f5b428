"""Where breaks come from. A new source is a `Source` and a line here."""

from workstation.business.lending.offers_market import CLIENTS_FILE, PRIVATE_FILE
from workstation.business.lending.reconciling_deals import LendingDeals
from workstation.business.lending.reconciling_offers import LendingOffers
from workstation.business.reconciliation.allocations import Allocations
from workstation.business.reconciliation.findings import Source

SOURCES: tuple[Source, ...] = (
    Allocations(),
    LendingDeals(),
    LendingOffers(CLIENTS_FILE),
    LendingOffers(PRIVATE_FILE),
)
