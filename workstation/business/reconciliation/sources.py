"""Where breaks come from. A new source is a `Source` and a line here."""

from workstation.business.reconciliation.allocations import Allocations
from workstation.business.reconciliation.findings import Source

SOURCES: tuple[Source, ...] = (Allocations(),)
