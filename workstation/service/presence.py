"""Which process, if any, is sending for a home. Only one may at a time."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

import msgspec
from filelock import FileLock, Timeout

from workstation.business.events import Fault

# Long enough to outlast another process that is only looking whether the lock is held.
_CLAIM_SECONDS = 0.25


class LinkState(msgspec.Struct, frozen=True, kw_only=True):
    name: str
    kind: str
    place: str
    up: bool | None = None
    """None until its first pass has ended."""
    since: datetime | None = None
    reason: str | None = None
    """The transport's `Reason` for the first trouble, if that is the transport's."""
    troubles: tuple[Fault, ...] = ()
    can_send: bool = True
    backlog: int = 0
    """Arrivals that wait for the journal."""
    last_arrival: datetime | None = None
    uncollected: tuple[str, ...] = ()
    """Our messages that the gateway has not taken yet."""


class LinkReport(msgspec.Struct, frozen=True):
    """What the holder last found, left for the other processes."""

    links: tuple[LinkState, ...] = ()
    troubles: tuple[Fault, ...] = ()
    """Those of no one link, such as a wrong setting."""


class Presence:
    def __init__(self, home: Path) -> None:
        self._lock = FileLock(home / "link.lock", thread_local=False)
        self._report = home / "link.json"
        self._published: LinkReport | None = None

    def claim(self) -> bool:
        """Becomes the sender, unless another is. The system lets go if this process dies."""
        if not self._lock.is_locked:
            with suppress(Timeout):
                self._lock.acquire(timeout=_CLAIM_SECONDS)
        return self._lock.is_locked

    def let_go(self) -> None:
        self._published = None
        self._lock.release(force=True)

    def is_claimed(self) -> bool:
        try:
            with FileLock(self._lock.lock_file, timeout=0.02, poll_interval=0.01):
                return False
        except Timeout:
            return True
        except OSError:
            return False

    def report(self) -> LinkReport:
        try:
            return msgspec.json.decode(self._report.read_bytes(), type=LinkReport)
        except (OSError, msgspec.DecodeError):
            return LinkReport()

    def publish(self, report: LinkReport) -> None:
        if report != self._published:
            temporary = self._report.with_suffix(".new")
            with suppress(OSError):  # Only advice to others; the next pass tries again.
                temporary.write_bytes(msgspec.json.encode(report))
                temporary.replace(self._report)
                self._published = report
