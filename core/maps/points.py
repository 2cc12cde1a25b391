"""Predicts at scattered points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from contextlib import closing

import numpy as np

from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..base.threads import abandonable, slices
from ..data.trees import compact_order
from ..estimates.layers import Layers
from ..estimates.predictor import Predictor, Targets
from .cluster import run_tasks
from .tiles import PointWork


def predict_points(
    predictor: Predictor, layers: Layers, targets: Targets, feedback: Feedback, scheduler: str = ""
) -> Array:
    """Values (layers, responses, m); NaN where a target has no answer."""
    if not len(targets):
        raise KrigingError("There are no target points. Check the layer's filter and selection.")
    order = abandonable(feedback, compact_order, np.nan_to_num(targets.coords, posinf=0, neginf=0))
    batches = [order[part] for part in slices(len(order), int(np.clip(len(order) // 16, 256, 16_384)))]
    result, tallies = None, Counter[str]()
    with closing(
        run_tasks(PointWork(predictor, layers), map(targets.take, batches), feedback, scheduler)
    ) as outcomes:
        for index, (values, counts) in enumerate(outcomes):
            tallies.update(counts)
            if values is not None:
                if result is None:
                    result = np.full((*values.shape[:2], len(targets)), np.nan)
                result[..., batches[index]] = values
            feedback.progress((index + 1) / len(batches))
    if result is None:
        warning, count = tallies.most_common(1)[0]
        raise KrigingError(f"No target got a value: {count:,} {warning} Check the targets' CRS and fields.")
    warn_of_tallies(tallies, feedback)
    return result


def warn_of_tallies(tallies: Mapping[str, int], feedback: Feedback) -> None:
    for warning, count in tallies.items():
        if count:
            feedback.warn(f"{count:,} {warning}")
