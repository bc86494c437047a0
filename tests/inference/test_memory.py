"""Large calls work in chunks, and the size of a chunk does not change their results.

The chunks are made small here, so that modest problems stand in for huge ones.
"""

import tracemalloc

import numpy as np
import pytest

import hgmm_lite as hg
from hgmm_lite.core import arrays
from hgmm_lite.inference import tails
from hgmm_lite.inference.bands import Request, first_order_errors, response_standard_errors
from hgmm_lite.results import tables
from tests.economies import model_of, quiet

pytestmark = quiet


def use_chunks_of(floats, monkeypatch):
    for module in (arrays, tails):
        monkeypatch.setattr(module, "CHUNK_FLOATS", floats)


def peak_floats(task):
    tracemalloc.start()
    try:
        task()
        return tracemalloc.get_traced_memory()[1] / 8
    finally:
        tracemalloc.stop()


def model_with(dates, lags, n=3):
    sample = hg.paper_design(n=n, k=1).simulate(dates, seed=0)
    return hg.SVAR(sample.data, sample.proxy, lags)


@pytest.mark.parametrize("share", [0.01, 0.68, 0.9, 0.999])
@pytest.mark.parametrize("planned, given", [(1, 1), (7, 7), (1000, 1000), (1000, 613), (1000, 3)])
def test_tails_give_numpys_quantiles(monkeypatch, share, planned, given):
    use_chunks_of(10, monkeypatch)
    draws = np.random.default_rng(0).standard_normal((given, 2, 3))
    draws[:, 0, 0], draws[:, 0, 1] = np.sort(draws[:, 0, 0]), draws[:, 0, 1].round()
    store = tails.Tails(planned, (2, 3), share, joint=False)
    for chunk in np.array_split(draws, 9):
        store.add(chunk)
    expected = np.quantile(draws, [(1 - share) / 2, (1 + share) / 2], axis=0)
    np.testing.assert_allclose(store.ends(), expected, atol=1e-12)


@pytest.mark.parametrize("bandwidth", [0.0, 3.0, 5.4])
@pytest.mark.parametrize("lags, horizon", [(0, 2), (2, 2), (2, 60)])  # the last is compressed
def test_the_factor_gives_the_newey_west_covariance(monkeypatch, bandwidth, lags, horizon):
    use_chunks_of(500, monkeypatch)
    influence = model_with(200, lags).fit("proxy")._influence
    vars(influence)["bandwidth"] = bandwidth
    request = Request(horizon, 0, 0.9, 2.0, (1,))
    given = influence.slopes(), influence.impact()[..., 0]
    direct = influence.standard_errors(first_order_errors(influence.estimate, request, *given))
    np.testing.assert_allclose(response_standard_errors(influence, request), direct, atol=1e-12)
    others = influence.impact()[..., 0] + 1
    series = np.hstack([influence.slopes().reshape(len(others), -1), others])
    expected = hg.long_run_covariance(series, bandwidth) / len(series)
    np.testing.assert_allclose(influence.joint_covariance(others), expected, atol=1e-12)


@pytest.mark.parametrize(
    "moments, options",
    [
        ("hybrid", {}),
        ("hybrid", {"bands": "bootstrap"}),
        ("hybrid", {"bands": "anderson_rubin"}),
        ("proxy", {"bands": "anderson_rubin", "unit": 1}),
    ],
)
def test_results_do_not_depend_on_the_chunks(monkeypatch, moments, options):
    def result():
        return model_of(dates=150).fit(moments).irf(4, draws=60, **options).to_frame()

    whole = result()
    use_chunks_of(200, monkeypatch)
    np.testing.assert_allclose(result(), whole, atol=1e-6)


@pytest.mark.parametrize(
    "task",
    [
        lambda fit: fit.irf(300, draws=20),
        lambda fit: fit.irf(300, bands="simulated", draws=2, progress=False),
        lambda fit: fit.anderson_rubin(300, unit=1, draws=20, candidates=10),
    ],
    ids=["delta", "simulated", "anderson_rubin"],
)
def test_a_long_sample_is_never_stored_for_every_response(monkeypatch, task):
    fit = model_with(10_000, 2, n=2).fit("proxy")
    task(model_with(100, 2, n=2).fit("proxy"))  # so that imports are not counted
    use_chunks_of(100_000, monkeypatch)
    assert peak_floats(lambda: task(fit)) < 10_000 * 301 * 2


def test_hybrid_sets_never_store_every_direction_for_every_observation(monkeypatch):
    fit = model_with(4000, 1, n=2).fit()
    use_chunks_of(100_000, monkeypatch)
    assert peak_floats(lambda: fit.anderson_rubin(0, candidates=4000)) < 1_000_000


def test_hybrid_sets_never_store_every_pair_of_responses(monkeypatch):
    fit = model_with(200, 1, n=2).fit()
    use_chunks_of(100_000, monkeypatch)
    assert peak_floats(lambda: fit.anderson_rubin(749, draws=20, candidates=50)) < 1500**2


@pytest.mark.parametrize("bands", ["delta", "bootstrap"])
def test_most_draws_are_not_kept(monkeypatch, bands):
    fit = model_with(60, 1, n=2).fit("proxy")
    fit.irf(1, bands=bands, draws=20)
    use_chunks_of(100_000, monkeypatch)
    assert peak_floats(lambda: fit.irf(200, bands=bands, draws=8000)) < 8000 * 201 * 2 / 2


@pytest.mark.parametrize(
    "task",
    [
        lambda fit: fit.irf(2, draws=20),
        lambda fit: fit.covariance(),
        lambda fit: fit.parameters,
        lambda fit: fit.wald_test(np.eye(7)[:1]),
        lambda fit: fit.variance_decomposition(),
        lambda fit: fit.historical_decomposition(),
    ],
    ids=["irf", "covariance", "parameters", "wald_test", "variance", "history"],
)
def test_a_long_sample_is_never_stored_for_every_slope(monkeypatch, task):
    fit = model_with(3000, 12, n=8).fit("proxy", starts=1)
    use_chunks_of(50_000, monkeypatch)
    assert peak_floats(lambda: task(fit)) < 2988 * fit.model.reduced_form.slopes.size


def test_the_search_never_stores_every_start_for_every_observation(monkeypatch):
    problem = model_of(dates=2000).fit(weights="sample", starts=1)._estimate.problem
    starts = hg.random_rotations(3, 100)
    use_chunks_of(50_000, monkeypatch)
    assert peak_floats(lambda: problem.covariance_at(starts)) < 100 * 2000 * 11 / 2


def test_a_huge_covariance_matrix_is_refused_and_its_remedies_work(monkeypatch):
    monkeypatch.setattr(tables, "MOST_PARAMETERS", 30)
    fit = model_of().fit()
    with pytest.raises(ValueError, match="36 parameters .* impact_se, wald_test"):
        fit.covariance()
    error = fit.impact_se.iloc[0, 0]
    test = fit.wald_test(np.eye(9)[:1], on="impact")
    assert test["statistic"] == pytest.approx((fit.impact.iloc[0, 0] / error) ** 2)


@pytest.mark.parametrize("bands", ["delta", "bootstrap", "anderson_rubin", "simulated"])
def test_too_many_draws_are_refused_at_once(bands):
    fit = model_of().fit()

    def refused():
        with pytest.raises(ValueError, match="draws must be a whole number from"):
            fit.irf(1000, bands=bands, draws=100_000)

    assert peak_floats(refused) < 1_000_000
