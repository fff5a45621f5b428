"""Training time, which can be sped up, frozen and moved on."""

import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

Clock = Callable[[], datetime]


class TrainingClock:
    """Runs `speed` times as fast as real time, and never backwards. Any thread may use it."""

    def __init__(self, start: datetime, speed: float = 1) -> None:
        if start.tzinfo is None:
            raise ValueError("the start needs a time zone")
        self.start = start
        self._lock = threading.Lock()
        self._mark = start.astimezone(UTC)
        self._marked_at = time.monotonic()
        self._speed: float = 0
        self.speed = speed

    def __call__(self) -> datetime:
        with self._lock:
            return self._at(time.monotonic()).astimezone(self.start.tzinfo)

    @property
    def speed(self) -> float:
        return self._speed

    @speed.setter
    def speed(self, speed: float) -> None:
        if speed < 0:
            raise ValueError("the speed cannot be negative")
        with self._lock:
            real = time.monotonic()
            self._mark, self._marked_at, self._speed = self._at(real), real, speed

    def advance(self, by: timedelta) -> None:
        if by < timedelta(0):
            raise ValueError("the clock cannot go back")
        with self._lock:
            self._mark += by

    def _at(self, real: float) -> datetime:
        return self._mark + timedelta(seconds=(real - self._marked_at) * self._speed)
