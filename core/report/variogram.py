"""The variogram's chart, and its section of a report."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..base.feedback import Feedback
from ..covariance.model import gamma_towards
from ..data.survey import Survey
from ..data.trend import Trend
from ..variogram.empirical import Empirical, estimate_by_sector
from ..variogram.fitting import VariogramFit
from .figure import BLUE, GREY, ORANGE, Chart
from .page import Page, format_cell
from .pair_charts import SECTORS, directions_chart, distances_chart

_RIVAL_COLOURS = ("#5aa380", "#9a7fbf", "#b8a13c", "#58a6c4", "#c4799b", GREY)
_MOST_LABELLED_BINS = 25


def variogram_chart(empirical: Empirical, fit: VariogramFit, label: str, unit: str) -> Chart:
    """`label` names the values, and `unit` is that of the distances."""
    bins = fit.empirical or empirical
    model, binning = fit.model, bins.binning
    cutoff = binning.cutoff or 1.0
    lags = np.linspace(1e-9 * cutoff, cutoff, 300)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        _draw_bins(axes, bins)
        curve = gamma_towards(model, lags, binning.direction) + fit.error
        name = f"{model.name} ({'chosen' if fit.rivals else 'fitted' if fit.method else 'given'})"
        axes.plot(lags, curve, color=ORANGE, linewidth=2.4, zorder=3, label=name)
        if model.ratio != 1 and binning.direction is None:
            along, across = (gamma_towards(model, lags, model.azimuth + turn) + fit.error for turn in (0, 90))
            axes.fill_between(lags, along, across, color=ORANGE, alpha=0.12, lw=0, label="long to short axis")
        for rival, colour in zip(fit.rivals, _RIVAL_COLOURS):
            rival_curve = gamma_towards(rival.model, lags, binning.direction) + fit.error
            axes.plot(lags, rival_curve, color=colour, linewidth=1, label=rival.model.name)
        top = 1.15 * max(bins.gamma.max(initial=0.0), curve.max()) or 1.0
        if model.sill and model.sill + fit.error < 1.3 * top:
            top = max(top, 1.08 * (model.sill + fit.error))
        axes.set(xlim=(0, cutoff * 1.02), ylim=(0, top), xlabel=f"Distance ({unit})")
        axes.set_ylabel(f"Semivariance (unit of {label[:30]}, squared)")
        _mark_parameters(axes, fit)
        scope = (
            ""
            if binning.direction is None
            else f", direction {binning.direction:g}° ± {binning.tolerance:g}°"
        )
        axes.set_title(f"Variogram of {label[:60]}{scope}", loc="left")
        if fit.method:
            axes.text(
                0.01, 1, f"Fitted by {fit.method}", transform=axes.transAxes, va="top", size=8, color=GREY
            )
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
        axes.text(1.03, 0, _summary(fit, unit), transform=axes.transAxes, va="bottom", fontsize=9)

    return draw


def _draw_bins(axes: Axes, bins: Empirical) -> None:
    sizes = 12 + 40 * np.sqrt(bins.pairs / bins.pairs.max(initial=1))
    labelled = len(bins.lag) <= _MOST_LABELLED_BINS
    name = "bins, with pair counts" if labelled else "bins, sized by pairs"
    axes.scatter(bins.lag, bins.gamma, sizes if labelled else sizes / 3, color=BLUE, zorder=4, label=name)
    for lag, gamma, pairs in zip(bins.lag, bins.gamma, bins.pairs) if labelled else ():
        axes.annotate(
            _short_count(pairs),
            (lag, gamma),
            (0, 7),
            textcoords="offset points",
            ha="center",
            size=7,
            color=BLUE,
        ).set_zorder(5)


def _short_count(count: int) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if count >= max(0.9995 * size, 1e4):
            return f"{count / size:.3g}{suffix}"
    return str(count)


def _mark_parameters(axes: Axes, fit: VariogramFit) -> None:
    model, (right, top) = fit.model, (axes.get_xlim()[1], axes.get_ylim()[1])
    line, text = (
        {"color": GREY, "linewidth": 0.8, "linestyle": "--"},
        {"color": GREY, "size": 8, "va": "bottom"},
    )
    if model.sill and model.sill + fit.error < top:
        axes.axhline(model.sill + fit.error, **line)
        axes.text(0.01 * right, model.sill + fit.error, "sill", **text)
    if model.nugget:
        axes.axhline(model.nugget + fit.error, **line)
        axes.text(0.5 * right, model.nugget + fit.error, "nugget", ha="center", clip_on=True, **text)
    if model.sill and model.effective_range and model.effective_range < right:
        axes.axvline(model.effective_range, **line)
        axes.text(model.effective_range, 0.2 * top, "effective range", rotation=90, ha="right", **text)


def _summary(fit: VariogramFit, unit: str) -> str:
    model = fit.model
    lines: list[tuple[str, float | None, str]] = [("Nugget", model.nugget, "")]
    for number, each in enumerate(model.structures[:2], 1):
        suffix = f" {number}" if len(model.structures) > 1 else ""
        lines += [
            (("Partial sill" if each.range else "Slope") + suffix, each.partial_sill, ""),
            ("Range" + suffix, each.range, f" {unit}"),
            ("Shape" + suffix, each.shape, ""),
        ]
    lines += [("Total sill", model.sill, ""), ("Effective range", model.effective_range, f" {unit}")]
    if model.ratio != 1:
        lines += [("Azimuth", round(model.azimuth), "°"), ("Ratio", round(model.ratio, 2), "")]
    lines += [("Measurement error", fit.error or None, "")]
    return "\n".join(
        f"{name}: {format_cell(value)}{tail}" for name, value, tail in lines if value is not None
    )


def add_variogram_section(
    page: Page, survey: Survey, trend_order: int, fit: VariogramFit, empirical: Empirical, feedback: Feedback
) -> None:
    samples, unit = survey.samples, survey.frame.unit_label
    page.heading("Variogram")
    subject = "residuals from the trend" if trend_order or samples.covariate_names else "values"
    caption = (
        f"Half the mean squared difference between the {subject} of two samples, against their distance."
    )
    if "likelihood" in fit.method:
        caption += " The model is fitted to the samples themselves, so it need not pass through the bins."
    page.chart(variogram_chart(empirical, fit, survey.label, unit), caption)
    _add_model_tables(page, fit, unit)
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


def _add_model_tables(page: Page, fit: VariogramFit, unit: str) -> None:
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
    if fit.rivals:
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
