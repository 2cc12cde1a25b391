"""Basis functions as a point layer."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsRendererCategory,
)

from ...core.base.arrays import Array
from ...core.data.frame import Frame
from ...core.methods.frk import layer
from ...core.methods.frk.basis import Basis
from ..host.job import Job
from ..host.views import Style
from .vectors import write_layer

_COLOURS = ("#d9601a", "#22619e", "#2e9e5b", "#b2182b", "#7b52ab", "#8c613c", "#1b9aaa", "#566472")


def write_basis(job: Job, name: str, basis: Basis, frame: Frame, xy: Array) -> None:
    if job.has(name):
        points = (
            QgsGeometry.fromPointXY(QgsPointXY(*each))
            for each in layer.centres_in_crs(basis, frame, xy).tolist()
        )
        write_layer(
            job, name, layer.fields_of(basis), "Point", frame.crs, zip(points, layer.attributes(basis, frame))
        )
        job.present(name, "Basis functions", _by_level(basis))


def _by_level(basis: Basis) -> Style:
    levels = basis.levels

    def symbol(colour: str, size: float) -> Any:
        return QgsMarkerSymbol.createSimple({"color": colour, "outline_style": "no", "size": f"{size:.2f}"})

    def style(points: Any) -> None:
        categories = [
            QgsRendererCategory(
                level.number, symbol(_COLOURS[i % len(_COLOURS)], 0.5 + 4.5 * 0.6**i), f"Level {level.number}"
            )
            for i, level in enumerate(levels)
        ]
        # Without this, a point that the user adds would be invisible until it has a known level.
        categories.append(QgsRendererCategory("", symbol("#20262c", 2), "Other"))
        points.setRenderer(QgsCategorizedSymbolRenderer("level", categories))

    return style
