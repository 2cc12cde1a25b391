"""Layers are read as QGIS shows them: row for row, cell for cell, and with the project's datum shift."""

import json

import numpy as np
import pytest
from datasets import scatter
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from toolbox import cells, centres, column, geometries

from kriging_toolbox.algorithms.inputs import bulk

MODEL = {"FIELD": "z", "MODEL": "exponential", "NUGGET": 0, "PARTIAL_SILL": 1, "RANGE": 30}
XY = scatter(30)
SLOPE = np.tile(np.arange(10.0), (10, 1))


@pytest.fixture
def project(plugin):
    yield QgsProject.instance()
    QgsProject.instance().clear()
    QgsProject.instance().setTransformContext(QgsCoordinateTransformContext())


def predict_x(toolbox, targets, suffix=".gpkg"):
    """The value is x, which a linear trend gives back exactly."""
    samples = toolbox.points(XY, z=XY[:, 0])
    result = toolbox.run(
        "krige", INPUT=samples, TARGETS=targets, TREND_ORDER=1, OUTPUT_POINTS=suffix, **MODEL
    )
    return result["OUTPUT_POINTS"]


def geojson(toolbox, shapes, ids):
    rows = [
        {
            "type": "Feature",
            "id": key,
            "properties": {"z": float(number)},
            "geometry": json.loads(ogr.CreateGeometryFromWkt(shape).ExportToJson()),
        }
        for number, (shape, key) in enumerate(zip(shapes, ids))
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32631"}}
    path = toolbox.path(".geojson")
    with open(path, "w") as file:
        json.dump({"type": "FeatureCollection", "crs": crs, "features": rows}, file)
    return path


def test_rows_with_one_id_get_their_own_results(toolbox):
    layer = geojson(toolbox, [f"POINT ({x} {y})" for x, y in XY], [7, 3, 7] * 10)
    np.testing.assert_allclose(column(predict_x(toolbox, layer), "pred"), XY[:, 0], atol=1e-6)
    checked = toolbox.run("crossvalidate", INPUT=layer, OUTPUT=".gpkg", **MODEL)["OUTPUT"]
    np.testing.assert_array_equal(column(checked, "observed"), column(checked, "z"))


@pytest.mark.parametrize("kind", [ogr.wkbPoint, ogr.wkbUnknown])
def test_other_shapes_among_points_get_null_and_are_counted(toolbox, kind):
    shapes = [
        "POINT (10 10)",
        "GEOMETRYCOLLECTION (POINT (20 20), POINT (30 30))",
        "POINT (40 40)",
        "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))",
        "POINT (50 50)",
        "GEOMETRYCOLLECTION (POINT (20 20), LINESTRING (0 0, 1 1))",
    ]
    written = predict_x(toolbox, toolbox.layer(shapes, kind=kind, row=range(6)))
    assert column(written, "row").tolist() == [0, 1, 1, 2, 3, 4, 5]
    np.testing.assert_allclose(column(written, "pred"), [10, 20, 30, 40, np.nan, 50, np.nan])
    assert "2 places have no position" in toolbox.warnings


def test_a_multipoint_in_a_large_point_layer_is_read_as_in_a_small_one(toolbox, monkeypatch):
    monkeypatch.setattr(bulk, "FEWEST_FEATURES", 1)
    targets = toolbox.layer(["POINT (10 10)", "MULTIPOINT (20 20)"], kind=ogr.wkbPoint, row=[0, 1])
    np.testing.assert_allclose(column(predict_x(toolbox, targets), "pred"), [10, 20])


def test_an_unsaved_target_gets_its_result(toolbox):
    layer = QgsVectorLayer(toolbox.points([(10, 10), (20, 20)], row=[0, 1]))
    layer.startEditing()
    layer.addFeature(QgsVectorLayerUtils.createFeature(layer, QgsGeometry.fromWkt("POINT (30 30)")))
    written = predict_x(toolbox, layer)
    layer.rollBack()
    found = {round(point.GetX()): value for point, value in zip(geometries(written), column(written, "pred"))}
    assert found == pytest.approx({10: 10, 20: 20, 30: 30})


ED50, ETRS89 = "EPSG:23030", "EPSG:25830"
MADRID = np.array([440_000, 4_470_000])
OWN_SHIFT = (
    "+proj=pipeline +step +inv +proj=utm +zone=30 +ellps=intl +step +proj=cart +ellps=intl "
    "+step +proj=helmert +x=-20 +y=-40 +z=-60 +step +inv +proj=cart +ellps=GRS80 "
    "+step +proj=utm +zone=30 +ellps=GRS80"
)


@pytest.mark.parametrize("chosen", ["", OWN_SHIFT], ids=["default", "chosen"])
def test_cells_covariates_and_targets_share_the_project_s_datum_shift(toolbox, project, chosen):
    systems = QgsCoordinateReferenceSystem(ED50), QgsCoordinateReferenceSystem(ETRS89)
    transforms = QgsCoordinateTransformContext()
    if chosen:
        transforms.addCoordinateOperation(*systems, chosen)
    project.setTransformContext(transforms)
    shift = QgsCoordinateTransform(*systems, transforms)
    xy = MADRID + 10 * XY
    easting = np.array([shift.transform(QgsPointXY(*each)).x() for each in xy]) - MADRID[0]
    given = {"INPUT": toolbox.points(xy, ED50, z=easting), "OUTPUT_CRS": ETRS89, "PIXEL_SIZE": 200, **MODEL}
    raster = toolbox.run("krige", TREND_ORDER=1, OUTPUT=".tif", **given)["OUTPUT"]
    np.testing.assert_allclose(cells(raster), centres(raster)[0] - MADRID[0], atol=0.01)

    covariate = toolbox.raster(400 * SLOPE - 800, MADRID[0] - 1000, MADRID[1] + 3000, 400, ETRS89)
    targets = toolbox.points([MADRID + 300], ETRS89)
    given["OUTPUT_CRS"] = None
    result = toolbox.run(
        "krige", COVARIATES=[covariate], TARGETS=targets, OUTPUT_POINTS=".gpkg", OUTPUT=".tif", **given
    )
    assert column(result["OUTPUT_POINTS"], "pred") == pytest.approx([300], abs=0.01)
    table = toolbox.run(
        "trendsurface",
        COVARIATES=[covariate],
        TREND_ORDER=0,
        OUTPUT_TABLE=".csv",
        INPUT=given["INPUT"],
        FIELD="z",
    )["OUTPUT_TABLE"]
    assert float(column(table, "estimate")[0]) == pytest.approx(0, abs=0.01)


def test_a_layer_without_a_crs_is_called_planar_and_degrees_are_noticed(toolbox):
    degrees = XY / 100 + [10, 60]
    for xy, is_warned in ((degrees, True), (XY / 2, False)):
        layer = toolbox.points(xy, "", z=XY[:, 0], Longitude=degrees[:, 0], Latitude=degrees[:, 1])
        toolbox.run("crossvalidate", INPUT=layer, **MODEL)
        assert "taken as planar" in toolbox.notes
        assert ("its coordinates are degrees" in toolbox.warnings) == is_warned


def test_a_covariate_s_unticked_nodata_is_a_value(toolbox):
    covariate = QgsRasterLayer(toolbox.raster(SLOPE, 0, 100, 10, nodata=3))
    covariate.dataProvider().setUseSourceNoDataValue(1, False)
    samples = toolbox.points(XY, z=XY[:, 1])
    result = toolbox.run("krige", INPUT=samples, COVARIATES=[covariate], PIXEL_SIZE=5, OUTPUT=".tif", **MODEL)
    assert "Skipped" not in toolbox.warnings
    assert np.isfinite(cells(result["OUTPUT"])[:-1, :-1]).all()


def test_a_raster_is_opened_with_its_layer_s_options(toolbox):
    path = toolbox.raster(SLOPE, 5000, 100, 10)
    with open(path[:-4] + ".tfw", "w") as world_file:
        world_file.write("10\n0\n0\n-10\n5\n95\n")
    layer = QgsRasterLayer(f"{path}|option:GEOREF_SOURCES=WORLDFILE,INTERNAL", "slope")
    lines = toolbox.run("contours", INPUT=layer, LEVELS="2", OUTPUT=".gpkg")["OUTPUT"]
    assert geometries(lines)[0].GetX() == pytest.approx(25)
    samples = toolbox.points(XY, z=XY[:, 1])
    assert toolbox.run("crossvalidate", INPUT=samples, COVARIATES=[layer], **MODEL)["RMSE"] > 0


def test_contours_of_a_raster_without_a_grid_lie_on_it_or_are_refused(toolbox):
    path = toolbox.path(".tif")
    raster = gdal.GetDriverByName("GTiff").Create(path, 10, 10, 1, gdal.GDT_Float32)
    raster.GetRasterBand(1).WriteArray(SLOPE.T)
    raster.FlushCache()
    lines = toolbox.run("contours", INPUT=path, LEVELS="2", OUTPUT=".gpkg")["OUTPUT"]
    assert geometries(lines)[0].GetY() == pytest.approx(QgsRasterLayer(path).extent().yMaximum() - 2.5)
    corners = [gdal.GCP(5e5 + 10 * x, 5e6 - 10 * y, 0, x, y) for x, y in ((0, 0), (10, 0), (0, 10))]
    controlled = toolbox.path(".tif")
    gdal.Translate(controlled, raster, GCPs=corners, outputSRS="EPSG:32631")
    with pytest.raises(QgsProcessingException, match="control points.*Warp"):
        toolbox.run("contours", INPUT=controlled, OUTPUT=".gpkg")
