"""What an offer or a closing of ours can be."""

from enum import StrEnum


class Kind(StrEnum):
    OFFER = "offer"
    CLOSING = "closing"
    DIRECT = "direct"
    CANCELLATION = "cancellation"


class State(StrEnum):
    QUEUED = "queued"
    HELD = "held"
    SENT = "sent"
    PENDING = "pending"
    """B3 awaits a carrying or a custodian."""
    OPEN = "open"
    CANCELLING = "cancelling"
    CLOSED = "closed"
    CANCELLED = "cancelled"
    GONE = "gone"
    """A newer whole file no longer lists it."""
    REJECTED = "rejected"
    ERROR = "error"
    DROPPED = "dropped"
    """Withdrawn or written off."""
    UNKNOWN = "unknown"
    """B3 answered with a code that no setting explains."""
