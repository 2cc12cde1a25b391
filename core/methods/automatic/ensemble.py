"""The members, calibrated on what each says of every sample that it has not seen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...base.arrays import Array, subsample
from ...base.feedback import Feedback
from ...base.threads import abandonable
from ...data.bounds import Bounds
from ...estimates.predictor import Gaussian, Targets
from ...estimates.tabulated import SCORES, WEIGHTS, Tabulated
from .censoring import scores_below
from .evidence import Evidence
from .laws import Histogram, Kriged, allowance, error_shape, histogram_columns
from .member import Member, Recipe
from .pool import Law, Pool, best_weights, node_errors, pair_losses
from .surroundings import MOST_WITNESSES, Surroundings, local_ratio, relative

_FAINT = 0.1  # with so little weight of samples nearby, their histogram has half its say
_SHARPNESS = 12.0  # a law whose loss nearby is a third above the others' has 1/e of its weight
_LARGEST_SHORTFALL = 3.0  # the logarithm of a law's loss at a sample over that of all
_WEAK = 0.05  # a member with less weight is dropped, where enough witnesses say so
_SURE_FROM = 150
_GAP_GROWTH = 3.0  # of a variance over the usual one; there a place counts as half in a gap
_TRACE = 1e-9  # of all samples' histogram, so that there is one where no sample is near
_TINY = 1e-300


@dataclass(frozen=True)
class Ensemble:
    """Its laws are one for each member, and last the histogram of the samples nearby."""

    members: Sequence[Member]
    shapes: Sequence[Array]  # of each member's error
    usual_variances: Array  # of each member: the upper quartile at the samples that are left out
    edges: Array  # of the histogram
    weights: Array  # (laws,), over the whole map
    bounds: Bounds
    surroundings: Surroundings
    features: Array  # for each witness: its roughness under each member, its bins, and each law's loss

    @classmethod
    def of(cls, recipes: Sequence[Recipe], evidence: Evidence, feedback: Feedback) -> Ensemble:
        """Its members are quick ones."""
        rows = subsample(len(evidence.samples), MOST_WITNESSES)
        witnesses = evidence.take(rows)
        members = []
        held_out = []
        scores = []
        for index, recipe in enumerate(recipes):
            member = Member.of(recipe, recipe.scores_of(evidence, feedback), feedback, quick=True)
            estimate = _as_measured(member.leave_one_out(rows, feedback), recipe, witnesses)
            miss = recipe.warp.of_samples(witnesses.samples.values) - estimate.mean
            members.append(member)
            held_out.append(estimate)
            scores.append(scores_below(miss / np.sqrt(estimate.variance), witnesses.censored))
            feedback.progress((index + 1) / len(recipes))
        ensemble = abandonable(feedback, cls._calibrated, members, held_out, np.array(scores), witnesses)
        return ensemble._without_the_weak() if len(rows) > _SURE_FROM else ensemble

    @classmethod
    def _calibrated(
        cls, members: Sequence[Member], held_out: Sequence[Gaussian], scores: Array, witnesses: Evidence
    ) -> Ensemble:
        samples = witnesses.samples
        surroundings = Surroundings.of(samples.coords)
        edges, bins = histogram_columns(witnesses.filled)
        features = np.column_stack([relative(np.abs(scores)).T, bins])
        roughness, below = np.split(surroundings.sums_without_self(features), [len(members)])
        roughness = local_ratio(roughness, below[-1])
        shapes = [error_shape(each) for each in scores / roughness]
        laws = _laws(members, held_out, roughness, shapes, edges, below)
        errors = node_errors(laws, samples.values, witnesses.censored, witnesses.bounds)
        losses = pair_losses(errors)
        # The histogram holds measurements, whose errors the map must leave out.
        count = len(members) if samples.errors.any() else len(laws)
        weights = np.zeros(len(laws))
        weights[:count] = best_weights(errors[:count], losses[:count, :count])
        own = np.einsum("lln->ln", losses) + _TINY
        shortfalls = np.clip(np.log(own / (weights @ own)), -_LARGEST_SHORTFALL, _LARGEST_SHORTFALL)
        features = np.column_stack([features, shortfalls.T])
        usual = np.array([np.quantile(estimate.variance, 0.75) for estimate in held_out])
        return cls(members, shapes, usual, edges, weights, witnesses.bounds, surroundings, features)

    def _without_the_weak(self) -> Ensemble:
        """Each member costs a whole kriging of the map."""
        count = len(self.members)
        weak = [index for index in range(count) if self.weights[index] < _WEAK and index != self.leader]
        kept = np.delete(np.arange(count), weak)
        weights = np.delete(self.weights, weak)
        return replace(
            self,
            members=[self.members[index] for index in kept],
            shapes=[self.shapes[index] for index in kept],
            usual_variances=self.usual_variances[kept],
            weights=weights / weights.sum(),
            features=np.delete(self.features, [*weak, *(index - count - 1 for index in weak)], axis=1),
        )

    def predict(self, targets: Targets, *, spread: bool = True) -> Pool:
        return self._pool([member.predict(targets) for member in self.members], targets.coords)

    def judged_on(self, evidence: Evidence) -> Tabulated:
        """What it expects these other samples to read: with their errors, and never less than a limit."""
        samples = evidence.samples
        targets = Targets(samples.coords, samples.covariates)
        estimates = [_as_measured(each.predict(targets), each.recipe, evidence) for each in self.members]
        table = self._pool(estimates, samples.coords).quantile(special.ndtr(SCORES)[:, None])
        floor = np.where(evidence.censored, samples.values, -np.inf)
        return Tabulated(np.maximum(np.maximum.accumulate(table), floor))

    @property
    def leader(self) -> int:
        """The member with the most weight."""
        return int(self.weights[:-1].argmax())

    def roughness_at_witnesses(self) -> Array:
        """The factor on the leader's deviation."""
        features = np.column_stack([self.features[:, self.leader], np.ones(len(self.features))])
        return local_ratio(*self.surroundings.sums_without_self(features))

    def _pool(self, estimates: Sequence[Gaussian], coords: Array) -> Pool:
        sums = self.surroundings.sums(self.features, coords)
        roughness, below, shortfalls = np.split(sums, [len(self.members), -len(self.weights)])
        nearby = below[-1]
        growth = np.array([each.variance / usual for each, usual in zip(estimates, self.usual_variances)])
        remoteness = growth**2 / (growth**2 + _GAP_GROWTH**2)
        factors = local_ratio(roughness, nearby) * self._gap_factors()[:, None] ** remoteness
        laws = _laws(self.members, estimates, factors, self.shapes, self.edges, below)

        # A small shortfall nearby is mostly chance, and a large one is not.
        shortfalls = local_ratio(shortfalls, nearby) - local_ratio(0.0, nearby)
        logits = np.log(self.weights + _TINY)[:, None] - _SHARPNESS * shortfalls * np.abs(shortfalls)
        # In a gap the histogram knows nothing, and a member counts by its precision.
        logits[-1] += np.log(nearby / (nearby + _FAINT) + _TINY)
        widths = np.log([law.quantile(0.75) - law.quantile(0.25) + _TINY for law in laws[:-1]])
        logits[:-1] -= 2 * remoteness[self.leader] * (widths - widths[self.leader])
        return Pool(laws, special.softmax(logits, axis=0), self.bounds, tallies=estimates[0].tallies)

    def _gap_factors(self) -> Array:
        """Where a variance has grown far beyond those left out, their errors no longer tell its size.

        There the variogram is believed, with the factor that whole lines or clusters have shown.
        """
        believed = np.array([member.recipe.gap_factor or 1.0 for member in self.members])
        return believed * allowance(len(self.features)) / np.sqrt(np.square(self.shapes) @ WEIGHTS)


def _as_measured(estimate: Gaussian, recipe: Recipe, evidence: Evidence) -> Gaussian:
    return replace(estimate, variance=estimate.variance + evidence.warped(recipe.warp).errors)


def _laws(
    members: Sequence[Member],
    estimates: Sequence[Gaussian],
    roughness: Array,
    shapes: Sequence[Array],
    edges: Array,
    below: Array,
) -> list[Law]:
    kriged = [
        Kriged(estimate.mean, factor * np.sqrt(estimate.variance), shape, member.recipe.warp)
        for member, estimate, factor, shape in zip(members, estimates, roughness, shapes)
    ]
    usual = _TRACE * special.ndtr(SCORES)[:, None]
    return [*kriged, Histogram(edges, (below + usual) / (below[-1] + usual[-1]))]
