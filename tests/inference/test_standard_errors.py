"""Standard errors, bands and tests against brute force, statsmodels and simulated coverage."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import hgmm_lite as hg
from hgmm_lite.core.responses import response_errors
from tests.economies import model_of, numerical_jacobian, quiet

pytestmark = quiet


def test_response_errors_against_finite_differences():
    design = hg.paper_design()

    def responses(x):
        return hg.impulse_responses(x[:18].reshape(3, 6), x[18:, None], 8)[..., 0]

    unit, column = np.eye(21), design.impact[:, 0]
    ours = response_errors(design.slopes, column, unit[:, :18].reshape(21, 3, 6), unit[:, 18:], 8)
    expected = numerical_jacobian(responses, np.append(design.slopes, column))
    assert np.allclose(ours.transpose(1, 2, 0), expected, atol=1e-8)


@pytest.mark.parametrize(("unit", "cumulative"), [(None, False), (-2.5, True)])
def test_proxy_only_errors_equal_the_infinitesimal_jackknife(unit, cumulative):
    """With a trend and an exogenous regressor, which must enter the errors too."""
    sample, exog = hg.paper_design(k=1).simulate(100, 0), np.cos(np.arange(102))
    y, m = sample.data, sample.proxy[2:, 0]
    x = np.column_stack([y[1:-1], y[:-2], np.ones(100), np.arange(100), exog[2:]])

    def estimates(weights):
        weights = weights / weights.sum()
        coefficients = np.linalg.solve(x.T * weights @ x, x.T * weights @ y[2:])
        u = y[2:] - x @ coefficients
        q = np.linalg.solve(np.linalg.cholesky(u.T * weights @ u), (weights * m) @ u)
        angles = np.arctan(q[1] / q[0]), np.arcsin(q[2] / np.linalg.norm(q))
        b = (weights * m) @ u / np.linalg.norm(q)
        b = b if unit is None else unit * b / b[0]
        return np.append(
            angles, hg.impulse_responses(coefficients[:6].T, b[:, None], 4, cumulative)
        )

    errors = np.linalg.norm(numerical_jacobian(estimates, np.ones(100), 1e-5), axis=1)
    recipe = replace(hg.PAPER, correction="complete")
    fit = hg.SVAR(y, sample.proxy, 2, trend="ct", exog=exog).fit("proxy", recipe=recipe)
    irf = fit.irf(4, unit=unit, cumulative=cumulative)
    assert np.allclose(fit.angles_se, errors[:2], atol=1e-7)
    assert np.allclose(irf.estimate, estimates(np.ones(100))[2:].reshape(5, 3))
    assert np.allclose(irf.upper - irf.estimate, 1.6448536 * errors[2:].reshape(5, 3), atol=1e-6)


def test_slope_errors_and_first_stage_equal_statsmodels():
    sample = hg.paper_design(k=1).simulate(200, 0)
    y, fit = sample.data, hg.SVAR(sample.data, sample.proxy, 2).fit()
    equation = sm.OLS(y[2:, 0], sm.add_constant(np.hstack([y[1:-1], y[:-2]]))).fit(cov_type="HC1")
    assert np.allclose(fit.covariance().iloc[:6, :6], equation.cov_params()[1:, 1:])
    stage = sm.OLS(equation.resid, sm.add_constant(sample.proxy[2:]))
    expected = stage.fit().fvalue, stage.fit(cov_type="HC1").fvalue
    assert np.allclose(fit.first_stage[["f", "robust_f"]], expected)


def test_the_papers_errors_are_the_plain_gmm_formula():
    fit = model_of(hg.paper_design()).fit(recipe="paper")
    assert np.allclose(fit.angles_se, np.sqrt(np.diag(fit.information().variance) / 400))


@pytest.mark.parametrize("weights", ["independent", "hac"])
def test_curvature_leaves_the_impact_alone_and_skews_distant_bands(weights):
    fit = model_of().fit(weights=weights)
    irf = fit.irf(12, level=0.8)
    above, below = irf.upper - irf.estimate, irf.estimate - irf.lower
    for reach in (above, below):
        assert np.allclose(reach.loc[0], stats.norm.ppf(0.9) * fit.impact_se.iloc[:, 0])
    assert above.loc[12, "y1"] > 1.3 * below.loc[12, "y1"]
    chunks = fit._influence.drawn(4000, 0, 0, fit._influence.angles())
    draws = np.vstack([angles for _, angles in chunks])
    assert np.allclose(draws.std(axis=0), fit.angles_se, rtol=0.06)


def test_a_wald_test_of_one_restriction_is_a_squared_t():
    fit = model_of().fit()
    t = (fit.impact.iloc[1, 0] - 0.6) / fit.impact_se.iloc[1, 0]
    test = fit.wald_test(np.eye(9)[1], 0.6, on="impact")
    assert np.allclose(test, [t**2, 1, 2 * stats.norm.sf(abs(t))])
    t = fit.angles[2] / fit.angles_se[2]
    assert np.isclose(fit.wald_test([0, 0, 1])["statistic"], t**2)
    with pytest.raises(ValueError, match="redundant"):
        fit.wald_test([[1, 0, 0], [2, 0, 0]])


def test_default_holds_its_level_and_the_papers_intervals_do_not():
    design, truth = hg.paper_design(), [0.8, -0.4, 1.2]

    def replicate(rng):
        model = model_of(design, 500, rng)
        fit, paper = model.fit(starts=1), model.fit(recipe="paper", starts=1)
        return {
            "default": np.mean(np.abs(fit.angles - truth) < 1.645 * fit.angles_se),
            "paper": np.mean(np.abs(paper.angles - truth) < 1.645 * paper.angles_se),
            "wald": fit.wald_test(np.eye(3), truth)["p_value"] < 0.05,
            **(fit.j_tests()["p_value"] < 0.05),
        }

    rates = hg.monte_carlo(replicate, 400, progress=False).mean()
    assert 0.86 < rates["default"] < 0.94 and rates["paper"] < 0.7
    assert rates[["wald", "joint", "proxy", "non_gaussian"]].between(0.017, 0.083).all()


def test_subset_tests_equal_the_papers_formulas():
    fit = model_of(hg.paper_design()).fit(recipe="paper", method="cue", starts=1)
    info, g, tests = fit.information(), fit.conditions.to_numpy(), fit.j_tests()
    s = info.covariance
    assert np.isclose(tests.loc["joint", "statistic"], 400 * g @ np.linalg.solve(s, g))
    omega = s - info.jacobian @ info.variance @ info.jacobian.T
    higher, proxy = slice(9), slice(9, 15)
    for name, own, other in (("proxy", proxy, higher), ("non_gaussian", higher, proxy)):
        net = np.eye(15)[own] - s[own, other] @ np.linalg.inv(s[other, other]) @ np.eye(15)[other]
        expected = 400 * (net @ g) @ np.linalg.solve(net @ omega @ net.T, net @ g)
        assert np.isclose(tests.loc[name, "statistic"], expected)


@pytest.mark.parametrize("recipe", ["calibrated", "paper"])
@pytest.mark.parametrize(("n", "k"), [(2, 1), (3, 1), (3, 3), (4, 1), (4, 2)])
def test_degrees_of_freedom_follow_the_rank_of_the_proxy_jacobian(n, k, recipe):
    angles, higher, proxy = n * (n - 1) // 2, 3 * n * (n - 1) // 2, k * (n - 1)
    unidentified = (n - k) * (n - k - 1) // 2
    tests = model_of(hg.paper_design(n=n, k=k), 4000).fit(recipe=recipe).j_tests()
    assert tests["df"].tolist()[:2] == [higher + proxy - angles, proxy]
    # With two proxies, the sample Jacobian of the paper recipe fills the last rank with noise.
    if recipe == "calibrated" or (n, k) != (4, 2):
        assert tests.loc["non_gaussian", "df"] == higher - unidentified


def test_a_test_that_cannot_be_run_says_why():
    tests = model_of().fit("proxy").j_tests(draws=9)
    assert tests[["statistic", "p_value", "bootstrap_p_value"]].isna().all(axis=None)
    assert "exactly identified" in tests.loc["joint", "note"]
    assert "needs both" in tests.loc["proxy", "note"]


def test_the_invalid_proxy_is_blamed():
    tests = model_of(hg.paper_design("invalid_proxy")).fit().j_tests(draws=99)
    assert tests.loc["proxy", "p_value"] < 1e-6
    assert tests.loc["proxy", "bootstrap_p_value"] == 0.01
    assert tests.loc["non_gaussian", "p_value"] > 0.01
