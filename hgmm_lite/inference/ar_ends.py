"""From the directions that a test accepts to confidence sets for responses (chapter 9).

Ends have the shape (2, responses). A lower end above the upper one means that the set passes
through infinity: it is the two rays outside them.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri
from tqdm import tqdm

from hgmm_lite.core.arrays import Array
from hgmm_lite.core.responses import impulse_responses, response_errors
from hgmm_lite.inference.ar_search import EDGE, Region, normalized
from hgmm_lite.inference.ar_statistics import FixedVarTest, JointTest, Test, chunks
from hgmm_lite.inference.bands import Band, Request
from hgmm_lite.inference.standard_errors import Influence, variance_surprises

SIDES = np.array([[-1.0], [1.0]])
NARROWEST_GAP = 0.03  # radians; a search cannot tell a narrower gap from none, so it is filled


def invert(
    influence: Influence, request: Request, test: Test, candidates: int, bar: tqdm | None = None
) -> tuple[Band, Region]:
    """The sets that a test gives, and the directions that they came from."""
    estimate, rng = influence.estimate, np.random.default_rng(request.seed)
    paths = Paths(influence, replace(request, seed=rng))  # its draws follow those of the search
    own, guess = estimate.own_variable(request.shock), estimate.rotation[:, request.shock]
    pole, column = normalized(estimate.cholesky[own]), estimate.impact[:, request.shock]
    if request.unit is None:  # the user's signs may say that the shock lowers its variable
        pole = pole * np.sign(pole @ guess)
    region = Region.explore(test, pole, guess, candidates, rng, bar or tqdm(disable=True))
    if not len(region.slack):
        ends = np.full((2, len(paths.vectors)), np.nan)
    elif isinstance(test, FixedVarTest):
        ends = fixed_var_ends(region, paths) / (abs(column[own]) if request.unit else 1)
    elif request.unit is None:
        ends = joint_ends(region, paths)
    elif test.overidentifying:
        ends = unit_effect_ends(region, paths, own)
    else:
        ends = closed_form_ends(test, paths, own)
    center = request.responses(estimate, estimate.var.slopes, column)
    failed = request.draws - len(test.errors) if isinstance(test, FixedVarTest) else 0
    scale = request.unit or 1.0
    lower, upper = (scale * ends[:: int(np.sign(scale))]).reshape(2, *center.shape)
    return Band(center, lower, upper, failed), region


@dataclass(frozen=True, eq=False)
class Paths:
    """Every response is c'q. These are the vectors c, with their errors from the VAR's slopes."""

    influence: Influence
    request: Request

    def _at(self, slopes: Array) -> Array:
        cholesky, request = self.influence.estimate.cholesky, self.request
        by_column = np.moveaxis(impulse_responses(slopes, cholesky, request.horizon), -1, 0)
        paths = np.moveaxis(request.cumulated(by_column), 0, -1)
        return paths.reshape(*slopes.shape[:-2], -1, len(cholesky))

    @cached_property
    def vectors(self) -> Array:
        """(responses, n), the impact responses first."""
        return self._at(self.influence.estimate.var.slopes)

    def errors(self, slopes: Array) -> Array:
        """The first-order errors in ``vectors``, (responses, rows, n), from those in the slopes."""
        estimate = self.influence.estimate
        fixed, horizon = np.zeros(slopes.shape[:2]), self.request.horizon
        columns = estimate.cholesky.T
        each = [response_errors(estimate.var.slopes, b, slopes, fixed, horizon) for b in columns]
        series = self.request.cumulated(np.array(each))
        return np.ascontiguousarray(series.reshape(len(columns), len(slopes), -1).T)

    @cached_property
    def _covariances(self) -> Array:
        nothing_else = np.empty((self.influence.estimate.var.dates, 0))
        total = np.zeros((*self.vectors.shape, self.vectors.shape[1]))
        for slopes, _ in self.influence.covariance_factor(nothing_else, self.vectors.size):
            errors = self.errors(slopes)
            total += errors.mT @ errors
        return total

    def own_variances(self, columns: Array) -> Array:
        """The variance of each response's c'q at its own q, for q of shape (2, responses, n)."""
        return np.maximum(np.einsum("srn,rnm,srm->sr", columns, self._covariances, columns), 0)

    def variances(self, directions: Array) -> Array:
        """The variance of c'q, (directions, responses)."""
        squares = (directions[:, :, None] * directions[:, None, :]).reshape(len(directions), -1)
        return np.maximum(squares @ self._covariances.reshape(len(self.vectors), -1).T, 0)

    def curvature_shift(self, columns: Array, moves: Array) -> Array:
        """How much further out each end lies, because responses are curved in the slopes.

        At the end, the column is H ``columns`` and the slopes account for ``moves`` of the
        response. The shift is that of :func:`~.bands.delta_band`, in proportion, if outward.
        """
        influence, request = self.influence, self.request
        if not influence.estimate.recipe.curved_bands:
            return np.zeros_like(moves)
        var = influence.estimate.var
        exact, linear = request.tails(moves.shape), request.tails(moves.shape)
        for (errors,) in influence.drawn(request.draws, request.seed, 4 * self.vectors.size):
            change = self._at(var.slopes + errors) - self.vectors
            exact.add(np.einsum("brn,srn->bsr", change, columns))
            linear.add(np.einsum("rbn,srn->bsr", self.errors(errors), columns))
        gap = (exact.ends() - linear.ends())[[0, 1], [0, 1]]
        reach = ndtri((1 + request.level) / 2) * np.sqrt(self.own_variances(columns))
        share = np.divide(SIDES * moves, reach, out=np.zeros_like(reach), where=reach > 0)
        return SIDES * np.maximum(SIDES * gap, 0) * np.maximum(share, 0)


def fixed_var_ends(region: Region, paths: Paths) -> Array:
    """The least and the greatest c'q over the region."""
    both = np.concatenate([-paths.vectors, paths.vectors])
    return SIDES * region.maximize(lambda q, _: q @ both.T)[0].reshape(2, -1)


def joint_ends(region: Region, paths: Paths) -> Array:
    r"""The union over q of :math:`c'q \pm \sqrt{v(q)\,(\text{critical} - AR(q))}`.

    v is the variance of the response given q, from the slopes and from the size of the shock.
    """
    w = paths.influence.estimate.var.whitened
    shock = w @ region.best[:, None]
    clustering = variance_surprises(shock).var() / (shock**2).var()

    def size_variances(q: Array) -> Array:
        """The variance of the relative error in the shock's standard deviation."""
        spreads = np.concatenate([((part @ w.T) ** 2).var(axis=1) for part in chunks(q, len(w))])
        return clustering * paths.influence.estimate.inflation**2 * spreads / (4 * len(w))

    def ends(q: Array, roots: Array) -> Array:
        center = q @ paths.vectors.T
        variances = paths.variances(q) + size_variances(q)[:, None] * center**2
        reach = roots[:, None] * np.sqrt(variances)
        return np.concatenate([reach - center, reach + center], axis=1)

    values, leaders = region.maximize(ends)
    result, columns = SIDES * values.reshape(2, -1), leaders.reshape(2, *paths.vectors.shape)
    centers, from_slopes = (columns * paths.vectors).sum(axis=-1), paths.own_variances(columns)
    from_size = np.array([size_variances(q) for q in columns]) * centers**2
    moves = (result - centers) * from_slopes / (from_slopes + from_size + 1e-300)
    return result + paths.curvature_shift(columns, moves)


def unit_effect_ends(region: Region, paths: Paths, own: int) -> Array:
    r"""As :func:`joint_ends`, for the ratio of each response to the impact :math:`h'q` on ``own``.

    The set is the union over q of :math:`(c'q \pm \sqrt{v(q)\,(\text{critical} - AR(q))}) / h'q`.
    A ratio r passes through infinity where h'q is zero, so the search works with the angle
    :math:`\arctan(r / \text{scale})`, on a circle of length :math:`\pi` that closes at infinity.
    Each q gives an arc. The circle is cut at a point that no arc covers, and the ends of the set
    are then the least and the greatest angle, measured from that cut.
    """
    denominator, n = paths.vectors[own], len(region.pole)
    scale = np.sqrt((paths.vectors**2).sum(axis=1) + paths.variances(np.eye(n)).sum(axis=0))
    scale = (scale + 1e-300) / np.linalg.norm(denominator)

    def arcs(q: Array, roots: Array) -> Array:
        center, reach = q @ paths.vectors.T, roots[:, None] * np.sqrt(paths.variances(q))
        return np.arctan2(center + SIDES[..., None] * reach, (q @ denominator)[:, None] * scale)

    least_denominator = -region.maximize(lambda q, _: -q @ region.pole[:, None])[0][0]
    bounded = least_denominator > 2 * EDGE
    if bounded:
        cut = np.full(len(scale), -np.pi / 2)  # at infinity
    else:
        some = slice(None, None, 1 + len(region.slack) * len(scale) // 2_000_000)
        cut = _middle_of_widest_gap(arcs(region.directions[some], np.sqrt(region.slack[some])))
        # Short steps too, so that the ends can creep up to a cut that lies in no true gap.
        region = replace(region, damping=(*region.damping, 5e2, 4e3, 3e4, 3e5))

    def angles_from_cut(q: Array, roots: Array) -> Array:
        first, last = arcs(q, roots) - cut
        whole_circles = np.pi * np.floor((first + last) / 2 / np.pi)
        return np.concatenate([whole_circles - first, last - whole_circles], axis=1)

    values, leaders = region.maximize(angles_from_cut)
    angles, columns = SIDES * values.reshape(2, -1), leaders.reshape(2, *paths.vectors.shape)
    everything = (angles[1] - angles[0] > np.pi - NARROWEST_GAP) & (not bounded)
    return _widened(np.tan(angles + cut) * scale, everything, columns, paths, own)


def _middle_of_widest_gap(arcs: Array) -> Array:
    """For arcs of shape (2, directions, responses), the angle furthest from each response's."""
    first, last = np.sort(arcs, axis=1)
    gaps = np.concatenate([first[1:], first[:1] + np.pi]) - last
    return (last + gaps / 2)[gaps.argmax(axis=0), range(arcs.shape[-1])]


def closed_form_ends(test: JointTest, paths: Paths, own: int) -> Array:
    r"""Montiel Olea, Stock and Watson's (2021) set, for one proxy and a unit effect.

    With :math:`\gamma = E[m w]`, it is every :math:`\theta` at which the t statistic of
    :math:`(c - \theta h)'\gamma` is small: a quadratic inequality.
    """
    products = test.proxy[0, :, None] * test.whitened.T
    gamma, below = products.mean(axis=0), paths.vectors[own]
    v = np.zeros((len(paths.vectors), len(gamma) + 1, len(gamma) + 1))
    factor = paths.influence.covariance_factor(test.inflation * products, paths.vectors.size)
    for slopes, errors in factor:
        above = paths.errors(slopes) @ gamma + paths.vectors @ errors.T
        series = np.dstack([above, np.broadcast_to(errors, (len(above), *errors.shape))])
        v += series.mT @ series * ndtri((1 + test.level) / 2) ** 2
    top, bottom = paths.vectors @ gamma, below @ gamma
    a = bottom**2 - below @ v[0, 1:, 1:] @ below
    b, c = top * bottom - v[:, 0, 1:] @ below, top**2 - v[:, 0, 0]
    ends = (b + SIDES * np.sqrt(np.maximum(b**2 - a * c, 0))) / a
    # The value of gamma that reconciles the estimates with each end.
    pull = v[:, 0, 1:] - ends[..., None] * (v[0, 1:, 1:] @ below)
    miss = top - ends * bottom
    columns = gamma - pull / np.where(miss == 0, np.inf, miss)[..., None]
    everything = (a < 0) & (b**2 <= a * c)
    columns[:, own] = columns[:, everything] = gamma  # these have no ends to reconcile
    return _widened(ends, everything, columns, paths, own)


def _widened(ends: Array, everything: Array, columns: Array, paths: Paths, own: int) -> Array:
    """Allow for curvature in a unit effect, which may close the gap between two rays."""
    columns = columns / (columns @ paths.vectors[own])[..., None]
    shifted = ends + paths.curvature_shift(columns, ends - (columns * paths.vectors).sum(axis=-1))
    gap_closes = (ends[0] > ends[1]) & (shifted[0] <= shifted[1])
    shifted[:, everything | gap_closes] = SIDES * np.inf
    shifted[:, own] = 1
    return shifted
