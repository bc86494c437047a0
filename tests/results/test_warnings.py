"""Each warning is raised by its cause, and its remedy works."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import hgmm_lite as hg
from hgmm_lite.core.reduced_form import propagate
from hgmm_lite.inference.diagnostics import first_stage, proxy_is_weak
from hgmm_lite.results.warnings import USE_REPORT
from tests.economies import model_of, quiet

DESIGN = hg.paper_design(k=1)
SAMPLE = DESIGN.simulate(398, 0)
MONTHS = pd.date_range("1990-01", periods=400, freq="MS")
APRIL = 363  # the row of 2020-04
ESTIMATORS = ["hybrid", "proxy", "non_gaussian", "target"]


def model_with(jump=(0, 0, 0), index=MONTHS, propagated=True, lags=2, **options):
    extra = np.zeros((400, 3))
    extra[APRIL] = jump
    if propagated:
        extra = propagate(DESIGN.slopes, extra[..., None])[..., 0]
    data = pd.DataFrame(SAMPLE.data + extra, index, ["a", "b", "c"])
    return hg.SVAR(data, SAMPLE.proxy, lags, **options)


def warning_about(fit, words):
    return next((warning for warning in fit.warnings if words in warning), "")


@quiet
@pytest.mark.parametrize("moments", ESTIMATORS)
@pytest.mark.parametrize("jump", [(0, 10, 0), (12, -15, 13)])
def test_an_outlier_is_named_and_its_dummy_restores_the_estimate(moments, jump):
    fit, clean = model_with(jump).fit(moments), model_with().fit(moments)
    assert fit.influential_dates.index.equals(MONTHS[[APRIL]])
    assert "2020-04," in fit.warnings[0] and "with_dummies" in fit.warnings[0]
    repaired = fit.model.with_dummies(fit.influential_dates).fit(moments)
    assert repaired.influential_dates.empty and clean.influential_dates.empty
    assert ((repaired.impact - clean.impact).abs() < clean.impact_se).all(axis=None)


@quiet
def test_a_date_on_which_the_proxy_rests_is_named_although_it_is_no_outlier():
    proxy, row = SAMPLE.proxy.copy(), np.abs(SAMPLE.shocks[:, 1]).argmax()
    proxy[row] = 15
    table = hg.SVAR(SAMPLE.data, proxy, 2).fit("proxy").influential_dates
    assert table.index.tolist() == [row] and table.loc[row, "distance"] < 7


@quiet
def test_dates_are_listed_most_influential_first():
    data = np.random.default_rng(0).standard_normal((400, 3))
    data[[50, 150, 250], [0, 1, 2]] = 12, 30, -18
    fit = hg.SVAR(data, SAMPLE.proxy, 0).fit("proxy")
    assert fit.influential_dates.index.tolist() == [150, 250, 50]
    assert "150, 250, 50" in fit.warnings[0]


@pytest.mark.parametrize(
    "dates",
    [
        slice("2020-04", "2020-06"),
        "2020Q2",
        ["2020-04", "2020-05-17", pd.Timestamp("2020-06-01"), "2020-04"],
        MONTHS[APRIL : APRIL + 3],
        MONTHS[APRIL : APRIL + 3].to_numpy(),
        pd.period_range("2020-04", "2020-06", freq="M"),
        pd.DataFrame(index=MONTHS[APRIL : APRIL + 3]),
    ],
    ids=lambda dates: type(dates).__name__,
)
def test_dummies_equal_exogenous_regressors_made_by_hand(dates):
    by_hand = model_with(trend="ct", exog=np.eye(400)[:, APRIL : APRIL + 3])
    model = model_with(trend="ct")
    dummied = model.with_dummies(dates)
    pd.testing.assert_frame_equal(dummied.residuals, by_hand.residuals, atol=1e-9)
    assert dummied.proxies.index[dummied.proxies["m1"].isna()].equals(MONTHS[APRIL : APRIL + 3])
    assert model.proxies.notna().all(axis=None)


def test_dummies_for_the_following_lags_remove_an_error_in_the_data_altogether():
    def slopes(jump, following):
        model = model_with(jump, propagated=False).with_dummies("2020-04", following)
        return model.reduced_form.slopes

    assert np.allclose(slopes((40, 0, 0), 2), slopes((0, 0, 0), 2))
    assert not np.allclose(slopes((40, 0, 0), 0), slopes((0, 0, 0), 0), atol=0.1)


@quiet
@pytest.mark.parametrize(
    ("index", "lags", "name"),
    [
        (pd.period_range("1920Q1", periods=400, freq="Q"), 2, "2010Q4"),
        (pd.bdate_range("2019-01-01", periods=400, tz="Asia/Tokyo"), 2, "2020-05-22"),
        (pd.date_range("2010-01-01", periods=400, freq="W-FRI"), 2, "2016-12-16"),
        (MONTHS.strftime("%Y-%m"), 2, "2020-04"),
        (MONTHS + pd.to_timedelta(np.arange(400) % 23, "D"), 0, "2020-04-19"),
    ],
    ids=["quarters", "business days", "weeks", "text", "events"],
)
def test_the_name_in_the_warning_can_be_given_to_with_dummies(index, lags, name):
    model = model_with((25, 0, 0), index, propagated=lags > 0, lags=lags)
    fit = model.fit("proxy")
    assert f"It is {name}," in fit.warnings[0]
    for dates in (name, fit.influential_dates):
        residuals = model.with_dummies(dates).residuals
        assert np.allclose(residuals.loc[index[APRIL]], 0) and residuals.index.equals(index[lags:])


@quiet
def test_dummies_keep_the_targets_and_can_be_added_twice_or_not_at_all():
    model = model_with(target="c")
    twice = model.with_dummies("2020-04").with_dummies(slice("2020-04", "2020-05"))
    assert twice.reduced_form.degrees_of_freedom == model.reduced_form.degrees_of_freedom - 2
    assert twice.fit("proxy").impact.columns.tolist() == ["c shock"]
    assert model.with_dummies([]).residuals.equals(model.residuals)
    assert hg.SVAR(SAMPLE.data).with_dummies(slice(398, None)).proxies.empty


@pytest.mark.parametrize(
    ("dates", "following", "message"),
    [
        ("2030-01", 0, "run from 1990-01 to 2023-04"),
        (slice("2020-06", "2020-04"), 0, "covers no date"),
        (slice("2020-01", "2020-06", 2), 0, "has a step"),
        ("1990-02", 0, "only as a lag.*1990-03"),
        ("the pandemic", 0, "not a date"),
        (None, 0, "not a date"),
        (MONTHS == "2020-04", 0, "not a date"),
        ("2020-04", -1, "following"),
    ],
)
def test_dates_that_cannot_have_a_dummy_are_refused(dates, following, message):
    with pytest.raises(ValueError, match=message):
        model_with().with_dummies(dates, following)


@quiet
def test_a_rejected_j_test_is_reported_with_its_p_value():
    fit = model_of(DESIGN.replace(loadings=[[0.7, 0.3, 0]]), 1000).fit()
    assert fit.j_tests().loc["proxy", "p_value"] < 0.001
    assert "proxy subset test (p < 0.001)" in warning_about(fit, "overidentifying")
    assert not warning_about(fit.model.fit("proxy"), "overidentifying")


@quiet
def test_shared_volatility_is_a_warning_only_for_fits_that_use_higher_moments():
    scale = np.where(np.arange(400) < 200, 2, 1)[:, None]
    model = hg.SVAR(SAMPLE.shocks * scale @ DESIGN.impact.T, SAMPLE.proxy, 1)
    for moments in ESTIMATORS:
        found = warning_about(model.fit(moments), "share their volatility")
        assert found.endswith(USE_REPORT) == (moments != "proxy")


def share_called_weak(draw, samples=300):
    """``draw(rng)`` gives a variable and a proxy."""
    rng, weak = np.random.default_rng(0), 0
    for _ in range(samples):
        variable, proxy = draw(rng)
        var = hg.fit_var(variable[:, None], 0)
        robust_f = first_stage(var, proxy, var.residuals[:, 0])[1]
        weak += proxy_is_weak(proxy, robust_f)
    return weak / samples


@pytest.mark.parametrize("events", [1, 2, 4, 7])
@pytest.mark.parametrize("kind", ["zeros", "zero or one", "nearly zeros", "missing"])
def test_noise_on_a_few_turbulent_dates_is_called_weak(kind, events):
    def draw(rng):
        variable, proxy, jitter = rng.standard_t(8, (3, 450))
        variable[:events] *= 4
        proxy[events:] = 0.005 * jitter[events:] * (kind == "nearly zeros")
        proxy[events + 3 :] *= np.nan if kind == "missing" else 1
        return variable, (proxy != 0) * 1.0 if kind == "zero or one" else proxy

    assert share_called_weak(draw) >= 0.95


@pytest.mark.parametrize("dates", [150, 700])
def test_a_proxy_that_marks_sixteen_large_shocks_is_not_called_weak(dates):
    def draw(rng):
        shock, other = rng.standard_normal((2, dates))
        return 0.8 * shock + 0.6 * other, 1.0 * (shock >= np.sort(shock)[-16])

    assert share_called_weak(draw) <= 0.02


@quiet
def test_the_warning_says_why_a_large_f_does_not_count():
    proxy = np.zeros(400)
    proxy[np.abs(SAMPLE.shocks[:, 0]).argmax()] = 1
    fit = hg.SVAR(SAMPLE.data, proxy, 2).fit("proxy")
    found = warning_about(fit, "Identification is weak")
    assert fit.first_stage["robust_f"].iloc[0] > 100
    assert "only 1.0 dates" in found and found.endswith(USE_REPORT)


@pytest.mark.parametrize("bands", ["delta", "bootstrap"])
def test_only_long_horizons_of_a_persistent_var_warn(bands):
    persistent = model_of(DESIGN.replace(slopes=0.98 * np.eye(3))).fit("proxy")
    with warnings.catch_warnings(action="error"):
        persistent.irf(8, bands=bands, draws=19)
        model_of().fit("proxy").irf(40, bands=bands, draws=19)
    with pytest.warns(hg.ReliabilityWarning, match="persistent.*horizon 8 .*bands='simulated'"):
        persistent.irf(9, bands=bands, draws=19)


def test_many_warnings_are_issued_as_one_and_the_summary_has_them_all():
    with pytest.warns(hg.ReliabilityWarning) as caught:
        data = model_with((30, 30, 30)).reduced_form.data[250:]
        fit = hg.SVAR(data, SAMPLE.proxy[:150], 12).fit()
    assert len(fit.warnings) >= 3 and len(caught) == 1
    message, summary = str(caught[0].message), fit.summary()
    assert "drive the estimate" in fit.warnings[0] and fit.warnings[0] in message
    text, page = " ".join(str(summary).split()), summary.to_html()
    for warning in fit.warnings[1:]:
        assert warning.split(". ")[0] in message and warning not in message
        assert warning in text and f"<strong>{warning.split('. ')[0]}.</strong>" in page
    assert text.index("WARNINGS") < text.index("Impact")


@quiet
@pytest.mark.parametrize("moments", ESTIMATORS)
def test_the_summarys_headings_are_words(moments):
    headings = re.findall("<th>(.*?)</th>", model_with().fit(moments).summary().to_html())
    assert "Excess kurtosis" in headings and not any("_" in heading for heading in headings)
