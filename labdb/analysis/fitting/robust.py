"""The noise that judges later counts: Σ without the wild ones, and without the bias that they cause."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.objectives import clear_of_zero, residuals
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.sigma import scatter
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.transitions import Index, Mask, in_any_stage
from labdb.models.base import Array

# Residuals beyond this many standard deviations are set aside.
CUT = 3.5
# The variance of a standard normal variable that is cut there.
_KEPT_VARIANCE = 1 - CUT * math.sqrt(2 / math.pi) * math.exp(-(CUT**2) / 2) / math.erf(CUT / math.sqrt(2))
# Three quarters of a normal variable's sizes lie below this. A median fails where half the errors are 0.
_UPPER_QUARTILE = 1.1503
_MAX_ROUNDS = 12
# Treatments with so many residuals get their own noise, where chance would part them less often than this.
_MIN_OWN, _NOISES_DIFFER = 5, 0.01


class RobustNoise(NamedTuple):
    """Σ of each group, and of each treatment too if they differ; and each residual in standard deviations."""

    sigma: Array
    by_treatment: dict[str, Array]
    distances: Array


def robust_noise(solution: Solution) -> RobustNoise:
    """The scatter of each count round its forecast from the counts before, as flags judge it.

    A wild count is also the start of the next transition, where it pulls the fit so hard that its
    residual may look ordinary. So that transition is set aside with it, and the model is fitted again.
    """
    # Least squares would undo what a fit with a fuller model of the noise allowed for.
    may_refit = not solution.problem.nuisance
    solution = solution.as_if_exact()
    problem, theta = solution.problem, solution.theta
    data, sample, group = problem.data, problem.sample, problem.sigma_group
    before, kept = data.before(problem.model.interval_days), data.used
    predicted = problem.predict(theta)
    errors = residuals(problem, predicted, sample)[:, 0]
    clear, spread = clear_of_zero(problem, predicted[:, 0]), np.zeros((len(errors), 2))
    for stage, side in np.ndindex(spread.shape):
        sizes = np.abs(errors[stage, clear[stage] & (group == side)])
        spread[stage, side] = np.quantile(sizes, 0.75) / _UPPER_QUARTILE if len(sizes) else 0

    # An error of one animal is never wild, however still the rest.
    one_animal = np.abs(problem.scale.slope(np.maximum(sample.y[:, 0], 1)))
    for turn in range(_MAX_ROUNDS):
        wild = np.abs(errors) > np.maximum(CUT * spread[:, group], one_animal)
        now = data.used & ~wild & ~(in_any_stage(wild)[before] & (before >= 0))
        if not _enough(problem, now):
            now = data.used & ~wild
        if turn and np.array_equal(now, kept):
            break
        if may_refit and not np.array_equal(now, kept):
            theta = minimise(
                solution.objective, theta, solution.held, replace(sample, used=now[:, None])
            ).theta
            errors = residuals(problem, problem.predict(theta), sample)[:, 0]
        kept = now
        sigma = _corrected(solution, errors, kept & clear)
        spread = np.sqrt(np.einsum("gii->ig", sigma))
    distances = errors / np.maximum(spread[:, group], 1e-300)
    return RobustNoise(sigma, _by_treatment(problem, sigma, distances, kept & clear), distances)


def _by_treatment(problem: Problem, sigma: Array, distances: Array, kept: Mask) -> dict[str, Array]:
    """Each treatment's own Σ, where treatments differ in noise: between its residuals' and its group's."""
    treatments, place = np.unique(problem.data.treatment, return_inverse=True)
    factors = np.ones((len(treatments), *sigma.shape[:2]))
    for side, stage in np.ndindex(sigma.shape[:2]):
        own = kept[stage] & (problem.sigma_group == side)
        counts = np.bincount(place[own], minlength=len(treatments))
        squares = np.bincount(place[own], distances[stage, own] ** 2, len(treatments)).astype(float)
        enough = (counts >= _MIN_OWN) & (squares > 0)
        if enough.sum() > 1:
            factors[enough, side, stage] = _variance_ratios(squares[enough], counts[enough])
    if (factors == 1).all():
        return {}
    roots = np.sqrt(factors)
    return dict(zip(treatments.tolist(), sigma * roots[..., None] * roots[..., None, :], strict=True))


def _variance_ratios(squares: Array, counts: Index) -> Array:
    """Each variance over the pooled one, shrunk towards 1; all 1 unless Bartlett's test parts them."""
    from scipy.special import chdtrc

    logs = np.log(squares / counts / (squares.sum() / counts.sum()))
    bartlett, freedom = -(counts * logs).sum(), len(counts) - 1
    if chdtrc(freedom, bartlett) > _NOISES_DIFFER:
        return np.ones(len(counts))
    # The logarithm of a variance has a sampling variance of 2 / n.
    between = 2 * (bartlett - freedom) / (counts.sum() - (counts**2).sum() / counts.sum())
    return np.asarray(np.exp(logs * between / (between + 2 / counts)))


def _enough(problem: Problem, kept: Mask) -> bool:
    """Whether every stage of every group keeps half its counts."""
    sides = (problem.sigma_group == side for side in (0, 1))
    used = problem.data.used
    return all((2 * kept[:, side].sum(axis=1) >= used[:, side].sum(axis=1)).all() for side in sides)


def _corrected(solution: Solution, errors: Array, kept: Mask) -> Array:
    """Σ of the kept residuals, enlarged for the tails that were cut and the parameters that were fitted."""
    problem = solution.problem
    sigma = scatter((errors * kept)[:, None], kept[:, None], problem.sigma_group).sigma[0]
    free = problem.reach & kept & ~solution.held[0, problem.slot_at][:, None]
    spent = np.array([len(np.unique(problem.slot_at[free[:, stage]])) for stage in range(len(kept))])
    counts = kept.sum(axis=1)
    factor = np.sqrt(counts / np.maximum(counts - spent, 1) / _KEPT_VARIANCE)
    enlarged: Array = sigma * np.outer(factor, factor)
    return enlarged
