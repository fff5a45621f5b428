"""What the transports on queues have in common."""

import io
import random
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import IO

from workstation.transport.protocol import Reason, TransportError

Password = Callable[[], str | None]
"""Asked on a thread at each connection, so that it is kept nowhere and may change."""

_FIRST_PAUSE = 0.2
_LONGEST_PAUSE = 5
# Trying a wrong password every few seconds could lock the account.
_LONGEST_PAUSE_FOR_A_PERSON = 30
_MENDS_ITSELF = (
    Reason.OTHER,
    Reason.NAME,
    Reason.PORT,
    Reason.NO_ANSWER,
    Reason.LOST,
    Reason.UNAVAILABLE,
)


@dataclass(frozen=True)
class QueueMessage:
    name: str
    tag: tuple[str, int]
    """The session that got it, and its number there. Alike messages differ in this."""
    data: bytes = field(compare=False, repr=False)

    @property
    def size(self) -> int:
        return len(self.data)

    def open(self) -> IO[bytes]:
        return io.BytesIO(self.data)


class BackOff:
    """Repeats the last failure until it is time to try again, with pauses that double."""

    def __init__(self) -> None:
        self._failure: TransportError | None = None
        self._pause = self._until = 0.0

    def check(self) -> None:
        if self._failure and time.monotonic() < self._until:
            failure = self._failure
            raise TransportError(failure.place, failure.cause, failure.reason)

    def failed(self, failure: TransportError) -> TransportError:
        longest = _LONGEST_PAUSE if failure.reason in _MENDS_ITSELF else _LONGEST_PAUSE_FOR_A_PERSON
        doubled = longest if failure.reason is Reason.PASSWORD else 2 * self._pause
        self._pause = min(max(doubled, _FIRST_PAUSE), longest)
        self._failure = failure
        self._until = time.monotonic() + self._pause * random.uniform(0.8, 1)
        return failure

    def worked(self) -> None:
        self._failure, self._pause = None, 0


def last_in_line(released: Sequence[str], depth: int) -> list[str]:
    """A queue gives only its depth. It is first in, first out, so what is left is the newest."""
    return list(released[-depth:]) if depth else []
