"""The way into every method."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ..base.errors import KrigingError, require_choice
from .methods import METHODS
from .reporting import Progress, reporting
from .source import Source
from .surface import Surface


def fit(
    xy: ArrayLike | Any,
    values: ArrayLike | str,
    *,
    method: str = "autokrige",
    crs: str | int | Any = "",
    covariates: Sequence[str | Path] = (),
    class_covariates: Sequence[str | Path] = (),
    covariate_fields: Sequence[str] | Mapping[str, ArrayLike] = (),
    progress: Progress = None,
    **settings: Any,
) -> Surface:
    """Fits a method to samples: `values` (n,) at `xy` (n, 2), or a GeoDataFrame and a column's name.

    `method` is autokrige (the automatic map), krige, ols, gls, medianpolish, frk or bayes.
    `covariates` and `class_covariates` are paths of rasters; `covariate_fields` names columns, or maps
    names to arrays. `settings` are the method's own, such as `minimum` or `transform`.
    `progress` is True for a line on standard error, or a function that takes the share that is done.
    """
    require_choice("method", method, tuple(METHODS))
    _require_settings(method, settings)
    with reporting("Fitting", progress) as feedback:
        source = Source.of(xy, values, crs, covariates, class_covariates, covariate_fields, feedback)
        fitted = METHODS[method](source, feedback, **settings)
        feedback.conclude("Model", fitted.description)
    return Surface(fitted)


def _settings_of(method: str) -> list[str]:
    parameters = inspect.signature(METHODS[method]).parameters.values()
    return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]


def _require_settings(method: str, names: Iterable[str]) -> None:
    for name in names:
        if name not in _settings_of(method):
            others = [other for other in METHODS if name in _settings_of(other)]
            cure = f" It belongs to: {', '.join(others)}." if others else ""
            own = ", ".join(_settings_of(method))
            raise KrigingError(f"The method {method} has no setting '{name}'; it has {own}.{cure}")
