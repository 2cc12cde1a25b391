from pathlib import Path

import numpy as np
import pytest
from datasets import BUNDLED, STORED, external, read_csv, scatter
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from toolbox import Log, cells, centres, column, geometries

XY = scatter(400, side=1000) + [500_000, 5_000_000]
TRUTH = 10 + 3 * np.sin(XY[:, 0] / 150) * np.cos(XY[:, 1] / 200)
VALUES = TRUTH + 0.5 * np.random.default_rng(0).normal(size=400)


@pytest.fixture
def survey(toolbox):
    return {"INPUT": toolbox.points(XY, z=VALUES), "FIELD": "z"}


def coordinates(path):
    return np.array([point.GetPoint_2D() for point in geometries(path)])


def smoothed(toolbox, **parameters):
    return column(toolbox.run("frk", OUTPUT_SMOOTHED=".gpkg", **parameters)["OUTPUT_SMOOTHED"], "pred")


def test_every_output_from_a_layer_and_a_field(toolbox):
    name = "<script>$x_1^$"
    layer = toolbox.points(XY, **{name: VALUES})
    rasters = dict.fromkeys(["OUTPUT", "OUTPUT_VARIANCE", "OUTPUT_STDDEV", "OUTPUT_PROBABILITY"], ".tif")
    layers = dict.fromkeys(["OUTPUT_POINTS", "OUTPUT_SMOOTHED", "OUTPUT_BASIS", "OUTPUT_CONTOURS"], ".gpkg")
    result = toolbox.run(
        "frk",
        INPUT=layer,
        FIELD=name,
        TARGETS=layer,
        THRESHOLD=10,
        PIXEL_SIZE=25,
        RESOLUTIONS=2,
        OUTPUT_REPORT=".html",
        **rasters,
        **layers,
    )
    x, y = centres(result["OUTPUT"])
    assert np.std(cells(result["OUTPUT"]) - 3 * np.sin(x / 150) * np.cos(y / 200)) < 0.25
    assert cells(result["OUTPUT_STDDEV"]) ** 2 == pytest.approx(cells(result["OUTPUT_VARIANCE"]), rel=1e-5)
    assert ((cells(result["OUTPUT_PROBABILITY"]) > 0.5) == (cells(result["OUTPUT"]) > 10)).all()
    for field in ("pred", "variance"):
        assert column(result["OUTPUT_SMOOTHED"], field) == pytest.approx(
            column(result["OUTPUT_POINTS"], field)
        )
    pred = column(result["OUTPUT_SMOOTHED"], "pred")
    assert pred + column(result["OUTPUT_SMOOTHED"], "residual") == pytest.approx(VALUES)
    assert np.std(pred - TRUTH) < 0.7 * np.std(VALUES - TRUTH)
    assert result["BASIS_COUNT"] == len(geometries(result["OUTPUT_BASIS"]))
    assert result["ERROR_VARIANCE"] + result["FINE_VARIANCE"] == pytest.approx(0.25, rel=0.3)
    assert "Level 2: " in toolbox.notes and "spacing" in toolbox.notes and not toolbox.warnings
    report = Path(result["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    assert "<script>" not in report
    for part in (
        "variogram near the origin",
        "centres of each level",
        "log-likelihood by",
        "folds of patches",
    ):
        assert part in report


def test_counts_come_back_without_bias(toolbox):
    xy = scatter(6000, side=1000)
    rate = 5 + 2 * np.sin(xy[:, 0] / 200)
    counts = np.random.default_rng(0).poisson(rate)
    layer = toolbox.points(xy, n=counts)
    pred = smoothed(toolbox, INPUT=layer, FIELD="n", TRANSFORM="anscombe", RESOLUTIONS=2, MEASUREMENT_ERROR=1)
    assert pred.mean() == pytest.approx(counts.mean(), abs=0.05)  # the plain inverse is 0.25 too low
    assert np.std(pred - rate) < 0.25


def test_given_errors_weigh_the_samples(toolbox):
    spoiled, deviations = VALUES.copy(), np.full(400, 0.5)
    spoiled[:20], deviations[:20] = 30, 100
    given = {"INPUT": toolbox.points(XY, z=spoiled, sd=deviations), "FIELD": "z"}
    assert np.abs(smoothed(toolbox, ERROR_FIELD="sd", **given) - TRUTH).max() < 1.5
    assert smoothed(toolbox, MEASUREMENT_ERROR=0, **given) == pytest.approx(spoiled, abs=1e-4)
    assert toolbox.run("frk", MEASUREMENT_ERROR=0.3, **given)["ERROR_VARIANCE"] == pytest.approx(0.3)


def test_a_covariate_raster_with_a_hole(toolbox):
    grid = np.random.default_rng(1).normal(size=(10, 10))
    values = (
        VALUES
        + 5 * grid[((5_001_000 - XY[:, 1]) // 100).astype(int), ((XY[:, 0] - 500_000) // 100).astype(int)]
    )
    grid[4, 4] = np.nan
    fine = np.kron(grid, np.ones((100, 100)))
    result = toolbox.run(
        "frk",
        INPUT=toolbox.points(XY, z=values),
        FIELD="z",
        COVARIATES=[toolbox.raster(fine, 500_000, 5_001_000, 1)],
        EXTENT="500000,501000,5000000,5001000",
        PIXEL_SIZE=100,
        OUTPUT=".tif",
    )
    x, y = centres(result["OUTPUT"])
    expected = 10 + 3 * np.sin(x / 150) * np.cos(y / 200) + 5 * grid
    assert cells(result["OUTPUT"]) == pytest.approx(expected, abs=1.2, nan_ok=True)


def test_repeated_and_unusable_rows_keep_their_place(toolbox):
    layer = toolbox.points([*XY, XY[0], XY[1], None], z=[*map(str, VALUES), "12,5", "n/a", "3"])
    result = toolbox.run("frk", INPUT=layer, FIELD="z", OUTPUT_SMOOTHED=".gpkg")
    pred, residual = (column(result["OUTPUT_SMOOTHED"], name) for name in ("pred", "residual"))
    assert pred[400] == pytest.approx(pred[0]) and residual[400] == pytest.approx(12.5 - pred[0])
    assert np.isnan(pred[401:]).all() and "all are kept" in toolbox.notes and "Skipped 2 " in toolbox.warnings


def test_constant_values_give_a_constant_map(toolbox):
    layer = toolbox.points([(0, 0), (10, 0), (0, 10), (10, 10), (5, 5)], z=[7, 7, 7, 7, None])
    result = toolbox.run("frk", INPUT=layer, FIELD="z", PIXEL_SIZE=1, OUTPUT=".tif", OUTPUT_REPORT=".html")
    assert (cells(result["OUTPUT"]) == 7).all() and "constant" in toolbox.warnings


def test_a_lattice_far_from_the_origin_with_a_quadratic_trend(toolbox):
    xy = np.mgrid[0:50:10, 0:50:10].reshape(2, -1).T
    layer = toolbox.points(xy + [500_000, 5_000_000], z=xy[:, 0] ** 2 + 10 * xy[:, 1])
    path = toolbox.run("frk", INPUT=layer, FIELD="z", TREND_ORDER=2, PIXEL_SIZE=4, OUTPUT=".tif")["OUTPUT"]
    x, y = centres(path)
    assert cells(path) == pytest.approx((x - 500_000) ** 2 + 10 * (y - 5_000_000), abs=1e-3)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"CENTRES": "9,many"}, "as in 9,16,25"),
        ({"CENTRES": "1000000"}, "limits are 100,000"),
        ({"CENTRES": "2500", "MIN_SUPPORT": 0, "COVARIANCE": "full"}, "at most 2,000"),
        ({"MIN_SUPPORT": 401}, "Lower MIN_SUPPORT"),
        ({"PIXEL_SIZE": 1e-5}, "PIXEL_SIZE"),
    ],
)
def test_refusals_leave_no_file(toolbox, survey, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        toolbox.run("frk", OUTPUT=".tif", **survey, **parameters)
    assert not list(toolbox.folder.glob("*.tif"))


def test_too_few_samples_and_a_line(toolbox):
    with pytest.raises(QgsProcessingException, match="at least 10 .* here: 5"):
        toolbox.run("frk", INPUT=toolbox.points(XY[:5], z=VALUES[:5]), FIELD="z", OUTPUT=".tif")
    with pytest.raises(QgsProcessingException, match="at least 2 .* here: 1"):
        toolbox.run("frkbasis", INPUT=toolbox.points([XY[0]] * 10), OUTPUT=".gpkg")
    line = {"INPUT": toolbox.points([(x, 0) for x in range(99)], z=np.sin(np.arange(99) / 9)), "FIELD": "z"}
    assert smoothed(toolbox, **line) == pytest.approx(np.sin(np.arange(99) / 9), abs=0.01)
    with pytest.raises(QgsProcessingException, match="term 'y'"):
        smoothed(toolbox, TREND_ORDER=1, **line)


def test_cancelling_keeps_the_earlier_file(toolbox, survey):
    log, path = Log(), Path(toolbox.path(".tif"))
    path.write_text("earlier")
    log.progressChanged.connect(lambda percent: log.cancel() if percent > 30 else None)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        toolbox.run("frk", log, OUTPUT=str(path), **survey)
    assert path.read_text() == "earlier"


@pytest.mark.parametrize("west", [-180, 0])
def test_the_globe_has_no_seam(toolbox, west):
    def field(longitude, latitude):
        return np.cos(np.radians(latitude)) * np.sin(np.radians(longitude)) + np.sin(np.radians(latitude))

    random = np.random.default_rng(0)
    xy = np.column_stack(
        [random.uniform(west, west + 360, 1500), np.degrees(np.arcsin(random.uniform(-1, 1, 1500)))]
    )
    layer = toolbox.points(xy, "EPSG:4326", z=field(*xy.T) + 0.05 * random.normal(size=1500))
    pairs = np.array(
        [(179.9999, 20), (-179.9999, 20), (0, 90), (130, 90), (-50, -90), (90, -90), (-1e-4, 5), (1e-4, 5)]
    )
    given = {
        "INPUT": layer,
        "FIELD": "z",
        "TARGETS": toolbox.points(pairs, "EPSG:4326"),
        "OUTPUT_POINTS": ".gpkg",
    }
    result = toolbox.run("frk", RESOLUTIONS=2, OUTPUT_BASIS=".gpkg", **given)
    pred, variance = (column(result["OUTPUT_POINTS"], name) for name in ("pred", "variance"))
    assert pred == pytest.approx(field(*pairs.T), abs=0.08)
    assert pred[::2] == pytest.approx(pred[1::2], abs=1e-4) and variance[::2] == pytest.approx(
        variance[1::2], rel=1e-3
    )
    longitudes = coordinates(result["OUTPUT_BASIS"])[:, 0]
    assert west <= longitudes.min() < longitudes.max() <= west + 360
    again = toolbox.run("frk", BASIS=result["OUTPUT_BASIS"], **given)
    assert column(again["OUTPUT_POINTS"], "pred") == pytest.approx(pred, abs=1e-6)


def test_a_small_area_across_180_degrees_is_in_metres(toolbox):
    xy = scatter(400, side=0.01) + [179.995, 60]
    xy[:, 0] = (xy[:, 0] + 180) % 360 - 180
    basis = toolbox.run("frkbasis", INPUT=toolbox.points(xy, "EPSG:4326"), RESOLUTIONS=1, OUTPUT=".gpkg")[
        "OUTPUT"
    ]
    assert column(basis, "radius") == pytest.approx(1114 / 2, rel=0.02)
    assert (np.abs(coordinates(basis)[:, 0]) > 179.98).all()


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_saved_basis_gives_the_same_result(toolbox, survey, suffix):
    layout = {"CENTRES": "9,16,25", "LAYOUT": "hexagonal", "APERTURE": 2}
    basis = toolbox.run("frkbasis", INPUT=survey["INPUT"], OUTPUT=suffix, **layout)["OUTPUT"]
    assert np.bincount(column(basis, "level").astype(int)).tolist() == [0, 9, 16, 25]
    assert (column(basis, "version") == 1).all()
    assert smoothed(toolbox, BASIS=basis, **survey) == pytest.approx(smoothed(toolbox, **survey, **layout))


def test_a_saved_default_basis_keeps_its_anisotropy(toolbox):
    ridges = np.sin(XY @ [0.01, 0.006]) + 0.2 * (VALUES - TRUTH)
    survey = {"INPUT": toolbox.points(XY[:150], z=ridges[:150]), "FIELD": "z"}
    first = toolbox.run("frk", OUTPUT_BASIS=".gpkg", OUTPUT_SMOOTHED=".gpkg", OUTPUT_REPORT=".html", **survey)
    basis = first["OUTPUT_BASIS"]
    assert column(basis, "azimuth") % 180 == pytest.approx(149, abs=5)
    assert "drawn out along azimuth" in Path(first["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    assert smoothed(toolbox, BASIS=basis, **survey) == pytest.approx(column(first["OUTPUT_SMOOTHED"], "pred"))


def test_a_basis_in_another_crs_and_unit(toolbox, survey):
    import processing

    basis = toolbox.run("frkbasis", INPUT=survey["INPUT"], RESOLUTIONS=2, OUTPUT=".gpkg")["OUTPUT"]
    feet = toolbox.points(
        coordinates(basis),
        level=column(basis, "level"),
        radius=column(basis, "radius") / 0.3048,
        unit_m=[0.3048] * len(coordinates(basis)),
    )
    moved = processing.run(
        "native:reprojectlayer", {"INPUT": feet, "TARGET_CRS": "EPSG:4326", "OUTPUT": toolbox.path(".gpkg")}
    )
    assert smoothed(toolbox, BASIS=moved["OUTPUT"], **survey) == pytest.approx(
        smoothed(toolbox, BASIS=basis, **survey)
    )


def test_points_that_a_user_adds(toolbox, survey):
    edited = toolbox.points(
        [*XY[:6], (0, 0), None],
        level=[1, 1, 2, 2, 2, None, 1, 1],
        radius=[800, 800, 300, 300, None, 700, 800, 800],
        version=[1, 1, 1, 1, None, None, None, 1],
    )
    used = toolbox.run("frk", BASIS=edited, OUTPUT_BASIS=".gpkg", **survey)["OUTPUT_BASIS"]
    assert sorted(zip(column(used, "level"), column(used, "radius"))) == [
        (1, 700),
        (1, 800),
        (1, 800),
        *[(2, 300)] * 3,
    ]
    assert (
        "Dropped 1 " in toolbox.notes
        and "2 points of BASIS" in toolbox.notes
        and "no geometry" in toolbox.warnings
    )


@pytest.mark.parametrize(
    ("xy", "fields", "message"),
    [
        (XY[:2], {"level": [1, 1]}, "no field 'radius'"),
        (XY[:2], {"level": [1, 1], "radius": [500, -1]}, "'radius' must be above 0.* feature 2"),
        (XY[:2], {"level": [1.5, 1], "radius": [500, 500]}, "whole number"),
        (XY[:2], {"level": [1, 2], "radius": [500, None]}, "feature 2. Fill in"),
        (XY[:2], {"level": [1, 1], "radius": [500, 1e300]}, "samples span"),
        (XY[:2], {"level": [1, 1], "radius": [500, 500], "version": [1, 3]}, "newer format version 3"),
        (XY[:1], {"level": [1], "radius": [500], "version": [2], "ratio": [2]}, "'ratio' must .* found: 2"),
        (XY[:1], {"level": [1], "radius": [500], "version": [2], "ratio": [0.5]}, "'azimuth' .* found: none"),
        (XY[:2] / 2, {"level": [1, 1], "radius": [500, 500]}, "BASIS covers .* the samples"),
        (XY[:21], {"level": range(21), "radius": [500] * 21}, "20 levels"),
        ([], {"level": [], "radius": []}, "has 0 points"),
    ],
)
def test_an_unusable_basis(toolbox, survey, xy, fields, message):
    with pytest.raises(QgsProcessingException, match=message):
        toolbox.run("frk", BASIS=toolbox.points(xy, **fields), **survey)


@pytest.mark.parametrize(("version", "more_fields"), [(1, ()), (2, ("azimuth", "ratio"))])
def test_each_stored_basis_opens_whole(toolbox, version, more_fields):
    meuse, stored = read_csv(BUNDLED / "meuse.csv"), str(STORED / f"frk_basis_v{version}.geojson")
    layer = toolbox.points(np.column_stack([meuse["x"], meuse["y"]]), "EPSG:28992", zinc=meuse["zinc"])
    used = toolbox.run("frk", INPUT=layer, FIELD="zinc", BASIS=stored, OUTPUT_BASIS=".gpkg")["OUTPUT_BASIS"]

    def table(path):
        fields = [
            column(path, name) for name in ("level", "radius", "support", "unit_m", "version", *more_fields)
        ]
        return np.unique(np.column_stack([coordinates(path).round(4), *fields]), axis=0)

    assert len(table(stored)) == 13
    np.testing.assert_allclose(table(used), table(stored))


def test_the_basis_loads_styled_by_level(toolbox, survey):
    import processing

    context, project = QgsProcessingContext(), QgsProject()
    output = QgsProcessingOutputLayerDefinition(toolbox.path(".gpkg"), project)
    parameters = {"INPUT": survey["INPUT"], "RESOLUTIONS": 3, "OUTPUT": output}
    path = processing.run("kriging:frkbasis", parameters, context=context, is_child_algorithm=True)["OUTPUT"]
    layer = QgsVectorLayer(path)
    context.layerToLoadOnCompletionDetails(path).postProcessor().postProcessLayer(
        layer, context, QgsProcessingFeedback()
    )
    assert layer.renderer().classAttribute() == "level"
    assert [each.label() for each in layer.renderer().categories()] == [
        "Level 1",
        "Level 2",
        "Level 3",
        "Other",
    ]


@pytest.mark.parametrize("errors", [{}, {"ERROR_FIELD": "co2_sd"}], ids=str)
def test_a_world_map_of_carbon_dioxide(toolbox, errors):
    airs = read_csv(external("airs_co2.csv.gz"))[::3]
    layer = toolbox.points(
        np.column_stack([airs["lon"], airs["lat"]]), "EPSG:4326", co2=airs["co2"], co2_sd=airs["co2_sd"]
    )
    path = toolbox.run("frk", INPUT=layer, FIELD="co2", RESOLUTIONS=3, PIXEL_SIZE=3, OUTPUT=".tif", **errors)[
        "OUTPUT"
    ]
    world, latitude = cells(path), centres(path)[1]
    assert 368 < world.min() < world.max() < 388 and not toolbox.warnings
    for band in (-45, 0, 45):
        observed = airs["co2"][np.abs(airs["lat"] - band) < 9].mean()
        assert world[np.abs(latitude - band) < 9].mean() == pytest.approx(observed, abs=0.5)
