"""Which process, if any, is sending for a home. Only one may at a time."""

import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import msgspec
from filelock import FileLock, Timeout
from msgspec.structs import replace

from workstation.business.events import Fault
from workstation.phrases import phrase
from workstation.problems import Problem

# Long enough to outlast another process that is only looking whether the lock is held.
_CLAIM_SECONDS = 0.25
BEAT_SECONDS = 2
_FROZEN_AFTER = timedelta(seconds=20)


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
    beat: datetime | None = None
    """When it was written, by the computer's clock. A frozen holder keeps the lock, not this."""


class Presence:
    def __init__(self, home: Path) -> None:
        self._lock = FileLock(home / "link.lock", thread_local=False)
        self._report = home / "link.json"
        self._published: LinkReport | None = None
        self._published_at = 0.0

    def claim(self) -> bool:
        """Becomes the sender, unless another is. The system lets go if this process dies."""
        if not self._lock.is_locked:
            with suppress(Timeout):
                self._lock.acquire(timeout=_CLAIM_SECONDS)
                # What the last holder found must not pass for this one's.
                fresh = (
                    replace(link, up=None, since=None, reason=None, troubles=())
                    for link in self.report().links
                )
                self.publish(LinkReport(tuple(fresh)))
        return self._lock.is_locked

    def let_go(self) -> None:
        self._published = None
        self._lock.release(force=True)

    def is_claimed(self) -> bool:
        try:
            with FileLock(self._lock.lock_file, timeout=0.002, poll_interval=0.001):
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

    def as_seen(self) -> LinkReport:
        """The report, with every link down if its holder has stopped renewing it."""
        report = self.report()
        if report.beat is None or abs(datetime.now(UTC) - report.beat) < _FROZEN_AFTER:
            return report
        why = (Fault.of(Problem(phrase("connections.frozen", since=report.beat))),)
        links = (
            replace(link, up=False, since=report.beat, reason="frozen", troubles=why)
            for link in report.links
        )
        return replace(report, links=tuple(links))

    def publish(self, report: LinkReport) -> None:
        if report != self._published or time.monotonic() - self._published_at >= BEAT_SECONDS:
            temporary = self._report.with_suffix(".new")
            with suppress(OSError):  # Only advice to others; the next pass tries again.
                temporary.write_bytes(msgspec.json.encode(replace(report, beat=datetime.now(UTC))))
                temporary.replace(self._report)
                self._published, self._published_at = report, time.monotonic()
