"""The labelled tables behind a fit's methods."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from hgmm_lite.core.arrays import Array, Seed, shape
from hgmm_lite.core.checks import MAX_DRAWS, check_choice, check_count, check_seed
from hgmm_lite.core.estimation import Estimate, Estimator
from hgmm_lite.core.reduced_form import ReducedForm
from hgmm_lite.core.responses import impulse_responses
from hgmm_lite.core.rotations import steps_per_angle
from hgmm_lite.inference.bands import Request, bootstrap_bands, normal_band
from hgmm_lite.inference.bootstrap import null_statistics
from hgmm_lite.inference.diagnostics import first_stages, label_probabilities, non_gaussian_strength
from hgmm_lite.inference.efficiency import Information
from hgmm_lite.inference.exogeneity import proxy_statistics
from hgmm_lite.inference.j_tests import TESTS, j_statistics_at
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.results.labels import Labels
from hgmm_lite.results.warnings import warn_about_draws, warn_of_failed_draws, warn_of_weak_shapes

MOST_PARAMETERS = 20_000  # in a covariance matrix, which then takes 3.2 GB


def chi2_table(names: Any, statistics: Any, freedom: Any) -> pd.DataFrame:
    columns = {"statistic": statistics, "df": freedom, "p_value": chdtrc(freedom, statistics)}
    return pd.DataFrame(columns, index=list(names))


def j_tests(
    estimates: Sequence[Estimate], draws: int, block_length: int | None, seed: Seed
) -> list[pd.DataFrame]:
    """The J tests of several estimates of one model, bootstrapped from the same ``draws``."""
    check_count("draws", draws, 0, MAX_DRAWS)
    check_seed(seed)
    for estimate in estimates if draws else ():
        estimate.estimator.require("bootstrap_tests")
    results = [asymptotic_tests(estimate) for estimate in estimates]
    if draws:
        drawn = null_statistics(estimates, draws, block_length, seed)
        for table, null in zip(results, drawn, strict=True):
            observed = table["statistic"].to_numpy()
            p_values = (1 + (null >= observed).sum(axis=0)) / (1 + len(null))
            table.insert(3, "bootstrap_p_value", np.where(np.isnan(observed), np.nan, p_values))
            table.insert(4, "bootstrap_mean", pd.DataFrame(null).mean().to_numpy())
            table.insert(5, "failed_draws", draws - len(null))
            warn_of_failed_draws(draws - len(null), draws)
    return results


def asymptotic_tests(estimate: Estimate) -> pd.DataFrame:
    estimator = estimate.estimator
    statistics, freedom = j_statistics_at(estimate)
    if not (estimator.uses_proxies and estimator.uses_shapes):
        reason = f"moments={estimator.name!r} has one block, and a subset test needs both"
    else:
        reason = "no direction of this block's variance exceeds the eigenvalue cut"
    reasons = ["exactly identified: as many conditions as angles", reason, reason]
    return chi2_table(TESTS, statistics, freedom).assign(note=np.where(freedom > 0, "", reasons))


def proxy_test(
    model: Estimator, var: ReducedForm, proxy: Array, names: list[Hashable]
) -> pd.DataFrame:
    if not names:
        raise ValueError("This model has no proxy to test. Pass one to SVAR as proxy=.")
    statistics, freedom, strength = proxy_statistics(model, var, proxy)
    warn_of_weak_shapes(strength.min(), "proxy", "has little power and may reject a valid proxy")
    return chi2_table(names, statistics, freedom.astype(int)).assign(strength=strength)


def first_stage(estimate: Estimate, proxies: list[Hashable]) -> pd.DataFrame:
    return pd.DataFrame(first_stages(estimate), proxies, ["f", "robust_f", "wald"])


def strength(estimate: Estimate, shocks: list[str]) -> pd.Series:
    if not estimate.estimator.uses_shapes:
        raise ValueError("This estimator uses no higher moments; fit moments='hybrid'.")
    return pd.Series(non_gaussian_strength(estimate)[: len(shocks)], shocks, name="strength")


def label_probability(estimate: Estimate, shocks: list[str]) -> pd.Series:
    if not estimate.estimator.has_labels:
        raise ValueError(
            "A label is a proxy's choice among separately identified shocks, so it needs a "
            "proxy and moments='hybrid', 'score' or 'non_gaussian'."
        )
    chances = label_probabilities(estimate)
    return pd.Series(chances, shocks[: len(chances)], name="label_probability")


def minima(estimate: Estimate, variables: list[Hashable]) -> pd.DataFrame:
    values = np.column_stack([estimate.criteria, (estimate.cholesky @ estimate.minima)[..., 0]])
    names = [f"{name} (variable)" if name == "criterion" else name for name in variables]
    return pd.DataFrame(values, columns=["criterion", *names]).rename_axis("minimum")


def criteria(estimate: Estimate, rotations: ArrayLike, g: Array, updated: bool) -> Array:
    """The criterion at rotations where the conditions' means are ``g``."""
    flat, n = g.reshape(-1, g.shape[-1]), estimate.conditions.n
    if updated:
        own = (estimate.problem.covariance_at(q)[0] for q in np.reshape(rotations, (-1, 1, n, n)))
        wg = np.array([np.linalg.solve(s, row) for s, row in zip(own, flat, strict=True)])
    else:
        wg = np.linalg.solve(estimate.weighting_covariance[0], flat.T).T
    return estimate.var.dates * (flat * wg).sum(axis=-1).reshape(g.shape[:-1])


def information(estimate: Estimate) -> Information:
    if estimate.estimator.ordered:
        raise ValueError("The targets' ordering is no moment condition. Fit moments='hybrid'.")
    _, (jacobian,), (s,) = estimate.linearization
    jacobian = jacobian @ steps_per_angle(estimate.rotation, jacobian.shape[1])
    conditions = estimate.conditions
    return Information(jacobian, s.copy(), tuple(conditions.names), conditions.higher_count)


def shock_moments(estimate: Estimate, names: list[str]) -> pd.DataFrame:
    skewness, kurtosis, tests = shape(estimate.standardized_shocks[:, : len(names)])
    freedom = [2] * len(names) + [2 * len(names)]
    table = chi2_table([*names, "pooled"], [*tests, tests.sum()], freedom)
    table.insert(0, "skewness", [*skewness, np.nan])
    table.insert(1, "excess_kurtosis", [*kurtosis, np.nan])
    return table.rename(columns={"statistic": "jarque_bera"})


def parameters(influence: Influence, labels: Labels) -> tuple[pd.MultiIndex, Array, Array]:
    """Labels and estimates of every parameter, and the influence series of all but the slopes."""
    estimate, names = influence.estimate, labels.variables
    n, k, lags = len(names), len(labels.shocks), estimate.var.lags
    below = np.tril_indices(n)
    index = [(f"A{lag + 1}", row, of) for row in names for lag in range(lags) for of in names]
    index += [("sigma", names[i], names[j]) for i, j in zip(*below, strict=True)]
    index += [("angle", i + 1, j + 1) for i, j in estimate.conditions.planes]
    index += [("impact", row, shock) for shock in labels.shocks for row in names]
    blocks = [
        ((estimate.impact @ estimate.impact.T)[below], influence.residual_covariance()[:, *below]),
        (estimate.angles, influence.angles()),
        (estimate.impact.T[:k], influence.impact().mT[:, :k]),
    ]
    return (
        pd.MultiIndex.from_tuples(index, names=["block", "row", "column"]),
        np.concatenate([estimate.var.slopes.ravel(), *(values.ravel() for values, _ in blocks)]),
        np.hstack([series.reshape(len(series), -1) for _, series in blocks]),
    )


def covariance(influence: Influence, labels: Labels) -> pd.DataFrame:
    index, _, series = parameters(influence, labels)
    if len(index) > MOST_PARAMETERS:
        raise ValueError(
            f"The covariance matrix of {len(index):,} parameters would take "
            f"{8e-9 * len(index) ** 2:.1f} GB; the limit is {MOST_PARAMETERS:,} parameters. Use "
            "impact_se, wald_test() or irf(), which do not need it, or fewer lags."
        )
    return pd.DataFrame(influence.joint_covariance(series), index, index, copy=False)


def wald_test(
    influence: Influence, labels: Labels, restrictions: ArrayLike, value: ArrayLike, on: str
) -> pd.Series:
    check_choice("on", on, ("angles", "impact"))
    index, values, series = parameters(influence, labels)
    chosen = index.get_level_values("block") == on.removesuffix("s")
    try:
        matrix = np.atleast_2d(np.asarray_chkfinite(restrictions, dtype=float))
        value = np.asarray_chkfinite(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            "restrictions and value must be finite numbers: R and r in Rθ = r."
        ) from None
    rows = len(matrix) or 1
    if matrix.shape != (rows, chosen.sum()) or np.shape(value) not in ((), (rows,)):
        raise ValueError(
            f"restrictions needs {chosen.sum()} columns for on={on!r}, and value one number or "
            f"one for each row; got shapes {matrix.shape} and {np.shape(value)}."
        )
    variance = influence.covariance(series[:, chosen[-series.shape[1] :]] @ matrix.T)
    scale = np.sqrt(np.diag(variance))
    if not scale.all() or np.linalg.eigvalsh(variance / np.outer(scale, scale))[0] < 1e-10:
        raise ValueError("Some restrictions are redundant or have no sampling error. Drop them.")
    return _wald("wald", matrix @ values[chosen] - value, variance)


def _wald(name: str, gap: Array, variance: Array) -> pd.Series:
    return chi2_table([name], [gap @ np.linalg.solve(variance, gap)], len(gap)).iloc[0]


def function_bands(influence: Influence, request: Request, kind: str) -> pd.DataFrame:
    """The table of :meth:`Fit.bands_for`, with the function's own labels if it has any."""
    check_choice("bands", kind, ("delta", "bootstrap"))
    estimate, function = influence.estimate, request.function
    if not callable(function):
        raise ValueError(f"function must take the array of responses; got {function!r}.")
    if kind == "delta":
        band = normal_band(influence, request)
    else:
        (band,) = bootstrap_bands([estimate], request)
    warn_about_draws(request, band.failed_draws)
    value = function(impulse_responses(estimate.var.slopes, estimate.impact, request.horizon))
    table = pd.DataFrame(value if np.ndim(value) else [float(value)])
    index = pd.MultiIndex.from_product(table.T.axes) if np.ndim(value) == 2 else table.index
    ends = {name: getattr(band, name).T.ravel() for name in ("estimate", "lower", "upper")}
    return pd.DataFrame(ends, index)


def ordering_test(influence: Influence) -> pd.Series:
    """The zeros of the ordering are entries of A = inv(B), whose error is -A dB A."""
    estimate, count = influence.estimate, len(influence.estimate.targets)
    if count < 2 or estimate.estimator.ordered:
        raise ValueError(
            "To test an ordering, a fit needs two or more targets and must not have imposed it. "
            "With relevance='joint', use moments='hybrid' or 'score'."
        )
    least = non_gaussian_strength(estimate)[:count].min()
    warn_of_weak_shapes(least, "ordering", "may well reject a true one")
    earlier, later = np.triu_indices(count, 1)
    inverse, variables = np.linalg.inv(estimate.impact), np.array(estimate.targets)[later]
    errors = (inverse @ influence.impact() @ inverse)[:, earlier, variables]
    return _wald("ordering", inverse[earlier, variables], influence.covariance(errors))
