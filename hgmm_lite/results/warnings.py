"""The reasons to doubt a result, in words. book/api/how_it_works.md lists the limits.

A fit's warning opens with a short sentence that names the problem and holds no label of the
user's. It goes on to the evidence, and ends with the remedy.
"""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from hgmm_lite.core.arrays import Array, best_assignment
from hgmm_lite.core.checks import warn
from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.labelling import agreement
from hgmm_lite.core.reduced_form import ReducedForm
from hgmm_lite.data.dates import date_names
from hgmm_lite.display.summary import headline
from hgmm_lite.inference import diagnostics
from hgmm_lite.inference.bands import Request
from hgmm_lite.inference.diagnostics import first_stages, label_probabilities, non_gaussian_strength
from hgmm_lite.inference.influential import LARGE_SHIFT, influential_dates
from hgmm_lite.inference.j_tests import TESTS, j_statistics_at
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.results.labels import Labels

WEAK_HIGHER_MOMENTS = 20  # what the search finds in Gaussian shocks stays below this
STRONG_PROXY = 50  # enough to drown the noise in uninformative higher moments
OBSERVATIONS_PER_CONDITION = 5
REGRESSOR_SHARE = 0.25
SURE_LABEL = 0.95
NEAR_TIE = 2.71  # the 90% point of a chi-squared(1), and 1.645 squared
J_LEVEL = 0.05  # shared equally among the J tests that can be run
SHARED_VOLATILITY = 3  # a t statistic
NEAR_UNIT_ROOT = 30  # T (1 - largest root)
LONG_HORIZON = 0.02  # as a share of T
DATES_NAMED = 5
NOTABLE_CORRELATION = 0.2  # of two proxies; it needs a t statistic of 2, and a smaller one needs 3
USE_REPORT = "Use fit.model.report(), which leads with the proxy alone and its Anderson-Rubin sets."
USE_SCORE, FIND_A_PROXY = "Use moments='score' with bands='simulated'.", "Find a proxy."


def fit_warnings(influence: Influence, labels: Labels) -> tuple[str, ...]:
    """Most serious first: what may make the estimate wrong, then what makes its bands wrong."""
    estimate = influence.estimate
    unidentified, doubtful = _weak_identification(estimate, labels)
    return (
        *var_warnings(estimate.var),
        *_influential_dates(influence, labels),
        *_correlated_proxies(estimate, labels),
        *_rejected_conditions(estimate),
        *unidentified,
        *_doubtful_names(estimate, labels),
        *_shared_volatility(estimate),
        *_rival_minimum(influence, labels),
        *doubtful,
        *_sample_size(estimate),
    )


def briefly(warnings: tuple[str, ...]) -> tuple[str, ...]:
    """What to issue: one or two warnings in full, and of more only the first."""
    if len(warnings) <= 2:
        return warnings
    others = " ".join(dict.fromkeys(map(headline, warnings[1:])))
    return (
        f"This fit has {len(warnings)} warnings, which fit.summary() gives in full.\n"
        f"The most serious: {warnings[0]}\nThe others: {others}",
    )


def unanswered(warnings: tuple[str, ...], moments: str) -> list[str]:
    """A fit's warnings that a report does not itself answer, for a reader who has no ``fit``."""
    kept = (w for w in warnings if not w.endswith((USE_REPORT, USE_SCORE, FIND_A_PROXY)))
    fit = f"model.fit({moments!r})."
    return [re.sub(r"\bfit\.(?=\w)", fit, w.replace("fit.model.", "model.")) for w in kept]


def var_warnings(var: ReducedForm) -> list[str]:
    if var.largest_root <= 1 + 1 / var.dates:  # estimates of a unit root scatter by about 1/T
        return []
    return [
        f"The VAR is explosive. Its largest root is {var.largest_root:.3f}, so responses will grow "
        "without bound. Take logs or differences, or add a trend."
    ]


def warn_about_bands(influence: Influence, labels: Labels, request: Request, kind: str) -> None:
    """Doubts that arise only once a particular response is asked for."""
    _warn_of_other_shock(influence.estimate, labels, request.shock)
    if request.unit is not None:
        _warn_of_unit_effect(influence, labels, request.shock)
    if kind in ("delta", "bootstrap"):
        _warn_of_persistence(influence.estimate.var, request.horizon, kind)
        _warn_of_score_bands(influence.estimate, kind)


def warn_about_draws(request: Request, failed: int) -> None:
    draws, level = request.draws, request.level
    if draws < (fewest := round(2 / (1 - level)) - 1):
        warn(
            f"{draws} draws cannot reach the ends of a {100 * level:g}% band, so it is too short. "
            f"That takes {fewest} draws, and steady ends take many more."
        )
    warn_of_failed_draws(failed, draws)


def warn_of_failed_draws(failed: int, draws: int) -> None:
    if failed > 0.01 * draws:
        warn(
            f"{failed} of {draws} draws gave no estimate and were left out: the proxy "
            "did not vary in them or the search did not converge. Results may be too confident."
        )


def warn_of_weak_shapes(strength: float, tested: str, effect: str) -> None:
    if strength < WEAK_HIGHER_MOMENTS:
        warn(
            f"The shapes of the shocks are too weak to test the {tested}. With a strength of "
            f"{strength:.1f}, the test {effect}."
        )


def _warn_of_other_shock(estimate: Estimate, labels: Labels, shock: int) -> None:
    """A shock with no proxy rests on higher moments alone, unless it is the only one left."""
    estimator, targets = estimate.estimator, len(estimate.targets)
    if estimator.uses_proxies and 0 < targets <= shock and targets < estimator.n - 1:
        if (strength := non_gaussian_strength(estimate)[shock]) < WEAK_HIGHER_MOMENTS:
            warn(
                f"{labels.shocks[shock]!r} has no proxy and its higher moments are weak "
                f"(non-Gaussian strength {strength:.1f}), so its responses and bands are not "
                "reliable. Report only the shocks that have proxies."
            )


def _warn_of_unit_effect(influence: Influence, labels: Labels, shock: int) -> None:
    """A unit effect is a ratio, and has no bounded interval if its denominator may be zero."""
    own = influence.estimate.own_variable(shock)
    impact, error = influence.estimate.impact[own, shock], influence.impact_errors[own, shock]
    if impact**2 < NEAR_TIE * error**2:
        warn(
            f"unit= divides by the impact on {labels.variables[own]!r}, which may be zero "
            f"({impact:.2g}, standard error {error:.2g}), so the bands are not reliable. "
            "Omit unit=, choose another target= or use bands='anderson_rubin'."
        )


def _warn_of_persistence(var: ReducedForm, horizon: int, kind: str) -> None:
    """Least squares underestimates a root near one, and distant responses compound the error."""
    last_safe = int(LONG_HORIZON * var.dates)
    if horizon > last_safe and var.dates * (1 - var.largest_root) < NEAR_UNIT_ROOT:
        warn(
            f"The VAR is persistent. Its largest root is {var.largest_root:.3f} with {var.dates} "
            f"observations, so beyond horizon {last_safe} or so, {kind} bands can cover the truth "
            "less often than they claim. Use bands='simulated'."
        )


def _warn_of_score_bands(estimate: Estimate, kind: str) -> None:
    """These bands take the estimated scores and the label as known, which a weak proxy exposes."""
    if estimate.estimator.estimates_instruments and estimate.targets:
        if clause := weakness(estimate.proxy, first_stages(estimate)[:, 1]):
            warn(
                f"The score estimator's {kind} bands are often too short when {clause}. "
                f"{USE_REPORT}"
            )


def weakness(proxies: Array, robust_f: Array) -> str:
    """If every one of the proxies is weak, a clause that says so of the one with the largest F."""
    if not all(map(diagnostics.proxy_is_weak, proxies.T, robust_f)):
        return ""
    evidence = f"robust first-stage F {robust_f.max():.1f}"
    if robust_f.max() >= diagnostics.WEAK_PROXY:
        dates = diagnostics.effective_dates(proxies[:, robust_f.argmax()])
        evidence += f", but from the equivalent of only {dates:.1f} dates"
    return f"the proxy is weak ({evidence})"


def _influential_dates(influence: Influence, labels: Labels) -> list[str]:
    positions, distance, shift = influential_dates(influence)
    if not len(positions):
        return []
    names = date_names(labels.dates[positions], labels.periods[positions])
    listed = ", ".join(names[:DATES_NAMED])
    if len(names) > DATES_NAMED:
        listed += f" and {len(names) - DATES_NAMED} more"
    opening = "One date may drive the estimate. It is"
    if len(names) > 1:
        opening = f"A few dates may drive the estimate. They are {listed}. The most influential is"
    evidence = f"lies {distance[0]:.1f} standard deviations from the VAR's forecast"
    if shift[0] > LARGE_SHIFT:
        evidence += f" and moves the impacts by {shift[0]:.1f} standard errors"
    return [
        f"{opening} {names[0]}, which {evidence}. Check the data, and see whether the conclusions "
        "survive in fit.model.with_dummies(fit.influential_dates)."
    ]


def _correlated_proxies(estimate: Estimate, labels: Labels) -> list[str]:
    """The t statistic allows for proxies that are large, or not zero, on the same dates."""
    estimator, owners = estimate.estimator, estimate.estimator.shock_of_proxy
    if estimator.joint or not estimator.uses_proxies or len(estimator.targets) < 2:
        return []
    proxies = np.nan_to_num(estimate.proxy - np.nanmean(estimate.proxy, axis=0))
    proxies /= np.linalg.norm(proxies, axis=0)
    for a, b in combinations(range(len(owners)), 2):
        products = proxies[:, a] * proxies[:, b]
        correlation, error = products.sum(), np.linalg.norm(products)
        limit = 2 if abs(correlation) > NOTABLE_CORRELATION else 3
        if owners[a] != owners[b] and abs(correlation) > limit * error:
            return [
                f"The proxies of different shocks are correlated. {labels.proxies[a]!r} and "
                f"{labels.proxies[b]!r} have a correlation of {correlation:.2f}. Unless they share "
                "only their noise, one loads on the other's shock, and this estimate is wrong. "
                "SVAR(..., relevance='joint') allows for that."
            ]
    return []


def p_in_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def _rejected_conditions(estimate: Estimate) -> list[str]:
    statistics, freedom = j_statistics_at(estimate)
    rejected = [
        f"the {name} test ({p_in_words(p_value)})"
        for name, p_value in zip(TESTS.values(), chdtrc(freedom, statistics), strict=True)
        if p_value * np.count_nonzero(freedom) < J_LEVEL
    ]
    if not rejected:
        return []
    if not estimate.estimator.uses_shapes:
        advice = "A proxy may not be exogenous. Fit each proxy alone and compare."
    elif not estimate.conditions.labelled:
        advice = "The shocks may not be independent. Check the lags, or find a proxy."
    else:
        advice = f"The shocks may not be independent, or a proxy may not be exogenous. {USE_REPORT}"
    return [
        "A J test rejects the overidentifying restrictions. The evidence comes from "
        f"{' and '.join(rejected)}. {advice}"
    ]


def _shared_volatility(estimate: Estimate) -> list[str]:
    if not estimate.estimator.uses_shapes:
        return []
    if (statistic := diagnostics.shared_volatility(estimate.var)) < SHARED_VOLATILITY:
        return []
    effect = "The higher moments can then mislead, and bands can be far too short."
    if estimate.estimator.allows_shared_volatility:
        effect = "Delta-method bands can then be too short."
    remedy = USE_REPORT if estimate.targets else USE_SCORE
    return [
        "The shocks share their volatility. A large value of one predicts large values of the "
        f"others (t = {statistic:.1f}), so they are not independent. {effect} {remedy}"
    ]


def _sample_size(estimate: Estimate) -> Iterator[str]:
    var, count, estimator = estimate.var, estimate.conditions.count, estimate.estimator
    regressors = var.dates - var.degrees_of_freedom
    if regressors > REGRESSOR_SHARE * var.dates:
        yield (
            f"The VAR is large for the sample. Each equation has {regressors} regressors for "
            f"{var.dates} observations, so the residuals look more Gaussian than the shocks, and "
            "bands and tests can miss their level. Check that the conclusions survive fewer lags."
        )
    if estimator.weights_jointly and var.degrees_of_freedom < OBSERVATIONS_PER_CONDITION * count:
        remedy = ", moments='target' or moments='proxy'" if estimator.uses_shapes else " or lags"
        yield (
            f"There are too many moment conditions for the sample. With {count} conditions and "
            f"{var.degrees_of_freedom} residual degrees of freedom, the J tests miss their level, "
            f"and bands may too. Use fewer variables{remedy}."
        )


def _weak_identification(estimate: Estimate, labels: Labels) -> tuple[list[str], list[str]]:
    """Warnings for the shocks that have no strong source of identification, and lesser ones."""
    estimator, unidentified, doubtful = estimate.estimator, [], []
    strengths = non_gaussian_strength(estimate)[: len(estimate.targets) or None]
    chances = label_probabilities(estimate) if estimator.has_labels else np.ones(len(strengths))
    if strengths.min() >= WEAK_HIGHER_MOMENTS and chances.min() >= SURE_LABEL:
        return [], []  # whatever the first stage, which takes time
    robust_f = first_stages(estimate)[:, 1]
    for shock, (name, strength, chance) in enumerate(zip(labels.shocks, strengths, chances)):
        own = np.equal(estimator.shock_of_proxy, shock)
        reasons = []  # for each source of identification that is used, why it is weak if it is
        if own.any() and estimator.uses_proxies:
            reasons.append(weakness(estimate.proxy[:, own], robust_f[own]))
        weak_moments = estimator.uses_shapes and strength < WEAK_HIGHER_MOMENTS
        if estimator.uses_shapes:
            clause = f"the higher moments are weak (non-Gaussian strength {strength:.1f})"
            reasons.append(clause if weak_moments else "")
        if all(reasons):
            remedy = USE_REPORT if own.any() else FIND_A_PROXY
            unidentified.append(
                f"Identification is weak. For {name!r}, {' and '.join(reasons)}, so standard "
                f"errors and bootstrap bands are not reliable. {remedy}"
            )
            continue
        if chance < SURE_LABEL:
            doubtful.append(
                f"The proxy may have picked the wrong shock. The probability that {name!r} has "
                f"the right label is {chance:.2f}, but bands assume that it has. {USE_REPORT}"
            )
        if weak_moments and robust_f[own].max() < STRONG_PROXY:
            doubtful.append(
                f"The higher moments are weak. The non-Gaussian strength of {name!r} is "
                f"{strength:.1f}, so their noise is counted as information and bands can be "
                f"too short. {USE_REPORT}"
            )
    return unidentified, doubtful


def _doubtful_names(estimate: Estimate, labels: Labels) -> Iterator[str]:
    """Entries of ``signs`` that their shocks do not fit, or that others could take instead."""
    k, names = len(estimate.targets), labels.shocks
    fits = agreement(estimate.impact, estimate.signs[: len(names)])[0]
    if unfit := [repr(name) for name, fit in zip(names, np.diag(fits)) if not fit]:
        yield (
            f"No shock fits some of the signs. For {', '.join(unfit)}, the name has gone to the "
            "proxy's shock or to the nearest one left, which has other signs. Look at fit.impact, "
            "and list only the impacts that are clearly not zero."
        )
    if shared := [repr(names[k + entry]) for entry in _with_rivals(fits[k:, k:])]:
        yield (
            f"Several shocks fit the same signs. For {', '.join(shared)}, the name has gone to "
            "the shock that moves the listed variables most. Check fit.impact, or add signs that "
            "tell the shocks apart."
        )


def _with_rivals(fits: Array) -> Iterator[int]:
    """The entries that could give up the shock that fits them, with no fewer fits in all."""
    for entry in np.flatnonzero(np.diag(fits)):
        others = fits.astype(int)
        others[entry, entry] = 0
        if others[range(len(fits)), best_assignment(others)].sum() == fits.trace():
            yield int(entry)


def _rival_minimum(influence: Influence, labels: Labels) -> list[str]:
    """A minimum that the criterion cannot reject, but that the 90% intervals leave out."""
    estimate = influence.estimate
    targets = slice(len(estimate.targets) or None)
    for rival, criterion in zip(estimate.minima[1:], estimate.criteria[1:], strict=True):
        if criterion > estimate.criteria[0] + NEAR_TIE:
            break
        impact = estimate.cholesky @ rival
        gap = np.abs(impact - estimate.impact)[:, targets]
        distance = gap / influence.impact_errors[:, targets]
        if distance.max() ** 2 > NEAR_TIE:
            at = np.unravel_index(distance.argmax(), distance.shape)
            return [
                f"A rival local minimum fits nearly as well. Its criterion is {criterion:.2f} "
                f"against {estimate.criteria[0]:.2f}, and there the impact of "
                f"{labels.shocks[at[1]]!r} on {labels.variables[at[0]]!r} is {impact[at]:.2g}, "
                f"not {estimate.impact[at]:.2g}. Look at fit.minima, and report both."
            ]
    return []
