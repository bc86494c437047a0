"""The residual-based moving block bootstrap (chapter 12).

Resampling is kept apart from estimation, so that several estimators can share the same draws.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from hgmm_lite.core.arrays import Array, Seed, slices
from hgmm_lite.core.checks import check_count
from hgmm_lite.core.comoments import Sample
from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.reduced_form import ReducedForm, fit_var, largest_root, propagate
from hgmm_lite.core.rotations import nearest_rotation
from hgmm_lite.inference.j_tests import j_statistics


def default_block_length(dates: int) -> int:
    r""":math:`\lfloor 5.03\, T^{1/4} \rfloor` (Jentsch and Lunsford, 2022), at most T/2.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> hg.default_block_length(500)
    23
    """
    return min(int(5.03 * dates**0.25), dates // 2)


def _checked_length(block_length: int | None, dates: int) -> int:
    length = default_block_length(dates) if block_length is None else block_length
    check_count("block_length", length, 1, dates // 2)
    return length


def block_indices(dates: int, block_length: int, draws: int, seed: Seed = 0) -> Array:
    """The dates that each draw takes, of shape (draws, T): overlapping blocks laid end to end.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> hg.block_indices(10, block_length=3, draws=2)
    array([[5, 6, 7, 2, 3, 4, 0, 1, 2, 0],
           [6, 7, 8, 7, 8, 9, 4, 5, 6, 5]])
    """
    check_count("block_length", block_length, 1, dates // 2)
    uniform = np.random.default_rng(seed).random((draws, -(-dates // block_length)))
    firsts = (uniform * (dates - block_length + 1)).astype(int)
    return (firsts[..., None] + np.arange(block_length)).reshape(draws, -1)[:, :dates]


def expanded_reach(level: float, dates: int, block_length: int | None) -> float:
    """The draws' standard deviations that a band must reach to cover with probability ``level``.

    A variance measured from b blocks is too small by a share 1/b, and has about 1.5(b - 1)
    degrees of freedom when they overlap. This is Hesterberg's (2015) expansion, for blocks.
    """
    blocks = dates / _checked_length(block_length, dates)
    return float(stdtrit(1.5 * (blocks - 1), (1 + level) / 2) / np.sqrt(1 - 1 / blocks))


def resample(
    var: ReducedForm, proxy: Array, draws: int, block_length: int | None, seed: Seed
) -> Iterator[tuple[ReducedForm, Array]]:
    """Chunks of re-estimated VARs with their proxies, from blocks of both resampled together.

    A draw in which a proxy or a residual does not vary has no estimate, and is left out.
    """
    length = _checked_length(block_length, var.dates)
    rng, lags, n = np.random.default_rng(seed), var.lags, len(var.slopes)
    # Early and late dates fall in fewer blocks, so each place in a block has its own mean.
    place_means = sliding_window_view(var.residuals, length, axis=0).mean(axis=0).T
    baseline = var.deterministic[lags:] @ var.intercepts.T
    baseline = baseline - place_means[np.arange(var.dates) % length]
    # Running the VAR forward loops over the dates, so it takes larger chunks than estimation can.
    for part in slices(draws, 3 * var.residuals.size):
        dates = block_indices(var.dates, length, part.stop - part.start, rng)
        proxies = np.take(proxy.T, dates, axis=1).transpose(1, 2, 0)
        varies = (np.fmax.reduce(proxies, axis=1) > np.fmin.reduce(proxies, axis=1)).all(axis=1)
        if varies.any():
            inputs = np.take(var.residuals.T, dates[varies].T, axis=1).transpose(1, 0, 2)
            paths = propagate(var.slopes, inputs + baseline[..., None], var.data[:lags])
            data, proxies = paths.transpose(2, 0, 1), proxies[varies]
            for some in slices(len(data), var.regressors.size + 3 * var.dates * n**2):
                yield fit_var(data[some], lags, var.deterministic), proxies[some]


def _refit(estimate: Estimate, var: ReducedForm, proxy: Array) -> tuple[Array, Any, Array, Array]:
    """Each draw's start near the estimate, and then what the estimator's own refit returns."""
    sample = Sample.of(var, proxy, estimate.recipe.standardize_proxy)
    start = nearest_rotation(np.linalg.solve(var.cholesky, estimate.impact))
    return start, *estimate.estimator.refit(estimate, sample, start)


def reestimate(estimate: Estimate, var: ReducedForm, proxy: Array) -> tuple[Array, Array]:
    """The slopes and the impact matrices of the successful draws in a chunk."""
    start, _, rotation, converged = _refit(estimate, var, proxy)
    rotation = estimate.estimator.arranged_draws(rotation, start, var.cholesky)
    # Degrees of freedom are lost twice: in the residuals that are resampled, and in each draw.
    impact = estimate.inflation**2 * var.cholesky @ rotation
    return var.slopes[converged], impact[converged]


def null_statistics(
    estimates: Sequence[Estimate], draws: int, block_length: int | None, seed: Seed
) -> list[Array]:
    """For each estimate of one model, the three J statistics in its successful draws."""
    kept: list[list[Array]] = [[np.empty((0, 3))] for _ in estimates]
    for var, proxy in resample(estimates[0].var, estimates[0].proxy, draws, block_length, seed):
        for parts, estimate in zip(kept, estimates, strict=True):
            _, problem, rotation, converged = _refit(estimate, var, proxy)
            g, jacobian, s = problem.linearize(rotation)
            statistics, _ = j_statistics(problem, g - estimate.linearization[0], jacobian, s)
            parts.append(statistics[converged])
    return [np.concatenate(parts) for parts in kept]


def slope_bias(estimate: Estimate, draws: int, block_length: int | None, seed: Seed) -> Array:
    """The bootstrap estimate of the bias of the least-squares slopes (Kilian, 1998)."""
    chunks = resample(estimate.var, estimate.proxy[:, :0], draws, block_length, seed)
    return sum(var.slopes.sum(axis=0) for var, _ in chunks) / draws - estimate.var.slopes


def debiased(slopes: Array, bias: Array) -> Array:
    """A batch of slopes less as much of the bias as leaves each VAR stable, if it was."""
    result, pending = slopes.copy(), np.flatnonzero(largest_root(slopes) < 1)
    for share in (1, 0.9, 0.75, 0.5, 0.25, 0.1):
        trial = slopes[pending] - share * bias
        stable = largest_root(trial) < 1
        result[pending[stable]], pending = trial[stable], pending[~stable]
    return result
