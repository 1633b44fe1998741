"""How far counts lie from their forecasts, for any number of censuses at once."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labdb.models.base import Array, whole

Mask = NDArray[np.bool_]
# A count this many standard deviations out lies outside its 95% interval.
INTERVAL = 1.96
# The size of the joint test, and again of the tests by stage, at `check` and at `alert`.
FALSE_ALARMS = (0.007, 0.0007)
# Counts this far out, in squared distance, are also flagged if undoing a usual slip would take off so much
# of it, and leave no more than the last.
_UNEASY, _SWAP_GAIN, _DIGIT_GAIN, _AT_EASE = 4.0, 3.5, 7.0, 10.0


class Outlook(NamedTuple):
    """Forecasts, with a row for each census and a column for each stage; `mean` is NaN where there is none.

    Noise is Student's t with `freedom` degrees and scale `sd`, on the Box-Cox scale of that `power`, so
    that one set of arrays serves every noise model. It falls on the imposed value, and
    count = slope × imposed + offset. A `natural` stage is one whose count the imposed rates ignore.
    The noise is centred `shift` away from the mean, on that scale.
    """

    mean: Array
    sd: Array
    slope: Array
    offset: Array
    natural: Mask
    correlation: Array
    power: Array
    freedom: Array
    shift: Array

    @classmethod
    def empty(cls, rows: int, stages: int) -> "Outlook":
        """With no forecast yet."""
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
            np.zeros(shape),
        )

    def take(self, rows: Any) -> "Outlook":
        """Those of some censuses, picked by index or by mask."""
        return Outlook._make(array[rows] for array in self)

    @property
    def expected(self) -> Array:
        """The counts expected on the tray."""
        return np.maximum(self.slope * self.mean + self.offset, 0)

    def _scaled(self, values: Array) -> Array:
        scaled: Array = (values**self.power - 1) / self.power
        return scaled

    def _centre(self) -> Array:
        # Zero has no logarithm: on that scale, less than half an animal is taken as half.
        return self._scaled(np.maximum(self.mean, 0.5 * (self.power < 0.25))) + self.shift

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
        """0 where the counts are likely enough, both jointly and by stage; else 1 (check) or 2 (alert).

        A stage near zero, or one forecast loosely, can hardly be far out, and counts as half a test.
        """
        halves = ((errors == errors) * (1 + (self.clear_of_zero() & ~self.natural))).sum(axis=1)
        limits = _limits(errors.shape[1])[halves]
        joint, single = distance[:, None], np.fmax.reduce(errors * errors, axis=1)[:, None]
        severity: NDArray[np.int64] = ((joint > limits[:, 0]) | (single > limits[:, 1])).sum(axis=1)
        return severity

    def judged(self, counts: Array, errors: Array) -> NDArray[np.int64]:
        """The severity of each row, which is at least 1 where undoing a usual slip would fit clearly better.

        Aimed at one slip each, those tests see what no general test of the same size could.
        """
        distance = self.distance(errors)
        severity = self.severity(errors, distance)
        if (distance > _UNEASY).any():
            aimed = self.better_swapped(counts, errors, distance).any(axis=1)
            aimed |= self.better_with_hundreds(counts, errors, distance).any(axis=1)
            severity = np.maximum(severity, aimed)
        return severity

    def better_swapped(self, counts: Array, errors: Array, distance: Array) -> Mask:
        """Whether each young stage and the next would fit clearly better in each other's place.

        The last stage is left out: adults are not mistaken for the young, and the test has its cost.
        """
        better, judged = np.zeros(counts.shape, dtype=bool), ~np.isnan(errors[:, :-1])
        rows, left = np.nonzero((distance > _UNEASY)[:, None] & judged[:, :-1] & judged[:, 1:])
        swapped, trial = counts[rows], np.arange(len(rows))
        swapped[trial, left], swapped[trial, left + 1] = counts[rows, left + 1], counts[rows, left]
        # The more pairs there are to try, the more each must gain, as one of them may do so by chance.
        gain = _SWAP_GAIN + 2 * math.log(max(counts.shape[1] - 2, 1))
        better[rows, left] = self._fits_better(rows, swapped, distance[rows] - gain)
        return better

    def better_with_hundreds(self, counts: Array, errors: Array, distance: Array) -> Mask:
        """Whether each count under 100 would fit clearly better with a first digit that it may have lost."""
        better = np.zeros(counts.shape, dtype=bool)
        low = (counts < 100) & (errors < 0) & (self.expected >= 100)
        rows, columns = np.nonzero((distance > _UNEASY)[:, None] & low)
        restored, hundreds = counts[rows], np.round((self.expected - counts)[rows, columns] / 100)
        restored[np.arange(len(rows)), columns] += 100 * np.maximum(hundreds, 1)
        better[rows, columns] = self._fits_better(rows, restored, distance[rows] - _DIGIT_GAIN)
        return better

    def _fits_better(self, rows: NDArray[np.intp], counts: Array, distance: Array) -> Mask:
        outlook = self.take(rows)
        better: Mask = outlook.distance(outlook.errors(counts)) < np.minimum(distance, _AT_EASE)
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


@cache
def _limits(stages: int) -> Array:
    """By twice the number of stages judged: the joint limits and those for one stage, at each level."""
    limits = np.full((2 * stages + 1, 2, len(FALSE_ALARMS)), np.inf)
    for halves in range(1, 2 * stages + 1):
        k = max(halves / 2, 1)
        for level, chance in enumerate(FALSE_ALARMS):
            # Wilson and Hilferty's χ² quantile, and Bonferroni's bound.
            joint = k * (1 - 2 / (9 * k) + _deviate(chance) * (2 / (9 * k)) ** 0.5) ** 3
            limits[halves, :, level] = joint, _deviate(chance / (2 * k)) ** 2
    return limits


def _deviate(tail: float) -> float:
    """The normal deviate with a small `tail` above it, by Newton's method: `statistics` is slow to import."""
    z = math.sqrt(-2 * math.log(tail))
    for _ in range(4):
        above = math.erfc(z / math.sqrt(2)) / 2
        z += math.log(above / tail) * above * math.sqrt(2 * math.pi) * math.exp(z * z / 2)
    return z
