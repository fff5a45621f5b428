"""The day's two small charts. Each says in words what it draws."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workstation.gui.look import Look
from workstation.service import Due, Progress

_STEP = timedelta(minutes=10)
_STEPS = 6
_CENTRE = Qt.AlignmentFlag.AlignCenter
_START = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Chart(QWidget):
    def __init__(self, name: str, look: Look) -> None:
        super().__init__()
        self.look = look
        self.setAccessibleName(look.say(name))

    def minimumSizeHint(self) -> QSize:
        return QSize(20 * self.fontMetrics().height(), 8 * self.fontMetrics().height())

    def brush(self, meaning: str, *, hatched: bool = False) -> QBrush:
        """Hatching tells a part from its neighbour in greyscale too."""
        style = Qt.BrushStyle.BDiagPattern if hatched else Qt.BrushStyle.SolidPattern
        return QBrush(self.look.colour(meaning), style)

    def legend(self, painter: QPainter, left: float, top: float, brush: QBrush, text: str) -> float:
        """Returns where the next entry can start."""
        line = self.fontMetrics().height()
        self.bar(painter, QRectF(left, top + line * 0.15, line * 0.7, line * 0.7), brush)
        width = self.fontMetrics().horizontalAdvance(text) + line
        self.write(painter, QRectF(left + line, top, width, line), text, _START)
        return left + line + width

    def bar(self, painter: QPainter, box: QRectF, brush: QBrush) -> None:
        if box.width() > 0 and box.height() > 0:
            painter.setPen(brush.color())
            painter.setBrush(brush)
            painter.drawRect(box)

    def write(
        self, painter: QPainter, box: QRectF, text: str, where: Qt.AlignmentFlag = _CENTRE
    ) -> None:
        painter.setPen(self.look.colour("text"))
        painter.drawText(box, where, text)


class ProgressChart(Chart):
    def __init__(self, look: Look) -> None:
        super().__init__("day.progress", look)
        self._parts: list[tuple[float, QBrush, str]] = []

    def show_progress(self, progress: Progress) -> None:
        brushes = {
            "done": self.brush("good"),
            "in_flight": self.brush("accent", hatched=True),
            "unallocated": self.brush("line"),
        }
        self._parts = []
        for name, brush in brushes.items():
            quantity = getattr(progress, name)
            share = quantity / (progress.total or 1)
            self._parts.append(
                (float(share), brush, self.look.say(f"day.{name}", quantity=quantity))
            )
        self.setAccessibleDescription("; ".join(text for _, _, text in self._parts))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        line, left, width = self.fontMetrics().height(), 0.0, self.width() - 1
        with QPainter(self) as painter:
            for number, (share, brush, text) in enumerate(self._parts):
                self.bar(painter, QRectF(left, line / 2, share * width, 2 * line), brush)
                left += share * width
                self.legend(painter, 0, line * (3.2 + 1.4 * number), brush, text)


class DeadlineChart(Chart):
    """What falls due in each ten minutes of the next hour, with the overdue and the later."""

    def __init__(self, look: Look) -> None:
        super().__init__("day.deadlines", look)
        self.counts: Counter[tuple[int, bool]] = Counter()
        minutes = (f"≤ {(n + 1) * _STEP.seconds // 60} min" for n in range(_STEPS))
        self._labels = [look.say("day.overdue"), *minutes, look.say("day.later")]

    def show_due(self, due: Sequence[Due], now: datetime) -> None:
        def column(each: Due) -> int:
            return min(max(0, -((now - each.time) // _STEP)), _STEPS + 1)

        self.counts = Counter((column(each), each.is_answer) for each in due)
        totals = (
            f"{label}: {self._total(n)}" for n, label in enumerate(self._labels) if self._total(n)
        )
        self.setAccessibleDescription("; ".join(totals))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        line, pitch = self.fontMetrics().height(), self.width() / len(self._labels)
        floor = self.height() - 2.6 * line
        unit = (floor - 1.2 * line) / max(1, *map(self._total, range(len(self._labels))))
        kinds = {True: self.brush("accent"), False: self.brush("warning", hatched=True)}
        with QPainter(self) as painter:
            painter.fillRect(QRectF(0, floor, self.width(), 1), self.look.colour("line"))
            for number, label in enumerate(self.axis()):
                left, top = number * pitch, floor
                for is_answer, brush in kinds.items():
                    height = unit * self.counts[number, is_answer]
                    top -= height
                    self.bar(painter, QRectF(left + pitch * 0.25, top, pitch * 0.5, height), brush)
                if total := self._total(number):
                    self.write(
                        painter, QRectF(left, top - line, pitch, line), self.look.spell(total)
                    )
                self.write(painter, QRectF(left, floor + 2, pitch, line), label)
            top = self.height() - line
            left = self.legend(painter, 0, top, kinds[True], self.look.say("day.answers"))
            self.legend(painter, left, top, kinds[False], self.look.say("day.lots"))

    def axis(self) -> list[str]:
        """The labels as drawn: shorter where they would run into each other."""
        metrics, pitch = self.fontMetrics(), self.width() / len(self._labels)
        fits = max(map(metrics.horizontalAdvance, self._labels)) + metrics.height() / 2 <= pitch
        return [label if fits else label.removeprefix("≤ ") for label in self._labels]

    def _total(self, column: int) -> int:
        return self.counts[column, True] + self.counts[column, False]
