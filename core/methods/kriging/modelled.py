"""A survey with its trend and variogram, and what follows from them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import subsample
from ...base.feedback import Concern, Feedback
from ...covariance.model import describe
from ...data.samples import Samples
from ...data.survey import Survey
from ...data.trees import search_tree
from ...data.trend import Trend
from ...estimates.predictor import Constant, GaussianPredictor
from ...solvers.coefficients import gls_coefficients
from ...solvers.search.settings import Search
from ...validation.cross_validation import cross_validate
from ...validation.folds import make_folds
from ...validation.scores import Validation
from ...variogram.empirical import Binning, Empirical, estimate_variogram
from ...variogram.file import SavedVariogram
from ...variogram.fitting import VariogramFit
from ..surfaces.regression import Coefficients, coefficient_table
from .method import make_kriging

_MOST_VALIDATED = 1_000


@dataclass(frozen=True)
class Modelled:
    survey: Survey
    trend_order: int
    fit: VariogramFit
    feedback: Feedback  # lets the lazy parts be cancelled
    binning: Binning = Binning()

    @cached_property
    def empirical(self) -> Empirical:
        samples = self.survey.samples
        residuals = Trend.of(samples, self.trend_order).residuals(samples)
        return estimate_variogram(samples.coords, residuals, self.binning, self.feedback, samples.space)

    @cached_property
    def coefficients(self) -> Coefficients | None:
        """None where the trend is a constant, or leaves nothing to judge it by."""
        samples, model = self.survey.samples, self.fit.model
        trend = Trend.of(samples, self.trend_order)
        if trend.size in (1, len(samples)) or model.sill == 0:
            return None
        estimate = gls_coefficients(samples, model, trend, self.feedback.quiet())
        table = coefficient_table(trend, *estimate, len(samples) - trend.size)
        if model.sill is None:  # such a process has no mean
            table.std_error[0] = table.t[0] = table.p[0] = np.nan
        return table

    @property
    def description(self) -> str:
        model = describe(self.fit.model, self.survey.frame.unit_label)
        return f"{self.survey.label}, trend order {self.trend_order}: {model}"

    @property
    def saved(self) -> SavedVariogram:
        survey, frame = self.survey, self.survey.frame
        scale = frame.unit, frame.unit_in_metres, survey.transform.name
        return SavedVariogram(
            self.fit.model, *scale, self.trend_order, survey.samples.covariate_names, survey.name
        )

    def kriging(
        self,
        samples: Samples,
        feedback: Feedback,
        *,
        mean: float | None = None,
        search: Search | None = None,
        exact: bool = False,
    ) -> GaussianPredictor:
        """From all of the survey's samples, or from a part."""
        model = self.fit.model
        if model.sill == 0 and self.survey.is_constant:
            return Constant(float(samples.values[0]))
        self._check_scales(mean, feedback)
        return make_kriging(
            samples,
            model,
            feedback,
            trend_order=self.trend_order,
            mean=mean,
            search=search or Search(),
            exact=exact,
        )

    def _check_scales(self, mean: float | None, feedback: Feedback) -> None:
        """Given numbers are often in kilometres for metres, or in the data's unit under a transform."""
        samples, reach = self.survey.samples, self.fit.model.effective_range
        low, high = samples.values.min(), samples.values.max()
        if mean is not None and len(samples) > 5 and not 2 * low - high <= mean <= 2 * high - low:
            feedback.warn(
                f"MEAN is {mean:g}, far from the {low:.4g} to {high:.4g} of {self.survey.label}. "
                "It is on the transformed scale: check it."
            )
        if reach and not self.fit.method and len(samples) > 5:
            some = samples.coords[subsample(len(samples), 2_000)]
            spacing = np.median(search_tree(some).query(some, 2)[0][:, 1]) * np.sqrt(len(some) / len(samples))
            if reach < spacing / 5:
                unit = self.survey.frame.unit_label
                feedback.warn(
                    f"The model's effective range is {reach:.4g} {unit}, but the samples lie about "
                    f"{spacing:.4g} "
                    f"{unit} apart, so the map is flat between them. Check the unit of RANGE.",
                    Concern.FLAT,
                )

    def quick_validation(self, kriging: GaussianPredictor, feedback: Feedback) -> Validation | None:
        """Leaves out one at a time, on a subsample of large data; None where the samples are too few."""
        samples = self.survey.samples
        if len(samples) < 3:
            return None
        folds = make_folds(samples.coords, most_rows=_MOST_VALIDATED)
        validation = cross_validate(lambda _: kriging, self.survey, folds, feedback)
        return validation if np.isfinite(validation.scores.rmse) else None
