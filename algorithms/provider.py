"""The entry in the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.version import VERSION
from .algorithm import Algorithm, icon_path
from .catalog import SPECS
from .host.compat import RASTER_FORMATS


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "kriging"

    def name(self) -> str:
        return "Kriging Toolbox"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("kriging")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(RASTER_FORMATS)

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this, and ignores the method above."""
        return [(driver, extension) for extension, driver in RASTER_FORMATS.items()]

    def loadAlgorithms(self) -> None:
        for spec in SPECS:
            self.addAlgorithm(Algorithm(spec))
