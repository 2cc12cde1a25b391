"""Samples that would give a wrong map in silence, and covariates of classes."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from datasets import scatter
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException, QgsVectorLayer
from toolbox import cells, column

STORED = Path(__file__).parents[2] / "stored" / "surveys"
XY = scatter(40)
STRIPE = np.digitize(XY[:, 0], [30, 60])
LEVELS = np.array([2.0, 9.0, 4.0])


def copy_of(toolbox, raster):
    """QGIS leaves its statistics beside a raster."""
    return shutil.copy(STORED / f"{raster}.tif", str(toolbox.folder))


def krige(toolbox, name, field, **parameters):
    path = str(STORED / f"{name}.geojson")
    pixel = QgsVectorLayer(path).extent().width() / 30 or None
    parameters = {"MODEL": "exponential", "PIXEL_SIZE": pixel, "OUTPUT": ".tif", **parameters}
    return toolbox.run("krige", INPUT=path, FIELD=field, **parameters)


@pytest.mark.parametrize(
    ("name", "field", "warning"),
    [
        ("spill", "c", "crowd where the values are extreme.*kriging:autokrige"),
        ("codes", "c", "4 of the values are 99.99.*NO_DATA=99.99"),
        ("rain", "mm", "never negative. Use TRANSFORM=sqrt"),
        ("cover_percent", "cover_pct", "within 0 and 100.*MAXIMUM=100"),
        ("soil_classes", "code", "only 3 whole numbers.*kriging:indicator"),
        ("monthly", "temp", "differ more at one place.*Filter.*kriging:spacetime"),
        ("wind", "wind_dir", "wrap round.*PERIOD=360"),
        ("degrees_as_metres", "rain", "look like degrees"),
    ],
)
def test_one_warning_names_the_cause_and_the_cure(toolbox, name, field, warning):
    krige(toolbox, name, field)
    assert re.search(warning, toolbox.warnings)
    assert "outlier" not in toolbox.warnings


@pytest.mark.parametrize(
    ("name", "field", "message"),
    [
        ("soil_classes", "soil", "holds text, such as 'peat'.*kriging:indicator"),
        ("monthly", "date", "'date' holds dates"),
        ("one_place", "v", "All 80 rows share one place"),
    ],
)
def test_refusals_name_the_cause(toolbox, name, field, message):
    with pytest.raises(QgsProcessingException, match=message):
        krige(toolbox, name, field)


@pytest.mark.parametrize("raster", ["void_at_sample", "void_elsewhere"])
def test_a_void_in_a_covariate_is_named_and_no_data_cures_it(toolbox, raster):
    covariates = [copy_of(toolbox, raster)]
    krige(toolbox, "temperature", "t", COVARIATES=covariates)
    assert f"'{raster}' holds -32768" in toolbox.warnings
    assert "nugget" not in toolbox.warnings
    result = krige(toolbox, "temperature", "t", COVARIATES=covariates, NO_DATA="-32768")
    slope = float(re.search(rf"{raster} (\S+) ±", toolbox.notes)[1])
    assert slope == pytest.approx(-0.0065, abs=2e-4)
    assert np.nanmax(cells(result["OUTPUT"])) < 25
    assert "-32768" not in toolbox.warnings


def test_a_raster_with_a_palette_gets_a_term_for_each_class(toolbox):
    krige(toolbox, "carbon", "soc", COVARIATES=[copy_of(toolbox, "landcover")])
    assert re.findall(r"landcover\[(\d+) vs 11\] (\d)", toolbox.notes) == [
        ("21", "3"),
        ("41", "7"),
        ("82", "0"),
    ]
    assert not toolbox.warnings


@pytest.fixture
def stripes(toolbox):
    """Three classes whose levels follow no slope, and a fourth beyond the samples."""
    raster = toolbox.raster([[10] * 3 + [20] * 3 + [30] * 4 + [40]] * 10, 0, 100, 10)
    noise = np.random.default_rng(0).normal(0, 0.05, len(XY))
    targets = toolbox.points([(29.9, 50), (30.1, 50), (80, 50), (105, 50)])
    return {"INPUT": toolbox.points(XY, z=LEVELS[STRIPE] + noise), "CLASS_COVARIATES": [raster]}, targets


@pytest.mark.parametrize("algorithm", ["krige", "trendsurface", "frk"])
def test_each_class_has_its_level_and_an_unsampled_one_has_none(toolbox, stripes, algorithm):
    samples, targets = stripes
    result = toolbox.run(algorithm, **samples, FIELD="z", TARGETS=targets, OUTPUT_POINTS=".gpkg")
    assert_allclose(column(result["OUTPUT_POINTS"], "pred"), [*LEVELS, np.nan], atol=0.2)
    assert "No sample lies in class 40" in toolbox.warnings


def test_a_posterior_remembers_its_classes(toolbox, stripes):
    samples, targets = stripes
    (raster,) = samples["CLASS_COVARIATES"]
    chains = {"CHAINS": 1, "DRAWS": 100, "BURN_IN": 50, "SPATIAL": "none"}
    chosen = f"z: {Path(raster).stem}"
    fit = toolbox.run(
        "bayesfit", **samples, FIELDS=["z"], RESPONSE_COVARIATES=chosen, **chains, OUTPUT=".npz"
    )
    result = toolbox.run(
        "bayespredict", POSTERIOR=fit["OUTPUT"], COVARIATES=[raster], TARGETS=targets, OUTPUT_POINTS=".gpkg"
    )
    assert_allclose(column(result["OUTPUT_POINTS"], "pred"), [*LEVELS, np.nan], atol=0.2)


def test_a_class_of_one_sample_does_not_spoil_the_validation(toolbox, stripes):
    layer = toolbox.points([*XY, (105, 50)], z=[*LEVELS[STRIPE] + np.sin(XY[:, 1] / 9) / 10, 50])
    scores = toolbox.run("crossvalidate", **{**stripes[0], "INPUT": layer}, FIELD="z", MODEL="exponential")
    assert scores["RMSE"] < 0.2


def test_a_measurement_is_refused_as_classes(toolbox, stripes):
    heights = toolbox.raster(np.arange(100).reshape(10, 10) / 4, 0, 100, 10)
    with pytest.raises(QgsProcessingException, match="classes must be whole numbers"):
        toolbox.run("krige", **{**stripes[0], "CLASS_COVARIATES": [heights]}, FIELD="z", OUTPUT=".tif")
