"""Gaussian likelihoods in which the variance of each count depends on the unknowns."""

from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.objectives import HALF, Objective, Terms, censored, nudged
from labdb.analysis.fitting.problem import Sample
from labdb.analysis.transitions import Mask
from labdb.models.base import Array

_STEP = 1e-6


class Innovations(NamedTuple):
    """Each count's forecast, its error in standard deviations, and the logarithm of its variance."""

    expected: Array
    errors: Array
    log_variance: Array


class VaryingGaussian(Objective):
    """It supplies `innovations`, whose slopes are then found by differences."""

    def innovations(self, theta: Array, sample: Sample) -> Innovations:
        """For vectors of shape (refits, slots). Counts that are not used have errors and logarithms of 0."""
        raise NotImplementedError

    def typical_variances(self, theta: Array) -> Array:
        """The noise of each Σ group and stage on the noise scale, at a single vector."""
        raise NotImplementedError

    def expected(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.innovations(theta, self.problem.sample).expected

    def terms(self, theta: Array, sample: Sample) -> Terms:
        problem, refits = self.problem, len(theta)
        steps = _STEP * problem.magnitude(theta)
        steps = np.where(theta + steps > problem.limits[1], -steps, steps)
        vectors = np.concatenate([theta, *nudged(problem, theta, steps)])
        found = self.innovations(vectors, sample.take(np.tile(np.arange(refits), len(problem.names) + 1)))

        def with_slopes(cells: Array) -> tuple[Array, Array]:
            here, *moved = np.split(cells, len(problem.names) + 1, axis=1)
            return here, (np.array(moved) - here) / problem.by_transition(steps)[:, None]

        errors, error_slopes = with_slopes(found.errors)
        log_variance, log_slopes = with_slopes(found.log_variance)
        value = (errors**2 + log_variance + np.log(2 * np.pi) * sample.used).sum(axis=(0, 2)) / 2
        scores = -(errors * error_slopes + log_slopes / 2).sum(axis=1)
        # Fisher's information of a normal variable: one row for its mean, and one for its variance.
        rows = np.concatenate([error_slopes + errors * log_slopes / 2, log_slopes / np.sqrt(2)], axis=1)
        return Terms(value, np.ones(refits), scores, rows, rows)

    def standardised(self, miss: Array, variance: Array, zero: Mask) -> tuple[Array, Array]:
        """Errors in standard deviations, and ln of their variances. A `zero` is any value below a half."""
        errors, log_variance = miss / np.sqrt(variance), np.log(variance)
        if zero.any():
            zero = np.broadcast_to(zero, errors.shape)
            errors[zero] = censored(
                (miss[zero] + self.problem.scale.forward(HALF)) / np.sqrt(variance[zero])
            )[0]
            log_variance[zero] = -np.log(2 * np.pi)
        return errors, log_variance
