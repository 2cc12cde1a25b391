"""Outputs never destroy an input or another layer, and go to the formats that users choose."""

from pathlib import Path

import numpy as np
import pytest
from datasets import scatter
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsVectorLayer
from toolbox import column

MODEL = {"FIELD": "z", "MODEL": "exponential", "NUGGET": 0.1, "PARTIAL_SILL": 900, "RANGE": 30}
XY = scatter(20)


@pytest.fixture
def wells(toolbox):
    return toolbox.points(XY, z=XY[:, 0], remark=["=1+1", "-5", "+ see map", *"a" * 17])


def test_a_layer_can_join_its_input_s_geopackage_but_not_replace_it(toolbox, wells):
    for source in (wells, f"{wells}|layername=layer"):
        with pytest.raises(QgsProcessingException, match="also an input"):
            toolbox.run(
                "crossvalidate", INPUT=source, OUTPUT=f"ogr:dbname='{wells}' table=\"layer\" (geom)", **MODEL
            )
    toolbox.run(
        "crossvalidate", INPUT=wells, OUTPUT=f"ogr:dbname='{wells}' table=\"checked\" (geom)", **MODEL
    )
    assert [QgsVectorLayer(f"{wells}|layername={name}").featureCount() for name in ("layer", "checked")] == [
        20,
        20,
    ]
    with pytest.raises(QgsProcessingException, match=r"layers \(layer, checked\) would be lost"):
        toolbox.run("crossvalidate", INPUT=toolbox.points(XY, z=XY[:, 1]), OUTPUT=wells, **MODEL)


def test_delimited_text_and_a_virtual_raster_s_source_are_inputs(toolbox, wells, tmp_path):
    table = tmp_path / "my wells.csv"
    table.write_text("x,y,z\n0,0,1\n5,5,2\n")
    layer = QgsVectorLayer(f"{table.as_uri()}?xField=x&yField=y&crs=EPSG:32631", "wells", "delimitedtext")
    with pytest.raises(QgsProcessingException, match="also an input"):
        toolbox.run("variogram", INPUT=layer, OUTPUT_TABLE=str(table), **MODEL)
    height, virtual = toolbox.raster(np.eye(10), 0, 100, 10), toolbox.path(".vrt")
    gdal.BuildVRT(virtual, [height]).FlushCache()
    with pytest.raises(QgsProcessingException, match="also an input"):
        toolbox.run("krige", INPUT=wells, COVARIATES=[virtual], OUTPUT=height, **MODEL)


@pytest.mark.parametrize(
    ("given", "written"),
    [("a.SHP", "a.shp"), ("a_0.5m", "a_0.5m.gpkg"), ("a.xlsx", "a.xlsx"), ("a.geojson", "a.geojson")],
)
def test_the_result_names_the_file_that_was_written(toolbox, wells, tmp_path, given, written):
    path = toolbox.run("crossvalidate", INPUT=wells, OUTPUT=str(tmp_path / given), **MODEL)["OUTPUT"]
    assert Path(path).name == written and QgsVectorLayer(path).featureCount() >= 20


@pytest.mark.parametrize(
    ("given", "message"),
    [("a.dbf", "cannot hold it"), ("a.shp", "cannot hold it"), ("a.gpkg|layername=b", "ogr:dbname=")],
)
def test_an_unfit_name_is_refused(toolbox, wells, tmp_path, given, message):
    with pytest.raises(QgsProcessingException, match=message):
        toolbox.run("variogram", INPUT=wells, OUTPUT_TABLE=str(tmp_path / given), **MODEL)


def test_a_repeated_fid_is_kept_under_another_name(toolbox, tmp_path):
    table = tmp_path / "merged.csv"
    table.write_text("x,y,z,fid\n0,0,1,a\n5,5,2,a\n9,1,3,b\n")
    layer = QgsVectorLayer(f"{table.as_uri()}?xField=x&yField=y&crs=EPSG:32631", "wells", "delimitedtext")
    assert column(
        toolbox.run("crossvalidate", INPUT=layer, OUTPUT=".gpkg", **MODEL)["OUTPUT"], "fid_2"
    ) == list("aab")


def test_only_a_csv_marks_text_that_looks_like_a_formula(toolbox, wells):
    for suffix, expected in ((".csv", ["'=1+1", "-5", "'+ see map"]), (".gpkg", ["=1+1", "-5", "+ see map"])):
        assert (
            column(toolbox.run("crossvalidate", INPUT=wells, OUTPUT=suffix, **MODEL)["OUTPUT"], "remark")[:3]
            == expected
        )
