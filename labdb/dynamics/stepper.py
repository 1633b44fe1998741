"""A model with its values, stepping many orbits together.

States have the shape (size, orbits). A value is one number for all orbits, or an array with one each.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labdb.errors import LabError
from labdb.models.base import Array, Model, Values

MAX_STATE = 64
# An orbit that passes this has no bound.
UNBOUNDED = 1e12
# The numbers in one block's Jacobians: enough to spread numpy's cost per call, few enough for the cache.
_BLOCK = 100_000
_LONGEST_BLOCK = 256


def quietly() -> np.errstate:
    """Some of many orbits may overflow; they are picked out afterwards."""
    return np.errstate(all="ignore")


class Stepper:
    """`Model.advance` without its checks and copies, which would cost more than the step itself."""

    def __init__(self, model: Model, values: Values) -> None:
        if model.size > MAX_STATE:
            raise LabError(
                f"With a delay of {model.lags} intervals the state holds {model.size} numbers, "
                f"and the limit is {MAX_STATE}. Use a longer interval."
            )
        self.model, self.values = model, model.filled(values)
        # For each stage, its first flow, if it has one, and the rest.
        self._flows: list[tuple[int | None, list[int]]] = []
        for stage in model.stages:
            own = [index for index, flow in enumerate(model.flows) if flow.stage == stage]
            self._flows.append((own[0] if own else None, own[1:]))

    @classmethod
    def of_each(cls, model: Model, sets: Sequence[Values], copies: int = 1) -> "Stepper":
        """`copies` orbits under the first set of values, then as many under the second, and so on."""
        filled = [model.filled(values) for values in sets]
        stacked = {}
        for name in filled[0]:
            column = [values[name] for values in filled]
            stacked[name] = column[0] if len(set(column)) == 1 else np.repeat(np.array(column, float), copies)
        return cls(model, stacked)

    def take(self, orbits: Any) -> "Stepper":
        """For some of the orbits, picked by index or by mask."""
        picked = {name: value[orbits] if np.ndim(value) else value for name, value in self.values.items()}
        return Stepper(self.model, picked)

    def gather(self, terms: Sequence[Any]) -> list[Any]:
        """Add one step's flows up into stages."""
        stages = []
        for first, rest in self._flows:
            total = 0.0 if first is None else terms[first]
            for flow in rest:
                total = total + terms[flow]
            stages.append(total)
        return stages

    def orbit(self, x: Array, steps: int) -> Array:
        """`x` and the states after it, of shape (size, steps + 1, orbits)."""
        step, values, stages = self.model.step, self.values, len(self._flows)
        path = np.zeros((steps + 1, *x.shape))
        path[0] = x
        with quietly():
            for now, then in pairwise(path):
                for row, total in enumerate(self.gather(step(now, values))):
                    then[row] = total
                if self.model.lags:
                    then[stages:] = now[:-stages]
        return path.swapaxes(0, 1)

    def blocks(self, x: Array, steps: int) -> Iterator[Array]:
        """A long orbit in pieces of bounded size. Each piece starts with the last state of the one before."""
        length = min(max(_BLOCK // max(x.size * len(x), 1), 1), _LONGEST_BLOCK)
        for done in range(0, steps, length):
            path = self.orbit(x, min(length, steps - done))
            x = path[:, -1]
            yield path

    def after(self, x: Array, steps: int) -> Array:
        """The states so many steps after `x`."""
        for path in self.blocks(x, steps):
            x = path[:, -1]
        return x.copy()

    def jacobians(self, states: Array) -> Array:
        """Of shape (size, size, ...), for states of shape (size, ..., orbits)."""
        with quietly():
            return self.model.jacobian(states, self.values)


def as_matrices(jacobians: Array) -> Array:
    """The matrix axes last, as numpy.linalg wants them, and 0 for what an escaped orbit left undefined."""
    return np.moveaxis(np.where(np.isfinite(jacobians), jacobians, 0.0), (0, 1), (-2, -1))


def start_of(model: Model, start: ArrayLike | None = None) -> Array:
    """A whole state from the stages given, or the model's usual ones. A delayed model's past is the same."""
    stages = np.array((model.start or [10.0] * len(model.stages)) if start is None else start, dtype=float)
    return np.resize(stages, model.size)


def reach(stepper: Stepper, x: Array) -> Array:
    """How large each stage gets in the first steps from `x`: the scale on which to look for things."""
    sizes = np.abs(stepper.orbit(x, 60))
    largest: Array = np.where(sizes < UNBOUNDED, sizes, 0).max(axis=1)
    return np.where(largest > 0, largest, 1.0)


def scatter(size: int, count: int) -> Array:
    """Points spread evenly over the unit cube, of shape (size, count), and the same on every machine.

    Each coordinate turns by a power of the generalised golden ratio, which leaves no clumps or gaps.
    """
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (size + 1))
    turns = np.outer(ratio ** -np.arange(1.0, size + 1), np.arange(1, count + 1))
    return np.asarray((0.5 + turns) % 1, dtype=float)


def spread_starts(stepper: Stepper, start: Array, sets: int, per_set: int) -> Array:
    """For each set of values: `start`, then states spread over its orbit's range, denser at low numbers."""
    usual = np.tile(start[:, None], sets)
    scale = reach(stepper.take(slice(None, None, per_set)), usual)
    starts = np.repeat(scale, per_set, axis=1) * np.tile(scatter(len(start), per_set) ** 2, sets)
    starts[:, ::per_set] = usual
    return starts
