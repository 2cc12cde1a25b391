"""The posterior file: a numpy archive of plain numbers and one JSON header. Nothing in it is executed."""

from __future__ import annotations

import json
import math
import re
import zipfile
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.documents import entry, list_entry, parse_json, require_format, stamp
from ...base.errors import KrigingError
from ...base.limits import (
    MAX_BAYES_DRAWS,
    MAX_BAYES_OBSERVATIONS,
    MAX_BAYES_RESPONSES,
    MAX_JSON_BYTES,
    MAX_POSTERIOR_BYTES,
    require_memory,
)
from ...data.distances import diagonal
from ...data.frame import Frame
from ...data.projection import facts
from .defaults import cast
from .observations import Observations
from .posterior import Posterior
from .priors_file import LARGEST_NU, parse_priors, priors_document
from .specification import Specification

_KIND = "posterior"
_VERSION = 1
_SPECIFICATION_KEYS = ("model", "spatial", "decay", "noise")


class _Damaged(Exception):
    """Holds the cause, as a clause."""


def write_posterior(posterior: Posterior, path: str | Path) -> None:
    observations = posterior.observations
    specification = posterior.specification
    frame = observations.frame
    header = {
        **stamp(_KIND, _VERSION),
        "responses": observations.names,
        "covariates": observations.covariate_names,
        "uses": observations.uses,
        "trend_order": observations.trend_order,
        "frame": {"crs": frame.crs, "kind": frame.kind, "centre": frame.centre},
        **dict(zip(_SPECIFICATION_KEYS, astuple(specification))),
        "priors": priors_document(posterior.priors),
        "parameters": observations.coefficient_names + specification.names(observations.responses),
        "warnings": posterior.warnings,
    }
    with open(path, "wb") as file:  # given a name, numpy would add its own suffix
        np.savez_compressed(
            file,
            header=np.frombuffer(json.dumps(header).encode(), np.uint8),
            coords=observations.coords,
            values=observations.values,
            covariates=observations.covariates,
            draws=np.concatenate([posterior.coefficients, posterior.covariances], axis=2),
        )


def read_posterior(path: str | Path) -> Posterior:
    try:
        with open(path, "rb") as file:
            header, arrays = _read_archive(file, path)
    except OSError as error:
        raise KrigingError(
            f"The posterior file '{path}' cannot be read: {error.strerror}. Check the path."
        ) from None
    except _Damaged as cause:
        raise _refusal(path, cause) from None
    try:
        return _parse(header, *arrays)
    except (_Damaged, KrigingError) as cause:
        raise _refusal(path, cause) from None


def _refusal(path: str | Path, cause: Exception) -> KrigingError:
    return KrigingError(
        f"'{path}' is not a usable posterior file: {str(cause).rstrip('.')}. "
        "Choose the OUTPUT of kriging:bayesfit, or fit the model again."
    )


def _read_archive(file: Any, path: str | Path) -> tuple[dict[str, Any], list[Array]]:
    if file.read(2) != b"PK":
        raise _Damaged("it is empty or of another kind, not a .npz archive")
    try:
        with zipfile.ZipFile(file) as archive:
            if "header.npy" not in archive.namelist():
                raise _Damaged("it is an archive of another kind")
            header = parse_json(_member(archive, "header", "|u1", MAX_JSON_BYTES).tobytes(), path, _KIND)
            require_format(header, path, _KIND, _VERSION)
            names = ("coords", "values", "covariates", "draws")
            return header, [_member(archive, name, "<f8", MAX_POSTERIOR_BYTES) for name in names]
    except (_Damaged, KrigingError):
        raise
    except Exception:  # zipfile and its codecs raise a dozen unrelated kinds on damaged bytes
        raise _Damaged("it is truncated or corrupt") from None


def _member(archive: zipfile.ZipFile, name: str, dtype: str, most: int) -> Array:
    """Checks the type and the size that an array claims before anything is allocated for it."""
    if f"{name}.npy" not in archive.namelist():
        raise _Damaged(f"its array '{name}' is missing")
    stored = archive.getinfo(f"{name}.npy").file_size
    if stored > most:
        raise _Damaged(f"its array '{name}' is larger than {most / 1e6:,.0f} MB")
    with archive.open(f"{name}.npy") as member:
        start = member.read(10)
        text = member.read(int.from_bytes(start[8:], "little")).decode("latin1")
        found = re.match(r"\{'descr': '(.+?)', 'fortran_order': (\w+), 'shape': \(([\d, ]*)\)", text)
        if start[:8] != b"\x93NUMPY\x01\x00" or not found or found[1] != dtype:
            raise _Damaged(f"its array '{name}' does not hold plain numbers")
        shape = [int(length) for length in re.findall(r"\d+", found[3])]
        size = math.prod(shape) * np.dtype(dtype).itemsize
        if size != stored - 10 - len(text):
            raise _Damaged(f"its array '{name}' is truncated or corrupt")
        require_memory(3 * size, f"The array '{name}' of a posterior file", "Fit it again with fewer DRAWS.")
        flat = np.frombuffer(member.read(size + 1), dtype)
        return np.ascontiguousarray(flat.reshape(shape, order="F" if found[2] == "True" else "C"))


def _require(holds: object, cause: str) -> None:
    if not holds:
        raise _Damaged(cause)


def _parse(
    header: dict[str, Any], coords: Array, values: Array, covariates: Array, draws: Array
) -> Posterior:
    observations = _observations(header, coords, values, covariates)
    specification = Specification(*(entry(header, key, str)[:40] for key in _SPECIFICATION_KEYS))
    size = observations.responses
    terms = len(observations.coefficient_names)
    names = observations.coefficient_names + specification.names(size)
    _require(entry(header, "parameters", list) == names, "its parameters are not those of its model")
    _require(draws.ndim == 3 and draws.shape[2] == len(names), "its draws are not those of its parameters")
    _require(0 < draws[..., 0].size <= MAX_BAYES_DRAWS, f"it must have 1 to {MAX_BAYES_DRAWS:,} draws")
    _require((np.abs(draws) < 1e290).all(), "some of its draws are not finite")
    priors = cast(parse_priors(entry(header, "priors", dict)), specification, size, terms)
    warnings = list_entry(header, "warnings", str)
    posterior = Posterior(
        observations, specification, priors, draws[..., :terms], draws[..., terms:], warnings
    )
    for part in np.array_split(posterior.pooled, len(posterior.pooled) // 10_000 + 1):
        *matrices, phi, nu = specification.unpack(part, size)
        _require(
            ((phi > 0) & (phi < 1e140)).all() and ((nu > 0) & (nu <= LARGEST_NU)).all(),
            "a draw of phi or nu is out of range",
        )
        for (symbol, form), matrix in zip(specification.forms.items(), matrices):
            try:
                if form != "none":
                    np.linalg.cholesky(matrix)
            except np.linalg.LinAlgError:
                raise _Damaged(f"a draw of {symbol} is not positive definite") from None
    return posterior


def _observations(header: dict[str, Any], coords: Array, values: Array, covariates: Array) -> Observations:
    names = list_entry(header, "responses", str)
    labels = list_entry(header, "covariates", str)
    uses = list_entry(header, "uses", list)
    frame = _frame(entry(header, "frame", dict))
    _require(
        0 < len(set(names)) == len(names) == len(uses) <= MAX_BAYES_RESPONSES, "its responses do not agree"
    )
    indices = [index for each in uses for index in each]
    _require(
        all(type(index) is int and 0 <= index < len(labels) for index in indices),
        "it uses a covariate that it lacks",
    )
    widths = (frame.space.dimensions, len(names), len(labels))
    count = len(values)
    shapes = [array.shape for array in (coords, values, covariates)]
    _require(shapes == [(count, width) for width in widths], "the shapes of its arrays do not agree")
    seen = ~np.isnan(values)
    _require(
        all((np.abs(array) < 1e100).all() for array in (coords, values[seen], covariates)),
        "some of its data are not finite",
    )
    _require(count and seen.any(axis=0).all() and seen.any(axis=1).all(), "a response or a site has no value")
    _require(
        seen.sum() <= MAX_BAYES_OBSERVATIONS, f"it has more than {MAX_BAYES_OBSERVATIONS:,} observations"
    )
    _require(diagonal(coords) > 0, "all its sites coincide")
    order = entry(header, "trend_order", int)
    return Observations(coords, values, covariates, names, labels, tuple(map(tuple, uses)), order, frame)


def _frame(entries: dict[str, Any]) -> Frame:
    crs = entry(entries, "crs", str)
    kind = entry(entries, "kind", str)
    centre = list_entry(entries, "centre", float)
    _require("".join(crs.split()).isprintable() and len(crs) < 100_000, "its CRS is not text")
    kinds = ("local", "globe") if facts(crs).geographic else ("planar",)
    _require(kind in kinds, f"its frame {kind!r:.40} does not suit its CRS")
    _require(len(centre) == 2 and abs(centre[0]) <= 360 and abs(centre[1]) <= 90, "its frame has no centre")
    return Frame(crs, kind, (centre[0], centre[1]))
