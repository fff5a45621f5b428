"""What B3 would have on register for the participant, and the time limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal

from workstation.simulator.codes import Status


@dataclass(frozen=True)
class Rules:
    """Only the 20 and the 40 minutes are B3's. All else is invented for training."""

    give_up_links: Mapping[str, str] = field(default_factory=lambda: {"7001": "3-308"})
    """Account to the destination that receives whatever lands in it."""
    custody_links: Mapping[str, tuple[str, str]] = field(
        default_factory=lambda: {"5001": ("1-120", "142"), "5002": ("1-500", "77")}
    )
    """Account to the custodian, and the account there, to which its lending trades are directed."""
    carrying_links: Mapping[str, tuple[str, str]] = field(
        default_factory=lambda: {"7001": ("3-308", "4410"), "7003": ("3-120", "4410")}
    )
    """Account to the carrying, and the account there, of its lending offers and closings."""
    bad_accounts: frozenset[str] = frozenset({"9999"})
    master_accounts: Mapping[str, frozenset[str]] = field(
        default_factory=lambda: {"8000": frozenset({"8001", "8002", "8003"})}
    )
    """Master account to its children, the only accounts that it allocates to."""
    risk_accounts: frozenset[str] = frozenset({"6001"})
    """A removal from one of these waits for risk (F7)."""
    capture_account: str = "9000"
    """Where a removed quantity goes when it was never allocated."""

    give_up_within: timedelta = timedelta(minutes=20)
    answer_within: timedelta = timedelta(minutes=40)
    allocate_within: timedelta | None = None
    """Like the two above, from the trade. None: an allocation is never late."""
    off_hour_answer_within: timedelta = timedelta(minutes=60)
    """From the off-hour give-up."""
    cancellation_answer_within: timedelta = timedelta(minutes=60)
    """From the request for cancellation."""
    lending_answer_within: timedelta = timedelta(minutes=60)
    """From a 121 or a 123."""
    answer_after: timedelta | None = timedelta(seconds=30)
    """When the other parties approve by themselves. None: only `decide` or silence."""

    lender: str = "1"
    borrower: str = "2"
    pending_custodian: str = "11"
    refused_by_custodian: str = "13"

    file_delay: timedelta = timedelta(0)
    """From a file's own time to its leaving."""
    files_quote_request: bool = True
    """Whether the messages in a file have `Rltd`."""
    rows_per_message: int = 200
    empty_report: Literal["as_in_flows", "no_message", "parameters", "error"] = "as_in_flows"
    """Doubt 10. The flows give an admi.002 for BVBG.012, no message for BVBG.081, and `RptParams`
    alone for the rest. BVBG.012 has no `RptParams`, so there "parameters" is no message."""

    hash_algorithm: str = "sha256"
    """A name of `hashlib` whose digest, as spelt, fits in 64 characters."""
    hash_order: Literal["allocation_id", "text", "time"] = "allocation_id"
    hash_separator: str = ""
    """Between the bracketed records of an account."""
    hash_spelling: Literal["hex", "HEX", "base64"] = "hex"
    hash_statuses: frozenset[str] = frozenset({"1"})

    def status_code(self, status: Status) -> str:
        unnumbered = {
            Status.AWAITING_CUSTODIAN: self.pending_custodian,
            Status.REFUSED_BY_CUSTODIAN: self.refused_by_custodian,
        }
        return unnumbered.get(status, status)

    def lending_side(self, side: str) -> str:
        """The catalogue gives no mapping (doubt 4): here the lender sells."""
        return self.lender if side == "SELL" else self.borrower
