"""Chooses the bins and their direction."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QGroupBox, QHBoxLayout, QSpinBox

from ...algorithms.catalog.parameters import tr
from ...core.base import choices
from ...core.base.errors import KrigingError
from ...core.base.limits import MAX_LAGS
from ...core.variogram.empirical import Binning
from .inputs import NumberEdit, choice
from .session import Session


class BinsForm(QGroupBox):
    def __init__(self, session: Session) -> None:
        super().__init__(tr("Bins"))
        self._session = session
        usual = Binning()
        self.cutoff = NumberEdit(tr("Cutoff"), tr("The longest distance in the bins."), tr("automatic"))
        self.lags = QSpinBox(minimum=1, maximum=MAX_LAGS, value=usual.lags, keyboardTracking=False)
        self.estimator = choice(choices.ESTIMATORS, tr("Robust resists outliers."))
        self.directional = QCheckBox(tr("Direction"))
        self.direction = QDoubleSpinBox(maximum=180, decimals=1, singleStep=15, suffix="°", wrapping=True)
        self.direction.setToolTip(tr("Degrees clockwise from north."))
        self.tolerance = QDoubleSpinBox(minimum=0.1, maximum=90, decimals=1, prefix="± ", suffix="°")
        self.tolerance.setValue(usual.tolerance)
        self.tolerance.setToolTip(tr("The degrees to either side of the direction."))
        count = QHBoxLayout()
        angles = QHBoxLayout()
        layout = QFormLayout(self)
        count.addWidget(self.lags)
        count.addWidget(self.estimator)
        for angle in (self.direction, self.tolerance):
            angles.addWidget(angle)
            angle.setEnabled(False)
            angle.setKeyboardTracking(False)
            angle.valueChanged.connect(self._submit)
            self.directional.toggled.connect(angle.setEnabled)
        layout.addRow(tr("Cutoff"), self.cutoff)
        layout.addRow(tr("Number"), count)
        layout.addRow(self.directional, angles)
        self.cutoff.finished.connect(self._submit)
        self.lags.valueChanged.connect(self._submit)
        self.estimator.currentIndexChanged.connect(self._submit)
        self.directional.toggled.connect(self._submit)

    def _submit(self) -> None:
        try:
            binning = Binning(
                cutoff=self.cutoff.number(),
                lags=self.lags.value(),
                estimator=self.estimator.currentText(),
                direction=self.direction.value() if self.directional.isChecked() else None,
                tolerance=self.tolerance.value(),
            )
        except KrigingError as error:
            self.cutoff.display(self._session.settings.binning.cutoff)
            self._session.refuse(str(error))
        else:
            self._session.set_binning(binning)
