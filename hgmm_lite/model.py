"""The model: the user's data, proxies and VAR, ready to be fitted."""

from collections.abc import Hashable, Iterable, Mapping
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from hgmm_lite.core.arrays import Seed
from hgmm_lite.core.checks import check_choice, check_count, check_flags, check_seed, silenced, warn
from hgmm_lite.core.estimation import Estimator
from hgmm_lite.core.recipes import Recipe, chosen_recipe
from hgmm_lite.core.reduced_form import ReducedForm, fit_var
from hgmm_lite.core.search import ROUNDS
from hgmm_lite.data.dummies import with_dummies
from hgmm_lite.data.inputs import Inputs, prepare
from hgmm_lite.estimators import ESTIMATORS
from hgmm_lite.results.fit import Fit
from hgmm_lite.results.labels import Labels
from hgmm_lite.results.report import Report, report_of
from hgmm_lite.results.responses import chosen_horizon
from hgmm_lite.results.sets import AndersonRubinSets, projection_sets
from hgmm_lite.results.specification import residual_checks
from hgmm_lite.results.stress_test import StressTest, stress_test_of
from hgmm_lite.results.tables import proxy_test
from hgmm_lite.results.warnings import briefly, var_warnings
from hgmm_lite.simulation.parallel import check_workers

MOST_REPLICATIONS = 10_000


class SVAR:
    """A structural VAR, estimated by least squares at once and identified by :meth:`fit`.

    Parameters
    ----------
    data
        A DataFrame with a date index, or an array; one row a date, one column a variable.
    proxy
        One or more external instruments. pandas objects are aligned with the data by date; an
        array must be as long as the data. NaN is a missing value; zero is a date with no news.
    lags
        The order of the VAR. With 0, the rows may be events at any dates, such as the changes in
        asset prices around announcements; a trend then counts rows, not days.
    target
        For each proxy, the name or position of the variable that its shock is normalised on; by
        default the first k. Proxies that name the same variable measure the same shock.
    trend
        ``"c"`` for a constant, ``"ct"`` to add a linear trend, ``"ctt"`` a quadratic one too.
        ``"n"`` has none of them, and the shocks are then measured from the residuals' mean.
    exog
        Other regressors, held fixed in the bootstrap.
    relevance
        By default, ``"own"``, a proxy is correlated with its own shock alone. With ``"joint"`` it
        may load on every target. The proxies alone then cannot tell the targets apart, so
        ``moments="proxy"`` orders them as listed, as Mertens and Ravn (2013) do. The other
        estimators use the shapes instead, and offer :meth:`Fit.ordering_test` (chapter 21).
    signs
        Names for shocks, each with the signs of some of its impacts, as in
        ``{"policy": {"rate": +1, "shares": -1}}``. The signs say which of the estimated shocks is
        which, and do not restrict the estimates. The shocks come in this order, each normalised on
        the first variable listed. With proxies, the first entries are the proxies' shocks, and
        their first variables are the default ``target`` (chapter 23).
    titles
        Readable names for figures, such as ``{"ebp": "Excess bond premium"}``.
    units
        The units of the responses, for figures, such as ``{"ebp": "percentage points"}``.

    Attributes
    ----------
    reduced_form : ReducedForm
        The least-squares estimate, as arrays.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
    >>> model = hg.SVAR(data, proxy, lags=2)
    >>> model
    SVAR(['y1', 'y2', 'y3'], proxies=['m1'], lags=2, T=500)
    >>> model.fit().impact.round(2)
        y1 shock  other 1  other 2
    y1      0.67    -0.77    -0.05
    y2      0.78     0.63     0.51
    y3     -0.40    -0.28     0.94

    With no proxy, signs can say which shock is which.

    >>> signs = {"demand": {"y1": +1, "y2": +1, "y3": -1}, "supply": {"y2": +1, "y3": +1}}
    >>> hg.SVAR(data, lags=2, signs=signs).fit("score").impact[["demand", "supply"]].round(2)
        demand  supply
    y1    0.70   -0.06
    y2    0.76    0.51
    y3   -0.39    0.94
    """

    def __init__(
        self,
        data: Any,
        proxy: Any = None,
        lags: int = 1,
        *,
        target: Any = None,
        trend: str = "c",
        exog: Any = None,
        relevance: str = "own",
        signs: Any = None,
        titles: Mapping[Any, str] | None = None,
        units: Mapping[Any, str] | None = None,
    ) -> None:
        inputs = prepare(data, proxy, lags, target, trend, exog, signs, relevance)
        self._labels = Labels.of(inputs, titles, units)
        self._estimate_var(inputs)

    def _estimate_var(self, inputs: Inputs) -> None:
        self._inputs, self._proxy = inputs, inputs.proxy[inputs.lags :]
        self.reduced_form: ReducedForm = fit_var(inputs.data, inputs.lags, inputs.deterministic)
        self._warnings = var_warnings(self.reduced_form)
        for message in self._warnings:
            warn(message)

    def __repr__(self) -> str:
        inputs, var = self._inputs, self.reduced_form
        return f"SVAR({inputs.variables}, proxies={inputs.proxies}, lags={var.lags}, T={var.dates})"

    @property
    def largest_root(self) -> float:
        """The largest modulus among the companion matrix's eigenvalues; below one is stable."""
        return float(self.reduced_form.largest_root)

    @property
    def residuals(self) -> pd.DataFrame:
        """The reduced-form residuals, date by variable."""
        labels = self._labels
        return pd.DataFrame(self.reduced_form.residuals.copy(), labels.dates, labels.variables)

    @property
    def proxies(self) -> pd.DataFrame:
        """The proxies on the dates of the residuals, with NaN where they are missing.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).replace(observed_share=0.5).simulate(500)
        >>> hg.SVAR(data, proxy, lags=2).proxies.count().to_dict()
        {'m1': 251}
        """
        return pd.DataFrame(self._proxy.copy(), self._labels.dates, self._labels.proxies)

    def residual_checks(self, lags: int | None = None) -> pd.DataFrame:
        """Tests of no autocorrelation, no volatility clustering and normality in the residuals.

        The first is the adjusted portmanteau test up to ``lags``, by default 12 more than the
        VAR's. The second adds up each variable's like test on its squared residuals, as if they
        were independent. The third adds up Jarque-Bera statistics of the whitened residuals.
        """
        return residual_checks(self.reduced_form, lags)

    def with_dummies(self, dates: Any, following: int = 0) -> "SVAR":
        """A new model with a dummy for each of ``dates``, on which its proxies count as missing.

        Parameters
        ----------
        dates
            :attr:`Fit.influential_dates`, a date, a list or Index of dates, or a slice such as
            ``slice("2020-03", "2020-08")``, which includes both ends. ``"2020"`` is the whole
            year. Data with no dates take the labels of their rows.
        following
            Add dummies for this many dates after each one. A date that has a dummy still serves as
            a lag, which is right if the economy carried the shock forward as usual. If it did not,
            as with an error in the data, set ``following`` to the number of lags.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> model = hg.SVAR(data, proxy, lags=2)
        >>> model.with_dummies([100, 101]).residuals.loc[99:102].abs().round(2)
               y1    y2    y3
        99   1.51  0.79  0.66
        100  0.00  0.00  0.00
        101  0.00  0.00  0.00
        102  0.48  0.09  0.00
        """
        model = copy(self)
        model._estimate_var(with_dummies(self._inputs, dates, following))
        return model

    def local_projections(
        self,
        horizon: int = 24,
        *,
        shock: int | str = 0,
        level: float = 0.90,
        unit: float = 1,
        cumulative: bool | Iterable[Hashable] = False,
    ) -> AndersonRubinSets:
        """Responses by local projections on the proxy (LP-IV), with Anderson-Rubin sets.

        Each variable at date t + h is regressed on the shock's own variable at t, with its proxy
        as the instrument. The controls are the trend and ``exog`` at t, and the model's ``lags``
        of the variables and the proxy. This does not need the shock to be recoverable from the
        VAR's residuals (chapter 22). The sets are pointwise, and allow for a weak proxy and for
        heteroskedasticity. The arguments are those of :meth:`Fit.irf`.

        The sample starts ``lags`` dates after the proxy does, and leaves out dates on which it is
        missing. As a control, a missing value is replaced by the proxy's mean.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> model = hg.SVAR(data, proxy, lags=2)
        >>> projections = model.local_projections(horizon=2)
        >>> projections.to_frame().loc["y2"].round(1)
                 estimate  lower  upper
        horizon
        0             1.2    1.0    1.5
        1             0.5    0.3    0.6
        2             0.4    0.2    0.6
        >>> figure = projections.plot(model.fit().irf(2, unit=1).plot(), fill=False)
        """
        if not self._inputs.targets:
            raise ValueError(
                "Local projections need a proxy as their instrument. Pass one to SVAR."
            )
        labels = self._labels.identified_by("local_projections", len(self._inputs.targets))
        request = labels.request(horizon, shock, level, unit, cumulative)
        return projection_sets(self._inputs, self.reduced_form, labels, request)

    def fit(
        self,
        moments: str = "hybrid",
        method: str | None = None,
        asymmetric: bool = False,
        recipe: str | Recipe = "calibrated",
        *,
        weights: str | None = None,
        correction: str | None = None,
        starts: int | None = None,
        seed: Seed = 0,
        progress: bool | None = None,
    ) -> Fit:
        """Estimate the impact matrix by GMM (chapter 5).

        Parameters
        ----------
        moments
            ``"hybrid"`` stacks both blocks of conditions; ``"proxy"`` and ``"non_gaussian"`` use
            one. ``"target"`` uses the proxy's conditions and the target shock's own higher
            moments, and estimates only its column, so it suits large VARs (chapter 9).
            ``"score"`` replaces the higher moments by each shock's estimated score, which suits
            fat tails; it takes any number of proxies, or none (chapter 18).
        method
            ``"two_step"`` or ``"cue"``, in place of the choice of the :class:`Recipe`.
        weights
            ``"independent"``, ``"sample"`` or ``"hac"``, in place of the recipe's weighting matrix.
        correction
            ``"none"``, ``"coefficients"`` or ``"complete"``, in place of the recipe's correction.
        asymmetric
            Add the conditions :math:`E[e_i^3 e_j] = 0`.
        recipe
            ``"calibrated"``, ``"paper"`` or a :class:`Recipe`.
        starts
            The number of random starting rotations. The search goes on from the neighbours of the
            best minima; ``starts=1`` is one local descent and no more.
        seed
            The seed of the starting rotations.
        progress
            Show a bar for the rounds of the search, which may need fewer than it allows for. By
            default there is one for hybrid and non-Gaussian-only fits of nine or more variables.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> model = hg.SVAR(data, proxy, lags=2)
        >>> model.fit("proxy").impact.round(2)
            y1 shock
        y1      0.64
        y2      0.79
        y3     -0.44
        >>> model.fit(moments="score").impact.round(2)
            y1 shock  other 1  other 2
        y1      0.67    -0.77    -0.04
        y2      0.77     0.63     0.52
        y3     -0.42    -0.28     0.93
        """
        check_choice("moments", moments, ESTIMATORS)
        check_flags(asymmetric=asymmetric)
        check_seed(seed)
        recipe = chosen_recipe(recipe, method=method, weights=weights, correction=correction)
        if starts is not None:
            check_count("starts", starts, 1, 10_000)
        choices = {"recipe": recipe, "asymmetric": bool(asymmetric), "starts": starts}
        estimator = self._estimator(moments, **choices)
        if progress is None:
            progress = estimator.n >= estimator.slow_from
        check_flags(progress=progress)
        try:
            with tqdm(desc="Search", total=ROUNDS + 1, unit="round", disable=not progress) as bar:
                estimate = estimator.estimate(self.reduced_form, self._proxy, seed, bar.update)
                bar.total = bar.n = max(bar.n, 1)
            fit = Fit(self, estimate)
        except np.linalg.LinAlgError:
            raise ValueError(
                "The covariance of the conditions is singular. Check that no proxy is an exact "
                "function of the data, or non-zero on only a few dates, or use fewer conditions."
            ) from None
        for message in briefly(fit.warnings):
            if message not in self._warnings:  # those were issued when the model was made
                warn(message)
        return fit

    def report(
        self,
        horizon: int | None = None,
        *,
        shock: int | str = 0,
        level: float = 0.90,
        unit: float | None = 1,
        cumulative: bool | Iterable[Hashable] = False,
        second: str = "score",
        local_projections: bool = False,
        draws: int = 499,
        seed: Seed = 0,
        workers: int = 1,
        progress: bool = True,
    ) -> Report:
        """What to put in a paper: the proxy alone, and a second opinion beside it (chapter 17).

        The baseline is always the proxy alone, with Anderson-Rubin sets. The second opinion uses
        the shapes of the shocks too, with bands simulated on ``draws`` replicas of this economy.
        Nothing is selected. The other arguments are those of :meth:`Fit.irf`.

        Parameters
        ----------
        horizon
            By default 20, or 0 if the VAR has no lags.
        second
            ``"score"``, or ``"hybrid"`` for the paper's conditions, which take much longer.
        local_projections
            Add :meth:`local_projections` to the figure and to the saved responses.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> report = hg.SVAR(data, proxy, lags=2).report(horizon=4, draws=39, progress=False)
        >>> report.baseline.estimate.loc[0].round(2).to_dict()
        {'y1': 1.0, 'y2': 1.23, 'y3': -0.68}
        >>> figure = report.plot()
        """
        check_choice("second", second, ("score", "hybrid"))
        check_flags(local_projections=local_projections)
        horizon = chosen_horizon(horizon, self.reduced_form.lags)
        asked: dict[str, Any] = {"horizon": horizon, "shock": shock, "level": level, "unit": unit}
        asked["cumulative"] = cumulative
        projections = self.local_projections(**asked) if local_projections else None
        asked |= {"draws": draws, "seed": seed, "workers": workers, "progress": progress}
        with silenced():
            proxy_only = self.fit("proxy") if self._inputs.targets else None
            fit = self.fit("non_gaussian" if second == "hybrid" and not proxy_only else second)
        return report_of(proxy_only, fit, asked, projections)

    def proxy_test(self) -> pd.DataFrame:
        """Test each proxy's exogeneity at the estimate that uses the shapes alone (chapter 11).

        A valid proxy is uncorrelated there with every shock but its own. The table has the Wald
        ``statistic``, its ``df`` and ``p_value``, and the ``strength`` of the shapes. The test
        assumes independent shocks, and warns if that strength is below 20.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> design = hg.paper_design(k=1).replace(loadings=[[0.7, 0.35, 0]])  # contaminated
        >>> data, proxy, shocks = design.simulate(500)
        >>> hg.SVAR(data, proxy, lags=2).proxy_test()[["df", "p_value"]].round(3)
            df  p_value
        m1   2      0.0
        """
        score = self._estimator("score")
        return proxy_test(score, self.reduced_form, self._proxy, self._labels.proxies)

    def stress_test(
        self,
        replications: int = 200,
        seed: Seed = 0,
        workers: int = 1,
        *,
        estimators: Iterable[str] | None = None,
        progress: bool = True,
    ) -> StressTest:
        """Compare the estimators' precision on replicas of this economy (chapter 19).

        The replicas keep the VAR's persistence, the shocks' tails, their common volatility and the
        proxies' gaps. They assume that the proxies are exogenous. The result is advice, and
        selects nothing: :meth:`report` gives what to put in a paper.

        Parameters
        ----------
        replications
            The number of replicas.
        seed
            The seed of the replicas.
        workers
            joblib's ``n_jobs``. The result does not depend on it.
        estimators
            Values of ``moments=`` to compare under the default recipe. By default they are
            ``"proxy"``, ``"hybrid"`` and ``"score"``, or with no proxy ``"non_gaussian"`` and
            ``"score"``. With more than six variables, the two slow ones are left out.
        progress
            Show a progress bar.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> model = hg.SVAR(data, proxy, lags=2)
        >>> test = model.stress_test(20, estimators=["proxy", "score"], progress=False)
        >>> errors = test.table["rmse"]
        >>> print(errors["score"] < errors["proxy"])
        True
        """
        check_count("replications", replications, 2, MOST_REPLICATIONS)
        check_workers(workers)
        check_flags(progress=progress)
        with silenced():
            score = self.fit("score")
        return stress_test_of(score, estimators, replications, seed, workers, progress)

    def _estimator(self, moments: str, **choices: Any) -> Estimator:
        """The estimator for this model, unless the model is beyond its limits."""
        inputs = self._inputs
        model = len(inputs.variables), inputs.shock_of_proxy, inputs.targets
        signs = tuple(inputs.signs.values())
        estimator = ESTIMATORS[moments](*model, signs=signs, joint=inputs.joint, **choices)
        estimator.check(self.reduced_form.dates)
        return estimator
