"""Profile-likelihood intervals: each unknown is held ever further off while the others are refitted."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.options import Progress
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.fitting.standard_errors import Precision
from labdb.analysis.transitions import Index, Mask
from labdb.models.base import Array

# The 95% point of χ² with one degree of freedom.
CUTOFF = 3.841458820694124
_MAX_ROUNDS = 40
# The points on each side of a curve, and how near an end must come in the root of the deviance.
_POINTS, _POINTS_IF_COSTLY = 8, 3
_NEAR, _NEAR_IF_COSTLY = 1e-5, 5e-3
# A side with no bound is open once the search is this many times the estimate's size away.
_FAR = 1e4


@dataclass(frozen=True)
class Profile:
    """An end is None where the interval is open. `deviance` is twice the log-likelihood lost at `values`.

    `sure` is False if a refit at an end did not converge, or one did better than the estimate.
    """

    low: float | None
    high: float | None
    values: list[float]
    deviance: list[float]
    sure: bool = True


def profiles(
    solution: Solution, precise: Precision, wanted: Mask, progress: Progress | None = None
) -> dict[int, Profile]:
    """By slot, for those `wanted` that a single fit estimated. All their ends are sought together."""
    estimated = (~solution.held & ~precise.tangled) | solution.deaths.counted
    chosen = np.flatnonzero(estimated[0] & wanted)
    if not len(chosen):
        return {}
    sides = _Sides(solution, precise, np.repeat(chosen, 2), np.tile([-1.0, 1.0], len(chosen)))
    ends = _find_ends(sides, progress)
    grid, curves = _curves(sides, ends)
    sure = ends.sure & (curves.min(axis=1) > -0.01)
    values = sides.at(ends.distance).tolist()
    limits = [None if is_open else end for end, is_open in zip(values, ends.is_open, strict=True)]
    return {
        int(sides.slots[row]): Profile(
            limits[row],
            limits[row + 1],
            [*grid[row, ::-1].tolist(), float(sides.centre[row]), *grid[row + 1].tolist()],
            [*curves[row, ::-1].tolist(), 0.0, *curves[row + 1].tolist()],
            bool(sure[row] and sure[row + 1]),
        )
        for row in range(0, len(sides.slots), 2)
    }


class _Sides:
    """The lower and the upper side of each profile, as rows. Distances are from the estimate."""

    def __init__(self, solution: Solution, precise: Precision, slots: Index, signs: Array) -> None:
        if solution.objective.costly:
            solution = replace(solution, objective=replace(solution.objective, tolerance=_NEAR_IF_COSTLY / 2))
        self.solution, self.slots, self.signs = solution, slots, signs
        self.unit, self.margin = precise.unit[0, slots], precise.margin[0, slots]
        self.low, self.high = solution.problem.limits[:2, slots]
        self.centre = solution.theta[0, slots]
        self.size = solution.problem.magnitude(solution.theta)[0, slots]
        self.room = np.where(signs < 0, self.centre - self.low, self.high - self.centre)
        # How the other unknowns follow each, if the objective were a parabola.
        with_others = np.where(solution.held, 0, precise.covariance[0, slots])
        self.ridge = with_others * (signs / np.maximum(precise.se[0, slots] ** 2, 1e-300))[:, None]

    def at(self, distance: Array) -> Array:
        return np.asarray(np.clip(self.centre + self.signs * distance, self.low, self.high))

    def deviance(self, rows: Index, values: Array, starts: Array) -> tuple[Array, Array, Mask]:
        """Twice the log-likelihood lost by holding each slot at its value; the refit; its convergence."""
        solution, slots, refits = self.solution, self.slots[rows], np.arange(len(rows))
        deaths = solution.deaths
        counted = deaths.counted[0, slots]
        starts, held = starts.copy(), np.tile(solution.held, (len(rows), 1))
        starts[refits[~counted], slots[~counted]], held[refits, slots] = values[~counted], True
        solved = minimise(solution.objective, starts, held, solution.sample)

        dead, alive = deaths.dead[0, slots], (deaths.at_risk - deaths.dead)[0, slots]
        rates = np.clip([deaths.rate[0, slots], values], 1e-300, 1 - 1e-16)
        best, there = dead * np.log(rates) + alive * np.log1p(-rates)
        lost = np.where(counted, best - there, solved.value - solution.value)
        return 2 * lost / self.unit[rows], solved.theta, solved.converged | counted


class _Ends(NamedTuple):
    """Each side's distance to its end, and the refit nearest to it."""

    distance: Array
    is_open: Mask
    sure: Mask
    refits: Array


def _find_ends(sides: _Sides, progress: Progress | None) -> _Ends:
    count, goal = len(sides.slots), np.sqrt(CUTOFF)
    reach = np.minimum(sides.room, _FAR * sides.size)
    # Distances that bracket each end, with the root of the deviance there.
    inner, outer = np.zeros((2, count)), np.full((2, count), np.inf)
    distance = np.minimum(np.clip(sides.margin, 1e-6 * sides.size, sides.size), reach)
    starts, sure, beyond = (
        np.tile(sides.solution.theta, (count, 1)),
        np.ones(count, bool),
        np.zeros(count, bool),
    )
    near, costly = _NEAR, sides.solution.objective.costly
    if costly:
        # Shortcuts that risk a start from which the search is led astray, to save most of its steps.
        near, starts = (
            _NEAR_IF_COSTLY,
            starts + np.clip(sides.ridge * distance[:, None], -abs(starts) / 2, abs(starts)),
        )
    rows = np.arange(count)
    for turn in range(_MAX_ROUNDS):
        at = distance[rows]
        lost, theta, sure[rows] = sides.deviance(rows, sides.at(distance)[rows], starts[rows])
        root = np.sqrt(np.clip(lost, 0, 1e6))
        inside = root < goal
        inner[:, rows[inside]] = at[inside], root[inside]
        outer[:, rows[~inside]] = at[~inside], root[~inside]
        good = inside | (costly & (root < 2 * goal))
        starts[rows[good]] = theta[good]
        beyond[rows] = inside & (at >= reach[rows])
        found = (np.abs(root - goal) < near) | (outer[0, rows] - inner[0, rows] < 1e-2 * near * at)
        rows = rows[~(found | beyond[rows])]
        if progress:
            progress(count - len(rows), count + 1)
        if not len(rows):
            break
        distance[rows] = np.minimum(_next(inner[:, rows], outer[:, rows], goal, turn), reach[rows])
    sure[rows] = False
    return _Ends(distance, beyond & (reach < sides.room), sure, starts)


def _curves(sides: _Sides, ends: _Ends) -> tuple[Array, Array]:
    """Values out to a little beyond each end, and the deviance at them: (sides, points)."""
    theta, points = sides.solution.theta, _POINTS_IF_COSTLY if sides.solution.objective.costly else _POINTS
    past_the_end = np.minimum(1.25 * ends.distance, sides.room)
    shown = np.where(ends.is_open, np.minimum(ends.distance, 5 * sides.size), past_the_end)
    shares = np.linspace(0, 1, points + 1)[1:]
    grid = sides.at(shown * shares[:, None]).T
    starts = theta + (ends.refits - theta)[:, None] * (shares * ~ends.is_open[:, None])[..., None]
    rows = np.repeat(np.arange(len(grid)), points)
    lost = sides.deviance(rows, grid.ravel(), starts.reshape(grid.size, -1))[0]
    return grid, np.minimum(lost, 1e6).reshape(grid.shape)


def _next(inner: Array, outer: Array, goal: float, turn: int) -> Array:
    """The root of the deviance is nearly straight, so interpolate; halve now and then in case it is not."""
    with np.errstate(all="ignore"):
        further = inner[0] * np.clip(1.02 * goal / inner[1], 1.02, 4)
        share = 0.5 if turn % 4 == 3 else (goal - inner[1]) / (outer[1] - inner[1])
        distance: Array = np.where(np.isinf(outer[0]), further, inner[0] + share * (outer[0] - inner[0]))
    return distance
