"""The variogram's section of a report."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.feedback import Feedback
from ..data.survey import Survey
from ..data.trend import Trend
from ..variogram.empirical import Empirical, estimate_by_sector
from ..variogram.fitting import VariogramFit
from .page import Page
from .pair_charts import SECTORS, directions_chart, distances_chart
from .variogram_chart import near_bins, rivals_chart, variogram_chart


def add_variogram_section(
    page: Page, survey: Survey, trend_order: int, fit: VariogramFit, empirical: Empirical, feedback: Feedback
) -> None:
    """The chosen model; how it was chosen goes to the appendix."""
    samples = survey.samples
    unit = survey.frame.unit_label
    page.heading("Variogram")
    subject = "residuals from the trend" if trend_order or samples.covariate_names else "values"
    caption = (
        f"Half the mean squared difference between the {subject} of two samples, against their distance."
    )
    if fit.method and not fit.follows_bins:
        caption += (
            " The model is fitted to the samples themselves, where neighbours count most, as in a map."
            " It need not pass through the distant bins."
        )
    near = near_bins(samples, trend_order, fit, empirical, feedback)
    page.chart(variogram_chart(empirical, fit, survey.label, unit, near), caption)
    _add_model_table(page, fit, unit)
    with page.appendix("More on the variogram"):
        _add_rivals(page, near or fit.empirical or empirical, fit, unit)
        _add_pairs(page, survey, trend_order, fit, empirical, feedback)


def _add_pairs(
    page: Page, survey: Survey, trend_order: int, fit: VariogramFit, empirical: Empirical, feedback: Feedback
) -> None:
    samples = survey.samples
    unit = survey.frame.unit_label
    if samples.space.is_plane and len(empirical.lag) and not survey.is_constant:
        residuals = Trend.of(samples, trend_order).residuals(samples)
        binning = replace(
            empirical.binning, lags=int(np.clip(np.sqrt(len(samples)) / 1.5, 4, 15)), position="mean"
        )
        sectors = estimate_by_sector(samples.coords, residuals, binning, SECTORS, feedback.quiet())
        quarters = estimate_by_sector(samples.coords, residuals, binning, 4, feedback.quiet())
        if len(sectors.lag):
            page.chart(
                directions_chart(quarters, sectors, fit, unit),
                "The variogram in four directions, with the model as lines, and the variogram map. "
                "A dark area that is drawn out shows the direction in which values stay alike longest.",
            )
    if len(samples) > 2:
        page.chart(
            distances_chart(samples.coords, empirical.binning.cutoff, unit),
            "How far apart the samples lie. The variogram is well known only at distances with many pairs.",
        )


def _add_model_table(page: Page, fit: VariogramFit, unit: str) -> None:
    model = fit.model
    text = f"The model was fitted by {fit.method}." if fit.method else "The model was not fitted in this run."
    if model.ratio != 1:
        text += f" Ranges hold along azimuth {model.azimuth:.0f}°, and {model.ratio:.0%} of them across it."
    page.paragraph(text)
    page.table(
        [
            "Component",
            "Sill" if model.sill is not None else "Sill or slope",
            f"Range ({unit})",
            f"Effective range ({unit})",
            "Shape",
        ],
        [
            ["nugget", model.nugget, None, None, None],
            *([s.family, s.partial_sill, s.range, s.effective_range, s.shape] for s in model.structures),
            ["total", model.sill, None, model.effective_range, None],
        ],
    )


def _add_rivals(page: Page, bins: Empirical, fit: VariogramFit, unit: str) -> None:
    if fit.rivals:
        page.chart(rivals_chart(bins, fit, unit), "The chosen model among those that were rejected.")
        page.paragraph(
            "The other families that were tried. One that is less than about 4 behind is nearly as good."
        )
        page.table(
            ["Family", "Nugget", "Total sill", f"Effective range ({unit})", "Deviance behind"],
            (
                [r.model.name, r.model.nugget, r.model.sill, r.model.effective_range, round(r.score, 1)]
                for r in fit.rivals
            ),
        )
