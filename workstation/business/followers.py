"""The trades of the desk that follow the fold. A new one is a package and a line here."""

from workstation.business.closing.following import ClosingFollower
from workstation.business.follower import Follower
from workstation.business.hashes.following import HashFollower
from workstation.business.instruments.follower import InstrumentFollower
from workstation.business.lending.approvals_following import LendingApprovals
from workstation.business.lending.contracts import Contracts
from workstation.business.lending.deals import Deals
from workstation.business.lending.offers_following import OfferFollower
from workstation.business.reconciliation.follower import Breaks
from workstation.business.reports.follower import Reports

FOLLOWERS: tuple[type[Follower], ...] = (
    Reports,
    Breaks,
    HashFollower,
    InstrumentFollower,
    ClosingFollower,
    OfferFollower,
    Deals,
    Contracts,
    LendingApprovals,
)

SNAPSHOTS = frozenset(family for each in FOLLOWERS for family in each.SNAPSHOTS)
FOLLOWED = frozenset(family for each in FOLLOWERS for family in each.READERS)
