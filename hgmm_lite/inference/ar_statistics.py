r"""The Anderson-Rubin statistic :math:`T g'S^{-1}g` at candidate rotations (chapter 9).

Each test gives the conditions ``standardized`` by their covariance at the same candidate, so that
the statistic is their sum of squares, and the ``critical`` value that goes with it.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import chdtri

from hgmm_lite.core.arrays import CACHED_FLOATS, Array, net_of, slices
from hgmm_lite.core.comoments import CoMoments, Sample, positions
from hgmm_lite.core.conditions import Conditions, conditions_for
from hgmm_lite.core.estimation import Estimate, Estimator
from hgmm_lite.core.polynomials import Monomial, evaluate, product
from hgmm_lite.core.rotations import givens, random_rotations
from hgmm_lite.core.weights import long_run_covariance
from hgmm_lite.inference.bands import Request
from hgmm_lite.inference.bootstrap import resample
from hgmm_lite.inference.standard_errors import Influence

MOST_BOOTSTRAP_VARIABLES = 10  # there are 946 distinct co-moments already
MOST_COMOMENTS = 100_000_000  # over all draws; the critical values need every one, in 1.2 GB
PILOT = 200  # rotations at which the range of the bootstrap critical value is measured


def chunks(batch: Array, floats_each: int) -> list[Array]:
    """Parts that stay in the processor's cache. An empty batch is one part."""
    return [batch[part] for part in slices(max(len(batch), 1), floats_each, CACHED_FLOATS)]


def _whiten(covariance: Array, values: Array) -> Array:
    """Forward substitution with the Cholesky factor, for ``values`` of shape (batch, q, any)."""
    root, result = np.linalg.cholesky(covariance), np.empty(values.shape)
    for i in range(values.shape[1]):
        known = (root[:, i, None, :i] @ result[:, :i])[:, 0]
        result[:, i] = (values[:, i] - known) / root[:, i, i, None]
    return result


def _powers(n: int, degree: int) -> list[Monomial]:
    return list(combinations_with_replacement(range(n), degree))


@cache
def _like_terms(n: int, degree: int) -> Array:
    """Collects the products of a monomial of one degree less with a variable."""
    place = {monomial: position for position, monomial in enumerate(_powers(n, degree))}
    found = [place[product(*lower, i)] for lower in _powers(n, degree - 1) for i in range(n)]
    return np.eye(len(place))[found]


@cache
def _layout(conditions: Conditions) -> dict[Monomial, int]:
    """The distinct co-moments of (w, m) in use, with their places. Like ones are neighbours."""
    places: dict[Monomial, int] = {}
    for monomial in (monomial for g in conditions.polynomials for monomial in g):
        proxies = tuple(variable for variable in monomial if variable >= conditions.n)
        for lead in _powers(conditions.n, len(monomial) - len(proxies)):
            places.setdefault(lead + proxies, len(places))
    return places


def distinct_comoments(conditions: Conditions, sample: Sample) -> Array:
    """c, of shape (batch, co-moments)."""
    n, comoments = conditions.n, CoMoments.of(sample, conditions.higher_count > 0)
    wanted = positions(list(_layout(conditions)), n, len(conditions.shock_of_proxy))
    return comoments.rotated(np.eye(n)[None])[:, wanted]


def loadings(conditions: Conditions, rotations: Array) -> Array:
    """L(Q) such that g(Q) = L(Q) c: substitute e = Q'w in each condition and multiply out."""
    places, n = _layout(conditions), conditions.n
    result = np.zeros((len(rotations), conditions.count, len(places)))
    known: dict[Monomial, Array] = {(): np.ones((len(rotations), 1))}
    for row, polynomial in enumerate(conditions.polynomials):
        for monomial, coefficient in polynomial.items():
            shocks = tuple(variable for variable in monomial if variable < n)
            for lead in (shocks[: i + 1] for i in range(len(shocks))):
                if lead not in known:
                    terms = known[lead[:-1]][:, :, None] * rotations[:, None, :, lead[-1]]
                    collect = _like_terms(n, len(lead))
                    known[lead] = terms.reshape(-1, len(collect)) @ collect
            first, expansion = places[(0,) * len(shocks) + monomial[len(shocks) :]], known[shocks]
            result[:, row, first : first + expansion.shape[1]] += coefficient * expansion
    return result


@dataclass(frozen=True, eq=False)
class FixedVarTest:
    """The paper's test. One covariance V of the co-moments gives every S(Q) = L(Q) V L(Q)'."""

    conditions: Conditions
    comoments: Array  # c
    errors: Array  # (draws, co-moments), each a draw of the error in c
    level: float
    chi_squared: bool = False  # if not, the critical value is each candidate's quantile over draws

    @property
    def names(self) -> list[str]:
        return self.conditions.names

    @cached_property
    def _covariance(self) -> Array:
        return self.errors.T @ self.errors / (len(self.errors) - 1)

    def _linear(self, rotations: Array) -> tuple[Array, Array]:
        rows = loadings(self.conditions, rotations)
        spread = (rows.reshape(-1, len(self.comoments)) @ self._covariance).reshape(rows.shape)
        return rows, spread @ rows.mT

    def standardized(self, rotations: Array) -> Array:
        parts = map(self._linear, chunks(rotations, self.conditions.count * len(self.comoments)))
        values = [_whiten(s, rows @ self.comoments[:, None])[..., 0] for rows, s in parts]
        return np.concatenate(values)

    def critical(self, rotations: Array, statistics: Array | None = None) -> Array:
        """Given ``statistics``, a quantile is computed only where it could change the verdict."""
        if self.chi_squared:
            return np.full(len(rotations), chdtri(self.conditions.count, 1 - self.level))
        if statistics is None:
            return self._quantiles(rotations)
        least, most = self._pilot.min(), self._pilot.max()
        close = np.abs(statistics - (least + most) / 2) < most - least
        result = np.full(len(rotations), (least + most) / 2)
        result[close] = self._quantiles(rotations[close])
        return result

    @cached_property
    def _pilot(self) -> Array:
        return self._quantiles(random_rotations(self.conditions.n, PILOT))

    @cached_property
    def _single_errors(self) -> Array:
        return np.ascontiguousarray(self.errors.T, dtype=np.float32)  # twice as fast

    def _quantiles(self, rotations: Array) -> Array:
        result = []
        for part in chunks(rotations, self.conditions.count * len(self.errors) // 16 + 1):
            rows, covariance = self._linear(part)
            flat = _whiten(covariance, rows).reshape(-1, rows.shape[-1]).astype(np.float32)
            draws = (flat @ self._single_errors).reshape(*rows.shape[:2], len(self.errors))
            result.append(np.quantile(np.einsum("cqb,cqb->cb", draws, draws), self.level, axis=1))
        return np.concatenate(result, dtype=float)


def sample_test(conditions: Conditions, sample: Sample, level: float) -> FixedVarTest:
    """The test of the paper's simulations: the centred sample covariance, and chi-squared."""
    variables = sample.variables(np.eye(conditions.n)[None])
    series = evaluate(list(_layout(conditions)), variables)[0].T
    errors = (series - series.mean(axis=0)) * np.sqrt(sample.dates - 1) / sample.dates
    return FixedVarTest(conditions, series.mean(axis=0), errors, level, chi_squared=True)


def accepted_angles(estimate: Estimate, level: float, points: int) -> Array:
    """The points that :func:`sample_test` accepts, of a grid of ``points`` values of each angle.

    The first shock's own conditions depend on the first n - 1 angles alone, and their statistic
    is at most that of all the conditions. So they rule out most of the grid, exactly and cheaply.
    """
    estimator, conditions, sample = estimate.estimator, estimate.conditions, estimate.problem.sample
    n, axis = conditions.n, np.linspace(-np.pi / 2, np.pi / 2, points)
    critical = chdtri(conditions.count, 1 - level)

    def passing(test: FixedVarTest, angles: Array) -> Array:
        rotations = givens(np.pad(angles, ((0, 0), (0, n * (n - 1) // 2 - angles.shape[1]))))
        return angles[statistic(test, rotations) <= critical]

    def extended(angles: Array, more: int) -> Array:
        for _ in range(more):
            angles = np.column_stack([angles.repeat(points, axis=0), np.tile(axis, len(angles))])
        return angles

    leads, rest = extended(np.empty((1, 0)), n - 1), len(conditions.planes) - n + 1
    if estimator.uses_proxies:
        own, kept = one_shock(estimator, 0)
        screen = sample_test(own, replace(sample, proxy=sample.proxy[:, kept]), level)
        leads = np.concatenate([passing(screen, part) for part in chunks(leads, n)])
    test = sample_test(conditions, sample, level)
    return np.concatenate([passing(test, extended(p, rest)) for p in chunks(leads, points**rest)])


def one_shock(estimator: Estimator, shock: int) -> tuple[Conditions, Array]:
    """The conditions that involve only one shock's column, put first, and which proxies it has."""
    own = np.equal(estimator.shock_of_proxy, shock)
    blocks = int(estimator.uses_shapes), True, estimator.asymmetric
    return conditions_for(estimator.n, (0,) * own.sum(), *blocks), own


@dataclass(frozen=True, eq=False)
class JointTest:
    r"""The test that the impact column is proportional to Hq, allowing for the estimated VAR.

    Every condition is :math:`E[a\, e_j] = 0`, where :math:`e_j` is another shock and the instrument
    a is a proxy or a power of :math:`e_1`. These stay true when the shocks share their
    volatility, which the co-kurtosis condition :math:`E[e_1^2 e_j^2] = 1` does not. With r the
    other shocks' average square, the covariance of each shock's conditions is :math:`E[a a' r]`.
    """

    whitened: Array  # (n, T)
    proxy: Array  # (proxies, T), less what the regressors predict
    powers: tuple[int, ...]
    level: float
    inflation: float  # makes up for the degrees of freedom that the regressors take
    bandwidth: float | None  # of the products' own covariance; None uses E[a a' r]

    @cached_property
    def names(self) -> list[str]:
        shocks = [f"e{j + 1}" for j in range(1, len(self.whitened))]
        own = [f"e1^{power} {shock}" for power in self.powers for shock in shocks]
        return own + [f"{shock} m{i + 1}" for i in range(len(self.proxy)) for shock in shocks]

    @property
    def overidentifying(self) -> int:
        """The number of conditions beyond the n - 1 that a direction needs."""
        return len(self.names) - (len(self.whitened) - 1)

    def standardized(self, rotations: Array) -> Array:
        total = (self.whitened**2).sum(axis=0)  # the shocks' sum of squares, in any rotation
        parts = chunks(rotations, 8 * len(total))
        return np.concatenate([self._standardized(part, total) for part in parts])

    def _net_instruments(self, e: Array, r: Array) -> Array:
        r"""(candidates, instruments, T), the proxies first.

        A power becomes :math:`e^p - E[e^p] - p E[e^{p-1} r]\, e`, so that estimating the intercept
        and H has no first-order effect on the conditions.
        """
        columns = [np.broadcast_to(proxy, e.shape) for proxy in self.proxy]
        for power in self.powers:
            lower = e ** (power - 1)
            a, slope = lower * e, power * np.vecdot(lower, r)[:, None] / e.shape[1]
            columns.append(a - a.mean(axis=1, keepdims=True) - slope * e)
        return np.stack(columns, axis=1)

    def _standardized(self, rotations: Array, total: Array) -> Array:
        w, dates, shape = self.whitened, len(total), (len(rotations), len(self.names))
        e, rest = rotations[..., 0] @ w, rotations[..., 1:]
        r = (total - e * e) / (len(w) - 1)
        a = self._net_instruments(e, r)
        g = a @ w.T @ rest / dates  # (candidates, instruments, other shocks)
        g[:, : len(self.proxy)] /= self.inflation
        if self.bandwidth is None:
            covariance = (a * r[:, None]) @ a.mT / dates
        else:
            products = a[:, :, None] * (rest.mT @ w)[:, None]
            g = g.reshape(*shape, 1)
            covariance = long_run_covariance(products.reshape(*shape, dates).mT, self.bandwidth)
        return _whiten(covariance / dates, g).reshape(shape)

    def critical(self, rotations: Array, statistics: Array | None = None) -> Array:
        """One degree of freedom for each overidentifying restriction, and one for the response."""
        return np.full(len(rotations), chdtri(self.overidentifying + 1, 1 - self.level))


Test = FixedVarTest | JointTest


def statistic(test: Test, rotations: Array) -> Array:
    return (test.standardized(rotations) ** 2).sum(axis=1)


def chosen_test(influence: Influence, request: Request) -> Test:
    """The recipe's test for one shock, which must have a proxy."""
    estimate, recipe = influence.estimate, influence.estimate.recipe
    conditions, own = one_shock(estimate.estimator, request.shock)
    var, proxy = estimate.var, estimate.proxy[:, own]
    if recipe.anderson_rubin == "joint":
        if recipe.curved_bands:  # refuse now, not after the search
            request.check_draws(2 * (request.horizon + 1) * conditions.n)
        powers = estimate.estimator.own_powers
        independent = recipe.weights == "independent" and powers
        bandwidth = None if independent else influence.bandwidth
        sample = Sample.of(var, proxy, standardize=True)
        net = net_of(sample.regressors[0], sample.proxy[0])
        return JointTest(var.whitened.T, net, powers, request.level, estimate.inflation, bandwidth)
    if conditions.higher_count and conditions.n > MOST_BOOTSTRAP_VARIABLES:
        raise ValueError(
            f"The paper's sets with higher moments handle at most {MOST_BOOTSTRAP_VARIABLES} "
            f"variables, not {conditions.n}. Use recipe='calibrated' or moments='proxy'."
        )
    sample = Sample.of(var, proxy, recipe.standardize_proxy)
    (center,), draws = distinct_comoments(conditions, sample), request.draws
    request.check_draws(len(center), 2 * conditions.count, MOST_COMOMENTS)
    errors, count = np.empty((draws, len(center))), 0
    for each in resample(var, proxy, draws, request.block_length, request.seed):
        drawn = distinct_comoments(conditions, Sample.of(*each, recipe.standardize_proxy))
        errors[count : count + len(drawn)] = drawn - center
        count += len(drawn)
    if count <= conditions.count:
        raise ValueError(f"The proxy varied in too few of {draws} bootstrap draws. Use more.")
    return FixedVarTest(conditions, center, errors[:count], request.level)
