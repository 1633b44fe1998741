"""Profile-likelihood intervals: each unknown is held ever further off while the others are refitted."""

from dataclasses import dataclass

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.fitting.standard_errors import Precision
from labdb.analysis.transitions import Index, Mask
from labdb.models.base import Array

# The 95% point of χ² with one degree of freedom.
CUTOFF = 3.841458820694124
_MAX_ROUNDS, _POINTS = 40, 17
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


def profiles(solution: Solution, precise: Precision) -> dict[int, Profile]:
    """By slot, for those that were estimated. Both ends of all of them are sought together."""
    chosen = np.flatnonzero((~solution.held & ~precise.tangled) | solution.deaths.counted)
    if not len(chosen):
        return {}
    slots, signs = np.repeat(chosen, 2), np.tile([-1.0, 1.0], len(chosen))
    low, high, typical = solution.problem.limits[:, slots]
    centre = solution.theta[slots]
    size = np.maximum(np.abs(centre), np.abs(typical) + (typical == 0))
    room = np.where(signs < 0, centre - low, high - centre)
    reach = np.minimum(room, _FAR * size)

    # Distances from the estimate that bracket each end, with the root of the deviance there.
    inner, outer = np.zeros((2, len(slots))), np.full((2, len(slots)), np.inf)
    distance = np.minimum(np.clip(1.96 * precise.se[slots], 1e-6 * size, size), reach)
    starts, sure = np.tile(solution.theta, (len(slots), 1)), np.ones(len(slots), bool)
    beyond, rows, goal = np.zeros(len(slots), bool), np.arange(len(slots)), np.sqrt(CUTOFF)
    for turn in range(_MAX_ROUNDS):
        at = distance[rows]
        lost, theta, sure[rows] = _deviance(
            solution, precise, slots[rows], centre[rows] + signs[rows] * at, starts[rows]
        )
        root = np.sqrt(np.clip(lost, 0, 1e6))
        inside = root < goal
        inner[:, rows[inside]], outer[:, rows[~inside]] = (
            (at[inside], root[inside]),
            (at[~inside], root[~inside]),
        )
        starts[rows[inside]] = theta[inside]
        beyond[rows] = inside & (at >= reach[rows])
        found = (np.abs(root - goal) < 1e-5) | (outer[0, rows] - inner[0, rows] < 1e-7 * at)
        rows = rows[~(found | beyond[rows])]
        if not len(rows):
            break
        distance[rows] = np.minimum(_next(inner[:, rows], outer[:, rows], goal, turn), reach[rows])
    sure[rows] = False

    ends = np.clip(centre + signs * distance, low, high)
    is_open = beyond & (reach < room)
    shown = np.where(is_open, np.minimum(distance, 5 * size), np.minimum(1.25 * distance, room))
    shares = np.linspace(0, 1, _POINTS // 2 + 1)[1:]
    grid = np.clip(centre[:, None] + (signs * shown)[:, None] * shares, low[:, None], high[:, None])
    between = solution.theta + (starts - solution.theta)[:, None] * (shares * ~is_open[:, None])[..., None]
    lost = _deviance(
        solution, precise, np.repeat(slots, len(shares)), grid.ravel(), between.reshape(grid.size, -1)
    )[0]
    curves = np.minimum(lost, 1e6).reshape(grid.shape)
    sure &= curves.min(axis=1) > -0.01
    limits = [None if gone else float(end) for end, gone in zip(ends, is_open, strict=True)]
    return {
        int(slots[row]): Profile(
            limits[row],
            limits[row + 1],
            [*grid[row, ::-1].tolist(), float(centre[row]), *grid[row + 1].tolist()],
            [*curves[row, ::-1].tolist(), 0.0, *curves[row + 1].tolist()],
            bool(sure[row] and sure[row + 1]),
        )
        for row in range(0, len(slots), 2)
    }


def _next(inner: Array, outer: Array, goal: float, turn: int) -> Array:
    """The root of the deviance is nearly straight, so interpolate; halve now and then in case it is not."""
    with np.errstate(all="ignore"):
        further = inner[0] * np.clip(1.02 * goal / inner[1], 1.02, 4)
        share = 0.5 if turn % 4 == 3 else (goal - inner[1]) / (outer[1] - inner[1])
        distance: Array = np.where(np.isinf(outer[0]), further, inner[0] + share * (outer[0] - inner[0]))
    return distance


def _deviance(
    solution: Solution, precise: Precision, slots: Index, values: Array, starts: Array
) -> tuple[Array, Array, Mask]:
    """Twice the log-likelihood lost by holding each slot at its value; the refit; whether it converged."""
    rows, deaths = np.arange(len(slots)), solution.deaths
    counted = deaths.counted[slots]
    starts, held = starts.copy(), np.tile(solution.held, (len(slots), 1))
    starts[rows[~counted], slots[~counted]], held[rows, slots] = values[~counted], True
    solved = minimise(solution.objective, starts, held)
    lost = 2 * (solved.value - solution.value) / precise.unit[slots]

    dead, alive = deaths.dead[slots], (deaths.at_risk - deaths.dead)[slots]
    rates = np.clip([deaths.rate[slots], values], 1e-300, 1 - 1e-16)
    best, there = dead * np.log(rates) + alive * np.log1p(-rates)
    return np.where(counted, 2 * (best - there), lost), solved.theta, solved.converged | counted
