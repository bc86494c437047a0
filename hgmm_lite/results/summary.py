"""What goes into a fit's summary."""

import numpy as np
import pandas as pd

from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.recipes import changes_to
from hgmm_lite.display.summary import Summary
from hgmm_lite.inference.j_tests import TESTS
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.results import tables
from hgmm_lite.results.labels import Labels

COLUMNS = {  # each one's heading and decimals
    "f": ("F", 1),
    "robust_f": ("Robust F", 1),
    "wald": ("Wald statistic", 1),
    "skewness": ("Skewness", 2),
    "excess_kurtosis": ("Excess kurtosis", 2),
    "jarque_bera": ("Jarque-Bera", 1),
    "strength": ("Non-Gaussian strength", 1),
    "statistic": ("Statistic", 2),
    "df": ("Degrees of freedom", 0),
    "p_value": ("p-value", 3),
}


def summarize(influence: Influence, labels: Labels, warnings: tuple[str, ...]) -> Summary:
    estimate = influence.estimate
    cells = np.vectorize(_with_error)(estimate.impact, influence.impact_errors)
    shocks = tables.shock_moments(estimate, labels.shocks).drop(columns="df")
    if estimate.estimator.uses_shapes:
        shocks["strength"] = tables.strength(estimate, labels.shocks)
    tests = tables.asymptotic_tests(estimate).rename(index=TESTS)
    reasons = tests.pop("note")
    impacts = labels.by_shock(cells, labels.variables)
    first_stage = tables.first_stage(estimate, labels.proxies)
    parts = {
        "Impact of a shock of one standard deviation, with standard errors": impacts,
        "Relevance of each proxy: first-stage statistics": in_words(first_stage),
        "Shape of the estimated shocks, with tests of normality": in_words(shocks),
        "J tests of the overidentifying restrictions": in_words(tests[tests["df"] > 0]),
    }
    notes = [
        f"There is no {' or '.join(same.index)} test ({reason})."
        for reason, same in reasons[reasons != ""].groupby(reasons, sort=False)
    ]
    if estimate.estimator.has_labels:
        chances = [
            f"{name}, {'over 0.99' if chance > 0.99 else f'{chance:.2f}'}"
            for name, chance in tables.label_probability(estimate, labels.shocks).items()
        ]
        notes.append(f"Probability that the proxy labels the right shock: {'; '.join(chances)}.")
    shown = {caption: table for caption, table in parts.items() if len(table)}
    return Summary(heading(estimate), warnings, shown, notes)


def heading(estimate: Estimate) -> list[str]:
    var, recipe, conditions = estimate.var, estimate.recipe, estimate.conditions
    lags, angles = _counted(var.lags, "lag"), _counted(len(conditions.planes), "rotation angle")
    estimator = estimate.estimator.title.replace(" ", "-")
    return [
        f"SVAR with {conditions.n} variables, {lags} and {var.dates} observations",
        f"Estimator: {estimator} ({_counted(conditions.count, 'moment condition')} for {angles})",
        f"Recipe: {recipe.name}{changes_to(recipe)} ({estimate.estimator.description})",
    ]


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The table as text, under headings in words."""
    columns = {}
    for name, values in table.items():
        heading, places = COLUMNS[name]
        columns[heading] = ["" if np.isnan(value) else f"{value:z.{places}f}" for value in values]
    return pd.DataFrame(columns, table.index)


def _with_error(value: float, error: float) -> str:
    """As many decimals as give the standard error two digits."""
    scale = error if error > 1e-9 * abs(value) else abs(value) or 1
    places = max(0, 1 - int(np.floor(np.log10(scale))))
    return f"{value:z.{places}f} ({error:.{places}f})"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
