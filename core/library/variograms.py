"""From the `variogram` argument to a model: given, read from a file, or fitted."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..covariance.model import Variogram
from ..data.survey import Survey
from ..methods.kriging.modelled_survey import ModelledSurvey
from ..variogram.adoption import adopt_settings, in_unit_of, warn_of_differences
from ..variogram.file import SavedVariogram, read_variogram
from ..variogram.fitting import VariogramFit, fit_variogram
from ..variogram.request import ModelRequest


@dataclass(frozen=True)
class WantedModel:
    """With the transform and the trend order, which a file brings along."""

    model: Variogram | SavedVariogram | ModelRequest
    transform: str
    trend_order: int
    file_name: str = ""

    @classmethod
    def of(
        cls, variogram: object, request: ModelRequest, transform: str, trend_order: int, feedback: Feedback
    ) -> WantedModel:
        """`request` holds where `variogram` is None."""
        if variogram is None:
            return cls(request, transform, trend_order)
        if request != ModelRequest():
            raise KrigingError("variogram is a whole model, but settings for a fit are given too. Drop one.")
        if isinstance(variogram, Variogram):
            return cls(variogram, transform, trend_order)
        if not isinstance(variogram, (str, Path)):
            raise KrigingError(
                f"variogram is {variogram!r:.60}; it must be a Variogram, a file's path or None."
            )
        saved = read_variogram(variogram)
        name = Path(variogram).name
        return cls(saved, *adopt_settings(saved, name, transform, trend_order, feedback), name)

    @property
    def request(self) -> ModelRequest | None:
        """None where nothing is fitted."""
        return self.model if isinstance(self.model, ModelRequest) else None

    def settle(self, survey: Survey, feedback: Feedback) -> ModelledSurvey:
        """Fits what is not given."""
        order = self.trend_order
        if isinstance(self.model, ModelRequest):
            unit = survey.frame.unit_label
            fit = fit_variogram(survey.samples, self.model, feedback, trend_order=order, unit=unit)
        elif isinstance(self.model, SavedVariogram):
            warn_of_differences(self.model, self.file_name, survey, order, feedback)
            fit = VariogramFit(in_unit_of(survey, self.model, feedback))
        else:
            fit = VariogramFit(self.model)
        return ModelledSurvey(survey, order, fit, feedback.quiet())
