"""How far counts lie from their forecasts, for any number of censuses at once."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from labdb.models.base import Array, whole

Mask = NDArray[np.bool_]
# A count this many standard deviations out lies outside its 95% interval.
INTERVAL = 1.96
# The size of the joint test, and again of the tests by stage, at `check` and at `alert`. False flags are
# rarer than this, since whole animals and empty stages are given the benefit of the doubt.
FALSE_ALARMS = (0.025, 0.0007)
# Counts this far out, in squared distance, are also flagged if a swap would take off this much of it.
_UNEASY, _SWAP_GAIN = 4.0, 3.0


@dataclass(frozen=True)
class Outlook:
    """Forecasts, with a row for each census and a column for each stage; `mean` is NaN where there is none.

    Noise is Student's t with `freedom` degrees and scale `sd`, on the Box-Cox scale of that `power`, so
    that one set of arrays serves every noise model. It falls on the imposed value, and
    count = slope × imposed + offset. A `natural` stage is one whose count the imposed rates ignore.
    """

    mean: Array
    sd: Array
    slope: Array
    offset: Array
    natural: Mask
    correlation: Array
    power: Array
    freedom: Array

    @classmethod
    def empty(cls, rows: int, stages: int) -> Self:
        shape = (rows, stages)
        return cls(
            np.full(shape, np.nan),
            np.ones(shape),
            np.ones(shape),
            np.zeros(shape),
            np.zeros(shape, dtype=bool),
            np.zeros((rows, stages, stages)),
            np.ones((rows, 1)),
            np.ones((rows, 1)),
        )

    def take(self, rows: Any) -> Self:
        return type(self)(*(array[rows] for array in vars(self).values()))

    @property
    def expected(self) -> Array:
        return np.maximum(self.slope * self.mean + self.offset, 0)

    def _scaled(self, values: Array) -> Array:
        scaled: Array = (values**self.power - 1) / self.power
        return scaled

    def _centre(self) -> Array:
        # Zero has no logarithm: on that scale, less than half an animal is taken as half.
        return self._scaled(np.maximum(self.mean, 0.5 * (self.power < 0.25)))

    def errors(self, counts: Array) -> Array:
        """Each count's error as a standard normal deviate; NaN if it, or its forecast, is missing.

        A count stands for all values that round to it, and 0 for all below a half. The nearest of
        them is judged, which keeps small counts from looking further out than they are.
        """
        imposed, half, centre = (counts - self.offset) / self.slope, 0.5 / self.slope, self._centre()
        above = self._scaled(np.maximum(imposed - half, 0)) - centre
        below = self._scaled(np.maximum(imposed + half, 0.5)) - centre
        t = (np.maximum(above, 0) + np.minimum(below, 0)) / self.sd
        # Wallace's transformation of Student's t.
        errors: Array = np.sign(t) * self._shrink() * np.sqrt(self.freedom * np.log1p(t * t / self.freedom))
        return errors

    def _shrink(self) -> Array:
        return (8 * self.freedom + 1) / (8 * self.freedom + 3)

    def counts_at(self, error: float | Array) -> Array:
        """The counts that would have this error, to the nearest animal."""
        t = np.sign(error) * np.sqrt(self.freedom * np.expm1((error / self._shrink()) ** 2 / self.freedom))
        base = np.maximum((self._centre() + t * self.sd) * self.power + 1, 1e-300)
        imposed = np.exp(np.minimum(np.log(base) / self.power, 35))
        return whole(np.maximum(self.slope * imposed + self.offset, 0))

    def distance(self, errors: Array) -> Array:
        """The squared Mahalanobis distance of each row, over the stages that have an error."""
        known = errors == errors
        correlation = self.correlation * (known[:, :, None] & known[:, None, :]) + np.eye(errors.shape[1])
        z = np.where(known, errors, 0.0)
        distance: Array = (z * np.linalg.solve(correlation, z[:, :, None])[:, :, 0]).sum(axis=1)
        return distance

    def severity(self, errors: Array, distance: Array) -> NDArray[np.int64]:
        """0 where the counts are likely enough, both jointly and by stage; else 1 (check) or 2 (alert)."""
        limits = _limits(errors.shape[1])[(errors == errors).sum(axis=1)]
        joint, single = distance[:, None], np.fmax.reduce(errors * errors, axis=1)[:, None]
        severity: NDArray[np.int64] = ((joint > limits[:, 0]) | (single > limits[:, 1])).sum(axis=1)
        return severity

    def better_swapped(self, counts: Array, errors: Array, distance: Array) -> Mask:
        """Whether each young stage and the next would fit clearly better in each other's place.

        Aimed at one slip, this sees swaps of like counts that no general test of the same size could.
        The last stage is left out: adults are not mistaken for the young, and the test has its cost.
        """
        stages = counts.shape[1]
        better = np.zeros((len(counts), stages - 1), dtype=bool)
        judged = ~np.isnan(errors[:, :-1])
        rows, left = np.nonzero((distance > _UNEASY)[:, None] & judged[:, :-1] & judged[:, 1:])
        if len(rows):
            swapped, each, outlook = counts[rows], np.arange(len(rows)), self.take(rows)
            swapped[each, left], swapped[each, left + 1] = counts[rows, left + 1], counts[rows, left]
            after = outlook.distance(outlook.errors(swapped))
            better[rows, left] = after < np.minimum(distance[rows] - _SWAP_GAIN, _limits(stages)[-1, 0, 0])
        return better

    def log_chance(self, counts: Array) -> tuple[Array, Mask]:
        """Roughly, ln of the chance of exactly these counts; and whether they would pass unflagged."""
        errors = self.errors(counts)
        imposed = np.maximum((counts - self.offset) / self.slope, 0.25)
        width = np.maximum(np.sqrt(2 * np.pi) * self.sd * imposed ** (1 - self.power) * self.slope, 1)
        spread = np.where(errors == errors, np.log(width), 0).sum(axis=1)
        distance = self.distance(errors)
        # Real counts have heavy tails: a few censuses in a hundred scatter twice as widely.
        chance = np.logaddexp(-distance / 2, np.log(0.004) - distance / 8)
        return chance - spread, self.severity(errors, distance) == 0

    def root_scatter(self) -> Array:
        """The standard deviation of the square root of each count; 0 where it has not been measured."""
        scatter = self.sd * np.maximum(self.mean, 1) ** (0.5 - self.power) / 2
        return np.where(self.natural | np.isnan(scatter), 0, scatter)

    def clear_of_zero(self) -> Mask:
        """Where an error could as well be negative as positive, so that its sign means something."""
        clear: Mask = self._centre() - self._scaled(np.full_like(self.mean, 0.5)) > 1.5 * self.sd
        return clear


@lru_cache
def _limits(stages: int) -> Array:
    """By the number of stages judged: the joint limits and those for one stage, at each level."""
    quantile, limits = NormalDist().inv_cdf, np.full((stages + 1, 2, len(FALSE_ALARMS)), np.inf)
    for k in range(1, stages + 1):
        for level, chance in enumerate(FALSE_ALARMS):
            # Wilson and Hilferty's χ² quantile, and Bonferroni's bound.
            joint = k * (1 - 2 / (9 * k) + quantile(1 - chance) * (2 / (9 * k)) ** 0.5) ** 3
            limits[k, :, level] = joint, quantile(1 - chance / (2 * k)) ** 2
    return limits
