"""How estimators fare on replicas of the user's economy, and bands calibrated on that (chapter 19).

Each replica is estimated from scratch, search included. A bootstrap draw stays near the estimate,
and so never sees the search end at a wrong minimum or pick the wrong label.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from hgmm_lite.core.arrays import Array
from hgmm_lite.core.checks import warn
from hgmm_lite.core.estimation import Estimate, Estimator
from hgmm_lite.core.recipes import CALIBRATED
from hgmm_lite.core.rotations import matched
from hgmm_lite.inference.bands import Band, Request, response_standard_errors
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.score.estimator import Score
from hgmm_lite.simulation.parallel import in_batches
from hgmm_lite.simulation.replicas import Economy, robust_f

MOST_STORED = 10_000_000  # replicas times responses; about 0.6 GB with the working copies
NOISE_F = 2  # first stages below this are all alike: the proxy says next to nothing
MANY_REPLICAS = 50


@dataclass(frozen=True, eq=False)
class Trials:
    """One estimator's results, each of shape (replicas with an estimate, request, horizon, n)."""

    errors: Array  # the estimated responses less the true ones
    standard_errors: Array
    succeeded: Array  # for every replica
    median_f: tuple[float, ...] = ()  # each proxy's robust first-stage F, over replicas

    @property
    def failed(self) -> int:
        return int((~self.succeeded).sum())

    def critical_values(self, level: float, joint: bool = False) -> Array:
        """The quantile of the absolute t statistics, which takes the place of the normal one.

        For ``joint`` bands it is the quantile of the largest of them over the horizons.
        """
        t = np.abs(self.errors) / (self.standard_errors + 1e-300)
        t = t.max(axis=2, keepdims=True) if joint else t
        # The k-th smallest of B draws lies above a further draw with probability k / (B + 1).
        return np.quantile(t, level, axis=0, method="weibull")


def _economy_for(estimate: Estimate, shock: int, rng: np.random.Generator) -> Economy:
    """The economy in which to study one shock of an estimate. It warns if it is unlike the data.

    For a target it is built around the score estimate, whatever the estimator, so that all are
    tried on the same economy. A shock with no proxy has no meaning outside its own estimate, and
    nor has one that rests on an ordering.
    """
    estimator = estimate.estimator
    is_default_score = isinstance(estimator, Score) and estimate.recipe == CALIBRATED
    if shock < len(estimate.targets) and not estimator.ordered and not is_default_score:
        estimate = Score.like(estimator).estimate(estimate.var, estimate.proxy, seed=0)
    with threadpool_limits(1):
        economy = Economy.like(estimate, rng)
    for pair in zip(robust_f(estimate, estimate.var, estimate.proxy), economy.median_f):
        if max(pair) > max(2 * min(pair), NOISE_F):
            warn(
                "The replicas do not resemble the data. A proxy's robust first-stage F is "
                f"{pair[0]:.1f} in the data, but its median in the replicas is {pair[1]:.1f}. "
                "Do not rely on simulated bands or the stress test; Anderson-Rubin sets use "
                "no replicas."
            )
    return economy


def run_trials(
    estimate: Estimate,
    estimators: Sequence[Estimator],
    requests: Sequence[Request],
    workers: int,
    progress: bool,
) -> list[Trials]:
    """Each estimator's trials, on the same replicas of the economy nearest to ``estimate``.

    The first request gives the number of replicas, their seed and the shock that they are to study.
    """
    replicas, rng = requests[0].draws, np.random.default_rng(requests[0].seed)
    economy = _economy_for(estimate, requests[0].shock, rng)
    for estimator in estimators:
        if estimator.slow_to_repeat and replicas > MANY_REPLICAS:
            warn(
                f"This may take hours. With {estimator.n} variables, moments={estimator.name!r} "
                f"needs seconds for each of the {replicas} replicas. moments='score' is far faster."
            )
    task = partial(_try_replicas, economy, estimators, requests)
    results: dict[int, Array] = {}
    with tqdm(total=replicas, desc="Replicas", disable=not progress) as bar:
        for batch in in_batches(task, int(rng.integers(2**63)), range(replicas), workers):
            results |= batch
            bar.update(len(batch))
    truth = [request.measure(estimate, economy.var.slopes, economy.impact) for request in requests]
    trials = []
    for k, estimator in enumerate(estimators):
        outcomes = np.stack([results[replica][k] for replica in range(replicas)])
        succeeded = np.isfinite(outcomes).reshape(replicas, -1).all(axis=1)
        if succeeded.sum() < 2:
            raise ValueError(
                f"moments={estimator.name!r} gave an estimate in {succeeded.sum()} of "
                f"{replicas} replicas. Use more of them, or fewer variables."
            )
        errors = outcomes[succeeded, :, 0] - truth
        trials.append(Trials(errors, outcomes[succeeded, :, 1], succeeded, economy.median_f))
    return trials


def calibrated_band(influence: Influence, request: Request, workers: int, progress: bool) -> Band:
    """The band of ``bands="simulated"``."""
    estimate = influence.estimate
    request.check_draws((request.horizon + 1) * estimate.conditions.n, 2, MOST_STORED)
    (trials,) = run_trials(estimate, [estimate.estimator], [request], workers, progress)
    return band_from(trials, influence, request)


def band_from(trials: Trials, influence: Influence, request: Request) -> Band:
    """The estimate plus and minus c standard errors, with each response's c from the trials.

    The band is symmetric. A critical value for each tail would correct for the estimate's bias, but
    the replicas measure that bias too poorly, and such bands covered less at long horizons.
    """
    center, error = _with_standard_errors(influence, request)
    reach = trials.critical_values(request.level, request.joint)[0] * error
    return Band(center, center - reach, center + reach, trials.failed)


def _try_replicas(
    economy: Economy,
    estimators: Sequence[Estimator],
    requests: Sequence[Request],
    generators: list[np.random.Generator],
) -> Array:
    """By replica, estimator and request: the responses and their standard errors, or else NaN."""
    var, proxy = economy.samples(generators)
    seeds = [int(rng.integers(2**63)) for rng in generators]
    shape = len(seeds), len(estimators), len(requests), 2, requests[0].horizon + 1
    outcomes = np.full((*shape, len(economy.impact)), np.nan)
    for k, estimator in enumerate(estimators):
        for i, estimate in enumerate(estimator.estimate_replicas(var, proxy, seeds)):
            if estimate is not None:
                with suppress(np.linalg.LinAlgError):
                    influence = Influence(_labelled(estimate, requests, economy.impact))
                    outcomes[i, k] = [_with_standard_errors(influence, r) for r in requests]
    return outcomes


def _labelled(estimate: Estimate, requests: Sequence[Request], impact: Array) -> Estimate:
    """The estimate with a label on every shock that is asked for.

    Shocks that have neither proxies nor signs take the order and signs of the true ones that they
    resemble.
    """
    named = max(len(estimate.targets), len(estimate.signs))
    if all(request.shock < named for request in requests):
        return estimate
    truth = np.linalg.solve(estimate.cholesky, impact)[None]
    rotation = matched(estimate.minima[:1].copy(), truth, named)
    return replace(estimate, minima=rotation, first_step=None)


def _with_standard_errors(influence: Influence, request: Request) -> tuple[Array, Array]:
    estimate = influence.estimate
    responses = request.measure(estimate, estimate.var.slopes, estimate.impact)
    return responses, response_standard_errors(influence, request)
