"""What every transport offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import IO, Protocol


class TransportError(Exception):
    """The far side cannot be reached now. Nothing is lost, and a later try may work."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(f"{place}: {cause}")
        self.place = place
        self.cause = cause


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


class Transport(Protocol):
    @property
    def place(self) -> str:
        """Where sends go. `fate` can speak only of sends that were started for this place."""

    async def receive(self) -> Sequence[Delivery]:
        """What has arrived whole, oldest first."""

    async def acknowledge(self, delivery: Delivery, *, whole: bool = True) -> None:
        """Call only after the journal's commit. `whole` is False if it looked cut off."""

    async def prepare(self, parcel: Parcel) -> None:
        """Does all that can be done without the far side seeing the parcel."""

    async def release(self, parcel: Parcel) -> None:
        """Lets a prepared parcel leave. After a failure, ask `fate`."""

    async def abandon(self, name: str) -> None:
        """Forgets a parcel that was prepared and will not be released."""

    async def fate(self, name: str) -> Fate: ...

    async def uncollected(self) -> set[str]:
        """The names of released parcels that the far side has not taken yet."""
