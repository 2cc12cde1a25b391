"""How outputs look when QGIS loads them."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_UP, Context
from typing import Any, Callable

from qgis.core import (
    QgsBasicNumericFormat,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLabeling,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRasterShader,
    QgsRendererRange,
    QgsSimpleLineSymbolLayer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ..host.loading import Style

# Spelled out, since a user may delete the ramps of QGIS's style library.
VIRIDIS = ("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725")
MAGMA_REVERSED = ("#fcfdbf", "#fec287", "#fb8761", "#e55064", "#b5367a", "#812581", "#4f127b", "#1c1044")
BLUE_TO_RED = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")


def colour_ramp(colours: Sequence[str]) -> QgsGradientColorRamp:
    stops = [QgsGradientStop(i / (len(colours) - 1), QColor(name)) for i, name in enumerate(colours)]
    return QgsGradientColorRamp(stops[0].color, stops[-1].color, False, stops[1:-1])


def surface(colours: Sequence[str], low: float, high: float) -> Style:
    high = high if high > low else low + (abs(low) or 1.0)

    def style(layer: Any) -> None:
        function = QgsColorRampShader(low, high, colour_ramp(colours))
        values = [low + (high - low) * i / (len(colours) - 1) for i in range(len(colours))]
        function.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(v, QColor(name), f"{v:.4g}")
                for v, name in zip(values, colours)
            ]
        )
        function.setLegendSettings(_short_legend())
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(function)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)

    return style


def _short_legend() -> QgsColorRampLegendNodeSettings:
    digits, settings = QgsBasicNumericFormat(), QgsColorRampLegendNodeSettings()
    digits.setRoundingType(QgsBasicNumericFormat.RoundingType.SignificantFigures)
    digits.setNumberDecimalPlaces(5)
    settings.setNumericFormat(digits)
    return settings


def labelled_contours(layer: Any) -> None:
    # A pale casing keeps the line visible on the dark end of a ramp.
    symbol = QgsLineSymbol.createSimple({"color": "255,255,255,110", "width": "0.6"})
    symbol.appendSymbolLayer(QgsSimpleLineSymbolLayer(QColor("#20262c"), 0.2))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    halo, text, settings = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.6)
    text.setSize(8)
    text.setBuffer(halo)
    settings.setFormat(text)
    settings.fieldName = "level"
    settings.placement = QgsPalLayerSettings.Placement.Line
    settings.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlag.OnLine)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _classes(
    expression: str, edges: Sequence[float], colours: Sequence[str], symbol: Callable[[str], Any]
) -> Style:
    def style(layer: Any) -> None:
        ramp, last = colour_ramp(colours), max(len(edges) - 2, 1)
        ranges = [
            QgsRendererRange(low, high, symbol(ramp.color(i / last).name()), f"{low:.6g} to {high:.6g}")
            for i, (low, high) in enumerate(zip(edges, edges[1:]))
        ]
        layer.setRenderer(QgsGraduatedSymbolRenderer(expression, ranges))

    return style


def filled_bands(edges: Sequence[float]) -> Style:
    return _classes(
        '("lower" + "upper") / 2',
        edges,
        VIRIDIS,
        lambda colour: QgsFillSymbol.createSimple({"color": colour, "outline_style": "no"}),
    )


def residual_points(field: str, largest: float) -> Style:
    """Blue where the prediction is too high, red where it is too low."""
    # Rounded up to two digits, for a legend that can be read.
    limit = float(Context(2, ROUND_UP).create_decimal(largest)) or 1.0
    return _classes(
        field,
        [share * limit for share in (-1, -0.4, -0.1, 0.1, 0.4, 1)],
        BLUE_TO_RED,
        lambda colour: QgsMarkerSymbol.createSimple(
            {"color": colour, "outline_color": "#444", "size": "2.4"}
        ),
    )
