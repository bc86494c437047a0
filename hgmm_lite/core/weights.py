"""Three estimates of S, the long-run covariance of the conditions (chapters 5 and 7)."""

from functools import cache
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hgmm_lite.core import polynomials as algebra
from hgmm_lite.core.arrays import Array
from hgmm_lite.core.comoments import Sample
from hgmm_lite.core.conditions import Conditions
from hgmm_lite.core.polynomials import Monomial


def andrews_bandwidth(series: ArrayLike) -> Array:
    r"""Andrews's (1991) bandwidth :math:`1.1447 (\alpha T)^{1/3}` for the Bartlett kernel.

    ``series`` is (T, columns). :math:`\alpha` comes from an AR(1) fitted to each column, scaled
    to unit variance so that units do not matter.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> print(hg.andrews_bandwidth(hg.paper_design().simulate(500).data).round(1))
    13.2
    """
    x = np.asarray(series, dtype=float)
    x = x - x.mean(axis=-2, keepdims=True)
    rho = (x[..., 1:, :] * x[..., :-1, :]).sum(axis=-2) / (x**2).sum(axis=-2)
    rho = np.clip(rho, -0.97, 0.97)
    importance = ((1 + rho) / (1 - rho)) ** 2
    alpha = (importance * (2 * rho / (1 - rho**2)) ** 2).sum(axis=-1) / importance.sum(axis=-1)
    return 1.1447 * (alpha * x.shape[-2]) ** (1 / 3)


def long_run_covariance(series: ArrayLike, bandwidth: ArrayLike = 0.0) -> Array:
    r"""Newey and West's :math:`\sum_h \max(1 - |h|/b, 0)\, \hat\Gamma_h` for (T, columns).

    A bandwidth :math:`b \le 1` gives the centred sample covariance.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> hg.long_run_covariance([[1], [1], [-1], [-1]], bandwidth=2)
    array([[1.25]])
    """
    x = np.asarray(series, dtype=float)
    x = x - x.mean(axis=-2, keepdims=True)
    width = np.maximum(bandwidth, 1.0)[..., None, None]
    total = x.mT @ x
    for lag in range(1, min(int(np.ceil(width.max())), x.shape[-2])):
        across = np.maximum(1 - lag / width, 0) * (x[..., lag:, :].mT @ x[..., :-lag, :])
        total += across + across.mT
    return total / x.shape[-2]


def contributions(
    conditions: Conditions, sample: Sample, rotation: Array, means: Array, correction: str
) -> Array:
    """Each date's contribution to each condition, (batch, T, q), with the VAR's effect on it."""
    variables = sample.variables(rotation)
    expansion = conditions.expansion(means, correction)
    used = np.flatnonzero(expansion.any(axis=(0, 1)))
    series = algebra.evaluate([conditions.basis[i] for i in used], variables)
    result = np.take(expansion, used, axis=-1) @ series
    if correction != "none":
        # The slopes matter only as far as the regressors predict a condition's derivative.
        x, (monomials, by_shock) = sample.regressors, _derivatives(conditions)
        slopes = algebra.evaluate(monomials, variables) @ x.mT @ np.linalg.inv(x @ x.mT)
        for shock, (involved, matrix) in enumerate(by_shock):
            result[:, involved] -= (matrix @ slopes @ x) * variables[:, shock, None]
    return result.mT


@cache
def _derivatives(conditions: Conditions) -> tuple[list[Monomial], list[tuple[Array, Array]]]:
    """Some monomials, and for each shock its conditions and their derivatives in those terms."""
    n = conditions.n
    derivatives = [algebra.derivative(g, i) for i in range(n) for g in conditions.polynomials]
    monomials = algebra.monomials_in(derivatives)
    matrices = algebra.coefficients(derivatives, monomials).toarray().reshape(n, -1, len(monomials))
    return monomials, [(each.any(axis=1), each[each.any(axis=1)]) for each in matrices]


class IndependentMoments:
    r"""The moments that independent shocks imply.

    The variables fall into independent groups: a shock with its proxies, or the pooled shocks.
    Split each monomial into its part in each group, :math:`x = \prod_k x_k`. Then

    .. math:: E[xy] = \prod_k E[x_k y_k],

    so an eighth-order co-moment is estimated from low powers of single shocks. The conditions are
    linear in the monomials, :math:`g_t = C x_t`, which gives :math:`S = C\, E[x_t x_t']\, C'`.
    """

    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        pool = conditions.separate or conditions.identified
        owners = [conditions.n if conditions.joint else i for i in conditions.shock_of_proxy]
        self._group = [min(i, pool) for i in range(conditions.n)] + owners
        self._parts = [self._parts_in(group) for group in sorted(set(self._group))]
        monomials = conditions.monomials
        self._in_one_group = np.array([len({self._group[v] for v in m}) <= 1 for m in monomials])
        for i, monomial in enumerate(monomials if conditions.joint else ()):
            if len(monomial) == 2 and monomial[0] < conditions.targets:
                self._in_one_group[i] |= monomial[1] >= conditions.n  # a loading on a target
        # Any other monomial has mean one if it is a product of squares, and otherwise zero.
        self._implied = np.array([m[::2] == m[1::2] for m in monomials], dtype=float)
        self._on_each_other, self._on_a_third_shock = self._entries_with_two_proxies()

    def _parts_in(self, group: int) -> tuple[list[Monomial], Array]:
        """A group's distinct parts, and where E[x_k y_k] lies in their flat table of products."""
        parts = [tuple(v for v in m if self._group[v] == group) for m in self.conditions.basis]
        distinct = sorted(set(parts))
        index = np.array([distinct.index(part) for part in parts])
        return distinct, index[:, None] * len(distinct) + index

    def _entries_with_two_proxies(self) -> tuple[Array, Array]:
        """The entries of E[xx'] that hold proxies a and b of two shocks, as (row, column, a, b).

        In the first kind each proxy multiplies the other's shock. In the second both multiply the
        same third shock.
        """
        conditions, n = self.conditions, self.conditions.n
        at = {monomial: position for position, monomial in enumerate(conditions.basis)}
        shock = conditions.shock_of_proxy if conditions.labelled and not conditions.joint else ()
        on_each_other, on_a_third = [], []
        for a, b in permutations(range(len(shock)), 2):
            if shock[a] != shock[b]:
                on_each_other.append((at[shock[b], n + a], at[shock[a], n + b], a, b))
                thirds = set(range(n)) - {shock[a], shock[b]}
                on_a_third += [(at[j, n + a], at[j, n + b], a, b) for j in thirds]
        return np.array(on_each_other, dtype=int), np.array(on_a_third, dtype=int).reshape(-1, 4)

    def means(self, means: Array) -> Array:
        """Keep each group's own moments; give the co-moments their values under independence."""
        return np.where(self._in_one_group, means, self._implied)

    def covariance(self, sample: Sample, rotation: Array, means: Array, correction: str) -> Array:
        variables = sample.variables(rotation)
        expansion, products = self.conditions.expansion(self.means(means), correction), np.ones(1)
        if self.conditions.joint:
            variables, expansion = self._in_terms_of_noise(variables, expansion)
        for parts, index in self._parts:
            series = algebra.evaluate(parts, variables)
            within_group = (series @ series.mT).reshape(len(series), -1) / sample.dates
            products = products * within_group.take(index, axis=1)
        if len(self._on_each_other):
            self._relate_proxies(products, variables, sample.active)
        return expansion @ products @ expansion.mT

    def _in_terms_of_noise(self, variables: Array, expansion: Array) -> tuple[Array, Array]:
        r"""Jointly relevant proxies are :math:`m = \Phi e + v`, and their noises are one group.

        So each condition :math:`m_a e_j` becomes :math:`v_a e_j + \sum_i \Phi_{ai} e_i e_j`.
        """
        conditions, n, k = self.conditions, self.conditions.n, self.conditions.targets
        loadings = variables[:, n:] @ variables[:, :k].mT / variables.shape[-1]
        variables[:, n:] -= loadings @ variables[:, :k]
        expansion = expansion + np.zeros((len(variables), 1, 1))
        for row in range(conditions.higher_count, conditions.count):
            ((j, proxy),) = conditions.polynomials[row]
            columns = [conditions.basis.index((i, j)) for i in range(k)]
            expansion[:, row, columns] += loadings[:, proxy - n]
        return variables, expansion

    def _relate_proxies(self, products: Array, variables: Array, active: Array) -> None:
        """Let proxies for different shocks share their noise and their announcement dates."""
        proxy = variables[:, self.conditions.n :]
        target = variables[:, list(self.conditions.shock_of_proxy)]
        noise = proxy - (proxy * target).mean(axis=-1, keepdims=True) * target
        row, column, a, b = self._on_a_third_shock.T
        products[:, row, column] = long_run_covariance(noise.mT)[:, a, b]
        presence = active / active.mean(axis=-1, keepdims=True)
        row, column, a, b = self._on_each_other.T
        products[:, row, column] *= (presence @ presence.mT)[:, a, b] / presence.shape[-1]


independent_moments = cache(IndependentMoments)


def sample_covariance(series: Array, weights: str, conditions: Any) -> Array:
    """S from the contributions themselves, with their autocovariances if ``weights="hac"``."""
    return long_run_covariance(series, bandwidth_for(series, weights, conditions))


def bandwidth_for(series: Array, weights: str, conditions: Any) -> Array | float:
    """The bandwidth for contributions (..., T, q), which is zero unless ``weights="hac"``.

    Andrews's rule looks at each column on its own, and the columns of pooled shocks are in an
    arbitrary basis. Their principal components are the same in any basis.
    """
    if weights == "hac" and conditions.identified < conditions.n:
        series = series @ np.linalg.eigh(long_run_covariance(series))[1]
    return andrews_bandwidth(series) if weights == "hac" else 0.0
