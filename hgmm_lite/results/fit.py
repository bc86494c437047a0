"""A fitted model: the estimate with labels on it, and the way in to all inference."""

from collections.abc import Callable, Hashable, Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from hgmm_lite.core.arrays import Array, Seed
from hgmm_lite.core.checks import check_choice, check_flags
from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.recipes import Recipe, changes_to
from hgmm_lite.core.responses import check_horizon
from hgmm_lite.core.rotations import checked
from hgmm_lite.display.latex import to_latex, warn_of_rounding
from hgmm_lite.display.spreadsheet import write_csv
from hgmm_lite.display.summary import Summary
from hgmm_lite.inference import decompositions, influential
from hgmm_lite.inference.bands import Band, Request, bootstrap_bands, delta_band
from hgmm_lite.inference.efficiency import Information
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.results import tables
from hgmm_lite.results.responses import (
    BANDS,
    Responses,
    chosen_horizon,
    plot_shocks,
    response_fields,
)
from hgmm_lite.results.sets import AndersonRubinSets, response_sets, rotation_set
from hgmm_lite.results.summary import summarize
from hgmm_lite.results.warnings import fit_warnings, warn_about_bands, warn_about_draws
from hgmm_lite.simulation.calibration import calibrated_band
from hgmm_lite.simulation.parallel import check_workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fit:
    """What :meth:`SVAR.fit` returns.

    Target shocks come first, named after their variables, and raise them on impact. The model's
    ``signs`` can name and sign these and further shocks. The rest are paired with the remaining
    variables so as to explain the most of them, which gives them no economic meaning.

    Attributes
    ----------
    model : SVAR
    recipe : Recipe
    moments : str
    warnings : tuple of str
        The reasons to doubt this fit, most serious first. Each is issued as a
        :class:`ReliabilityWarning`, but three or more are issued as one brief one.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
    >>> fit = hg.SVAR(data, proxy, lags=2).fit()
    >>> fit
    Fit(hybrid, calibrated recipe, shocks=['y1 shock', 'other 1', 'other 2'])
    >>> fit.impact_se.round(2)
        y1 shock  other 1  other 2
    y1      0.05     0.05     0.04
    y2      0.06     0.06     0.04
    y3      0.04     0.04     0.05
    """

    def __init__(self, model: Any, estimate: Estimate) -> None:
        self.model = model
        self.recipe: Recipe = estimate.recipe
        self.moments: str = estimate.estimator.name
        self._estimate, self._influence = estimate, Influence(estimate)
        self._labels = model._labels.identified_by(self.moments, estimate.conditions.identified)
        self.warnings: tuple[str, ...] = fit_warnings(self._influence, self._labels)

    def __repr__(self) -> str:
        recipe = f"{self.recipe.name} recipe{changes_to(self.recipe)}"
        return f"Fit({self.moments}, {recipe}, shocks={self._labels.shocks})"

    def _request(self, horizon: int, *rest: Any) -> Request:
        check_horizon(horizon, self._estimate.var)
        return self._labels.request(horizon, *rest)

    def _responses(self, request: Request, band: Band, kind: str) -> Responses:
        warn_about_bands(self._influence, self._labels, request, kind)
        return Responses(**response_fields(self._labels, request, band, kind))

    @property
    def impact(self) -> pd.DataFrame:
        """The impact matrix B of one-standard-deviation shocks, variable by identified shock."""
        return self._labels.by_shock(self._estimate.impact, self._labels.variables)

    @property
    def impact_se(self) -> pd.DataFrame:
        """Standard errors of :attr:`impact`."""
        return self._labels.by_shock(self._influence.impact_errors, self._labels.variables)

    @property
    def rotation(self) -> Array:
        """The rotation Q in B = HQ. Columns beyond the identified shocks are arbitrary."""
        return self._estimate.rotation.copy()

    @property
    def angles(self) -> Array:
        """The principal Givens angles that build the identified columns, up to their signs."""
        return self._estimate.angles

    @property
    def angles_se(self) -> Array:
        """Standard errors of :attr:`angles`."""
        return self._influence.standard_errors(self._influence.angles())

    @property
    def shocks(self) -> pd.DataFrame:
        r"""The estimated shocks :math:`B^{-1}\hat u_t`, date by identified shock."""
        shocks = self._estimate.standardized_shocks / self._estimate.inflation
        return self._labels.by_shock(shocks, self._labels.dates)

    @property
    def first_stage(self) -> pd.DataFrame:
        """The first-stage statistics of each proxy (chapter 2).

        They are the F statistic ``f``, its heteroskedasticity-robust (HC1) form ``robust_f``, and
        Montiel Olea, Stock and Watson's ``wald``, which allows for the estimation of the VAR.
        With ``relevance="joint"``, each is net of the other targets' variables.
        """
        return tables.first_stage(self._estimate, self._labels.proxies)

    @property
    def shock_moments(self) -> pd.DataFrame:
        """Each shock's ``skewness``, ``excess_kurtosis`` and ``jarque_bera`` test of normality.

        The tests have ``df`` and ``p_value``, and the last row pools them.
        The search seeks out non-Gaussian directions, so these p-values are too small.
        """
        return tables.shock_moments(self._estimate, self._labels.shocks)

    @property
    def non_gaussian_strength(self) -> pd.Series:
        r"""By shock i, the least :math:`T(\kappa_{3i}^2 + \kappa_{3j}^2)/6` over other shocks j.

        With ``asymmetric``, kurtosis counts too; with ``moments="target"``, only the target's own
        moments do; with ``"score"``, the information in the scores does. Below 20, higher
        moments are weak (chapter 8).
        """
        return tables.strength(self._estimate, self._labels.shocks)

    @property
    def label_probability(self) -> pd.Series:
        """For each target, the probability that the proxy picked the right shock (chapter 8)."""
        return tables.label_probability(self._estimate, self._labels.shocks)

    @property
    def influential_dates(self) -> pd.DataFrame:
        """The dates that may drive the estimate, most influential first; empty if there are none.

        ``distance`` is the number of standard deviations between the date and the VAR fitted
        without it. ``shift`` is the most that the date moves any combination of a target's
        impacts, to first order and in standard errors. A date is listed if its distance is above
        about 8, or its shift above 1.5 with one target and 2 otherwise (chapter 19).
        :meth:`SVAR.with_dummies` takes this table.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> data[300, 0] += 15  # a typing error
        >>> fit = hg.SVAR(data, proxy, lags=2).fit()  # warns, and names the date
        >>> fit.influential_dates[["distance"]].round(1)
             distance
        300      12.6
        >>> model = fit.model.with_dummies(fit.influential_dates, following=2)
        >>> model.fit().influential_dates.empty
        True
        """
        positions, distance, shift = influential.influential_dates(self._influence)
        return pd.DataFrame({"distance": distance, "shift": shift}, self._labels.dates[positions])

    @property
    def minima(self) -> pd.DataFrame:
        """The distinct local minima, best first, with ``criterion`` and the first shock's impact.

        The criterion is :math:`T g'Wg`, or for the score estimator an approximation to -2 times
        the log likelihood.
        """
        return tables.minima(self._estimate, self._labels.variables)

    @property
    def conditions(self) -> pd.Series:
        """The sample mean of each condition at the estimate, the non-Gaussian block first."""
        means = self.conditions_at(self.rotation)
        return pd.Series(means, self._estimate.conditions.names, name="mean")

    def conditions_at(self, rotations: ArrayLike) -> Array:
        """The sample mean of each condition at rotations of shape (..., n, n)."""
        candidates = checked(rotations, self._estimate.conditions.n)
        return self._estimate.problem.values_at(candidates)

    def criterion_at(self, rotations: ArrayLike, updated: bool = False) -> Array:
        r""":math:`T g'S^{-1}g` at rotations; S is the fit's or, if ``updated``, each one's own."""
        return tables.criteria(self._estimate, rotations, self.conditions_at(rotations), updated)

    def information(self) -> Information:
        """The recipe's G and S at the estimate, and the information in each block (chapter 6)."""
        return tables.information(self._estimate)

    def covariance(self) -> pd.DataFrame:
        """The joint covariance of the estimates (chapter 7), indexed by block, row and column.

        The blocks are ``A1``, ``A2``, ..., ``sigma`` (the residual covariance), ``angle`` (by
        plane) and ``impact``. They overlap, so the whole matrix is singular.
        """
        return tables.covariance(self._influence, self._labels)

    @property
    def parameters(self) -> pd.Series:
        """The estimates that :meth:`covariance` refers to."""
        labels, values, _ = tables.parameters(self._influence, self._labels)
        return pd.Series(values, labels, name="estimate")

    def wald_test(self, restrictions: ArrayLike, value: ArrayLike = 0, on: str = "angles") -> Any:
        r"""Test :math:`R\theta` = ``value``; a Series of ``statistic``, ``df`` and ``p_value``.

        :math:`\theta` is the ``"angles"``, or the ``"impact"`` matrix one column after another.
        ``restrictions`` is R, one row for each restriction.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> fit = hg.SVAR(data, proxy, lags=2).fit()
        >>> second_entry = [0, 1, 0, 0, 0, 0, 0, 0, 0]  # the first shock's impact on y2
        >>> fit.wald_test(second_entry, 0.7, on="impact").round(2).to_dict()
        {'statistic': 1.88, 'df': 1.0, 'p_value': 0.17}
        """
        return tables.wald_test(self._influence, self._labels, restrictions, value, on)

    def ordering_test(self) -> pd.Series:
        r"""Test Mertens and Ravn's (2013) ordering of the target shocks (chapter 21).

        It says that in :math:`B^{-1} u_t`, no target has a weight on a later target's variable.
        For another order, give the model its proxies and ``target`` in that order. The result is
        like that of :meth:`wald_test`. It rests on the shapes, and warns if a target's
        :attr:`non_gaussian_strength` is below 20.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> design = hg.paper_design(k=2).replace(loadings=[[0.7, 0.3, 0], [0.3, 0.7, 0]])
        >>> data, proxies, shocks = design.simulate(500)
        >>> fit = hg.SVAR(data, proxies, lags=2, relevance="joint").fit()
        >>> print(fit.ordering_test()["p_value"] < 0.01)
        True
        """
        return tables.ordering_test(self._influence)

    def j_tests(
        self, draws: int = 0, block_length: int | None = None, seed: Seed = 0
    ) -> pd.DataFrame:
        """The ``joint``, ``proxy`` and ``non_gaussian`` J tests (chapter 11).

        The columns are ``statistic``, ``df``, ``p_value`` and ``note``, which says why a test
        could not be run. With ``draws`` there are also ``bootstrap_p_value``, ``bootstrap_mean``
        and ``failed_draws``.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> fit = hg.SVAR(data, proxy, lags=2).fit()
        >>> fit.j_tests()[["statistic", "df", "p_value"]].round(2)
                      statistic  df  p_value
        joint             12.16   8     0.14
        proxy              3.50   2     0.17
        non_gaussian      12.16   8     0.14
        """
        return tables.j_tests([self._estimate], draws, block_length, seed)[0]

    def irf(
        self,
        horizon: int = 20,
        shock: int | str = 0,
        level: float = 0.90,
        unit: float | None = None,
        cumulative: bool | Iterable[Hashable] = False,
        bands: str = "delta",
        draws: int = 999,
        block_length: int | None = None,
        seed: Seed = 0,
        *,
        bias_correction: bool = False,
        workers: int = 1,
        progress: bool = True,
        joint: bool = False,
    ) -> Responses:
        """Responses to one shock at horizons 0 to ``horizon``, with their bands.

        Parameters
        ----------
        shock
            A position or a name among the columns of :attr:`impact`.
        unit
            Scale the shock to move its own variable by this much on impact. By default it is one
            standard deviation.
        cumulative
            Sum the responses over horizons: for all variables, or for those in a list, a mask or a
            mapping to True. That gives the level of a variable that enters the VAR in differences.
        bands
            ``"delta"`` (chapter 7); ``"bootstrap"`` (chapter 12); ``"anderson_rubin"``, which
            stays valid when identification is weak (chapter 9); or ``"simulated"``, which is
            calibrated on ``draws`` replicas of this economy, each estimated afresh (chapter 19).
        draws
            The number of bootstrap draws or of replicas. The default recipe's delta-method bands
            use draws too, to measure the curvature of the responses.
        block_length
            The length of the bootstrap's blocks, by default :func:`default_block_length`.
        seed
            The seed of the draws.
        bias_correction
            Apply Kilian's (1998) correction to the slopes, in the estimate and the bootstrap.
        workers
            joblib's ``n_jobs``, for simulated bands. The result does not depend on it.
        progress
            Show a progress bar for simulated bands.
        joint
            Cover each variable's whole path with probability ``level``, and not each horizon on
            its own: the sup-t band of Montiel Olea and Plagborg-Møller (2019).

        Examples
        --------
        The simulated bands here use few replicas, for speed. In your own work, use 199 or more.

        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> model = hg.SVAR(data, proxy, lags=2)
        >>> fit = model.fit("score")
        >>> fit.irf(2, unit=1, cumulative=["y2"]).estimate.round(2)
                   y1    y2    y3
        horizon
        0        1.00  1.15 -0.62
        1        0.63  1.67 -0.23
        2        0.47  2.00 -0.21
        >>> fit.irf(12, bands="simulated", draws=19, progress=False)
        Responses to 'y1 shock' (score), horizons 0 to 12, with 90% simulated bands
        """
        check_choice("bands", bands, BANDS)
        check_workers(workers)
        check_flags(progress=progress, bias_correction=bias_correction)
        if bias_correction and bands != "bootstrap":
            raise ValueError("bias_correction=True needs bands='bootstrap'.")
        asked = horizon, shock, level, unit, cumulative, joint, draws, block_length, seed
        request = self._request(*asked)
        if bands == "anderson_rubin":
            return response_sets(self._influence, self._labels, request, None, False)
        if bands == "delta":
            return self._responses(request, delta_band(self._influence, request), bands)
        if bands == "bootstrap":
            (band,) = bootstrap_bands([self._estimate], request, bias_correction)
        else:
            band = calibrated_band(self._influence, request, workers, progress)
        warn_about_draws(request, band.failed_draws)
        return self._responses(request, band, bands)

    def bands_for(
        self,
        function: Callable[[Array], Any],
        horizon: int = 20,
        *,
        level: float = 0.90,
        joint: bool = False,
        bands: str = "delta",
        draws: int = 999,
        block_length: int | None = None,
        seed: Seed = 0,
    ) -> pd.DataFrame:
        """The ``estimate``, ``lower`` and ``upper`` of each entry of a function of the responses.

        ``function`` takes an array of responses to shocks of one standard deviation: horizon by
        variable by shock. Shocks that are not identified come last, and only their sums of squares
        or products have meaning. It returns a number, a vector or a table, and ``joint`` covers
        each column whole. The ends are percentiles over ``"delta"`` (normal) or ``"bootstrap"``
        draws, so they do not allow for weak identification. The rest is as in :meth:`irf`.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> def share_of_y2(responses):  # the first shock's, in the forecast-error variance
        ...     squares = (responses[:, 1] ** 2).cumsum(axis=0)
        ...     return squares[:, 0] / squares.sum(axis=1)
        >>> hg.SVAR(data, proxy, lags=2).fit().bands_for(share_of_y2, horizon=1).round(1)
           estimate  lower  upper
        0       0.5    0.4    0.6
        1       0.5    0.4    0.6
        """
        asked = horizon, 0, level, None, False, joint, draws, block_length, seed, function
        request = self._request(*asked)
        warn_about_bands(self._influence, self._labels, request, bands)
        return tables.function_bands(self._influence, request, bands)

    def plot(self, horizon: int | None = None, **options: Any) -> "Figure":
        """The responses to every identified shock, in one figure.

        ``horizon`` is 20 by default, or 0 if the VAR has no lags; 0 draws the impacts alone.
        ``options`` such as ``unit`` go to :meth:`irf`.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> figure = hg.SVAR(data, proxy, lags=2).fit().plot(12, level=0.68)
        """
        last = chosen_horizon(horizon, self._estimate.var.lags)
        return plot_shocks([self.irf(last, shock, **options) for shock in self._labels.shocks])

    def anderson_rubin(
        self,
        horizon: int = 20,
        shock: int | str = 0,
        level: float = 0.90,
        unit: float | None = None,
        cumulative: bool | Iterable[Hashable] = False,
        draws: int = 999,
        block_length: int | None = None,
        seed: Seed = 0,
        *,
        candidates: int | None = None,
        progress: bool = False,
    ) -> AndersonRubinSets:
        """Confidence sets for the responses to one shock that allow for weak identification.

        They invert a test of the shock's own proxies and, unless ``moments="proxy"``, its own
        higher moments (chapter 9). The arguments are those of :meth:`irf`.

        The default sets carry the uncertainty of the VAR, and with ``unit`` they can be unbounded.
        They use no bootstrap, so no ``block_length``; ``draws`` measure the responses' curvature.
        The paper's sets hold the VAR fixed and bootstrap the test, and ``unit`` only rescales
        them by the point estimate. They cover far less often than ``level``.

        Parameters
        ----------
        candidates
            Directions tried before the ends are sharpened: by default 100,000 for the paper's
            sets, and otherwise up to 20,000.
        progress
            Show a progress bar.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> fit = hg.SVAR(data, proxy, lags=2).fit()
        >>> fit.anderson_rubin(horizon=1).shapes
                      y1       y2       y3
        horizon
        0        bounded  bounded  bounded
        1        bounded  bounded  bounded
        """
        asked = horizon, shock, level, unit, cumulative, False, draws, block_length, seed
        request = self._request(*asked)
        return response_sets(self._influence, self._labels, request, candidates, progress)

    def rotation_set(self, level: float = 0.90, points: int = 100) -> pd.DataFrame:
        r"""The Anderson-Rubin set for :attr:`angles`: a row for each accepted point of a grid.

        Each angle takes ``points`` values in :math:`[-\pi/2, \pi/2]`. Under every recipe the test
        is that of the paper's simulations: all the fit's conditions, their sample covariance and
        a chi-squared critical value, with the VAR taken as known (chapter 9).
        """
        return rotation_set(self._estimate, level, points)

    def variance_decomposition(self, horizon: int = 20) -> pd.DataFrame:
        """Shares of forecast-error variance by horizon, with columns (variable, shock).

        Horizon 0 is the impact. Shocks that are not identified are pooled as ``"other"``.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
        >>> fit = hg.SVAR(data, proxy, lags=2).fit()
        >>> fit.variance_decomposition(horizon=2)["y1"].round(2)
        shock    y1 shock  other 1  other 2
        horizon
        0            0.43     0.56      0.0
        1            0.47     0.53      0.0
        2            0.48     0.51      0.0
        """
        check_horizon(horizon, self._estimate.var)
        shares = decompositions.variance_shares(self._estimate, horizon)
        horizons = pd.RangeIndex(horizon + 1, name="horizon")
        return self._labels.by_variable_and_shock(shares, horizons)

    def historical_decomposition(self) -> pd.DataFrame:
        """The data split by date into columns (variable, shock) that sum to each variable.

        ``"baseline"`` is the path with no shocks: initial values, constant, trends and ``exog``.
        """
        parts = decompositions.history(self._estimate)
        return self._labels.by_variable_and_shock(parts, self._labels.dates, "baseline")

    def summary(self) -> Summary:
        """The estimate, its diagnostics and its warnings: print it, or show it in a notebook."""
        return summarize(self._influence, self._labels, self.warnings)

    def to_frame(self) -> pd.DataFrame:
        """``impact`` and its ``standard_error``, one row for each shock and variable."""
        columns = {"impact": self.impact.T.stack(), "standard_error": self.impact_se.T.stack()}
        return pd.DataFrame(columns).rename_axis(["shock", "variable"])

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Save :meth:`to_frame` at full precision. A name like a formula gets a leading ``'``."""
        write_csv(self.to_frame(), path)

    def to_latex(
        self, digits: int = 3, caption: str | None = None, label: str | None = None
    ) -> str:
        """The impact matrix as a LaTeX table, with standard errors in parentheses."""
        text = to_latex(self.impact, self.impact_se, digits=digits, caption=caption, label=label)
        warn_of_rounding(self.impact.abs().max(axis=1), digits)
        return text
