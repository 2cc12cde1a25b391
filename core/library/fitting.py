"""The way into every method."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Callable, Literal, overload

from numpy.typing import ArrayLike

from ..base.errors import KrigingError, require_choice
from .classes import ClassSurface, fit_classes
from .fitted import Fitted
from .krigings import fit_automatic_map, fit_cokriging, fit_kriging
from .regressions import fit_bayesian, fit_fixed_rank, fit_trend_surface
from .reporting import Progress, reporting
from .source import Source
from .surface import Surface

METHODS: dict[str, Callable[..., Fitted | ClassSurface]] = {
    "autokrige": fit_automatic_map,
    "krige": fit_kriging,
    "cokrige": fit_cokriging,
    "ols": partial(fit_trend_surface, "ols"),
    "gls": partial(fit_trend_surface, "gls"),
    "medianpolish": partial(fit_trend_surface, "medianpolish"),
    "frk": fit_fixed_rank,
    "bayes": fit_bayesian,
    "indicator": fit_classes,
}
NumberMethod = Literal["autokrige", "krige", "cokrige", "ols", "gls", "medianpolish", "frk", "bayes"]


@overload
def fit(xy: Any, values: ArrayLike | str, *, method: NumberMethod = ..., **settings: Any) -> Surface: ...
@overload
def fit(
    xy: Any, values: ArrayLike | str, *, method: Literal["indicator"], **settings: Any
) -> ClassSurface: ...
@overload
def fit(xy: Any, values: ArrayLike | str, *, method: str, **settings: Any) -> Surface | ClassSurface: ...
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
) -> Surface | ClassSurface:
    """Fits a method to samples: `values` (n,) at `xy` (n, 2), or a GeoDataFrame and a column's name.

    `method` is autokrige (the automatic map), krige, cokrige, ols, gls, medianpolish, frk or bayes;
    or indicator, for classes.
    `covariates` and `class_covariates` are paths of rasters; `covariate_fields` names columns, or maps
    names to arrays. `settings` are the method's own, such as `minimum` or `transform`.
    `progress` is True for a line on standard error, or a function that takes the share that is done.
    """
    require_choice("method", method, tuple(METHODS))
    _require_settings(method, settings)
    with reporting("Fitting", progress) as feedback:
        source = Source.of(xy, values, crs, covariates, class_covariates, covariate_fields, feedback)
        fitted = METHODS[method](source, feedback, **settings)
        if isinstance(fitted, ClassSurface):
            return fitted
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
