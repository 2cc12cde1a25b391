"""The example models, and outputs as inputs of later steps."""

import numpy as np
import pytest
from datasets import BUNDLED, scatter
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)
from toolbox import Log, cells, centres, column

from kriging_toolbox.algorithms.catalog import SPECS
from kriging_toolbox.ui.examples import example_model

Source = QgsProcessingModelChildParameterSource
QUICK = {"CHAINS": 2, "DRAWS": 30, "BURN_IN": 30}


@pytest.fixture
def samples(toolbox):
    xy = scatter(40)
    wave = np.sin(xy[:, 0] / 20) + np.cos(xy[:, 1] / 25) + np.random.default_rng(0).normal(0, 0.1, 40)
    return toolbox.points(xy, z=wave)


def run(model, **parameters):
    import processing

    assert model.validate() == (True, [])
    return processing.run(model, parameters, feedback=Log())


def add_step(model, name, algorithm, **inputs):
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    defaults = {each.name(): each.defaultValue() for each in step.algorithm().parameterDefinitions()}
    for key, value in {**defaults, **inputs}.items():
        if value is not None:
            step.addParameterSources(
                key, [value if isinstance(value, Source) else Source.fromStaticValue(value)]
            )
    model.addChildAlgorithm(step)


def test_table_to_bands_equals_its_steps(toolbox):
    outputs = {"krige:prediction": toolbox.path(".tif"), "contours:bands": toolbox.path(".gpkg")}
    table = str(BUNDLED / "meuse.csv")
    run(
        example_model("table_to_bands"), table=table, crs="EPSG:28992", field="lead", pixel_size=50, **outputs
    )
    points = toolbox.run("importtable", INPUT=table, CRS="EPSG:28992", OUTPUT=".gpkg")
    given = {"INPUT": points["OUTPUT"], "FIELD": "lead"}
    direct = toolbox.run("krige", **given, CLIP="hull", PIXEL_SIZE=50, OUTPUT=".tif")
    np.testing.assert_allclose(cells(outputs["krige:prediction"]), cells(direct["OUTPUT"]), rtol=1e-6)
    levels = np.unique(column(outputs["contours:bands"], "lower"))[1:]
    assert set(np.diff(levels)) == {round(toolbox.run("crossvalidate", **given)["RMSE"], -1)}


def test_fixed_rank_equals_a_run_with_that_layout(toolbox, samples):
    given = {"samples": samples, "field": "z", "pixel_size": 5, "frk:prediction": toolbox.path(".tif")}
    # Were the basis skipped, the second step would lay out another in silence.
    with pytest.raises(QgsProcessingException, match="basis"):
        run(example_model("fixed_rank"), **given)
    result = run(example_model("fixed_rank"), **given, **{"frkbasis:basis": "TEMPORARY_OUTPUT"})
    direct = toolbox.run("frk", INPUT=samples, FIELD="z", LAYOUT="hexagonal", PIXEL_SIZE=5, OUTPUT=".tif")
    np.testing.assert_allclose(cells(result["frk:prediction"]), cells(direct["OUTPUT"]), atol=1e-3)


def test_bayesian_recovers_the_surface(toolbox, samples):
    outputs = {"bayespredict:prediction": toolbox.path(".tif"), "bayesfit:parameters": toolbox.path(".gpkg")}
    run(example_model("bayesian"), samples=samples, responses=["z"], pixel_size=5, **outputs)
    x, y = centres(outputs["bayespredict:prediction"])
    miss = cells(outputs["bayespredict:prediction"]) - np.sin(x / 20) - np.cos(y / 25)
    assert np.sqrt(np.nanmean(miss**2)) < 0.25  # the surface's own spread is 1
    assert "phi[1]" in column(outputs["bayesfit:parameters"], "parameter")


@pytest.mark.parametrize("name", ["variogram", "krige", "crossvalidate", "trendsurface", "frk", "bayesfit"])
def test_every_number_feeds_a_later_step(toolbox, samples, name):
    model = QgsProcessingModelAlgorithm("numbers")
    inputs = {"FIELDS": ["z"], **QUICK} if name == "bayesfit" else {"FIELD": "z", "TREND_ORDER": 1}
    add_step(model, "first", f"kriging:{name}", INPUT=samples, **inputs)
    outputs = model.childAlgorithm("first").algorithm().outputDefinitions()
    numbers = [each.name() for each in outputs if each.type() == "outputNumber"]
    given = {"MODEL": "spherical", "NUGGET": 0, "PARTIAL_SILL": 1, "RANGE": 1e-6}
    for number in numbers:
        # Out of range of all other samples, simple kriging predicts the mean that it is given.
        mean = Source.fromChildOutput("first", number)
        add_step(model, number, "kriging:crossvalidate", INPUT=samples, FIELD="z", MEAN=mean, **given)
    results = run(model)["CHILD_RESULTS"]
    assert numbers
    for number in numbers:
        expected = column(samples, "z").mean() - results["first"][number]
        assert results[number]["MEAN_ERROR"] == pytest.approx(expected)


def test_no_algorithm_with_numbers_is_left_out_above(plugin):
    registry = QgsApplication.processingRegistry()
    with_numbers = {
        spec.name
        for spec in SPECS
        for each in registry.algorithmById(f"kriging:{spec.name}").outputDefinitions()
        if each.type() == "outputNumber"
    }
    assert with_numbers == set(test_every_number_feeds_a_later_step.pytestmark[0].args[1])


def test_names_files_and_rasters_feed_later_steps(toolbox, samples):
    model, given = QgsProcessingModelAlgorithm("chain"), {"INPUT": samples, "FIELD": "z"}
    add_step(model, "fit", "kriging:variogram", **given, MODEL="exponential")
    fitted = {
        key: Source.fromChildOutput("fit", f"FITTED_{key}")
        for key in ("MODEL", "NUGGET", "PARTIAL_SILL", "RANGE")
    }
    add_step(model, "by_numbers", "kriging:crossvalidate", **given, **fitted)
    # The designer stores an empty list of fields in this way.
    add_step(
        model,
        "by_file",
        "kriging:crossvalidate",
        **given,
        VARIOGRAM=Source.fromChildOutput("fit", "OUTPUT"),
        COVARIATE_FIELDS=[""],
    )
    add_step(model, "map", "kriging:krige", **given, MODEL="linear", PIXEL_SIZE=3, EXTENT="-5,105,-5,105")
    add_step(
        model, "drift", "kriging:trendsurface", **given, COVARIATES=Source.fromChildOutput("map", "OUTPUT")
    )
    results = run(model)["CHILD_RESULTS"]
    assert results["by_numbers"]["RMSE"] == pytest.approx(results["by_file"]["RMSE"])
    assert results["drift"]["R2"] > 0.95
