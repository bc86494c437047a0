"""The stress test: how the estimators fare on replicas of the user's own VAR (chapter 19)."""

from dataclasses import dataclass, field, replace
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hgmm_lite.core.arrays import Array, Seed
from hgmm_lite.core.checks import check_choice
from hgmm_lite.core.estimation import Estimator
from hgmm_lite.core.moment_estimators import ProxyOnly
from hgmm_lite.display.colors import TITLES
from hgmm_lite.display.summary import WIDTH
from hgmm_lite.estimators import ESTIMATORS
from hgmm_lite.inference.bands import Request
from hgmm_lite.results import findings
from hgmm_lite.results.fit import Fit
from hgmm_lite.results.warnings import warn_of_failed_draws
from hgmm_lite.simulation.calibration import Trials, run_trials

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEVEL = 0.90
CLEAR = 2  # Monte Carlo errors that a gain must exceed
USUAL, USUAL_WITHOUT_PROXY = ("proxy", "hybrid", "score"), ("non_gaussian", "score")
HEADINGS = {
    "rmse": "Error",
    "gain": "Gain",
    "gain_mc_error": "(its s.e.)",
    "coverage": "Delta coverage",
    "length": "Delta length",
    "simulated_length": "Simulated length",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StressTest:
    """What :meth:`SVAR.stress_test` returns. Print it for the table and its advice.

    Attributes
    ----------
    table : DataFrame
        A row for each estimator. ``rmse`` is the root mean squared error of the target shocks'
        impacts, or of all shocks' if there is no proxy, and ``rmse_mc_error`` is its Monte Carlo
        standard error. ``coverage`` and ``length`` are those of 90% delta-method bands on impact,
        and ``simulated_length`` is that of bands calibrated on the replicas. Errors and lengths are
        in residual standard deviations, and everything is averaged over the variables. ``failed``
        counts the replicas that gave no estimate.
        ``gain`` is the share by which ``rmse`` is below the benchmark's, which is the proxy alone
        if that was tried. ``gain_mc_error`` is its standard error, from the paired replicas.
    first_stage : DataFrame
        Each proxy's robust F in the ``data``, and its median in the ``replicas``.
    recommended : str
        The most precise estimator, as ``moments=`` takes it. It is the benchmark if no gain exceeds
        two standard errors, and the proxy alone if a test of the proxy or a J test rejects.
    replications : int

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> data, proxy, shocks = hg.paper_design("weak_proxy", 500, k=1).simulate(500)
    >>> model = hg.SVAR(data, proxy, lags=2)
    >>> test = model.stress_test(20, estimators=["proxy", "score"], progress=False)
    >>> test.recommended
    'score'
    >>> figure = test.plot()
    """

    table: pd.DataFrame
    recommended: str
    replications: int
    first_stage: pd.DataFrame = field(default_factory=pd.DataFrame)
    _rejection: str = ""
    _left_out: tuple[str, ...] = ()  # reasons, as sentences

    def __repr__(self) -> str:
        heading = (
            f"Stress test on {self.replications} replicas of this economy. The error is the root "
            "mean squared error on impact. Errors, and the lengths of 90% bands, are in residual "
            "standard deviations. The gain is the share of the benchmark's error that is saved."
        )
        shown = self.table[list(HEADINGS)].rename(index=TITLES, columns=HEADINGS)
        table = shown.rename_axis(None).to_string(float_format="{:.3f}".format)
        stages = [
            f"The robust F of {name!r} is {data:.1f}; in the median replica it is {median:.1f}."
            for name, (data, median) in self.first_stage.iterrows()
        ]
        notes = [fill(note, WIDTH) for note in (*stages, *self._left_out, self.verdict)]
        return "\n\n".join([fill(heading, WIDTH), table, *notes])

    @property
    def verdict(self) -> str:
        """The advice, in words. What to put in a paper is :meth:`SVAR.report`."""
        advice = f"The advice is moments={self.recommended!r}."
        benchmark = _benchmark(self.table.index)
        rivals = self.table.drop(benchmark).sort_values("rmse")
        if len(rivals):
            name, (gain, error) = rivals.index[0], rivals[["gain", "gain_mc_error"]].iloc[0]
            size = f"{abs(gain):.0%} {'smaller' if gain > 0 else 'larger'}"
            tie = ", which is too close to call" if abs(gain) <= CLEAR * error else ""
            advice += (
                f" The error of {name!r} is {size} than that of {benchmark!r}, with a Monte Carlo "
                f"error of {error:.0%}{tie}."
            )
        if self._rejection:
            advice += f" In the data {self._rejection}, which the replicas cannot see."
        return f"{advice} It concerns precision alone; for a paper, use model.report()."

    def plot(self) -> "Figure":
        """Each estimator's error, the coverage of its delta bands, and its bands' lengths."""
        from hgmm_lite.display import plots  # matplotlib is slow to import

        return plots.stress_bars(self.table, LEVEL)


def stress_test_of(
    fit: Fit, names: Any, replications: int, seed: Seed, workers: int, progress: bool
) -> StressTest:
    """The test on replicas of the economy nearest to ``fit``, which is the score estimator's."""
    score = fit._estimate
    estimators, left_out = _estimators_to_test(names, fit)
    if score.estimator.joint:
        raise ValueError(
            "With relevance='joint', replicas would have to take a side on the targets' ordering, "
            "which would decide the comparison. Use fit('score').ordering_test() or report()."
        )
    residual_sd = np.linalg.norm(score.impact, axis=1)
    shocks = range(len(score.targets) or len(residual_sd))
    requests = [Request(0, j, LEVEL, None, False, draws=replications, seed=seed) for j in shocks]
    results = run_trials(score, estimators, requests, workers, progress)
    warn_of_failed_draws(max(each.failed for each in results), replications)
    trials = {e.name: _scaled(each, residual_sd) for e, each in zip(estimators, results)}
    benchmark = trials[_benchmark(pd.Index(trials))]
    rows = {name: _measures(each) | _gain(each, benchmark) for name, each in trials.items()}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("estimator")
    rejection = findings.rejection(findings.tests_of(score)) if score.targets else ""
    stages = {"data": fit.first_stage["robust_f"], "replicas": benchmark.median_f}
    return StressTest(
        table=table,
        recommended=ProxyOnly.name if rejection else recommend(table),
        replications=replications,
        first_stage=pd.DataFrame(stages),
        _rejection=rejection,
        _left_out=left_out,
    )


def _estimators_to_test(names: Any, fit: Fit) -> tuple[list[Estimator], tuple[str, ...]]:
    """Those that the user names, or else the usual ones and why any of those is left out."""
    if names is not None:
        names = list(names) if pd.api.types.is_list_like(names) else [names]
        for name in names or [names]:
            check_choice("estimators", name, ESTIMATORS)
        return [fit.model._estimator(name) for name in dict.fromkeys(names)], ()
    chosen, left_out = [], []
    for name in USUAL if fit._estimate.targets else USUAL_WITHOUT_PROXY:
        try:
            if (estimator := fit.model._estimator(name)).slow_to_repeat:
                raise ValueError("It may take hours; to try it, list it in estimators=.")
            chosen.append(estimator)
        except ValueError as reason:
            left_out.append(f"moments={name!r} was left out. {reason}")
    return chosen, tuple(left_out)


def recommend(table: pd.DataFrame) -> str:
    """The estimator with the smallest error among the benchmark and those that clearly beat it."""
    clear = table["gain"] > CLEAR * table["gain_mc_error"]
    return table["rmse"][clear].idxmin() if clear.any() else _benchmark(table.index)


def _benchmark(names: pd.Index) -> str:
    """The proxy alone if it was tried, and otherwise the last estimator listed."""
    return ProxyOnly.name if ProxyOnly.name in names else names[-1]


def _scaled(trials: Trials, residual_sd: Array) -> Trials:
    errors, spreads = trials.errors / residual_sd, trials.standard_errors / residual_sd
    return replace(trials, errors=errors, standard_errors=spreads)


def _squared_errors(trials: Trials) -> Array:
    return (trials.errors**2).mean(axis=(1, 2, 3))


def _gain(trials: Trials, benchmark: Trials) -> dict[str, float]:
    """On the replicas in which both gave an estimate, with a delta-method standard error."""
    own = _squared_errors(trials)[benchmark.succeeded[trials.succeeded]]
    other = _squared_errors(benchmark)[trials.succeeded[benchmark.succeeded]]
    ratio, paired = np.sqrt(own.mean() / other.mean()), own / own.mean() - other / other.mean()
    return {"gain": 1 - ratio, "gain_mc_error": ratio * paired.std(ddof=1) / (2 * len(own) ** 0.5)}


def _measures(trials: Trials) -> dict[str, float]:
    squares, z = _squared_errors(trials), ndtri((1 + LEVEL) / 2)
    rmse, spreads = np.sqrt(squares.mean()), trials.standard_errors
    return {
        "rmse": rmse,
        "rmse_mc_error": squares.std(ddof=1) / np.sqrt(len(squares)) / (2 * rmse),
        "coverage": np.mean(np.abs(trials.errors) <= z * spreads),
        "length": np.mean(2 * z * spreads),
        "simulated_length": np.mean(2 * trials.critical_values(LEVEL) * spreads),
        "failed": trials.failed,
    }
