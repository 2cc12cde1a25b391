"""Keeps the legends of our rasters tidy: when a file or a project is opened, and when classes change."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QTimer

from ..algorithms.host.band_line import hide_band_line


def watch_layer(layer: Any) -> None:
    """For a layer that the project has just got. It enters the Layers panel a moment later."""
    if isinstance(layer, QgsRasterLayer):
        tidy = partial(_tidy_soon, layer.id())
        layer.rendererChanged.connect(tidy)
        tidy()


def _tidy_soon(layer_id: str) -> None:
    QTimer.singleShot(0, lambda: hide_band_line(QgsProject.instance().layerTreeRoot().findLayer(layer_id)))
