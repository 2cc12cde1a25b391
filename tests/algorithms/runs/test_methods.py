"""The variogram, kriging, validation, trend surfaces and the comparison, through Processing."""

from pathlib import Path

import numpy as np
import pytest
from datasets import BUNDLED, read_csv
from qgis.core import QgsProcessingException
from scipy import stats
from toolbox import cells, centres, column

from kriging_toolbox import core

MODEL = {"MODEL": "spherical", "NUGGET": 25000, "PARTIAL_SILL": 135000, "RANGE": 830}
VARIOGRAM = core.Variogram(25000, [core.Structure("spherical", 135000, 830)])
MEUSE, SINJAR = read_csv(BUNDLED / "meuse.csv"), read_csv(BUNDLED / "sinjar_wells.csv")
XY = np.column_stack([MEUSE["x"], MEUSE["y"]])


@pytest.fixture
def meuse(toolbox):
    layer = toolbox.points(XY, "EPSG:28992", zinc=MEUSE["zinc"], dist=MEUSE["dist"], sd=[100] * 155)
    return {"INPUT": layer, "FIELD": "zinc"}


@pytest.fixture
def sinjar(toolbox):
    layer = toolbox.points(np.column_stack([SINJAR["u"], SINJAR["v"]]), "", height=SINJAR["height"])
    return {"INPUT": layer, "FIELD": "height"}


@pytest.mark.parametrize(
    "options", [{}, {"mean": 450}, {"trend_order": 2}, {"max_points": 12, "radius": 400}]
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_raster_holds_the_kriging_of_its_cells(toolbox, meuse, options):
    names = ["OUTPUT", "OUTPUT_VARIANCE", "OUTPUT_LOWER", "OUTPUT_UPPER", "OUTPUT_PROBABILITY"]
    settings = {name.upper(): value for name, value in options.items()}
    result = toolbox.run(
        "krige", **meuse, **MODEL, **settings, **dict.fromkeys(names, ".tif"), PIXEL_SIZE=20, THRESHOLD=500
    )
    targets = np.stack(centres(result["OUTPUT"]), -1).reshape(-1, 2)
    point = core.krige(XY, MEUSE["zinc"], targets, variogram=VARIOGRAM, **options)
    chance = stats.norm.sf((500 - point.mean) / np.sqrt(np.maximum(point.variance, 1e-9)))
    for name, expected in zip(names, [point.mean, point.variance, point.lower, point.upper, chance]):
        np.testing.assert_allclose(cells(result[name]).ravel(), expected, atol=1e-5 * np.nanmax(expected))
    assert "Cross-validation (leave one out): RMSE" in toolbox.notes


def test_the_map_does_not_depend_on_the_threads(toolbox, meuse, monkeypatch):
    maps = []
    for threads in ("1", "5"):
        monkeypatch.setenv("KRIGING_THREADS", threads)
        maps.append(
            Path(toolbox.run("krige", **meuse, OUTPUT_VARIANCE=".tif")["OUTPUT_VARIANCE"]).read_bytes()
        )
    assert maps[0] == maps[1]


def test_a_block_is_the_average_of_its_points_and_less_uncertain(toolbox, meuse):
    shared = {
        **meuse,
        **MODEL,
        "EXTENT": "179000,180000,330000,331000",
        "OUTPUT": ".tif",
        "OUTPUT_VARIANCE": ".tif",
    }
    block, fine = (
        toolbox.run("krige", **shared, PIXEL_SIZE=100, BLOCK=True),
        toolbox.run("krige", **shared, PIXEL_SIZE=5),
    )
    mean, variance = (
        cells(fine[name]).reshape(10, 20, 10, 20).mean(axis=(1, 3)) for name in ("OUTPUT", "OUTPUT_VARIANCE")
    )
    np.testing.assert_allclose(cells(block["OUTPUT"]), mean, atol=1.5)
    assert (cells(block["OUTPUT_VARIANCE"]) < variance - 25000).all()


def test_an_error_field_is_a_standard_deviation(toolbox, meuse):
    shared = {**meuse, **MODEL, "TARGETS": meuse["INPUT"], "OUTPUT_POINTS": ".gpkg"}
    each, constant = (
        column(toolbox.run("krige", **shared, **error)["OUTPUT_POINTS"], "pred")
        for error in ({"ERROR_FIELD": "sd"}, {"MEASUREMENT_ERROR": 1e4})
    )
    np.testing.assert_array_equal(each, constant)
    assert np.abs(each - MEUSE["zinc"]).mean() > 10


def test_covariate_fields_report_their_coefficients_and_need_targets(toolbox, meuse):
    shared = {**meuse, **MODEL, "COVARIATE_FIELDS": ["dist"]}
    report = toolbox.run("krige", **shared, OUTPUT_REPORT=".html")["OUTPUT_REPORT"]
    inverse = np.linalg.inv(160_000 - VARIOGRAM.gamma(np.linalg.norm(XY[:, None] - XY, axis=2)))
    design = np.column_stack([np.ones(155), MEUSE["dist"]])
    slope = np.linalg.solve(design.T @ inverse @ design, design.T @ inverse @ MEUSE["zinc"])[1]
    assert f"dist {slope:.5g} ±" in toolbox.notes
    assert f">{slope:.4g}<" in Path(report).read_text(encoding="utf-8")
    with pytest.raises(QgsProcessingException, match="has no value at a raster's cells"):
        toolbox.run("krige", **shared, OUTPUT=".tif")


def test_a_variogram_file_reproduces_its_run(toolbox, meuse):
    settings = {"TRANSFORM": "log", "TREND_ORDER": 1, "MODEL": "exponential", "NUGGET": 0.05}
    fitted = toolbox.run("variogram", **meuse, **settings, OUTPUT=".json", OUTPUT_CHART=".pdf")
    assert (fitted["FITTED_MODEL"], fitted["FITTED_NUGGET"]) == ("exponential", pytest.approx(0.05))
    assert Path(fitted["OUTPUT_CHART"]).read_bytes().startswith(b"%PDF")
    shared = {**meuse, "OUTPUT": ".tif", "PIXEL_SIZE": 100}
    direct, stored = (
        toolbox.run("krige", **shared, **settings),
        toolbox.run("krige", **shared, VARIOGRAM=fitted["OUTPUT"]),
    )
    np.testing.assert_allclose(cells(stored["OUTPUT"]), cells(direct["OUTPUT"]), rtol=1e-6)
    assert "TRANSFORM=log, TREND_ORDER=1" in toolbox.notes
    with pytest.raises(QgsProcessingException, match="RANGE is set too"):
        toolbox.run("krige", **shared, VARIOGRAM=fitted["OUTPUT"], RANGE=5)
    toolbox.run("krige", **{**shared, "FIELD": "sd"}, VARIOGRAM=fitted["OUTPUT"])
    assert "was fitted with the field 'zinc'" in toolbox.warnings


def test_the_bins_are_a_table(toolbox, meuse):
    table = toolbox.run("variogram", **meuse, **MODEL, CUTOFF=500, LAGS=2, OUTPUT_TABLE=".gpkg")[
        "OUTPUT_TABLE"
    ]
    first, second = np.triu_indices(155, 1)
    near = np.linalg.norm(XY[first] - XY[second], axis=1) <= 250
    assert column(table, "pairs")[0] == near.sum()
    assert column(table, "gamma")[0] == pytest.approx(
        np.mean((MEUSE["zinc"][first] - MEUSE["zinc"][second])[near] ** 2) / 2
    )


def test_cross_validation_gives_gstat_s_error_by_either_route(toolbox, meuse):
    closed = toolbox.run("crossvalidate", **meuse, **MODEL, OUTPUT=".gpkg")
    assert closed["RMSE"] == pytest.approx(224.804613714539)
    observed, pred, variance, residual, zscore = (
        column(closed["OUTPUT"], name) for name in ("observed", "pred", "variance", "residual", "zscore")
    )
    np.testing.assert_array_equal(observed, MEUSE["zinc"])
    np.testing.assert_allclose([residual, zscore * np.sqrt(variance)], [observed - pred] * 2)
    refitted = toolbox.run("crossvalidate", **meuse, **MODEL, FOLDS=155)
    for name in ("RMSE", "MAE", "MEAN_ERROR", "RMSSE", "COVERAGE95", "CRPS"):
        assert type(closed[name]) is float and refitted[name] == pytest.approx(closed[name])
    assert (
        toolbox.run("crossvalidate", **meuse, **MODEL, FOLDS=5, FOLD_LAYOUT="blocks")["RMSE"]
        > 1.2 * closed["RMSE"]
    )


def test_too_confident_a_model_is_pointed_out(toolbox, meuse):
    toolbox.run("krige", **meuse, **{**MODEL, "NUGGET": 250, "PARTIAL_SILL": 1350})
    assert "uncertainty is too small" in toolbox.warnings


def test_the_cubic_trend_of_sinjar_is_that_of_r(toolbox, sinjar):
    outputs = {
        "OUTPUT_STD_ERROR": ".tif",
        "OUTPUT_VARIANCE": ".tif",
        "OUTPUT_RESIDUALS": ".gpkg",
        "OUTPUT_TABLE": ".csv",
    }
    result = toolbox.run("trendsurface", **sinjar, TREND_ORDER=3, **outputs)
    assert [result[name] for name in ("R2", "MSE", "LOO_MSE")] == pytest.approx(
        [0.56513746, 1.30696901, 3.44599693]
    )
    assert np.sum(column(result["OUTPUT_RESIDUALS"], "residual") ** 2) / 18 == pytest.approx(result["MSE"])
    assert len(column(result["OUTPUT_TABLE"], "term")) == 10
    np.testing.assert_allclose(
        cells(result["OUTPUT_STD_ERROR"]) ** 2 + result["MSE"], cells(result["OUTPUT_VARIANCE"]), rtol=1e-6
    )


def test_gls_is_less_sure_than_ols_and_median_polish_has_no_errors(toolbox, meuse):
    errors = {}
    for method in ("ols", "gls", "medianpolish"):
        result = toolbox.run("trendsurface", **meuse, TREND_ORDER=1, METHOD=method, OUTPUT_TABLE=".gpkg")
        errors[method] = column(result["OUTPUT_TABLE"], "std_error")
        assert result["LOO_MSE"] > 0.9 * result["MSE"] > 0
    assert (errors["gls"] > 1.5 * errors["ols"]).all() and np.isnan(errors["medianpolish"]).all()


def test_on_sinjar_kriging_ranks_above_the_cubic_trend(toolbox, sinjar):
    result = toolbox.run(
        "compare", **sinjar, OUTPUT_TABLE=".gpkg", OUTPUT_VARIOGRAM=".json", OUTPUT_REPORT=".html"
    )
    methods, errors = column(result["OUTPUT_TABLE"], "method"), column(result["OUTPUT_TABLE"], "rmse")
    rmse = dict(zip(methods, errors))
    assert list(errors) == sorted(errors)
    assert {"mean", "inverse distance", "fixed rank kriging", "universal kriging, order 1, cubic"} < set(
        methods
    )
    assert (
        rmse["ordinary kriging, auto"] < rmse["trend surface, order 3"] == pytest.approx(np.sqrt(3.44599693))
    )
    best = min(error for method, error in rmse.items() if method.startswith(("ordinary", "universal")))
    assert toolbox.run("crossvalidate", **sinjar, VARIOGRAM=result["OUTPUT_VARIOGRAM"])[
        "RMSE"
    ] == pytest.approx(best)


@pytest.mark.parametrize(
    ("algorithm", "headings"),
    [
        ("krige", "Maps Validation Data Variogram"),
        ("variogram", "Data Variogram"),
        ("crossvalidate", "Validation Data Variogram"),
        ("trendsurface", "Maps Trend Validation Data"),
    ],
)
def test_reports_are_self_contained(toolbox, sinjar, algorithm, headings):
    page = Path(toolbox.run(algorithm, **sinjar, OUTPUT_REPORT=".html")["OUTPUT_REPORT"]).read_text(
        encoding="utf-8"
    )
    assert all(f"<h2>{heading}</h2>" in page for heading in headings.split())
    assert page.count("src=") == page.count('src="data:image/png') >= 4
    assert "href=" not in page
