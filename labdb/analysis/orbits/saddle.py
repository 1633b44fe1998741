"""Fly-bys of a saddle, by the two indices of Cushing, Dennis, Desharnais and Costantino (1998)."""

import numpy as np

from labdb.analysis.orbits.runs import stretches
from labdb.dynamics.equilibria import Equilibrium
from labdb.models.base import Array

# A fly-by stays within this share of the attractor's mean distance from the saddle, for so many censuses.
NEAR, SHORTEST_FLY_BY = 0.25, 3


def distances(states: Array, saddle: Equilibrium) -> Array:
    """δ: the Euclidean distance of each state from the equilibrium."""
    lengths: Array = np.linalg.norm(states - saddle.state[:, None], axis=0)
    return lengths


def sines(states: Array, saddle: Equilibrium) -> list[float | None]:
    """sin θ between the step from each state and the unstable direction, or plane if there are two.

    None for the last state, and where the culture did not move.
    """
    steps, leaving = np.diff(states, axis=1), saddle.unstable_space()
    across = np.linalg.norm(steps - leaving @ (leaving.T @ steps), axis=0)
    lengths = np.linalg.norm(steps, axis=0)
    pairs = zip(across.tolist(), lengths.tolist(), strict=True)
    return [*(min(side / length, 1.0) if length else None for side, length in pairs), None]


def fly_bys(states: Array, saddle: Equilibrium, attractor: Array) -> list[tuple[int, int]]:
    """The first and last index of each stay near the saddle."""
    return stretches(distances(states, saddle) < NEAR * distances(attractor, saddle).mean(), SHORTEST_FLY_BY)
