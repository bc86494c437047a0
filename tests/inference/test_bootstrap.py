import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr
from statsmodels.tsa.api import VAR

import hgmm_lite as hg
from hgmm_lite.core import arrays
from hgmm_lite.core.rotations import matched
from hgmm_lite.inference import bootstrap
from tests.economies import model_of, quiet


def test_blocks():
    assert [hg.default_block_length(T) for T in (200, 500, 1000)] == [18, 23, 28]
    dates = hg.block_indices(50, 7, 500)
    assert dates.shape == (500, 50) and (dates.min(), dates.max()) == (0, 49)
    assert (np.diff(dates[:, :49].reshape(500, 7, 7)) == 1).all()


@pytest.mark.parametrize("length", [1, 10, 20])
def test_expanded_percentiles_cover_a_normal_mean(length):
    """With blocks of 20, plain percentiles cover about 80% of these samples."""
    x = np.random.default_rng(0).standard_normal((3000, 120))
    counts = [np.bincount(row, minlength=120) for row in hg.block_indices(120, length, 999)]
    share = 2 * ndtr(bootstrap.expanded_reach(0.9, 120, length)) - 1
    low, high = np.quantile(np.array(counts) @ x.T, [(1 - share) / 2, (1 + share) / 2], axis=0)
    assert np.mean((low < 0) & (high > 0)) == pytest.approx(0.9, abs=0.035)


def test_draws_equal_a_literal_loop_with_statsmodels():
    sample, exog = hg.paper_design(k=1).simulate(60, 0), np.sin(np.arange(62))[:, None]
    var = hg.SVAR(sample.data, lags=2, trend="ct", exog=exog).reduced_form
    ((drawn, proxies),) = bootstrap.resample(var, sample.proxy[2:], 3, 8, seed=5)
    for draw, dates in enumerate(hg.block_indices(60, 8, 3, seed=5)):
        y = sample.data.copy()
        for t, date in enumerate(dates):
            error = var.residuals[date] - var.residuals[t % 8 : t % 8 + 53].mean(axis=0)
            fixed = var.intercepts @ [1, t + 3, exog[t + 2, 0]]
            y[t + 2] = fixed + var.slopes @ np.append(y[t + 1], y[t]) + error
        assert np.allclose(drawn.slopes[draw], np.hstack(VAR(y, exog).fit(2, trend="ct").coefs))
        assert np.array_equal(proxies[draw], sample.proxy[2:][dates])


@quiet
def test_results_depend_on_the_seed_alone(monkeypatch):
    model = model_of(dates=150)
    fits = [model.fit(), model.fit("proxy"), model.fit(recipe="paper")]
    together = hg.shared_irfs(fits, 5, draws=40, seed=3)
    tests, delta = hg.shared_j_tests(fits, 40, seed=3), fits[0].irf(5, draws=40)
    monkeypatch.setattr(arrays, "CHUNK_FLOATS", 3_000)
    assert np.allclose(fits[0].irf(5, draws=40).upper, delta.upper)
    for fit, irf, table in zip(fits, together, tests):
        alone = fit.irf(5, bands="bootstrap", draws=40, seed=np.random.default_rng(3))
        assert np.allclose(alone.lower, irf.lower, atol=1e-10)
        pd.testing.assert_frame_equal(fit.j_tests(40, seed=3), table)
    assert not np.allclose(fits[0].irf(5, bands="bootstrap", draws=40).lower, together[0].lower)


@quiet
@pytest.mark.parametrize("moments", ["hybrid", "non_gaussian", "proxy", "target"])
def test_bootstrap_and_delta_bands_agree_in_a_long_sample(moments):
    fit = model_of(dates=3000).fit(moments)
    shock = 2 if moments in ("hybrid", "non_gaussian") else 0
    drawn, delta = (
        fit.irf(2, shock, bands="bootstrap", draws=400, block_length=1),
        fit.irf(2, shock),
    )
    assert np.allclose(drawn.upper - drawn.lower, delta.upper - delta.lower, rtol=0.25)


def test_recentred_statistics_have_the_null_mean_even_under_the_alternative():
    tests = model_of(hg.paper_design("invalid_proxy"), 3000).fit().j_tests(300, block_length=1)
    assert tests.loc["joint", "statistic"] > 500
    assert np.allclose(tests["bootstrap_mean"], tests["df"], rtol=0.25)


def test_shocks_are_matched_in_order_and_sign():
    reference = hg.random_rotations(4, 2, 0)
    shuffled = reference[..., [0, 3, 1, 2]] * [-1, 1, -1, 1]
    assert np.allclose(matched(shuffled, reference, labelled=1), reference)


def test_failed_draws_are_counted_and_reported():
    sample = hg.paper_design(k=1).simulate(200, 0)
    proxy = np.where((np.arange(202) > 100) & (np.arange(202) < 111), sample.proxy[:, 0], 0)
    with pytest.warns(hg.ReliabilityWarning) as caught:
        irf = hg.SVAR(sample.data, proxy, 2).fit("proxy").irf(2, bands="bootstrap", draws=200)
    silent = (proxy[2:][hg.block_indices(200, 18, 200)] == 0).all(axis=1).sum()
    assert irf.failed_draws == silent > 0
    assert f"{silent} of 200 draws" in str(caught[-1].message)
    assert np.isfinite(irf.lower).all(axis=None)


@quiet
def test_bias_correction_matches_the_analytic_bias_and_keeps_the_var_stable():
    design = hg.paper_design(n=2, k=1).replace(slopes=0.8 * np.eye(2))
    fit = model_of(design, 200).fit("proxy")
    var, bias = fit.model.reduced_form, bootstrap.slope_bias(fit._estimate, 4000, 1, 0)
    a, eye = var.slopes.T, np.eye(2)
    roots = sum(root * np.linalg.inv(eye - root * a) for root in np.linalg.eigvals(a)).real
    middle = np.linalg.inv(eye - a) + a @ np.linalg.inv(eye - a @ a) + roots
    pope = -var.covariance @ middle @ np.linalg.inv(np.cov(var.data.T)) / 200
    assert np.allclose(bias, pope, atol=0.004)

    plain, corrected = (fit.irf(8, bands="bootstrap", bias_correction=on) for on in (False, True))
    assert corrected.estimate.loc[8, "y1"] > plain.estimate.loc[8, "y1"]
    assert corrected.upper.loc[8, "y1"] > plain.upper.loc[8, "y1"]
    adjusted = bootstrap.debiased(np.array([[[0.5]], [[0.97]], [[1.01]]]), np.array([[-0.05]]))
    assert np.allclose(adjusted.ravel(), [0.55, 0.995, 1.01])
