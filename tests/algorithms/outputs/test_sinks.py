"""What a vector format cannot keep is said, and the rest is kept."""

from pathlib import Path

import numpy as np
import pytest
from datasets import scatter
from qgis.core import QgsProcessingException, QgsProcessingOutputLayerDefinition, QgsVectorLayer
from toolbox import column, geometries

MODEL = {"FIELD": "z", "MODEL": "exponential", "NUGGET": 0.1, "PARTIAL_SILL": 900, "RANGE": 30}
XY = scatter(20)


@pytest.fixture
def wells(toolbox):
    return toolbox.points(XY, z=XY[:, 0], place=["Köln"] * 20, depth_to_water=XY[:, 1])


@pytest.mark.parametrize("suffix", [".json", ".geojsonl", ".geojsons", ".fgb"])
def test_rows_are_written_in_their_order_under_the_given_name(toolbox, wells, tmp_path, suffix):
    path = str(tmp_path / f"checked{suffix}")
    assert toolbox.run("crossvalidate", INPUT=wells, OUTPUT=path, **MODEL)["OUTPUT"] == path
    np.testing.assert_allclose(column(path, "z"), XY[:, 0])


@pytest.mark.parametrize("suffix", [".mif", ".gpx", ".sql", ".xtf"])
def test_a_format_that_would_fail_is_refused_at_once(toolbox, wells, suffix):
    with pytest.raises(QgsProcessingException, match="cannot hold it"):
        toolbox.run("crossvalidate", INPUT=wells, OUTPUT=suffix, **MODEL)


@pytest.mark.parametrize(("field", "suffix"), [("geom", ".gpkg"), ("Geometry", ".sqlite")])
def test_a_field_with_the_name_of_the_geometry_is_kept(toolbox, tmp_path, field, suffix):
    table = tmp_path / "wells.csv"
    table.write_text(f"x,y,z,{field}\n0,0,1,a\n5,5,2,b\n9,1,3,c\n")
    layer = QgsVectorLayer(f"{table.as_uri()}?xField=x&yField=y&crs=EPSG:32631", "wells", "delimitedtext")
    path = toolbox.run("crossvalidate", INPUT=layer, OUTPUT=suffix, **MODEL)["OUTPUT"]
    assert column(path, f"{field.lower()}_2") == list("abc")


@pytest.mark.parametrize(("suffix", "part"), [(".csv", ".csv"), (".shp", ".dbf")])
def test_a_chosen_encoding_is_used(toolbox, wells, suffix, part):
    output = QgsProcessingOutputLayerDefinition(toolbox.path(suffix))
    output.createOptions = {"fileEncoding": "ISO-8859-1"}
    path = toolbox.run("crossvalidate", INPUT=wells, OUTPUT=output, **MODEL)["OUTPUT"]
    assert "Köln".encode("latin-1") in Path(path).with_suffix(part).read_bytes()


def test_contours_keep_their_shapes_in_a_csv_and_a_workbook_warns(toolbox):
    raster = toolbox.raster(np.tile(np.arange(10.0), (10, 1)), 0, 100, 10)
    result = toolbox.run("contours", INPUT=raster, LEVELS="2", OUTPUT=".csv", OUTPUT_BANDS=".xlsx")
    assert geometries(result["OUTPUT"])[0].GetX() == pytest.approx(25)
    assert "cannot hold the shapes of OUTPUT_BANDS" in toolbox.warnings


def test_a_shapefile_s_short_names_and_lost_decimals_are_named(toolbox, wells):
    tiny = {**MODEL, "NUGGET": 1e-20, "PARTIAL_SILL": 1e-18}
    toolbox.run(
        "krige",
        INPUT=wells,
        TARGETS=toolbox.points(XY + 1, depth_to_water=XY[:, 1]),
        OUTPUT_POINTS=".shp",
        **tiny,
    )
    assert "'depth_to_water' is 'depth_to_w'" in toolbox.warnings
    assert "variance in OUTPUT_POINTS are cut short" in toolbox.warnings


def test_a_temporary_layer_of_plain_coordinates_has_no_crs(toolbox, tmp_path):
    (tmp_path / "plot.csv").write_text("x,y,z\n1,2,3\n4,5,6\n")
    layer = toolbox.run("importtable", INPUT=str(tmp_path / "plot.csv"), OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    assert layer.featureCount() == 2 and not layer.crs().isValid()


def test_no_row_inherits_from_the_batch_before_it(toolbox, wells, monkeypatch):
    monkeypatch.setattr("kriging_toolbox.algorithms.outputs.sinks._BATCH", 2)
    places = [(1, 2), (3, 4), None, (7, 8), (9, 10)]
    targets = toolbox.points(places, n=[0, 1, 2, None, 4])
    result = toolbox.run("krige", INPUT=wells, TARGETS=targets, OUTPUT_POINTS="TEMPORARY_OUTPUT", **MODEL)
    features = list(result["OUTPUT_POINTS"].getFeatures())
    assert [tuple(each.geometry().asPoint()) if each.hasGeometry() else None for each in features] == places
    assert [each["n"] or 0 for each in features] == [0, 1, 2, 0, 4]
