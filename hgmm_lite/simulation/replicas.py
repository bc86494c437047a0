"""Replicas of the user's own economy, in which the truth is known (chapter 19)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hgmm_lite.core.arrays import Array
from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.reduced_form import ReducedForm, fit_var, propagate, with_slopes
from hgmm_lite.core.rotations import nearest_rotation
from hgmm_lite.inference.bootstrap import debiased
from hgmm_lite.inference.diagnostics import first_stages
from hgmm_lite.score.volatility import common_volatility

PILOT = 50  # replicas that measure the bias of the slopes, and the first stage
VOLATILITY_BLOCKS = 6
TOLERATED_CORRELATION = 0.7  # in standard errors
LEAST_RELEVANCE = 0.25  # share of a proxy's squared correlation that survives the shrinkage


@dataclass(frozen=True, eq=False)
class Economy:
    r"""A VAR with :math:`u_t = \sigma_t B z_t` and :math:`m_t = \beta_t' \varepsilon_t + v_t`.

    The first p observations and the deterministic terms are those of the data, and a proxy is
    missing or zero on the same dates. The path :math:`\sigma_t` of common volatility is redrawn in
    long circular blocks. Each entry of :math:`z_t` is drawn from its own column of ``pool``,
    independently of the others, which keeps each shock's tails. A target is drawn together with
    its proxies' noise :math:`v_t`, from the dates on which the same proxies have news. So the dates
    of an event proxy still carry the large shocks.
    """

    var: ReducedForm
    impact: Array
    volatility: Array  # (T, 1)
    pool: Array  # (T, n)
    news: Array  # (T, proxies), whether a proxy is neither missing nor zero
    loadings: Array  # (proxies, n), on the dates with news
    noise: Array  # (T, proxies); on dates without news, the zero or NaN of the data
    shock_of_proxy: tuple[int, ...]
    median_f: tuple[float, ...] = ()  # each proxy's robust first-stage F, over replicas

    @classmethod
    def like(cls, estimate: Estimate, rng: np.random.Generator) -> "Economy":
        """The economy nearest to ``estimate`` whose target shocks are where the proxies point.

        A search finds directions that look more non-Gaussian than the shocks are, so replicas
        with the estimate's own targets would flatter it. Least squares understates persistence,
        so the slopes are corrected for their bias in a first round of replicas (Kilian, 1998).
        """
        var, proxy, owners = estimate.var, estimate.proxy, estimate.conditions.shock_of_proxy
        rotation = _with_proxy_targets(estimate)
        shocks = var.whitened @ rotation
        volatility, pool = _split_shocks(shocks)
        pool = (pool - pool.mean(axis=0)) / pool.std(axis=0) / np.sqrt(np.mean(volatility**2))
        news = np.isfinite(proxy) & (proxy != 0)
        loadings, noise = np.zeros((len(owners), len(rotation))), proxy.copy()
        for k, (owner, on) in enumerate(zip(owners, news.T)):
            targets = sorted(set(owners)) if estimate.estimator.joint else [owner]
            loadings[k, targets], noise[on, k] = _split_proxy(proxy[on, k], shocks[on], targets)
        impact = np.sqrt(var.dates / var.degrees_of_freedom) * var.cholesky @ rotation
        economy = cls(var, impact, volatility, pool, news, loadings, noise, owners)
        slopes, statistics = [], []
        for _ in range(PILOT // 10):
            pilot, proxies = economy.samples([rng] * 10)
            slopes.append(pilot.slopes.mean(axis=0))
            statistics += [robust_f(estimate, pilot._member(i), m) for i, m in enumerate(proxies)]
        corrected = debiased(var.slopes[None], np.mean(slopes, axis=0) - var.slopes)[0]
        median_f = tuple(np.median(statistics, axis=0))
        return replace(economy, var=with_slopes(var, corrected), median_f=median_f)

    def samples(self, generators: Sequence[np.random.Generator]) -> tuple[ReducedForm, Array]:
        """The estimated VARs and the proxies of a batch of replicas, one from each generator."""
        var, (shocks, proxies) = self.var, zip(*map(self._shocks_and_proxies, generators))
        drift = var.deterministic[var.lags :] @ var.intercepts.T
        inputs = drift + np.stack(shocks) @ self.impact.T
        data = propagate(var.slopes, inputs[..., None], var.data[: var.lags])[..., 0]
        return fit_var(data, var.lags, var.deterministic), np.stack(proxies)

    def _shocks_and_proxies(self, rng: np.random.Generator) -> tuple[Array, Array]:
        (dates, n), owners = self.pool.shape, list(self.shock_of_proxy)
        sources = rng.integers(dates, size=(dates, n))
        for target, alike in self._strata:
            sources[alike, target] = rng.choice(alike, len(alike))
        firsts = rng.integers(dates, size=(VOLATILITY_BLOCKS, 1))
        path = (firsts + np.arange(-(-dates // VOLATILITY_BLOCKS))).ravel()[:dates] % dates
        shocks = self.volatility[path] * self.pool[sources, range(n)]
        measures = shocks @ self.loadings.T + self.noise[sources[:, owners], range(len(owners))]
        return shocks, np.where(self.news, measures, self.noise)

    @cached_property
    def _strata(self) -> list[tuple[int, Array]]:
        """For each target, the groups of dates on which the same ones of its proxies have news."""
        strata = []
        for target in sorted(set(self.shock_of_proxy)):
            own = self.news[:, np.equal(self.shock_of_proxy, target)]
            groups = np.unique(own, axis=0, return_inverse=True)[1].ravel()
            strata += [(target, np.flatnonzero(groups == g)) for g in range(groups.max() + 1)]
        return strata


def robust_f(estimate: Estimate, var: ReducedForm, proxy: Array) -> Array:
    """Each proxy's robust F, as the first-stage table has it, in a sample like the estimate's."""
    return first_stages(replace(estimate, var=var, proxy=proxy))[:, 1]


def _with_proxy_targets(estimate: Estimate) -> Array:
    """The rotation with the proxies' target columns, and other columns near the estimate's."""
    wanted, owners = estimate.rotation.copy(), estimate.conditions.shock_of_proxy
    joint, k = estimate.estimator.joint, estimate.conditions.targets
    for target in range(k):
        proxy = estimate.problem.sample.proxy[0, np.equal(owners, target) | joint]
        proxy = proxy - proxy.mean(axis=1, keepdims=True)
        # With several proxies for one shock, this is their first canonical direction.
        fitted = np.linalg.qr(proxy.T)[0].T @ estimate.var.whitened
        axes = np.linalg.svd(fitted)[2][:k]
        # Jointly relevant proxies point only to a space, in which the estimate keeps its place.
        direction = axes.T @ axes @ estimate.rotation[:, target] if joint else axes[0]
        own = estimate.own_variable(target)
        same_sign = estimate.cholesky[own] @ direction * estimate.impact[own, target] > 0
        wanted[:, target] = direction * (1e3 if same_sign else -1e3)  # the rest give way
    return nearest_rotation(wanted)


def _split_shocks(shocks: Array) -> tuple[Array, Array]:
    r"""The common volatility, (T, 1), and shocks that are no longer large together, (T, n).

    The smooth path misses sudden changes, which would pass for independent fat tails. So each date
    is also divided by the least power of its own size that leaves the absolute values of different
    shocks uncorrelated, but for what chance would explain. The volatility takes up that dependence:
    a log-normal common scale with log variance v gives :math:`E|x_i x_j| = e^v E|x_i| E|x_j|`.
    """
    smooth, pairs = common_volatility(shocks.T)[:, None], np.triu_indices(shocks.shape[1], 1)
    scaled = shocks / smooth
    size = np.sqrt((scaled**2).mean(axis=1, keepdims=True)) + 1e-8
    by_chance = TOLERATED_CORRELATION * np.sqrt(len(pairs[0]) / len(shocks))
    for power in np.linspace(0, 1, 51):
        pool = scaled / size**power
        if np.corrcoef(np.abs(pool).T)[pairs].sum() <= by_chance:
            break
    relative = np.abs(scaled) / np.abs(scaled).mean(axis=0)
    log_variance = np.log1p(max(np.cov(relative.T)[pairs].mean(), 0)) if power else 0.0
    return smooth * size ** np.sqrt(log_variance / np.log(size).var()), pool


def _split_proxy(proxy: Array, shocks: Array, targets: list[int]) -> tuple[Array, Array]:
    """A proxy's loadings on the targets, and its noise, given only the dates with news.

    The targets were pointed at the proxies, which adds about 1/T for each other shock to their
    squared correlation. That is taken out again.
    """
    own = shocks[:, targets]
    centred = own - own.mean(axis=0)
    loadings = np.linalg.lstsq(centred, proxy - proxy.mean())[0]
    noise = proxy - own @ loadings
    by_chance = (shocks.shape[1] - len(targets)) * noise.var()
    explained = ((centred @ loadings) ** 2).sum() + 1e-300
    return np.sqrt(max(1 - by_chance / explained, LEAST_RELEVANCE)) * loadings, noise
