"""Priors as JSON: the file that users write, and the same form inside a posterior file."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.documents import STAMP_KEYS, naming_the_file, read_json, require_format, require_object, stamp
from ...base.errors import KrigingError
from .priors import HalfCauchy, InverseGamma, InverseWishart, MatrixPrior, Normal, Priors, Uniform

_KIND = "priors"
_VERSION = 1
_LARGEST = 1e140
LARGEST_NU = 20.0
_LARGEST_SHAPE = 1e8
_FIELDS = {
    "inverse_wishart": ("df", "scale"),
    "inverse_gamma": ("shape", "scale"),
    "half_cauchy": ("scale",),
    "uniform": ("low", "high"),
    "normal": ("mean", "variance"),
    "flat": (),
}
_NAMES = {InverseWishart: "inverse_wishart", InverseGamma: "inverse_gamma", HalfCauchy: "half_cauchy"}


def read_priors(path: str | Path) -> Priors:
    document = read_json(path, _KIND)
    # People write this file, so its stamp is optional.
    require_format({**stamp(_KIND, 1), **document}, path, _KIND, _VERSION)
    with naming_the_file(path, _KIND):
        return parse_priors(document)


def priors_document(priors: Priors) -> dict[str, Any]:
    def entry(prior: Any) -> Any:
        if isinstance(prior, tuple):
            return [entry(each) for each in prior]
        numbers = {key: np.asarray(value).tolist() for key, value in asdict(prior).items()}
        return {_NAMES.get(type(prior), "uniform"): numbers}

    beta: Any = "flat"
    if priors.beta:
        beta = {"normal": {"mean": priors.beta.mean.tolist(), "variance": priors.beta.covariance.tolist()}}
    parts = {key: entry(prior) for key in ("K", "Psi", "phi", "nu") if (prior := getattr(priors, key))}
    return {**stamp(_KIND, _VERSION), "beta": beta, **parts}


def parse_priors(document: dict[str, Any]) -> Priors:
    parsers: dict[str, Any] = {"beta": _beta, "K": _matrix, "Psi": _matrix, "phi": _bounds, "nu": _bounds}
    require_object(document, "The file", (*STAMP_KEYS, *parsers))
    given = [key for key in parsers if document.get(key) is not None]
    return Priors(**{key: parsers[key](key, document[key]) for key in given})


def _distribution(key: str, entry: object, allowed: tuple[str, ...]) -> tuple[str, dict[str, Any]]:
    if not (isinstance(entry, dict) and len(entry) == 1 and (name := next(iter(entry))) in allowed):
        raise KrigingError(
            f"'{key}' is {entry!r:.60}; it must be an object with one key, {' or '.join(allowed)}."
        )
    numbers = require_object(entry[name], f"The {name} prior of '{key}'", _FIELDS[name])
    return name, {field: numbers.get(field) for field in _FIELDS[name]}


def _numbers(label: str, value: Any, depth: int) -> Array:
    """A number, or lists of them down to `depth`."""

    def is_numeric(item: object, left: int) -> bool:
        if isinstance(item, list):
            return left > 0 and bool(item) and all(is_numeric(each, left - 1) for each in item)
        return isinstance(item, (int, float)) and not isinstance(item, bool) and abs(item) < _LARGEST

    lengths = {len(row) if isinstance(row, list) else 0 for row in (value if isinstance(value, list) else [])}
    if not is_numeric(value, depth) or len(lengths) > 1:
        found = "missing" if value is None else f"{value!r:.60}"
        wanted = ("a finite number", "a number or a list of numbers", "a number, a list or a square matrix")
        raise KrigingError(f"{label} is {found}; it must be {wanted[depth]}.")
    return np.array(value, float)


def _positive(label: str, value: object, most: float = _LARGEST) -> float:
    number = float(_numbers(label, value, 0))
    if not 1 / most <= number <= most:
        raise KrigingError(f"{label} is {number:g}; it must be above 0: from {1 / most:g} to {most:g}.")
    return number


def _covariance(label: str, value: object) -> Array:
    """A number or a list gives a diagonal."""
    matrix = _numbers(label, value, 2)
    if matrix.size > 1_000 and matrix.ndim == 1:
        raise KrigingError(f"{label} has {matrix.size:,} entries, more than any model. Shorten it.")
    matrix = matrix if matrix.ndim == 2 else np.diag(np.atleast_1d(matrix))
    if matrix.shape[0] == matrix.shape[1] and (matrix.diagonal() > 1 / _LARGEST).all():
        scale = np.sqrt(matrix.diagonal())
        unit = np.clip(matrix / scale[:, None] / scale, -2, 2)
        if np.allclose(unit, unit.T, rtol=0, atol=1e-9) and np.linalg.eigvalsh(unit)[0] > 1e-8:
            return (matrix + matrix.T) / 2
    raise KrigingError(f"{label} is {value!r:.60}; it must be square, symmetric and positive definite.")


def _beta(key: str, entry: object) -> Normal | None:
    name, numbers = _distribution(key, {"flat": {}} if entry == "flat" else entry, ("flat", "normal"))
    if name == "flat":
        return None
    mean = np.atleast_1d(_numbers("The mean of 'beta'", numbers["mean"], 1))
    return Normal(mean, _covariance("The variance of 'beta'", numbers["variance"]))


def _each(entry: object) -> list[object]:
    return entry if isinstance(entry, list) and entry else [entry]


def _matrix(key: str, entry: object) -> MatrixPrior:
    allowed = ("inverse_gamma", "half_cauchy") + (() if isinstance(entry, list) else ("inverse_wishart",))
    priors: list[InverseGamma | HalfCauchy] = []
    for each in _each(entry):
        name, numbers = _distribution(key, each, allowed)
        label = f"The scale of '{key}'"
        if name == "inverse_wishart":
            df = _positive(f"The df of '{key}'", numbers["df"], _LARGEST_SHAPE)
            return InverseWishart(df, _covariance(label, numbers["scale"]))
        if name == "half_cauchy":
            priors.append(HalfCauchy(_positive(label, numbers["scale"], _LARGEST**0.5)))
        else:
            shape = _positive(f"The shape of '{key}'", numbers["shape"], _LARGEST_SHAPE)
            priors.append(InverseGamma(shape, _positive(label, numbers["scale"])))
    return tuple(priors)


def _bounds(key: str, entry: object) -> tuple[Uniform, ...]:
    priors = []
    most = LARGEST_NU if key == "nu" else _LARGEST
    for each in _each(entry):
        numbers = _distribution(key, each, ("uniform",))[1]
        low, high = (float(_numbers(f"'{end}' of '{key}'", numbers[end], 0)) for end in ("low", "high"))
        if not (0 <= low < high * (1 - 1e-9) and 1 / _LARGEST < high <= most):
            raise KrigingError(
                f"'{key}' is uniform from {low:g} to {high:g}; it must have 0 ≤ low < high ≤ {most:g}."
            )
        priors.append(Uniform(low, high))
    return tuple(priors)
