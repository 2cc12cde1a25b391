"""kriging:indicator through Processing."""

from pathlib import Path

import numpy as np
import pytest
from cokriging_cases import MEUSE, MEUSE_XY
from datasets import STORED
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer
from toolbox import cells, column, geometries

RD = "EPSG:28992"
NAMES = ("007", "<b>Löß</b> $x^$", "=sand")


@pytest.fixture
def samples(toolbox):
    kinds = [NAMES[int(code) - 1] for code in MEUSE["soil"]]
    kinds[0] += " "
    kinds[1] = None
    return toolbox.points(MEUSE_XY, RD, soil=kinds, code=300 * MEUSE["soil"] - 300, zinc=MEUSE["zinc"])


def test_names_stay_text_in_every_output(toolbox, samples):
    result = toolbox.run(
        "indicator",
        INPUT=samples,
        FIELD="soil",
        MODEL="exponential",
        PIXEL_SIZE=100,
        CLIP="hull",
        TARGETS=samples,
        **dict.fromkeys(["OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_ENTROPY"], ".tif"),
        **dict.fromkeys(["OUTPUT_BANDS", "OUTPUT_POINTS"], ".gpkg"),
        OUTPUT_REPORT=".html",
    )
    assert "2 spellings" in toolbox.notes and "1 with no class" in toolbox.warnings
    assert result["ACCURACY"] > 0.8 and 0 < result["BRIER"] < 0.25
    likeliest = cells(result["OUTPUT"])
    inside = np.isfinite(likeliest)
    chances = np.array([cells(result["OUTPUT_PROBABILITY"], band)[inside] for band in (1, 2, 3)])
    np.testing.assert_allclose(chances.sum(axis=0), 1, atol=1e-6)
    np.testing.assert_array_equal(chances.argmax(axis=0) + 1, likeliest[inside])
    assert not inside.all() and 0.5 < np.nanmax(cells(result["OUTPUT_ENTROPY"])) <= 1

    raster = gdal.Open(result["OUTPUT"])
    assert raster.GetMetadata()["CLASS_1"] == "007"  # this also makes GDAL read the side file
    assert raster.GetRasterBand(1).GetCategoryNames() == ["", *NAMES]
    assert len({raster.GetRasterBand(1).GetColorTable().GetColorEntry(code) for code in (1, 2, 3)}) == 3
    layer = QgsRasterLayer(result["OUTPUT"])
    assert tuple(each.label for each in layer.renderer().classes()) == NAMES

    assert tuple(column(result["OUTPUT_BANDS"], "class")) == NAMES
    areas = [1e4 * np.sum(likeliest == code) for code in (1, 2, 3)]
    np.testing.assert_allclose(column(result["OUTPUT_BANDS"], "area"), areas)
    assert all(shape.IsValid() for shape in geometries(result["OUTPUT_BANDS"]))
    assert column(result["OUTPUT_POINTS"], "class")[2:] == column(samples, "soil")[2:]
    np.testing.assert_allclose(
        column(result["OUTPUT_POINTS"], "p_007")[2:], MEUSE["soil"][2:] == 1, atol=1e-9
    )
    page = Path(result["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    assert "Confusion matrix" in page and "Reliability" in page and "<b>Löß" not in page


def test_codes_are_the_cell_values(toolbox, samples):
    model = str(STORED / "variogram_v1.json")
    result = toolbox.run(
        "indicator", INPUT=samples, FIELD="code", VARIOGRAM=model, PIXEL_SIZE=100, OUTPUT=".tif"
    )
    assert set(cells(result["OUTPUT"]).ravel()) == {0, 300, 600}


def test_thresholds_with_a_covariate(toolbox, samples):
    slope = toolbox.raster(np.tile(np.arange(50.0), (60, 1)), 178_000, 334_500, 100, RD)
    result = toolbox.run(
        "indicator",
        INPUT=samples,
        FIELD="zinc",
        THRESHOLDS="720; 200",
        COVARIATES=[slope],
        MODEL="spherical",
        PIXEL_SIZE=150,
        UNIT="ppm",
        OUTPUT_EXCEEDANCE=".tif",
        OUTPUT_PROBABILITY=".tif",
    )
    raster = gdal.Open(result["OUTPUT_PROBABILITY"])
    assert raster.GetRasterBand(2).GetDescription() == "zinc probability of 200 to 720 ppm"
    low, high = (cells(result["OUTPUT_EXCEEDANCE"], band) for band in (1, 2))
    np.testing.assert_allclose(low - high, cells(result["OUTPUT_PROBABILITY"], 2), atol=1e-6)
    assert (low >= high).all() and "Universal kriging" in toolbox.notes


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"FIELD": "zinc", "OUTPUT": ".tif"}, "probably a measurement"),
        ({"FIELD": "soil", "OUTPUT_EXCEEDANCE": ".tif"}, "which is unset"),
        ({"FIELD": "soil", "OUTPUT_PROBABILITY": ".asc"}, "holds one band"),
    ],
)
def test_bad_input_is_refused(toolbox, samples, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        toolbox.run("indicator", INPUT=samples, **parameters)
