"""Allowing for the floor at 0, below which no count can fall.

Gaussian fits take a count of 0 at its face value, and so in cultures that crash they are biased.
Intervals and tests therefore come from a second fit, in which a 0 stands for any value below a half.
"""

from dataclasses import replace

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.objectives import HALF, Gaussian, LeastSquares, censored, residuals
from labdb.analysis.fitting.sigma import MIN_VARIANCE
from labdb.models.base import Array

_ROUNDS = 8


def allowing_for_floor(solution: Solution) -> Solution:
    """The fit with its zeros censored; the fit itself if it has none, or allows for them already."""
    sample = solution.sample
    if (
        not isinstance(solution.objective, LeastSquares | Gaussian)
        or not (sample.used & (sample.y == 0)).any()
    ):
        return solution
    floored = replace(solution, sample=replace(sample, floor_sd=_noise_sd(solution))).refitted()
    return floored if np.isfinite(floored.value).all() else solution


def _noise_sd(solution: Solution) -> Array:
    """Each count's standard deviation at its maximum likelihood, with the zeros censored."""
    problem, sample = solution.problem, solution.sample
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(residuals(problem, problem.predict(solution.theta, sample), sample))
    zero = np.broadcast_to(sample.used & (sample.y == 0), errors.shape)
    limit = (errors + problem.scale.forward(HALF))[zero]
    squares = errors**2
    variance = problem.group_mean(squares, sample.used) + MIN_VARIANCE
    for _ in range(_ROUNDS):
        standard = np.minimum(limit / np.sqrt(variance[zero]), 8)
        residual, slope = censored(standard)
        # The mean square of a normal error that is known to lie below the limit.
        squares[zero] = variance[zero] * (1 + standard * residual * slope)
        variance = problem.group_mean(squares, sample.used) + MIN_VARIANCE
    return np.asarray(np.sqrt(variance))
