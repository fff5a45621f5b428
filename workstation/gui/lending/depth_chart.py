"""How much of one ticker can be borrowed, and lent, at each rate or a better one."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QSizePolicy

from workstation.gui.day_charts import Chart
from workstation.gui.look import Look, plain_tip
from workstation.service.lending import Level, Side

_LEFT = Qt.AlignmentFlag.AlignLeft
_RIGHT = Qt.AlignmentFlag.AlignRight


class DepthChart(Chart):
    def __init__(self, look: Look) -> None:
        super().__init__("lending_screens.depth", look)
        self.setObjectName("depth")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self._sides: dict[Side, list[Level]] = {}

    def minimumSizeHint(self) -> QSize:
        return QSize(13 * self.fontMetrics().height(), 6 * self.fontMetrics().height())

    def show_levels(self, levels: Sequence[Level]) -> None:
        sides = {side: [each for each in levels if each.side is side] for side in Side}
        self._sides = {side: found for side, found in sides.items() if found}
        said = [
            self.look.say(
                "lending_screens.depth_side",
                side=self._name(side),
                first=found[0].quantity,
                best=found[0].rate,
                total=found[-1].cumulative,
                worst=found[-1].rate,
            )
            for side, found in self._sides.items()
        ]
        self.setAccessibleDescription(". ".join(said))
        self.setToolTip(plain_tip("\n".join([self.accessibleName(), *said])))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._sides:
            return
        line, width, spell = self.fontMetrics().height(), self.width() - 1, self.look.spell
        ends = [end for found in self._sides.values() for end in (found[0], found[-1])]
        low, high = min(end.rate for end in ends), max(end.rate for end in ends)
        most, floor = max(end.cumulative for end in ends), self.height() - 2.2 * line
        brushes = {
            Side.LENDER: self.brush("accent"),
            Side.BORROWER: self.brush("warning", hatched=True),
        }

        def point(level: Level) -> QPointF:
            # The margins give the worst rate of each side a step that can be seen.
            across = float((level.rate - low) / (high - low)) if high > low else 0.5
            up = float(level.cumulative / most) if most else 0.0
            return QPointF(line + across * (width - 2 * line), floor - up * (floor - 1.2 * line))

        with QPainter(self) as painter:
            left = 0.0
            for side, found in self._sides.items():
                # A side may have more rates than the chart has pixels.
                drawn = [*found[:: len(found) // max(1, width) + 1], found[-1]]
                edge = width if side is Side.LENDER else 0
                painter.setPen(brushes[side].color())
                painter.setBrush(brushes[side])
                painter.drawPolygon(_steps(list(map(point, drawn)), edge, floor))
                left = self.legend(
                    painter, left, self.height() - line, brushes[side], self._name(side)
                )
            painter.fillRect(QRectF(0, floor, width, 1), self.look.colour("line"))
            painter.fillRect(QRectF(0, 1.2 * line, width, 1), self.look.colour("line"))
            self.write(painter, QRectF(0, 0.1 * line, width, line), spell(most), _LEFT)
            axis = QRectF(0, floor + 2, width, line)
            self.write(painter, axis, f"{spell(low)}%", _LEFT)
            self.write(painter, axis, f"{spell(high)}%", _RIGHT)

    def _name(self, side: Side) -> str:
        return self.look.say(f"lending_screens.depth_{side}")


def _steps(points: list[QPointF], edge: float, floor: float) -> QPolygonF:
    corners, height = [], floor
    for each in points:
        corners += [QPointF(each.x(), height), each]
        height = each.y()
    return QPolygonF([*corners, QPointF(edge, height), QPointF(edge, floor)])
