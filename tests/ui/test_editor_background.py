"""Work that is under way while the user carries on."""

import threading
import time
from types import SimpleNamespace

import pytest
from qgis.core import QgsFeatureRequest

from kriging_toolbox.core.base.errors import Cancelled
from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.ui.editor.steps import STEPS


@pytest.fixture
def gate(monkeypatch):
    """`close(step)` keeps that step waiting, but cancellable, until `opened` is set."""
    gate = SimpleNamespace(threads=[], cancelled=[], opened=threading.Event())

    def close(name):
        real = STEPS[name]

        def step(settings, done, feedback):
            gate.threads.append(threading.current_thread())
            try:
                while not gate.opened.is_set():
                    feedback.check()
                    time.sleep(0.002)
            except Cancelled:
                gate.cancelled.append(name)
                raise
            return real(settings, done, feedback)

        monkeypatch.setitem(STEPS, name, step)

    gate.close = close
    yield gate
    gate.opened.set()


def test_a_change_cancels_the_work_that_it_supersedes(editor, gate, wait):
    gate.close("fit")
    editor.model.family.setCurrentText("cubic")
    wait(lambda: gate.threads)
    assert gate.threads[0] is not threading.main_thread()
    assert editor.progress.isVisible() and not editor.save_button.isEnabled()
    editor.model.family.setCurrentText("gaussian")
    wait(lambda: len(gate.threads) == 2)
    gate.opened.set()
    editor.settle()
    assert gate.cancelled == ["fit"] and editor.session.model.name == "gaussian"


def test_closing_stops_the_work_and_opening_resumes_it(editor, gate, wait):
    gate.close("preview")
    model = editor.chart.grips.with_nugget(0.3)
    editor.chart.dragged.emit(model)
    wait(lambda: gate.threads)
    editor.close()
    wait(lambda: not gate.threads[0].is_alive())
    gate.opened.set()
    editor.show()
    editor.settle()
    assert gate.cancelled == ["preview"] and editor.session.model == model and editor.maps[0].isEnabled()


def test_the_layer_may_go_while_it_is_read(editor, project, gate, wait):
    gate.close("rows")
    editor.samples.field.setField("lead")
    wait(lambda: gate.threads)
    source = editor.session.settings.source
    project.removeAllMapLayers()
    editor.settle()
    assert editor.chart.bins is None and editor.maps[0].preview is None
    assert "Choose a point layer" in editor.messages.toPlainText()

    assert len(source.read(Feedback()).values) == 155


def test_it_follows_filters_and_unsaved_edits(editor, meuse, project):
    copy = project.addMapLayer(meuse.materialize(QgsFeatureRequest()))
    editor.samples.layer.setLayer(copy)
    copy.setSubsetString("zinc < 1000")
    editor.settle()
    assert editor.session.results["survey"].observed.max() < 1000
    copy.startEditing()
    copy.changeAttributeValue(next(copy.getFeatures()).id(), copy.fields().indexOf("zinc"), 0)
    editor.settle()
    assert "log" in editor.session.error and not editor.krige_button.isEnabled()
    copy.rollBack()
    editor.settle()
    assert not editor.session.error and editor.krige_button.isEnabled()


@pytest.mark.parametrize(
    ("error", "words"),
    [(ImportError("no", name="pyproj"), "install"), (MemoryError(), "memory"), (KeyError("k"), "KeyError")],
)
def test_a_failure_is_shown_and_the_next_change_recovers(editor, monkeypatch, error, words):
    def fail(*arguments):
        raise error

    with monkeypatch.context() as patch:
        patch.setitem(STEPS, "kriging", fail)
        editor.model.fit_button.click()
        editor.settle()
    assert words in editor.messages.toPlainText() and editor.scores.labels["rmse"].text() == "–"
    editor.model.fit_button.click()
    editor.settle()
    assert words not in editor.messages.toPlainText() and editor.maps[0].preview is not None
