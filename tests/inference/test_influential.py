"""Distances against refitted regressions, and the test of shared volatility against simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import hgmm_lite as hg
from hgmm_lite.core.reduced_form import fit_var
from hgmm_lite.inference.diagnostics import shared_volatility
from hgmm_lite.inference.influential import distance_limit, distances, shifts
from hgmm_lite.results.warnings import SHARED_VOLATILITY
from tests.economies import quiet

SAMPLE = hg.paper_design(k=1).simulate(300, 0)


def distance_by_refitting(var, date, omitted):
    """The date's forecast error from least squares without the omitted dates, studentised."""
    x, y = np.vstack([np.ones(var.dates), var.regressors]).T, var.data[var.lags :]
    x_rest, y_rest = np.delete(x, omitted, axis=0), np.delete(y, omitted, axis=0)
    coefficients = np.linalg.lstsq(x_rest, y_rest)[0]
    residuals, error = y_rest - x_rest @ coefficients, y[date] - x[date] @ coefficients
    covariance = residuals.T @ residuals / (len(x_rest) - x.shape[1])
    inflation = 1 + x[date] @ np.linalg.solve(x_rest.T @ x_rest, x[date])
    return np.sqrt(error @ np.linalg.solve(covariance, error) / inflation)


def test_a_distance_is_the_forecast_error_of_the_var_fitted_without_the_date():
    var = fit_var(SAMPLE.data, 2)
    expected = [distance_by_refitting(var, date, [date]) for date in range(var.dates)]
    assert np.allclose(distances(var), expected)


def test_outliers_that_hide_one_another_are_all_found():
    data, planted = np.random.default_rng(0).standard_normal((301, 3)), np.arange(40, 240, 25)
    data[planted + 1, 0] = 12
    var = fit_var(data, 1)
    one_at_a_time = [distance_by_refitting(var, date, [date]) for date in planted]
    assert max(one_at_a_time) < distance_limit(var)
    assert np.flatnonzero(distances(var) > distance_limit(var)).tolist() == planted.tolist()
    assert np.isclose(distances(var)[5], distance_by_refitting(var, 5, [5, *planted]))


def test_every_date_in_a_run_of_outliers_is_found():
    """The dates inside the run predict one another, so they stay hidden after its ends are gone."""
    data = np.random.default_rng(1).standard_normal((300, 3))
    data[100:104, 0] += 30
    var = fit_var(data, 1)
    assert np.flatnonzero(distances(var) > distance_limit(var)).tolist() == [99, 100, 101, 102, 103]


def test_a_date_with_a_dummy_has_no_distance():
    data = SAMPLE.data.copy()
    data[-1] += 30
    terms = np.column_stack([np.ones(len(data)), np.arange(len(data)) == len(data) - 1])
    found = distances(fit_var(data, 2, terms))
    assert found[-1] == 0 and np.allclose(found[:-1], distances(fit_var(data[:-1], 2)))


@quiet
def test_the_shift_approximates_a_refit_without_the_date():
    model = hg.SVAR(SAMPLE.data, SAMPLE.proxy, 2)
    fit = model.fit("proxy", weights="sample")
    shift = shifts(fit._influence)
    for date in np.argsort(shift)[-3:]:
        refit = model.with_dummies(date + 2).fit("proxy", weights="sample")
        change = (refit.impact - fit.impact).to_numpy().ravel()
        covariance = refit.covariance().to_numpy()[-3:, -3:]
        moved = np.sqrt(change @ np.linalg.solve(covariance, change))
        assert moved == pytest.approx(shift[date], rel=0.25)


def volatility(rng, columns):
    return np.exp(lfilter([0.11], [1, -0.95], rng.standard_normal((500, columns)), axis=0))


SHOCKS = {
    "normal": lambda rng: rng.standard_normal((500, 3)),
    "fat tails": lambda rng: rng.standard_t(3, (500, 3)),
    "own volatility": lambda rng: rng.standard_normal((500, 3)) * volatility(rng, 3),
    "shared volatility": lambda rng: rng.standard_normal((500, 3)) * volatility(rng, 1),
}


def statistics(kind, samples):
    rng = np.random.default_rng(0)
    return np.array([shared_volatility(fit_var(SHOCKS[kind](rng), 1)) for _ in range(samples)])


@pytest.mark.parametrize("kind", ["normal", "fat tails"])
def test_the_volatility_statistic_is_about_standard_normal_for_independent_shocks(kind):
    drawn = statistics(kind, 150)
    assert abs(drawn.mean()) < 0.35 and 0.8 < drawn.std() < 1.2


@pytest.mark.parametrize(("n", "dates", "lags"), [(20, 250, 2), (13, 140, 0), (27, 600, 1)])
def test_many_variables_do_not_pass_for_shared_volatility(n, dates, lags):
    samples = np.random.default_rng(n).standard_t(6, (100, dates, n))
    drawn = np.array([shared_volatility(fit_var(data, lags)) for data in samples])
    assert abs(drawn.mean()) < 0.5 and (drawn > SHARED_VOLATILITY).mean() <= 0.02


def test_only_shared_volatility_passes_the_limit():
    assert (statistics("own volatility", 60) > SHARED_VOLATILITY).mean() < 0.1
    assert (statistics("shared volatility", 60) > SHARED_VOLATILITY).mean() > 0.9


def test_neither_measure_depends_on_how_the_shocks_are_mixed():
    var = fit_var(SAMPLE.data, 2)
    mixed = replace(var, residuals=var.residuals @ [[100, 3, 0], [-2, 1, 0.01], [5, 5, 0.1]])
    assert np.isclose(shared_volatility(mixed), shared_volatility(var))
    assert np.allclose(distances(mixed), distances(var))
