"""The frame of the chart: between values and pixels."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter

from ...core.base.rounding import round_number

_CENTRED = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Axes:
    area: QRectF
    right: float  # both axes begin at 0
    top: float

    def pixel(self, distance: float, level: float) -> QPointF:
        area = self.area
        # Qt draws badly, and slowly, far outside the widget.
        height = min(level / self.top, 50.0) * area.height()
        return QPointF(area.left() + distance / self.right * area.width(), area.bottom() - height)

    def pinned(self, distance: float, level: float) -> QPointF:
        """On the edge where the value lies beyond it, so that a grip stays within reach."""
        return self.pixel(min(distance, self.right), min(level, self.top))

    def value(self, pixel: QPointF) -> tuple[float, float]:
        area = self.area
        return (
            (pixel.x() - area.left()) / area.width() * self.right,
            (area.bottom() - pixel.y()) / area.height() * self.top,
        )

    def paint(self, painter: QPainter, ink: QColor, x_title: str, y_title: str) -> None:
        area = self.area
        line = painter.fontMetrics().height()
        faint = QColor(ink)
        faint.setAlpha(28)
        for distance in _ticks(self.right, area.width() / (6 * line)):
            foot = self.pixel(distance, 0)
            painter.setPen(faint)
            painter.drawLine(foot, self.pixel(distance, self.top))
            painter.setPen(ink)
            painter.drawText(QRectF(foot.x() - 60, foot.y() + 4, 120, line), _CENTRED, f"{distance:.7g}")
        for level in _ticks(self.top, area.height() / (3.5 * line)):
            start = self.pixel(0, level)
            painter.setPen(faint)
            painter.drawLine(start, self.pixel(self.right, level))
            painter.setPen(ink)
            painter.drawText(QRectF(0, start.y() - line / 2, start.x() - 10, line), _RIGHT, f"{level:.6g}")
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        painter.drawLine(area.bottomLeft(), area.topLeft())
        painter.drawText(QRectF(area.left(), area.bottom() + line + 6, area.width(), line), _CENTRED, x_title)
        painter.drawText(QPointF(area.left(), area.top() - 0.8 * line), y_title)


def _ticks(end: float, wanted: float) -> list[float]:
    step = round_number(end / max(wanted, 1))
    return [step * count for count in range(math.floor(end / step) + 1)]
