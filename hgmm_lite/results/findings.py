"""What the second opinion adds to the proxy alone: the rule, and its sentences (chapter 19)."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from hgmm_lite.core.estimation import Estimate
from hgmm_lite.inference.diagnostics import first_stages, label_probabilities, non_gaussian_strength
from hgmm_lite.inference.exogeneity import proxy_statistics
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.results.labels import Labels
from hgmm_lite.results.responses import Responses
from hgmm_lite.results.sets import AndersonRubinSets
from hgmm_lite.results.tables import asymptotic_tests, ordering_test
from hgmm_lite.results.warnings import SURE_LABEL, WEAK_HIGHER_MOMENTS, p_in_words, weakness

PROXY_TEST_LEVEL = 0.05  # shared equally among the proxies
J_LEVEL = 0.001  # the J test rejects too often in small samples, so only a plain failure counts
WORTHWHILE_RATIO = 0.9
CLOSE_TO_CHOLESKY = 0.97
NO_SETS = "Jointly relevant proxies have no Anderson-Rubin sets, so both bands are simulated."


def tests_of(estimate: Estimate) -> dict[str, float]:
    """The p-values that can signal a conflict. The proxy's is NaN if the shapes are too weak."""
    estimator, j, p_values = estimate.estimator, asymptotic_tests(estimate), np.empty(0)
    if estimate.targets:
        statistics, freedom, strength = proxy_statistics(estimator, estimate.var, estimate.proxy)
        p_values = chdtrc(freedom, statistics)[(strength >= WEAK_HIGHER_MOMENTS) & (freedom > 0)]
    least = min(p_values.min() * len(p_values), 1) if len(p_values) else np.nan
    return {"proxy_test_p_value": least, "j_test_p_value": j.loc["joint", "p_value"]}


def rejection(tests: dict[str, float] | pd.Series) -> str:
    """Which test rejects, as a clause; empty if neither does."""
    proxy, j = tests["proxy_test_p_value"], tests["j_test_p_value"]
    if proxy < PROXY_TEST_LEVEL:
        return f"the test of the proxy rejects ({p_in_words(proxy)})"
    return f"the J test rejects ({p_in_words(j)})" if j < J_LEVEL else ""


def evidence_for(
    influence: Influence, shock: int, baseline: Responses | None, second: Responses
) -> pd.Series:
    """The numbers on which a finding rests."""
    estimate, strength = influence.estimate, non_gaussian_strength(influence.estimate)
    found = {"strength": strength[shock], **tests_of(estimate)}
    if baseline is not None:
        found["label_probability"] = label_probabilities(estimate)[shock]
        found["length_ratio"] = length_ratio(second, baseline)
    if isinstance(baseline, AndersonRubinSets):
        found["outside_share"] = _outside(baseline, second).mean(axis=None)
    if estimate.estimator.joint:
        weak = strength[: len(estimate.targets)].min() < WEAK_HIGHER_MOMENTS
        found["ordering_p_value"] = np.nan if weak else ordering_test(influence).p_value
    return pd.Series(found, name="evidence")


def length_ratio(second: Responses, baseline: Responses) -> float:
    """The median over variables and horizons. An unbounded baseline counts as a ratio of zero."""
    return ((second.upper - second.lower) / (baseline.upper - baseline.lower)).stack().median()


def finding_from(evidence: pd.Series, has_proxy: bool, joint: bool) -> tuple[str, str]:
    """The finding, and its reasons followed by what to write in a paper.

    ``joint`` says that the proxies are jointly relevant, so that the baseline has no sets.
    """
    strength = f"strength {evidence['strength']:.0f}, where {WEAK_HIGHER_MOMENTS} is enough"
    weak, rejected = evidence["strength"] < WEAK_HIGHER_MOMENTS, rejection(evidence)
    if not has_proxy:
        quality = f"They are {'too weak to rely on' if weak else 'informative'} ({strength})"
        return "no proxy", (
            "This shock has no proxy, so the estimate rests on the shapes of the shocks' "
            f"distributions alone. {quality}{f', and {rejected}' if rejected else ''}. In a paper, "
            "say that the shocks are assumed to be independent, and argue for this one's name from "
            "its signs and its largest dates."
        )
    sets = "bands" if joint else "sets"
    lead = f"In a paper, report the proxy alone with its {sets}"
    if rejected:
        return "conflict", (
            f"The proxy and the shapes of the shocks' distributions disagree: {rejected}. Either "
            "the proxy picks up another shock or the shocks are not independent, and the data "
            f"cannot say which. {lead}, say that the test rejects, and show the second estimate "
            "only as a contrast."
        )
    if joint and evidence["ordering_p_value"] < PROXY_TEST_LEVEL:
        return "conflict", (
            "The shapes of the shocks' distributions reject the ordering of the targets that the "
            f"proxies alone need. {lead}, and beside it the second estimate, which needs none."
        )
    if weak:
        uses = "sharpen or test" if np.isnan(evidence["proxy_test_p_value"]) else "sharpen"
        reason = f"The shapes of the shocks say too little to {uses} the proxy ({strength})."
    elif not (ratio := evidence["length_ratio"]) <= WORTHWHILE_RATIO:
        reason = f"No test rejects, but the second band is {ratio:.2f} times as long as the {sets}."
    else:
        gain = f"is typically {1 - ratio:.0%} shorter than the {sets}"
        gain = gain if ratio else f"is bounded where the {sets} are not"
        if not joint and evidence["outside_share"] > 0:
            gain += ", but the second estimate leaves them in places, so the two may disagree"
        assumed = "independent shocks"
        if (chance := evidence["label_probability"]) < SURE_LABEL:
            assumed += f" and that the proxy picked the right one (probability {chance:.2f})"
        return "sharper", (
            f"The shapes of the shocks' distributions are informative ({strength}), and no test "
            f"rejects. The second band {gain}. "
            f"{lead}, and beside it the second estimate, which also assumes {assumed}."
        )
    return "no gain", f"{reason} {lead}, and say that the shapes of the shocks add little here."


def weak_baseline(estimate: Estimate, shock: int) -> str:
    """What a weak proxy does to the baseline; empty if the proxy is not weak."""
    own, joint = np.equal(estimate.conditions.shock_of_proxy, shock), estimate.estimator.joint
    weak = weakness(estimate.proxy[:, own], first_stages(estimate)[own, 1])
    doubt = "bands are not reliable" if joint else "sets may be long or unbounded"
    return f"The baseline's {doubt}, because {weak}." if weak else ""


def _outside(baseline: AndersonRubinSets, second: Responses) -> pd.DataFrame:
    return ~baseline.contains(second.estimate) & (baseline.lengths != 0)


def departures(baseline: AndersonRubinSets, second: Responses) -> str:
    """Where the second estimate lies outside the baseline's sets."""
    outside, places = _outside(baseline, second), []
    for variable, column in outside.items():
        edges = np.flatnonzero(np.diff(column.to_numpy(int), prepend=0, append=0)).reshape(-1, 2)
        if spans := [f"{a}" if b == a + 1 else f"{a} to {b - 1}" for a, b in edges]:
            title = second._captions.title(variable)
            places.append(f"{title} at horizon{'s' * int(column.sum() > 1)} {', '.join(spans)}")
    if not places:
        return "The second estimate lies inside the baseline's sets at every horizon."
    return f"The second estimate leaves the baseline's sets for {'; '.join(places)}."


def resemblance(name: str, estimate: Estimate, labels: Labels, shock: int) -> str:
    """Whether a shock is close to its variable's Cholesky shock: first, last or as ordered."""
    own, root = estimate.own_variable(shock), estimate.var.cholesky
    directions = {"first": root[own], "last": np.linalg.inv(root)[:, own]}
    directions["as in the data"] = np.eye(len(root))[own]
    correlations = {
        place: round(abs(q @ estimate.rotation[:, shock]) / np.linalg.norm(q), 9)
        for place, q in directions.items()
    }
    place = max(correlations, key=correlations.__getitem__)
    evidence = f"(correlation {correlations[place]:.2f})"
    if correlations[place] < CLOSE_TO_CHOLESKY:
        return f"{name} is not close to a Cholesky shock {evidence}."
    variable = labels.captions.title(labels.variables[own])
    return f"{name} is close to the Cholesky shock with {variable} ordered {place} {evidence}."
