r"""The best instrument that a shock's shape can give (chapter 18).

For any function a, :math:`E[a(e_i) e_j] = 0` at the true shocks. The best choice is the score of
the shock's density, :math:`-f'/f`, net of 1 and e. We estimate its projection on two bounded
functions, an odd one that responds to fat tails and an even one that responds to skewness. With
S their covariance and :math:`d = E[a'(e)] - E[a(e)\, e]` their slopes in a rotation, the
projection is :math:`d'S^{-1}a` and its information is :math:`I = d'S^{-1}d`. The density itself
is never estimated.
"""

from dataclasses import dataclass

import numpy as np

from hgmm_lite.core.arrays import Array, times

# These were tuned by simulation, on economies fitted to four real VARs.
WIDTH = 12.0  # the functions level off when the shock's square is about this large
NOISE = 3.0  # the median of T I for a normal shock
DOUBT = 30.0  # T I must be well above this to be taken at face value
DOUBT_PER_VOLATILITY = 1.5  # more doubt where volatility moves: the smooth path misses some
LIGHT_TAILS = 2.0  # tails must be lighter than normal by about one standard error to count
LARGEST_SQUARE = 25.0  # caps one shock's part in the size of the others


@dataclass(frozen=True, eq=False)
class Instruments:
    """Each shock's estimated score."""

    values: Array  # (batch, n, T), with mean zero, unit variance and no correlation with the shock
    information: Array  # (batch, n): I, the squared slope of its conditions
    trust: Array  # (batch, n): the share of that slope that is believed, from zero to one

    @property
    def slopes(self) -> Array:
        return self.trust * np.sqrt(self.information)


def estimate_instruments(shocks: Array, volatility: Array) -> Instruments:
    """For ``shocks`` (batch, n, T) that have been divided by their common ``volatility``."""
    dates, squares = shocks.shape[-1], shocks * shocks
    terms = np.empty((4, *shocks.shape))  # the odd and even functions, a constant and the shock
    even = np.divide(WIDTH, WIDTH + squares, out=terms[1])
    np.multiply(shocks, even, out=terms[0])
    terms[2], terms[3] = 1, shocks
    terms = terms.transpose(1, 2, 0, 3)
    moments = np.vecdot(terms[:, :, :, None], terms[:, :, None]) / dates

    # Regress each function on the constant and the shock, and keep the residual.
    fitted = np.linalg.solve(moments[..., 2:, 2:], moments[..., 2:, :2])
    covariance = moments[..., :2, :2] - moments[..., :2, 2:] @ fitted + 1e-12 * np.eye(2)

    odd_derivative = even * (2 * even - 1)
    derivatives = [2 * moments[..., 1, 1] - moments[..., 1, 2], -2 / WIDTH * moments[..., 0, 1]]
    slopes = np.stack(derivatives, axis=-1) - fitted[..., 1, :]
    fat_tails = np.maximum(slopes[..., 0] - _shared_tails(odd_derivative, squares), 0)
    error = np.sqrt(covariance[..., 0, 0] / dates)
    light_tails = np.minimum(slopes[..., 0] + LIGHT_TAILS * error, 0)
    slopes[..., 0] = fat_tails + light_tails

    coefficients = np.linalg.solve(covariance, slopes[..., None])[..., 0]
    information = np.vecdot(coefficients, slopes)
    coefficients /= np.sqrt(information + 1e-300)[..., None]
    coefficients = np.concatenate([coefficients, -times(fitted, coefficients)], axis=-1)
    doubt = DOUBT + DOUBT_PER_VOLATILITY * dates * np.log(volatility).var(axis=-1, keepdims=True)
    trust = np.maximum(dates * information - NOISE, 0) / (dates * information + doubt)
    return Instruments((coefficients[:, :, None] @ terms)[:, :, 0], information, trust)


def _shared_tails(derivative: Array, squares: Array) -> Array:
    r"""The part of the odd function's slope that is due to shocks being large together, (batch, 1).

    The exact slope of :math:`E[a(e_i) e_j]` has :math:`E[a'(e_i)\, e_j^2]` where d has
    :math:`E[a'(e_i)]`. The two agree for independent shocks. For normal shocks with a common
    scale the exact slope is zero, however fat the tails. We measure the gap on average over all
    pairs, and disregard what chance would explain.
    """
    n, dates = squares.shape[1:]
    sizes = np.minimum(squares, LARGEST_SQUARE)
    sizes *= 1 / sizes.mean(axis=-1, keepdims=True)
    derivative -= derivative.mean(axis=-1, keepdims=True)
    # Each derivative times the other shocks' excess sizes, averaged over all pairs.
    with_every = derivative.sum(axis=1) * (sizes.sum(axis=1) - (n - 1))
    by_date = (np.einsum("bit,bit->bt", derivative, sizes) - with_every) / (n * (n - 1))
    gap, variance = by_date.mean(axis=-1), by_date.var(axis=-1) / dates
    return np.where(gap > 0, np.maximum(gap - variance / (np.abs(gap) + 1e-300), 0), 0)[:, None]
