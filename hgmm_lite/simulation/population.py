"""Exact moments of simulated shocks and proxies, to check estimates against (chapter 6)."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from math import comb, prod
from typing import Any

import numpy as np

from hgmm_lite.core.arrays import Array
from hgmm_lite.core.polynomials import Monomial, product


def expectation(
    distributions: Sequence[Any], weight: float, loadings: Array, noise: float
) -> Callable[[Monomial, Monomial], float]:
    """The function that gives the mean of a product of some shocks and some proxies.

    It writes the proxies, one at a time, as sums of independent sources: the shocks, and a noise
    that takes the proxy's own number. The mean of a product of sources is a product of moments.
    """
    n = len(distributions)

    @cache
    def own_moment(source: int, order: int) -> float:
        if source >= n:
            return _normal_moment(order)
        return _mixture_moment(distributions[source], weight, order)

    @cache
    def mean(sources: Monomial, proxies: Monomial) -> float:
        if not proxies:
            return prod(own_moment(source, order) for source, order in Counter(sources).items())
        first, rest = proxies[0], proxies[1:]
        terms = [*enumerate(loadings[first - n]), (first, noise)]
        return sum(c * mean(product(*sources, source), rest) for source, c in terms if c)

    return mean


def mixture_weights(weight: float) -> Array:
    """The weights on a shock and on normal noise that give their mixture unit variance."""
    return np.array([weight, 1 - weight]) / np.hypot(weight, 1 - weight)


def _mixture_moment(distribution: Any, weight: float, order: int) -> float:
    own, gaussian = mixture_weights(weight)
    return sum(
        comb(order, j)
        * (own**j * _standardized_moment(distribution, j))
        * (gaussian ** (order - j) * _normal_moment(order - j))
        for j in range(order + 1)
    )


def _normal_moment(order: int) -> int:
    return 0 if order % 2 else prod(range(1, order, 2))


@lru_cache(maxsize=512)
def _standardized_moment(distribution: Any, order: int) -> float:
    if order <= 2:
        return _normal_moment(order)
    if order <= 4:
        moment = distribution.stats("sk"[order - 3]) + _normal_moment(order)
    else:
        mean, raw = distribution.mean(), [distribution.moment(j) for j in range(order + 1)]
        central = sum(comb(order, j) * raw[j] * (-mean) ** (order - j) for j in range(order + 1))
        moment = central / distribution.std() ** order
    if not np.isfinite(moment):
        raise ValueError(f"The conditions need moments of order {order}, which a shock lacks.")
    return float(moment)
