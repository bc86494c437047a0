"""Searching the sphere for the directions that a test accepts, and for their extremes (chapter 9).

A direction q and its opposite are the same shock, so the search keeps to the half of the sphere
around the ``pole``, where the shock raises its own variable.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from hgmm_lite.core.arrays import Array, times
from hgmm_lite.core.rotations import rotate_by
from hgmm_lite.inference.ar_statistics import Test, chunks, statistic

# From directions (points, n) and the square roots of their slack to values (points, objectives).
Objectives = Callable[[Array, Array], Array]

DAMPING = (0.02, 0.25, 1.5, 8.0, 60.0)  # times the critical value; each gives a trial step
NUDGE, STRIDE = 1e-5, 0.03
EDGE = 1e-9  # a direction this near the equator has no impact on its own variable
ROUNDS = 60
MOST_DESCENTS = 200
OUTSKIRTS = (None, 60, 8)  # how many of the outermost directions each climb starts from
TOLERANCE = 1e-3  # a gain of less than this share of an objective's range ends its search


def completed(directions: Array) -> Array:
    """An orthogonal matrix whose first column is each unit vector (a Householder reflection)."""
    sign = np.where(directions[:, :1] < 0, -1.0, 1.0)
    v = directions + sign * np.eye(directions.shape[1])[0]
    reflection = v[:, :, None] * (v / np.abs(v[:, :1]))[:, None, :] - np.eye(v.shape[1])
    return sign[..., None] * reflection


def normalized(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def judged(test: Test, directions: Array, exact: bool = False) -> tuple[Array, Array]:
    """The statistic at each direction, and a critical value that is at least good for a verdict."""
    rotations = completed(directions)
    statistics = statistic(test, rotations)
    return statistics, test.critical(rotations, None if exact else statistics)


def _linearized(test: Test, directions: Array) -> tuple[Array, Array, Array]:
    """Each direction and its n - 1 nudges, and the standardised conditions with their Jacobian."""
    n = directions.shape[1]
    nudged = completed(directions)[:, None] @ rotate_by(np.eye(n), NUDGE * np.eye(n)[:, 1:])
    values = test.standardized(nudged.reshape(-1, n, n)).reshape(len(directions), n, -1)
    return nudged[..., 0], values[:, 0], _slopes(values).mT


def _slopes(nudged: Array) -> Array:
    return (nudged[:, 1:] - nudged[:, :1]) / NUDGE


def _damped(jacobian: Array, scale: Array, damping: tuple[float, ...] = DAMPING) -> Array:
    r""":math:`(J'J + \lambda I)^{-1}` for each damping."""
    ridge = np.outer(damping, scale)[..., None, None] * np.eye(jacobian.shape[-1])
    return np.linalg.inv(jacobian.mT @ jacobian + ridge)


def _stepped(nudged: Array, steps: Array) -> Array:
    return normalized(nudged[:, 0] + times(_slopes(nudged).mT, steps))


def _descend(test: Test, directions: Array) -> Array:
    """Levenberg-Marquardt steps to the nearest minimum of the statistic."""
    directions, active = directions.copy(), np.arange(len(directions))
    for _ in range(ROUNDS):
        nudged, residual, jacobian = _linearized(test, directions[active])
        before = (residual**2).sum(axis=1)
        steps = -times(_damped(jacobian, before + 1), times(jacobian.mT, residual))
        trials = _stepped(nudged, steps)
        after = statistic(test, completed(np.concatenate(trials))).reshape(len(trials), -1)
        gain, best = before - after.min(axis=0), trials[after.argmin(axis=0), range(len(active))]
        directions[active[gain > 0]] = best[gain > 0]
        if not len(active := active[gain > TOLERANCE * (before + 1)]):
            break
    return directions


@dataclass(frozen=True, eq=False)
class Region:
    """Directions that a test accepts."""

    test: Test
    pole: Array
    directions: Array
    slack: Array  # the critical value less the statistic
    share: float  # of the candidates drawn uniformly
    best: Array  # the direction that comes nearest to acceptance, or is deepest inside
    damping: tuple[float, ...] = DAMPING

    @classmethod
    def explore(
        cls, test: Test, pole: Array, guess: Array, count: int, rng: np.random.Generator, bar: tqdm
    ) -> "Region":
        """Half of ``count`` candidates uniform and half around ``guess``, then the local minima."""
        n, uniform = len(pole), count // 2
        candidates = rng.standard_normal((count, n))
        spreads = np.geomspace(0.005, 0.5, count - uniform)[:, None]
        candidates[uniform:] = guess + spreads * candidates[uniform:]
        candidates, verdicts = normalized(candidates), []
        for part in chunks(candidates, 100):
            verdicts.append(judged(test, part))
            bar.update(len(part))
        statistics, critical = np.concatenate(verdicts, axis=1)
        # An island too small for any candidate to land on still surrounds a minimum.
        ratios = statistics / critical
        starts: list[Array] = []
        while len(starts) < MOST_DESCENTS and np.isfinite(ratios.min()):
            starts.append(candidates[ratios.argmin()])
            ratios[np.abs(candidates @ starts[-1]) > 0.85] = np.inf
        minima = np.concatenate([starts, _descend(test, np.array(starts))])
        least, limit = judged(test, minima, exact=True)
        points = np.concatenate([minima, candidates])
        points *= np.where(points @ pole < 0, -1, 1)[:, None]
        slack = np.concatenate([limit - least, critical - statistics])
        share = float(np.mean(statistics[:uniform] <= critical[:uniform]))
        best = points[np.argmin(least / limit)]
        return cls(test, pole, points[slack >= 0], slack[slack >= 0], share, best)

    def maximize(self, objectives: Objectives) -> tuple[Array, Array]:
        """Each objective's greatest value over the region, and the direction that attains it.

        The region has more lobes the larger n is, so further climbs start from its outskirts.
        """
        outermost = np.argsort(np.abs(self.directions @ self.best))
        sizes = OUTSKIRTS[: max(len(self.pole) - 2, 1)]
        climbs = [self._climb(objectives, outermost[:size]) for size in sizes]
        values, leaders = map(np.array, zip(*climbs, strict=True))
        return values.max(axis=0), leaders[values.argmax(axis=0), range(values.shape[1])]

    def _climb(self, objectives: Objectives, starts: Array) -> tuple[Array, Array]:
        """Each objective starts from its best candidate. A step maximises its linear approximation
        over an ellipsoid that approximates the region. Every accepted step is offered to all.
        """
        count = objectives(self.best[None], np.zeros(1)).size
        values, lows = np.full(count, -np.inf), np.full(count, np.inf)
        leaders, slack = np.tile(self.directions[0], (count, 1)), np.zeros(count)

        def offer(directions: Array, spare: Array) -> None:
            for part in chunks(np.flatnonzero(spare >= 0), len(values)):
                if len(part):
                    table = objectives(directions[part], np.sqrt(spare[part]))
                    better = table.max(axis=0) > values
                    winners = part[table.argmax(axis=0)[better]]
                    leaders[better], slack[better] = directions[winners], spare[winners]
                    np.maximum(values, table.max(axis=0), out=values)
                    np.minimum(lows, table.min(axis=0), out=lows)

        offer(self.directions[starts], self.slack[starts])
        active = np.arange(len(values))
        for _ in range(ROUNDS):
            before = values.copy()
            for part in chunks(active, len(values)):
                trials = self._trials(objectives, part, leaders[part], slack[part])
                statistics, critical = judged(self.test, trials)
                offer(trials, critical - statistics)
                edge = trials @ self.pole < 2 * EDGE  # the opposite point is accepted too
                offer(self._clipped(-trials[edge]), (critical - statistics)[edge])
            if not len(active := np.flatnonzero(values - before > TOLERANCE * (values - lows))):
                break
        return values, leaders

    def _trials(self, objectives: Objectives, which: Array, leaders: Array, slack: Array) -> Array:
        nudged, residual, jacobian = _linearized(self.test, leaders)
        roots, each = np.sqrt(slack), np.arange(len(which))
        around = np.stack([objectives(q, roots)[each, which] for q in nudged.swapaxes(0, 1)], 1)
        gradient = _slopes(around)
        worth = (objectives(leaders, roots + NUDGE)[each, which] - around[:, 0]) / NUDGE
        critical = slack + (residual**2).sum(axis=1)
        inverse = _damped(jacobian, critical, self.damping)
        # A bootstrap critical value is jagged, so its slope is taken over a stride.
        strides = np.concatenate(_stepped(nudged, STRIDE * np.eye(len(self.pole) - 1)[:, None]))
        before = np.tile(critical - slack, len(self.pole) - 1)
        tilt = (self.test.critical(completed(strides), before).reshape(-1, len(which)) - critical).T
        uphill = times(jacobian.mT, residual) - tilt / STRIDE / 2
        inward = -times(inverse, uphill)
        room = slack - (inward * uphill).sum(axis=-1)
        outward = times(inverse, gradient)
        reach = np.sqrt(room / ((outward * gradient).sum(axis=-1) + worth**2 + 1e-300))
        return self._clipped(np.concatenate(_stepped(nudged, inward + reach[..., None] * outward)))

    def _clipped(self, directions: Array) -> Array:
        beyond = np.minimum(directions @ self.pole - EDGE, 0)
        return normalized(directions - beyond[:, None] * self.pole)
