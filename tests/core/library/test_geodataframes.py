"""GeoDataFrames give what their arrays give. scripts/check_installs.sh has geopandas, and runs these."""

import re
import shutil

import numpy as np
import pytest
from datasets import BUNDLED, ROOT, scatter
from shapely.geometry import MultiPoint, box

from kriging_toolbox import core

geopandas = pytest.importorskip("geopandas", reason="geopandas is not installed")
rasterio = pytest.importorskip("rasterio", reason="rasterio is not installed")

XY = scatter(40) * 10 + [500_000, 5_000_000]
Z = np.round(50 + 20 * np.sin(XY[:, 0] / 200) + 9 * np.cos(XY[:, 1] / 300))
KRIGE = {"method": "krige", "variogram": core.Variogram(1, [core.Structure("exponential", 200, 500)])}


@pytest.fixture
def samples():
    columns = {"z": Z, "north": XY[:, 1]}
    return geopandas.GeoDataFrame(
        columns, np.arange(40)[::-1], geometry=geopandas.points_from_xy(*XY.T), crs=32631
    )


def test_columns_are_found_by_name_and_targets_come_in_any_crs(samples):
    found = core.fit(samples, "z", covariate_fields=["north"], **KRIGE)
    expected = core.fit(XY, Z, covariate_fields={"north": XY[:, 1]}, **KRIGE)
    targets = samples.set_geometry(samples.translate(9, 0)).to_crs(4326)
    np.testing.assert_allclose(
        found.predict(targets).mean, expected.predict(XY + [9, 0], covariate_fields={"north": XY[:, 1]}).mean
    )


@pytest.mark.parametrize("kind", ["float", "Int64", "Float64", "object", "string", "category"])
def test_rows_without_a_value_or_a_place_keep_their_positions(samples, kind):
    samples["z"] = samples["z"].astype(int).astype(kind).mask(np.arange(40) == 1)
    samples.iloc[2, samples.columns.get_loc("geometry")] = None
    with pytest.warns(UserWarning, match="1 with no geometry, 1 with no number in 'z'"):
        scores = core.fit(samples, "z", **KRIGE).cross_validate()
    expected = np.where(np.isin(np.arange(40), [1, 2]), np.nan, Z)
    np.testing.assert_allclose(scores.mean + scores.residual, expected)


def test_masks_and_zones_come_in_any_crs(samples, tmp_path):
    surface = core.fit(samples, "z", **KRIGE)
    area = box(500_100, 5_000_100, 500_900, 5_000_900).difference(box(500_400, 5_000_400, 500_600, 5_000_600))
    zones = geopandas.GeoDataFrame(geometry=[area], crs=32631).to_crs(4326)
    surface.to_raster(tmp_path / "map.tif", pixel_size=20, mask=zones, bounds=area.bounds)
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.crs.to_epsg() == 32631 and raster.descriptions == ("z prediction",)
        assert raster.read(1, masked=True).count() == area.area / 20**2
    assert zones.assign(**surface.zonal(zones))["mean"][0] == pytest.approx(
        surface.zonal(area)["mean"][0], 1e-3
    )


def test_mistakes_are_named(samples):
    samples["day"] = np.datetime64("2020-01-01")
    for features, values, crs, message in (
        (samples, "Z", "", "Choose one of: z, north"),
        (samples, "z", 4326, "Leave crs out"),
        (samples, "day", "", "dates or times"),
        (samples.set_geometry([MultiPoint(XY[:2])] * 40), "z", "", "explode"),
    ):
        with pytest.raises(core.KrigingError, match=message):
            core.fit(features, values, crs=crs)


def test_the_manuals_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("meuse.csv", "meuse_area.geojson"):
        shutil.copy(BUNDLED / name, tmp_path)
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    (code,) = [each for each in re.findall(r"```python\n(.*?)```", page, re.S) if "geopandas" in each]
    names = {}
    exec(code, names)
    assert 300 < names["totals"]["mean"][0] < 500 and (tmp_path / "zinc_above_500.tif").exists()
