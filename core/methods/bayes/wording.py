"""Words for a Bayesian model's parameters. Files and tables keep the symbols, such as K[2,1]."""

from __future__ import annotations

from .posterior import Posterior

_WHOLE = {"beta": "Coefficients", "K": "Spatial covariance", "Psi": "Noise covariance"}
_SOURCES = {"K": "Spatial", "Psi": "Noise"}
_OF_PROCESS = {"phi": "Decay", "nu": "Smoothness", "effective_range": "Effective range"}


def in_words(symbol: str, posterior: Posterior) -> str:
    """The parameter, with the names of the fields that it belongs to."""
    fields = posterior.observations.names
    specification = posterior.specification
    stem, _, inside = symbol.partition("[")
    if not inside:
        return _WHOLE[stem]
    first, _, second = inside[:-1].partition(",")
    field = fields[int(first) - 1]
    if stem == "beta":
        return f"{field}: {'intercept' if second == 'intercept' else f'coefficient of {second}'}"
    if stem in _OF_PROCESS:
        unit = posterior.observations.frame.unit_label
        tail = {"phi": f" (1/{unit})", "effective_range": f" ({unit})"}.get(stem, "")
        return f"{_OF_PROCESS[stem]} of {_process(int(first), posterior)}{tail}"
    matrix, _, correlation = stem.partition("_")
    if first != second:
        return f"{_SOURCES[matrix]} {correlation or 'covariance'} of {fields[int(second) - 1]} and {field}"
    owner = ", ".join(fields) if specification.forms[matrix] == "common" else field
    return f"{_SOURCES[matrix]} variance of {owner}"


def _process(number: int, posterior: Posterior) -> str:
    fields = posterior.observations.names
    specification = posterior.specification
    if specification.decays(len(fields)) == 1:
        return ", ".join(fields)
    if number > 1 and specification.spatial == "full":  # each process holds what the earlier ones leave
        return f"{fields[number - 1]} beyond {', '.join(fields[: number - 1])}"
    return fields[number - 1]
