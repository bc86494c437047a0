"""The global search over rotations and labels (chapter 5)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hgmm_lite.core.arrays import Array, Seed
from hgmm_lite.core.gmm import Problem, minimize
from hgmm_lite.core.rotations import givens, nearest_rotation, planes, random_rotations

# From a batch of starts to their distinct local minima and criteria, best first.
Descent = Callable[[Array], tuple[Array, Array]]
Report = Callable[[], object]  # called between rounds, for a progress bar

LEADERS = 3  # how many of the best minima have their neighbours searched
ROUNDS = 6
RESTARTS = 4


def fourth_moment_axes(whitened: Array) -> Array:
    r"""The eigenvectors of :math:`E[|w|^2 ww']`, signed by skewness: axes that the data fix."""
    frame = np.linalg.eigh((whitened * (whitened**2).sum(axis=0)) @ whitened.T)[1]
    axes = frame.T @ whitened
    return frame * np.where(np.vecdot(axes**2, axes) < 0, -1, 1)


def starting_points(
    frame: Array, pointers: Array, pointed: Array, seed: Seed, unturned: int = 0
) -> Array:
    """Random turns of a ``frame`` that the data fix, so the order of the variables cannot matter.

    The first ``unturned`` are the frame itself. Where ``pointed`` is true, the target columns are
    then set to the rows of ``pointers``, and the other columns give way.
    """
    starts = frame @ random_rotations(len(frame), len(pointed), seed)
    starts[:unturned] = frame
    starts[pointed, :, : len(pointers)] = 1e3 * pointers.T
    return nearest_rotation(starts)


def random_starts(problem: Problem, count: int, seed: Seed) -> Array:
    """Every other one has its target columns where the proxies point."""
    conditions, frame = problem.conditions, fourth_moment_axes(problem.sample.whitened[0])
    proxy_of = {shock: proxy for proxy, shock in enumerate(conditions.shock_of_proxy)}
    pointers = problem.comoments.cross[0, [proxy_of[k] for k in range(conditions.labelled)]]
    pointers *= np.sign(pointers @ frame[:, -1:]) / np.linalg.norm(pointers, axis=1)[:, None]
    return starting_points(frame, pointers, np.arange(count) % 2 == 0, seed)


def distinct(rotations: Array, values: Array, alike: Array) -> tuple[Array, Array]:
    """The solutions, best first, without those that are ``alike`` (a matrix) with a better one."""
    order = np.argsort(values, kind="stable")
    kept = order[~np.tril(alike[np.ix_(order, order)], -1).any(axis=1)]
    return rotations[kept], values[kept]


def _minima(rotations: Array, values: Array, converged: Array) -> tuple[Array, Array]:
    """One of each minimum, best first. Relabelled copies are known by their equal criteria."""
    chosen = converged if converged.any() else np.argsort(values, kind="stable")[:1]
    rotations, values = rotations[chosen], values[chosen]
    return distinct(rotations, values, np.isclose(values, values[:, None], 1e-7, 1e-12))


def _neighbours(problem: Problem, rotations: Array) -> Array:
    """Each rotation turned halfway to a relabelling, and with each target relabelled."""
    conditions = problem.conditions
    unit = np.eye(len(planes(conditions.n)))[: len(conditions.planes)]
    relabels = unit[[i < conditions.labelled for i, _ in conditions.planes]]
    moves = givens(np.concatenate([unit * np.pi / 4, relabels * np.pi / 2]))
    return (rotations[:, None] @ moves).reshape(-1, conditions.n, conditions.n)


def _explore(
    problem: Problem, starts: Array, rounds: int, report: Report, descend: Descent
) -> tuple[Array, Array]:
    """Descend from the starts, then from around the best minima until none of them is new."""
    minima, values = descend(starts)
    explored = np.empty(0)
    for _ in range(rounds):
        report()
        best = values[:LEADERS]
        fresh = ~np.isclose(best[:, None], explored, rtol=1e-6, atol=1e-12).any(axis=1)
        if not fresh.any():
            break
        explored = np.append(explored, best[fresh])
        found, found_values = descend(_neighbours(problem, minima[:LEADERS][fresh]))
        values = np.append(values, found_values)
        minima, values = _minima(np.concatenate([minima, found]), values, np.isfinite(values))
    return minima, values


def _first_step(problem: Problem, starts: Array) -> tuple[Array, Array]:
    return _minima(*minimize(problem.weighted(None), starts))


def _second_step(problem: Problem, first: Array, reference: Array) -> tuple[Array, Array, Array]:
    """Descend from ``first``, with the weighting matrix estimated at ``reference``."""
    return minimize(problem.weighted(np.linalg.inv(problem.covariance_at(reference))), first)


def _updated_step(
    problem: Problem, starts: Array, reference: Array | None = None
) -> tuple[Array, Array, Array]:
    objective = partial(problem.updated, reference=reference)
    return minimize(objective, starts, 1e-6, 300, learn_hessian=True)


def _own_weights(problem: Problem, known: dict[str, Any], starts: Array) -> tuple[Array, Array]:
    """Two-step descents in which each first-step minimum is weighted by its own S.

    A second step that ends in another valley has the wrong weighting matrix for it, and could win
    for that reason alone. It starts again from that valley's own first step, its home. Most
    descents lead to the same few homes, so ``known`` keeps what follows from each: where its
    second step ends, and the home of that. A home is known by its first-step criterion.
    """
    homes, levels = _first_step(problem, starts)
    for _ in range(1 + RESTARTS):
        names = [f"{level + 1e-12:.8e}" for level in levels]
        if new := {name: home for name, home in zip(names, homes) if name not in known}:
            first = np.array(list(new.values()))
            second = _second_step(problem, first, first)
            next_homes, next_levels, _ = minimize(problem.weighted(None), second[0])
            known.update(zip(new, zip(*second, next_homes, next_levels)))
        minima, values, converged, homes, levels = map(np.array, zip(*(known[x] for x in names)))
    return _minima(minima, values, converged)


def _shared_weights(
    problem: Problem, first: Array, arrange: Callable[[Array], Array]
) -> tuple[Array, Array, Array]:
    """The paper's second step, in which the S of the best first step weights them all."""
    conditions, reference = problem.conditions, first[:1]
    if conditions.identified < conditions.n and conditions.count > len(conditions.planes):
        minima, values, converged = _updated_step(problem, first, reference)
    else:
        minima, values, converged = _second_step(problem, first, reference)
    # A fixed W scores a re-signed or reordered copy differently, but it is no rival.
    in_place = np.isclose(arrange(minima), minima)[..., : conditions.identified]
    converged[1:] &= in_place[1:].all(axis=(1, 2))
    minima, values = _minima(minima, values, converged)
    result = arrange(minima)
    return result, values, problem.facing(reference, minima[:1]) @ minima[0].T @ result[0]


def search(
    problem: Problem,
    starts: Array,
    arrange: Callable[[Array], Array],
    explore: bool,
    report: Report,
) -> tuple[Array, Array, Array | None]:
    """The distinct local minima of the recipe's criterion, arranged, and their values.

    If one first step weighted them all, it comes third, signed and ordered as the best of them.
    """
    recipe = problem.recipe
    survey = partial(_explore, problem, starts, ROUNDS if explore else 0, report)
    if recipe.method == "cue":
        minima, values = survey(lambda points: _minima(*_updated_step(problem, points)))
    elif not recipe.own_weights:
        return _shared_weights(problem, arrange(survey(partial(_first_step, problem))[0]), arrange)
    elif explore:
        minima, values = survey(partial(_own_weights, problem, {}))
    else:
        # Newton's last step squares the error, so the weights are still right to eight digits.
        first = minimize(problem.weighted(None), starts, tolerance=1e-4)[0]
        minima, values, _ = _second_step(problem, first, first)
    return arrange(minima), values, None
