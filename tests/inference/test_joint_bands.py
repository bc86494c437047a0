"""Bands for whole paths, and for functions of the responses."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import hgmm_lite as hg
from hgmm_lite.inference.tails import Tails
from tests.economies import model_of, quiet

pytestmark = quiet

FIT = model_of().fit("proxy")


def test_normal_paths_have_the_known_critical_values():
    """Šidák's for independent horizons, and the pointwise one if there is in effect one."""
    draws = np.random.default_rng(0).standard_normal((20_000, 10, 3))
    draws[..., 1], draws[:, 1:, 2] = draws[:, :1, 1], 0
    store = Tails(len(draws), (10, 3), 0.9, joint=True)
    store.add(draws[:7])
    store.add(draws[7:])
    lower, upper = store.ends()
    expected = norm.ppf((1 + 0.9 ** np.array([0.1, 1, 1])) / 2)
    assert_allclose((upper - lower)[0] / 2, expected, rtol=0.02)


def test_a_new_path_is_covered_at_the_level_even_with_few_draws():
    rng, covered = np.random.default_rng(0), []
    for _ in range(20):
        store = Tails(499, (10, 5), 0.9, joint=True)
        store.add(rng.exponential(size=(499, 10, 5)))
        (lower, upper), new = store.ends(), rng.exponential(size=(200, 10, 5))
        covered.append(((lower <= new) & (new <= upper)).all(axis=1))
    assert 0.89 < np.mean(covered) < 0.94


@pytest.mark.parametrize("recipe", ["calibrated", "paper"])
@pytest.mark.parametrize("bands", ["delta", "bootstrap"])
def test_joint_bands_are_wider_about_the_same_estimate(bands, recipe):
    fit = FIT.model.fit("proxy", recipe=recipe)
    each, whole = (fit.irf(8, unit=1, bands=bands, draws=399, joint=j) for j in (False, True))
    assert whole.estimate.equals(each.estimate) and "90% joint" in repr(whole) and not each.joint
    ratio = ((whole.upper - whole.lower) / (each.upper - each.lower)).to_numpy().ravel()[1:]
    assert ratio.min() > 1 and 1.15 < np.median(ratio) < 1.8
    assert whole.lower.iloc[0, 0] == whole.upper.iloc[0, 0] == 1


def test_what_a_joint_band_cannot_do_is_said():
    with pytest.raises(ValueError, match="no joint form"):
        FIT.irf(bands="anderson_rubin", joint=True)
    with pytest.raises(ValueError, match="joint must be True or False"):
        FIT.irf(joint="no")
    with pytest.warns(hg.ReliabilityWarning, match="too few for a joint band"):
        FIT.irf(joint=True, draws=19)


@pytest.mark.parametrize("joint", [False, True])
def test_a_function_that_picks_the_responses_gets_their_bootstrap_band(joint):
    options = {"bands": "bootstrap", "draws": 99, "joint": joint}
    found = FIT.bands_for(
        lambda theta: pd.DataFrame(theta[..., 0], columns=list("abc")), 2, **options
    )
    assert_allclose(found, FIT.irf(2, **options).to_frame())
    assert found.index[3] == ("b", 0)


def test_normal_draws_agree_with_standard_errors():
    fit = FIT.model.fit(starts=1)
    found = fit.bands_for(lambda theta: theta[0], 0, draws=4000)
    assert_allclose(found["estimate"], fit.to_frame()["impact"])
    reach = (found["upper"] - found["lower"]) / 2
    assert_allclose(reach, norm.ppf(0.95) * fit.to_frame()["standard_error"], rtol=0.06)


def test_variance_shares_and_single_numbers():
    def shares(theta):
        squares = (theta**2).cumsum(axis=0)
        return squares[..., 0] / squares.sum(axis=-1)

    found = FIT.bands_for(shares, 3, joint=True)
    assert_allclose(found.loc[1, "estimate"], FIT.variance_decomposition(3)["y2", "y1 shock"])
    assert (np.diff(np.c_[0 * found["lower"], found[["lower", "estimate", "upper"]]]) > 0).all()
    assert FIT.bands_for(lambda theta: theta[:, 1, 0].max(), draws=19).shape == (1, 3)


@pytest.mark.parametrize("function", [3, lambda t: t, lambda t: np.nan, lambda t: {"a": 1}])
def test_a_function_must_return_numbers(function):
    with pytest.raises(ValueError, match="function must"):
        FIT.bands_for(function)
