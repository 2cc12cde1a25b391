"""Messages, progress and cancelling, free of QGIS."""

from __future__ import annotations

import copy
from typing import Callable

from .errors import Cancelled


class Feedback:
    """Passes messages on and keeps them for the report. Call it from the thread that leads the work."""

    def __init__(
        self,
        *,
        on_info: Callable[[str], object] = lambda text: None,
        on_warning: Callable[[str], object] = lambda text: None,
        on_progress: Callable[[float], object] = lambda fraction: None,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._on_info, self._on_warning = on_info, on_warning
        self._on_progress, self._is_cancelled = on_progress, is_cancelled
        self._start, self._width = 0.0, 1.0

    def info(self, text: str) -> None:
        self.notes.append(text)
        self._on_info(text)

    def status(self, text: str) -> None:
        """A message that matters during the run only, so the report leaves it out."""
        self._on_info(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            self._on_warning(text)

    def check(self) -> None:
        if self._is_cancelled():
            raise Cancelled

    def progress(self, fraction: float) -> None:
        """Reports the share of this part that is done, and raises `Cancelled` when asked to."""
        self._on_progress(self._start + self._width * min(max(fraction, 0.0), 1.0))
        self.check()

    def part(self, start: float, stop: float) -> Feedback:
        """The same feedback, for a step that fills `start` to `stop` of this one's progress."""
        part = copy.copy(self)
        part._start, part._width = self._start + self._width * start, self._width * (stop - start)
        return part

    def quiet(self) -> Feedback:
        """Can be cancelled, but says nothing: for inner work that the user did not ask for."""
        return Feedback(is_cancelled=self._is_cancelled)
