"""What every estimator must answer, and the estimate that it returns (chapter 5)."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from hgmm_lite.core import labelling
from hgmm_lite.core.arrays import Array, Seed
from hgmm_lite.core.comoments import Sample
from hgmm_lite.core.recipes import CALIBRATED, Recipe
from hgmm_lite.core.reduced_form import ReducedForm
from hgmm_lite.core.rotations import angles_of, matched
from hgmm_lite.core.search import Report

MOST_TARGETS = 12
NO_SETS = (
    "With relevance='joint' no proxy belongs to one shock alone, so there is no Anderson-Rubin "
    "test of one shock's column. Use bands='bootstrap' or 'simulated', and check fit.first_stage."
)


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimate as arrays. :class:`~hgmm_lite.Fit` puts labels on it."""

    estimator: "Estimator"
    var: ReducedForm
    proxy: Array  # (T, proxies), as given, with NaN where missing
    problem: Any  # the conditions on this sample: a gmm.Problem, or one that answers as it does
    minima: Array  # (count, n, n), best first
    criteria: Array  # T g'Wg at each; for the score estimator, -2 log likelihood
    first_step: Array | None  # the rotation whose S weighted every minimum, if one did

    @property
    def rotation(self) -> Array:
        return self.minima[0]

    @property
    def angles(self) -> Array:
        """The Givens angles of the planes that the conditions identify."""
        return angles_of(self.rotation)[: len(self.conditions.planes)]

    @property
    def targets(self) -> tuple[int, ...]:
        return self.estimator.targets

    @property
    def signs(self) -> labelling.Signs:
        return self.estimator.signs

    @property
    def conditions(self) -> Any:
        return self.estimator.conditions

    @property
    def recipe(self) -> Recipe:
        return self.problem.recipe

    @cached_property
    def inflation(self) -> float:
        """The factor by which the recipe scales residuals up for the degrees of freedom lost."""
        divisor = self.var.degrees_of_freedom if self.recipe.small_sample else self.var.dates
        return float(np.sqrt(self.var.dates / divisor))

    @cached_property
    def cholesky(self) -> Array:
        return self.inflation * self.var.cholesky

    @cached_property
    def impact(self) -> Array:
        return self.cholesky @ self.rotation

    @cached_property
    def standardized_shocks(self) -> Array:
        """(T, n), with a sample covariance of exactly the identity."""
        return (self.rotation.T @ self.var.whitened.T).T  # sums over dates are faster this way

    def own_variable(self, shock: int) -> int:
        return labelling.paired_variables(len(self.rotation), self.targets, self.signs)[shock]

    @cached_property
    def linearization(self) -> tuple[Array, Array, Array]:
        """g, G and S at the estimate, each a batch of one."""
        return self.problem.linearize(self.minima[:1])

    @cached_property
    def weighting_covariance(self) -> Array:
        """The S that scales the J tests."""
        if self.first_step is None:
            return self.linearization[2]
        return self.problem.covariance_at(self.first_step)


@dataclass(frozen=True, eq=False)
class Estimator(ABC):
    """Everything about an estimate but the data, so that it can be repeated on other samples.

    A subclass answers for itself. Other code asks it, and never compares its name.
    """

    n: int
    shock_of_proxy: tuple[int, ...]
    targets: tuple[int, ...]  # the variable on which each target shock is normalised
    recipe: Recipe = CALIBRATED
    asymmetric: bool = False
    starts: int | None = None  # a single start is one local descent and no more
    signs: labelling.Signs = ()  # the first entries are those of the targets
    joint: bool = False  # each proxy may load on every target, of which there are several

    name: ClassVar[str]  # as moments= takes it
    title: ClassVar[str]  # in legends and tables
    color: ClassVar[str]
    most_variables: ClassVar[int]
    slow_from: ClassVar[int]  # variables, from which one fit takes seconds
    needs_proxy: ClassVar[bool] = True
    uses_proxies: ClassVar[bool] = True  # as conditions, and not only to label the shocks
    uses_shapes: ClassVar[bool] = True
    separates_all: ClassVar[bool] = True  # tells the shocks that have no proxy apart
    weights_jointly: ClassVar[bool] = True  # with one matrix, which needs many observations
    allows_shared_volatility: ClassVar[bool] = False
    estimates_instruments: ClassVar[bool] = False  # an error that its delta bands leave out
    cannot: ClassVar[Mapping[str, str]] = {}  # what it cannot do, and the reason to give

    @classmethod
    def like(cls, other: "Estimator") -> Self:
        """This estimator, with its default choices, for the same model as another."""
        model = other.n, other.shock_of_proxy, other.targets
        return cls(*model, signs=other.signs, joint=other.joint)

    @property
    @abstractmethod
    def conditions(self) -> Any:
        """Their names, number and planes, as in :class:`~.conditions.Conditions`."""

    @property
    @abstractmethod
    def description(self) -> str:
        """How it is solved and weighted, in a few words."""

    @property
    @abstractmethod
    def own_powers(self) -> tuple[int, ...]:
        """The powers of a shock that are instruments in its Anderson-Rubin test."""

    @abstractmethod
    def estimate(
        self, var: ReducedForm, proxy: Array, seed: Seed, report: Report = lambda: None
    ) -> Estimate:
        """Search for the estimate, calling ``report`` after each round."""

    @abstractmethod
    def refit(self, estimate: Estimate, sample: Sample, start: Array) -> tuple[Any, Array, Array]:
        """For a batch of bootstrap draws: the problem, its solutions and who converged."""

    @abstractmethod
    def shape_strength(self, estimate: Estimate) -> Array:
        """How much each shock's own shape says about its direction."""

    @property
    def has_labels(self) -> bool:
        """With every shock identified, a proxy's job includes choosing which one is its own."""
        return bool(self.targets) and self.separates_all

    @property
    def slow_to_repeat(self) -> bool:
        """Hundreds of fits take many minutes, even two variables short of a slow single fit."""
        return min(self.n + 2, self.most_variables) >= self.slow_from

    @property
    def ordered(self) -> bool:
        """Without the shapes, only an ordering tells jointly relevant proxies' targets apart."""
        return self.joint and not self.uses_shapes

    def estimate_replicas(
        self, var: ReducedForm, proxy: Array, seeds: Sequence[Seed]
    ) -> Sequence[Estimate | None]:
        """The estimate for each member of a batch, or None where there is none."""
        estimates: list[Estimate | None] = []
        for i, seed in enumerate(seeds):
            try:
                estimates.append(self.estimate(var._member(i), proxy[i], seed))
            except np.linalg.LinAlgError:
                estimates.append(None)
        return estimates

    def arranged(self, rotations: Array, sample: Sample, cholesky: Array) -> Array:
        """Solutions with their shocks in order and signed."""
        if self.ordered:
            rotations = labelling.ordered(rotations, cholesky, self.targets)
        elif self.joint or (self.targets and not self.uses_proxies):
            barred = self.penalties(cholesky @ rotations)
            if self.uses_proxies:  # the targets swap only with each other, and their signs decide
                barred *= sample.dates
                barred[..., len(self.targets) :] = np.inf
            rotations = labelling.targets_first(rotations, sample, self.shock_of_proxy, barred)
        return labelling.arranged(rotations, cholesky, self.targets, self.signs)

    def penalties(self, impact: Array) -> Array:
        """What counts against each shock as each target, (..., targets, n): the wrong signs."""
        result = np.zeros((*impact.shape[:-2], len(self.targets), self.n))
        fits = labelling.agreement(impact, self.signs[: len(self.targets)])[0]
        result[..., : len(self.signs), :] = labelling.WRONG_SIGNS * ~fits
        return result

    def preferred(self, estimate: Estimate) -> Estimate:
        """The estimate with only the minima that have the targets' signs, unless they fit badly."""
        if not self.signs:
            return estimate
        penalty = self.penalties(estimate.cholesky @ estimate.minima).trace(axis1=1, axis2=2)
        kept = penalty == penalty[np.argmin(estimate.criteria + penalty)]
        return replace(estimate, minima=estimate.minima[kept], criteria=estimate.criteria[kept])

    def arranged_draws(self, rotations: Array, start: Array, cholesky: Array) -> Array:
        """Bootstrap draws, whose shocks follow the signs or else resemble those of ``start``."""
        if self.ordered:
            rotations = labelling.ordered(rotations, cholesky, self.targets)
        rotations = matched(rotations, start, self.conditions.labelled)
        if (named := len(self.signs)) > len(self.targets):
            rotations = labelling.named(rotations, cholesky, self.signs, len(self.targets))
            rotations[..., named:] = matched(rotations, start, named)[..., named:]
        return rotations

    def weighting(self, covariance: Array) -> Array:
        """The part of the conditions' covariance whose inverse weights them."""
        return covariance

    def require(self, ability: str) -> None:
        if self.joint and ability in ("anderson_rubin", "rotation_set"):
            raise ValueError(NO_SETS)
        if ability in self.cannot:
            raise ValueError(self.cannot[ability])

    def check(self, dates: int) -> None:
        """Refuse a model that is beyond this estimator's limits."""
        if self.needs_proxy and not self.targets:
            raise ValueError(
                f"moments={self.name!r} needs a proxy; or use moments='non_gaussian' or 'score'."
            )
        if self.n > self.most_variables:
            raise ValueError(
                f"moments={self.name!r} handles at most {self.most_variables} variables, not "
                f"{self.n}. With a proxy, moments='target' handles 20; 'proxy' and 'score' "
                "handle 30."
            )
        if (targets := len(self.targets)) > MOST_TARGETS:
            raise ValueError(f"At most {MOST_TARGETS} shocks can have proxies, not {targets}.")
        if self.conditions.count >= dates - 1:
            raise ValueError(
                f"{dates} observations cannot weight {self.conditions.count} conditions. "
                "Use fewer variables, moments='target' or moments='proxy'."
            )
