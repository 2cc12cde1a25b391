"""Styles and stacks outputs as QGIS loads them: on the main thread, after the algorithm."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsDataProvider,
    QgsLayerTree,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer

from .sources import file_of, same_file

Style = Callable[[Any], None]  # takes the loaded layer

_waiting: set[_PostProcessor] = set()  # QGIS keeps no reference to the Python side of these
_ranks: dict[str, int] = {}  # of the latest run's layers, by id


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style, rank: int | None) -> None:
        super().__init__()
        self._style, self._rank = style, rank

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)
        layer.triggerRepaint()
        if self._rank is not None and context.project() is not None:
            _ranks[layer.id()] = self._rank
            tree, key = context.project().layerTreeRoot(), layer.id()
            _stack(tree.findLayer(key), self._rank)
            QTimer.singleShot(0, lambda: _unfold(QgsProject.instance().layerTreeRoot().findLayer(key)))
        _waiting.discard(self)


def apply_on_load(details: Any, style: Style) -> None:
    """Also stacks a run's layers, which QGIS loads in any order: vectors, the prediction, other rasters."""
    is_vector = details.layerTypeHint == QgsProcessingUtils.LayerHint.Vector
    rank = 2 * is_vector + (details.outputName == "OUTPUT")
    sorts_itself = hasattr(details, "layerSortKey")  # from QGIS 3.32
    if sorts_itself:
        details.layerSortKey = rank
    _ranks.clear()
    processor = _PostProcessor(style, None if sorts_itself else rank)
    _waiting.add(processor)
    details.setPostProcessor(processor)


def refresh_layers(project: Any, paths: list[str]) -> None:
    """Makes the project's layers read these files anew: QGIS holds on to the ones that were replaced."""
    for layer in project.mapLayers().values() if project is not None else ():
        own = file_of(layer.providerType(), layer.source())
        if any(same_file(own, path) for path in paths):
            layer.reload()
            layer.setDataSource(
                layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions()
            )
            layer.triggerRepaint()


def _stack(node: Any, rank: int) -> None:
    if node is None:
        return
    group = node.parent()
    peers = {
        row: _ranks[each.layerId()]
        for row, each in enumerate(group.children())
        if QgsLayerTree.isLayer(each) and each.layerId() in _ranks
    }
    if list(peers.values()) != sorted(peers.values(), reverse=True):
        row = min((row for row, other in peers.items() if other < rank), default=max(peers) + 1)
        group.insertChildNode(row, node.clone())
        group.removeChildNode(node)


def _unfold(node: Any) -> None:
    """The Layers panel folds a legend that is replaced, while the node still says that it is open."""
    if node is not None:
        node.setExpanded(False)
        node.setExpanded(True)
