"""The bins and the model's curve, with grips. Painted by Qt, which is quick enough to follow the mouse."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QToolTip, QWidget

from ...algorithms.catalog.parameters import tr
from ...core.covariance.model import Variogram, gamma_towards
from ...core.variogram.editing import Grips
from ...core.variogram.empirical import Empirical
from .axes import Axes
from .wording import grip_labels, whole_model_label

_BINS = "#2f7bc4"
_MODEL = "#d9601a"
_GUIDE = "#7c8894"
_REACH = 10  # pixels within which the mouse takes a grip
_CURSORS = {
    "nugget": Qt.CursorShape.SizeVerCursor,
    "corner": Qt.CursorShape.SizeAllCursor,
    "sill": Qt.CursorShape.SizeVerCursor,
    "range": Qt.CursorShape.SizeHorCursor,
    "": Qt.CursorShape.ArrowCursor,
}


@dataclass(frozen=True)
class _Drag:
    name: str
    grips: Grips  # as they were at the press
    axes: Axes  # held still, or the chart would slide under the mouse
    offset: QPointF  # from the mouse to the grip


class VariogramChart(QWidget):
    dragged = pyqtSignal(object)  # the new Variogram

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(420, 240)
        self.setMouseTracking(True)
        self.setAccessibleName(tr("Variogram chart"))
        self.bins: Empirical | None = None
        self.grips: Grips | None = None
        self._label = self._unit = ""
        self._drag: _Drag | None = None

    def display(
        self, bins: Empirical | None, model: Variogram | None, structure: int, label: str, unit: str
    ) -> None:
        self.bins = bins
        self.grips = None
        self._label = label
        self._unit = unit
        if bins is not None and model is not None:
            self.grips = Grips(model, structure, bins.binning.direction, bins.binning.cutoff or 1.0)
        else:
            self._drag = None
        self.update()

    def axes(self) -> Axes:
        if self._drag is not None:
            return self._drag.axes
        right, top = 1.0, 0.0
        if self.bins is not None:
            right, top = self.bins.binning.cutoff or 1.0, float(self.bins.gamma.max(initial=0.0))
        if self.grips is not None:  # the bins keep half of the width and a third of the height
            right = min(max(right, self.grips.distance), 2 * right)
            top = min(max(top, self.grips.level), 3 * top) or self.grips.level
        line = self.fontMetrics().height()
        area = QRectF(self.rect()).adjusted(4.5 * line, 2.2 * line, -1.5 * line, -2 * line - 12)
        return Axes(area, 1.05 * right, 1.15 * top or 1.0)

    def grip_pixels(self) -> dict[str, QPointF]:
        if self.grips is None:
            return {}
        axes = self.axes()
        grips = self.grips
        return {
            "nugget": axes.pinned(0, grips.model.nugget),
            "corner": axes.pinned(grips.distance, grips.level),
        }

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), self.palette().base())
        if self.bins is not None:
            axes = self.axes()
            x_title = tr("Distance ({unit})").format(unit=self._unit)
            y_title = tr("Semivariance of {values}").format(values=self._label)
            axes.paint(painter, self.palette().text().color(), x_title, y_title)
            self._paint_bins(painter, axes, self.bins)
            if self.grips is not None:
                self._paint_curves(painter, axes, self.grips)
                self._paint_grips(painter, axes, self.grips)
        painter.end()

    def _paint_bins(self, painter: QPainter, axes: Axes, bins: Empirical) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(_BINS))
        radii = 2 + 3 * np.sqrt(bins.pairs / bins.pairs.max(initial=1))
        for lag, gamma, radius in zip(bins.lag.tolist(), bins.gamma.tolist(), radii.tolist()):
            painter.drawEllipse(axes.pixel(lag, gamma), radius, radius)

    def _paint_curves(self, painter: QPainter, axes: Axes, grips: Grips) -> None:
        model = grips.model
        lags = np.linspace(1e-9 * axes.right, axes.right, 200)
        curves = [(grips.direction, QPen(QColor(_MODEL), 2.4))]
        if grips.direction is None and model.ratio != 1:
            thin = QPen(QColor(_MODEL), 1, Qt.PenStyle.DotLine)
            curves += [(model.azimuth, thin), (model.azimuth + 90, thin)]
        painter.setClipRect(axes.area)
        for direction, pen in curves:
            levels = gamma_towards(model, lags, direction)
            painter.setPen(pen)
            painter.drawPolyline(QPolygonF(list(map(axes.pixel, lags.tolist(), levels.tolist()))))
        painter.setClipping(False)

    def _paint_grips(self, painter: QPainter, axes: Axes, grips: Grips) -> None:
        pixels = self.grip_pixels()
        area = axes.area
        corner = pixels["corner"]
        floor = pixels["nugget"].y()
        metrics = painter.fontMetrics()
        painter.setPen(QPen(QColor(_GUIDE), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(area.left(), floor), QPointF(area.right(), floor))
        nugget = tr("nugget {value}").format(value=f"{grips.model.nugget:.5g}")
        painter.drawText(QPointF(area.right() - metrics.horizontalAdvance(nugget), floor - 5), nugget)
        if grips.is_bounded:
            painter.drawLine(QPointF(area.left(), corner.y()), QPointF(area.right(), corner.y()))
            painter.drawLine(QPointF(corner.x(), area.top()), QPointF(corner.x(), area.bottom()))
            sill, reach = grip_labels(grips)
            rise = -metrics.height() if corner.y() < area.top() + metrics.height() else 5
            painter.drawText(QPointF(area.left() + 14, corner.y() - rise), sill)
            width = metrics.horizontalAdvance(reach) + 6
            left = corner.x() + 6 if corner.x() + width < area.right() else corner.x() - width
            painter.drawText(QPointF(left, (corner.y() + floor + metrics.height()) / 2), reach)
        if len(grips.model.structures) > 1:
            painter.setPen(self.palette().text().color())
            painter.drawText(area, Qt.AlignmentFlag.AlignRight, whole_model_label(grips.model, self._unit))
        painter.setPen(QPen(QColor(_MODEL), 2))
        painter.setBrush(self.palette().base())
        for pixel in pixels.values():
            painter.drawRect(QRectF(pixel.x() - 5, pixel.y() - 5, 10, 10))

    def _grip_at(self, mouse: QPointF) -> str:
        pixels = self.grip_pixels()
        for name, pixel in pixels.items():
            if (mouse - pixel).manhattanLength() <= 1.5 * _REACH:
                return name
        if self.grips is None or not self.axes().area.contains(mouse):
            return ""
        gaps = {"nugget": abs(mouse.y() - pixels["nugget"].y())}
        if self.grips.is_bounded:
            gap = mouse - pixels["corner"]
            gaps = {"range": abs(gap.x()), "sill": abs(gap.y()), **gaps}
        nearest = min(gaps, key=gaps.__getitem__)
        return nearest if gaps[nearest] <= _REACH / 2 else ""

    def mousePressEvent(self, event: Any) -> None:
        self.setFocus()  # a number that is being typed is finished first
        mouse = QPointF(event.pos())
        name = self._grip_at(mouse)
        if name and self.grips is not None and event.button() == Qt.MouseButton.LeftButton:
            grip = self.grip_pixels()["nugget" if name == "nugget" else "corner"]
            self._drag = _Drag(name, self.grips, self.axes(), grip - mouse)

    def mouseMoveEvent(self, event: Any) -> None:
        mouse = QPointF(event.pos())
        drag = self._drag
        if drag is None:
            self.setCursor(_CURSORS[self._grip_at(mouse)])
            return
        grips = drag.grips
        distance, level = drag.axes.value(mouse + drag.offset)
        if drag.name == "nugget":
            self.dragged.emit(grips.with_nugget(level))
            return
        # A grip that is pinned to the edge stands for a larger value, and moves it in proportion.
        if drag.name != "range":
            grips = replace(grips, model=grips.with_level(level * max(grips.level / drag.axes.top, 1)))
        if drag.name != "sill":
            distance *= max(grips.distance / drag.axes.right, 1)
            grips = replace(grips, model=grips.with_distance(distance))
        self.dragged.emit(grips.model)

    def mouseReleaseEvent(self, event: Any) -> None:
        self._drag = None
        self.update()

    def event(self, event: Any) -> bool:
        if event.type() != QEvent.Type.ToolTip:
            return super().event(event)
        QToolTip.showText(event.globalPos(), self.describe_bin(QPointF(event.pos())), self)
        return True

    def describe_bin(self, mouse: QPointF) -> str:
        axes = self.axes()
        bins = self.bins
        for lag, gamma, pairs in zip(bins.lag, bins.gamma, bins.pairs) if bins is not None else ():
            if (axes.pixel(float(lag), float(gamma)) - mouse).manhattanLength() <= _REACH:
                text = tr("{pairs} pairs at distance {lag}: semivariance {gamma}")
                return text.format(pairs=f"{pairs:,}", lag=f"{lag:.4g}", gamma=f"{gamma:.4g}")
        return ""
