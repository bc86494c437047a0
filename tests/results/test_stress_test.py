"""The stress test, on economies in which the right answer is known."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hgmm_lite as hg
from hgmm_lite.results.stress_test import _gain, recommend
from hgmm_lite.simulation.calibration import Trials
from tests.economies import model_of, quiet

pytestmark = quiet

WEAK = hg.paper_design(k=1).replace(loadings=[[0.12, 0, 0]])


def test_fat_tails_and_a_weak_proxy_call_for_the_score():
    model = model_of(WEAK.replace(distributions=(stats.t(3.5),) * 3), dates=800)
    test = model.stress_test(estimators=["proxy", "score"], progress=False)
    assert test.recommended == "score"
    assert "".join(str(test).split()).endswith("".join(test.verdict.split()))
    assert test.verdict.startswith("The advice is moments='score'")
    figure = test.plot()
    figure.canvas.draw()
    assert [bar.get_width() for bar in figure.axes[0].patches] == test.table["rmse"].tolist()
    plt.close(figure)


def test_normal_shocks_call_for_the_proxy_whose_error_is_that_of_theory():
    model = model_of(hg.paper_design(k=1).replace(distributions=(stats.norm(),) * 3), dates=1000)
    test = model.stress_test(100, estimators=np.array(["proxy", "score"]), progress=False)
    assert test.recommended == "proxy" and "too close to call" in test.verdict
    assert test.first_stage.loc["m1", "replicas"] == pytest.approx(
        test.first_stage.loc["m1", "data"], rel=0.25
    )
    # T times the squared error is 1/2 along the shock, and 1/rho^2 across it in two directions.
    rho_squared = 0.7**2 / (0.7**2 + 0.5**2)
    row = test.table.loc["proxy"]
    assert row["rmse"] == pytest.approx(np.sqrt((0.5 + 2 / rho_squared) / 3000), rel=0.15)
    assert row["coverage"] == pytest.approx(0.9, abs=0.05)
    assert row["simulated_length"] == pytest.approx(row["length"], rel=0.15)


@pytest.mark.parametrize(
    ("gains", "choice"),
    [((0, 0.05, 0.06), "proxy"), ((0, 0.05, 0.1), "score"), ((0, 0.3, 0.1), "hybrid")],
)
def test_a_gain_must_exceed_two_of_its_standard_errors(gains, choice):
    table = pd.DataFrame({"gain": gains, "gain_mc_error": 0.04}, ["proxy", "hybrid", "score"])
    assert recommend(table.assign(rmse=1 - table["gain"])) == choice


def test_the_paired_error_is_the_spread_of_the_gain_over_runs():
    rng, gains = np.random.default_rng(0), []
    for _ in range(400):
        common, own = rng.standard_normal((2, 100, 1, 1, 3))
        both = [Trials(e, e, np.ones(100, dtype=bool)) for e in (0.8 * common + 0.2 * own, common)]
        gains.append(_gain(*both))
    gains = pd.DataFrame(gains)
    assert gains["gain"].mean() == pytest.approx(1 - np.hypot(0.8, 0.2), abs=0.003)
    assert gains["gain_mc_error"].mean() == pytest.approx(gains["gain"].std(), rel=0.1)


def test_a_conflict_calls_for_the_proxy_whatever_the_gain():
    design = hg.paper_design(k=1).replace(loadings=[[0.2, 0.12, 0]])
    test = model_of(design, dates=1500).stress_test(
        20, estimators=["proxy", "score"], progress=False
    )
    assert test.table.loc["score", "gain"] > 0.2 and test.recommended == "proxy"
    assert "the test of the proxy rejects" in test.verdict


def test_any_number_of_workers_gives_the_same_table():
    model = model_of(hg.paper_design(k=2), dates=200)
    one, two = (model.stress_test(12, workers=w, progress=False).table for w in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)
    assert list(one.index) == ["proxy", "hybrid", "score"]


def test_with_no_proxy_all_shocks_are_judged_up_to_their_labels():
    model = hg.SVAR(hg.paper_design().simulate(1000, 0).data, lags=2)
    table = model.stress_test(10, progress=False).table
    assert list(table.index) == ["non_gaussian", "score"] and table["rmse"].between(0.02, 0.1).all()


@pytest.mark.parametrize("n", [7, 13])
def test_an_estimator_that_is_too_slow_or_beyond_its_limit_is_left_out_with_the_reason(n):
    test = model_of(hg.paper_design(n=n, k=1)).stress_test(2, progress=False)
    assert list(test.table.index) == ["proxy", "score"]
    assert "moments='hybrid' was left out" in str(test)


@pytest.mark.parametrize(
    "bad",
    [{"replications": 1}, {"seed": -1}, {"workers": 0}, {"estimators": []}, {"estimators": "ols"}],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        model_of().stress_test(**bad)
