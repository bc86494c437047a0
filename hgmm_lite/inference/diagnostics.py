"""Diagnostics of the proxy, the shocks and the residuals (chapters 2, 3, 8, 17 and 19)."""

from functools import lru_cache

import numpy as np
from scipy.special import stdtr

from hgmm_lite.core.arrays import Array, net_of
from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.reduced_form import ReducedForm

Statistics = tuple[float, float, float]

WEAK_PROXY = 10  # the usual rule of thumb for the first-stage F
FEW_DATES_LEVEL = 0.01
VOLATILITY_LAGS = 20


def first_stages(estimate: Estimate) -> Array:
    """:func:`first_stage` with a row for each proxy."""
    var, owners = estimate.var, estimate.conditions.shock_of_proxy
    pairs = [(m, estimate.targets[shock]) for m, shock in zip(estimate.proxy.T, owners)]
    if estimate.estimator.joint:
        return np.array([_conditional_first_stage(estimate, m, i) for m, i in pairs])
    return np.reshape([first_stage(var, m, var.residuals[:, i]) for m, i in pairs], (-1, 3))


def _conditional_first_stage(estimate: Estimate, proxy: Array, variable: int) -> Statistics:
    """The first stage net of the other targets' variables, as in Sanderson and Windmeijer (2016).

    It is weak if the proxies, however strong, all point to the same mixture of the targets.
    """
    var, m = estimate.var, np.nan_to_num(estimate.proxy - np.nanmean(estimate.proxy, axis=0))
    others = var.residuals[:, [i for i in estimate.targets if i != variable]]
    fitted, u = m @ np.linalg.lstsq(m, others)[0], var.residuals[:, variable]
    both = np.column_stack([np.nan_to_num(proxy - np.nanmean(proxy)), u])
    on_proxy, on_variable = np.linalg.lstsq(fitted, both)[0].T
    return first_stage(var, proxy - fitted @ on_proxy, u - others @ on_variable)


def first_stage(var: ReducedForm, proxy: Array, u: Array) -> Statistics:
    r"""F, HC1-robust F and the Wald statistic of Montiel Olea, Stock and Watson (2021).

    The F statistics regress a variable's residual u on a constant and the proxy, where that is
    observed, and take the VAR as known. The Wald statistic is that of the covariance
    :math:`\hat\gamma` of the two. It allows for the VAR's estimation: the influence function of
    :math:`\hat\gamma` is :math:`\tilde m_t u_t - \gamma`, with :math:`\tilde m_t` the proxy net of
    the VAR's regressors.
    """
    observed = ~np.isnan(proxy)
    m = np.where(observed, proxy - proxy[observed].mean(), 0.0)
    freedom = observed.sum() - 2
    slope = m @ u / (m @ m)
    error = (u - u[observed].mean() - slope * m) * observed
    plain = slope**2 * (m @ m) / (error @ error / freedom)
    robust = (m @ u) ** 2 / (((m * error) ** 2).sum() * (freedom + 2) / freedom)
    influence = net_of(var.regressors, m[None])[0] * u - (m * u)[observed].mean() * observed
    return plain, robust, (m @ u) ** 2 / (influence @ influence)


def proxy_is_weak(proxy: Array, robust_f: float) -> bool:
    """Whether a proxy's robust first-stage F is below 10, or may be large by chance.

    The regression fits a few large values of the proxy almost exactly, so their residuals are too
    small and the robust F of pure noise can be huge. Its root must therefore also pass a t test
    with one degree of freedom fewer than the :func:`effective_dates`.
    """
    freedom = effective_dates(proxy) - 1
    return not (robust_f >= WEAK_PROXY and 2 * stdtr(freedom, -(robust_f**0.5)) < FEW_DATES_LEVEL)


def effective_dates(proxy: Array) -> float:
    r""":math:`(\sum m_t^2)^2 / \sum m_t^4`, which is about k for k equal values among zeros."""
    m = proxy[~np.isnan(proxy)]
    squares = (m - m.mean()) ** 2
    return float(squares.sum() ** 2 / (squares @ squares))


def non_gaussian_strength(estimate: Estimate) -> Array:
    """For each shock, how well the shapes separate it from the shock most like it.

    The strength of the plane of two shocks is the sum of the strengths of their own shapes.
    """
    own = estimate.estimator.shape_strength(estimate)
    return own + np.where(np.eye(len(own)), np.inf, own).min(axis=1)


def label_probabilities(estimate: Estimate) -> Array:
    r"""For each target, the chance that its proxies belong to it and not to another shock.

    The t statistic of a proxy on a shock is standard normal unless the shock is its own; then
    its variance is :math:`1 + \tau^2`, with :math:`\tau^2` estimated from the excess of
    :math:`\sum_j t_j^2` over n. Bayes's rule, from equal odds on every way of giving the targets
    different shocks, does the rest. The estimated shocks are taken as given. The result is right
    on average over strengths: too high for an irrelevant proxy, too low for a middling one. If a
    target has signs, the odds are against any shock that lacks them.
    """
    conditions, shocks = estimate.conditions, estimate.standardized_shocks
    evidence = np.zeros((conditions.targets, conditions.n))
    for proxy, target in zip(estimate.proxy.T, conditions.shock_of_proxy, strict=True):
        observed = ~np.isnan(proxy)
        m, e = proxy[observed] - proxy[observed].mean(), shocks[observed]
        squared_t = (m @ e) ** 2 / (m @ m)
        signal = max(squared_t.sum() - conditions.n, 0)
        evidence[target] += squared_t / 2 * signal / (1 + signal)
    evidence -= estimate.estimator.penalties(estimate.impact) / 2
    # Measured from the estimated labelling, and capped so that products stay in range.
    odds = np.exp(np.minimum(evidence - np.diag(evidence)[:, None], 20))
    others = [np.delete(np.delete(odds, i, axis=0), i, axis=1) for i in range(len(odds))]
    return np.array([_permanent(rest) for rest in others]) / _permanent(odds)


def _permanent(odds: Array) -> float:
    r""":math:`\sum_\pi \prod_i \text{odds}_{i, \pi(i)}`, over ways to give each row its own column.

    The columns are handed out one at a time. ``totals[s]`` is the sum over the ways in which
    exactly the rows in the set s have had one so far; row i is in s if bit i of s is one.
    """
    totals = np.eye(1, 2 ** len(odds))[0]  # at first only the empty set has a way
    for column in odds.T:
        before = totals.copy()
        for row, value in enumerate(column):
            by_bit = -1, 2, 2**row  # in this shape, the middle axis is the row's bit
            totals.reshape(by_bit)[:, 1] += value * before.reshape(by_bit)[:, 0]
    return float(totals[-1])


def portmanteau(var: ReducedForm, lags: int) -> tuple[float, float]:
    """Statistics for autocorrelation in the residuals, and in each one's square, up to ``lags``."""
    squares = var.residuals**2
    squares = (squares - squares.mean(axis=0)) / squares.std(axis=0)
    autocorrelation = clustering = 0.0
    for lag in range(1, lags + 1):
        across = var.whitened[lag:].T @ var.whitened[:-lag]
        autocorrelation += (across**2).sum() / (var.dates - lag)
        own = (squares[lag:] * squares[:-lag]).sum(axis=0)
        clustering += (own**2).sum() / (var.dates - lag)
    return autocorrelation, clustering


@lru_cache(maxsize=1)  # successive fits of one model share it
def shared_volatility(var: ReducedForm) -> float:
    r"""A t statistic, positive if a large value of one shock predicts large values of the others.

    For whitened residuals at two dates, :math:`|w_t|^2 |w_s|^2 - (w_t'w_s)^2` is the same for every
    rotation, and in terms of the shocks it holds :math:`e_{it}^2 e_{js}^2` only for
    :math:`i \ne j`. So neither fat tails nor a shock's own volatility raise its mean. It is centred
    and summed over nearby dates with Bartlett weights, after large residuals have been shrunk.
    Whitening gives the centred term a mean of n(n - 1)/(T - 1) over all pairs of different dates.
    That is taken out too, or the statistic would grow with the number of variables.
    """
    n, unexplained = len(var.slopes), 1 - (var._basis**2).sum(axis=0)
    free = unexplained > 1e-6  # a date that has a dummy has no residual
    w = var.whitened.T.compress(free, axis=1) / np.sqrt(unexplained[free])
    w /= np.sqrt(2 * n + (w**2).sum(axis=0))
    dates, total, variance = w.shape[1], 0.0, 0.0
    w = np.linalg.inv(np.linalg.cholesky(w @ w.T / dates)) @ w
    excess, mean = (w**2).sum(axis=0) - (n - 1), n * (n - 1) / (dates - 1) - (n - 1)
    for lag in range(1, min(VOLATILITY_LAGS + 1, dates)):
        products = np.einsum("it,it->t", w[:, lag:], w[:, :-lag])
        centred = excess[lag:] * excess[:-lag] - products**2 - mean
        weight = 1 - lag / (VOLATILITY_LAGS + 1)
        total += weight * centred.sum()
        variance += weight**2 * (centred @ centred)
    return total / np.sqrt(variance)
