"""An output replaces its own earlier self, and nothing else."""

import gc
import os
import sqlite3
import weakref
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from datasets import scatter
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from toolbox import cells, column

from kriging_toolbox.algorithms.host.destinations import table_address
from kriging_toolbox.algorithms.host.sources import addresses_behind

MODEL = {"FIELD": "z", "MODEL": "exponential", "NUGGET": 0, "PARTIAL_SILL": 900, "RANGE": 30}
XY = scatter(20)


@pytest.fixture
def wells(toolbox):
    yield toolbox.points(XY, z=XY[:, 0], site=range(20))
    QgsProject.instance().clear()


def assert_refused(toolbox, path, message, algorithm="crossvalidate", **parameters):
    before = Path(path).read_bytes()
    with pytest.raises(QgsProcessingException, match=message):
        toolbox.run(algorithm, **parameters, **MODEL)
    assert "Cross-validation" not in toolbox.notes
    assert Path(path).read_bytes() == before


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


@pytest.mark.parametrize("suffix", [".gpkg", ".sqlite", ".xlsx", ".ods"])
def test_a_file_with_another_layer_is_refused_and_one_s_own_is_replaced(toolbox, wells, tmp_path, suffix):
    path = str(tmp_path / f"survey{suffix}")
    gdal.VectorTranslate(path, wells, layerName="boreholes")
    assert_refused(toolbox, path, r"\(boreholes\) would be lost", INPUT=wells, OUTPUT=path)
    own = str(tmp_path / f"My-results of the spring campaign, 2.0{suffix}")
    for values in (XY[:, 0], XY[:, 1]):
        toolbox.run("crossvalidate", INPUT=toolbox.points(XY, z=values), OUTPUT=own, **MODEL)
    np.testing.assert_allclose(column(own, "z"), XY[:, 1])


def test_a_geopackage_s_raster_and_plain_tables_count(toolbox, wells, tmp_path):
    path = str(tmp_path / "dem.gpkg")
    gdal.Translate(path, toolbox.raster(np.eye(4), 0, 100, 10))
    for given in (path, path[: -len(".gpkg")]):
        assert_refused(toolbox, path, r"\(dem\) would be lost", INPUT=wells, OUTPUT=given)
    assert_refused(toolbox, path, "would be lost", INPUT=wells, OUTPUT_REPORT=path)
    assert_refused(toolbox, path, "no vector layer", INPUT=wells, OUTPUT=table(path, "DEM"))
    path = toolbox.run("crossvalidate", INPUT=wells, OUTPUT=".gpkg", **MODEL)["OUTPUT"]
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE qgis_projects (name TEXT)")
    assert_refused(toolbox, path, r"\(qgis_projects\) would be lost", INPUT=wells, OUTPUT=path)


def test_a_joined_table_is_an_input(toolbox, wells, tmp_path):
    path = tmp_path / "lab.csv"
    path.write_text("site,ph\n1,7\n")
    layer, lab = QgsProject.instance().addMapLayers([QgsVectorLayer(wells), QgsVectorLayer(str(path))])
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(lab)
    join.setJoinFieldName("site")
    join.setTargetFieldName("site")
    layer.addJoin(join)
    assert_refused(toolbox, path, "also an input", INPUT=layer, OUTPUT=str(path))


def test_the_sources_of_vrts_and_virtual_layers_are_inputs(toolbox, wells, tmp_path):
    path = str(tmp_path / "wells.shp")
    gdal.VectorTranslate(path, wells)
    for name, source in (("inner.vrt", path), ("outer.vrt", tmp_path / "inner.vrt")):
        (tmp_path / name).write_text(
            f'<OGRVRTDataSource><OGRVRTLayer name="wells"><SrcDataSource>{source}</SrcDataSource>'
            "</OGRVRTLayer></OGRVRTDataSource>"
        )
        assert_refused(toolbox, path, "also an input", INPUT=str(tmp_path / name), OUTPUT=path)
    QgsProject.instance().addMapLayer(QgsVectorLayer(path, "wells"))
    for source in ("?query=SELECT * FROM wells", f"?layer=ogr:{path}:embedded"):
        virtual = QgsProject.instance().addMapLayer(QgsVectorLayer(source, "query", "virtual"))
        assert_refused(toolbox, path, "also an input", INPUT=virtual.id(), OUTPUT=path)
        QgsProject.instance().removeMapLayer(virtual)


def test_a_server_s_table_is_recognised_without_its_schema(plugin):
    class Wells:
        def id(self):
            return "wells"

        def providerType(self):
            return "postgres"

        def source(self):
            return 'dbname=\'gis\' table="public"."wells" (geom)'

    (source,) = addresses_behind(Wells(), None)
    for name, is_input in (('"wells"', True), ('"results"."wells"', False), ('"checked"', False)):
        assert (
            table_address("OUTPUT", f"postgis:dbname='gis' table={name} (geom)").overlaps(source) == is_input
        )


@pytest.mark.parametrize("form", ["ogr:{}", "ogr:dbname='{}'"])
def test_a_database_without_a_table_is_refused(toolbox, wells, form):
    assert_refused(toolbox, wells, "both a file and a table", INPUT=wells, OUTPUT=form.format(wells))


def test_two_outputs_share_a_geopackage_only_as_two_tables(toolbox, wells, tmp_path):
    path = str(tmp_path / "both.gpkg")
    given = {"INPUT": wells, "TARGETS": wells, "PIXEL_SIZE": 10, "OUTPUT_POINTS": table(path, "points")}
    for contours in (path, table(path, "Points")):
        assert_refused(toolbox, wells, "both go to", "krige", OUTPUT_CONTOURS=contours, **given)
    toolbox.run("krige", OUTPUT_CONTOURS=table(path, "lines"), **given, **MODEL)
    assert all(QgsVectorLayer(f"{path}|layername={name}").featureCount() for name in ("points", "lines"))


def test_stale_side_files_go_with_their_file_and_a_neighbour_s_stay(toolbox, wells, tmp_path):
    stale = [tmp_path / name for name in ("map.tif.msk", "map.aux", "map.tif.OVR", "at.csvt")]
    kept = [tmp_path / name for name in ("at.shp", "at.prj", "map2.aux")]
    for path in stale + kept:
        path.write_text("earlier")
    outputs = {"OUTPUT": str(tmp_path / "map.tif"), "OUTPUT_POINTS": str(tmp_path / "at.csv")}
    toolbox.run("krige", INPUT=wells, TARGETS=wells, PIXEL_SIZE=10, **outputs, **MODEL)
    assert [path for path in stale + kept if path.exists()] == kept


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_loaded_layers_show_the_new_data(toolbox, wells, tmp_path, suffix):
    outputs = {"OUTPUT": str(tmp_path / "map.tif"), "OUTPUT_CONTOURS": str(tmp_path / f"lines{suffix}")}

    def load():
        return QgsProject.instance().addMapLayers(
            [QgsRasterLayer(outputs["OUTPUT"]), QgsVectorLayer(outputs["OUTPUT_CONTOURS"])]
        )

    def shown(raster, lines):
        value = raster.dataProvider().sample(QgsPointXY(50, 50), 1)[0]
        return value, min(feature["level"] for feature in lines.getFeatures()), raster.width()

    toolbox.run("krige", INPUT=wells, PIXEL_SIZE=10, **outputs, **MODEL)
    earlier = load()
    assert max(shown(*earlier)) < 100
    toolbox.run("krige", INPUT=toolbox.points(XY, z=XY[:, 0] + 1000), PIXEL_SIZE=5, **outputs, **MODEL)
    for layers in (earlier, load()):
        value, level, width = shown(*layers)
        assert min(value, level) > 900 and width == cells(outputs["OUTPUT"]).shape[1]


def test_a_locked_output_is_noticed_before_the_work(toolbox, wells, tmp_path, monkeypatch):
    path = tmp_path / "checked.csv"
    path.write_text("earlier")

    def refuse(source, target):
        raise PermissionError(13, "It is open in another program")

    monkeypatch.setattr(os, "replace", refuse)
    assert_refused(toolbox, path, "checked.csv' cannot be replaced", INPUT=wells, OUTPUT=str(path))
    assert not toolbox.notes


def test_a_refusal_lets_go_of_the_inputs(wells):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("kriging:variogram")
    context = QgsProcessingContext()
    with pytest.raises(QgsProcessingException, match="depth") as caught:
        algorithm.processAlgorithm({"INPUT": wells, "FIELD": "depth"}, context, None)
    still_held = weakref.ref(context)
    del context
    gc.collect()
    assert caught.traceback and still_held() is None
