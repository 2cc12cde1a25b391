"""The public interface. Scripts rely on all that is asserted here."""

import dataclasses
import inspect

import numpy as np
import pytest
from datasets import scatter, simulate

from kriging_toolbox import core
from kriging_toolbox.core.variogram.file import SavedVariogram, write_variogram

MODEL = core.Variogram(nugget=0.1, structures=[core.Structure("exponential", partial_sill=1, range=20)])
XY, TARGETS = scatter(80), scatter(7)
Z = simulate(MODEL, XY)


def test_the_released_names_and_arguments_remain():
    assert set(core.__all__) >= {
        "KrigingError",
        "Prediction",
        "Structure",
        "Variogram",
        "fit_variogram",
        "krige",
    }
    for function, released in (
        (core.fit_variogram, "xy values model fit trend_order transform crs"),
        (core.krige, "xy values targets variogram trend_order transform mean max_points radius crs"),
        (core.Variogram, "nugget structures azimuth ratio"),
        (core.Structure, "family partial_sill range shape"),
    ):
        assert " ".join(inspect.signature(function).parameters).startswith(released)
    assert {field.name for field in dataclasses.fields(core.Prediction)} >= {
        "mean",
        "variance",
        "lower",
        "upper",
    }
    assert (MODEL.sill, MODEL.effective_range) == pytest.approx((1.1, -20 * np.log(0.05)))


def test_kriging_equals_the_textbook_system():
    def gamma(first, second):
        return MODEL.gamma(np.linalg.norm(first[:, None] - second, axis=2))

    system = np.block([[gamma(XY, XY), np.ones((80, 1))], [np.ones((1, 80)), 0]])
    sides = np.vstack([gamma(XY, TARGETS), np.ones(7)])
    weights = np.linalg.solve(system, sides)
    result = core.krige(XY, Z, TARGETS, variogram=MODEL)
    np.testing.assert_allclose(result.mean, Z @ weights[:-1])
    np.testing.assert_allclose(result.variance, (weights * sides).sum(axis=0))
    np.testing.assert_allclose(
        result.upper - result.lower, 2 * 1.959964 * np.sqrt(result.variance), rtol=1e-6
    )


def test_without_a_variogram_one_is_fitted():
    assert core.krige(XY, Z, TARGETS).variogram == core.fit_variogram(XY, Z)


def test_a_file_brings_its_transform_trend_and_unit(tmp_path):
    in_km = dataclasses.replace(MODEL, structures=[core.Structure("exponential", 1, 0.02)])
    write_variogram(SavedVariogram(in_km, "kilometre", 1000.0, "log", 1, (), "z"), tmp_path / "model.json")
    found = core.krige(XY, np.exp(Z), TARGETS, variogram=tmp_path / "model.json", crs="EPSG:32631")
    expected = core.krige(XY, np.exp(Z), TARGETS, variogram=MODEL, transform="log", trend_order=1)
    np.testing.assert_allclose(found.mean, expected.mean)
    with pytest.raises(core.KrigingError, match="fitted with TRANSFORM=log"):
        core.krige(XY, np.exp(Z), TARGETS, variogram=tmp_path / "model.json", transform="sqrt")


def test_a_file_fitted_with_covariates_gets_a_warning(tmp_path):
    saved = SavedVariogram(MODEL, "map unit", None, "none", 0, ("height",), "z")
    write_variogram(saved, tmp_path / "model.json")
    with pytest.warns(UserWarning, match="covariates 'height', but this run has 'none'"):
        core.krige(XY, Z, TARGETS, variogram=tmp_path / "model.json")


def test_missing_values_warn_and_bad_shapes_are_refused():
    with pytest.warns(UserWarning, match="Skipped 1 of 80"):
        core.krige(XY, np.ma.masked_equal(Z, Z[0]), TARGETS, variogram=MODEL)
    for arguments, message in (
        ((XY.T, Z), "row of x and y"),
        ((XY, Z[1:]), "one number"),
        ((XY, ["a"]), "numbers"),
    ):
        with pytest.raises(core.KrigingError, match=message):
            core.fit_variogram(*arguments)
