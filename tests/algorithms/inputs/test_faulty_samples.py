"""Samples that break other kriging tools."""

import numpy as np
import pytest
from datasets import scatter, simulate
from qgis.core import QgsProcessingException
from toolbox import cells, column

from kriging_toolbox.core.covariance.model import Structure, Variogram

MODEL = {"MODEL": "exponential", "NUGGET": 0, "PARTIAL_SILL": 1, "RANGE": 30}
XY = scatter(60)
Z = 10 + simulate(Variogram(0.05, (Structure("exponential", 1, 25),)), XY)
# What makes each algorithm that takes FIELD do its whole work.
ALGORITHMS = {
    "krige": {"OUTPUT": ".tif", "PIXEL_SIZE": 5},
    "trendsurface": {"OUTPUT": ".tif", "PIXEL_SIZE": 5, "TREND_ORDER": 1},
    "frk": {"OUTPUT": ".tif", "PIXEL_SIZE": 5},
    "variogram": {"OUTPUT": ".json", "OUTPUT_TABLE": ".csv"},
    "crossvalidate": {"OUTPUT": ".gpkg"},
    "compare": {"OUTPUT_TABLE": ".csv"},
}
MAPPERS = ("krige", "trendsurface", "frk")


def run(toolbox, algorithm, xy, z, **parameters):
    return toolbox.run(
        algorithm, INPUT=toolbox.points(xy, z=z), FIELD="z", **{**ALGORITHMS[algorithm], **parameters}
    )


def at(toolbox, xy, z, targets, **parameters):
    parameters = {"TARGETS": toolbox.points(targets), "OUTPUT_POINTS": ".gpkg", **MODEL, **parameters}
    path = toolbox.run("krige", INPUT=toolbox.points(xy, z=z), FIELD="z", **parameters)["OUTPUT_POINTS"]
    return column(path, "pred"), column(path, "variance")


@pytest.mark.parametrize("twin", [(0, 0), (1e-12, -1e-12)])
@pytest.mark.parametrize(("rule", "expected"), [("mean", 2), ("median", 2), ("first", 1), ("drop", 6)])
def test_coincident_samples(toolbox, twin, rule, expected):
    pred, _ = at(toolbox, [(0, 0), twin, (10, 0), (0, 10)], [1, 3, 5, 7], [(0, 0)], DUPLICATES=rule)
    assert pred[0] == pytest.approx(expected)
    assert "2 duplicate samples" in toolbox.notes


def test_keeping_coincident_samples_needs_an_error(toolbox):
    samples = [(0, 0), (0, 0), (10, 0), (0, 10)], [1, 3, 5, 7], [(0, 0)]
    with pytest.raises(QgsProcessingException, match="DUPLICATES=keep needs a measurement error"):
        at(toolbox, *samples, DUPLICATES="keep")
    assert at(toolbox, *samples, DUPLICATES="keep", MEASUREMENT_ERROR=1e-6)[0][0] == pytest.approx(
        2, abs=1e-3
    )


@pytest.mark.parametrize("algorithm", [*MAPPERS, "variogram", "crossvalidate"])
def test_a_no_data_code_is_pointed_out(toolbox, algorithm):
    run(toolbox, algorithm, XY, [-9999] * 3 + list(Z[3:]))
    assert "3 of the values are -9999, which looks like a no-data code" in toolbox.warnings


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_gauges_that_all_read_zero_do_not_stop_a_batch(toolbox, algorithm):
    result = run(toolbox, algorithm, XY[:20], [0] * 20, OUTPUT_REPORT=".html")
    assert "Every sample of 'z' is 0" in toolbox.warnings
    if algorithm in MAPPERS:
        np.testing.assert_allclose(cells(result["OUTPUT"]), 0, atol=1e-30)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("xy", "usable"), [(XY[:0], 0), (XY[:1], 1), (XY[:2], 2), (XY[[0] * 10], 1)])
def test_too_few_samples_are_counted(toolbox, algorithm, xy, usable):
    with pytest.raises(
        QgsProcessingException, match=rf"at least \d+.*here: {usable}\.|are {usable} usable.*at least"
    ):
        run(toolbox, algorithm, xy, Z[: len(xy)])


def test_five_samples_need_a_given_model(toolbox):
    with pytest.raises(QgsProcessingException, match="at least 6.*here: 5.*give MODEL"):
        run(toolbox, "krige", XY[:5], Z[:5])
    for count in (1, 2, 5):
        pred, _ = at(toolbox, XY[:count], Z[:count], XY[:count], OUTPUT_REPORT=".html", OUTPUT_CHART=".png")
        np.testing.assert_allclose(pred, Z[:count])


@pytest.mark.parametrize("algorithm", ["krige", "variogram", "crossvalidate"])
def test_white_noise_is_called_so(toolbox, algorithm):
    run(toolbox, algorithm, scatter(150), np.random.default_rng(1).normal(size=150))
    assert "no spatial structure" in toolbox.warnings


@pytest.mark.parametrize("algorithm", MAPPERS)
def test_one_huge_outlier_is_named(toolbox, algorithm):
    run(toolbox, algorithm, XY, [*Z[:6], 5000, *Z[7:]])
    assert "5000 at feature 7 is an outlier" in toolbox.warnings


@pytest.mark.parametrize("algorithm", MAPPERS)
@pytest.mark.parametrize(
    ("stretch", "gain", "shift"), [(1e-3, 1, 0), (1e5, 1, 0), (1, 1e-6, 0), (1, 1e6, 0), (1, 1, 5e6)]
)
def test_units_and_origins_do_not_matter(toolbox, algorithm, stretch, gain, shift):
    plain = run(toolbox, algorithm, XY, Z, OUTPUT_STDDEV=".tif")
    moved = run(
        toolbox,
        algorithm,
        XY * stretch + shift,
        Z * gain + shift,
        PIXEL_SIZE=5 * stretch,
        OUTPUT_STDDEV=".tif",
    )
    np.testing.assert_allclose((cells(moved["OUTPUT"]) - shift) / gain, cells(plain["OUTPUT"]), atol=1e-4)
    np.testing.assert_allclose(cells(moved["OUTPUT_STDDEV"]) / gain, cells(plain["OUTPUT_STDDEV"]), atol=1e-4)


@pytest.mark.parametrize("algorithm", MAPPERS)
def test_the_order_of_rows_does_not_matter(toolbox, algorithm):
    first, second = (cells(run(toolbox, algorithm, XY[::step], Z[::step])["OUTPUT"]) for step in (1, -1))
    np.testing.assert_array_equal(first, second)


def test_an_overshooting_gaussian_model_is_exact_but_warns(toolbox):
    xy, z = [(0, 0), (0.01, 0), (100, 0), (0, 100), (100, 100)], [10, 11, 10, 10, 10]
    pred, _ = at(toolbox, xy, z, [(30, 0)], MODEL="gaussian", RANGE=100)
    assert pred[0] == pytest.approx(2278, rel=1e-3)
    assert "overshoot" in toolbox.warnings


@pytest.mark.parametrize("search", [{}, {"MAX_POINTS": 8}])
def test_targets_on_the_samples_have_variance_zero(toolbox, search):
    pred, variance = at(toolbox, XY, Z, XY, **search)
    np.testing.assert_allclose(pred, Z)
    assert (variance == 0).all()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("transform", "bad"), [("log", 0), ("anscombe", -1)])
def test_values_outside_a_transform_are_named(toolbox, algorithm, transform, bad):
    with pytest.raises(QgsProcessingException, match=f"2 of 60 are not; the first is {bad} at feature 4"):
        run(toolbox, algorithm, XY, [*Z[:3], bad, bad, *Z[5:]], TRANSFORM=transform)


@pytest.mark.parametrize("algorithm", ["krige", "trendsurface"])
def test_a_lattice_far_from_the_origin(toolbox, algorithm):
    lattice = np.mgrid[:5, :5].reshape(2, -1).T * 10.0
    options = {"TREND_ORDER": 2, **(MODEL if algorithm == "krige" else {})}
    near, far = (run(toolbox, algorithm, lattice + origin, Z[:25], **options) for origin in (0, [5e5, 5e6]))
    np.testing.assert_allclose(cells(far["OUTPUT"]), cells(near["OUTPUT"]), atol=1e-5)


@pytest.mark.parametrize("algorithm", [*MAPPERS, "variogram", "crossvalidate"])
def test_a_term_that_cannot_be_estimated_is_named(toolbox, algorithm):
    with pytest.raises(QgsProcessingException, match="term 'y' cannot be estimated"):
        run(toolbox, algorithm, XY[:, [0, 0]], Z, TREND_ORDER=1)
    layer = toolbox.points(XY, z=Z, flat=[3] * 60, height=XY[:, 0], double=2 * XY[:, 0])
    for fields, message in (
        (["flat"], "'flat' is constant"),
        (["height", "double"], "'double' is a combination"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            toolbox.run(algorithm, INPUT=layer, FIELD="z", COVARIATE_FIELDS=fields)


def test_a_local_trend_on_survey_lines_gives_one_warning(toolbox):
    lines = np.array([(x, y) for y in (0, 100) for x in range(0, 100, 2)], float)
    result = run(toolbox, "krige", lines, np.sin(lines[:, 0] / 9), TREND_ORDER=1, MAX_POINTS=6, **MODEL)
    assert np.isfinite(cells(result["OUTPUT"])).all()
    assert len([line for line in toolbox.warnings.splitlines() if "term" in line]) == 1


def test_a_stretched_field_says_its_azimuth_everywhere(toolbox):
    xy = scatter(300)
    z = simulate(Variogram(0.01, (Structure("spherical", 1, 60),), 30, 0.25), xy)
    result = run(toolbox, "krige", xy, z, PIXEL_SIZE=1, OUTPUT_VARIOGRAM=".json")
    from kriging_toolbox.core.variogram.file import read_variogram

    assert read_variogram(result["OUTPUT_VARIOGRAM"]).model.azimuth == pytest.approx(30, abs=5)
    south, east = (slope.ravel() for slope in np.gradient(cells(result["OUTPUT"])))
    flattest = np.linalg.eigh(np.cov(east, -south))[1][:, 0]
    assert np.degrees(np.arctan2(*flattest)) % 180 == pytest.approx(30, abs=5)
    rises = {
        direction: column(
            run(toolbox, "variogram", xy, z, DIRECTION=direction, **MODEL)["OUTPUT_TABLE"], "gamma"
        )
        for direction in (30, 75, 120, 165)
    }
    assert min(rises, key=lambda direction: np.array(rises[direction][:5], float).sum()) == 30


def test_validating_repeated_readings_is_called_flattering(toolbox):
    twice = {"xy": np.vstack([XY, XY]), "z": [*Z, *Z], "MEASUREMENT_ERROR": 0.01, **MODEL}
    run(toolbox, "crossvalidate", DUPLICATES="keep", **twice)
    assert "flatter the map" in toolbox.warnings
    run(toolbox, "crossvalidate", **twice)
    assert "flatter" not in toolbox.warnings
