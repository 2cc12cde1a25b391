"""The parts that the reports of all methods share: the data, the maps and the validation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..base.arrays import Array, subsample
from ..data.frame import unwrap_longitudes
from ..data.projection import facts
from ..data.survey import Survey
from ..maps.legend import number_label, with_unit
from ..maps.thumbnails import Thumbnail
from ..validation.scores import Validation
from .figure import BLUE, GREY, ORANGE
from .maps import draw_maps, map_axes, shows_samples
from .page import Page, format_cell

_MOST_DOTS = 5_000
_CAUTIOUS_RMSSE = 0.8


def histogram(axes: Any, values: Array, label: str, **options: Any) -> None:
    values = values[np.isfinite(values)]
    if len(values):
        margin = 0.0 if np.ptp(values) > 1e-9 * np.abs(values).max() else 0.5 * (abs(values[0]) or 1.0)
        span = values.min() - margin, values.max() + margin
        axes.hist(values, int(np.clip(np.sqrt(len(values)) * 1.5, 6, 60)), span, color=BLUE, **options)
    axes.set(xlabel=label, ylabel="Density" if options.get("density") else "Samples")


def dots(axes: Any, x: Array, y: Array, x_label: str, y_label: str) -> None:
    shown = subsample(len(x), _MOST_DOTS)
    axes.scatter(x[shown], y[shown], _dot_size(len(shown)), BLUE, alpha=0.6, linewidths=0)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_major_locator(MaxNLocator(4))


def _dot_size(count: int) -> float:
    return float(np.clip(4000 / max(count, 1), 4, 24))


def _dot_map(
    figure: Figure, axes: Any, xy: Array, crs: str, values: Array, label: str, **colours: Any
) -> None:
    shown = subsample(len(xy), 4 * _MOST_DOTS)
    xy = unwrap_longitudes(xy[shown], crs)
    points = axes.scatter(*xy.T, 2 * _dot_size(len(shown)), values[shown], linewidths=0, **colours)
    map_axes(axes, facts(crs).geographic, float(xy[:, 1].mean()))
    figure.colorbar(points, ax=axes, label=label, shrink=0.8)


def add_data_section(page: Page, survey: Survey) -> None:
    values, is_transformed = survey.samples.values, survey.transform.name != "none"
    scales = [(survey.name, survey.observed), *[(survey.label, values)] * is_transformed]
    low, high = (number_label(float(each)) for each in (survey.observed.min(), survey.observed.max()))
    page.opening(
        f"This report rests on {len(values):,} samples of {survey.name}, from {low} to "
        f"{with_unit(high, page.unit)}.",
        is_first=True,
    )
    page.heading("Data")
    page.paragraph(f"{len(values):,} samples from {len(survey.rows.values):,} rows.")
    page.table(
        ["Values", "Minimum", "Median", "Mean", "Maximum", "Standard deviation", "Skewness"],
        [[label, *_summary(column)] for label, column in scales],
    )

    def overview(figure: Figure) -> None:
        figure.set_size_inches(9, 3.6)
        place, *others = figure.subplots(1, 1 + len(scales))
        _dot_map(figure, place, survey.xy, survey.frame.crs, survey.observed, survey.name)
        for axes, (label, column) in zip(others, scales):
            histogram(axes, column, label)

    def against(figure: Figure) -> None:
        columns = [*unwrap_longitudes(survey.xy, survey.frame.crs).T, *survey.samples.covariates.T][:12]
        across = 2 if len(columns) in (2, 4) else 3
        down = -(-len(columns) // across)
        figure.set_size_inches(9, 2.8 * down)
        for index, (name, column) in enumerate(zip(("x", "y", *survey.samples.covariate_names), columns), 1):
            dots(figure.add_subplot(down, across, index), column, values, name, survey.label)

    page.chart(overview, "Where the samples lie, and how their values are distributed.")
    with page.appendix("Trends in the data"):
        page.chart(
            against, "The values against the coordinates and any covariates. A slope suggests a trend."
        )


def _summary(values: Array) -> list[float]:
    deviation = values.std()
    skewness = np.mean(((values - values.mean()) / deviation) ** 3) if deviation > 0 else np.nan
    spread = values.std(ddof=1) if len(values) > 1 else np.nan
    return [
        float(v) for v in (values.min(), np.median(values), values.mean(), values.max(), spread, skewness)
    ]


def add_map_section(page: Page, thumbnails: Sequence[Thumbnail]) -> None:
    """The main maps at the page's width and the others in pairs, with their remarks in its opening."""
    if not thumbnails:
        return
    page.heading("Maps")
    for thumbnail in thumbnails:
        page.opening(thumbnail.remark)
    page.caution("A map is smoother than the ground, and least certain far from the samples.")
    others = [each for each in thumbnails if not each.is_main]
    rows = [[each] for each in thumbnails if each.is_main]
    rows += [others[start : start + 2] for start in range(0, len(others), 2)]
    for row in rows:
        caption = "; ".join(each.title for each in row) + "."
        if shows_samples(row[0]):
            caption += " The dots are the samples."
        page.chart(partial(draw_maps, row), caption)


def add_verdict(page: Page, validation: Validation) -> None:
    """Says in the page's opening how good the predictions are."""
    scores = validation.scores
    if not np.isfinite(scores.rmse):
        return
    error = with_unit(format_cell(float(f"{scores.rmse:.3g}")), page.unit)
    text = f"When samples were held back and predicted, the typical error was {error}"
    if np.isfinite(validation.r2):
        explained = f"{validation.r2:.0%}" if validation.r2 >= 0.005 else "none"
        text += f", and the predictions explained {explained} of their variation"
    if np.isfinite(scores.coverage95):
        chance = 2 * np.sqrt(0.95 * 0.05 / len(validation.observed)) + 0.02
        verdict = "about right"
        if scores.coverage95 < 0.95 - chance:
            verdict = "too small"
        elif scores.rmsse < _CAUTIOUS_RMSSE:
            verdict = "on the cautious side"
        text += f". {scores.coverage95:.0%} lay within their 95% limits, so the uncertainty is {verdict}"
    page.opening(text + ".")


def add_validation_section(page: Page, validation: Validation, survey: Survey) -> None:
    """The scores and the residuals, and the verdict for the page's opening."""
    scores = validation.scores
    add_verdict(page, validation)
    page.heading("Validation")
    page.paragraph(f"Each sample was predicted without its own value ({validation.description}).")
    page.table(
        ["Score", "Value", "Meaning"],
        [
            ["RMSE", scores.rmse, f"The typical error, in {page.unit or f'the unit of {survey.name}'}"],
            ["MAE", scores.mae, "The mean size of an error"],
            ["Mean error", scores.mean_error, "Observed less predicted; near 0 without bias"],
            ["R²", validation.r2, "The share of the samples' variance that the predictions explain"],
            ["Slope", validation.slope, "Of observed on predicted; below 1, highs and lows are overstated"],
            ["RMSSE", scores.rmsse, "Near 1 where the uncertainty is honest; above 1 it is too small"],
            ["95% coverage", scores.coverage95, "The share of samples within their 95% limits"],
            ["CRPS", scores.crps, "Judges prediction and uncertainty together; smaller is better"],
        ],
    )
    if np.isfinite(scores.rmse):
        add_residual_charts(page, validation, survey)


def add_residual_charts(page: Page, validation: Validation, survey: Survey) -> None:
    predicted, residuals = validation.estimate.mean, validation.residuals

    def agreement(figure: Figure) -> None:
        figure.set_size_inches(9, 3.2)
        fit, spread, scores = figure.subplots(1, 3)
        dots(fit, predicted, validation.observed, "Predicted", f"Observed {survey.name}")
        ends = [validation.observed.min(), validation.observed.max()]
        fit.plot(ends, ends, color=ORANGE, linewidth=1)
        dots(spread, predicted, residuals, "Predicted", "Residual")
        spread.axhline(0, color=ORANGE, linewidth=1)
        histogram(scores, validation.zscores, "Standardised residual", density=True)
        z = np.linspace(-4, 4, 101)
        scores.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), color=ORANGE)

    def places(figure: Figure) -> None:
        axes, limit = figure.subplots(), float(np.nanquantile(np.abs(residuals), 0.98)) or 1.0
        axes.set_facecolor(GREY + "90")
        xy = survey.xy[validation.rows]
        _dot_map(
            figure, axes, xy, survey.frame.crs, residuals, "Residual", cmap="RdBu_r", vmin=-limit, vmax=limit
        )

    page.chart(
        agreement, "Observed against predicted, the residuals, and how they compare with a normal curve."
    )
    page.chart(places, "Residuals in place: red where the prediction is too low, blue where it is too high.")
