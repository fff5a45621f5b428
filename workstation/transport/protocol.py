"""What every transport offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import IO, Protocol


class Reason(StrEnum):
    """Why a transport fails, as far as the remedy differs. The service has the words."""

    OTHER = "other"
    NAME = "name"
    PORT = "port"
    NO_ANSWER = "no_answer"
    LOST = "lost"
    TLS = "tls"
    CERTIFICATE = "certificate"
    CLIENT_CERTIFICATE = "client_certificate"
    NO_PASSWORD = "no_password"
    PASSWORD = "password"
    NO_PERMISSION = "no_permission"
    MISSING_QUEUE = "missing_queue"
    MISSING_EXCHANGE = "missing_exchange"
    QUEUE_DELETED = "queue_deleted"
    BLOCKED = "blocked"
    RETURNED = "returned"
    REFUSED = "refused"
    NO_LIBRARY = "no_library"
    NO_CLIENT = "no_client"
    SETTING = "setting"
    UNAVAILABLE = "unavailable"
    QUEUE_MANAGER = "queue_manager"
    CHANNEL = "channel"
    HANDSHAKE = "handshake"
    PEER_NAME = "peer_name"
    KEY_REPOSITORY = "key_repository"
    SECOND_KEY_REPOSITORY = "second_key_repository"
    QUEUE_KIND = "queue_kind"
    IN_USE = "in_use"
    INHIBITED = "inhibited"
    TOO_LARGE = "too_large"
    NO_ROOM = "no_room"


class TransportError(Exception):
    """The far side cannot be reached now. Nothing is lost, and a later try may work."""

    def __init__(self, place: str, cause: str, reason: Reason = Reason.OTHER) -> None:
        super().__init__(f"{place}: {cause}")
        self.place = place
        self.cause = cause
        self.reason = reason


class Fate(Enum):
    """What became of a send that was interrupted."""

    LEFT = auto()
    STAYED = auto()
    UNKNOWN = auto()


class Delivery(Protocol):
    """Something inbound. It is offered again until it is acknowledged. Can be pickled."""

    @property
    def name(self) -> str: ...

    @property
    def size(self) -> int: ...

    def open(self) -> IO[bytes]: ...


@dataclass(frozen=True)
class Parcel:
    name: str
    data: bytes


@dataclass(frozen=True)
class Checked:
    """What a test of the connection saw. None where the far side does not tell."""

    inbound: int | None
    outbound: int | None
    readers: int | None = None
    """Programs that are taking from the inbound queue now."""


class Transport(Protocol):
    """Connects when first needed, and again after a failure. Use it on one event loop."""

    @property
    def place(self) -> str:
        """Where sends go. `fate` can speak only of sends that were started for this place."""

    async def receive(self) -> Sequence[Delivery]:
        """What has arrived whole, oldest first. A broker's may be only the first of a backlog."""

    async def wait(self, seconds: float) -> bool:
        """Returns True as soon as something has arrived since the last `receive`. Never fails."""

    async def backlog(self) -> int:
        """How many deliveries are not acknowledged yet, offered or not."""

    async def acknowledge(self, *deliveries: Delivery, whole: bool = True) -> None:
        """Call only after the journal's commit. `whole` is False if they looked cut off."""

    async def prepare(self, parcel: Parcel) -> None:
        """Does all that can be done without the far side seeing the parcel."""

    async def release(self, parcel: Parcel) -> None:
        """Lets a prepared parcel leave. After a failure, ask `fate`."""

    async def abandon(self, name: str) -> None:
        """Forgets a parcel that was prepared and will not be released."""

    async def fate(self, name: str) -> Fate:
        """Fails while it is too early to say."""

    async def uncollected(self, released: Sequence[str]) -> list[str]:
        """Which parcels the far side has not taken yet, given those that may be, oldest first."""

    async def check(self) -> Checked:
        """Tries all that work would need, and neither takes nor leaves a message."""

    async def close(self) -> None:
        """What is not acknowledged goes back to the far side. Never fails."""
