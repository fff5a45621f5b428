"""One line of an allocation, as a clerk gives it."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class AllocationLeg:
    account: str
    quantity: Decimal
    custodian: str | None = None
    custody_account: str | None = None
    sub_account: str | None = None


@dataclass(frozen=True)
class Destination:
    """A leg without its quantity."""

    account: str
    custodian: str | None = None
    custody_account: str | None = None
    sub_account: str | None = None

    def leg(self, quantity: Decimal) -> AllocationLeg:
        custody = self.custodian, self.custody_account, self.sub_account
        return AllocationLeg(self.account, quantity, *custody)
