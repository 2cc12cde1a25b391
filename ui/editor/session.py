"""The editor's state: its settings, the results that still hold, and the work towards the others."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.base.errors import KrigingError
from ...core.base.feedback import Feedback
from ...core.base.staging import Staging
from ...core.covariance.model import Variogram
from ...core.variogram.empirical import Binning
from ...core.variogram.file import SavedVariogram, read_variogram, write_variogram
from ...core.variogram.fitting import VariogramFit
from ...core.variogram.request import ModelRequest
from .source import LayerSource
from .steps import STEPS, Settings, modelled
from .worker import Run

_PAUSE_MS = 80  # a drag or a spun wheel starts no work until it rests
_POLL_MS = 25
_AFTER_MODEL = ("kriging", "validation", "preview")
_LIKELIHOODS = ("auto", "ml", "reml")


class Session(QObject):
    """A fitted model follows the settings. One that was edited or opened stays while its scale does."""

    changed = pyqtSignal()
    progressed = pyqtSignal(str, float)  # the step at work, and its share that is done

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.settings = Settings()
        self.error = ""  # why the work stopped
        self.refusal = ""  # why the last input was not taken
        self.results: dict[str, Any] = {}
        self._warnings: dict[str, list[str]] = {}
        self._is_edited = False
        self._run: Run | None = None
        self._pause = QTimer(self)
        self._poll = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._start)
        self._poll.timeout.connect(self._collect)

    @property
    def model(self) -> Variogram | None:
        return self.results["fit"].model if "fit" in self.results else None

    @property
    def is_fitted(self) -> bool:
        return not self._is_edited and self.settings.saved is None

    @property
    def fits_bins(self) -> bool:
        return self.settings.request.fit not in _LIKELIHOODS

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or self._poll.isActive()

    @property
    def is_complete(self) -> bool:
        """Whether there is a model to save or to krige with."""
        return {"survey", "fit"} <= self.results.keys()

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for step in STEPS for text in self._warnings.get(step, ())))

    def set_source(self, source: LayerSource | None, *, same_values: bool = False) -> None:
        """`same_values` says that the field and its units are as before, so an edited model still suits."""
        if not same_values:
            # A file that was opened before there were samples still waits for them.
            self._release(saved=None if "fit" in self.results else self.settings.saved)
        self._change(["rows", "survey", "bins", *self._after_trend()], source=source)

    def set_transform(self, transform: str) -> None:
        self._release()
        self._change(["survey", "bins", *self._after_trend()], transform=transform)

    def set_trend_order(self, order: int) -> None:
        self._change(["bins", *self._after_trend()], trend_order=order)

    def set_binning(self, binning: Binning) -> None:
        follows = self.is_fitted and self.fits_bins
        self._change(["bins", *(("fit", *_AFTER_MODEL) if follows else ())], binning=binning)

    def fit(self, request: ModelRequest) -> None:
        self._release()
        self._change(["fit", *_AFTER_MODEL], request=request)

    def plan_fit(self, request: ModelRequest) -> None:
        """For the next fit, whatever brings it about."""
        self.settings = replace(self.settings, request=request)

    def edit(self, model: Variogram) -> None:
        self._is_edited = True
        self.results["fit"] = VariogramFit(model)
        self._warnings["fit"] = []
        self._change(list(_AFTER_MODEL))

    def open(self, saved: SavedVariogram) -> None:
        self._release(saved)
        stale = ["survey", "bins", "fit", *_AFTER_MODEL, "advice"]
        self._change(stale, transform=saved.transform, trend_order=saved.trend_order)

    def save(self, path: str | Path) -> None:
        with Staging() as staging:
            write_variogram(self._content(), staging.path(path))

    def is_saved_in(self, path: str | Path) -> bool:
        try:
            return read_variogram(path) == self._content()
        except KrigingError:
            return False

    def refuse(self, message: str) -> None:
        self.refusal = message
        self.changed.emit()

    def stop(self, *, wait: bool = False) -> None:
        self._pause.stop()
        self._poll.stop()
        if self._run is not None:
            self._run.cancel()
            if wait:
                self._run.wait()

    def _content(self) -> SavedVariogram:
        return modelled(self.settings, self.results, Feedback()).saved

    def _release(self, saved: SavedVariogram | None = None) -> None:
        """Gives up an edited model, and the numbers that were held on the former scale."""
        self._is_edited = False
        request = replace(self.settings.request, nugget=None, partial_sill=None, range=None)
        self.settings = replace(self.settings, saved=saved, request=request)

    def _after_trend(self) -> list[str]:
        return [*_AFTER_MODEL, "advice", *([] if self._is_edited else ["fit"])]

    def _change(self, stale: list[str], **settings: Any) -> None:
        self.stop()
        self.settings = replace(self.settings, **settings)
        self.error = ""
        self.refusal = ""
        for step in stale:
            self.results.pop(step, None)
        self._warnings = {step: texts for step, texts in self._warnings.items() if step in self.results}
        if self.settings.source is not None:
            self._pause.start(_PAUSE_MS)
        self.changed.emit()

    def _start(self) -> None:
        self._run = Run(self.settings, self.results, self._run)
        self._poll.start(_POLL_MS)

    def _collect(self) -> None:
        if self._run is None:
            return
        is_over = self._run.is_over  # asked first, so that no last outcome is missed
        news = list(self._run.news())
        for outcome in news:
            self._warnings[outcome.step] = outcome.warnings
            self.error = outcome.error
            if not outcome.error:
                self.results[outcome.step] = outcome.value
        if is_over:
            self._poll.stop()
        else:
            self.progressed.emit(self._run.step, self._run.progress)
        if news or is_over:
            self.changed.emit()
