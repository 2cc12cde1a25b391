import numpy as np
import pytest
from datasets import scatter
from qgis.core import QgsProcessingException
from shapely import wkb
from shapely.ops import unary_union
from toolbox import column, geometries

X, Y = np.meshgrid(np.arange(0.5, 40), np.arange(29.5, 0, -1))


def trace(toolbox, values, nodata=-9999.0, **parameters):
    raster = toolbox.raster(values, 0, 30, 1, nodata=nodata)
    result = toolbox.run("contours", INPUT=raster, OUTPUT=".gpkg", OUTPUT_BANDS=".gpkg", **parameters)
    return result["OUTPUT"], result["OUTPUT_BANDS"]


def assert_covering(bands, values):
    shapes = geometries(bands)
    assert all(shape.IsValid() for shape in shapes)
    whole = unary_union([wkb.loads(bytes(shape.ExportToWkb())) for shape in shapes])
    assert whole.area == pytest.approx(np.isfinite(values).sum())
    assert sum(shape.Area() for shape in shapes) == pytest.approx(whole.area)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_lines_and_bands_of_a_slope_lie_at_their_levels(toolbox, unit):
    lines, bands = trace(toolbox, X * unit, CONTOUR_INTERVAL=10 * unit)
    assert sorted(column(lines, "level") / unit) == pytest.approx([10, 20, 30])
    for line, level in zip(geometries(lines), column(lines, "level") / unit):
        assert line.GetEnvelope() == pytest.approx((level, level, 0, 30), abs=1e-4)
    for band, *limits in zip(geometries(bands), column(bands, "lower") / unit, column(bands, "upper") / unit):
        assert band.GetEnvelope()[:2] == pytest.approx(limits, abs=1e-4)
    assert_covering(bands, X)


@pytest.mark.parametrize("seed", range(6))
def test_bands_cover_rough_rasters_with_holes_and_values_on_levels(toolbox, seed):
    generator = np.random.default_rng(seed)
    values = generator.integers(0, 5, X.shape) * 10.0 if seed % 2 else generator.uniform(0, 40, X.shape)
    values[generator.random(X.shape) < 0.05 * seed] = np.nan
    lines, bands = trace(toolbox, values, nodata=-3.4e38, CONTOUR_INTERVAL=10)
    assert set(column(lines, "level")) == {10, 20, 30}
    assert (column(bands, "lower").min(), column(bands, "upper").max()) == (0, 40)
    assert_covering(bands, values)


def test_a_flat_raster_has_one_band_and_a_warning(toolbox):
    lines, bands = trace(toolbox, np.full(X.shape, 7.0))
    assert "flat, at 7" in toolbox.warnings
    assert not geometries(lines) and list(column(bands, "lower")) == [7]
    assert_covering(bands, X)


def test_levels_are_round_or_as_listed(toolbox):
    assert sorted(column(trace(toolbox, X / 40)[0], "level")) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    lines, bands = trace(toolbox, X, LEVELS="25, 7.25 99")
    assert sorted(column(lines, "level")) == [7.25, 25]
    assert sorted(zip(column(bands, "lower"), column(bands, "upper"))) == [(0.5, 7.25), (7.25, 25), (25, 99)]
    lines, _ = trace(toolbox, X, LEVELS="10,5 11,5")
    assert set(column(lines, "level")) == {10.5, 11.5}
    _, bands = trace(toolbox, X, LEVELS="100")
    assert "No level lies between" in toolbox.warnings
    assert_covering(bands, X)


@pytest.mark.parametrize(
    ("values", "parameters", "message"),
    [
        (X, {"CONTOUR_INTERVAL": 0.001}, "39,000 levels.*Try 5"),
        (X, {"CONTOUR_INTERVAL": 0}, "must be above 0"),
        (X, {"LEVELS": "1,000, 2,000"}, "decimal points"),
        (X, {"BAND": 2}, "has bands 1 to 1"),
        (X * np.nan, {}, "no cell with a value"),
    ],
)
def test_refusals(toolbox, values, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        trace(toolbox, values, **parameters)


def test_a_map_gives_contours_without_a_raster(toolbox):
    xy = scatter(30)
    layer = toolbox.points(xy, z=xy[:, 1])
    options = {"TREND_ORDER": 1, "CONTOUR_INTERVAL": 25, "OUTPUT_CONTOURS": ".gpkg"}
    lines = toolbox.run("trendsurface", INPUT=layer, FIELD="z", **options)["OUTPUT_CONTOURS"]
    found = [line.Centroid().GetY() for line in geometries(lines)]
    assert sorted(column(lines, "level")) == [25, 50, 75]
    assert found == pytest.approx(column(lines, "level"), abs=1e-3)
