r"""A test of each proxy at the estimate that uses the shapes alone (chapter 11).

A contaminated proxy pulls a hybrid estimate towards a mixture of shocks, which hides much of the
contamination from a J test. The shapes alone are not pulled. At their estimate, a valid proxy is
uncorrelated with every shock but its own.
"""

import numpy as np

from hgmm_lite.core.arrays import Array, best_assignment, net_of
from hgmm_lite.core.comoments import Sample
from hgmm_lite.core.estimation import Estimator
from hgmm_lite.core.reduced_form import ReducedForm
from hgmm_lite.inference.diagnostics import non_gaussian_strength
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.score.estimator import Score


def proxy_statistics(model: Estimator, var: ReducedForm, proxy: Array) -> Array:
    r"""The Wald statistic, its degrees of freedom and the shapes' strength, (3, proxies).

    ``model`` says on which targets each proxy may load. With :math:`c_i` a proxy's
    covariance with such a shock, and X and K the errors of :class:`~.standard_errors.Influence`,
    its covariance with another shock j has the influence series

    .. math:: \Big(m - \sum_i c_i e_i\Big) e_j + \sum_i c_i\, (X/2 - K)_{ji}.
    """
    allowed = np.equal.outer(model.shock_of_proxy, range(len(model.targets))) | model.joint
    shapes = Score(model.n, (), ()).estimate(var, proxy[:, :0], seed=0)
    influence, shocks = Influence(shapes), shapes.standardized_shocks
    sample = Sample.of(var, proxy, standardize=True)
    proxies = net_of(sample.regressors[0], sample.proxy[0])
    covariances = proxies @ shocks / var.dates
    shock_of_target = best_assignment(allowed.T @ covariances**2)
    errors = influence.covariance_error / 2 - influence.rotation_error
    strength, rows = non_gaussian_strength(shapes), []
    for m, c, targets in zip(proxies, covariances, allowed, strict=True):
        own = shock_of_target[targets]
        others = np.delete(np.arange(len(c)), own)
        series = (m - shocks[:, own] @ c[own])[:, None] * shocks + errors[..., own] @ c[own]
        variance = shapes.inflation**2 * influence.covariance(series[:, others])
        statistic = c[others] @ np.linalg.solve(variance, c[others]) if len(others) else np.nan
        rows.append((statistic, len(others), strength[own].min()))
    return np.transpose(rows)
