"""Chooses the layer, the field, the transform and the trend, and follows changes to the layer."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.gui import QgsCheckableComboBox, QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QGroupBox

from ...algorithms.catalog.parameters import tr
from ...algorithms.host.compat import point_layer_filter
from ...core.base import choices
from ...core.base.errors import KrigingError
from ...core.variogram.file import SavedVariogram
from .inputs import choice
from .session import Session
from .source import LayerSource


class SamplesForm(QGroupBox):
    def __init__(self, session: Session) -> None:
        super().__init__(tr("Samples"))
        self._session = session
        self._watched: Any = None
        self._identity: tuple[Any, ...] = ()
        self._submitted_ticks: list[tuple[str, ...]] = []
        self.layer = QgsMapLayerComboBox()
        self.field = QgsFieldComboBox()
        self.layer.setFilters(point_layer_filter())
        self.field.setAllowEmptyFieldName(True)
        self.selected_only = QCheckBox(tr("Selected features only"))
        self.transform = choice(choices.TRANSFORMS, tr("Try log for skewed positive values."))
        orders = [tr("0: constant"), tr("1: plane"), tr("2: quadratic"), tr("3: cubic")]
        self.trend = choice(orders, tr("The chart shows the variogram of what the trend leaves."))
        self.covariates = QgsCheckableComboBox()
        self.covariates.setDefaultText(tr("none"))
        self.covariates.setToolTip(tr("Rasters and fields that explain the value."))
        layout = QFormLayout(self)
        layout.addRow(tr("Layer"), self.layer)
        layout.addRow("", self.selected_only)
        layout.addRow(tr("Field"), self.field)
        layout.addRow(tr("Transform"), self.transform)
        layout.addRow(tr("Trend order"), self.trend)
        layout.addRow(tr("Covariates"), self.covariates)

        # A layer signals each edited feature, and a project each layer; one reading serves them all.
        self._settle = QTimer(self)
        self._settle.setSingleShot(True)
        self._settle.timeout.connect(self.submit)
        self.layer.layerChanged.connect(self._watch)
        self.field.fieldChanged.connect(self._touch)
        self.selected_only.toggled.connect(self._touch)
        # The box's own signal misses ticks made by keyboard.
        self.covariates.model().dataChanged.connect(self._follow_ticks)
        self.transform.currentTextChanged.connect(session.set_transform)
        self.trend.currentIndexChanged.connect(session.set_trend_order)
        QgsProject.instance().layersAdded.connect(self._list_covariates)
        QgsProject.instance().layersRemoved.connect(self._list_covariates)
        self._watch()

    @property
    def is_settled(self) -> bool:
        return not self._settle.isActive()

    def submit(self) -> None:
        """Hands the samples to the session."""
        self._settle.stop()
        layer = self.layer.currentLayer()
        field = self.field.currentField()
        source = None
        refusal = ""
        identity = (layer.id(), layer.crs().toWkt(), field) if layer is not None else ()
        self._submitted_ticks = ticked = self._ticked()
        if layer is not None and field:
            rasters = [QgsProject.instance().mapLayer(key) for kind, key in ticked if kind == "raster"]
            fields = [key for kind, key in ticked if kind == "field"]
            try:
                source = LayerSource(
                    layer, field, selected_only=self.selected_only.isChecked(), rasters=rasters, fields=fields
                )
            except KrigingError as error:
                refusal = str(error)
        self._session.set_source(source, same_values=identity == self._identity)
        self._identity = identity
        if refusal:
            self._session.refuse(refusal)

    def adopt(self, saved: SavedVariogram) -> None:
        """Shows a file's transform and trend, and its field and covariates where they are at hand."""
        if self.field.findText(saved.field) > 0:
            self.field.setField(saved.field)
        self.transform.setCurrentText(saved.transform)
        self.trend.setCurrentIndex(saved.trend_order)
        left = list(saved.covariate_names)
        for row in range(self.covariates.count()):
            name = self.covariates.itemText(row)
            match = next((each for each in (name, f"{name}_1") if each in left), None)
            left = [each for each in left if each != match]
            self._tick(row, match is not None)
        self.submit()

    def _watch(self) -> None:
        if self._watched is not None and not sip.isdeleted(self._watched):
            for signal, slot in self._connections(self._watched):
                signal.disconnect(slot)
        self._watched = self.layer.currentLayer()
        field = self.field.currentField()
        self.field.setLayer(self._watched)
        self.field.setField(field)
        if self._watched is not None:
            for signal, slot in self._connections(self._watched):
                signal.connect(slot)
        self._list_covariates()
        self._touch()

    def _connections(self, layer: Any) -> list[tuple[Any, Any]]:
        edits = (layer.dataChanged, layer.layerModified, layer.subsetStringChanged, layer.crsChanged)
        return [
            *((signal, self._touch) for signal in edits),
            (layer.selectionChanged, self._follow_selection),
            (layer.updatedFields, self._list_covariates),
        ]

    def _follow_selection(self) -> None:
        if self.selected_only.isChecked():
            self._touch()

    def _follow_ticks(self) -> None:
        if self._ticked() != self._submitted_ticks:
            self._touch()

    def _touch(self) -> None:
        if self.isVisible():  # a hidden editor reads again as it is shown
            self._settle.start(50)

    def _list_covariates(self) -> None:
        ticked = self._ticked()
        layer = self.layer.currentLayer()
        entries = [
            (each.name(), ("raster", each.id()))
            for each in QgsProject.instance().mapLayers().values()
            if isinstance(each, QgsRasterLayer) and each.providerType() == "gdal"
        ]
        entries += [(name, ("field", name)) for name in (layer.fields().names() if layer is not None else ())]
        self.covariates.model().dataChanged.disconnect(self._follow_ticks)
        self.covariates.clear()
        for row, (name, key) in enumerate(entries):
            self.covariates.addItem(name, list(key))
            self._tick(row, key in ticked)
        self.covariates.model().dataChanged.connect(self._follow_ticks)
        self._follow_ticks()

    def _ticked(self) -> list[tuple[str, ...]]:
        box = self.covariates
        rows = [row for row in range(box.count()) if box.itemCheckState(row) == Qt.CheckState.Checked]
        return [tuple(box.itemData(row)) for row in rows]

    def _tick(self, row: int, is_on: bool) -> None:
        self.covariates.setItemCheckState(row, Qt.CheckState.Checked if is_on else Qt.CheckState.Unchecked)
