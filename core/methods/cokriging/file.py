"""The coregionalisation file: readable JSON that a user may edit and hand back."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.choices import COKRIGING_MODELS, TRANSFORMS
from ...base.documents import (
    STAMP_KEYS,
    entry,
    format_json,
    list_entry,
    naming_the_file,
    read_json,
    require_format,
    require_object,
    stamp,
)
from ...base.errors import KrigingError, require_choice
from ...base.feedback import Feedback
from ...base.limits import MAX_SECONDARIES
from ...covariance.coregionalisation import Coregionalisation
from ...covariance.model import Structure
from ...variogram.adoption import in_unit_of, warn_of_differences
from ...variogram.file import MODEL_KEYS, MOST_STRUCTURES, SavedVariogram, parse_saved
from .variables import Variables

_KIND = "coregionalisation"
_VERSION = 1
_SETTING_KEYS = ("trend_order", "covariates", "unit", "unit_in_metres")
_KEYS = (*STAMP_KEYS, "variables", *_SETTING_KEYS, *MODEL_KEYS)
_ROUNDING = 1e-9  # of a correlation
_ROW_OF_NUMBERS = re.compile(r"\[\n[-+.,e\d\s]+\]")


@dataclass(frozen=True)
class SavedCoregionalisation:
    """A model, with what it was fitted to."""

    model: Coregionalisation
    fields: tuple[str, ...]
    transforms: tuple[str, ...]
    primary: SavedVariogram  # the first variable's part, with the trend and the unit that all share

    def arranged(self, fields: Sequence[str], file_name: str) -> SavedCoregionalisation:
        """The part for these fields, in their order."""
        left: list[str | None] = list(self.fields)
        order = []
        for field in fields:
            if field not in left:
                raise KrigingError(
                    f"'{file_name}' has no model for '{field}'; its variables are {', '.join(self.fields)}. "
                    "Choose among those, rename one in the file, or unset COREGIONALISATION to fit again."
                )
            order.append(left.index(field))
            left[order[-1]] = None
        model = self.model.take(order)
        transforms = tuple(self.transforms[index] for index in order)
        primary = replace(self.primary, model=model.direct(0), transform=transforms[0], field=fields[0])
        return SavedCoregionalisation(model, tuple(fields), transforms, primary)

    def model_for(self, variables: Variables, file_name: str, feedback: Feedback) -> Coregionalisation:
        """The model with its distances in the samples' unit."""
        warn_of_differences(self.primary, file_name, variables.primary, variables.trend_order, feedback)
        direct = in_unit_of(variables.primary, self.primary, feedback)
        return replace(self.model, structures=Coregionalisation.of(direct).structures)


def write_coregionalisation(model: Coregionalisation, variables: Variables, path: str | Path) -> None:
    """Writes the newest format, with each row of a matrix on one line."""
    primary = variables.primary
    structures = [
        {"family": each.family, "range": each.range, "shape": each.shape, "partial_sill": share.tolist()}
        for each, share in zip(model.structures, model.shares())
    ]
    document = {
        **stamp(_KIND, _VERSION),
        "variables": [{"field": each.name, "transform": each.transform.name} for each in variables.surveys],
        "trend_order": variables.trend_order,
        "covariates": list(primary.samples.covariate_names),
        "unit": primary.frame.unit,
        "unit_in_metres": primary.frame.unit_in_metres,
        "nugget": model.nugget.tolist(),
        "structures": [
            {key: value for key, value in each.items() if value is not None} for each in structures
        ],
        "azimuth": model.azimuth,
        "ratio": model.ratio,
    }
    text = _ROW_OF_NUMBERS.sub(lambda row: json.dumps(json.loads(row[0])), format_json(document))
    Path(path).write_text(text, encoding="utf-8", errors="replace")


def read_coregionalisation(path: str | Path) -> SavedCoregionalisation:
    """Reads any format so far; a fault is a `KrigingError` that names the file."""
    document = read_json(path, _KIND)
    require_format(document, path, _KIND, _VERSION)
    with naming_the_file(path, _KIND):
        return _parse(require_object(document, "The file", _KEYS))


def _parse(entries: dict[str, Any]) -> SavedCoregionalisation:
    variables = [
        require_object(each, "A variable", ("field", "transform"))
        for each in entry(entries, "variables", list)
    ]
    fields = tuple(entry(each, "field", str) for each in variables)
    transforms = tuple(entry(each, "transform", str, "none") for each in variables)
    for transform in transforms:
        require_choice("'transform'", transform, TRANSFORMS)
    keys = ("family", "range", "shape", "partial_sill")
    structures = [require_object(each, "A structure", keys) for each in entry(entries, "structures", list)]
    if not 2 <= len(fields) <= MAX_SECONDARIES + 1:
        raise KrigingError(f"It has {len(fields):,} variables; it needs 2 to {MAX_SECONDARIES + 1}.")
    if not 1 <= len(structures) <= MOST_STRUCTURES:
        raise KrigingError(f"It has {len(structures):,} structures; it needs 1 to {MOST_STRUCTURES}.")
    matrices = [_matrix(entries, "nugget", "The nugget", fields)]
    for number, each in enumerate(structures, 1):
        matrices.append(_matrix(each, "partial_sill", f"The partial sill of structure {number}", fields))
    azimuth = entry(entries, "azimuth", float, 0.0)
    ratio = entry(entries, "ratio", float, 1.0)
    model = Coregionalisation(np.array(matrices), tuple(map(_structure, structures)), azimuth, ratio)
    for field, sill in list(zip(fields, model.within_site.diagonal()))[1:]:
        if not sill:
            raise KrigingError(f"'{field}' has no variance. Give it a nugget or a partial sill above 0.")
    primary = replace(parse_saved(entries, model.direct(0)), transform=transforms[0], field=fields[0])
    return SavedCoregionalisation(model, fields, transforms, primary)


def _structure(entries: dict[str, Any]) -> Structure:
    family = entry(entries, "family", str)[:40]
    require_choice("'family'", family, COKRIGING_MODELS[1:])
    return Structure(family, 1.0, entry(entries, "range", float, None), entry(entries, "shape", float, None))


def _matrix(entries: dict[str, Any], key: str, subject: str, fields: Sequence[str]) -> Array:
    rows = [list_entry({key: row}, key, float) for row in list_entry(entries, key, list)]
    if [len(row) for row in rows] != [len(fields)] * len(fields):
        raise KrigingError(
            f"{subject} must have {len(fields)} rows of {len(fields)} numbers, one for each variable."
        )
    matrix = np.array(rows)
    if not np.abs(matrix).max() < 1e150:
        raise KrigingError(f"{subject} holds {np.abs(matrix).max():g}; it must hold ordinary numbers.")
    _require_covariance(matrix, subject, fields)
    return (matrix + matrix.T) / 2


def _require_covariance(matrix: Array, subject: str, fields: Sequence[str]) -> None:
    """Any other matrix could give negative variances."""
    for field, variance in zip(fields, matrix.diagonal()):
        if variance < 0:
            raise KrigingError(f"{subject} is {variance:g} for '{field}'; a variance must be 0 or more.")
    deviations = np.sqrt(matrix.diagonal())
    limits = np.outer(deviations, deviations)
    for row, column in zip(*np.triu_indices(len(matrix), 1)):
        between = f"{subject} between '{fields[row]}' and '{fields[column]}' is {matrix[row, column]:g}"
        if abs(matrix[row, column]) > (1 + _ROUNDING) * limits[row, column]:
            raise KrigingError(
                f"{between}; its size can be at most {limits[row, column]:g}, the root of the product of "
                "their own. Make it smaller."
            )
        if abs(matrix[row, column] - matrix[column, row]) > _ROUNDING * limits[row, column]:
            raise KrigingError(
                f"{between} above the diagonal and {matrix[column, row]:g} below it. Make them equal."
            )
    if np.linalg.eigvalsh(matrix / np.where(limits > 0, limits, 1.0))[0] < -_ROUNDING:
        raise KrigingError(
            f"{subject} is not positive semidefinite: its correlations contradict each other. Make the "
            "numbers beside the diagonal smaller."
        )
