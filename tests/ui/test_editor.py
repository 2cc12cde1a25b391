"""The editor, worked by mouse and keyboard, against the algorithms."""

import numpy as np
import pytest
from datasets import scatter
from qgis.core import QgsApplication, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from toolbox import cells, column

from kriging_toolbox.core.covariance.model import Structure, Variogram
from kriging_toolbox.core.variogram.file import SavedVariogram, read_variogram, write_variogram
from kriging_toolbox.ui.editor.wording import grip_labels, whole_model_label
from kriging_toolbox.ui.examples import load_samples

LOG_ZINC = {"FIELD": "zinc", "TRANSFORM": "log"}


def type_into(box, text, finish=True):
    box.selectAll()
    QTest.keyClicks(box, text)
    if finish:
        QTest.keyClick(box, Qt.Key.Key_Return)


def drag(chart, start, stop):
    left, plain = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for kind, place in (
        (QEvent.Type.MouseButtonPress, start),
        (QEvent.Type.MouseMove, (start + stop) / 2),
        (QEvent.Type.MouseMove, stop),
        (QEvent.Type.MouseButtonRelease, stop),
    ):
        QgsApplication.sendEvent(chart, QMouseEvent(kind, place, left, left, plain))


def tick(editor, covariate):
    box = editor.samples.covariates
    box.setItemCheckState(box.findText(covariate), Qt.CheckState.Checked)
    editor.settle()


def numbers(editor):
    model = editor.session.model
    return model.nugget, model.sill, model.structures[0].range


def test_a_layer_and_a_field_give_the_automatic_fit(meuse, blank_editor, toolbox):
    assert "Choose a point layer" in blank_editor.messages.toPlainText()
    assert not blank_editor.krige_button.isEnabled()
    blank_editor.samples.field.setField("zinc")
    blank_editor.settle()
    result = toolbox.run("variogram", INPUT=meuse, FIELD="zinc", OUTPUT=".json")
    assert blank_editor.session.model == read_variogram(result["OUTPUT"]).model
    assert "TRANSFORM=log" in blank_editor.messages.toPlainText()


def test_it_saves_the_file_of_the_algorithm_and_shows_its_scores_and_map(editor, meuse, toolbox, tmp_path):
    path = tmp_path / "цинк 1.json"
    assert editor.save_file(path)
    result = toolbox.run(
        "variogram", INPUT=meuse, **LOG_ZINC, MODEL="spherical", FIT="distance", OUTPUT=".json"
    )
    assert path.read_text() == (tmp_path / result["OUTPUT"]).read_text()

    scores = toolbox.run("crossvalidate", INPUT=meuse, **LOG_ZINC, VARIOGRAM=str(path))
    assert editor.scores.labels["rmse"].text() == f"{scores['RMSE']:.4g}"
    assert editor.scores.labels["coverage95"].text() == f"{scores['COVERAGE95']:.1%}"
    small = editor.maps[0].preview
    outputs = {"OUTPUT": ".tif", "OUTPUT_STDDEV": ".tif"}
    maps = toolbox.run(
        "krige", INPUT=meuse, **LOG_ZINC, VARIOGRAM=str(path), PIXEL_SIZE=small.grid.pixel, **outputs
    )
    for shown, name in ((small.prediction, "OUTPUT"), (small.deviation, "OUTPUT_STDDEV")):
        inside = np.isfinite(shown)
        assert 0.4 < inside.mean() < 0.7
        np.testing.assert_allclose(shown[inside], cells(maps[name])[inside], rtol=1e-4)


def test_bins_direction_and_trend_are_those_of_the_algorithm(editor, meuse, toolbox):
    type_into(editor.bins.cutoff, "1200")
    editor.bins.lags.setValue(8)
    editor.bins.estimator.setCurrentText("robust")
    editor.bins.directional.setChecked(True)
    editor.bins.direction.setValue(45)
    editor.bins.tolerance.setValue(30)
    editor.samples.trend.setCurrentIndex(1)
    editor.settle()
    bins = {"CUTOFF": 1200, "LAGS": 8, "ESTIMATOR": "robust", "DIRECTION": 45, "TOLERANCE": 30}
    model = {"MODEL": "spherical", "FIT": "distance", "TREND_ORDER": 1}
    result = toolbox.run("variogram", INPUT=meuse, **LOG_ZINC, **bins, **model, OUTPUT_TABLE=".gpkg")
    np.testing.assert_allclose(editor.session.results["bins"].gamma, column(result["OUTPUT_TABLE"], "gamma"))
    assert numbers(editor)[2] == pytest.approx(result["FITTED_RANGE"])
    place = editor.chart.axes().pixel(editor.chart.bins.lag[2], editor.chart.bins.gamma[2])
    assert editor.chart.describe_bin(place).startswith(f"{editor.chart.bins.pairs[2]} pairs")


@pytest.mark.parametrize(
    ("start", "stop", "expected"),
    [
        ((0, 0.0507), (0, 0.2), (0.2, 0.6413, 897)),
        ((1400, 0.0507), (1400, 0.2), (0.2, 0.6413, 897)),
        ((0, 0.0507), (0, -0.3), (0, 0.6413, 897)),
        ((897, 0.6413), (600, 0.5), (0.0507, 0.5, 600)),
        ((897, 0.3), (1200, 0.1), (0.0507, 0.6413, 1200)),
        ((300, 0.6413), (700, 0.75), (0.0507, 0.75, 897)),
        ((300, 0.3), (700, 0.5), (0.0507, 0.6413, 897)),
    ],
)
def test_a_drag_moves_its_own_numbers_at_once(editor, start, stop, expected):
    axes = editor.chart.axes()
    drag(editor.chart, axes.pixel(*start), axes.pixel(*stop))
    assert numbers(editor) == pytest.approx(expected, rel=0.01, abs=0.004)  # a pixel
    assert editor.chart.grips.model == editor.session.model
    assert float(editor.model.numbers["range"].text()) == pytest.approx(numbers(editor)[2], rel=1e-5)


def test_a_grip_beyond_the_chart_stays_within_reach(editor):
    type_into(editor.model.numbers["range"], "50000")
    axes, corner = editor.chart.axes(), editor.chart.grip_pixels()["corner"]
    assert corner.x() == pytest.approx(axes.area.right())
    drag(editor.chart, corner, QPointF(axes.area.center().x(), corner.y()))
    assert numbers(editor)[2] == pytest.approx(25000, rel=0.01)


def test_the_curve_follows_typing_and_the_results_follow_later(editor):
    picture, rmse, small = (
        editor.chart.grab().toImage(),
        editor.scores.labels["rmse"].text(),
        editor.maps[0].preview,
    )
    type_into(editor.model.numbers["range"], "250", finish=False)
    assert numbers(editor)[2] == 250 and editor.chart.grab().toImage() != picture
    assert not editor.scores.isEnabled() and editor.maps[0].preview is small
    editor.settle()
    assert editor.scores.isEnabled() and float(editor.scores.labels["rmse"].text()) > 1.1 * float(rmse)
    assert np.nanmax(np.abs(editor.maps[0].preview.prediction - small.prediction)) > 100
    assert editor.model.numbers["range"].text() == "250"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [("nugget", "-1", "NUGGET is -1"), ("range", "far", "not a number"), ("range", "nan", "not a number")],
)
def test_a_bad_number_is_refused_in_words(editor, name, text, message):
    model, shown = editor.session.model, editor.model.numbers[name].text()
    type_into(editor.model.numbers[name], text)
    assert message in editor.messages.toPlainText()
    assert editor.session.model == model and editor.model.numbers[name].text() == shown
    assert editor.isVisible()


def test_a_bad_number_undoes_its_good_beginning(editor):
    model = editor.session.model
    type_into(editor.model.numbers["range"], "12 km")
    editor.settle()
    assert editor.session.model == model and "not a number" in editor.messages.toPlainText()


def test_a_held_number_survives_fits_until_the_scale_changes(editor):
    type_into(editor.model.numbers["nugget"], "2e-14")
    editor.model.holds["nugget"].click()
    editor.model.family.setCurrentText("exponential")
    editor.settle()
    assert editor.session.model.name == "exponential" and numbers(editor)[0] == 2e-14
    editor.samples.transform.setCurrentText("none")
    editor.settle()
    assert numbers(editor)[0] > 1000 and not editor.model.holds["nugget"].isChecked()


def test_an_edited_model_outlasts_bins_and_trend_but_not_the_field(editor):
    type_into(editor.model.numbers["range"], "500")
    editor.bins.lags.setValue(9)
    editor.samples.trend.setCurrentIndex(1)
    editor.settle()
    assert numbers(editor)[2] == 500 and len(editor.chart.bins.lag) == 9
    editor.samples.field.setField("lead")
    editor.settle()
    assert numbers(editor)[2] != 500 and editor.session.is_fitted


def test_a_nested_file_in_another_unit_opens_whole(editor, tmp_path):
    model = Variogram(0.1, (Structure("spherical", 2, 0.3), Structure("matern", 3, 0.9, 1.2)), 30, 0.5)
    write_variogram(
        SavedVariogram(model, "kilometre", 1000, "sqrt", 1, ("dist",), "lead"), tmp_path / "a.json"
    )
    editor.open_file(tmp_path / "a.json")
    editor.settle()
    assert editor.model.nested.isChecked() and editor.model.anisotropic.isChecked()
    assert all("structure 1" in label for label in grip_labels(editor.chart.grips))
    assert "sill 5.1," in whole_model_label(editor.session.model, "m")
    editor.model.structure.setCurrentIndex(1)
    editor.model.structure.activated.emit(1)
    assert editor.model.numbers["range"].text() == "900"
    type_into(editor.model.numbers["partial_sill"], "4")
    editor.save_file(tmp_path / "b.json")
    model = Variogram(0.1, (Structure("spherical", 2, 300), Structure("matern", 4, 900, 1.2)), 30, 0.5)
    assert read_variogram(tmp_path / "b.json") == SavedVariogram(
        model, "metre", 1, "sqrt", 1, ("dist",), "lead"
    )


def test_a_file_waits_for_samples_and_names_a_mismatch(blank_editor, project, tmp_path):
    model = Variogram(1, (Structure("linear", 0.01),))
    write_variogram(SavedVariogram(model, "metre", 1, "none", 0, (), "depth"), tmp_path / "a.json")
    blank_editor.open_file(tmp_path / "a.json")
    load_samples("meuse")
    blank_editor.samples.field.setField("elev")
    blank_editor.settle()
    assert blank_editor.session.model == model
    assert "fitted to depth" in blank_editor.messages.toPlainText()


def test_bad_files_change_nothing(editor, tmp_path):
    model = editor.session.model
    (tmp_path / "cut.json").write_text('{"format": "krig')
    editor.open_file(tmp_path / "cut.json")
    assert "cut.json" in editor.messages.toPlainText() and editor.session.model == model
    assert not editor.save_file(tmp_path / "absent" / "a.json")
    assert "does not exist" in editor.messages.toPlainText()


def test_krige_opens_the_algorithm_with_the_samples_and_the_model(
    editor, meuse, project, toolbox, monkeypatch
):
    opened = []
    monkeypatch.setattr("kriging_toolbox.ui.editor.dialog.show_algorithm", lambda *call: opened.append(call))
    slope = toolbox.raster(
        np.add.outer(np.arange(50) ** 2, np.arange(40)), 178_000, 334_000, 100, "EPSG:28992"
    )
    project.addMapLayer(QgsRasterLayer(slope, "slope"))
    tick(editor, "slope")
    meuse.selectByExpression("soil = 1")
    editor.samples.selected_only.setChecked(True)
    editor.settle()
    type_into(editor.model.numbers["range"], "640")
    editor.settle()
    editor.krige_button.click()
    ((algorithm, parameters),) = opened
    result = toolbox.run("krige", **parameters, PIXEL_SIZE=200, OUTPUT=".tif")
    assert algorithm == "kriging:krige" and result["FITTED_RANGE"] == 640
    assert f"'zinc': {meuse.selectedFeatureCount()}," in toolbox.notes and "kriging on slope" in toolbox.notes
    assert editor.session.results["validation"].summary() in toolbox.notes
    assert editor.maps[0].preview is not None


def test_a_covariate_field_gives_scores_but_no_map(editor):
    rmse = float(editor.scores.labels["rmse"].text())
    tick(editor, "copper")
    assert float(editor.scores.labels["rmse"].text()) != rmse
    assert editor.maps[0].preview is None and "no map" in editor.messages.toPlainText()
    tick(editor, "zinc")
    assert "both the field and a covariate" in editor.messages.toPlainText()


@pytest.mark.parametrize(
    ("xy", "values", "crs", "message", "has_map"),
    [
        (scatter(20), [0] * 20, "EPSG:32631", "constant", True),
        (scatter(1), [1], "EPSG:32631", "at least 2", False),
        (scatter(4), [1, 2, 4, 3], "EPSG:32631", "usable here: 4", False),
        (scatter(30), ["n/a"] * 30, "EPSG:32631", "0 usable", False),
        (scatter(30), [None, *scatter(29)[:, 0] * 1e-9], None, "Skipped 1", True),
        (scatter(30)[:, [0, 0]], np.sin(scatter(30)[:, 0] / 9), "EPSG:32631", "", True),
        (scatter(40) / 100 + [179.5, 60], np.sin(scatter(40)[:, 0] / 20), "EPSG:4326", "", True),
        (scatter(40) * [3.5, 1.6] - [175, 80], np.sin(scatter(40)[:, 1] / 20), "EPSG:4326", "", True),
    ],
)
def test_awkward_samples_give_a_map_or_a_reason(
    blank_editor, project, toolbox, xy, values, crs, message, has_map
):
    project.addMapLayer(QgsVectorLayer(toolbox.points(xy, crs, **{"<b>$x^$": values}), "points"))
    blank_editor.model.family.setCurrentText("exponential")
    blank_editor.samples.field.setField("<b>$x^$")
    blank_editor.settle()
    blank_editor.grab()
    assert message in blank_editor.messages.toPlainText()
    assert "editor failed" not in blank_editor.session.error
    assert (blank_editor.maps[0].preview is not None) == has_map == blank_editor.krige_button.isEnabled()


def test_unticking_two_structures_rules_them_out(editor):
    for count in (2, 1):
        editor.model.nested.click()
        editor.settle()
        assert len(editor.session.model.structures) == editor.session.settings.request.structures == count
