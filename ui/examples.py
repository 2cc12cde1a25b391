"""The bundled samples and models."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

RESOURCES = Path(__file__).parents[1] / "resources"

_SAMPLES = {
    "meuse": "xField=x&yField=y&crs=EPSG:28992",
    "sinjar_wells": "xField=u&yField=v",  # the source gives no CRS
}


def load_samples(name: str) -> QgsVectorLayer:
    """Adds a bundled table to the project, as a read-only point layer."""
    address = QUrl.fromLocalFile(str(RESOURCES / "data" / f"{name}.csv"))
    address.setQuery(f"type=csv&{_SAMPLES[name]}")
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    layer = QgsVectorLayer(bytes(address.toEncoded()).decode(), name, "delimitedtext", options)
    QgsProject.instance().addMapLayer(layer)
    return layer


def example_model(name: str) -> QgsProcessingModelAlgorithm:
    """A copy that is tied to no file, so that saving it never overwrites the example."""
    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(RESOURCES / "models" / f"{name}.model3"))
    # Without a provider, QGIS 3.22 crashes when the model is run.
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))
    # Set here, since a model file cannot name a path within the plugin.
    meuse = {
        "table": str(RESOURCES / "data" / "meuse.csv"),
        "crs": "EPSG:28992",
        "field": "zinc",
        "zones": str(RESOURCES / "data" / "meuse_area.geojson"),
    }
    for parameter, value in meuse.items():
        if (definition := model.parameterDefinition(parameter)) is not None:
            definition.setDefaultValue(value)
    return model
