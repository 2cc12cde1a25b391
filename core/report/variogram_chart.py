"""The bins and the model as a chart."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..base.arrays import subsample
from ..base.feedback import Feedback
from ..covariance.model import gamma_towards
from ..data.samples import Samples
from ..data.trees import search_tree
from ..data.trend import Trend
from ..variogram.empirical import Empirical, estimate_variogram
from ..variogram.fitting import VariogramFit
from .figure import BLUE, GREY, ORANGE, Chart
from .page import format_cell

_RIVAL_COLOURS = ("#5aa380", "#9a7fbf", "#b8a13c", "#58a6c4", "#c4799b", GREY)
_MOST_LABELLED_BINS = 25
_NEIGHBOURS = 24  # about so many samples decide a prediction
_NEAR_BINS = 10
_PROBES = 1_000


def near_bins(
    samples: Samples, trend_order: int, fit: VariogramFit, empirical: Empirical, feedback: Feedback
) -> Empirical | None:
    """Bins of the distances between neighbours, which a likelihood follows; None where they add nothing."""
    if not fit.method or fit.follows_bins or len(samples) <= 2 * _NEIGHBOURS:
        return None
    probes = samples.coords[subsample(len(samples), _PROBES)]
    reach = float(np.median(search_tree(samples.coords).query(probes, _NEIGHBOURS + 1)[0][:, -1]))
    if not 0 < reach < (empirical.binning.cutoff or 0) / 2:
        return None
    binning = replace(empirical.binning, cutoff=reach, lags=_NEAR_BINS)
    residuals = Trend.of(samples, trend_order).residuals(samples)
    bins = estimate_variogram(samples.coords, residuals, binning, feedback.quiet(), samples.space)
    return bins if len(bins.lag) > 2 else None


def variogram_chart(
    empirical: Empirical, fit: VariogramFit, label: str, unit: str, near: Empirical | None = None
) -> Chart:
    """`label` names the values, and `unit` is that of the distances. `near` gets a panel of its own."""
    bins = fit.empirical or empirical
    direction = bins.binning.direction
    scope = "" if direction is None else f", direction {direction:g}° ± {bins.binning.tolerance:g}°"

    def draw(figure: Figure) -> None:
        figure.suptitle(f"Variogram of {label[:60]}{scope}", x=0.01, ha="left")
        if near is None:
            first = whole = figure.subplots()
        else:
            first, whole = figure.subplots(1, 2, gridspec_kw={"width_ratios": [3, 2]})
            _draw_panel(first, near, fit, unit, has_counts=True)
            first.set_title("Between neighbours: this decides the fit", loc="left", fontsize=9)
            whole.set_title("At all distances", loc="left", fontsize=9)
            whole.axvspan(0, near.binning.cutoff, color=BLUE, alpha=0.1, linewidth=0)
        _draw_panel(whole, bins, fit, unit, has_counts=near is None)
        _mark_parameters(whole, fit)
        first.set_ylabel(f"Semivariance (unit of {label[:30]}, squared)")
        entries = first.get_legend_handles_labels()
        whole.legend(*entries, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
        whole.text(1.05, 0, _summary(fit, unit), transform=whole.transAxes, va="bottom", fontsize=9)

    return draw


def rivals_chart(bins: Empirical, fit: VariogramFit, unit: str) -> Chart:
    """The chosen model among the families that were tried."""

    def draw(figure: Figure) -> None:
        figure.set_size_inches(9, 3.4)
        axes = figure.subplots()
        _draw_panel(axes, bins, fit, unit, has_counts=False)
        lags = _lags(bins)
        for rival, colour in zip(fit.rivals, _RIVAL_COLOURS):
            curve = gamma_towards(rival.model, lags, bins.binning.direction) + fit.error
            axes.plot(lags, curve, color=colour, linewidth=1, label=rival.model.name)
        axes.set_ylabel("Semivariance")
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)

    return draw


def _lags(bins: Empirical) -> np.ndarray:
    cutoff = bins.binning.cutoff or 1.0
    return np.linspace(1e-9 * cutoff, cutoff, 300)


def _draw_panel(axes: Axes, bins: Empirical, fit: VariogramFit, unit: str, has_counts: bool) -> None:
    model = fit.model
    lags = _lags(bins)
    draw_bins(axes, bins, has_counts and len(bins.lag) <= _MOST_LABELLED_BINS)
    curve = gamma_towards(model, lags, bins.binning.direction) + fit.error
    name = f"{model.name} ({'chosen' if fit.rivals else 'fitted' if fit.method else 'given'})"
    axes.plot(lags, curve, color=ORANGE, linewidth=2.4, zorder=3, label=name.replace(" + ", " +\n"))
    if model.ratio != 1 and bins.binning.direction is None:
        along, across = (gamma_towards(model, lags, model.azimuth + turn) + fit.error for turn in (0, 90))
        axes.fill_between(lags, along, across, color=ORANGE, alpha=0.12, lw=0, label="long to short axis")
    top = 1.15 * max(bins.gamma.max(initial=0.0), curve.max()) or 1.0
    if model.sill and model.sill + fit.error < 1.3 * top:
        top = max(top, 1.08 * (model.sill + fit.error))
    axes.set(xlim=(0, lags[-1] * 1.02), ylim=(0, top), xlabel=f"Distance ({unit})")
    axes.locator_params(axis="x", nbins=4)


def draw_bins(axes: Axes, bins: Empirical, labelled: bool) -> None:
    """As dots; `labelled` adds their counts of pairs."""
    sizes = 12 + 40 * np.sqrt(bins.pairs / bins.pairs.max(initial=1))
    name = "bins, with pair counts" if labelled else "bins, sized by pairs"
    axes.scatter(bins.lag, bins.gamma, sizes if labelled else sizes / 2, color=BLUE, zorder=4, label=name)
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
    model = fit.model
    right = axes.get_xlim()[1]
    top = axes.get_ylim()[1]
    line = {"color": GREY, "linewidth": 0.8, "linestyle": "--"}
    text = {"color": GREY, "size": 8, "va": "bottom"}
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
