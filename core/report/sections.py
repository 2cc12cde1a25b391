"""The parts that the reports of all methods share: the data, the maps and the validation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..base.arrays import Array, subsample
from ..data.frame import unwrap_longitudes
from ..data.projection import facts
from ..data.survey import Survey
from ..maps.thumbnails import Thumbnail
from ..validation.scores import Validation
from .figure import BLUE, GREY, ORANGE
from .page import Page

_MOST_DOTS = 5_000
_MOST_DOTS_ON_MAP = 3_000  # more would hide it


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


def map_axes(axes: Any, in_degrees: bool, latitude: float) -> None:
    axes.set_aspect(1 / max(np.cos(np.radians(latitude)), 0.2) if in_degrees else 1)
    axes.set(xlabel="Longitude" if in_degrees else "x", ylabel="Latitude" if in_degrees else "y")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.tick_params(labelsize=8)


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
    page.heading("Data")
    page.paragraph(
        f"{len(values):,} samples from {len(survey.rows.values):,} rows. CRS: {facts(survey.frame.crs).name}."
    )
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
    page.chart(against, "The values against the coordinates and any covariates. A slope suggests a trend.")


def _summary(values: Array) -> list[float]:
    deviation = values.std()
    skewness = np.mean(((values - values.mean()) / deviation) ** 3) if deviation > 0 else np.nan
    spread = values.std(ddof=1) if len(values) > 1 else np.nan
    return [
        float(v) for v in (values.min(), np.median(values), values.mean(), values.max(), spread, skewness)
    ]


def add_map_section(page: Page, thumbnails: Sequence[Thumbnail]) -> None:
    if thumbnails:
        page.heading("Maps")
    for thumbnail in thumbnails:
        page.chart(
            lambda figure, shown=thumbnail: draw_maps(figure, shown),  # type: ignore[misc]
            f"The prediction of {thumbnail.name}, and its standard deviation. Any dots are the samples.",
        )


def draw_maps(figure: Figure, thumbnail: Thumbnail) -> None:
    box = thumbnail.box
    figure.set_size_inches(9, float(np.clip(1.2 + 3.4 * box.height / box.width, 2.6, 5.5)))
    panels = (
        (thumbnail.prediction, "viridis", "prediction"),
        (thumbnail.deviation, "magma_r", "standard deviation"),
    )
    for axes, (cells, colours, title) in zip(figure.subplots(1, 2), panels):
        # One wild corner must not wash out the rest.
        low, high = np.nanquantile(cells, [0.005, 0.995]) if np.isfinite(cells).any() else (0, 1)
        image = axes.imshow(
            cells, colours, vmin=low, vmax=high, extent=(box.left, box.right, box.bottom, box.top)
        )
        map_axes(axes, thumbnail.in_degrees, (box.bottom + box.top) / 2)
        axes.set_title(f"{thumbnail.name}: {title}", fontsize=11)
        axes.autoscale(False)
        figure.colorbar(image, ax=axes, shrink=0.7, extend="both")
    if (count := len(thumbnail.sample_xy)) <= _MOST_DOTS_ON_MAP:
        axes.scatter(*thumbnail.sample_xy.T, 3 if count < 500 else 0.6, "#0b7285", linewidths=0)


def add_validation_section(page: Page, validation: Validation, survey: Survey) -> None:
    scores, name = validation.scores, survey.name
    page.heading("Validation")
    page.paragraph(f"Each sample was predicted without its own value ({validation.description}).")
    page.table(
        ["Score", "Value", "Meaning"],
        [
            ["RMSE", scores.rmse, f"The typical error, in the unit of {name}"],
            ["MAE", scores.mae, "The mean size of an error"],
            ["Mean error", scores.mean_error, "Observed less predicted; near 0 without bias"],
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
