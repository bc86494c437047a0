"""Simulated economies whose truth is known (chapters 3 to 13)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hgmm_lite.core.arrays import Array, Seed
from hgmm_lite.core.checks import check_choice, check_count
from hgmm_lite.core.comoments import CoMoments, pairs
from hgmm_lite.core.conditions import Conditions, conditions_for
from hgmm_lite.core.polynomials import Monomial, product
from hgmm_lite.core.recipes import CORRECTIONS
from hgmm_lite.core.reduced_form import largest_root, propagate
from hgmm_lite.core.responses import impulse_responses
from hgmm_lite.core.rotations import checked, givens, steps_per_angle
from hgmm_lite.inference.efficiency import Information
from hgmm_lite.simulation.population import expectation, mixture_weights

BURN_IN = 200
PAPER_DESIGNS = ("strong", "weak_proxy", "invalid_proxy", "weak_non_gaussian", "both_weak")


class Simulation(NamedTuple):
    """Arrays with one row for each of T + p observations, so that a VAR(p) leaves T residuals.

    Attributes
    ----------
    data
        The variables.
    proxy
        The proxies.
    shocks
        The true structural shocks.
    """

    data: Array
    proxy: Array
    shocks: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    r"""A VAR with :math:`u_t = B\varepsilon_t` and :math:`m_t = \Lambda\varepsilon_t + \sigma v_t`.

    Attributes
    ----------
    slopes
        The VAR's slopes :math:`[A_1, \dots, A_p]`.
    impact
        The impact matrix :math:`B`.
    distributions
        A frozen ``scipy.stats`` distribution for each shock; each is standardised.
    loadings
        :math:`\Lambda`, proxy by shock. Proxy l is meant for shock l.
    noise
        :math:`\sigma`, the standard deviation of each proxy's noise.
    non_gaussian_weight
        The weight w in the mixture :math:`w\varepsilon + (1-w) z`, with z normal, which is
        rescaled to unit variance.
    garch
        :math:`(\alpha, \beta)` of each shock's own GARCH(1, 1) volatility.
    active_share
        The chance that the proxies are not zero on a date.
    observed_share
        The share of the sample, at its end, in which the proxies are not missing.

    Examples
    --------
    >>> from scipy import stats
    >>> import hgmm_lite as hg
    >>> design = hg.Design(
    ...     slopes=[[0.5, 0.1], [0.0, 0.5]],
    ...     impact=[[1.0, 0.0], [0.4, 1.0]],
    ...     distributions=(stats.t(6), stats.chi2(4)),
    ...     loadings=[[0.7, 0.0]],
    ... )
    >>> design.simulate(200).data.shape
    (201, 2)
    >>> design.responses(horizon=1)[..., 0]
    array([[1.  , 0.4 ],
           [0.54, 0.2 ]])
    """

    slopes: Array
    impact: Array
    distributions: tuple[Any, ...] = field(repr=False)
    loadings: Array
    noise: float = 0.5
    non_gaussian_weight: float = 1.0
    garch: tuple[float, float] = (0.0, 0.0)
    active_share: float = 1.0
    observed_share: float = 1.0

    def __post_init__(self) -> None:
        for name in ("slopes", "impact", "loadings"):
            object.__setattr__(self, name, np.atleast_2d(np.array(getattr(self, name), float)))
        n = len(self.impact)
        sizes = {len(self.slopes), self.impact.shape[1], self.loadings.shape[1]}
        if sizes | {len(self.distributions)} != {n} or self.slopes.shape[1] % n:
            raise ValueError(
                f"With {n} variables, impact must be ({n}, {n}), slopes ({n}, {n} * lags), "
                f"loadings (proxies, {n}), and there must be {n} distributions."
            )
        if min(self.garch) < 0 or sum(self.garch) >= 1:
            raise ValueError(f"garch={self.garch} must be non-negative and sum to less than one.")
        if not (0 < self.active_share <= 1 and 0 < self.observed_share <= 1):
            raise ValueError("active_share and observed_share must be above 0 and at most 1.")

    @property
    def lags(self) -> int:
        return self.slopes.shape[1] // len(self.slopes)

    def replace(self, **changes: Any) -> "Design":
        """A copy with some attributes changed."""
        return replace(self, **changes)

    def responses(self, horizon: int) -> Array:
        """The true responses: horizon by variable by shock."""
        return impulse_responses(self.slopes, self.impact, horizon)

    def conditions_at(self, rotations: ArrayLike, asymmetric: bool = False) -> Array:
        """The exact mean of each hybrid condition at candidate rotations of the Cholesky factor."""
        n, k = len(self.impact), len(self.loadings)
        shocks, proxies, squares = [(i,) for i in range(n)], [(n + j,) for j in range(k)], pairs(n)
        comoments = CoMoments(
            np.zeros((1, k)),
            self._means(proxies, shocks),
            self._means(squares, shocks),
            self._means(squares, squares),
        )
        from_truth = self._rotation.T @ checked(rotations, n)
        return self._conditions(asymmetric).values_at(comoments, from_truth)

    def information(self, correction: str = "none", asymmetric: bool = False) -> Information:
        """The exact G and S at the true rotation, with proxies in their own units.

        ``correction`` is the estimation error that S allows for, as in :class:`Recipe`.
        """
        check_choice("correction", correction, CORRECTIONS)
        conditions = self._conditions(asymmetric)
        means = self._means([()], conditions.monomials)[0]
        (values,), (jacobian,) = conditions.values_and_jacobian(means)
        expansion = conditions.expansion(means, correction)[0]
        second = expansion @ self._means(conditions.basis, conditions.basis)[0] @ expansion.T
        return Information(
            jacobian @ steps_per_angle(self._rotation, len(conditions.planes)),
            second - np.outer(values, values),
            tuple(conditions.names),
            conditions.higher_count,
        )

    @property
    def _rotation(self) -> Array:
        return np.linalg.solve(np.linalg.cholesky(self.impact @ self.impact.T), self.impact)

    def _conditions(self, asymmetric: bool) -> Conditions:
        n, proxies = len(self.impact), tuple(range(len(self.loadings)))
        return conditions_for(n, proxies, n, True, asymmetric)

    def _means(self, left: Sequence[Monomial], right: Sequence[Monomial]) -> Array:
        """The exact mean of each product of a left and a right monomial, as a batch of one."""
        if self.garch[0]:
            raise ValueError("Exact moments need garch=(0, 0); fit a long simulation instead.")
        mean = expectation(self.distributions, self.non_gaussian_weight, self.loadings, self.noise)
        means = np.empty((1, len(left), len(right)))
        for i, j in np.ndindex(len(left), len(right)):
            factors = product(*left[i], *right[j])
            shocks = tuple(factor for factor in factors if factor < len(self.impact))
            proxies = factors[len(shocks) :]
            share = self.active_share * self.observed_share ** (1 - len(proxies)) if proxies else 1
            means[0, i, j] = share * mean(shocks, proxies)
        return means

    def simulate(self, dates: int, seed: Seed = 0) -> Simulation:
        """A sample that leaves ``dates`` residuals."""
        check_count("dates", dates, 1, 10_000_000)
        rng, kept = np.random.default_rng(seed), dates + self.lags
        shocks = self._shocks(kept + BURN_IN, rng)
        data = propagate(self.slopes, self.impact @ shocks[..., None])[BURN_IN:, :, 0]
        if not np.isfinite(data).all():
            root = largest_root(self.slopes)
            raise ValueError(f"The simulated VAR overflowed: its largest root is {root:.3f}.")
        shocks = shocks[BURN_IN:]
        noise = self.noise * rng.standard_normal((kept, len(self.loadings)))
        proxy = (shocks @ self.loadings.T + noise) * (rng.random((kept, 1)) < self.active_share)
        proxy[: round(kept * (1 - self.observed_share))] = np.nan
        return Simulation(data, proxy, shocks)

    def _shocks(self, dates: int, rng: np.random.Generator) -> Array:
        raw = [(d.rvs(dates, random_state=rng) - d.mean()) / d.std() for d in self.distributions]
        own, gaussian = mixture_weights(self.non_gaussian_weight)
        shocks = own * np.array(raw).T + gaussian * rng.standard_normal((dates, len(raw)))
        alpha, beta = self.garch
        variance = np.ones(len(raw))
        if alpha:
            for shock in shocks:
                shock *= np.sqrt(variance)
                variance = 1 - alpha - beta + alpha * shock**2 + beta * variance
        return shocks


def paper_design(name: str = "strong", dates: int | None = None, n: int = 3, k: int = 3) -> Design:
    r"""One of the paper's designs, or its analogue with n variables and the first k proxies.

    Parameters
    ----------
    name
        ``"strong"``; ``"weak_proxy"``, with relevance :math:`2.24/\sqrt T`;
        ``"invalid_proxy"``, whose second proxy measures the first shock;
        ``"weak_non_gaussian"``, with mixture weight :math:`2.24/\sqrt T`; or ``"both_weak"``.
    dates
        T, which the weak designs need.

    Notes
    -----
    The paper does not give its VAR(2) slopes. Here :math:`A_1` is tridiagonal, with 0.5 and 0.4
    in turn on the diagonal and 0.1 beside it, and :math:`A_2 = 0.1 I`. For other n, the paper's
    three shocks and relevances repeat, and the angles are (0.8, -0.4, 1.2) times 2/(n - 1),
    repeated; for n = 2 the one angle is 0.8.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> hg.paper_design("weak_proxy", dates=500, k=1).loadings.round(2)
    array([[0.1, 0. , 0. ]])
    """
    from scipy import stats  # slow to import

    check_choice("name", name, PAPER_DESIGNS)
    check_count("n", n, 2, 30)
    check_count("k", k, 2 if name == "invalid_proxy" else 1, n)
    relevance, weight = np.resize([0.7, 0.6, 0.8], k), 1.0
    if "weak" in name:
        check_count("dates", dates, 6, 10_000_000)
        drift = 2.24 / np.sqrt(dates or 1)
        relevance = relevance if name == "weak_non_gaussian" else np.full(k, drift)
        weight = weight if name == "weak_proxy" else drift
    loadings = relevance[:, None] * np.eye(k, n)
    if name == "invalid_proxy":
        loadings[1] = 0.4 * np.eye(n)[0]
    first = np.diag(np.resize([0.5, 0.4], n)) + 0.1 * (np.eye(n, k=1) + np.eye(n, k=-1))
    shapes = (stats.norminvgauss(1.6 * 1.6, 0.8 * 1.6, scale=1.6), stats.chi2(7), stats.chi2(3))
    return Design(
        slopes=np.hstack([first, 0.1 * np.eye(n)]),
        impact=givens(np.resize([0.8, -0.4, 1.2], n * (n - 1) // 2) * min(1, 2 / (n - 1))),
        distributions=tuple(shapes[i % 3] for i in range(n)),
        loadings=loadings,
        non_gaussian_weight=weight,
    )
