"""The variogram file: readable JSON that a user may keep and edit."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..base.choices import TRANSFORMS
from ..base.documents import (
    STAMP_KEYS,
    entry,
    list_entry,
    naming_the_file,
    read_json,
    require_format,
    require_object,
    stamp,
)
from ..base.errors import KrigingError, require_choice
from ..covariance.model import Structure, Variogram

_KIND = "variogram"
_VERSION = 1
_MOST_STRUCTURES = 10
_SAMPLE_KEYS = ("field", "transform", "trend_order", "covariates", "unit", "unit_in_metres")
_KEYS = (*STAMP_KEYS, *_SAMPLE_KEYS, "nugget", "structures", "azimuth", "ratio", "derived")
_STRUCTURE_KEYS = ("family", "partial_sill", "range", "shape")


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
    """Writes the newest format."""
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
    """Reads any format so far; a fault is a `KrigingError` that names the file."""
    document = read_json(path, _KIND)
    require_format(document, path, _KIND, _VERSION)
    with naming_the_file(path, _KIND):
        return _parse(require_object(document, "The file", _KEYS))


def _parse(entries: dict[str, Any]) -> SavedVariogram:
    structures = entry(entries, "structures", list)
    if len(structures) > _MOST_STRUCTURES:
        raise KrigingError(f"It has {len(structures):,} structures; at most {_MOST_STRUCTURES} are allowed.")
    model = Variogram(
        entry(entries, "nugget", float),
        tuple(_parse_structure(each) for each in structures),
        entry(entries, "azimuth", float, 0.0),
        entry(entries, "ratio", float, 1.0),
    )
    saved = SavedVariogram(
        model,
        entry(entries, "unit", str, "map unit"),
        entry(entries, "unit_in_metres", float, None),
        entry(entries, "transform", str, "none"),
        entry(entries, "trend_order", int, 0),
        list_entry(entries, "covariates", str, []),
        entry(entries, "field", str, ""),
    )
    require_choice("'transform'", saved.transform, TRANSFORMS)
    if saved.trend_order not in (0, 1, 2, 3):
        raise KrigingError(f"'trend_order' is {saved.trend_order!r:.40}; it must be 0, 1, 2 or 3.")
    if saved.unit_in_metres is not None and not 1e-12 < saved.unit_in_metres < 1e12:
        raise KrigingError(
            f"'unit_in_metres' is {saved.unit_in_metres:g}; it must be a length above 0, or null."
        )
    return saved


def _parse_structure(value: object) -> Structure:
    entries = require_object(value, "A structure", _STRUCTURE_KEYS)
    return Structure(
        entry(entries, "family", str)[:40],
        entry(entries, "partial_sill", float),
        entry(entries, "range", float, None),
        entry(entries, "shape", float, None),
    )
