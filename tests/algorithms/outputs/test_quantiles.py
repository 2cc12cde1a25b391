import numpy as np
import pytest
from datasets import scatter
from osgeo import gdal
from qgis.core import QgsProcessingException
from toolbox import cells, column


@pytest.fixture
def samples(toolbox):
    xy = scatter(80)
    noise = np.random.default_rng(0).normal(0, 0.1, 80)
    return toolbox.points(xy, z=np.exp(np.sin(xy[:, 0] / 20) + noise))


@pytest.mark.parametrize("algorithm", ["krige", "trendsurface", "frk"])
def test_quantiles_are_named_bands_and_fields_that_agree_with_the_limits(toolbox, samples, algorithm):
    outputs = {"OUTPUT_QUANTILES": ".tif", "OUTPUT_LOWER": ".tif", "OUTPUT_POINTS": ".gpkg"}
    targets = toolbox.points(scatter(5, 1))
    settings = {"TRANSFORM": "log", "PIXEL_SIZE": 10, "QUANTILES": "97.5, 2.5, 50", "TARGETS": targets}
    result = toolbox.run(algorithm, INPUT=samples, FIELD="z", **settings, **outputs)
    raster = gdal.Open(result["OUTPUT_QUANTILES"])
    names = [raster.GetRasterBand(band).GetDescription() for band in (1, 2, 3)]
    assert names == ["z 2.5% quantile", "z 50% quantile", "z 97.5% quantile"]
    assert cells(result["OUTPUT_QUANTILES"], 1) == pytest.approx(cells(result["OUTPUT_LOWER"]))
    points = result["OUTPUT_POINTS"]
    assert column(points, "q97_5") == pytest.approx(column(points, "upper"))
    assert column(points, "q50") ** 2 == pytest.approx(column(points, "q2_5") * column(points, "q97_5"))


@pytest.mark.parametrize(("percents", "cause"), [("", "unset"), ("50, 100", "holds 100"), ("half", "half")])
def test_impossible_percents_are_refused(toolbox, samples, percents, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        toolbox.run("krige", INPUT=samples, FIELD="z", QUANTILES=percents, OUTPUT_QUANTILES=".tif")


def test_probabilities_in_place_of_percents_draw_a_warning(toolbox, samples):
    toolbox.run(
        "krige", INPUT=samples, FIELD="z", PIXEL_SIZE=20, QUANTILES="0.1, 0.9", OUTPUT_QUANTILES=".tif"
    )
    assert "QUANTILES are percents" in toolbox.warnings
