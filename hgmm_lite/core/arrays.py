"""Small operations on batches of arrays, which the other modules share."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Seed = int | np.random.Generator

CHUNK_FLOATS = 3_000_000  # bounds the memory of a chunk of a batch; results do not depend on it
CACHED_FLOATS = 250_000  # a smaller chunk, which stays in the processor's cache

# Once it has freed a block this large, Linux's allocator reuses memory for temporary arrays. Until
# then it asks the system for each one, which makes replicas and large searches up to 30% slower.
np.empty(CHUNK_FLOATS)

identity = cache(np.eye)  # for inner loops; the matrix is shared, so never change it in place


def slices(count: int, floats_each: int, budget: int | None = None) -> list[slice]:
    """Cut a batch of ``count`` members into chunks of at most ``budget`` floats."""
    step = max(1, (budget or CHUNK_FLOATS) // floats_each)
    return [slice(first, min(first + step, count)) for first in range(0, count, step)]


def times(matrix: Array, vector: Array) -> Array:
    """Matrix times vector, for every member of a batch."""
    return (matrix @ vector[..., None])[..., 0]


def rows(batch: Array, chosen: Array) -> Array:
    """Some members of a batch. A batch of one is shared by all, so it stays whole."""
    return batch if len(batch) == 1 else batch[chosen]


def best_assignment(gains: Array) -> Array:
    """A different column for each row, chosen to make the sum of the gains greatest."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    return linear_sum_assignment(gains, maximize=True)[1]


def net_of(regressors: Array, series: Array) -> Array:
    """The part of each series that the regressors do not predict, with dates on the last axis."""
    coefficients = np.linalg.solve(regressors @ regressors.mT, regressors @ series.mT)
    return series - coefficients.mT @ regressors


def shape(series: Array) -> tuple[Array, Array, Array]:
    """Skewness, excess kurtosis and the Jarque-Bera statistic of each column of (T, n)."""
    z = (series - series.mean(axis=0)) / series.std(axis=0)
    squares = z * z
    skewness, kurtosis = (squares * z).mean(axis=0), (squares * squares).mean(axis=0) - 3
    return skewness, kurtosis, len(z) * (skewness**2 / 6 + kurtosis**2 / 24)


def discounted_past(series: Array, decay: float) -> Array:
    r""":math:`\sum_{j \ge 1} \text{decay}^{j-1} x_{t-j}`, with dates on the last axis."""
    total = np.zeros_like(series)
    total[..., 1:] = series[..., :-1]
    terms = 1
    while terms < series.shape[-1] and decay**terms > 1e-16:  # each pass doubles the terms summed
        total[..., terms:] += decay**terms * total[..., :-terms]
        terms *= 2
    return total
