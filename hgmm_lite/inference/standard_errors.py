"""The joint sampling error of the VAR's slopes, its covariance and the rotation (chapter 7).

Each estimate's error is, to first order, the mean of an influence series with a row for each
date. Errors of functions of the estimates are then linear combinations of these columns.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import softmax

from hgmm_lite.core.arrays import Array, Seed, discounted_past, slices
from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.rotations import skew, steps_per_angle
from hgmm_lite.core.weights import bandwidth_for, long_run_covariance

MOST_COMPRESSED = 2_000  # parameters; the triangular factor of their covariance takes 32 MB

Errors = tuple[Array, ...]  # chunks of errors in the slopes, (rows, n, np), and in other estimates


@dataclass(frozen=True, eq=False)
class Influence:
    r"""The influence series of an estimate.

    With :math:`X` the error in the shocks' covariance and :math:`K` the skew-symmetric error in
    the rotation, the error in the impact matrix is :math:`B (X/2 + K)`. Each series is computed
    when it is first needed.
    """

    estimate: Estimate

    @cached_property
    def _contributions(self) -> Array:
        """Each date's contribution to each condition, (T, q)."""
        return self.estimate.problem.contributions(self.estimate.minima[:1])[0]

    @cached_property
    def bandwidth(self) -> float:
        weights, conditions = self.estimate.recipe.weights, self.estimate.conditions
        return float(bandwidth_for(self._contributions, weights, conditions))

    @cached_property
    def rotation_error(self) -> Array:
        r"""K, of shape (T, n, n), from :math:`-(G'S^{-1}G)^{-1} G'S^{-1} g_t`."""
        problem, rotation = self.estimate.problem, self.estimate.minima[:1]
        recipe, series = problem.recipe, self._contributions
        _, (jacobian,), (s,) = self.estimate.linearization
        weighted = np.linalg.solve(self.estimate.estimator.weighting(s), jacobian)
        sensitivity = -np.linalg.solve(jacobian.T @ weighted, weighted.T)
        steps = (series - series.mean(axis=0)) @ sensitivity.T
        if recipe.weights == "independent":
            # The sample supplies only the correlations of K with the other errors.
            if recipe.correction != recipe.weight_correction:
                s = problem.covariance_at(rotation, recipe.correction)[0]
            wanted = sensitivity @ s @ sensitivity.T
            steps = steps @ _power(long_run_covariance(steps), -0.5) @ _power(wanted, 0.5)
        if self.estimate.estimator.ordered:
            return self._keeping_order(steps)
        return skew(steps, problem.conditions.n)

    def _keeping_order(self, steps: Array) -> Array:
        """K for ordered targets, which turn among themselves so as to keep the ordering's zeros.

        The error in :math:`B^{-1}` is :math:`-(X/2 + K) B^{-1}`.
        """
        estimate, k = self.estimate, len(self.estimate.targets)
        in_all_planes = np.eye(len(estimate.conditions.planes))[~estimate.conditions.loose]
        error = skew(steps @ in_all_planes, estimate.conditions.n)
        weights = np.linalg.inv(estimate.impact)[:, estimate.targets]
        drift = (self.covariance_error / 2 + error)[:, :k] @ weights @ np.linalg.inv(weights[:k])
        error[:, :k, :k] += np.triu(drift, 1).mT - np.triu(drift, 1)
        return error

    @cached_property
    def covariance_error(self) -> Array:
        """X, of shape (T, n, n), from :math:`e_t e_t' - I`."""
        return self.covariance_columns(self.estimate.conditions.n)

    def covariance_columns(self, count: int) -> Array:
        """The first ``count`` columns of X. Each has a costly entry on the diagonal."""
        estimate, shocks = self.estimate, self.estimate.standardized_shocks
        error = shocks[:, :, None] * shocks[:, None, :count] - np.eye(shocks.shape[1], count)
        if estimate.recipe.weights == "independent":
            own = range(min(count, estimate.conditions.identified))
            error[:, own, own] = variance_surprises(shocks[:, own])
            if pooled := range(len(own), count):  # their basis is arbitrary, but their size is not
                square = (shocks[:, pooled] ** 2).mean(axis=1, keepdims=True)
                error[:, pooled, pooled] += variance_surprises(np.sqrt(square)) - (square - 1)
        return error * estimate.inflation * (estimate.recipe.correction == "complete")

    @cached_property
    def _leverage(self) -> Array:
        var = self.estimate.var
        x = var.regressors
        inverse = np.linalg.inv(x @ x.T / var.dates)[:, : var.slopes.shape[1]]
        return x.T @ (self.estimate.inflation * inverse)

    def slopes(self, dates: slice = slice(None)) -> Array:
        """(dates, n, np): the residual times the regressor's leverage, as in any regression."""
        return self.estimate.var.residuals[dates, :, None] * self._leverage[dates, None, :]

    def residual_covariance(self) -> Array:
        return self.estimate.impact @ self.covariance_error @ self.estimate.impact.T

    def impact(self) -> Array:
        return self.estimate.impact @ (self.covariance_error / 2 + self.rotation_error)

    @cached_property
    def impact_errors(self) -> Array:
        """The standard errors of the impact matrix."""
        return self.standard_errors(self.impact())

    def angles(self) -> Array:
        """Angles are measured from the Cholesky factor, whose own error must be taken out."""
        rotation = self.estimate.rotation
        below = np.tril(rotation @ self.covariance_error @ rotation.T, -1) / 2
        net = self.rotation_error - rotation.T @ (below - below.mT) @ rotation
        upper, lower = np.array(self.estimate.conditions.planes).T
        return np.linalg.solve(steps_per_angle(rotation, len(upper)), net[:, lower, upper].T).T

    def covariance(self, series: Array) -> Array:
        """The covariance matrix of the estimates whose influence is (..., T, columns)."""
        return long_run_covariance(series, self.bandwidth) / self.estimate.var.dates

    def standard_errors(self, series: Array) -> Array:
        """The standard error of each estimate whose influence is (T, ...)."""
        each = series.reshape(len(series), -1).T[..., None]
        return np.sqrt(self.covariance(each)).reshape(series.shape[1:])

    def covariance_factor(self, others: Array, floats_each: int) -> Iterator[Errors]:
        """The rows of a matrix F such that F'F is the covariance of the slopes and of ``others``.

        ``others`` is an influence series, (T, columns). The rows come in chunks, split into the
        slopes' part (rows, n, np) and the rest. Treat each row as an error in the estimates: the
        variance of any function of them is the sum of its squared first-order errors.
        ``floats_each`` is the memory that the caller needs for each row.
        """
        var = self.estimate.var
        columns, blocks = var.slopes.size + others.shape[1], self._moving_sums(others)
        if columns <= MOST_COMPRESSED and 4 * columns < min(var.dates, floats_each):
            # If F = QR, then R has the same cross-product as F, and only a row for each column.
            blocks = iter([reduce(_triangular_factor, blocks, np.empty((0, columns)))])
        for block in blocks:
            for part in slices(len(block), floats_each):
                slopes, rest = np.hsplit(block[part], [var.slopes.size])
                yield slopes.reshape(len(rest), *var.slopes.shape), rest

    def _moving_sums(self, others: Array) -> Iterator[Array]:
        """Blocks of the rows of F. With no bandwidth, they are the centred series over T.

        The cross-product of sums over b neighbouring dates is b times the Bartlett estimate with
        bandwidth b. Between two whole numbers, that product is linear in b.
        """
        var, bandwidth = self.estimate.var, max(self.bandwidth, 1.0)
        others = others - others.mean(axis=0)  # least squares has centred the slopes' series
        for width in range(int(bandwidth), int(np.ceil(bandwidth)) + 1):
            scale = np.sqrt((1 - abs(width - bandwidth)) / bandwidth) / var.dates
            for part in slices(var.dates + width - 1, var.slopes.size + others.shape[1] + 1):
                first = part.start - width + 1
                dates = slice(max(first, 0), part.stop)
                rest = others[dates]
                series = np.hstack([self.slopes(dates).reshape(len(rest), var.slopes.size), rest])
                if width > 1:
                    beyond = max(-first, 0), max(part.stop - var.dates, 0)
                    padded = np.pad(series, (beyond, (0, 0)))
                    series = sliding_window_view(padded, width, axis=0).sum(axis=-1)
                yield np.multiply(series, scale, out=series)

    def joint_covariance(self, others: Array) -> Array:
        """The covariance matrix of the slopes, row after row, and of ``others``."""
        size = self.estimate.var.slopes.size + others.shape[1]
        total = np.zeros((size, size))
        for block in self._moving_sums(others):
            for part in slices(size, size):
                total[part] += block[:, part].T @ block
        return total

    def drawn(self, draws: int, seed: Seed, floats_each: int, *others: Array) -> Iterator[Errors]:
        """Chunks of normal draws of the errors in the slopes, and in each of ``others``.

        A draw is a sum of the influence series over dates, with random weights.
        ``floats_each`` is the memory that the caller needs for each draw, beside its slopes.
        """
        var, rng = self.estimate.var, np.random.default_rng(seed)
        dates, width = var.dates, max(1, round(self.bandwidth))
        for part in slices(draws, dates + var.slopes.size + floats_each):
            # Moving sums of white noise have the autocorrelations of the Bartlett kernel.
            noise = rng.standard_normal((part.stop - part.start, dates + width - 1))
            sums = sliding_window_view(noise, dates, axis=1).sum(axis=1)
            weights = (sums - sums.mean(axis=1, keepdims=True)) / (dates * np.sqrt(width))
            slopes = np.stack([(weights * u) @ self._leverage for u in var.residuals.T], axis=1)
            yield slopes, *(np.tensordot(weights, series, 1) for series in others)


def _triangular_factor(above: Array, below: Array) -> Array:
    return np.asarray(np.linalg.qr(np.vstack([above, below]), mode="r"))


def _power(matrix: Array, exponent: float) -> Array:
    values, axes = np.linalg.eigh(matrix)
    return (axes * np.maximum(values, 1e-14 * values[-1]) ** exponent) @ axes.T


def variance_surprises(shocks: Array) -> Array:
    r"""An unpredictable series with the long-run variance of each :math:`e_t^2 - 1`.

    If volatility clusters as :math:`\sigma_t^2 = 1 + b\, a_t`, with :math:`a_t` a fading average
    of past :math:`e^2 - 1`, the mean of :math:`e_t^2 - 1` is that of
    :math:`(e_t^2 - \sigma_t^2) / (1 - b)`. This is GARCH(1, 1); a kernel estimate would miss most
    of so slow a decay. Because b is hard to pin down, :math:`1/(1 - b)` is averaged over a grid,
    weighted by the Gaussian quasi-likelihood and a prior with a quarter of its mass on b = 0.
    """
    squares = shocks.T**2
    excess, decay = squares - 1, 0.9
    past = (1 - decay) * discounted_past(excess, decay)
    strengths = 0.05 * np.arange(18)[:, None]
    variances = 1 + strengths[..., None] * past
    misfit = (np.log(variances) + squares / variances).sum(axis=-1)
    prior = np.where(strengths == 0, 0.25, 0.75 / (len(strengths) - 1))
    support = softmax(np.log(prior) - misfit / np.maximum(excess.var(axis=-1), 1e-12), axis=0)
    multiplier = (support / (1 - strengths)).sum(axis=0)
    return (excess - strengths[misfit.argmin(axis=0)] * past).T * multiplier
