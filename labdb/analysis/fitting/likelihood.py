"""The likelihood of a single fit, in the forms in which fits are reported and compared."""

from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.innovations import VaryingGaussian
from labdb.analysis.fitting.objectives import residuals
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.sigma import scatter, sigma_entries
from labdb.models.base import Array
from labdb.models.noise import COUNT_NOISES, Noise


class Likelihood(NamedTuple):
    """The log-likelihood on the noise scale, and of the counts themselves if they have a density.

    `noise_parameters` were estimated beside the problem's unknowns.
    """

    on_scale: float
    of_counts: float | None
    noise: Noise
    noise_parameters: int


def likelihood(solution: Solution) -> Likelihood:
    """For least squares, it is the Gaussian likelihood at the least-squares estimates."""
    problem, loglik = solution.problem, -float(solution.value[0])
    if problem.noise in COUNT_NOISES:
        return Likelihood(loglik, loglik, Noise(problem.noise), 0)
    data = problem.data
    if isinstance(solution.objective, VaryingGaussian):
        variances = solution.objective.typical_variances(solution.theta)
        sigma, entries = np.array([np.diag(own) for own in variances]), 0
    else:
        errors = residuals(problem, problem.predict(solution.theta), problem.sample)
        spread = scatter(errors, problem.sample.used, problem.sigma_group)
        loglik, sigma = float(spread.loglik[0]), spread.sigma[0]
        entries = sigma_entries(data.used, problem.sigma_group)
    with np.errstate(divide="ignore"):
        jacobian = float(np.log(problem.scale.slope(data.y[data.used])).sum())
    return Likelihood(
        loglik, loglik + jacobian if np.isfinite(jacobian) else None, as_noise(problem, sigma), entries
    )


def as_noise(problem: Problem, sigma: Array) -> Noise:
    """Σ for the groups that there were. Where they were pooled, each has the one Σ."""
    matrices = []
    for manipulated in (False, True):
        groups = problem.sigma_group[problem.data.manipulated == manipulated]
        present = len(groups) and sigma[groups[0]].any()
        matrices.append(tuple(map(tuple, sigma[groups[0]].tolist())) if present else None)
    return Noise(problem.noise, *matrices)
