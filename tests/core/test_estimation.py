import numpy as np
import pytest
from scipy import optimize, stats

import hgmm_lite as hg
from hgmm_lite.core.gmm import minimize
from tests.economies import model_of, quiet


@quiet
@pytest.mark.parametrize("recipe", ["calibrated", "paper"])
def test_proxy_only_is_the_closed_form_and_reports_one_column(recipe):
    sample = hg.paper_design(n=4, k=1).simulate(300, 0)
    model = hg.SVAR(sample.data, sample.proxy, 2)
    fit, var = model.fit("proxy", recipe=recipe), model.reduced_form
    sigma = var.covariance * (300 / 291 if recipe == "calibrated" else 1)
    covariance = var.residuals.T @ sample.proxy[2:, 0]
    expected = covariance / np.sqrt(covariance @ np.linalg.solve(sigma, covariance))
    assert np.allclose(fit.impact, expected[:, None], atol=1e-9)
    assert fit.impact_se.shape == (4, 1) and fit.angles.shape == (3,)
    assert fit.shocks.shape == (300, 1)


@quiet
@pytest.mark.parametrize(
    ("moments", "options"),
    [
        ("hybrid", {}),
        ("hybrid", {"method": "cue", "starts": 1}),
        ("hybrid", {"weights": "hac", "starts": 1}),
        ("hybrid", {"recipe": "paper", "asymmetric": True}),
        ("non_gaussian", {}),
        ("proxy", {}),
        ("target", {}),
    ],
)
def test_every_estimator_finds_the_truth_in_a_long_sample(moments, options):
    design = hg.paper_design(n=4, k=2)
    fit = model_of(design, 20_000).fit(moments, **options)
    assert np.abs(fit.impact.to_numpy()[:, :2] - design.impact[:, :2]).max() < 0.04


@quiet
def test_two_step_and_cue_equal_a_general_purpose_optimizer():
    model = model_of(hg.paper_design())
    two_step, cue = model.fit(recipe="paper"), model.fit(recipe="paper", method="cue")

    def minimum(criterion):
        return optimize.minimize(lambda a: criterion(hg.givens(a)), [0.8, -0.4, 1.2], tol=1e-9).x

    first = hg.givens(minimum(lambda q: np.sum(two_step.conditions_at(q) ** 2)))
    assert np.isclose(two_step.criterion_at(first), two_step.criterion_at(first, True), rtol=1e-4)
    assert np.allclose(two_step.angles, minimum(two_step.criterion_at), atol=1e-5)
    assert np.allclose(cue.angles, minimum(lambda q: cue.criterion_at(q, True)), atol=1e-5)


@quiet
def test_a_valley_is_weighted_by_its_own_first_step():
    """Here a wrongly labelled first step slides to the right label, with laxer weights."""
    sample = hg.paper_design(n=2, k=1).simulate(30_000, 1)
    model = hg.SVAR(sample.data, sample.proxy + 0.03 * sample.shocks[:, 1:], 2)
    assert np.allclose(model.fit().angles, model.fit(method="cue").angles, atol=1e-3)


@quiet
def test_no_random_rotation_beats_the_search():
    fit = model_of(hg.paper_design("both_weak", 200, k=1), 200).fit(method="cue")
    criteria = fit.minima["criterion"]
    assert criteria.is_monotonic_increasing and criteria.is_unique
    assert fit.criterion_at(hg.random_rotations(3, 2000), updated=True).min() >= criteria[0]


@quiet
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("moments", ["hybrid", "target", "non_gaussian"])
def test_default_is_invariant_to_order_units_and_the_proxys_scale(moments, seed):
    rng = np.random.default_rng(seed)
    sample = hg.paper_design("both_weak" if seed % 2 else "strong", 250, 4, 1).simulate(250, rng)
    order, units = rng.permutation(4), 10.0 ** rng.integers(-4, 5, 4)
    original = hg.SVAR(sample.data, sample.proxy, 2).fit(moments)
    data, proxy = (sample.data * units)[:, order], 7 - 300 * sample.proxy
    changed = hg.SVAR(data, proxy, 2, target=int(np.argmin(order))).fit(moments)
    for table in ("impact", "impact_se"):
        ours = getattr(changed, table).to_numpy()[:, 0] / units[order]
        assert np.allclose(ours, getattr(original, table).to_numpy()[order, 0], atol=1e-5)


@quiet
def test_sign_and_order_rules():
    design = hg.paper_design(n=4, k=1).replace(impact=np.eye(4)[:, [2, 3, 0, 1]] * [-1, 1, -1, 1])
    fit = model_of(design, 3000, target=2).fit()
    assert list(fit.impact) == ["y3 shock", "other 1", "other 2", "other 3"]
    assert np.allclose(fit.impact, np.eye(4)[:, [2, 0, 1, 3]], atol=0.1)


@quiet
def test_several_proxies_for_one_shock_sharpen_it_and_can_be_tested():
    design = hg.paper_design().replace(loadings=[[0.3, 0, 0]] * 3, noise=1.0)
    sample = design.simulate(3000, 0)
    one = hg.SVAR(sample.data, sample.proxy[:, 0], 2).fit("proxy")
    three = hg.SVAR(sample.data, sample.proxy, 2, target=0).fit("proxy")
    assert (three.impact_se < 0.8 * one.impact_se).all(axis=None)
    assert three.j_tests().loc["joint", "df"] == 4


def test_a_well_identified_fit_does_not_warn():
    assert model_of(dates=1000).fit().warnings == ()


@pytest.mark.parametrize(
    ("design", "dates", "lags", "message"),
    [
        (hg.paper_design("both_weak", 500, k=1).replace(noise=3), 500, 2, "Identification is weak"),
        (hg.paper_design(k=1).replace(loadings=[[0, 0, 0]]), 1000, 2, "picked the wrong shock"),
        (hg.paper_design("weak_non_gaussian", 500, k=1).replace(noise=2), 500, 2, "their noise"),
        (hg.paper_design(n=6, k=1), 150, 2, "too many moment conditions"),
        (hg.paper_design(k=1), 300, 30, "91 regressors for 272 observations"),
    ],
)
def test_doubtful_fits_warn(design, dates, lags, message):
    sample = design.simulate(dates, 0)
    with pytest.warns(hg.ReliabilityWarning) as caught:
        fit = hg.SVAR(sample.data, sample.proxy, lags).fit()
    assert any(message in warning for warning in fit.warnings)
    assert message in " ".join(str(fit.summary()).split())
    assert {warning.filename for warning in caught} == {__file__}


@quiet
def test_shock_moments_equal_scipys():
    fit = model_of().fit()
    table, shocks = fit.shock_moments, fit.shocks
    tests = [stats.jarque_bera(shocks[name]).statistic for name in shocks]
    assert np.allclose(table["skewness"][:3], stats.skew(shocks))
    assert np.allclose(table["excess_kurtosis"][:3], stats.kurtosis(shocks))
    assert np.allclose(table["jarque_bera"], [*tests, sum(tests)])


def test_label_probability_averages_to_the_frequency_of_right_labels():
    """A posterior is calibrated over a spread of strengths, not at each one."""
    design = hg.paper_design(k=1)

    def replicate(rng):
        weak = design.replace(loadings=[[rng.normal() / np.sqrt(800), 0, 0]])
        fit = model_of(weak, 800, rng).fit("non_gaussian", starts=1)
        right = abs(fit.impact.to_numpy()[:, 0] @ design.impact[:, 0]) > 0.9
        return {"right": right, "stated": fit.label_probability.iloc[0]}

    means = hg.monte_carlo(replicate, 400, progress=False).mean()
    assert abs(means["right"] - means["stated"]) < 0.07  # three Monte Carlo errors


@quiet
@pytest.mark.parametrize(
    ("shock", "asymmetric", "per_date"),
    [
        (stats.chi2(8), False, 2 * 1 / 6),  # a skewness of one
        (stats.uniform(), True, 2 * 1.2**2 / 24),
        (stats.laplace(), True, 2 * 3**2 / (4 * (90 - 6**2))),  # its sixth moment is 90
    ],
)
def test_strength_has_its_population_value(shock, asymmetric, per_date):
    design = hg.paper_design(n=2, k=1).replace(distributions=(shock, shock))
    fit = model_of(design, 50_000).fit(asymmetric=asymmetric, starts=1)
    assert np.allclose(fit.non_gaussian_strength / 50_000, per_date, rtol=0.2)


@quiet
def test_descents_with_many_angles_end_at_true_minima():
    model = model_of(hg.paper_design(n=5, k=1), 2000)
    problem = model.fit(starts=1)._estimate.problem
    objective, starts = problem.weighted(None), hg.random_rotations(5, 20)
    ends, _, converged = minimize(objective, starts)
    _, gradient, hessian = objective(ends, np.arange(20))
    assert converged.all() and np.abs(gradient).max() < 1e-6
    assert np.linalg.eigvalsh(hessian).min() > 0


@quiet
def test_a_large_search_finds_the_minima_of_release_2bbbe5a():
    """With many close minima, any change to the path of a descent changes which are found."""
    data, proxy, _ = hg.paper_design(n=9, k=1).simulate(300, seed=1)
    minima = hg.SVAR(data, proxy, 2).fit(starts=8, progress=False).minima
    assert np.allclose(minima["criterion"][:3], [74.30463, 77.76982, 79.22751])
