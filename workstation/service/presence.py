"""Which process, if any, is sending for a home. Only one may at a time."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import msgspec
from filelock import FileLock, Timeout

# Long enough to outlast another process that is only looking whether the lock is held.
_CLAIM_SECONDS = 0.25


@dataclass(frozen=True)
class LinkReport:
    """What the last pass found, left for the other processes."""

    can_send: bool = True
    uncollected: tuple[str, ...] = ()
    """Our messages that still lay in the outbound folder."""


class Presence:
    def __init__(self, home: Path) -> None:
        self._lock = FileLock(home / "link.lock", thread_local=False)
        self._report = home / "link.json"

    def claim(self) -> bool:
        """Becomes the sender, unless another is. The system lets go if this process dies."""
        if not self._lock.is_locked:
            with suppress(Timeout):
                self._lock.acquire(timeout=_CLAIM_SECONDS)
        return self._lock.is_locked

    def let_go(self) -> None:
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
        if report != self.report():
            temporary = self._report.with_suffix(".new")
            with suppress(OSError):  # Only advice to others; the next pass tries again.
                temporary.write_bytes(msgspec.json.encode(report))
                temporary.replace(self._report)
