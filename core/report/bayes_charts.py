"""The charts of a Bayesian fit: the chains, and the posterior beside the prior."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter1d

from ..base.arrays import Array
from ..methods.bayes.posterior import Posterior
from ..methods.bayes.wording import in_words
from .figure import BLUE, ORANGE, Chart


def trace_chart(rows: Sequence[tuple[str, Array, Array | None]], posterior: Posterior) -> Chart:
    def draw(figure: Figure) -> None:
        figure.set_size_inches(9, 1.6 * len(rows) + 0.3)
        grid = figure.subplots(len(rows), 2, squeeze=False, gridspec_kw={"width_ratios": [2, 1]})
        for (name, draws, prior), (trace, density) in zip(rows, grid):
            low, high = np.quantile(draws, [0.002, 0.998])
            is_log = bool(draws.min() > 0 and high > 30 * low and not name.startswith(("beta", "nu")))
            steps = np.arange(0, draws.shape[1], draws.shape[1] // 600 + 1)
            trace.plot(steps + 1, draws[:, steps].T, linewidth=0.5, alpha=0.7)
            trace.set_title(in_words(name, posterior), loc="left", fontsize=10)
            trace.set_yscale("log" if is_log else "linear")
            _draw_densities(density, draws.ravel(), prior, is_log)
        grid[-1, 0].set_xlabel("Draw")

    return draw


def _draw_densities(axes: Axes, draws: Array, prior: Array | None, is_log: bool) -> None:
    forward = (lambda values: np.log(np.maximum(values, 1e-300))) if is_log else np.asarray
    low, high = np.quantile(forward(draws), [0.002, 0.998])
    margin = max(0.15 * (high - low), 1e-12 * abs(high), 1e-200)
    edges = np.linspace(low - margin, high + margin, 121)
    centres = (edges[1:] + edges[:-1]) / 2
    centres = np.exp(centres) if is_log else centres

    def density(values: Array) -> Array:
        return gaussian_filter1d(np.histogram(forward(values), edges)[0] / len(values), 2.5)

    axes.fill_between(centres, density(draws), color=BLUE, alpha=0.6, linewidth=0)
    if prior is not None:
        axes.plot(centres, density(prior), color=ORANGE)
    axes.set(xscale="log" if is_log else "linear", yticks=[], ylim=(0, None))
    if not is_log:
        axes.locator_params(axis="x", nbins=4)
