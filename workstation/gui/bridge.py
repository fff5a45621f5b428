"""The one way between the window and the desk's thread, and the pulse that keeps panes live."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from workstation.phrases import phrase
from workstation.service import (
    Alarm,
    Desk,
    DeskError,
    Overview,
    Trouble,
    delay_parties,
    off_hour_reasons,
)
from workstation.service.desk_thread import DeskThread

log = logging.getLogger(__name__)
T = TypeVar("T")
Work = Callable[[Desk], Any]
OnError = Callable[[DeskError], None]

_PULSE_MS = 500


@dataclass(frozen=True)
class Pulse:
    overview: Overview
    alarms: list[Alarm]


class Bridge(QObject):
    pulsed = Signal(Pulse)
    changed = Signal()
    """The journal grew, here or in another process."""
    acted = Signal()
    """The clerk recorded something, which the link may have to send."""
    failed = Signal(DeskError)
    told = Signal(str)
    """A line for the status bar."""
    _finished = Signal(object)

    def __init__(self, desk: DeskThread, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.desk = desk
        self.unanswered = 0
        self.refusal: DeskError | None = None
        """Why nothing can be written through it, if so."""
        self.off_hour_reasons, self.delay_parties = off_hour_reasons(), delay_parties()
        self._open = True
        self._revision = -1
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._pulse, self._news = Latest(self), Latest(self)
        self._timer = QTimer(self, interval=_PULSE_MS)
        self._timer.timeout.connect(self.pulse)
        self._timer.start()

    def now(self) -> datetime:
        return self.desk.clock()

    def ask(
        self,
        work: Callable[[Desk], T],
        then: Callable[[T], object] | None = None,
        otherwise: OnError | None = None,
    ) -> None:
        """Runs `work` on the desk's thread, then one of the others on this one."""
        if self._open:
            self.after(self.desk.submit(work), then, otherwise)

    def after(
        self, future: Future[T], then: Callable[[T], object] | None, otherwise: OnError | None
    ) -> None:
        self.unanswered += 1
        future.add_done_callback(lambda done: self._finished.emit((done, then, otherwise)))

    def act(
        self,
        work: Callable[[Desk], T],
        then: Callable[[T], object] | None = None,
        otherwise: OnError | None = None,
    ) -> None:
        """Like `ask`, for work that writes."""

        def done(result: T) -> None:
            if then:
                then(result)
            self.acted.emit()
            self.pulse()

        self.ask(work, done, otherwise)

    def pulse(self) -> None:
        self._pulse.ask(lambda desk: Pulse(desk.overview(), desk.alarms.current()), self._beat)

    def hear_news(self) -> None:
        """Like `pulse`, but the panes get to read before the alarms are worked out."""

        def heard(revision: int) -> None:
            self._follow(revision)
            self.pulse()

        self._news.ask(lambda desk: desk.overview().revision, heard)

    def close(self) -> None:
        self._open = False
        self._timer.stop()

    def _beat(self, pulse: Pulse) -> None:
        self.off_hour_reasons = pulse.overview.off_hour_reasons
        self.delay_parties = pulse.overview.delay_parties
        self._follow(pulse.overview.revision)
        self.pulsed.emit(pulse)

    def _follow(self, revision: int) -> None:
        if revision != self._revision:
            self._revision = revision
            self.changed.emit()

    def _deliver(
        self, call: tuple[Future[Any], Callable[[Any], object] | None, OnError | None]
    ) -> None:
        future, then, otherwise = call
        self.unanswered -= 1
        if not self._open or future.cancelled():
            return
        error = future.exception()
        if error is None:
            if then:
                then(future.result())
            return
        if not isinstance(error, DeskError):
            log.error("A call to the desk failed", exc_info=error)
            error = Trouble(phrase("home.bug", cause=repr(error)))
        (otherwise or self.failed.emit)(error)


class Latest:
    """Reads of one kind: one runs at a time, and only the newest of the others follows it."""

    def __init__(self, bridge: Bridge) -> None:
        self._bridge = bridge
        self._running = False
        self._next: Callable[[], None] | None = None

    def ask(
        self,
        work: Callable[[Desk], T],
        then: Callable[[T], object],
        otherwise: OnError | None = None,
    ) -> None:
        if self._running:
            self._next = lambda: self.ask(work, then, otherwise)
            return
        self._running = True
        failed = otherwise or self._bridge.failed.emit
        self._bridge.ask(work, lambda r: self._end(then, r), lambda error: self._end(failed, error))

    def _end(self, tell: Callable[[T], object], value: T) -> None:
        self._running = False
        following, self._next = self._next, None
        if following:
            following()
        tell(value)
