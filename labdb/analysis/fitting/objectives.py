"""What a fit makes small: half the sum of squares, or minus a log-likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.fitting.sigma import MIN_VARIANCE, scatter
from labdb.analysis.transitions import Mask
from labdb.models.base import Array, Values

# The least prediction that each scale takes: at 0 the root's slope and the logarithm are infinite.
_MIN_PREDICTION = {"log": 1e-300, "raw": -np.inf}
_MIN_FOR_ROOT = 1e-16
# A prediction of this many animals is clear of 0, and this many such are enough to show the noise.
_CLEAR, _ENOUGH_CLEAR = 10, 20
# Anything less is counted as no animal.
HALF = np.array(0.5)


class Terms(NamedTuple):
    """An objective at each vector, with what each transition adds to its slopes.

    `scores` are minus the gradient: (names, refits, transitions). The information is the sum of
    `left` × `right`, each (names, rows, refits, transitions). `unit` is the change in `value` that
    one unit of log-likelihood stands for.
    """

    value: Array
    unit: Array
    scores: Array
    left: Array
    right: Array


class Local(NamedTuple):
    """An objective near each vector. `curvature` is the information, which needs only first derivatives."""

    value: Array
    gradient: Array
    curvature: Array
    unit: Array


@dataclass(frozen=True)
class Objective:
    """A kind of fit. It supplies `terms`, from which the search and the standard errors follow."""

    problem: Problem
    # The gain in log-likelihood that is too small to seek.
    tolerance: float = 1e-9
    # Whether a refit for each culture would keep the reader waiting.
    costly: ClassVar[bool] = False

    def terms(self, theta: Array, sample: Sample) -> Terms:
        """The objective at vectors of shape (refits, slots)."""
        raise NotImplementedError

    def __call__(self, theta: Array, sample: Sample) -> Local:
        terms, problem = self.terms(theta, sample), self.problem
        curvature = problem.summed(terms.left, terms.right)
        return Local(terms.value, -problem.gathered(terms.scores), curvature, terms.unit)

    def information(self, theta: Array, sample: Sample, terms: Terms) -> Array:
        """The curvature from which standard errors are taken."""
        return self.problem.summed(terms.left, terms.right)

    def expected(self, theta: Array) -> Array:
        """The forecast of each real count from the counts before it."""
        return self.problem.predict(theta)

    def relative_sd(self, x: Array, values: Values) -> Array | float:
        """How the noise of the counts that follow `x` compares, where it is not the same for all."""
        return 1.0

    @property
    def footprint(self) -> int:
        """About how many numbers the largest array holds for each refit."""
        problem = self.problem
        return len(problem.names) * problem.data.y.size + len(problem.slots) ** 2


def on_scale(problem: Problem, predicted: Array) -> Array:
    """Predictions on the noise scale."""
    return problem.scale.forward(np.maximum(predicted, _MIN_PREDICTION.get(problem.noise, _MIN_FOR_ROOT)))


def residuals(problem: Problem, predicted: Array, sample: Sample) -> Array:
    """Observed less predicted on the noise scale, and 0 for the counts that are not used."""
    return np.where(sample.used, problem.scale.forward(sample.y) - on_scale(problem, predicted), 0.0)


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


def censored(limit: Array) -> tuple[Array, Array]:
    """For a standard normal error that is only known to be below `limit`: a residual, and its slope.

    Half the residual's square is minus the logarithm of that chance, so least squares gives Tobin's fit.
    """
    from scipy.special import log_ndtr

    limit = np.minimum(limit, 8)
    log_chance = log_ndtr(limit)
    size = np.sqrt(-2 * log_chance)
    return -size, np.exp(-(limit**2) / 2 - log_chance) / np.sqrt(2 * np.pi) / size


def linearised(problem: Problem, theta: Array, sample: Sample) -> tuple[Array, Array]:
    """The residuals, and the slope of each prediction on the noise scale by each name."""
    values, least = problem.values(theta), _MIN_PREDICTION.get(problem.noise, _MIN_FOR_ROOT)
    predicted = problem.stepper.predict(sample.x, values)
    errors = residuals(problem, predicted, sample)
    moves = sample.used & (predicted >= min(least, 0))
    stretch = np.where(moves, problem.scale.slope(np.maximum(predicted, least)), 0.0)
    if sample.floor_sd is not None:
        zero = np.broadcast_to(sample.used & (sample.y == 0), errors.shape)
        sd = np.broadcast_to(sample.floor_sd, errors.shape)[zero]
        limit = (errors + problem.scale.forward(HALF))[zero]
        residual, slope = censored(limit / sd)
        errors[zero] = residual * sd
        stretch[zero] *= slope
    slopes = problem.sensitivity(sample.x, values)
    slopes = np.multiply(slopes, stretch, out=slopes if slopes.shape[1:] == stretch.shape else None)
    return errors, slopes


class LeastSquares(Objective):
    """Equations that share no parameter do not affect each other, so one sum serves them all."""

    def terms(self, theta: Array, sample: Sample) -> Terms:
        errors, slopes = linearised(self.problem, theta, sample)
        squares = np.einsum("sbn,sbn->b", errors, errors)
        unit = squares / np.maximum(sample.used.sum(axis=(0, 2)), 1) + MIN_VARIANCE
        return Terms(squares / 2, unit, np.einsum("psbn,sbn->pbn", slopes, errors), slopes, slopes)


class Gaussian(Objective):
    """Σ is at its maximum for every vector, so its own change adds nothing to the gradient."""

    def terms(self, theta: Array, sample: Sample) -> Terms:
        errors, slopes = linearised(self.problem, theta, sample)
        spread = scatter(errors, sample.used, self.problem.sigma_group)
        weighted = np.einsum("ijbn,pjbn->pibn", np.ascontiguousarray(spread.weights), slopes)
        scores = np.einsum("psbn,sbn->pbn", weighted, errors)
        return Terms(-spread.loglik, np.ones(len(theta)), scores, weighted, slopes)


def nudged(problem: Problem, theta: Array, steps: Array) -> Iterator[Array]:
    """For each name in turn, the vectors with all of its slots moved by their `steps`.

    A transition reads only one slot of each name, so that is enough for slopes by differences.
    """
    for name in problem.names:
        yield theta + steps * np.array([slot.name == name for slot in problem.slots])
