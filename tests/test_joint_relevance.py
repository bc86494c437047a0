"""Proxies that may each load on every target, against closed forms and known economies."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hgmm_lite as hg
from hgmm_lite.simulation.replicas import Economy, robust_f
from tests.economies import model_of, numerical_jacobian, quiet

WEIGHTS = np.array(  # the inverse of B, ordered for two targets and for three
    [[1, 0, 0, -0.4], [-0.5, 1, 0, 0.3], [0.6, 0.4, 1, 0.2], [0.3, -0.4, 0.5, 1]]
)
ORDERED = hg.paper_design(n=4, k=2).replace(
    impact=np.linalg.inv(WEIGHTS), loadings=[[0.7, 0.2, 0, 0], [0.4, 0.7, 0, 0]]
)
TURNED = ORDERED.replace(impact=ORDERED.impact @ hg.givens([0.4, 0, 0, 0, 0, 0]))


def mertens_ravn(covariance, loadings):
    """The targets' impacts from E[uu'] and E[um'], through the targets' own equations."""
    k = loadings.shape[1]
    rules = np.linalg.solve(covariance, loadings).T
    rules = np.linalg.solve(rules[:, :k], rules)
    root = np.linalg.cholesky(rules @ covariance @ rules.T)
    return loadings @ np.linalg.solve(rules @ loadings, root)


@quiet
@pytest.mark.parametrize("k", [2, 3])
def test_ordered_estimate_and_errors_match_the_closed_form(k):
    loadings = (0.4 * np.eye(k, 4) + 0.3) * (np.arange(4) < k)
    data, proxies, _ = ORDERED.replace(loadings=loadings, slopes=np.zeros((4, 4))).simulate(400)
    recipe = hg.Recipe(weights="sample", small_sample=False)
    fit = hg.SVAR(data, proxies, 0, relevance="joint").fit("proxy", recipe=recipe)
    both = np.hstack([data, proxies]) - np.hstack([data, proxies]).mean(axis=0)
    products = (both[:, :4, None] * both[:, None]).reshape(len(both), -1)

    def impact(moments):
        covariance, cross = np.hsplit(moments.reshape(4, -1), [4])
        return mertens_ravn((covariance + covariance.T) / 2, cross)

    assert_allclose(fit.impact.iloc[:, :k], impact(products.mean(axis=0)), atol=1e-6)
    influence = numerical_jacobian(impact, products.mean(axis=0)) @ products.T
    assert_allclose(fit.impact_se.iloc[:, :k], influence.std(axis=-1) / len(both) ** 0.5, 1e-4)


@quiet
@pytest.mark.parametrize("moments", ["hybrid", "target", "non_gaussian", "score"])
def test_the_shapes_need_no_ordering_and_test_it(moments):
    true, false = (model_of(d, 2000, relevance="joint").fit(moments) for d in (ORDERED, TURNED))
    assert_allclose(false.impact.iloc[:, :2], TURNED.impact[:, :2], atol=0.12)
    assert false.ordering_test()["p_value"] < 0.001 < true.ordering_test()["p_value"]
    assert false.j_tests().loc["joint", "p_value"] > 0.001


@quiet
@pytest.mark.parametrize("moments", ["proxy", "hybrid", "score"])
def test_only_the_span_of_the_proxies_matters(moments):
    data, proxies, _ = TURNED.simulate(500)
    one, other = (
        hg.SVAR(data, m, 2, relevance="joint").fit(moments)
        for m in (proxies, proxies @ [[1, 0.2], [0.3, 1]])
    )
    assert_allclose(one.impact, other.impact, atol=0.01)
    assert_allclose(one.impact_se, other.impact_se, rtol=0.1)


@quiet
@pytest.mark.parametrize("options", [{}, {"recipe": "paper"}, {"method": "cue"}])
def test_a_third_proxy_adds_restrictions(options):
    design = ORDERED.replace(loadings=[*ORDERED.loadings, [0.5, -0.5, 0, 0]])
    model = model_of(design, 2000, relevance="joint", target=[0, 1, 0])
    fit = model.with_dummies([9]).fit("proxy", starts=2, **options)
    assert_allclose(fit.impact, design.impact[:, :2], atol=0.1)
    assert fit.j_tests().loc["joint", "df"] == 2


@quiet
@pytest.mark.parametrize("moments", ["proxy", "score"])
@pytest.mark.parametrize("bands", ["bootstrap", "simulated"])
def test_other_bands_agree_with_the_delta_method(moments, bands):
    fit = model_of(ORDERED, 500, relevance="joint").fit(moments, starts=1)
    irf = fit.irf(0, 1, bands=bands, draws=199 if bands == "bootstrap" else 79, progress=False)
    ratio = (irf.upper - irf.lower).loc[0] / (2 * 1.645 * fit.impact_se.iloc[:, 1])
    assert 0.7 < ratio.min()
    assert ratio.max() < 1.6


@quiet
def test_the_report_says_when_the_ordering_is_rejected():
    model = model_of(TURNED, 1000, relevance="joint")
    report = model.report(horizon=1, draws=19, progress=False)
    assert (report.finding, report.baseline.bands) == ("conflict", "simulated")
    assert "reject the ordering" in report.explanation and "both bands" in report.explanation
    other = model.report(horizon=1, shock=2, draws=19, progress=False)
    assert other.finding == "no proxy" and "both bands" not in other.explanation
    assert model.proxy_test()["df"].tolist() == [2, 2]


@quiet
def test_normal_shocks_cannot_test_the_ordering():
    fit = model_of(TURNED.replace(non_gaussian_weight=0), relevance="joint").fit("score")
    with pytest.warns(hg.ReliabilityWarning, match="too weak to test the ordering"):
        fit.ordering_test()


@quiet
def test_signs_tell_jointly_relevant_targets_apart():
    data, proxies, _ = TURNED.simulate(1000)
    signs = {"b": {"y2": +1, "y1": -1}, "a": {"y1": +1, "y2": +1}}  # not in the proxies' order
    fit = hg.SVAR(data, proxies, 2, relevance="joint", signs=signs).fit("score")
    assert_allclose(fit.impact[["a", "b"]], TURNED.impact[:, :2], atol=0.15)


@quiet
def test_proxies_of_one_mixture_have_a_weak_first_stage():
    design = ORDERED.replace(loadings=[[0.7, 0.7, 0, 0], [0.7, 0.7, 0, 0]])
    own, joint = (model_of(design, relevance=each).fit("proxy") for each in ("own", "joint"))
    assert joint.first_stage["robust_f"].max() < 10 < own.first_stage["robust_f"].min()


@quiet
@pytest.mark.parametrize("active_share", [1, 0.1])
def test_the_default_warns_of_correlated_proxies_and_seldom_of_others(active_share):
    def warns(loadings, seed):
        design = ORDERED.replace(loadings=loadings, active_share=active_share)
        design = design.replace(distributions=(stats.t(5),) * 4)
        fit = model_of(design, 300, seed).fit("proxy", starts=1)
        return any("relevance='joint'" in message for message in fit.warnings)

    assert sum(warns(0.7 * np.eye(2, 4), seed) for seed in range(30)) <= 2
    assert sum(warns(ORDERED.loadings, seed) for seed in range(5)) >= 4


@quiet
def test_what_cannot_be_done_says_why():
    model = model_of(ORDERED, relevance="joint")
    ordered, score = model.fit("proxy"), model.fit("score")
    for attempt, message in [
        (score.anderson_rubin, "no Anderson-Rubin"),
        (ordered.rotation_set, "no Anderson-Rubin"),
        (model.local_projections, "one shock alone"),
        (model.stress_test, "take a side"),
        (ordered.information, "no moment condition"),
        (ordered.ordering_test, "must not have imposed"),
        (lambda: model_of(relevance="both"), "relevance"),
        (lambda: model_of(hg.paper_design(), relevance="joint"), "not a target"),
    ]:
        with pytest.raises(ValueError, match=message):
            attempt()


@quiet
@pytest.mark.needs_data("income_taxes")
def test_mertens_and_ravns_tax_cuts():
    study = hg.datasets.load("income_taxes")
    fit = study.model().fit("proxy")
    personal = [-1, 0.5539, 0.5978, 2.2430, 0.0380, 1.3029, 0.5845]
    corporate = [0.0564, -1, 0.1736, 3.2366, 0.6448, 0.4142, 0.0111]
    cuts = pd.concat([fit.irf(0, shock, unit=-1, draws=9).estimate for shock in (0, 1)])
    assert_allclose(cuts, [personal, corporate], atol=0.00005)
    assert "relevance='joint'" in "".join(study.model(relevance="own").fit("proxy").warnings)


@quiet
def test_replicas_are_compared_with_the_first_stage_that_the_table_shows():
    design = ORDERED.replace(loadings=[[0.7, 0.7, 0, 0], [0.7, 0.7, 0, 0]])
    fit = model_of(design, relevance="joint").fit("proxy")
    estimate = fit._estimate
    assert_allclose(robust_f(estimate, estimate.var, estimate.proxy), fit.first_stage["robust_f"])
    assert max(Economy.like(estimate, np.random.default_rng(0)).median_f) < 10
