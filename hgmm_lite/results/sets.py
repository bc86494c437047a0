"""Anderson-Rubin sets with labels on them (chapters 9 and 22)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri
from tqdm import tqdm

from hgmm_lite.core.arrays import Array
from hgmm_lite.core.checks import check_count, check_level, warn
from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.reduced_form import ReducedForm
from hgmm_lite.data.inputs import Inputs
from hgmm_lite.inference.ar_ends import invert
from hgmm_lite.inference.ar_search import Region, judged, normalized
from hgmm_lite.inference.ar_statistics import accepted_angles, chosen_test
from hgmm_lite.inference.bands import Band, Request
from hgmm_lite.inference.projections import project
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.results.labels import Labels
from hgmm_lite.results.responses import Responses, response_fields
from hgmm_lite.results.warnings import warn_of_failed_draws

NEARLY_EMPTY = 0.8  # intervals are then under half as long as if the conditions held exactly
MOST_ENDS = 20_000
MOST_GRID_POINTS = 20_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AndersonRubinSets(Responses):
    """What :meth:`Fit.anderson_rubin` returns: :class:`Responses` whose bands are these sets.

    :meth:`SVAR.local_projections` returns them too. Its test is of each response and not of a
    direction, so its least statistic is zero and its ``accepted_share`` is NaN.

    Attributes
    ----------
    gap_lower : DataFrame
        Where a set is two rays, the start of the gap between them; NaN elsewhere.
    gap_upper : DataFrame
        The end of that gap.
    least_statistic : float
        The statistic at the direction that the test is furthest from rejecting.
    critical_value : float
        The critical value at that direction.
    accepted_share : float
        The share of the sphere that the test accepts, among the uniformly drawn candidates.
    conditions : tuple of str
        The conditions tested, with the shock as ``e1``.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
    >>> fit = hg.SVAR(data, proxy, lags=2).fit()
    >>> sets = fit.anderson_rubin(horizon=1)
    >>> sets.contains(0)
                y1     y2     y3
    horizon
    0        False  False  False
    1        False  False  False
    """

    gap_lower: pd.DataFrame
    gap_upper: pd.DataFrame
    least_statistic: float
    critical_value: float
    accepted_share: float
    conditions: tuple[str, ...]
    _region: Region | None = None

    def __repr__(self) -> str:
        shapes = self.shapes.stack().value_counts()
        return (
            f"{super().__repr__()}\nSets: {', '.join(f'{n} {s}' for s, n in shapes.items())}. "
            f"Least statistic {self.least_statistic:.1f}, critical value {self.critical_value:.1f}."
        )

    @property
    def nearness_to_empty(self) -> float:
        """The least statistic over its critical value. Above one, the sets are empty."""
        return self.least_statistic / self.critical_value

    @property
    def shapes(self) -> pd.DataFrame:
        """``"bounded"``, ``"two rays"``, ``"everything"`` or ``"empty"``, horizon by variable."""
        cases = [self.lower.isna(), self.gap_lower.notna(), np.isinf(self.lower)]
        names = np.select(cases, ["empty", "two rays", "everything"], "bounded")
        return pd.DataFrame(names, self.lower.index, self.lower.columns)

    @property
    def lengths(self) -> pd.DataFrame:
        """Each set's length, horizon by variable. It is infinite if unbounded and NaN if empty."""
        return self.upper - self.lower

    @property
    def signs(self) -> pd.DataFrame:
        """1 where a set holds only positive values, -1 where only negative ones, otherwise 0."""
        return (self.lower > 0).astype(int) - (self.upper < 0).astype(int)

    def contains(self, values: ArrayLike) -> pd.DataFrame:
        """Whether each set holds a value: one number, or a table of horizon by variable."""
        x = np.broadcast_to(values, self.lower.shape)
        in_gap = (self.gap_lower < x) & (self.gap_upper > x)
        return (self.lower <= x) & (self.upper >= x) & ~in_gap

    def test_at(self, directions: ArrayLike) -> tuple[Array, Array]:
        """The statistic and its critical value at directions q of shape (..., n).

        The impact column is proportional to Hq, with H the Cholesky factor. The sets are built
        from the directions whose statistic is at most the critical value.
        """
        if self._region is None:
            raise ValueError("Local projections test responses, not directions. Use contains().")
        q, n = np.atleast_1d(np.asarray(directions, dtype=float)), self.lower.shape[1]
        if q.shape[-1] != n or not (np.isfinite(q).all() and q.any(axis=-1).all()):
            raise ValueError(f"directions must be finite, non-zero vectors of length {n}.")
        values, critical = judged(self._region.test, normalized(q.reshape(-1, n)), exact=True)
        return values.reshape(q.shape[:-1]), critical.reshape(q.shape[:-1])

    def _pieces(self, variable: int) -> list[tuple[Array, Array]]:
        ((lower, upper),) = super()._pieces(variable)
        left, right = (gap.to_numpy()[:, variable] for gap in (self.gap_lower, self.gap_upper))
        if np.isnan(left).all():
            return [(lower, upper)]
        return [(lower, np.fmin(left, upper)), (right, np.where(np.isnan(right), np.nan, upper))]

    def _columns(self) -> dict[str, pd.DataFrame]:
        gaps = {"gap_lower": self.gap_lower, "gap_upper": self.gap_upper}
        return super()._columns() | (gaps if self.gap_lower.notna().any(axis=None) else {})


def compare_sets(sets: AndersonRubinSets, reference: AndersonRubinSets) -> pd.DataFrame:
    """How much shorter ``sets`` are than ``reference``, by variable and for ``"all"``.

    The columns are the medians over horizons of each one's ``length``, of their ``ratio`` and of
    the ``reduction``, one less the ratio; and the number of horizons at which each one has the
    ``sign_resolved``. Horizons at which a set is empty, or both are unbounded or are single points,
    have no ratio. For each horizon's ratio, divide :attr:`AndersonRubinSets.lengths`.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
    >>> model = hg.SVAR(data, proxy, lags=2)
    >>> hybrid, proxy_only = (model.fit(m).anderson_rubin(4) for m in ("hybrid", "proxy"))
    >>> hg.compare_sets(hybrid, proxy_only)[["ratio", "sign_resolved"]].round(1)
              ratio  sign_resolved
    variable
    y1          1.4              5
    y2          1.4              5
    y3          1.3              3
    all         1.3             13
    """
    if not (isinstance(sets, AndersonRubinSets) and isinstance(reference, AndersonRubinSets)):
        raise ValueError("compare_sets takes two results of fit.anderson_rubin().")
    for name in ("level", "unit", "cumulative"):
        if getattr(sets, name) != getattr(reference, name):
            raise ValueError(f"The two sets differ in {name}; compute them with the same one.")
    if not all(a.equals(b) for a, b in zip(sets.lower.axes, reference.lower.axes, strict=True)):
        raise ValueError("The two sets must have the same variables and horizon.")
    ratio = sets.lengths / reference.lengths
    medians = {"length": sets.lengths, "reference_length": reference.lengths, "ratio": ratio}
    medians["reduction"] = 1 - ratio
    counts = {"sign_resolved": sets.signs != 0, "reference_sign_resolved": reference.signs != 0}
    columns = {name: [*t.median(), t.stack().median()] for name, t in medians.items()}
    columns |= {name: [*t.sum(), t.sum().sum()] for name, t in counts.items()}
    return pd.DataFrame(columns, pd.Index([*ratio.columns, "all"], name="variable"))


def _set_fields(labels: Labels, request: Request, band: Band) -> dict[str, Any]:
    """The fields that describe the sets themselves. Two rays are an infinite band with a gap."""
    fields = response_fields(labels, request, band, "anderson_rubin")
    lower, upper, rays = fields["lower"], fields["upper"], band.lower > band.upper
    gaps = {"gap_lower": upper.where(rays), "gap_upper": lower.where(rays)}
    return fields | gaps | {"lower": lower.mask(rays, -np.inf), "upper": upper.mask(rays, np.inf)}


def labelled_sets(
    band: Band, region: Region, labels: Labels, request: Request
) -> AndersonRubinSets:
    (least,), (critical,) = judged(region.test, region.best[None], exact=True)
    return AndersonRubinSets(
        **_set_fields(labels, request, band),
        least_statistic=float(least),
        critical_value=float(critical),
        accepted_share=region.share,
        conditions=tuple(region.test.names),
        _region=region,
    )


def response_sets(
    influence: Influence, labels: Labels, request: Request, candidates: int | None, progress: bool
) -> AndersonRubinSets:
    estimator, conditions = influence.estimate.estimator, influence.estimate.conditions
    request = replace(request, seed=np.random.default_rng(request.seed))  # one stream for all steps
    if request.joint:
        raise ValueError(
            "Anderson-Rubin sets come from a test of one response at a time, and can be unbounded, "
            "so they have no joint form. Use joint=True with other bands."
        )
    estimator.require("anderson_rubin")
    if request.shock not in conditions.shock_of_proxy:
        raise ValueError(
            f"{labels.shocks[request.shock]!r} has no proxy. Higher moments hold at every "
            "shock's direction, so a set could not tell it from the others. Use other bands."
        )
    if candidates is None:
        joint = estimator.recipe.anderson_rubin == "joint"
        candidates = min(500 * 4 ** (conditions.n - 2), 20_000) if joint else 100_000
    check_count("candidates", candidates, 10, 2_000_000)
    check_count("horizon", request.horizon, 0, MOST_ENDS // (2 * conditions.n) - 1)
    with tqdm(total=candidates, desc="Setting up the test", disable=not progress) as bar:
        try:
            test = chosen_test(influence, request)
            bar.set_description("Trying candidates, then sharpening")
            band, region = invert(influence, request, test, candidates, bar)
        except np.linalg.LinAlgError:
            raise ValueError(
                "The covariance of the conditions is singular at some direction. Check that the "
                "proxy is non-zero on enough dates, or use fewer conditions or shorter blocks."
            ) from None
    sets = labelled_sets(band, region, labels, request)
    warn_of_failed_draws(sets.failed_draws, request.draws)
    if sets.nearness_to_empty > NEARLY_EMPTY:
        empty = sets.nearness_to_empty > 1
        warn(
            f"The Anderson-Rubin sets are {'' if empty else 'nearly '}empty: the least statistic "
            f"is {sets.least_statistic:.1f} against a critical value of {sets.critical_value:.1f}. "
            f"That signals {'' if empty else 'near '}rejection of the conditions, not precision. "
            "See fit.j_tests()."
        )
    return sets


def projection_sets(
    inputs: Inputs, var: ReducedForm, labels: Labels, request: Request
) -> AndersonRubinSets:
    if inputs.joint:
        raise ValueError(
            "Local projections need a proxy that measures one shock alone, which relevance='joint' "
            "denies. Use fit.irf()."
        )
    if request.unit is None:
        raise ValueError("Local projections cannot measure a standard deviation. Use unit=1, say.")
    if request.horizon and not var.lags:
        raise ValueError("The sets need lags as controls beyond horizon=0. Give the model lags.")
    proxy, *others = np.flatnonzero(np.equal(inputs.shock_of_proxy, request.shock))
    if others:
        raise ValueError(
            f"Local projections take one proxy for a shock, and {labels.shocks[request.shock]!r} "
            f"has {len(others) + 1}. Make a model with one of them, or with their weighted sum."
        )
    own = inputs.targets[request.shock]
    paths = request.unit * project(var, inputs.proxy[:, proxy], own, request)
    band = Band(paths[0], *paths[1:][:: int(np.sign(request.unit))])
    return AndersonRubinSets(
        **_set_fields(labels, request, band),
        least_statistic=0.0,
        critical_value=float(chdtri(1, 1 - request.level)),
        accepted_share=np.nan,
        conditions=(str(inputs.proxies[proxy]),),
    )


def rotation_set(estimate: Estimate, level: float, points: int) -> pd.DataFrame:
    check_level(level)
    estimate.estimator.require("rotation_set")
    check_count("points", points, 2, MOST_GRID_POINTS)
    planes = estimate.conditions.planes
    if int(points) ** len(planes) > MOST_GRID_POINTS:
        raise ValueError(
            f"A grid of {points} values for each of {len(planes)} angles has over "
            f"{MOST_GRID_POINTS:,} points. Use fewer, or fit.anderson_rubin() for one shock."
        )
    angles = accepted_angles(estimate, level, points)
    if not len(angles):
        warn("No grid point is accepted: the conditions are rejected, or the grid is too coarse.")
    return pd.DataFrame(angles, columns=[f"angle {i + 1},{j + 1}" for i, j in planes])
