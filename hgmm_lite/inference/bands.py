"""Delta-method and bootstrap bands for responses and functions of them (chapters 7 and 12)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from hgmm_lite.core import checks
from hgmm_lite.core.arrays import Array, Seed, slices
from hgmm_lite.core.estimation import Estimate
from hgmm_lite.core.reduced_form import with_slopes
from hgmm_lite.core.responses import impulse_responses, response_errors
from hgmm_lite.core.rotations import nearest_rotation
from hgmm_lite.inference.bootstrap import debiased, expanded_reach, reestimate, resample, slope_bias
from hgmm_lite.inference.standard_errors import Influence
from hgmm_lite.inference.tails import Tails

MAX_DRAWN = 200_000_000  # draws times responses; the tails of a 90% band then take 200 MB
MOST_KEPT = 20_000_000  # the same for a joint band, which keeps every draw, in 160 MB
CENTRING_DRAWS = 200


@dataclass(frozen=True)
class Request:
    """Which responses are wanted, at what level, and from what draws."""

    horizon: int
    shock: int
    level: float
    unit: float | None
    cumulative: bool | tuple[int, ...]  # all variables, none, or those at these positions
    joint: bool = False  # whether the level is that of each variable's whole path
    draws: int = 999
    block_length: int | None = None
    seed: Seed = 0
    function: Callable[[Array], Any] | None = None  # of every shock's responses, wanted instead

    def __post_init__(self) -> None:
        checks.check_count("horizon", self.horizon, 0, checks.MAX_HORIZON)
        checks.check_level(self.level)
        checks.check_flags(joint=self.joint)
        checks.check_seed(self.seed)
        is_size = isinstance(self.unit, Real) and np.isfinite(self.unit) and self.unit != 0
        checks.require("unit", self.unit, self.unit is None or is_size, "None or a non-zero number")

    def responses(self, estimate: Estimate, slopes: Array, column: Array) -> Array:
        """(..., horizon + 1, n), for slopes and an impact column that may be a batch."""
        if self.unit is not None:
            column = self.unit * (column / column[..., estimate.own_variable(self.shock), None])
        return self.cumulated(impulse_responses(slopes, column[..., None], self.horizon)[..., 0])

    def measure(self, estimate: Estimate, slopes: Array, impact: Array) -> Array:
        """What is wanted, as (draws, rows, columns), at a batch of slopes and impact matrices."""
        if self.function is None:
            return self.responses(estimate, slopes, impact[..., self.shock])
        values = np.array([*map(self.function, impulse_responses(slopes, impact, self.horizon))])
        numeric = values.dtype.kind in "fiu" and np.isfinite(values).all()
        if not numeric or values.ndim > 3 or not values.size:
            raise ValueError(
                "function must return a finite number, or a vector or table of them, in every draw."
            )
        return values.reshape(len(values), -1, 1) if values.ndim < 3 else values

    def cumulated(self, paths: Array) -> Array:
        """Paths of shape (..., horizon + 1, n), summed over horizons for the chosen variables."""
        if not isinstance(self.cumulative, tuple):
            return paths.cumsum(axis=-2) if self.cumulative else paths
        chosen = np.isin(np.arange(paths.shape[-1]), self.cumulative)
        return np.where(chosen, paths.cumsum(axis=-2), paths)

    def check_draws(self, responses: int, least: int = 1, most_drawn: int = MAX_DRAWN) -> None:
        most = min(checks.MAX_DRAWS, most_drawn // responses)
        checks.check_count("draws", self.draws, least, most)

    def tails(self, shape: tuple[int, ...], share: float | None = None) -> Tails:
        """A store for the ends of the middle ``share`` of the draws, by default the level."""
        self.check_draws(int(np.prod(shape)), most_drawn=MOST_KEPT if self.joint else MAX_DRAWN)
        return Tails(self.draws, shape, share or self.level, self.joint)


@dataclass(frozen=True, eq=False)
class Band:
    """Arrays of shape (horizon + 1, n). Ends in the wrong order enclose a gap between two rays."""

    estimate: Array
    lower: Array
    upper: Array
    failed_draws: int = 0


def first_order_errors(estimate: Estimate, request: Request, slopes: Array, errors: Array) -> Array:
    """The responses' errors, (rows, horizon + 1, n), from those in the slopes and the column."""
    column = estimate.impact[:, request.shock]
    if request.unit is not None:
        own = estimate.own_variable(request.shock)
        ratio = column / column[own]
        errors = request.unit * (errors - errors[:, own, None] * ratio) / column[own]
        column = request.unit * ratio
    series = response_errors(estimate.var.slopes, column, slopes, errors, request.horizon)
    return request.cumulated(series)


def response_standard_errors(influence: Influence, request: Request) -> Array:
    """Delta-method standard errors, (horizon + 1, n), in memory that does not grow with T."""
    column_errors = influence.impact()[..., request.shock]
    responses = (request.horizon + 1) * column_errors.shape[1]
    factor = influence.covariance_factor(column_errors, responses)
    errors = (first_order_errors(influence.estimate, request, *rows) for rows in factor)
    return np.sqrt(sum((chunk**2).sum(axis=0) for chunk in errors))


def delta_band(influence: Influence, request: Request) -> Band:
    """The estimate plus and minus z standard errors, shifted for curvature if the recipe says so.

    A distant response is like a high power of a root, so its error is skewed even when the
    slopes' error is normal. Parameters are drawn from their normal approximation, and each end
    moves by the gap between the quantiles of the exact and of the linearised responses. A joint
    band comes from such draws alone, under every recipe.
    """
    estimate = influence.estimate
    if request.joint:
        return normal_band(influence, request)
    slopes, column = estimate.var.slopes, estimate.impact[:, request.shock]
    center = request.responses(estimate, slopes, column)
    reach = ndtri((1 + request.level) / 2) * response_standard_errors(influence, request)
    ends = np.stack([center - reach, center + reach])
    if estimate.recipe.curved_bands:
        exact, linear = request.tails(center.shape), request.tails(center.shape)
        column_errors = influence.impact()[..., request.shock]
        for errors in influence.drawn(request.draws, request.seed, center.size, column_errors):
            exact.add(request.responses(estimate, slopes + errors[0], column + errors[1]))
            linear.add(center + first_order_errors(estimate, request, *errors))
        ends += exact.ends() - linear.ends()
    return Band(center, np.minimum(ends[0], center), np.maximum(ends[1], center))


def normal_band(influence: Influence, request: Request) -> Band:
    """Percentiles over parameters that are drawn from their normal approximation (chapter 7)."""
    estimate = influence.estimate
    slopes, impact, identity = estimate.var.slopes, estimate.impact, np.eye(len(estimate.impact))
    (center,) = request.measure(estimate, slopes[None], impact[None])
    store, floats_each = request.tails(center.shape), (request.horizon + 1) * impact.size
    series = influence.covariance_error, influence.rotation_error
    for slope_errors, x, k in influence.drawn(request.draws, request.seed, floats_each, *series):
        # An exact rotation keeps the error in the identification out of the forecast variances.
        impacts = impact @ (identity + x / 2) @ nearest_rotation(identity + k)
        store.add(request.measure(estimate, slopes + slope_errors, impacts))
    return Band(center, *store.ends())


def bootstrap_bands(
    estimates: Sequence[Estimate], request: Request, bias_correction: bool = False
) -> list[Band]:
    """Percentile bands for several estimates of one model, from the same resamples.

    Draws repeat the bias of the estimated slopes, so percentiles suffer from it twice. That spoils
    a band that must hold at every horizon, so a joint band's slopes are centred on the estimate.
    Its ends cut off tails about a tenth the size, so its draws are spread by their expansion.
    """
    draws, block_length = request.draws, request.block_length
    world, rng = estimates[0].var, np.random.default_rng(request.seed)
    shape = request.measure(estimates[0], world.slopes[None], estimates[0].impact[None]).shape[1:]
    expanded = float(2 * ndtr(expanded_reach(request.level, world.dates, block_length)) - 1)
    # Only a pointwise band is expanded through its level.
    shares = [expanded if e.recipe.small_sample and not request.joint else None for e in estimates]
    stores = [request.tails(shape, share) for share in shares]
    offset, tail = np.zeros_like(world.slopes), (1 - request.level) / 10
    spread = expanded_reach(1 - tail, world.dates, block_length) / ndtri(1 - tail / 2)
    if bias_correction:
        bias = slope_bias(estimates[0], min(draws, 1000), block_length, rng)
        world = with_slopes(world, debiased(world.slopes[None], bias)[0])
    elif request.joint:
        offset = slope_bias(estimates[0], CENTRING_DRAWS, block_length, rng)
    for var, proxy in resample(world, estimates[0].proxy, draws, block_length, rng):
        if bias_correction:
            var = replace(var, slopes=debiased(var.slopes, bias))
        for estimate, store in zip(estimates, stores, strict=True):
            slopes, impact = reestimate(estimate, var, proxy)
            if request.joint:
                slopes = world.slopes + spread * (slopes - offset - world.slopes)
                impact = estimate.impact + spread * (impact - estimate.impact)
            for part in slices(len(slopes), (request.horizon + 1) * len(world.slopes) ** 2):
                store.add(request.measure(estimate, slopes[part], impact[part]))
    if not min(store.count for store in stores):
        raise ValueError(f"All {draws} bootstrap draws failed. Use more draws or other bands.")
    bands = []
    for estimate, store in zip(estimates, stores, strict=True):
        (center,) = request.measure(estimate, world.slopes[None], estimate.impact[None])
        lower, upper = store.ends()
        bands.append(Band(center, lower, upper, draws - store.count))
    return bands
