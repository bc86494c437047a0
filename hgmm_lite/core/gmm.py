"""The GMM criterion g'Wg and its local minimisation over rotations (chapter 5).

Every rotation in a batch descends at once, whether the batch holds starts or bootstrap draws.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy  # which loads scipy.linalg, a slow import, when it is first used

from hgmm_lite.core.arrays import CACHED_FLOATS, Array, rows, slices, times
from hgmm_lite.core.comoments import CoMoments, Sample
from hgmm_lite.core.conditions import Conditions
from hgmm_lite.core.recipes import Recipe
from hgmm_lite.core.rotations import rotate_by
from hgmm_lite.core.weights import contributions, independent_moments, sample_covariance

# Given rotations and their places in the batch: the criterion, its gradient and its Hessian.
Objective = Callable[[Array, Array], tuple[Array, Array, Array]]

LONGEST_STEP = 0.5  # radians; the criterion repeats itself every quarter turn
MANY_PLANES = 10  # from which a loop over a batch costs less than its eigenvectors


@dataclass(frozen=True, eq=False)
class Problem:
    """Conditions, the data they are evaluated on, and the recipe that weights them."""

    conditions: Conditions
    sample: Sample
    comoments: CoMoments
    recipe: Recipe

    @classmethod
    def of(cls, conditions: Conditions, sample: Sample, recipe: Recipe) -> "Problem":
        return cls(conditions, sample, CoMoments.of(sample, conditions.higher_count > 0), recipe)

    def means(self, rotation: Array) -> Array:
        return self.conditions.means(self.comoments, rotation)

    def covariance(self, rotation: Array, means: Array, correction: str | None = None) -> Array:
        """S at each rotation, by the recipe's choice of weights."""
        arguments = self.sample, rotation, means, correction or self.recipe.weight_correction
        if self.recipe.weights == "independent":
            return independent_moments(self.conditions).covariance(*arguments)
        series = contributions(self.conditions, *arguments)
        return sample_covariance(series, self.recipe.weights, self.conditions)

    def covariance_at(self, rotations: Array, correction: str | None = None) -> Array:
        """The same for one sample at any number of rotations, in chunks of bounded memory."""
        parts = slices(len(rotations), self.sample.dates * self.conditions.count)
        chunks = (rotations[part] for part in parts)
        return np.concatenate([self.covariance(q, self.means(q), correction) for q in chunks])

    def values_at(self, rotations: Array) -> Array:
        return self.conditions.values_at(self.comoments, rotations)

    def contributions(self, rotation: Array) -> Array:
        """Each date's contribution to each condition, (batch, T, q), under the recipe."""
        means, correction = self.means(rotation), self.recipe.correction
        return contributions(self.conditions, self.sample, rotation, means, correction)

    def linearize(self, rotation: Array) -> tuple[Array, Array, Array]:
        """g, and the recipe's estimates of G and S: all that inference needs."""
        means = self.means(rotation)
        values, jacobian = self.conditions.values_and_jacobian(means)
        if self.recipe.weights == "independent":
            implied = independent_moments(self.conditions).means(means)
            jacobian = self.conditions.values_and_jacobian(implied)[1]
        return values, jacobian[..., ~self.conditions.loose], self.covariance(rotation, means)

    def weighted(self, weight: Array | None, center: Array | float = 0.0) -> Objective:
        """The criterion with W held fixed, for conditions recentred by ``center``. None is I."""

        def objective(rotation: Array, places: Array) -> tuple[Array, Array, Array]:
            means = self.conditions.means(self.comoments.take(places), rotation)
            values, jacobian = self.conditions.values_and_jacobian(means)
            wg = values = values - center
            weighted = jacobian
            if weight is not None:
                w = rows(weight, places)
                wg, weighted = times(w, values), w @ jacobian
            hessian = jacobian.mT @ weighted + self.conditions.curvature(means, wg)
            return np.vecdot(values, wg), 2 * times(jacobian.mT, wg), 2 * hessian

        return objective

    def facing(self, reference: Array, rotation: Array) -> Array:
        """The reference, with its pooled shocks in the basis that each rotation has for its own.

        That basis is arbitrary, so an S from the reference can weight the rotation's conditions
        only once the two agree. It is carried over by turning the identified shocks alone.
        """
        k = self.conditions.identified
        there, here, pooled = reference[..., :k], rotation[..., :k], rotation[..., k:]
        turn = np.linalg.pinv(np.eye(k) + there.mT @ here) @ there.mT @ pooled
        return np.dstack([np.broadcast_to(there, here.shape), pooled - (there + here) @ turn])

    def updated(
        self, rotation: Array, places: Array, reference: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """The criterion with S estimated at each rotation, or at the reference :meth:`facing` it.

        The first is the continuously updated criterion. The Hessian omits S's second derivative.
        """

        def covariance_for(q: Array) -> Array:
            return self.covariance_at(q if reference is None else self.facing(reference, q))

        means, covariance = self.means(rotation), covariance_for(rotation)
        values, jacobian = self.conditions.values_and_jacobian(means)
        weight = np.linalg.inv(covariance)
        wg = times(weight, values)
        step, through_s = 1e-7, np.empty_like(jacobian)
        for plane, nudge in enumerate(step * np.eye(jacobian.shape[-1])):
            change = covariance_for(rotate_by(rotation, nudge)) - covariance
            through_s[..., plane] = times(change, wg) / step
        net = jacobian - through_s
        hessian = net.mT @ weight @ net + self.conditions.curvature(means, wg)
        return np.vecdot(values, wg), times((jacobian + net).mT, wg), 2 * hessian


@dataclass(eq=False)
class _Descent:
    """The members of a batch that are still going downhill, and what is known where they stand."""

    places: Array
    rotation: Array
    value: Array
    gradient: Array
    hessian: Array
    radius: Array  # of the trust region
    learnt: Array  # what the objective's Hessian has been found to lack

    @classmethod
    def at(cls, objective: Objective, start: Array) -> "_Descent":
        places, radius = np.arange(len(start)), np.full(len(start), LONGEST_STEP)
        value, gradient, hessian = _in_chunks(objective, start, places)
        return cls(places, start.copy(), value, gradient, hessian, radius, np.zeros_like(hessian))

    def only(self, chosen: Array) -> "_Descent":
        return _Descent(*(part[chosen] for part in vars(self).values()))

    def try_step(self, objective: Objective, step: Array, learn_hessian: bool) -> None:
        """Take the step and widen the trust region if the criterion falls; if not, narrow it."""
        trial = rotate_by(self.rotation, step)
        value, gradient, hessian = _in_chunks(objective, trial, self.places)
        if learn_hessian:
            expected = times((self.hessian + hessian) / 2 + self.learnt, step)
            self.learnt += _rank_one(gradient - self.gradient - expected, step)
        self.radius = np.minimum(2 * self.radius, LONGEST_STEP)
        if np.count_nonzero(worse := ~(value <= self.value)):
            self.radius[worse] = _length(step[worse]) / 4
            trial[worse], value[worse] = self.rotation[worse], self.value[worse]
            gradient[worse], hessian[worse] = self.gradient[worse], self.hessian[worse]
        self.rotation, self.value, self.gradient, self.hessian = trial, value, gradient, hessian


def minimize(
    objective: Objective,
    start: Array,
    tolerance: float = 1e-7,
    iterations: int = 100,
    learn_hessian: bool = False,
) -> tuple[Array, Array, Array]:
    """Newton's method with a trust region. Returns rotations, criteria and who converged.

    With ``learn_hessian``, what the objective's Hessian lacks is learnt from successive
    gradients by symmetric rank-one updates.
    """
    rotation, value = np.empty_like(start), np.empty(len(start))
    converged, now = np.ones(len(start), dtype=bool), _Descent.at(objective, start)
    for _ in range(iterations):
        step = _newton_step(now.gradient, now.hessian + now.learnt, now.radius)
        if np.count_nonzero(arrived := ~(_length(step) > tolerance)):
            rotation[now.places[arrived]] = rotate_by(now.rotation[arrived], step[arrived])
            value[now.places[arrived]] = now.value[arrived]
            if arrived.all():
                return rotation, value, converged
            now, step = now.only(~arrived), step[~arrived]
        now.try_step(objective, step, learn_hessian)
    rotation[now.places], value[now.places], converged[now.places] = now.rotation, now.value, False
    return rotation, value, converged


def _in_chunks(objective: Objective, rotation: Array, places: Array) -> tuple[Array, ...]:
    """Evaluate a few rotations at a time, so that the work stays in the processor's cache."""
    parts = slices(len(rotation), rotation.shape[-1] ** 4, CACHED_FLOATS)
    if len(parts) <= 1:
        return objective(rotation, places)
    return tuple(map(np.concatenate, zip(*(objective(rotation[p], places[p]) for p in parts))))


def _newton_step(gradient: Array, hessian: Array, radius: Array) -> Array:
    """Newton's own step if it leads to a minimum inside the radius, and a guarded one if not."""
    if gradient.shape[1] < MANY_PLANES and len(gradient) > 1:
        return _guarded_step(gradient, hessian, radius)
    dposv = scipy.linalg.lapack.dposv  # by Cholesky, at a tenth of the cost of eigenvectors
    step, guarded = np.empty_like(gradient), []
    for member, limit in enumerate(radius.tolist()):
        _, step[member], indefinite = dposv(hessian[member], -gradient[member])
        if indefinite or not _length(step[member]) <= limit:
            guarded.append(member)
    if guarded:
        step[guarded] = _guarded_step(gradient[guarded], hessian[guarded], radius[guarded])
    return step


def _guarded_step(gradient: Array, hessian: Array, radius: Array) -> Array:
    curvature, axes = np.linalg.eigh(hessian)
    slope = times(axes.mT, gradient)
    # Absolute curvature leads downhill from a saddle; the floor keeps flat directions in range.
    floor = np.abs(slope) / radius[:, None] + 1e-300
    step = -times(axes, slope / np.maximum(np.abs(curvature), floor))
    return step * (radius / np.maximum(_length(step), radius))[:, None]


def _length(vectors: Array) -> Array:
    return np.sqrt(np.vecdot(vectors, vectors))


def _rank_one(surprise: Array, step: Array) -> Array:
    along = (surprise * step).sum(axis=-1)
    safe = np.abs(along) > 0.01 * _length(surprise) * _length(step)
    scale = np.divide(1, along, out=np.zeros_like(along), where=safe)
    return surprise[:, :, None] * surprise[:, None, :] * scale[:, None, None]
