"""Where breaks come from. A new source is a `Source` and a line here."""

from workstation.business.lending.reconciling_deals import LendingDeals
from workstation.business.reconciliation.allocations import Allocations
from workstation.business.reconciliation.findings import Source

SOURCES: tuple[Source, ...] = (Allocations(), LendingDeals())
