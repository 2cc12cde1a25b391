"""BARRIERS, through every algorithm that takes it."""

import json
from pathlib import Path

import numpy as np
import pytest
from datasets import external, read_csv, scatter
from qgis.core import QgsProcessingException
from toolbox import cells, centres, column, geometries

from kriging_toolbox.core.data.projection import reproject

CORNER = np.array([500_000, 5_000_000])
XY = scatter(60)
VALUES = np.where(XY[:, 0] < 50, 10, 20) + np.sin(XY[:, 1] / 15)
MODEL = {"MODEL": "exponential", "NUGGET": 0.01, "PARTIAL_SILL": 1, "RANGE": 30}
GRID = {"EXTENT": "500000,500100,5000000,5000100", "PIXEL_SIZE": 4}
WALL = [(50, -500), (50, 600)]
ISLAND = [(8, 40), (32, 40), (32, 64), (8, 64), (8, 40)]
POND = [(16, 48), (24, 48), (24, 52), (16, 52), (16, 48)]


def ring(vertices, crs="EPSG:32631"):
    moved = reproject(CORNER + np.array(vertices, float), "EPSG:32631", crs)
    return f"({', '.join(f'{x!r} {y!r}' for x, y in moved.tolist())})"


@pytest.fixture
def given(toolbox):
    barriers = toolbox.layer([f"LINESTRING {ring(WALL)}", f"POLYGON ({ring(ISLAND)}, {ring(POND)})"])
    return {"INPUT": toolbox.points(XY + CORNER, z=VALUES), "FIELD": "z", "BARRIERS": barriers}


def assert_follows_the_barriers(path):
    values = cells(path)
    x, y = (axis - start for axis, start in zip(centres(path), CORNER))
    in_pond = (np.abs(x - 20) < 4) & (np.abs(y - 50) < 2)
    on_land = (np.abs(x - 20) < 12) & (np.abs(y - 52) < 12) & ~in_pond
    np.testing.assert_array_equal(np.isnan(values), on_land)
    assert values[(x < 50) & ~on_land & ~in_pond].max() < 12 and values[x > 50].min() > 18


def test_krige_with_barriers_in_another_crs(toolbox):
    crs = "EPSG:4326"
    shapes = [f"LINESTRING {ring(WALL, crs)}", f"POLYGON ({ring(ISLAND, crs)}, {ring(POND, crs)})", None]
    layer = toolbox.points(np.vstack([XY, [50, 30]]) + CORNER, z=[*VALUES, 1e3])
    targets = toolbox.points(CORNER + [[10, 42], [49.99, 80], [50.01, 80]], name=["a", "b", "c"])
    outputs = {"OUTPUT": ".tif", "OUTPUT_POINTS": ".gpkg", "OUTPUT_REPORT": ".html"}
    barriers = toolbox.layer(shapes, crs)
    results = toolbox.run(
        "krige", INPUT=layer, FIELD="z", BARRIERS=barriers, TARGETS=targets, **MODEL, **GRID, **outputs
    )
    assert_follows_the_barriers(results["OUTPUT"])
    np.testing.assert_allclose(column(results["OUTPUT_POINTS"], "pred"), [np.nan, 9.3, 19.3], atol=0.7)
    assert "lie on a barrier, so their side is unknown and they are left out: feature 61." in toolbox.warnings
    assert "lie inside a barrier and are left out: feature" in toolbox.warnings
    assert "2 places are cut off from every sample" in toolbox.warnings
    assert "1 feature(s) of BARRIERS are neither" in toolbox.warnings
    assert "Without the barriers: RMSE" in toolbox.notes


def test_blocks_and_a_border_keep_the_jump(toolbox, given):
    values = cells(
        toolbox.run("krige", **given, **MODEL, **GRID, BLOCK=True, BORDER=4, OUTPUT=".tif")["OUTPUT"]
    )
    assert np.isnan(values[0]).all() and np.isfinite(values[1, 1:-1]).all()
    assert values[1:-1, 11].max() < 12 and values[1:-1, 13].min() > 18


def test_crossvalidate_compares_on_its_own_folds(toolbox, given):
    results = toolbox.run("crossvalidate", **given, **MODEL, FOLDS=5)
    assert results["RMSE"] < 0.5
    assert f"with the barriers: RMSE {results['RMSE']:.4g}" in toolbox.notes


def test_autokrige(toolbox, given):
    results = toolbox.run("autokrige", **given, **GRID, OUTPUT=".tif", OUTPUT_REPORT=".html")
    assert_follows_the_barriers(results["OUTPUT"])
    assert "Without the barriers: RMSE" in toolbox.notes and "cut off from every sample" in toolbox.warnings
    assert "<th>Barriers</th>" in Path(results["OUTPUT_REPORT"]).read_text(encoding="utf-8")


def test_simulate(toolbox, given):
    results = toolbox.run("simulate", **given, **MODEL, **GRID, REALISATIONS=30, OUTPUT_MEAN=".tif")
    assert_follows_the_barriers(results["OUTPUT_MEAN"])


def test_zonal_leaves_out_the_ground_within_a_barrier(toolbox, given):
    squares = [[(x, 30), (x + 45, 30), (x + 45, 70), (x, 70), (x, 30)] for x in (4, 51)]
    zones = toolbox.layer([f"POLYGON ({ring(each)})" for each in squares], name=["west", "east"])
    table = toolbox.run("zonal", **given, **MODEL, ZONES=zones, OUTPUT=".gpkg")["OUTPUT"]
    np.testing.assert_allclose(column(table, "mean"), [10, 20], atol=0.5)
    np.testing.assert_allclose(column(table, "area"), [1800 - 24**2 + 32, 1800], rtol=0.03)
    assert "off from every sample" in toolbox.warnings


def test_design_goes_to_the_side_without_samples(toolbox):
    west = XY[:, 0] < 50
    layer = toolbox.points(XY[west] + CORNER, z=VALUES[west])
    candidates = toolbox.points(CORNER + [[49, 99], [51, 50], [2, 2]], name=["a", "b", "c"])
    mask = toolbox.layer([f"POLYGON ({ring([(0, 0), (70, 0), (70, 100), (0, 100), (0, 0)])})"])
    barriers = toolbox.layer([f"LINESTRING {ring(WALL)}"])
    places = {"CANDIDATES": candidates, "MASK": mask, "BARRIERS": barriers}
    results = toolbox.run("design", INPUT=layer, FIELD="z", **MODEL, **places, COUNT=1, OUTPUT=".gpkg")
    assert geometries(results["OUTPUT"])[0].GetX() == CORNER[0] + 51


def test_the_aral_peninsula_keeps_its_basins_apart(toolbox):
    table = read_csv(external("aral_chlorophyll.csv"))
    outline = json.loads(external("aral_shore.geojson").read_text())["features"][0]["geometry"]
    lake = {"type": "MultiLineString", "coordinates": outline["coordinates"]}
    shore = toolbox.path(".geojson")
    with open(shore, "w") as file:
        json.dump(lake, file)
    xy = np.column_stack([table["lon"], table["lat"]])
    held_out = (xy[:, 0] > 58.6) & (xy[:, 0] < 58.9) & (xy[:, 1] < 45.2)  # along the western side
    samples = toolbox.points(xy[~held_out], "EPSG:4326", chl=table["chl"][~held_out])
    targets = toolbox.points(xy[held_out], "EPSG:4326", chl=table["chl"][held_out])

    def error(**barriers):
        results = toolbox.run(
            "krige",
            INPUT=samples,
            FIELD="chl",
            MODEL="exponential",
            TARGETS=targets,
            OUTPUT_POINTS=".gpkg",
            **barriers,
        )
        return np.sqrt(np.nanmean((column(results["OUTPUT_POINTS"], "pred") - table["chl"][held_out]) ** 2))

    assert error(BARRIERS=shore) < 0.9 * error()


def test_a_layer_without_lines_or_polygons_is_refused(toolbox, given):
    with pytest.raises(QgsProcessingException, match="BARRIERS holds no line with a length"):
        toolbox.run("krige", **{**given, "BARRIERS": toolbox.layer([None])}, OUTPUT=".tif")
