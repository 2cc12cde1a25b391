"""Contours as layers."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.base.feedback import Feedback


def log_levels(levels: Sequence[float], low: float, high: float, feedback: Feedback) -> None:
    if levels:
        feedback.info(f"Contours: {len(levels):,} levels from {levels[0]:.10g} to {levels[-1]:.10g}.")
    elif low == high:
        feedback.warn(f"The raster is flat, at {low:.6g}, so there are no contour lines.")
    else:
        feedback.warn(
            f"No level lies between the raster's {low:.6g} and {high:.6g}, so there are no contour lines. "
            "Lower CONTOUR_INTERVAL, or list other levels."
        )
