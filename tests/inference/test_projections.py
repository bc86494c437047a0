"""Local projections against statsmodels' regressions, and in an economy that is not invertible."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2
from statsmodels.api import OLS
from statsmodels.sandbox.regression.gmm import IV2SLS

import hgmm_lite as hg
from hgmm_lite.data import sources, studies
from tests.economies import model_of, quiet

pytestmark = quiet

SAMPLE = hg.paper_design(k=2).simulate(200)
DATA = pd.DataFrame(SAMPLE.data, columns=list("abc"))
PROXY = pd.Series(SAMPLE.proxy[:, 1]).where(DATA.index >= 20).mask(DATA.index % 17 == 0)
EXOG = pd.Series(np.cos(DATA.index), name="cycle")


def regression(outcome, proxy=PROXY):
    """The outcome, the shock's own variable, the proxy and the controls, on their common dates."""
    filled = proxy.fillna(proxy.mean()).where(proxy.ffill().notna())
    lagged = [series.shift(lag) for series in (DATA, filled) for lag in (1, 2)]
    terms = DATA[[]].assign(constant=1, trend=DATA.index, cycle=EXOG)
    table = pd.concat([outcome, DATA["b"], proxy, terms, *lagged], axis=1).dropna().to_numpy()
    return *table.T[:3], table[:, 3:]


def projections(proxy=PROXY, **options):
    model = hg.SVAR(DATA, proxy, 2, target="b", trend="ct", exog=EXOG)
    return model.local_projections(3, **options)


@pytest.mark.parametrize("horizon", [0, 3])
def test_estimates_are_two_stage_least_squares(horizon):
    ours = projections(unit=-2, cumulative={"c": True}).estimate.loc[horizon]
    outcomes = {"a": DATA["a"], "c": DATA["c"].rolling(horizon + 1).sum()}
    for name, outcome in outcomes.items():
        y, x, m, controls = regression(outcome.shift(-horizon))
        theirs = IV2SLS(y, np.c_[x, controls], np.c_[m, controls]).fit()
        assert_allclose(ours[name], -2 * theirs.params[0])


def test_the_sets_hold_what_a_robust_score_test_accepts():
    shapes, values = set(), np.linspace(-6, 6, 13)
    noise, next_shock = np.sin(DATA.index**2), np.roll(SAMPLE.shocks[:, 0], -1)
    for proxy in (PROXY, noise + 0.1 * PROXY, next_shock + 0 * PROXY):
        sets = projections(proxy, level=0.8, unit=-1)
        for horizon in (1, 3):
            y, x, m, controls = regression(DATA["a"].shift(-horizon), proxy)
            y, x, m = (OLS(series, controls).fit().resid for series in (y, x, m))
            # Wooldridge's form: the explained sum of squares of ones, on proxy times residual.
            explained = [len(m) - OLS(np.ones_like(m), m * (y + b * x)).fit().ssr for b in values]
            accepted = np.multiply(explained, 1 - controls.shape[1] / len(m)) <= chi2.ppf(0.8, 1)
            assert [sets.contains(b).loc[horizon, "a"] for b in values] == list(accepted)
            shapes.add(sets.shapes.loc[horizon, "a"])
        assert sets.to_frame().loc[("b", 0)].tolist()[:3] == [-1, -1, -1]
    assert shapes == {"bounded", "two rays", "everything"}


@pytest.mark.parametrize("relevance", [1, 0.05])
def test_coverage_where_no_var_recovers_the_shock(relevance):
    rng, truth = np.random.default_rng(0), np.array([[1, 0.5], [2, -1], [0, 0]])
    covered = []
    for _ in range(150):
        news, other, noise = rng.standard_normal((3, 201))
        data = np.outer(news[1:], truth[0]) + np.outer(news[:-1], truth[1])
        data += np.c_[other, noise + other][1:]
        model = hg.SVAR(data, relevance * news[1:] + rng.standard_normal(200), 2)
        covered.append(model.local_projections(2).contains(truth).to_numpy().ravel()[1:])
    assert abs(np.mean(covered) - 0.9) < 0.035


@pytest.mark.needs_data
def test_stock_and_watsons_projections():
    study = hg.datasets.load("gertler_karadi_baseline")
    data = study.data.assign(**study.data[["ip", "cpi"]].diff()).dropna()
    # This proxy starts in 1990, a year before the study's.
    proxy = studies.gertler_karadi(sources.locate("gk.csv.gz"))["ff4_tc"]
    found = hg.SVAR(data, proxy, 4).local_projections(12).estimate.loc[[0, 6, 12]]
    assert_allclose(found[["rate_1y", "ebp"]].T, [[1, 1.12, 0.78], [0.69, 1.34, 0.84]], atol=0.005)


def test_each_shock_has_its_own_proxy_and_a_dummy_leaves_its_date_out():
    both = hg.SVAR(DATA, SAMPLE.proxy, 2).with_dummies([50]).local_projections(2, shock="b shock")
    one = hg.SVAR(DATA, np.where(DATA.index == 50, np.nan, SAMPLE.proxy[:, 1]), 2, target="b")
    assert_allclose(both.to_frame(), one.local_projections(2).to_frame())


def test_units_do_not_matter():
    units = np.array([1, 1e-9, 1e12])
    models = hg.SVAR(DATA, PROXY, 2), hg.SVAR(DATA * units + [1e4, 0, 0], 1e-8 * PROXY, 2)
    plain, scaled = (model.local_projections(2, level=0.3) for model in models)
    assert_allclose(scaled.estimate / units, plain.estimate, rtol=1e-6)
    assert_allclose(scaled.upper / units, plain.upper, rtol=1e-6)


@pytest.mark.parametrize(
    "message, call",
    [
        ("need a proxy", lambda: hg.SVAR(DATA).local_projections()),
        (
            "one proxy for a shock",
            lambda: hg.SVAR(DATA, SAMPLE.proxy, target=0).local_projections(),
        ),
        ("need lags", lambda: hg.SVAR(DATA, PROXY, 0).local_projections()),
        ("Use horizon=36 or less", lambda: model_of(dates=55).local_projections(60)),
        ("too few dates", lambda: hg.SVAR(DATA, 1.0 * (DATA.index > 198)).local_projections()),
        ("unit=1", lambda: projections(unit=None)),
        ("shock=1 is not", lambda: projections(shock=1)),
        ("not directions", lambda: projections().test_at([1, 0, 0])),
    ],
)
def test_refusals_name_the_remedy(message, call):
    with pytest.raises(ValueError, match=message):
        call()
