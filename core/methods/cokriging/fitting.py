"""Fits a coregionalisation: which secondaries count, the family, the structures and the anisotropy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...base.arrays import Array
from ...base.choices import COKRIGING_MODELS
from ...base.errors import KrigingError, require_choice
from ...base.feedback import Feedback
from ...base.threads import ordered_map
from ...covariance.coregionalisation import Coregionalisation
from ...covariance.model import Structure, effective_range_factor
from ...data.distances import diagonal
from ...variogram.fitting import SPARE_SAMPLES
from .likelihood import BlockLikelihood
from .optimisation import Freedom, Optimum, improve
from .variables import Variables

Kind = tuple[str, "float | None"]  # a family and its shape

_SMOOTHER = (("matern", 1.5), ("matern", 2.5))
_LADDERS = {"auto": (("exponential", None), *_SMOOTHER), "matern": (("matern", 0.5), *_SMOOTHER)}
_FIRST_RANGES = (0.03, 0.1, 0.3, 1.0)  # of the samples' diagonal
_FIRST_SHARES = (0.3, 0.7)  # of the nugget and of the structure
_SPLIT = (0.15, 3.0)  # the two ranges that start from one
_ALIKE = 1.3  # the ratio of two ranges

# Gains in deviance that count as evidence.
_RELATED = 6.0  # the 95% point of χ² for a cross nugget and a cross sill
_CLEAR_GAIN = 10.0  # for an anisotropy, or a smoother family


def related_secondaries(variables: Variables, feedback: Feedback) -> list[int]:
    """Those whose covariance with the primary is more than chance."""
    for survey, trend, residuals in zip(variables.surveys, variables.trends, variables.residuals):
        cure = "Add samples, or give a COREGIONALISATION."
        survey.samples.require(SPARE_SAMPLES + trend.size, f"A model of '{survey.name}'", cure)
        if survey is not variables.primary and not residuals.std() > 1e-9 * survey.samples.values.std():
            raise KrigingError(
                f"The trend explains the secondary '{survey.name}' exactly, so it adds nothing. Remove it "
                "from SECONDARY_FIELDS or from the covariates."
            )
    if not variables.residuals[0].std() > 1e-9 * np.abs(variables.primary.samples.values).max():
        return []
    secondaries = range(1, len(variables))
    gains = ordered_map(lambda index: _gain_of_relation(variables.take([0, index])), secondaries, feedback)
    related = []
    for index, gain in zip(secondaries, gains):
        feedback.progress(index / len(secondaries))
        feedback.detail(
            f"A relation with '{variables.names[index]}' lowers the deviance by {max(gain, 0):.1f}; evidence "
            f"is more than {_RELATED:g}."
        )
        if gain > _RELATED:
            related.append(index)
        else:
            feedback.info(
                f"'{variables.names[index]}' is left out: it shows no relation to '{variables.names[0]}'."
            )
    return related


def fit_coregionalisation(variables: Variables, family: str, feedback: Feedback) -> Coregionalisation:
    """A nugget and one or two structures of the `family`, with an anisotropy where that is clear."""
    require_choice("MODEL", family, COKRIGING_MODELS)
    likelihood = _likelihood(variables)
    feedback.detail(
        f"Fitting the coregionalisation by maximum likelihood with weak priors, on {likelihood.count:,} of "
        f"{len(variables.stacking):,} values."
    )

    def attempt(start: Coregionalisation, freedom: Freedom, done: float) -> Optimum:
        (fitted,) = ordered_map(partial(improve, likelihood, start), [freedom], feedback)
        feedback.progress(done)
        return fitted

    first, *smoother = _LADDERS.get(family, ((family, None),))
    freedom = Freedom()
    best = attempt(_split(_first_guess(likelihood, len(variables), first)), freedom, 0.4)
    if variables.primary.samples.space.has_directions:
        rival = attempt(best.model, Freedom(anisotropy=True), 0.7)
        if rival.deviance < best.deviance - _CLEAR_GAIN:
            best = rival
            freedom = Freedom(anisotropy=True)
    for kind in smoother:
        rival = attempt(_of_kind(best.model, kind), freedom, 0.9)
        if not rival.deviance < best.deviance - _CLEAR_GAIN:
            break
        best = rival
    return _tidied(best.model).scaled(_deviations(variables))


def with_unrelated(
    model: Coregionalisation, members: Sequence[int], variables: Variables, feedback: Feedback
) -> Coregionalisation:
    """Extends a model of the `members` to all variables. The others get sills, but no cross terms."""
    matrices = np.zeros((len(model.matrices), len(variables), len(variables)))
    matrices[np.ix_(range(len(matrices)), members, members)] = model.matrices
    start = replace(model, matrices=np.full((len(matrices), 1, 1), 1 / len(matrices)))

    def sills(index: int) -> Array:
        alone = variables.take([index])
        fitted = improve(_likelihood(alone), start, Freedom(ranges=False))
        return fitted.model.scaled(_deviations(alone)).matrices.ravel()

    others = [index for index in range(len(variables)) if index not in members]
    for index, found in zip(others, ordered_map(sills, others, feedback)):
        matrices[:, index, index] = found
    return replace(model, matrices=matrices)


def _deviations(variables: Variables) -> Array:
    return np.array([each.std() for each in variables.residuals])


def _likelihood(variables: Variables) -> BlockLikelihood:
    return BlockLikelihood(
        variables.stacking, np.concatenate([each / each.std() for each in variables.residuals])
    )


def _gain_of_relation(pair: Variables) -> float:
    likelihood = _likelihood(pair)
    apart = improve(likelihood, _first_guess(likelihood, 2, ("exponential", None)), Freedom(cross=False))
    return apart.deviance - improve(likelihood, apart.model, Freedom()).deviance


def _structure(kind: Kind, effective_range: float) -> Structure:
    family, shape = kind
    return Structure(family, 1.0, effective_range / effective_range_factor(family, shape), shape)


def _first_guess(likelihood: BlockLikelihood, size: int, kind: Kind) -> Coregionalisation:
    def deviance(model: Coregionalisation) -> float:
        slopes = likelihood(model)
        return np.inf if slopes is None else slopes.deviance

    matrices = np.multiply.outer(_FIRST_SHARES, np.eye(size))
    ranges = diagonal(likelihood.coords) * np.array(_FIRST_RANGES)
    return min((Coregionalisation(matrices, (_structure(kind, each),)) for each in ranges), key=deviance)


def _split(model: Coregionalisation) -> Coregionalisation:
    """One structure as two, of a shorter and a longer range."""
    (only,) = model.structures
    structures = tuple(replace(only, range=(only.range or 1.0) * factor) for factor in _SPLIT)
    nugget, share = model.matrices
    return replace(model, matrices=np.array([nugget, share / 2, share / 2]), structures=structures)


def _of_kind(model: Coregionalisation, kind: Kind) -> Coregionalisation:
    return replace(
        model, structures=tuple(_structure(kind, each.effective_range or 1.0) for each in model.structures)
    )


def _tidied(model: Coregionalisation) -> Coregionalisation:
    """Two structures with the shorter first, or as one where their ranges are much alike."""
    ranges = np.array([each.range for each in model.structures])
    if ranges.max() < _ALIKE * ranges.min():
        merged = replace(model.structures[0], range=float(np.sqrt(ranges.prod())))
        return replace(
            model, matrices=np.array([model.nugget, model.shares().sum(axis=0)]), structures=(merged,)
        )
    order = np.argsort(ranges)
    structures = tuple(model.structures[index] for index in order)
    return replace(model, matrices=model.matrices[[0, *(order + 1)]], structures=structures)
