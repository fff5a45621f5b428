"""Allocation statuses, and the error codes invented for training."""

from enum import StrEnum

OFF_HOUR_REASONS = frozenset({1, 2, 3, 4, 5})
ORIGIN_AT_FAULT, DESTINATION_AT_FAULT, B3_AT_FAULT = 1, 2, 3
PARTIES_AT_FAULT = frozenset({ORIGIN_AT_FAULT, DESTINATION_AT_FAULT, B3_AT_FAULT})


class Status(StrEnum):
    PROCESSED = "1"
    ERROR = "2"
    GIVE_UP_PENDING = "3"
    GIVE_UP_APPROVED = "4"
    GIVE_UP_REJECTED = "5"
    AWAITING_RISK = "6"
    AWAITING_CLEARING_HOUSE = "7"
    CANCELLATION_PENDING = "8"
    CANCELLATION_APPROVED = "9"
    CANCELLATION_REJECTED = "10"
    REFUSED_BY_CLEARING_HOUSE = "12"
    REFUSED_BY_RISK = "15"
    # The catalogue numbers neither of these (F46 to F48), so `Rules` does.
    AWAITING_CUSTODIAN = "awaiting custodian"
    REFUSED_BY_CUSTODIAN = "refused by custodian"


class Error(StrEnum):
    """A 014's `RuleId` holds ten characters at most."""

    UNREADABLE = "SIM-XML"
    SCHEMA = "SIM-SCHEMA"
    TOO_LARGE = "SIM-SIZE"
    UNSUPPORTED = "SIM-TYPE"
    WRONG_PARTY = "SIM-SENDER"
    FORCED = "SIM-FORCED"
    UNKNOWN_ALLOCATION = "SIM-ID"
    TRADE_MISMATCH = "SIM-TRADE"
    CANCELLED = "SIM-GONE"
    NOT_HELD = "SIM-HOLDER"
    WRONG_ACCOUNT = "SIM-FROM"
    BAD_ACCOUNT = "SIM-TO"
    NOT_A_CHILD = "SIM-CHILD"
    QUANTITY = "SIM-QTY"
    LATE = "SIM-LATE"
    PARTY_AT_FAULT = "SIM-FAULT"
    REASON = "SIM-REASON"
    NOTHING_PENDING = "SIM-NOWAIT"
    ACCOUNT_NEEDED = "SIM-NOACCT"
    OFF_HOUR_FLAG_NEEDED = "SIM-NOFLAG"
    OFF_HOUR_FORBIDDEN = "SIM-EXTRA"
    ALREADY_ALLOCATED = "SIM-MOVED"
    REPORT_TYPE = "SIM-REPORT"
    TRADE_DATE = "SIM-DATE"
    FILTER = "SIM-FILTER"
    UNKNOWN_ACCOUNT = "SIM-ACCT"
    NOTHING_FOUND = "SIM-EMPTY"


class Refusal(Exception):
    """A leg or an answer earns a 014[2]. Raised before anything is changed."""

    def __init__(self, error: Error) -> None:
        super().__init__(error)
        self.error = error
