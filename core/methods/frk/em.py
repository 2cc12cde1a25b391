"""EM for K and the fine-scale variances, on values scaled to a variance of about 1."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.feedback import Feedback
from .basis import Basis
from .latent import LatentMoments, VarianceEvidence, Variances
from .sums import Sums

LEAST_VARIANCE = 1e-8  # keeps the system solvable for data without any noise
# No level varies more than the data do. Unbounded, wide functions cancel each other to mimic finer detail,
# and the map runs away beyond the samples.
_MOST_LEVEL_VARIANCE = 0.7  # overlapping functions add up to about 1.4 times this
_MISFIT_SHARES = (0.03, 0.1, 0.3, 1.0)
_CLEAR_GAIN = 1.0  # in log-likelihood


@dataclass(frozen=True)
class EmHistory:
    log_likelihoods: tuple[float, ...]  # at the start, and after each iteration
    converged: bool

    @property
    def iterations(self) -> int:
        return len(self.log_likelihoods) - 1


def starting_variances(basis: Basis, *, full: bool, cells: bool) -> Variances:
    coefficients = (
        0.9 * np.eye(len(basis)) if full else np.full(len(basis.levels), 0.9 / max(len(basis.levels), 2))
    )
    return Variances(coefficients, 0.05 if cells else 0.0, 0.05 if cells else 0.1)


def em_step(posterior: LatentMoments, evidence: VarianceEvidence) -> Variances:
    """Each variance becomes its mean posterior second moment. The likelihood cannot fall."""
    step = _variances(posterior, evidence, (evidence.squares + evidence.spreads) / evidence.counts)
    # With unequal errors δ's update is a moment estimate, which carries no such promise.
    return step if posterior.sums.equal_errors else replace(step, point=posterior.variances.point)


class _Stride:
    """Reaches EM's fixed point in far fewer steps, though a step may overshoot.

    Each variance becomes its sum of squares over its effective degrees of freedom (MacKay's update),
    and moves further still while it keeps its direction.
    """

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._moves = np.zeros(1)
        self._boosts = np.ones(1)

    def step(self, posterior: LatentMoments, evidence: VarianceEvidence) -> Variances:
        now = posterior.variances
        levels = np.ones(len(evidence.counts) - 2) if now.is_full else now.coefficients
        current = np.append(levels, [now.cell or 1.0, 1.0])
        freedom = np.maximum(evidence.counts - evidence.spreads / current, 1e-12)
        moves = np.log(np.maximum(evidence.squares / (freedom * current), 1e-12))
        # A move that has shrunk to a share q of the last has 1 / (1 - q) of itself still to go.
        share = np.divide(moves, self._moves, out=np.zeros(len(moves)), where=self._moves != 0)
        self._boosts = np.clip(self._boosts / (1 - np.minimum(share, 0.6)), 1, 16)
        self._moves = moves
        self._boosts[-1] = 1
        # A variance that overshoots towards 0 would take many steps to come back.
        limit = np.clip(np.abs(moves), 1, 3)
        return _variances(posterior, evidence, current * np.exp(np.clip(moves * self._boosts, -limit, limit)))


def _variances(posterior: LatentMoments, evidence: VarianceEvidence, updated: Array) -> Variances:
    now = posterior.variances
    updated = np.maximum(updated, LEAST_VARIANCE)
    point = now.point + (updated[-1] - 1) / np.mean(1 / posterior.sums.noise)
    return Variances(
        np.minimum(updated[:-2], _MOST_LEVEL_VARIANCE)
        if evidence.second_moment is None
        else evidence.second_moment,
        float(updated[-2]) if now.cell else 0.0,
        max(float(point), LEAST_VARIANCE),
    )


def maximise(
    sums: Sums, start: Variances, most_iterations: int, feedback: Feedback
) -> tuple[LatentMoments, EmHistory]:
    posterior = LatentMoments.of(sums, start, feedback)
    history = [posterior.log_likelihood]
    stride = _Stride()
    hold_point = False
    # A full K has more entries than one map can tell, and creeps on for ever by gains that mean nothing.
    tolerance = 0.005 + (0.02 if start.is_full else 5e-5) * len(sums.design.basis)
    for iteration in range(most_iterations):
        feedback.progress(max(iteration / most_iterations, iteration / (iteration + 8)))
        evidence = posterior.evidence(feedback)
        step = stride.step(posterior, evidence)
        if not sums.equal_errors:
            point = posterior.variances.point
            # Another pass over the samples must be worth its time.
            if hold_point or abs(step.point - point) * np.mean(1 / posterior.sums.noise) < 0.005:
                step = replace(step, point=point)
        better = _if_better(posterior, step, feedback)
        if better is None:
            stride.forget()
            hold_point = step.point != posterior.variances.point or hold_point
            better = _if_better(posterior, em_step(posterior, evidence), feedback)
        posterior = better or posterior
        history.append(posterior.log_likelihood)
        if len(history) > 2 and history[-1] - history[-3] < 2 * tolerance:
            return posterior, EmHistory(tuple(history), True)
    return posterior, EmHistory(tuple(history), False)


def simplify(posterior: LatentMoments, feedback: Feedback) -> LatentMoments:
    """Hands ξ, and then one finest level after another, over to δ while the samples do not miss them.

    A little of the noise always passes for fine structure, and would show in the map as pimples.
    """
    sums = posterior.sums
    bearable = np.log(len(sums.places)) / 2  # what Bayes's information criterion charges for a variance
    for part in _finest_first(posterior):
        variances = _without(part, posterior.variances, sums.design.basis)
        simpler = _if_better(posterior, variances, feedback, bearable)
        if simpler is None:
            break
        posterior = simpler
    return posterior


def _finest_first(posterior: LatentMoments) -> list[int | None]:
    """None for ξ, then the levels but the widest. A full K has no variance for each level."""
    radii = [level.radius for level in posterior.sums.design.basis.levels]
    return [None] if posterior.variances.is_full else [None, *np.argsort(radii)[:-1].tolist()]


def _without(level: int | None, variances: Variances, basis: Basis) -> Variances:
    if level is None:
        return replace(
            variances, cell=LEAST_VARIANCE, point=variances.point + variances.cell - LEAST_VARIANCE
        )
    levels = variances.coefficients.copy()
    freed = (levels[level] - LEAST_VARIANCE) * basis.fullness()[level]
    levels[level] = LEAST_VARIANCE
    return replace(variances, coefficients=levels, point=variances.point + freed)


def sharpen(posterior: LatentMoments, feedback: Feedback, *, smooth: bool) -> LatentMoments:
    """The posterior for predictions at points."""
    if not posterior.variances.cell:
        return posterior
    fitted = posterior.variances
    point = max(posterior.point_variance_left(feedback), 0.01 * fitted.point, LEAST_VARIANCE)
    sharp = LatentMoments.of(posterior.sums, replace(fitted, point=point), feedback)
    misfit = _hidden_misfit(sharp, fitted.point - point, feedback) if smooth else 0.0
    return LatentMoments.of(sharp.sums, replace(fitted, point=point + misfit), feedback) if misfit else sharp


def _hidden_misfit(sharp: LatentMoments, taken: float, feedback: Feedback) -> float:
    """How much of the variance that was `taken` from δ the cells' means still need.

    Where there is little noise, the slopes within cells make δ so large that it hides the basis's misfit.
    """
    best = sharp
    for share in _MISFIT_SHARES:
        variances = replace(sharp.variances, cell=sharp.variances.cell + share * taken)
        better = _if_better(best, variances, feedback, bearable_loss=-_CLEAR_GAIN)
        if better is None:
            break
        best = better
    return best.variances.cell - sharp.variances.cell


def _if_better(
    posterior: LatentMoments, variances: Variances, feedback: Feedback, bearable_loss: float = 0.0
) -> LatentMoments | None:
    try:
        trial = LatentMoments.of(posterior.sums, variances, feedback)
    except np.linalg.LinAlgError:  # the step went beyond what doubles resolve
        return None
    return trial if trial.log_likelihood >= posterior.log_likelihood - bearable_loss else None
