"""Each algorithm gives what the library gives."""

import numpy as np
import pytest
from datasets import scatter
from osgeo import gdal
from shapely.geometry import Point
from toolbox import cells, column

from kriging_toolbox import core

CRS = "EPSG:32631"
XY = np.vstack([scatter(60), scatter(60)[:2]])
Z = np.exp(np.sin(XY[:, 0] / 15) + XY[:, 1] / 60 + np.random.default_rng(0).normal(0, 0.1, len(XY)))
AREA = Point(50, 50).buffer(45).difference(Point(40, 40).buffer(10))

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def assert_same_raster(found, expected):
    first, second = gdal.Open(str(found)), gdal.Open(str(expected))
    assert first.GetGeoTransform() == second.GetGeoTransform() and first.RasterCount == second.RasterCount
    assert first.GetSpatialRef().IsSame(second.GetSpatialRef())
    assert first.GetMetadata() == second.GetMetadata()
    for band in range(1, first.RasterCount + 1):
        assert first.GetRasterBand(band).GetDescription() == second.GetRasterBand(band).GetDescription()
        np.testing.assert_allclose(cells(found, band), cells(expected, band), rtol=1e-6)


@pytest.mark.parametrize(
    ("algorithm", "method", "settings"),
    [
        ("autokrige", "autokrige", {}),
        ("krige", "krige", {"transform": "log", "trend_order": 1}),
        ("frk", "frk", {}),
        ("trendsurface", "gls", {"trend_order": 2}),
    ],
)
def test_the_masked_map_is_the_same(toolbox, algorithm, method, settings):
    parameters = {name.upper(): value for name, value in settings.items()}
    parameters.update({"METHOD": method} if algorithm == "trendsurface" else {})
    layers = {"INPUT": toolbox.points(XY, value=Z), "MASK": toolbox.layer([AREA.wkt])}
    result = toolbox.run(algorithm, FIELD="value", PIXEL_SIZE=5, OUTPUT=".tif", **layers, **parameters)
    surface = core.fit(XY, Z, method=method, crs=CRS, **settings)
    path = toolbox.path(".tif")
    surface.to_raster(path, pixel_size=5, mask=AREA)
    assert_same_raster(path, result["OUTPUT"])
    if algorithm == "autokrige":
        assert surface.cross_validate().crps == pytest.approx(result["CRPS"])


def test_realisations_and_zones_are_the_same(toolbox):
    given = {"INPUT": toolbox.points(XY, value=Z), "FIELD": "value", "TRANSFORM": "normalscore", "SEED": 3}
    area = toolbox.layer([AREA.wkt])
    surface = core.fit(XY, Z, method="krige", transform="normalscore", crs=CRS)
    path = toolbox.path(".tif")
    surface.to_raster(path, pixel_size=5, mask=AREA, realisations=2, seed=3)
    drawn = toolbox.run("simulate", MASK=area, PIXEL_SIZE=5, REALISATIONS=2, OUTPUT=".tif", **given)
    assert_same_raster(path, drawn["OUTPUT"])
    zones = toolbox.run("zonal", ZONES=area, THRESHOLD=2, OUTPUT=".gpkg", **given)["OUTPUT"]
    for name, values in surface.zonal(AREA, threshold=2, seed=3).items():
        np.testing.assert_allclose(values, column(zones, name), rtol=1e-6)
