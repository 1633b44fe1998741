"""The likelihood of counts that have counting error, by an extended Kalman filter.

The true numbers follow the model, with Gaussian noise on the noise scale. Each count is the true number
with an error of its own: the standard error of an estimate, or else a fixed share of the count. The
filter carries the best guess of the true state, and its covariance, from one census to the next.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from labdb.analysis.fitting.objectives import HALF, Objective, Terms, censored, nudged
from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.transitions import Index, Mask, layers, values_at
from labdb.models.base import Array, Parameter

# The name of the unknown that is the square of the counting error.
ERROR_SQUARED = "counting error squared"
_USUAL_ERROR, _MAX_ERROR = 0.05, 1.0
_MIN_VARIANCE = 1e-8
# In animals: a scale is infinitely steep at 0.
_MIN_MEAN = 1e-6
_STEP = 1e-6


class Repeats(NamedTuple):
    """What repeat counts say of the counting error: a sum of squared relative errors, and its freedom."""

    squares: float = 0.0
    freedom: int = 0


class Innovations(NamedTuple):
    """Each count's forecast from all before it, its error in standard deviations, and ln of its variance."""

    expected: Array
    errors: Array
    log_variance: Array


def variance_name(stage: str, group: int) -> str:
    """The name of the unknown that is a stage's noise in one Σ group."""
    return f"variance of {stage} in group {group}"


def with_noise_unknowns(problem: Problem, errors: Array, *, estimate: bool) -> Problem:
    """The problem with the variances of the noise among its unknowns, and the counting error if need be.

    `errors` are the residuals of a fit that took the counts as exact, which give typical values.
    """
    used, unknowns = problem.data.used, []
    for (index, stage), group in (
        (stage, group) for stage in enumerate(problem.model.stages) for group in (0, 1)
    ):
        own = used[index] & (problem.sigma_group == group)
        if own.any():
            typical = max(float(np.mean(errors[index][:, own] ** 2)) / 2, _MIN_VARIANCE)
            unknowns.append(Parameter(variance_name(stage, group), typical=typical, low=_MIN_VARIANCE))
    if estimate:
        unknowns.append(Parameter(ERROR_SQUARED, typical=_USUAL_ERROR**2, high=_MAX_ERROR**2))
    return replace(problem, nuisance=tuple(unknowns))


@dataclass(frozen=True)
class StateSpace(Objective):
    """`error` is the counting error, where it is given and not among the problem's unknowns."""

    error: float = 0.0
    repeats: Repeats = Repeats()  # noqa: RUF009
    tolerance: ClassVar[float] = 1e-5
    costly: ClassVar[bool] = True

    @property
    def footprint(self) -> int:
        problem = self.problem
        # Larger chunks than usual pay, since the filter's loop is over censuses and not over refits.
        return (len(problem.names) + 1) * len(problem.data) * problem.model.size // 2

    def expected(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.filtered(theta, self.problem.sample).expected

    def terms(self, theta: Array, sample: Sample) -> Terms:
        problem, refits = self.problem, len(theta)
        steps = _STEP * problem.magnitude(theta)
        steps = np.where(theta + steps > problem.limits[1], -steps, steps)
        vectors = np.concatenate([theta, *nudged(problem, theta, steps)])
        found = self.filtered(vectors, sample.take(np.tile(np.arange(refits), len(problem.names) + 1)))

        def with_slopes(cells: Array) -> tuple[Array, Array]:
            here, *moved = np.split(cells, len(problem.names) + 1, axis=1)
            return here, (np.array(moved) - here) / steps[:, problem.slot_at].transpose(1, 0, 2)[:, None]

        errors, error_slopes = with_slopes(found.errors)
        log_variance, log_slopes = with_slopes(found.log_variance)
        value = (errors**2 + log_variance + np.log(2 * np.pi) * sample.used).sum(axis=(0, 2)) / 2
        scores = -(errors * error_slopes + log_slopes / 2).sum(axis=1)
        # Fisher's information of a normal variable: one row for its mean, and one for its variance.
        rows = np.concatenate([error_slopes + errors * log_slopes / 2, log_slopes / np.sqrt(2)], axis=1)
        return self._with_repeats(Terms(value, np.ones(refits), scores, rows, rows), theta)

    def _with_repeats(self, terms: Terms, theta: Array) -> Terms:
        """Add the likelihood of the repeat counts, in equal parts to all transitions."""
        (squares, freedom), count = self.repeats, len(self.problem.data)
        if not freedom or ERROR_SQUARED not in self.problem.names:
            return terms
        variance = theta[:, -1:] + _MIN_VARIANCE
        value = terms.value + (freedom * np.log(variance) + squares / variance)[:, 0] / 2
        terms.scores[-1] += (squares / variance - freedom) / (2 * variance * count)
        row = np.zeros_like(terms.left[:, :1])
        row[-1] = np.sqrt(freedom / (2 * count)) / variance
        rows = np.concatenate([terms.left, row], axis=1)
        return terms._replace(value=value, left=rows, right=rows)

    @cached_property
    def _before(self) -> Index:
        return self.problem.data.before(self.problem.model.interval_days)

    def filtered(self, theta: Array, sample: Sample) -> Innovations:
        """Run the filter through every culture at once, a census at a time."""
        problem, before = self.problem, self._before
        model, values = problem.stepper, problem.values(theta)
        stages, shape = len(model.stages), (len(theta), len(problem.data))
        squared = values.get(ERROR_SQUARED, self.error**2)
        carried, moved = carried_over(problem, sample)
        start_variance = _count_variance(sample.x, problem.data.x_se, squared, shape) * ~carried
        end_variance = _count_variance(sample.y, problem.data.y_se, squared, shape)
        end_variance = end_variance * problem.scale.slope(np.maximum(sample.y, HALF)) ** 2
        noise = self._noise_variance(values, shape)

        # The state after each transition, and its covariance, with the state's own axes last.
        means, covariances = np.zeros((model.size, *shape)), np.zeros((*shape, model.size, model.size))
        found = Innovations(*np.zeros((3, stages, *shape)))
        for places in layers(before):
            kept, there = carried[..., places], values_at(values, places)
            mean = np.where(kept, means[..., before[places]] + moved[..., places], sample.x[..., places])
            mean = np.maximum(mean, 0)
            covariance = _scaled(covariances[:, before[places]], kept)
            _add_to_diagonal(covariance, start_variance[..., places])

            slopes = np.moveaxis(model.jacobian(mean, there), (0, 1), (2, 3))
            covariance = slopes @ covariance @ slopes.swapaxes(2, 3)
            mean = model.advance(mean, there)
            found.expected[..., places] = mean[:stages]

            mean[:stages] = np.maximum(mean[:stages], _MIN_MEAN)
            covariance = _scaled(covariance, self._steepness(mean))
            _add_to_diagonal(covariance, noise[..., places])
            mean[:stages] = problem.scale.forward(mean[:stages])
            for stage in range(stages):
                count = _Count(sample.y[stage][:, places], sample.used[stage][:, places])
                error, log_variance = self._update(
                    mean, covariance, stage, count, end_variance[stage][:, places]
                )
                found.errors[stage][:, places], found.log_variance[stage][:, places] = error, log_variance
            mean[:stages] = problem.scale.back(mean[:stages])
            means[..., places] = mean
            covariances[:, places] = _scaled(covariance, 1 / self._steepness(mean))
        return found

    def _steepness(self, state: Array) -> Array:
        """The slope of the noise scale at each stage; 1 for the earlier censuses of a delayed state."""
        stages, steepness = len(self.problem.model.stages), np.ones_like(state)
        steepness[:stages] = self.problem.scale.slope(np.maximum(state[:stages], _MIN_MEAN))
        return steepness

    def _noise_variance(self, values: dict[str, Array], shape: tuple[int, int]) -> Array:
        problem = self.problem
        variance = np.zeros((len(problem.model.stages), *shape))
        for index, stage in enumerate(problem.model.stages):
            # A withheld culture may be of a group that no fitted one is.
            known = [values[name] for group in (0, 1) if (name := variance_name(stage, group)) in values]
            variance[index] = np.where(problem.sigma_group, known[-1], known[0]) if known else 1
        return np.asarray(variance / problem.weight**2)

    def _update(
        self, mean: Array, covariance: Array, stage: int, count: "_Count", count_variance: Array
    ) -> tuple[Array, Array]:
        """Take one stage's count into the state, in place. Returns its error and its log-variance."""
        forward = self.problem.scale.forward
        miss = np.where(count.used, forward(count.value) - mean[stage], 0)
        variance = np.where(count.used, covariance[..., stage, stage] + count_variance, 1)
        column = covariance[..., stage] * count.used[..., None]
        gain = column / variance[..., None]
        mean += np.moveaxis(gain, 2, 0) * miss
        covariance -= gain[..., None] * column[..., None, :]

        error, log_variance = miss / np.sqrt(variance), np.log(variance)
        zero = np.broadcast_to(count.used & (count.value == 0), error.shape)
        if zero.any():
            error[zero] = censored((miss[zero] + forward(HALF)) / np.sqrt(variance[zero]))[0]
            log_variance[zero] = -np.log(2 * np.pi)
        return error, log_variance


class _Count(NamedTuple):
    value: Array
    used: Mask


def carried_over(problem: Problem, sample: Sample) -> tuple[Mask, Array]:
    """Where a transition starts with the counting error that the one before ended with, and what was moved.

    Adding or removing a few animals leaves the error in the bottle. Where fewer were put back than
    were moved, they were counted out afresh.
    """
    before, stages = problem.data.before(problem.model.interval_days), len(sample.y)
    ended = np.concatenate([sample.y, sample.x[:-stages]])[..., before]
    moved = sample.x - ended
    carried = (before >= 0) & (sample.x >= np.abs(moved))
    carried[:stages] &= sample.used[..., before]
    return carried, moved


def _count_variance(counts: Array, se: Array | None, squared: Array | float, shape: tuple[int, int]) -> Array:
    variance = np.broadcast_to(squared * counts**2, (len(counts), *shape))
    return variance if se is None else np.where(np.isnan(se[:, None]), variance, se[:, None] ** 2)


def _scaled(covariance: Array, factors: Array | Mask) -> Array:
    """The covariance of a state whose entries are multiplied by `factors`."""
    last = np.moveaxis(factors, 0, 2)
    return np.asarray(covariance * last[..., None] * last[..., None, :])


def _add_to_diagonal(covariance: Array, variances: Array) -> None:
    for index, variance in enumerate(variances):
        covariance[..., index, index] += variance
