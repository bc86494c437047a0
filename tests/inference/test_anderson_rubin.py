"""Anderson-Rubin sets against literal loops, dense grids and closed forms."""

from dataclasses import replace
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2, laplace

import hgmm_lite as hg
from hgmm_lite.inference import ar_ends
from hgmm_lite.inference.ar_ends import invert
from hgmm_lite.inference.ar_search import judged, normalized
from hgmm_lite.inference.ar_statistics import chosen_test
from hgmm_lite.inference.bands import Request
from hgmm_lite.inference.bootstrap import resample
from hgmm_lite.results.sets import labelled_sets
from tests.economies import model_of, quiet

pytestmark = quiet

WEAK = hg.paper_design("weak_proxy", 400, k=1)
PLAIN = replace(hg.CALIBRATED, small_sample=False, curved_bands=False)


def appendix_conditions(w, m, q, moments, asymmetric):
    """The appendix's equation, for w of shape (..., T, n); the complement comes from an SVD."""
    e, rest = (w @ q)[..., None], w @ np.linalg.svd(q[None])[2][1:].T
    columns = [m * rest]
    if moments != "proxy":
        columns += [e**2 * rest, *([e**3 * rest] if asymmetric else [])]
        columns.append(e**2 * ((w**2).sum(axis=-1, keepdims=True) - e**2) - (len(q) - 1))
    return np.concatenate(columns, axis=-1).mean(axis=-2)


def hemisphere(points):
    """A grid of the directions that raise the first of three variables, the equator included."""
    axis = np.linspace(-np.pi / 2, np.pi / 2, points)
    return hg.givens(np.stack(np.meshgrid(axis, axis, 0), axis=-1).reshape(-1, 3))[..., 0]


def vectors(model, horizon):
    var = model.reduced_form
    return hg.impulse_responses(var.slopes, var.cholesky, horizon)


@pytest.mark.parametrize(
    ("n", "moments", "asymmetric"),
    [(3, "proxy", False), (3, "hybrid", False), (3, "hybrid", True), (4, "target", True)],
)
def test_the_fast_path_accepts_what_a_literal_loop_accepts(n, moments, asymmetric):
    model = model_of(hg.paper_design("weak_proxy", 200, n=n, k=1), 200)
    fit, var = model.fit(moments, asymmetric=asymmetric, recipe="paper"), model.reduced_form
    proxy = model.proxies.to_numpy()
    drawn = list(resample(var, proxy, 199, 10, 0))
    ws, ms = np.concatenate([v.whitened for v, _ in drawn]), np.concatenate([m for _, m in drawn])
    sets = fit.anderson_rubin(0, draws=199, block_length=10, candidates=50)
    inside = sets._region.directions[np.argmax(sets._region.slack)]
    spreads = np.linspace(0.01, 0.6, 250)[:, None]  # from well inside the set to well outside
    candidates = normalized(inside + spreads * np.random.default_rng(0).normal(size=(250, n)))
    loop = []
    for q in candidates:
        g = appendix_conditions(var.whitened, proxy, q, moments, asymmetric)
        z = np.sqrt(200) * (appendix_conditions(ws, ms, q, moments, asymmetric) - g)
        weight = np.linalg.inv(z.T @ z / 198)
        loop.append((200 * g @ weight @ g, np.quantile(((z @ weight) * z).sum(axis=1), 0.9)))
    statistic, critical = np.transpose(loop)

    np.testing.assert_allclose(sets.test_at(candidates), [statistic, critical], rtol=1e-4)
    fast = np.less_equal(*judged(sets._region.test, candidates))
    assert 0.05 < fast.mean() < 0.95
    np.testing.assert_array_equal(fast, statistic <= critical)


@pytest.mark.parametrize("moments", ["proxy", "hybrid"])
@pytest.mark.parametrize("relevance", [0.11, 0.03])
def test_the_papers_ends_agree_with_a_dense_grid(moments, relevance):
    model = model_of(WEAK.replace(loadings=[[relevance, 0, 0]]))
    sets = model.fit(moments, recipe="paper").anderson_rubin(4, draws=199, candidates=1000)
    grid = hemisphere(220)
    paths = vectors(model, 4) @ grid[np.less_equal(*judged(sets._region.test, grid))].T
    for end, dense in ((sets.lower, paths.min(axis=-1)), (sets.upper, paths.max(axis=-1))):
        assert (abs(end - dense) < 0.03 * sets.lengths).all(axis=None)


def slope_variances(model, horizon, directions):
    """Eicker-White variances of the responses to Hq, by finite differences in the slopes."""
    var = model.reduced_form
    x = var.regressors.T
    scores = (var.residuals[:, :, None] * (x @ np.linalg.inv(x.T @ x))[:, None]).reshape(len(x), -1)
    nudges = 1e-6 * np.eye(var.slopes.size).reshape(-1, *var.slopes.shape)
    up, down = (
        hg.impulse_responses(var.slopes + s * nudges, var.cholesky, horizon) for s in (1, -1)
    )
    series = np.tensordot(scores, (up - down) / 2e-6, 1)
    return np.einsum(
        "hvij,ci,cj->hvc", np.einsum("thvi,thvj->hvij", series, series), *[directions] * 2
    )


@pytest.mark.parametrize("seed", range(3))
def test_unit_effect_ends_agree_with_a_dense_grid(seed):
    model = model_of(WEAK.replace(loadings=[[0.2, 0, 0]]), seed=seed)
    sets, grid = model.fit(recipe=PLAIN).anderson_rubin(3, unit=1), hemisphere(500)
    grid = grid[grid @ WEAK.impact[:, 0] > 0.9]  # where the sets lie; H is near the identity
    statistic, critical = sets.test_at(grid)
    q, slack = grid[statistic <= critical], (critical - statistic)[statistic <= critical]
    paths, reach = vectors(model, 3) @ q.T, np.sqrt(slope_variances(model, 3, q) * slack)
    dense = (
        ((paths - reach) / paths[0, 0]).min(axis=-1),
        ((paths + reach) / paths[0, 0]).max(axis=-1),
    )
    for end, expected in zip((sets.lower, sets.upper), dense, strict=True):
        assert (abs(end - expected) <= 0.03 * sets.lengths + 1e-12).all(axis=None)


@pytest.mark.parametrize(("recipe", "moments"), [("paper", "proxy"), ("calibrated", "target")])
def test_ends_hardly_move_between_search_seeds_with_six_variables(recipe, moments):
    model = model_of(hg.paper_design("weak_proxy", 400, n=6, k=1))
    fit = model.fit(moments, recipe=replace(hg.PAPER if recipe == "paper" else PLAIN))
    request = Request(6, 0, 0.9, None, False, draws=1999)
    test = chosen_test(fit._influence, request)
    found = (invert(fit._influence, replace(request, seed=seed), test, 10_000) for seed in (1, 2))
    first, second = (labelled_sets(*each, fit._labels, request) for each in found)
    assert first.accepted_share != second.accepted_share
    for a, b in ((first.lower, second.lower), (first.upper, second.upper)):
        assert (abs(a - b) < 0.02 * first.lengths).all(axis=None)


def published_statistic(model, horizon, values):
    """Montiel Olea, Stock and Watson's squared t statistic at ``values`` of each unit response."""
    var, m = model.reduced_form, model.proxies.to_numpy()[:, 0]
    x = np.column_stack([np.ones(var.dates), var.regressors.T])
    gamma, inverse = m @ var.residuals / var.dates, np.linalg.inv(x.T @ x / var.dates)
    gamma_errors = (m - x @ inverse @ x.T @ m / var.dates)[:, None] * var.residuals - gamma
    slope_errors = var.residuals[:, :, None] * (x @ inverse)[:, None, 1:]

    def gap(slopes, g):
        paths = hg.impulse_responses(slopes, g[..., None], horizon)
        return paths - values * g[..., 0, None, None, None]

    center = gap(var.slopes, gamma)
    errors = (gap(var.slopes + 1e-7 * slope_errors, gamma + 1e-7 * gamma_errors) - center) / 1e-7
    return var.dates * center**2 / ((errors**2).mean(axis=0) + 1e-30)


def test_one_proxy_and_a_unit_effect_give_the_published_closed_form_in_all_its_shapes():
    values, seen = np.tan(np.linspace(-1.55, 1.55, 60)), set()
    for relevance, seed in product((0.7, 0.05, 0.0), range(3)):
        model = model_of(WEAK.replace(loadings=[[relevance, 0, 0]]), seed=seed)
        sets = model.fit("proxy", recipe=PLAIN).anderson_rubin(3, unit=1, candidates=50)
        inside = np.stack([sets.contains(value) for value in values], axis=-1)
        expected = published_statistic(model, 3, values) <= chi2.ppf(0.9, 1)
        np.testing.assert_array_equal(inside.reshape(12, -1)[1:], expected.reshape(12, -1)[1:])
        assert sets.lower.iloc[0, 0] == sets.upper.iloc[0, 0] == 1
        seen |= set(sets.shapes.stack())
    assert seen == {"bounded", "two rays", "everything"}


def test_the_search_finds_the_closed_form_on_impact(monkeypatch):
    def searched(test, paths, own):
        return ar_ends.unit_effect_ends(closed._region, paths, own)

    seen = set()
    for relevance, seed in product((0.7, 0.05, 0.02), range(3)):
        fit = model_of(WEAK.replace(loadings=[[relevance, 0, 0]]), seed=seed).fit("proxy")
        closed = fit.anderson_rubin(0, unit=1)
        with monkeypatch.context() as patch:
            patch.setattr(ar_ends, "closed_form_ends", searched)
            found = fit.anderson_rubin(0, unit=1)
        pd.testing.assert_frame_equal(
            np.arctan(found.to_frame()), np.arctan(closed.to_frame()), atol=0.01
        )
        seen |= set(found.shapes.stack())
    assert seen == {"bounded", "two rays", "everything"}


def statistic_at(impact, fit):
    test = chosen_test(fit._influence, Request(0, 0, 0.9, None, False))
    q = np.linalg.solve(fit.model.reduced_form.cholesky, impact)
    return judged(test, normalized(q[None]))[0][0]


def assert_chi_squared(values, freedom):
    count, rejected = len(values), np.greater(values, chi2.ppf(0.9, freedom))
    assert abs(np.mean(values) - freedom) < 3 * np.sqrt(2 * freedom / count)
    assert abs(rejected.mean() - 0.1) < 3 * np.sqrt(0.09 / count)


@pytest.mark.parametrize("changes", [{}, {"observed_share": 0.5}, {"active_share": 0.3}])
def test_the_default_statistic_is_chi_squared_at_the_truth_with_a_useless_proxy(changes):
    design = WEAK.replace(loadings=[[0, 0, 0]], **changes)
    fits = (model_of(design, seed=seed).fit("target", starts=1) for seed in range(150))
    assert_chi_squared([statistic_at(design.impact[:, 0], fit) for fit in fits], 4)


@pytest.mark.parametrize("spell", [1, 50])
@pytest.mark.parametrize(("asymmetric", "weights"), [(False, "independent"), (True, "sample")])
def test_the_default_statistic_is_chi_squared_when_shocks_share_their_volatility(
    spell, asymmetric, weights
):
    rng, values = np.random.default_rng(0), []
    for _ in range(150):
        volatility = rng.choice([0.5, 1.5], 1000 // spell).repeat(spell)
        shocks = (rng.gamma(4, size=(1000, 3)) - 4) / 2 * volatility[:, None]
        model = hg.SVAR(shocks @ WEAK.impact.T, 0.2 * shocks[:, 0] + rng.standard_normal(1000), 1)
        fit = model.fit("target", asymmetric=asymmetric, weights=weights, starts=1)
        values.append(statistic_at(WEAK.impact[:, 0], fit))
    assert_chi_squared(values, 6 if asymmetric else 4)


@pytest.mark.parametrize("weights", ["independent", "sample"])
def test_the_default_statistic_is_its_formula(weights):
    fit = model_of(WEAK).fit("target", asymmetric=True, recipe=PLAIN, weights=weights)
    var, q = fit.model.reduced_form, normalized(np.array([0.3, -0.5, 0.8]))
    e, rest = var.whitened @ q, var.whitened @ np.linalg.svd(q[None])[2][1:].T
    r, m = (rest**2).mean(axis=1), fit.model.proxies.to_numpy()[:, 0]
    x = np.column_stack([np.ones(400), var.regressors.T])
    instruments = [m - x @ np.linalg.lstsq(x, m)[0]]
    for a in (lambda e: e**2, lambda e: e**3):
        derivative = (a(e + 1e-6) - a(e - 1e-6)) / 2e-6
        instruments.append(a(e) - a(e).mean() - np.mean(derivative * r) * e)
    products = np.array([a * z for a in instruments for z in rest.T])
    g, covariance = products.mean(axis=1), np.cov(products, ddof=0)
    if weights == "independent":
        covariance = np.kron(instruments * r @ np.transpose(instruments) / 400, np.eye(2))
    statistic, critical = fit.anderson_rubin(0, candidates=10).test_at(q)
    assert statistic == pytest.approx(400 * g @ np.linalg.solve(covariance, g))
    assert critical == pytest.approx(chi2.ppf(0.9, 6 - 2 + 1))


def test_a_score_fit_draws_on_the_tails_of_symmetric_shocks():
    design = WEAK.replace(distributions=(laplace(),) * 3)
    model = model_of(design, 4000)
    score, hybrid = (model.fit(moments).anderson_rubin(0) for moments in ("score", "target"))
    assert score.conditions == ("e1^3 e2", "e1^3 e3", "e2 m1", "e3 m1")
    assert score.contains(design.impact[:, 0]).all(axis=None)
    assert (score.lengths < 0.8 * hybrid.lengths).all(axis=None)


def test_with_a_strong_proxy_the_proxy_only_set_is_the_delta_band():
    fit = model_of(dates=20_000).fit("proxy", recipe=PLAIN)
    for options in ({}, {"unit": -2.0}, {"cumulative": True}):
        sets, band = fit.anderson_rubin(4, candidates=50, **options), fit.irf(4, **options)
        for ours, theirs in ((sets.lower, band.lower), (sets.upper, band.upper)):
            assert (abs(ours - theirs) <= 0.04 * sets.lengths).all(axis=None)


@pytest.mark.parametrize("unit", [None, 1])
def test_curvature_only_widens_and_leaves_the_impact_alone(unit):
    model = model_of(WEAK.replace(loadings=[[0.3, 0, 0]]))
    curved = model.fit().anderson_rubin(12, unit=unit)
    straight = model.fit(recipe=replace(hg.CALIBRATED, curved_bands=False)).anderson_rubin(
        12, unit=unit
    )
    assert (curved.lower <= straight.lower).all(axis=None)
    assert (curved.upper >= straight.upper).all(axis=None)
    np.testing.assert_allclose(curved.lengths.loc[0], straight.lengths.loc[0])
    assert (curved.lengths.loc[12] > 1.1 * straight.lengths.loc[12]).all()


def test_default_sets_ignore_the_units_of_the_proxy_and_the_order_of_the_variables():
    sample, order = WEAK.simulate(400, 1), [2, 0, 1]
    first = hg.SVAR(sample.data, sample.proxy, 2).fit(recipe=PLAIN).anderson_rubin(3)
    model = hg.SVAR(sample.data[:, order], 5 - 100 * sample.proxy, 2, target=1)
    second = model.fit("target", recipe=PLAIN).anderson_rubin(3)
    np.testing.assert_allclose(first.upper.iloc[:, order], second.upper, atol=2e-3)
    np.testing.assert_allclose(first.lower.iloc[:, order], second.lower, atol=2e-3)


@pytest.mark.parametrize("recipe", ["calibrated", "paper"])
@pytest.mark.parametrize("moments", ["hybrid", "proxy", "non_gaussian", "target"])
def test_a_later_shock_with_two_proxies_gaps_a_trend_and_exog(recipe, moments):
    loadings = [[0.7, 0, 0], [0, 0.6, 0], [0, 0.4, 0]]
    design = hg.paper_design().replace(loadings=loadings, observed_share=0.7)
    exog = np.random.default_rng(0).standard_normal((1002, 1))
    model = model_of(design, 1000, target=[0, 1, 1], trend="ct", exog=exog)
    options = {"shock": 1, "level": 0.999, "cumulative": True, "draws": 199, "candidates": 200}
    sets = model.fit(moments, recipe=recipe).anderson_rubin(2, **options)
    truth = design.responses(2)[..., 1].cumsum(axis=0)
    truth *= np.sign(truth[0, 1])
    assert len(sets.conditions) == (4 if moments == "proxy" else 7 if recipe == "paper" else 6)
    assert (abs((sets.lower + sets.upper) / 2 - truth) < 0.2).all(axis=None)
    assert (sets.lengths.loc[0] < 0.7).all()


def test_hac_weights_and_two_variables():
    design = hg.paper_design(n=2, k=1)
    fit = model_of(design, 2000).fit(weights="hac")
    assert fit.anderson_rubin(4, level=0.99).contains(design.responses(4)[..., 0]).all(axis=None)


def test_the_papers_unit_rescales_by_the_point_estimate():
    fit = model_of(WEAK).fit(recipe="paper")
    plain, scaled = (fit.anderson_rubin(2, unit=u, draws=99, candidates=200) for u in (None, -10))
    np.testing.assert_allclose(scaled.lower, -10 * plain.upper / fit.impact.iloc[0, 0])


@pytest.mark.parametrize("recipe", ["calibrated", "paper"])
@pytest.mark.parametrize("unit", [None, 1])
def test_an_invalid_proxy_empties_the_sets_and_says_so(recipe, unit):
    fit = model_of(WEAK.replace(loadings=[[0.7, 0.7, 0.7]]), 3000).fit(recipe=recipe)
    with pytest.warns(hg.ReliabilityWarning, match="are empty.*rejection"):
        sets = fit.anderson_rubin(2, unit=unit, draws=99, candidates=200)
    assert sets.nearness_to_empty > 1 and sets.accepted_share == 0
    assert (sets.shapes == "empty").all(axis=None) and not sets.contains(0).any(axis=None)
    assert (sets.signs == 0).all(axis=None) and "9 empty" in repr(sets)
    assert sets.plot().axes[0].texts[0].get_text() == "empty set"
    plt.close("all")


def test_a_nearly_empty_set_is_short_and_warns():
    fit = model_of().fit()
    roomy = fit.anderson_rubin(0)
    with pytest.warns(hg.ReliabilityWarning, match="nearly empty.*not precision"):
        tight = fit.anderson_rubin(0, level=chi2.cdf(1.001 * roomy.least_statistic, 3))
    assert (tight.lengths > 0).all(axis=None) and (tight.lengths < roomy.lengths / 10).all(
        axis=None
    )


def test_two_rays_are_drawn_and_exported_with_their_gap():
    fits = (model_of(WEAK.replace(loadings=[[0.04, 0, 0]]), seed=s).fit("proxy") for s in range(9))
    sets = next(
        s for f in fits if (s := f.anderson_rubin(3, unit=1)).shapes.iloc[0, 1] == "two rays"
    )
    left, right = sets.gap_lower.iloc[0, 1], sets.gap_upper.iloc[0, 1]
    row = sets.to_frame().loc[("y2", 0)]
    assert list(row.iloc[1:]) == [-np.inf, np.inf, left, right]
    shading = [path for c in sets.plot().axes[1].collections for path in c.get_paths()]
    for value, inside in ((left - 1, True), ((left + right) / 2, False), (right + 1, True)):
        assert sets.contains(value).iloc[0, 1] == inside
        assert any(path.contains_point((0.001, value)) for path in shading) == inside
    plt.close("all")


def test_a_set_for_the_impact_alone_is_drawn():
    sets = model_of().fit().anderson_rubin(0)
    (bar,) = sets.plot().axes[0].collections[-1].get_segments()
    np.testing.assert_allclose(bar[:, 1], [sets.lower.iloc[0, 0], sets.upper.iloc[0, 0]])
    plt.close("all")


def test_comparison_of_two_sets():
    model = model_of(WEAK)
    hybrid, proxy = (model.fit(moments).anderson_rubin(5) for moments in ("hybrid", "proxy"))
    table = hg.compare_sets(hybrid, proxy)
    ratio = ((hybrid.upper - hybrid.lower) / (proxy.upper - proxy.lower)).to_numpy()
    assert table.loc["all", "reduction"] == pytest.approx(1 - np.median(ratio))
    assert table.loc["y2", "ratio"] == pytest.approx(np.median(ratio[:, 1]))
    assert table.loc["all", "sign_resolved"] == (hybrid.lower * hybrid.upper > 0).sum().sum()
    for other, message in (
        (model.fit().anderson_rubin(4), "same variables and horizon"),
        (model.fit().anderson_rubin(5, level=0.68), "differ in level"),
        (model.fit().irf(5), "two results"),
    ):
        with pytest.raises(ValueError, match=message):
            hg.compare_sets(hybrid, other)


@pytest.mark.parametrize(("moments", "k"), [("hybrid", 1), ("proxy", 3), ("non_gaussian", 1)])
def test_the_rotation_set_is_what_the_criterion_accepts_on_the_whole_grid(moments, k):
    fit = model_of(hg.paper_design("weak_proxy", 150, k=k), 150).fit(moments, recipe="paper")
    grid = np.array(list(product(np.linspace(-np.pi / 2, np.pi / 2, 12), repeat=3)))
    accepted = fit.criterion_at(hg.givens(grid), updated=True) <= chi2.ppf(
        0.99, len(fit.conditions)
    )
    assert 0 < accepted.mean() < 1
    np.testing.assert_allclose(fit.rotation_set(0.99, 12), grid[accepted])


def test_results_depend_on_the_seed_alone_and_progress_is_optional(capsys):
    fit = model_of(WEAK).fit(recipe="paper")
    first = fit.anderson_rubin(1, draws=99, candidates=100)
    assert not capsys.readouterr().err
    second = fit.anderson_rubin(1, draws=99, candidates=100, progress=True)
    assert isinstance(fit.irf(1, bands="anderson_rubin", draws=99), hg.AndersonRubinSets)
    assert "100/100" in capsys.readouterr().err
    pd.testing.assert_frame_equal(first.to_frame(), second.to_frame())


def test_what_cannot_be_done_says_why():
    fit, paper = model_of().fit(), model_of().fit(recipe="paper")
    large = model_of(hg.paper_design(n=11, k=1)).fit("target", recipe="paper", starts=1)
    for call, message in (
        (lambda: fit.anderson_rubin(shock=1), "has no proxy"),
        (lambda: fit.anderson_rubin(candidates=1), "candidates must be"),
        (lambda: fit.anderson_rubin(draws=0), "draws must be"),
        (lambda: paper.anderson_rubin(draws=5), "draws must be"),
        (lambda: fit.anderson_rubin(0).test_at([0, 0, 0]), "non-zero vectors"),
        (lambda: fit.rotation_set(points=1000), "Use fewer"),
        (lambda: large.anderson_rubin(), "at most 10 variables"),
    ):
        with pytest.raises(ValueError, match=message):
            call()


def test_the_target_column_of_fifteen_variables_is_found_within_its_standard_errors():
    design = hg.paper_design(n=15, k=1)
    model = model_of(design.replace(loadings=0.2 * np.eye(1, 15)), 3000)
    target, proxy = model.fit("target", starts=4), model.fit("proxy")
    z = (target.impact.iloc[:, 0] - design.impact[:, 0]) / target.impact_se.iloc[:, 0]
    assert target.impact.shape == (15, 1) and len(target.conditions) == 29
    assert chi2.ppf(0.001, 15) < (z**2).sum() < chi2.ppf(0.999, 15)
    assert target.impact_se.mean().item() < 0.85 * proxy.impact_se.mean().item()
