"""Runs the missing steps on a thread that knows no widget, so a window may close at any time."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Iterator
from queue import SimpleQueue
from typing import Any, NamedTuple

from qgis.core import QgsMessageLog

from ...algorithms.host.libraries import missing_library_message
from ...core.base.errors import Cancelled, KrigingError
from ...core.base.feedback import Feedback
from .steps import STEPS, Results, Settings


class StepOutcome(NamedTuple):
    step: str
    value: Any
    warnings: list[str]
    error: str = ""


class Run:
    """Begins once `previous` has stopped, so that two runs never share a layer or the memory."""

    def __init__(self, settings: Settings, done: Results, previous: Run | None) -> None:
        self.step = ""
        self.progress = 0.0
        self._previous = previous
        self._stop = threading.Event()
        self._outcomes: SimpleQueue[StepOutcome] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, args=(settings, dict(done)), name="kriging-editor")
        self._thread.start()

    @property
    def is_over(self) -> bool:
        return not self._thread.is_alive()

    def cancel(self) -> None:
        self._stop.set()

    def wait(self) -> None:
        self._thread.join()

    def news(self) -> Iterator[StepOutcome]:
        """Nothing once it is cancelled."""
        while not self._stop.is_set() and not self._outcomes.empty():
            yield self._outcomes.get()

    def _work(self, settings: Settings, done: dict[str, Any]) -> None:
        if self._previous is not None:
            self._previous.wait()
            self._previous = None
        for name in [name for name in STEPS if name not in done]:
            self.step = name
            self.progress = 0.0
            feedback = Feedback(on_progress=self._set_progress, is_cancelled=self._stop.is_set)
            try:
                feedback.check()
                done[name] = STEPS[name](settings, done, feedback)
            except Cancelled:
                return
            except Exception as error:  # nobody else would hear of it on this thread
                self._outcomes.put(StepOutcome(name, None, feedback.warnings, _explain(error)))
                return
            self._outcomes.put(StepOutcome(name, done[name], feedback.warnings))

    def _set_progress(self, fraction: float) -> None:
        self.progress = fraction


def _explain(error: Exception) -> str:
    if isinstance(error, KrigingError):
        return str(error)
    if isinstance(error, ImportError):
        return missing_library_message(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or select fewer samples."
    QgsMessageLog.logMessage(traceback.format_exc(), "Kriging Toolbox")
    return f"The editor failed: {error!r}. The Log Messages panel has the details; please report them."
