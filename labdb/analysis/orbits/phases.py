"""Phase shifts: jumps between the basins of a T-cycle's phases under the map taken T times."""

from itertools import pairwise

import numpy as np

from labdb.dynamics.newton import Whole
from labdb.dynamics.stepper import Stepper, quietly
from labdb.models.base import Array

_ROUND, _ROUNDS = 200, 25


def phases(stepper: Stepper, states: Array, numbers: Whole, cycle: Array) -> list[int | None]:
    """For each state, where on the cycle its orbit would have been at census 0, had it always been on it.

    A culture that keeps its phase keeps this number. None where the orbit leads elsewhere.
    """
    period = cycle.shape[1]
    spacing = np.abs(cycle[:, 1:] - cycle[:, :1]).max(axis=0).min()
    basins, going = np.full(len(numbers), -1), np.arange(len(numbers))
    for _ in range(_ROUNDS):
        states = stepper.after(states, period * -(-_ROUND // period))
        with quietly():
            gaps = np.abs(states[:, :, None] - cycle[:, None]).max(axis=0)
            there = gaps.min(axis=1) < min(0.01 * spacing, 1e-3 * cycle.max())
        basins[going[there]] = gaps[there].argmin(axis=1)
        going, states = going[~there], states[:, ~there]
        if not len(going):
            break
    return [
        None if basin < 0 else int(basin - number) % period
        for basin, number in zip(basins, numbers, strict=True)
    ]


def shifts(found: list[int | None]) -> list[tuple[int, int, int]]:
    """Each change of phase: the index at which it shows, the phase before and the phase after."""
    known = [(index, phase) for index, phase in enumerate(found) if phase is not None]
    return [(index, old, new) for (_, old), (index, new) in pairwise(known) if old != new]
