"""The likelihood of counts that have counting error, by an extended Kalman filter.

The true numbers follow the model, with Gaussian noise on the noise scale. Each count is the true number
with an error of its own: the standard error of an estimate, or else a fixed share of the count. The
filter carries the best guess of the true state, and its covariance, from one census to the next.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import ClassVar, NamedTuple

import numpy as np

from labdb.analysis.fitting.innovations import Innovations, VaryingGaussian
from labdb.analysis.fitting.objectives import HALF, Terms
from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.transitions import Index, Mask, in_any_stage, layers, values_at
from labdb.models.base import Array, Parameter

# The name of the unknown that is the square of the counting error.
ERROR_SQUARED = "counting error squared"
_USUAL_ERROR, _MAX_ERROR = 0.05, 1.0
_MIN_VARIANCE = 1e-8
# In animals: a scale is infinitely steep at 0.
_MIN_MEAN = 1e-6
_MIN_PEERS = 3


class Repeats(NamedTuple):
    """What repeat counts say of the counting error: a sum of squared relative errors, and its freedom."""

    squares: float = 0.0
    freedom: int = 0


class _Count(NamedTuple):
    """One stage's counts, and the variance of their counting error on the noise scale."""

    value: Array
    used: Mask
    variance: Array


def _variance_name(stage: str, group: int) -> str:
    """The name of the unknown that is a stage's noise in one Σ group."""
    return f"variance of {stage} in group {group}"


def with_noise_unknowns(problem: Problem, errors: Array, *, estimate: bool) -> Problem:
    """The problem with the variances of the noise among its unknowns, and the counting error if need be.

    `errors` are the residuals of a fit that took the counts as exact, which give typical values.
    """
    used, unknowns = problem.data.used, []
    for (index, stage), group in product(enumerate(problem.model.stages), (0, 1)):
        own = used[index] & (problem.sigma_group == group)
        if own.any():
            typical = max(float(np.mean(errors[index][:, own] ** 2)) / 2, _MIN_VARIANCE)
            unknowns.append(Parameter(_variance_name(stage, group), typical=typical, low=_MIN_VARIANCE))
    if estimate:
        unknowns.append(Parameter(ERROR_SQUARED, typical=_USUAL_ERROR**2, high=_MAX_ERROR**2))
    return replace(problem, nuisance=tuple(unknowns))


@dataclass(frozen=True)
class StateSpace(VaryingGaussian):
    """`error` is the counting error, where it is given and not among the problem's unknowns."""

    error: float = 0.0
    repeats: Repeats = Repeats()  # noqa: RUF009
    tolerance: float = 1e-5
    costly: ClassVar[bool] = True

    @property
    def footprint(self) -> int:
        problem = self.problem
        # Larger chunks than usual pay, since the filter's loop is over censuses and not over refits.
        return (len(problem.names) + 1) * len(problem.data) * problem.model.size // 2

    def typical_variances(self, theta: Array) -> Array:
        values = dict(zip((slot.name for slot in self.problem.slots), theta[0].tolist(), strict=True))
        stages = self.problem.model.stages
        return np.array(
            [[values.get(_variance_name(stage, group), 0) for stage in stages] for group in (0, 1)]
        )

    def terms(self, theta: Array, sample: Sample) -> Terms:
        """The likelihood of the repeat counts is added, in equal parts to all transitions."""
        terms = super().terms(theta, sample)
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

    @cached_property
    def _layers(self) -> list[Index]:
        return layers(self._before)

    @cached_property
    def _peers(self) -> list[Index]:
        """Groups of transitions that begin their series on the same day, under the same treatment."""
        data, peers = self.problem.data, defaultdict(list)
        for place in np.flatnonzero((self._before < 0) & ~in_any_stage(np.isnan(data.x))):
            peers[data.treatment[place], data.day[place]].append(place)
        return [np.array(places) for places in peers.values() if len(places) >= _MIN_PEERS]

    def _fresh_starts(self, sample: Sample, squared: Array | float, refits: int) -> tuple[Array, Array]:
        """The mean and the variance of each true state, where no earlier count bears on it.

        Taking a first count at its face value would bring back some of the bias that counting error
        causes. So replicates' first counts are drawn towards their mean, by the share of their
        spread that is error.
        """
        mean = np.broadcast_to(sample.x, (len(sample.x), refits, sample.x.shape[2])).copy()
        variance, known = squared * mean**2, self.problem.data.x_se
        if known is not None:
            variance = np.where(np.isnan(known[:, None]), variance, known[:, None] ** 2)
        for places in self._peers:
            counts, error = mean[..., places], variance[..., places]
            centre, spread = counts.mean(axis=2, keepdims=True), counts.var(axis=2, ddof=1, keepdims=True)
            usual = error.mean(axis=2, keepdims=True)
            # The spread beyond the error, or 0; the corner is rounded off, since a search would stick there.
            real = (spread - usual + np.hypot(spread - usual, 0.2 * usual)) / 2
            trust = real / (real + error + 1e-300)
            mean[..., places] = centre + trust * (counts - centre)
            variance[..., places] = error * (trust + (1 - trust) / len(places))
        return mean, variance

    def innovations(self, theta: Array, sample: Sample) -> Innovations:
        """Run the filter through every culture at once, a census at a time."""
        problem, before = self.problem, self._before
        model, values = problem.stepper, problem.values(theta)
        stages, shape = len(model.stages), (len(theta), len(problem.data))
        squared = theta[:, -1:] if ERROR_SQUARED in problem.names else self.error**2
        carried, moved = carried_over(problem, sample)
        fresh, fresh_variance = self._fresh_starts(sample, squared, len(theta))
        noise = self._noise_variance(values, shape)

        # The state after each transition, and its covariance, with the state's own axes last.
        means, covariances = np.zeros((model.size, *shape)), np.zeros((*shape, model.size, model.size))
        found = Innovations(*np.zeros((3, stages, *shape)))
        for places in self._layers:
            kept, there = carried[..., places], values_at(values, places)
            mean = np.where(kept, means[..., before[places]] + moved[..., places], fresh[..., places])
            mean = np.maximum(mean, 0)
            covariance = _scaled(covariances[:, before[places]], kept)
            _add_to_diagonal(covariance, fresh_variance[..., places] * ~kept)

            # One step of the model, and then its noise, on the noise scale.
            slopes = np.moveaxis(model.jacobian(mean, there), (0, 1), (2, 3))
            covariance = slopes @ covariance @ slopes.swapaxes(2, 3)
            mean = model.advance(mean, there)
            found.expected[..., places] = mean[:stages]
            counts = self._counts(sample, places, mean[:stages], squared)
            covariance = _scaled(covariance, self._steepness(mean))
            _add_to_diagonal(covariance, noise[..., places])
            mean[:stages] = problem.scale.forward(np.maximum(mean[:stages], _MIN_MEAN))

            for stage, count in enumerate(counts):
                error, log_variance = self._update(mean, covariance, stage, count)
                found.errors[stage][:, places], found.log_variance[stage][:, places] = error, log_variance
            mean[:stages] = problem.scale.back(mean[:stages])
            means[..., places] = mean
            covariances[:, places] = _scaled(covariance, 1 / self._steepness(mean))
        return found

    def _counts(self, sample: Sample, places: Index, expected: Array, squared: Array | float) -> list[_Count]:
        """Each stage's counts. A hand count's error follows the forecast, lest low counts weigh more."""
        slope, counts, known = self.problem.scale.slope, sample.y[..., places], self.problem.data.y_se
        size = np.maximum(expected, HALF)
        variance = (size * slope(size)) ** 2 * squared
        if known is not None:
            se = known[:, None, places] * slope(np.maximum(counts, HALF))
            variance = np.where(np.isnan(se), variance, se**2)
        return [_Count(*stage) for stage in zip(counts, sample.used[..., places], variance, strict=True)]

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
            known = [values[name] for group in (0, 1) if (name := _variance_name(stage, group)) in values]
            variance[index] = np.where(problem.sigma_group, known[-1], known[0]) if known else 1
        return variance

    def _update(self, mean: Array, covariance: Array, stage: int, count: _Count) -> tuple[Array, Array]:
        """Take one stage's count into the state, in place. Returns its error and its log-variance."""
        forward = self.problem.scale.forward
        miss = np.where(count.used, forward(count.value) - mean[stage], 0)
        variance = np.where(count.used, covariance[..., stage, stage] + count.variance, 1)
        column = covariance[..., stage] * count.used[..., None]
        gain = column / variance[..., None]
        mean += np.moveaxis(gain, 2, 0) * miss
        covariance -= gain[..., None] * column[..., None, :]

        return self.standardised(miss, variance, count.used & (count.value == 0))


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


def _scaled(covariance: Array, factors: Array | Mask) -> Array:
    """The covariance of a state whose entries are multiplied by `factors`."""
    last = np.moveaxis(factors, 0, 2)
    return np.asarray(covariance * last[..., None] * last[..., None, :])


def _add_to_diagonal(covariance: Array, variances: Array) -> None:
    for index, variance in enumerate(variances):
        covariance[..., index, index] += variance
