"""How well the data pin each unknown down, from the slopes at the estimate."""

from dataclasses import dataclass

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.objectives import LeastSquares, linearised
from labdb.analysis.transitions import Mask
from labdb.models.base import Array

# An eigenvalue of the information, scaled to a unit diagonal, below which a direction is flat.
_FLAT = 1e-10


@dataclass(frozen=True, eq=False)
class Precision:
    """`tangled` marks the unknowns that can change without changing any prediction.

    `unit` is, for each, the rise in the objective that counts as one unit of log-likelihood.
    `rank` is the number of directions that the search could tell apart.
    """

    covariance: Array
    tangled: Mask
    unit: Array
    rank: int

    @property
    def se(self) -> Array:
        return np.sqrt(np.maximum(self.covariance.diagonal(), 0))


def precision(solution: Solution) -> Precision:
    """The inverse information for a likelihood; for least squares, the HC3 sandwich."""
    problem, free, deaths = solution.problem, ~solution.held, solution.deaths
    with np.errstate(all="ignore"):
        local = solution.objective(solution.theta[None], problem.sample)
    size = np.sqrt(local.curvature[0].diagonal())
    # Nor is an unknown identified whose whole size changes next to nothing.
    felt = size * np.maximum(np.abs(solution.theta), np.abs(problem.limits[2]) + (problem.limits[2] == 0))
    seen = free & (felt > 1e-6 * np.sqrt(local.unit[0]))
    scale = np.where(seen, 1 / np.where(seen, size, 1), 0)
    spread, axes = np.linalg.eigh(local.curvature[0] * np.outer(scale, scale))
    flat = spread < _FLAT
    tangled = free & ((axes[:, flat] ** 2).sum(axis=1) > 1e-6)
    inverse = (axes[:, ~flat] / spread[~flat]) @ axes[:, ~flat].T * np.outer(scale, scale)

    covariance, unit = inverse, np.ones(len(free))
    if isinstance(solution.objective, LeastSquares):
        covariance = inverse @ _meat(solution, inverse) @ inverse
        unit = np.maximum(covariance.diagonal() / np.maximum(inverse.diagonal(), 1e-300), 1e-12)
    binomial = deaths.rate * (1 - deaths.rate) / np.maximum(deaths.at_risk, 1)
    return Precision(covariance + np.diag(binomial), tangled, unit, int((~flat).sum()))


def _meat(solution: Solution, inverse: Array) -> Array:
    """The scatter of the transitions' scores, each residual enlarged by what it pulled the fit its way."""
    problem = solution.problem
    with np.errstate(all="ignore"):
        errors, slopes = linearised(problem, solution.theta[None], problem.sample)
    own = inverse[problem.slot_at[:, None], problem.slot_at[None]]
    leverage = np.einsum("psbn,pqn,qsbn->sbn", slopes, own, slopes)
    scores = (slopes * errors / np.maximum(1 - leverage, 0.01)).sum(axis=1, keepdims=True)
    meat: Array = problem.summed(scores, scores)[0]
    return meat
