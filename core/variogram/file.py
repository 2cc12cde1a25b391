"""The variogram file: readable JSON that a user may keep and edit."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..base.choices import TRANSFORMS
from ..base.documents import read_json, require_format, stamp
from ..base.errors import KrigingError, require_choice
from ..covariance.model import Structure, Variogram

_KIND, _VERSION = "variogram", 1
_MOST_STRUCTURES = 10
_REQUIRED = object()


@dataclass(frozen=True)
class SavedVariogram:
    """A model, with what it was fitted to."""

    model: Variogram
    unit: str
    unit_in_metres: float | None
    transform: str
    trend_order: int
    covariate_names: tuple[str, ...]
    field: str


def write_variogram(saved: SavedVariogram, path: str | Path) -> None:
    model = saved.model
    document = {
        **stamp(_KIND, _VERSION),
        "field": saved.field,
        "transform": saved.transform,
        "trend_order": saved.trend_order,
        "covariates": list(saved.covariate_names),
        "unit": saved.unit,
        "unit_in_metres": saved.unit_in_metres,
        "nugget": model.nugget,
        "structures": [
            {key: value for key, value in asdict(each).items() if value is not None}
            for each in model.structures
        ],
        "azimuth": model.azimuth,
        "ratio": model.ratio,
        "derived": {"total_sill": model.sill, "effective_range": model.effective_range},
    }
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    Path(path).write_text(text + "\n", encoding="utf-8", errors="replace")


def read_variogram(path: str | Path) -> SavedVariogram:
    document = read_json(path, _KIND)
    require_format(document, path, _KIND, _VERSION)
    try:
        return _parse(
            {key: value for key, value in document.items() if key not in ("format", "version", "derived")}
        )
    except KrigingError as error:
        raise KrigingError(f"The variogram file '{path}' cannot be used. {error}") from None


def _parse(entries: dict[str, Any]) -> SavedVariogram:
    structures = _take(entries, "structures", list)
    if len(structures) > _MOST_STRUCTURES:
        raise KrigingError(f"It has {len(structures):,} structures; at most {_MOST_STRUCTURES} are allowed.")
    model = Variogram(
        _take(entries, "nugget", float),
        tuple(_parse_structure(each) for each in structures),
        _take(entries, "azimuth", float, 0.0),
        _take(entries, "ratio", float, 1.0),
    )
    saved = SavedVariogram(
        model,
        _take(entries, "unit", str, "map unit"),
        _take(entries, "unit_in_metres", float, None),
        _take(entries, "transform", str, "none"),
        _take(entries, "trend_order", int, 0),
        tuple(_take(entries, "covariates", list, [])),
        _take(entries, "field", str, ""),
    )
    _require_all_taken(entries)
    require_choice("'transform'", saved.transform, TRANSFORMS)
    if saved.trend_order not in (0, 1, 2, 3):
        raise KrigingError(f"'trend_order' is {saved.trend_order!r:.40}; it must be 0, 1, 2 or 3.")
    if saved.unit_in_metres is not None and not 1e-12 < saved.unit_in_metres < 1e12:
        raise KrigingError(
            f"'unit_in_metres' is {saved.unit_in_metres:g}; it must be a length above 0, or null."
        )
    if not all(isinstance(name, str) for name in saved.covariate_names):
        raise KrigingError("'covariates' must be a list of names in quotes.")
    return saved


def _parse_structure(entries: object) -> Structure:
    if not isinstance(entries, dict):
        raise KrigingError("Each of 'structures' must be an object with a 'family' and a 'partial_sill'.")
    numbers = (
        _take(entries, "family", str)[:40],
        _take(entries, "partial_sill", float),
        _take(entries, "range", float, None),
        _take(entries, "shape", float, None),
    )
    _require_all_taken(entries)
    return Structure(*numbers)


def _take(entries: dict[str, Any], key: str, kind: type, default: Any = _REQUIRED) -> Any:
    value = entries.pop(key, None)
    if value is None:
        if default is _REQUIRED:
            raise KrigingError(f"'{key}' is missing. Add it, or write the file again.")
        return default
    if kind is float and type(value) is int:
        return float(value) if abs(value) < 1e300 else math.inf
    if type(value) is not kind:
        wanted = {float: "a number", int: "a whole number", str: "text in quotes", list: "a list"}[kind]
        raise KrigingError(f"'{key}' is {value!r:.40}; it must be {wanted}.")
    return value


def _require_all_taken(entries: dict[str, Any]) -> None:
    # A misspelt "ratio" would otherwise give another map in silence.
    if entries:
        raise KrigingError(
            f"The entry {next(iter(entries))!r:.40} is unknown. Correct its spelling or remove it."
        )
