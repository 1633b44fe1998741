"""Cycles of a given period, stable or not."""

from dataclasses import dataclass, field

import numpy as np

from labdb.dynamics.equilibria import by_stage, stability_of
from labdb.dynamics.newton import cycle_exponents, solve
from labdb.dynamics.stepper import UNBOUNDED, Stepper, spread_starts, start_of
from labdb.errors import LabError
from labdb.models.base import Array, Model, Values
from labdb.serialise import JsonObject

LONGEST_CYCLE = 64
_ORBITS, _STEPS, _GUESSES = 200, 300, 1500


@dataclass(frozen=True)
class Cycle:
    """`states` has the shape (size, period), from the peak of the first stage.

    A cycle of the continuous model has a `stability` and an `exponent`; one of the lattice model has
    the `share` of starts that led to it.
    """

    states: Array = field(repr=False)
    stability: str = "lattice"
    exponent: float | None = None
    share: float | None = None

    @property
    def period(self) -> int:
        """The number of its states."""
        return int(self.states.shape[1])

    @property
    def name(self) -> str:
        """'saddle 11-cycle'."""
        return f"{self.stability} {self.period}-cycle" if self.period > 1 else f"{self.stability} equilibrium"

    def to_json(self, model: Model) -> JsonObject:
        """As plain values, with each state by stage."""
        return {
            "period": self.period,
            "stability": self.stability,
            "lyapunov": self.exponent,
            "share": self.share,
            "states": [by_stage(model, state) for state in self.states.T],
        }


def from_peak(states: Array) -> Array:
    """A cycle turned to start where its first stage is highest."""
    return np.roll(states, -int(np.lexsort(states[::-1])[-1]), axis=1)


def find_cycles(model: Model, values: Values, period: int) -> list[Cycle]:
    """The cycles of exactly this period that Newton's method finds, the most stable first.

    It starts from the states at which orbits most nearly return, which lie near the cycles inside an
    attractor, and from their first states, for those outside. A very unstable cycle can be missed.
    """
    if not 1 <= period <= LONGEST_CYCLE:
        raise LabError(f"The period must be from 1 to {LONGEST_CYCLE}.")
    stepper = Stepper(model, values)
    path = stepper.orbit(spread_starts(stepper, start_of(model), 1, _ORBITS), _STEPS + period)
    path = path[:, :, (np.abs(path) < UNBOUNDED).all(axis=(0, 1))]
    states = path[:, :-period].reshape(model.size, -1)
    gaps = np.abs(path[:, period:] - path[:, :-period]).max(axis=0).ravel()
    # One guess from each cell of a grid, so that a stable cycle does not take them all.
    order = np.argsort(gaps)
    cells = np.round(states[:, order] * 2000 / np.abs(states).max(initial=1e-9))
    order = order[np.sort(np.unique(cells, axis=1, return_index=True)[1])]
    guesses = np.hstack([states[:, order[:_GUESSES]], path[:, :5].reshape(model.size, -1)])
    roots, found = solve(stepper, guesses, np.full(guesses.shape[1], period), tries=25)

    loops = stepper.orbit(roots[:, found], period - 1)
    sizes = np.abs(loops).max(axis=(0, 1))
    shorter = (np.abs(loops[:, 1:] - loops[:, :1]).max(axis=0) <= 1e-6 * sizes).any(axis=0)
    loops = loops[:, :, ~shorter & (sizes > 1e-6) & (loops >= 0).all(axis=(0, 1))]
    cycles = []
    while loops.shape[2]:
        one = from_peak(loops[:, :, 0])
        exponents = cycle_exponents(stepper, one[:, :1], np.array([period]))[0]
        cycles.append(Cycle(one, stability_of(exponents), float(exponents[0])))
        loops = loops[:, :, np.abs(loops - one[:, :1, None]).max(axis=0).min(axis=0) > 1e-6 * one.max()]
    return sorted(cycles, key=lambda cycle: cycle.exponent or 0)
