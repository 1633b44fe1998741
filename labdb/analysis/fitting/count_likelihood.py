"""The likelihood of a model that has its own law for the counts. Its slopes are found by differences."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from labdb.analysis.fitting.objectives import Objective, Terms, nudged
from labdb.analysis.fitting.problem import Sample
from labdb.models.base import Array

# As a share of each unknown. Sums of log-gammas are too rough for a smaller step.
_STEP = 1e-3


@dataclass(frozen=True)
class CountLikelihood(Objective):
    """The search takes its curvature from the spread of the scores, scaled to the true one for each name."""

    tolerance: float = 1e-6
    costly: ClassVar[bool] = True

    def terms(self, theta: Array, sample: Sample) -> Terms:
        problem = self.problem
        centre, steps = self._room(theta)
        here = self._logs(centre, sample)
        above, below = (
            np.array([self._logs(moved, sample) for moved in nudged(problem, centre, sign * steps)])
            for sign in (1, -1)
        )
        step = problem.by_transition(steps)
        bends = (2 * here - above - below) / step**2
        offset = problem.by_transition(theta - centre)
        scores = (above - below) / (2 * step) - bends * offset
        if offset.any():
            here = self._logs(theta, sample)

        true, spread = problem.gathered(bends), problem.gathered(scores**2)
        ratio = np.where(true > 0, true / np.maximum(spread, 1e-300), 1)
        scaled = (scores * problem.by_transition(np.sqrt(ratio)))[:, None]
        return Terms(-here.sum(axis=1), np.ones(len(theta)), scores, scaled, scaled)

    def information(self, theta: Array, sample: Sample, terms: Terms) -> Array:
        """Second differences, for each pair of names."""
        problem = self.problem
        centre, steps = self._room(theta)
        moves = [moved - centre for moved in nudged(problem, centre, steps)]
        here = self._logs(centre, sample)

        def bend(move: Array) -> Array:
            return 2 * here - self._logs(centre + move, sample) - self._logs(centre - move, sample)

        single = [bend(move) for move in moves]
        bends = np.zeros((len(moves), len(moves), *here.shape))
        for first, second in zip(*np.triu_indices(len(moves), 1), strict=True):
            joint = bend(moves[first] + moves[second]) - single[first] - single[second]
            bends[first, second] = bends[second, first] = joint / 2
        bends[np.diag_indices(len(moves))] = single
        identity = np.broadcast_to(np.eye(len(moves))[:, :, None, None], bends.shape)
        return problem.summed(bends, identity) / (steps[:, :, None] * steps[:, None, :])

    def _room(self, theta: Array) -> tuple[Array, Array]:
        """The nearest vectors from which a step can be taken both ways, and those steps."""
        low, high, typical = self.problem.limits
        steps = _STEP * np.maximum(np.abs(theta), 0.01 * self.problem.magnitude(typical))
        return np.clip(theta, low + steps, high - steps), steps

    def _logs(self, theta: Array, sample: Sample) -> Array:
        """ln P of each transition: (refits, transitions)."""
        logs = self.problem.stepper.log_probability(sample.x, sample.y, self.problem.values(theta))
        return np.where(sample.used.any(axis=0), logs, 0.0)

    def value(self, theta: Array, sample: Sample) -> Array:
        """Minus the log-likelihood alone, which is far quicker than its slopes."""
        with np.errstate(all="ignore"):
            return np.asarray(np.nan_to_num(-self._logs(theta, sample).sum(axis=1), nan=np.inf))
