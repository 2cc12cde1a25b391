"""Small input widgets."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.PyQt.QtCore import QLocale, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit, QPushButton

from ...algorithms.catalog.parameters import tr
from ...core.base.errors import KrigingError


class NumberEdit(QLineEdit):
    """Text, not a spin box: a variance may be 1e-14 or 1e14, and a number may be unset."""

    finished = pyqtSignal()  # only where the user has changed the text

    def __init__(self, name: str, hint: str, placeholder: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(hint)
        self.setPlaceholderText(placeholder)
        self.editingFinished.connect(self._finish)

    def number(self) -> float | None:
        text = self.text().strip()
        if not text:
            return None
        try:
            value = float(text.replace(QLocale().decimalPoint(), "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            message = tr("{name} is '{text}', which is not a number. Type one such as 0.5 or 2e-9.")
            raise KrigingError(message.format(name=self.accessibleName(), text=text))
        return value

    def display(self, value: float | None) -> None:
        """Leaves alone what is being typed."""
        if not self.isModified():
            self.setText("" if value is None else f"{value:.6g}")

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.finished.emit()


def choice(options: Sequence[str], hint: str) -> QComboBox:
    box = QComboBox()
    box.addItems(options)
    box.setToolTip(hint)
    return box


def button(text: str, hint: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setToolTip(hint)
    widget.setAutoDefault(False)  # Enter finishes a number, and nothing else
    return widget
