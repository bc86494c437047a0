r"""Local projections with an external instrument, and their Anderson-Rubin sets (chapter 22).

At each horizon h, :math:`y_{t+h} = \beta_h x_t + \gamma_h' w_t + e_{t+h}`, where x is the shock's
own variable, the proxy is its instrument, and the controls w are the deterministic terms and lags
of the variables and of the proxy (Stock and Watson, 2018). No VAR is run forward.
"""

import numpy as np
from scipy.special import chdtri

from hgmm_lite.core.arrays import Array
from hgmm_lite.core.reduced_form import ReducedForm
from hgmm_lite.inference.bands import Request

LEAST_FREEDOM = 10  # dates beyond the number of controls


def project(var: ReducedForm, proxy: Array, own: int, request: Request) -> Array:
    """Estimates and the two ends of their sets, (3, horizon + 1, n), for a unit rise in ``own``.

    ``proxy`` has a value for each row of the data. Ends in the wrong order enclose the gap
    between two rays. Each horizon uses every date that it can.
    """
    dates, controls = _dates_and_controls(var, proxy)
    results, sums = [], np.zeros_like(var.data)
    cumulated = request.cumulated(np.ones((2, len(var.slopes))))[1] > 1  # whose ones are summed
    for horizon in range(request.horizon + 1):
        sums = var.data[horizon:] + cumulated * sums[: len(var.data) - horizon]
        used = dates < len(sums)
        rows = dates[used]
        columns = np.column_stack([proxy[rows], var.data[rows, own], sums[rows]])
        net, freedom = _net_of(controls[used], columns)
        if freedom < LEAST_FREEDOM or net[:, 0].std() <= 1e-8 * np.nanstd(proxy):
            remedy = f"horizon={horizon - 1} or less, or " if horizon else ""
            raise ValueError(
                f"At horizon {horizon} the proxy varies on too few dates for a regression on "
                f"{controls.shape[1]} controls. Use {remedy}fewer lags."
            )
        critical = chdtri(1, 1 - request.level) * len(net) / freedom
        results.append(_invert(net[:, :1] * net[:, 2:], net[:, 0] * net[:, 1], critical))
    results[0][:, own] = 1
    return np.stack(results, axis=1)


def _dates_and_controls(var: ReducedForm, proxy: Array) -> tuple[Array, Array]:
    """The rows from p after the proxy's first on which it is observed, and their controls.

    A later gap costs only its own dates: as a lag, a missing value counts as the proxy's mean.
    """
    observed = np.flatnonzero(~np.isnan(proxy))
    dates = observed[observed >= observed[0] + var.lags]
    series = np.column_stack([var.data, np.nan_to_num(proxy, nan=float(np.nanmean(proxy)))])
    lagged = [series[dates - lag] for lag in range(1, var.lags + 1)]
    return dates, np.hstack([var.deterministic[dates], *lagged])


def _net_of(controls: Array, columns: Array) -> tuple[Array, int]:
    """Least-squares residuals and their degrees of freedom. An unused dummy costs none."""
    sizes = np.linalg.norm(controls, axis=0)
    scaled = controls[:, sizes > 0] / sizes[sizes > 0]
    coefficients, _, rank, _ = np.linalg.lstsq(scaled, columns)
    return columns - scaled @ coefficients, len(columns) - int(rank)


def _invert(outcomes: Array, regressor: Array, critical: float) -> Array:
    r"""The estimate and the ends of the set, from the proxy's products with y and with x.

    With :math:`g_t = m_t (y_{t+h} - \beta x_t)`, the test accepts where
    :math:`(\sum g_t)^2 \le c \sum g_t^2`, which is a quadratic inequality in :math:`\beta`. The
    proxy is unpredictable, so :math:`g_t` has little autocorrelation although the error has much.
    """
    y, x = outcomes.sum(axis=0), regressor.sum()
    a = x**2 - critical * regressor @ regressor
    b = x * y - critical * regressor @ outcomes
    c = y**2 - critical * (outcomes**2).sum(axis=0)
    root = np.sqrt(np.maximum(b**2 - a * c, 0))
    ends = np.where((a < 0) & (root == 0), [[-np.inf], [np.inf]], [(b - root) / a, (b + root) / a])
    return np.vstack([y / x, ends])
