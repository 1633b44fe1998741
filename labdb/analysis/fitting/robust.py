"""The noise that judges later counts: Σ without the wild ones, and without the bias that they cause."""

import math
from dataclasses import replace

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.objectives import LeastSquares, clear_of_zero, residuals
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.sigma import scatter
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.transitions import Mask, in_any_stage
from labdb.models.base import Array

# Residuals beyond this many standard deviations are set aside.
CUT = 3.5
# The variance of a standard normal variable that is cut there.
_KEPT_VARIANCE = 1 - CUT * math.sqrt(2 / math.pi) * math.exp(-(CUT**2) / 2) / math.erf(CUT / math.sqrt(2))
# Three quarters of a normal variable's sizes lie below this. A median fails where half the errors are 0.
_UPPER_QUARTILE = 1.1503
_MAX_ROUNDS = 12


def robust_sigma(solution: Solution) -> tuple[Array, Array]:
    """Σ of each group, and each residual in the standard deviations of that Σ.

    A wild count is also the start of the next transition, where it pulls the fit so hard that its
    residual may look ordinary. So that transition is set aside with it, and the model is fitted again.
    """
    problem, theta = solution.problem, solution.theta
    data, sample, group = problem.data, problem.sample, problem.sigma_group
    before, kept = data.before(problem.model.interval_days), data.used
    predicted = problem.predict(theta[None])
    errors = residuals(problem, predicted, sample)[:, 0]
    clear, spread = clear_of_zero(problem, predicted[:, 0]), np.zeros((len(errors), 2))
    for stage, side in np.ndindex(spread.shape):
        sizes = np.abs(errors[stage, clear[stage] & (group == side)])
        spread[stage, side] = np.quantile(sizes, 0.75) / _UPPER_QUARTILE if len(sizes) else 0

    for turn in range(_MAX_ROUNDS):
        # An error of one animal is never wild, however still the rest.
        one_animal = np.abs(problem.scale.slope(np.maximum(sample.y[:, 0], 1)))
        wild = np.abs(errors) > np.maximum(CUT * spread[:, group], one_animal)
        now = data.used & ~wild & ~(in_any_stage(wild)[before] & (before >= 0))
        if not _enough(problem, now):
            now = data.used & ~wild
        if not np.array_equal(now, kept):
            trimmed = replace(sample, used=now[:, None])
            theta = minimise(LeastSquares(problem), theta[None], solution.held, trimmed).theta[0]
            errors = residuals(problem, problem.predict(theta[None]), sample)[:, 0]
        elif turn:
            break
        kept = now
        sigma = _corrected(solution, errors, kept & clear)
        spread = np.sqrt(np.einsum("gii->ig", sigma))
    return sigma, errors / np.maximum(spread[:, group], 1e-300)


def _enough(problem: Problem, kept: Mask) -> bool:
    """Whether every stage of every group keeps half its counts."""
    sides = (problem.sigma_group == side for side in (0, 1))
    used = problem.data.used
    return all((2 * kept[:, side].sum(axis=1) >= used[:, side].sum(axis=1)).all() for side in sides)


def _corrected(solution: Solution, errors: Array, kept: Mask) -> Array:
    """Σ of the kept residuals, enlarged for the tails that were cut and the parameters that were fitted."""
    problem = solution.problem
    sigma = scatter((errors * kept)[:, None], kept[:, None], problem.sigma_group).sigma[0]
    free = problem.reach & kept & ~solution.held[problem.slot_at][:, None]
    spent = np.array([len(np.unique(problem.slot_at[free[:, stage]])) for stage in range(len(kept))])
    counts = kept.sum(axis=1)
    factor = np.sqrt(counts / np.maximum(counts - spent, 1) / _KEPT_VARIANCE)
    enlarged: Array = sigma * np.outer(factor, factor)
    return enlarged
