"""What a fit makes small: half the sum of squares, or minus the Gaussian log-likelihood."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.fitting.sigma import LEAST_VARIANCE, scatter
from labdb.analysis.transitions import Mask
from labdb.models.base import Array

# The least prediction that each scale takes: at 0 the root's slope and the logarithm are infinite.
_FLOORS = {"log": 1e-300, "raw": -np.inf}
_ROOT_FLOOR = 1e-16
# A prediction of this many animals is clear of 0, and this many such are enough to show the noise.
_CLEAR, _ENOUGH_CLEAR = 10, 20


class Local(NamedTuple):
    """An objective near each vector. `curvature` is the information, which needs only first derivatives.

    `unit` is the change in `value` that one unit of log-likelihood stands for.
    """

    value: Array
    gradient: Array
    curvature: Array
    unit: Array


@dataclass(frozen=True)
class Objective:
    problem: Problem

    def __call__(self, theta: Array, sample: Sample) -> Local:
        raise NotImplementedError

    @property
    def footprint(self) -> int:
        """About how many numbers the largest array holds for each refit."""
        problem = self.problem
        return len(problem.names) * problem.data.y.size + len(problem.slots) ** 2


def residuals(problem: Problem, predicted: Array, sample: Sample) -> Array:
    """Observed less predicted on the noise scale, and 0 for the counts that are not used."""
    forward = problem.scale.forward
    floored = np.maximum(predicted, _FLOORS.get(problem.noise, _ROOT_FLOOR))
    return np.where(sample.used, forward(sample.y) - forward(floored), 0.0)


def clear_of_zero(problem: Problem, predicted: Array) -> Mask:
    """The used counts whose residuals show the noise in full: near 0, a count has little room to fall.

    A stage of a Σ group that has few such counts keeps all of its own. Logarithms have no floor.
    """
    used = problem.data.used
    clear: Mask = used & ((predicted >= _CLEAR) | (problem.noise == "log"))
    for side in (0, 1):
        members = problem.sigma_group == side
        clear |= used & members & (clear[:, members].sum(axis=1, keepdims=True) < _ENOUGH_CLEAR)
    return clear


def linearised(problem: Problem, theta: Array, sample: Sample) -> tuple[Array, Array]:
    """The residuals, and the slope of each prediction on the noise scale by each name."""
    values, floor = problem.values(theta), _FLOORS.get(problem.noise, _ROOT_FLOOR)
    predicted = problem.model.predict(sample.x, values)
    moves = sample.used & (predicted >= min(floor, 0))
    stretch = np.where(moves, problem.scale.slope(np.maximum(predicted, floor)), 0.0)
    slopes = problem.sensitivity(sample.x, values)
    slopes = np.multiply(slopes, stretch, out=slopes if slopes.shape[1:] == stretch.shape else None)
    return residuals(problem, predicted, sample), slopes


class LeastSquares(Objective):
    """Equations that share no parameter do not affect each other, so one sum serves them all."""

    def __call__(self, theta: Array, sample: Sample) -> Local:
        problem = self.problem
        errors, slopes = linearised(problem, theta, sample)
        squares = np.einsum("sbn,sbn->b", errors, errors)
        unit = squares / np.maximum(sample.used.sum(axis=(0, 2)), 1) + LEAST_VARIANCE
        return Local(squares / 2, -problem.gathered(slopes, errors), problem.summed(slopes, slopes), unit)


class Gaussian(Objective):
    """Σ is at its maximum for every vector, so its own change adds nothing to the gradient."""

    def __call__(self, theta: Array, sample: Sample) -> Local:
        problem = self.problem
        errors, slopes = linearised(problem, theta, sample)
        spread = scatter(errors, sample.used, problem.sigma_group)
        weighted = np.einsum("ijbn,pjbn->pibn", np.ascontiguousarray(spread.weights), slopes)
        gradient = -problem.gathered(weighted, errors)
        return Local(-spread.loglik, gradient, problem.summed(weighted, slopes), np.ones(len(theta)))
