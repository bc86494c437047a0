"""The dates that stand out from the rest, and how far each moves the estimate (chapter 19).

Two measures are needed. A fit that uses higher moments rotates one shock towards a large outlier,
after which the outlier seems to have little influence on the rotation. Its distance from the other
residuals is the same for every rotation, so it cannot hide in that way.
"""

from functools import lru_cache

import numpy as np

from hgmm_lite.core.arrays import Array, times
from hgmm_lite.core.reduced_form import ReducedForm
from hgmm_lite.inference.standard_errors import Influence

FAR = 65  # a squared distance that the paper's skewed shocks seldom reach in 500 observations
NOTICEABLE_SHARE = 0.05  # of the other dates' sum of squares, in the outlier's direction
LARGE_SHIFT = 1.5  # standard errors
LARGEST_OF_SEVERAL_SHIFTS = 2  # the largest over several shocks is larger by chance
MOST_OUTLIERS = 12


def influential_dates(influence: Influence) -> tuple[Array, Array, Array]:
    """The positions of the dates that pass either limit, their distances and their shifts.

    They are ordered by the larger of the two measures, each as a multiple of its limit.
    """
    var = influence.estimate.var
    distance, shift = distances(var), shifts(influence)
    one_target = len(influence.estimate.targets) == 1
    shift_limit = LARGE_SHIFT if one_target else LARGEST_OF_SEVERAL_SHIFTS
    excess = np.maximum(distance / distance_limit(var), shift / shift_limit)
    chosen = np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > 1)]
    return chosen, distance[chosen], shift[chosen]


def distance_limit(var: ReducedForm) -> float:
    """The distance beyond which a date is an outlier: about 8.

    An ordinary squared distance is about n. Regressors absorb part of an outlier, so the limit is
    lower in a large VAR. It is higher in a very long sample, where one date matters less.
    """
    not_absorbed = max((var.degrees_of_freedom / var.dates) ** 2, 2 / 3)
    return float(np.sqrt(max(len(var.slopes) + FAR * not_absorbed, NOTICEABLE_SHARE * var.dates)))


@lru_cache(maxsize=1)  # successive fits of one model share it
def distances(var: ReducedForm) -> Array:
    """How many standard deviations each date lies from the VAR fitted without it.

    Outliers inflate the covariance and bend the slopes, and so hide one another. The farthest date
    is therefore removed, again and again, as in Rosner's (1983) test. All that were removed up to
    the last one beyond the limit are outliers. Each is given the greatest distance found at its
    removal or later, since until then the others were hiding it.
    """
    basis, residuals, freedom = var._basis, var.whitened.T, var.degrees_of_freedom
    unexplained, limit = 1 - (basis**2).sum(axis=0), distance_limit(var)  # one less the leverage
    result = current = _deleted_distances(residuals, unexplained, freedom)
    removed: dict[int, float] = {}
    for left in range(min(MOST_OUTLIERS, (freedom - len(residuals)) // 20), 0, -1):
        date = int(current.argmax())
        # Removing a date lowers another's 1 / distance^2 by at most about 1 / freedom. Once there
        # is an outlier that bound can fail, because it gives the next dates high leverage.
        if result.max() < limit and current[date] ** -2 - left / freedom > limit**-2:
            break
        removed[date] = current[date]
        # To remove a date is to add its dummy, net of the regressors, to the regression.
        dummy = (np.arange(var.dates) == date) - basis[:, date] @ basis
        dummy /= np.sqrt(dummy @ dummy)
        basis, unexplained, freedom = np.vstack([basis, dummy]), unexplained - dummy**2, freedom - 1
        residuals = residuals - (residuals @ dummy)[:, None] * dummy
        current = _deleted_distances(residuals, unexplained, freedom)
        if removed[date] > limit:
            result = current.copy()
            result[list(removed)] = np.maximum.accumulate([*removed.values()][::-1])[::-1]
    return result


def _deleted_distances(residuals: Array, unexplained: Array, freedom: int) -> Array:
    r"""The multivariate form of the externally studentised residual.

    With leverage :math:`h_t` and :math:`r_t = u_t'(U'U)^{-1}u_t / (1 - h_t)`, its square is
    :math:`(\nu - 1) r_t / (1 - r_t)`. A date that has a dummy has leverage one and distance zero.
    """
    squares = (np.linalg.inv(residuals @ residuals.T) @ residuals * residuals).sum(axis=0)
    share = squares / np.where(unexplained > 1e-6, unexplained, np.inf)
    return np.sqrt((freedom - 1) * share / np.maximum(1 - share, 1e-12))


def shifts(influence: Influence) -> Array:
    r"""The most that each date moves any combination of a target's impacts, to first order.

    With :math:`\psi_t` the influence series of the target's impact column, its square is
    :math:`\psi_t' (\sum_{s \ne t} \psi_s \psi_s')^{-1} \psi_t`, much like Cook's distance. The
    unit is a standard error that leaves the date out, so the date cannot inflate it.
    """
    targets = len(influence.estimate.targets) or influence.estimate.conditions.n
    series = influence.covariance_columns(targets) / 2 + influence.rotation_error[..., :targets]
    series = series.transpose(2, 0, 1)  # target, date, shock; the impact matrix would cancel
    spread, axes = np.linalg.eigh(series.mT @ series)
    spread[spread <= 1e-10 * spread[:, -1:]] = np.inf  # directions in which there is no error
    share = times((series @ axes) ** 2, 1 / spread).max(axis=0)
    return np.sqrt(share / np.maximum(1 - share, 1e-12))
