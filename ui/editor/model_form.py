"""Shows the model's numbers, takes typed ones, and asks for fits."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGroupBox, QHBoxLayout

from ...algorithms.catalog.parameters import tr
from ...core.base import choices
from ...core.base.errors import KrigingError
from ...core.covariance.model import Variogram
from ...core.variogram.editing import NUMBERS, number_of, with_number
from ...core.variogram.request import ModelRequest
from .inputs import NumberEdit, button, choice
from .session import Session


def _captions() -> dict[str, tuple[str, str]]:
    return {
        "nugget": (tr("Nugget"), tr("The variance at the shortest distances.")),
        "partial_sill": (tr("Partial sill"), tr("The sill less the nugget, or the slope without a sill.")),
        "range": (tr("Range"), tr("The range parameter as in gstat. The chart marks the effective range.")),
        "shape": (tr("Shape"), tr("Matérn's smoothness, or the power's exponent.")),
        "azimuth": (tr("Azimuth"), tr("The direction of the longest range, clockwise from north.")),
        "ratio": (tr("Ratio"), tr("The shortest range over the longest; 1 is the same in all directions.")),
    }


class ModelForm(QGroupBox):
    def __init__(self, session: Session) -> None:
        super().__init__(tr("Model"))
        self._session = session
        # A tick may only report what the automatic fit found. These hold what the user has chosen.
        self._structures: int | None = None
        self._anisotropy: bool | None = None
        self._before_typing: Variogram | None = None
        self.family = choice(choices.MODELS, tr("Choosing a family fits it; auto takes the best."))
        self.structure = QComboBox()
        self.structure.setToolTip(tr("The structure whose numbers and grips are shown."))
        self.method = choice(choices.FITS, tr("Auto, ml and reml fit the samples; the others fit the bins."))
        self.nested = QCheckBox(tr("Two structures"))
        self.anisotropic = QCheckBox(tr("Anisotropy"))
        self.fit_button = button(tr("Fit"), tr("Fits every number that is not held."))
        self.numbers: dict[str, NumberEdit] = {}
        self.holds: dict[str, QCheckBox] = {}
        layout = QFormLayout(self)
        layout.addRow(tr("Family"), _row(self.family, self.structure))
        for name, (title, hint) in _captions().items():
            self.numbers[name] = NumberEdit(title, hint)
            self.holds[name] = QCheckBox(tr("Hold"))
            self.holds[name].setToolTip(tr("Keeps this number in the next fit."))
            self.holds[name].clicked.connect(self._hold)
            self.numbers[name].textEdited.connect(partial(self._follow_typing, name))
            self.numbers[name].finished.connect(partial(self._finish_typing, name))
            layout.addRow(title, _row(self.numbers[name], self.holds[name]))
        layout.addRow(tr("Fit by"), _row(self.method, self.fit_button))
        layout.addRow(_row(self.nested, self.anisotropic))
        for box in (self.family, self.method):
            box.currentIndexChanged.connect(self._fit)
        self.fit_button.clicked.connect(self._fit)
        self.nested.clicked.connect(self._insist_on_structures)
        self.anisotropic.clicked.connect(self._insist_on_anisotropy)
        self.structure.activated.connect(session.changed)

    @property
    def index(self) -> int:
        return max(self.structure.currentIndex(), 0)

    def display(self) -> None:
        session = self._session
        model = self._session.model
        names = [] if model is None else [each.family for each in model.structures]
        names = [f"{place}: {name}" for place, name in enumerate(names, 1)] if len(names) > 1 else names
        if names != [self.structure.itemText(row) for row in range(self.structure.count())]:
            self.structure.clear()
            self.structure.addItems(names)
        if model is not None:  # until then, they show what was asked for
            self.nested.setChecked(len(model.structures) > 1)
            self.anisotropic.setChecked(model.ratio != 1)
        self.structure.setEnabled(len(names) > 1)
        self.fit_button.setEnabled("survey" in session.results)
        for name in NUMBERS:
            if model is not None:
                value = number_of(model, self.index, name)
            else:  # only a held number is known before the fit ends
                value = getattr(session.settings.request, name)
            self.numbers[name].display(value)
            self.numbers[name].setEnabled(model is not None and value is not None)
            self.holds[name].setEnabled(value is not None)
            if value is None:
                self.holds[name].setChecked(False)

    def _type(self, name: str) -> None:
        model = self._session.model
        value = self.numbers[name].number()
        if model is not None and value is not None and value != number_of(model, self.index, name):
            self._session.edit(with_number(model, self.index, name, value))

    def _follow_typing(self, name: str) -> None:
        self._before_typing = self._before_typing or self._session.model
        with suppress(KrigingError):  # "0" and "1e" are on the way to a good number
            self._type(name)

    def _finish_typing(self, name: str) -> None:
        before = self._before_typing
        self._before_typing = None
        try:
            self._type(name)
        except KrigingError as error:
            if before is not None and self._session.model not in (None, before):
                self._session.edit(before)  # "12 km" began as a good number
            self._session.refuse(str(error))
        self.display()

    def _fit(self) -> None:
        self._submit(self._session.fit)

    def _insist_on_structures(self, is_nested: bool) -> None:
        self._structures = 2 if is_nested else 1
        self._fit()

    def _insist_on_anisotropy(self, is_anisotropic: bool) -> None:
        self._anisotropy = is_anisotropic
        self._fit()

    def _hold(self) -> None:
        self._submit(self._session.plan_fit)

    def _submit(self, take: Callable[[ModelRequest], None]) -> None:
        model = self._session.model
        before = self._session.settings.request
        held: dict[str, Any] = {
            name: getattr(before, name) if model is None else number_of(model, self.index, name)
            for name in NUMBERS
            if self.holds[name].isChecked()
        }
        if self._anisotropy is False:
            held.setdefault("ratio", 1.0)
        try:
            request = ModelRequest(
                self.family.currentText(),
                fit=self.method.currentText(),
                structures=self._structures,
                fit_anisotropy=bool(self._anisotropy),
                **held,
            )
        except KrigingError as error:
            self._session.refuse(str(error))
        else:
            take(request)


def _row(first: Any, second: Any) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(first, 1)
    row.addWidget(second, 0 if isinstance(second, QCheckBox) else 1)
    return row
