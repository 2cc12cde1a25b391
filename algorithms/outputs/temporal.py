"""Dates a raster's bands for QGIS's temporal controller."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsDateTimeRange
from qgis.PyQt.QtCore import QDateTime, Qt

from ...core.base.arrays import Array
from ...core.data.profiles.dates import to_moments
from ..host.views import Style

CAN_PLAY_BANDS = Qgis.QGIS_VERSION_INT >= 33800


def with_periods(style: Style, starts: Array, ends: Array) -> Style:
    """The `style`, with each band shown from its start until just before its end."""

    def dated(layer: Any) -> None:
        style(layer)
        periods = zip(_moments(starts), _moments(ends))
        properties = layer.temporalProperties()
        properties.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
        properties.setFixedRangePerBand(
            {band: QgsDateTimeRange(start, end, True, False) for band, (start, end) in enumerate(periods, 1)}
        )
        properties.setIsActive(True)

    return dated


def _moments(days: Array) -> list[QDateTime]:
    return [QDateTime.fromString(f"{moment}Z", Qt.DateFormat.ISODate) for moment in to_moments(days)]
