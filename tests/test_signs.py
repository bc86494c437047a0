"""Shocks named by their signs, against economies whose shocks are known."""

from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hgmm_lite as hg
from hgmm_lite.core.labelling import named
from tests.economies import model_of, quiet

DESIGN = hg.paper_design(k=1)
TRUTH = DESIGN.impact * [1, 1, -1]  # its columns have the signs (+, +, -), (0, +, +) and (-, +, -)
FIRST, SECOND, THIRD = {"y1": +1, "y2": +1}, {"y3": +1, "y2": +1}, {"y1": -1, "y2": +1, "y3": -1}
DATA, PROXY, _ = DESIGN.simulate(1000, 0)


def sign_warnings(fit):
    return [message for message in fit.warnings if "signs" in message.split(".")[0]]


@quiet
@pytest.mark.parametrize("moments", ["score", "non_gaussian"])
def test_signs_name_order_and_normalise_the_true_shocks(moments):
    signs = {"c": THIRD, "b": SECOND}
    fit = hg.SVAR(DATA, lags=2, signs=signs).fit(moments)
    assert list(fit.impact) == list(fit.shocks) == ["c", "b", "other 1"]
    assert_allclose(fit.impact, TRUTH[:, ::-1], atol=0.1)
    assert fit.irf(0, "c", unit=2).estimate.loc[0, "y1"] == 2
    assert fit.irf(0, "b", unit=2).estimate.loc[0, "y3"] == 2
    assert "other 1" in str(fit.summary())
    unnamed = hg.SVAR(DATA, lags=2).fit(moments)
    assert_allclose(*(np.sort(np.abs(each.impact)) for each in (fit, unnamed)), atol=1e-6)


def test_as_many_entries_as_possible_fit():
    signs = (((0, 1), (1, -1)), ((1, -1), (2, -1), (3, 1)), ((0, 1), (1, 1)))
    rotations = hg.random_rotations(4, 50)

    def fitting(columns):
        pairs = zip(columns, signs)
        return sum(abs(sum(s * np.sign(b[v]) for v, s in e)) == len(e) for b, e in pairs)

    for rotation, result in zip(rotations, named(rotations, np.eye(4), signs, 0)):
        assert fitting(result.T) == max(map(fitting, permutations(rotation.T)))
        assert (np.sign(result[[0, 1, 0], [0, 1, 2]]) == [1, -1, 1]).all()


@quiet
@pytest.mark.parametrize("moments", ["proxy", "target", "hybrid", "non_gaussian", "score"])
def test_the_first_entry_is_the_proxys_shock(moments):
    signs = {"policy": {"y3": -1, "y1": +1}, "third": THIRD}
    fit = hg.SVAR(DATA, PROXY, 2, signs=signs).fit(moments)
    assert list(fit.impact) == ["policy", "third", "other 1"][: fit.impact.shape[1]]
    assert_allclose(fit.impact, TRUTH[:, [0, 2, 1]][:, : fit.impact.shape[1]], atol=0.1)
    assert fit.first_stage.equals(hg.SVAR(DATA, PROXY, 2, target="y3").fit("proxy").first_stage)


@quiet
@pytest.mark.parametrize(
    ("bands", "recipe"),
    [(bands, "calibrated") for bands in ("delta", "bootstrap", "simulated", "anderson_rubin")]
    + [("anderson_rubin", "paper")],
)
def test_turning_a_shock_over_turns_its_bands_over(bands, recipe):
    models = [model_of(dates=200, signs={"a": {"y1": sign}}) for sign in (1, -1)]
    up, down = (model.fit("proxy", recipe=recipe, starts=1) for model in models)
    options = {"bands": bands, "draws": 19 if bands == "simulated" else 99, "progress": False}
    for unit, sign in [(None, -1), (1, 1)]:
        one, other = (fit.irf(1, unit=unit, **options) for fit in (up, down))
        ends = np.sort(sign * np.array([other.lower, other.upper]), axis=0)
        assert_allclose(ends, [one.lower, one.upper], atol=0.1 if bands == "simulated" else 0.01)


@quiet
@pytest.mark.parametrize("moments", ["hybrid", "non_gaussian", "score"])
def test_signs_correct_the_labels_of_a_weak_proxy(moments):
    design, right = DESIGN.replace(loadings=[[0.02, 0, 0]]), []
    for seed in range(8):
        fits = [
            model_of(design, 500, seed, signs=signs).fit(moments)
            for signs in (None, {"a": {"y1": +1, "y2": +1, "y3": -1}})
        ]
        right.append([np.allclose(f.impact.iloc[:, 0], design.impact[:, 0], 0, 0.25) for f in fits])
    without, with_signs = np.sum(right, axis=0)
    assert without < with_signs
    assert with_signs >= 7


@quiet
@pytest.mark.parametrize("moments", ["hybrid", "score"])
def test_wrong_signs_do_not_overrule_a_strong_proxy(moments):
    fit = hg.SVAR(DATA, PROXY, 2, signs={"a": {"y1": +1, "y2": -1}}).fit(moments)
    assert_allclose(fit.impact["a"], DESIGN.impact[:, 0], atol=0.1)
    (message,) = sign_warnings(fit)
    assert message.startswith("No shock fits")


@quiet
@pytest.mark.parametrize(
    ("signs", "opening"),
    [
        ({"a": {"y2": +1, "y3": -1}}, "Several shocks fit"),
        ({"a": {"y2": +1, "y3": -1}, "b": {"y1": +1, "y2": -1, "y3": +1}}, ""),  # by elimination
        ({"a": SECOND, "b": {"y2": -1, "y3": -1}}, "No shock fits"),
    ],
)
def test_warnings_about_signs(signs, opening):
    found = sign_warnings(hg.SVAR(DATA, lags=2, signs=signs).fit("score"))
    assert found[0].startswith(opening) if opening else not found


@quiet
@pytest.mark.parametrize("bands", ["bootstrap", "simulated"])
def test_draws_follow_the_signs(bands):
    fit = hg.SVAR(DATA, lags=2, signs={"c": THIRD, "b": SECOND}).fit("score")
    irf = fit.irf(0, "c", bands=bands, draws=19, progress=False)
    assert_allclose([irf.lower.loc[0], irf.upper.loc[0]], [TRUTH[:, 2]] * 2, atol=0.15)


@quiet
def test_two_proxies_can_name_shocks_that_move_one_variable():
    signs = {"a": {"y2": +1, "y3": -1}, "b": {"y2": +1, "y3": +1}}
    model = model_of(hg.paper_design(k=2), 2000, signs=signs)
    fit = model.with_dummies([50]).fit("proxy")
    assert list(fit.impact) == ["a", "b", "other 1"]
    assert_allclose(fit.impact[["a", "b"]], TRUTH[:, :2], atol=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"signs": ["a"]}, "signs must be the signs of the impacts"),
        ({"signs": dict.fromkeys("abcd", FIRST)}, "at most 3"),
        ({"signs": {"y1": +1}}, "one or more variables"),
        ({"signs": {"a": {"y1": 0}}}, "Leave out"),
        ({"signs": {"a": {"y1": True}}}, "or -1"),
        ({"signs": {"a": {"rate": 1}}}, "'rate' is not the name"),
        ({"signs": {"a": {"y1": 1, 0: -1}}}, "twice"),
        ({"signs": {"other 1": FIRST}}, "cannot call"),
        ({"signs": {"a": SECOND}, "target": "y1"}, "must start with its target"),
    ],
)
def test_bad_signs_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        hg.SVAR(DATA, PROXY, 2, **options)


@quiet
@pytest.mark.needs_data("fomc")
def test_the_signs_name_jarocinskis_four_shocks():
    signs = {
        "target_rate": {"fed_funds": +1, "stocks": -1},
        "forward_guidance": {"rate_2y": +1, "stocks": -1},
        "asset_purchases": {"rate_10y": +1, "stocks": -1},
        "information": {"rate_2y": +1, "stocks": +1},
    }
    model, published = hg.datasets.load("fomc").model(signs=signs), hg.datasets.fomc_shocks()
    fit = model.fit("score")
    assert_allclose(fit.shocks.corrwith(published), [0.996, 0.987, 0.997, 0.952], atol=0.002)
    trimmed = model.with_dummies(fit.influential_dates).fit("score").shocks
    resemblance = np.corrcoef(trimmed.T, fit.shocks.T)[:4, 4:]
    assert resemblance.argmax(axis=1).tolist() == [0, 1, 2, 3]
