"""Arrivals, errors and answer times over the day: three strips on one axis of hours."""

from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from workstation.gui.day_charts import Chart
from workstation.gui.look import Look
from workstation.phrases import BRASILIA
from workstation.service import Traffic

_HOUR = timedelta(hours=1)
_TENTH = timedelta(milliseconds=100)
_STRIP_LINES = 2.8
# One error, or an answer in a tenth of a second, must not look like a flood.
_LEAST_SCALE = 10


class TrafficChart(Chart):
    def __init__(self, look: Look) -> None:
        super().__init__("stuck.traffic", look)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # So that a screen reader reaches its words.
        self._traffic: Traffic | None = None
        self._strips: list[tuple[str, str, list[int]]] = []

    def minimumSizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(20 * line, int((3 * _STRIP_LINES + 1.3) * line))

    def show_traffic(self, traffic: Traffic) -> None:
        say, slots = self.look.say, traffic.slots
        arrivals, errors = [s.arrivals for s in slots], [s.errors for s in slots]
        times = say("stuck.no_answers")
        if answers := sum(s.answers for s in slots):
            mean = sum((s.waited for s in slots), timedelta()) / answers
            slowest = max(s.slowest for s in slots)
            times = say("stuck.answer_times", mean=self._span(mean), slowest=self._span(slowest))
        came = say("stuck.arrivals", count=sum(arrivals), peak=max(arrivals, default=0))
        self._traffic = traffic
        self._strips = [
            (came, "accent", arrivals),
            (say("stuck.errors", count=sum(errors)), "bad", errors),
            (times, "warning", [s.slowest // _TENTH + 1 if s.answers else 0 for s in slots]),
        ]
        words = [text for text, _, _ in self._strips]
        for hour, group in groupby(slots, lambda slot: slot.start.astimezone(BRASILIA).hour):
            within = list(group)
            totals = {
                name: sum(getattr(slot, name) for slot in within)
                for name in ("arrivals", "errors", "answers")
            }
            longest = self._span(max(slot.slowest for slot in within))
            words.append(say("stuck.hour", hour=hour, slowest=longest, **totals))
        self.setAccessibleDescription(". ".join(words))
        self.setToolTip("\n".join(words))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (traffic := self._traffic) is None:
            return
        line, width = self.fontMetrics().height(), self.width() - 1
        pitch = (self.height() - 1.3 * line) / len(self._strips)
        length = traffic.end - traffic.start
        thickness = max(1, width * (traffic.step / length) - 3)

        def x(moment: datetime) -> float:
            return width * ((moment - traffic.start) / length)

        with QPainter(self) as painter:
            for number, (text, meaning, values) in enumerate(self._strips):
                brush, floor = self.brush(meaning), (number + 1) * pitch
                self.legend(painter, 2, number * pitch + 2, brush, text)
                painter.fillRect(QRectF(0, floor, width, 1), self.look.colour("line"))
                unit = (pitch - line - 4) / max([_LEAST_SCALE, *values])
                for slot, value in zip(traffic.slots, values, strict=True):
                    height = max(2, value * unit) if value else 0
                    self.bar(
                        painter, QRectF(x(slot.start), floor - height, thickness, height), brush
                    )
            self._axis(painter, traffic, x, len(self._strips) * pitch)
            if self.hasFocus():
                painter.setPen(self.look.colour("accent"))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _axis(
        self, painter: QPainter, traffic: Traffic, x: Callable[[datetime], float], top: float
    ) -> None:
        line, free = self.fontMetrics().height(), 0.0
        room = self.fontMetrics().horizontalAdvance("00:00") + 6
        for number in range((traffic.end - traffic.start) // _HOUR):
            moment = traffic.start + number * _HOUR
            painter.fillRect(QRectF(x(moment), top, 1, line / 2), self.look.colour("line"))
            if x(moment) >= free:
                self.write(painter, QRectF(x(moment), top + 2, room, line), f"{moment:%H:%M}")
                free = x(moment) + room

    def _span(self, length: timedelta) -> str:
        if length >= timedelta(minutes=1):
            return self.look.span(length)
        return self.look.say("stuck.seconds", seconds=Decimal(length // _TENTH) / 10)
