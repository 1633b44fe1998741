"""Orbits of the stochastic model, and the Lyapunov exponent along them."""

from collections.abc import Collection, Sequence

import numpy as np

from labdb.dynamics.lyapunov import Exponent, any_direction, carry, mean_with_error
from labdb.dynamics.stepper import UNBOUNDED, Stepper, quietly
from labdb.models.base import Array, Model, Values
from labdb.models.noise import Noise, draw

_TRANSIENT, _BLOCK = 50, 25


class Noisy:
    """A model with its noise. A stage whose every parameter is `imposed` has none."""

    def __init__(self, model: Model, noise: Noise, imposed: Collection[str] = (), seed: int = 0) -> None:
        self.model, self.noise, self.manipulated = model, noise, bool(imposed)
        self.rng = np.random.default_rng(seed)
        self._exact = [
            row
            for row, stage in enumerate(model.stages)
            if imposed and model.equation_parameters(stage) <= set(imposed)
        ]

    def advance(self, x: Array, values: Values, *, lattice: bool = False) -> Array:
        """The next states. Those that have outgrown all bounds stay where they are."""
        model, held = self.model, ~(x < UNBOUNDED).all(axis=0)
        now = np.where(held, 0, x)
        with quietly():
            stages = draw(
                model, now, values, self.noise, self.rng, manipulated=self.manipulated, lattice=lattice
            )
            if self._exact:
                rounded = lattice or self.noise.is_count
                stages[self._exact] = model.predict(now, values, lattice=rounded)[self._exact]
        return np.where(held, UNBOUNDED, model.shift(now, stages))


def stochastic_exponents(
    noisy: Noisy, sets: Sequence[Values], start: Array, orbits: int = 128, steps: int = 800
) -> list[Exponent | None]:
    """For each set of values, the mean stretch of a tangent vector by the Jacobians along noisy orbits.

    Each orbit counts for as long as it lives. None where hardly any outlives the transient.
    """
    stepper = Stepper.of_each(noisy.model, sets, orbits)
    x = np.tile(start[:, None], len(sets) * orbits)
    vector, path = any_direction(x), np.empty((len(x), _BLOCK, x.shape[1]))
    totals, lived = np.zeros((2, x.shape[1]))
    for done in range(-_TRANSIENT, steps, _BLOCK):
        for step in range(_BLOCK):
            path[:, step] = x = noisy.advance(x, stepper.values)
        logs, vector = carry(stepper.jacobians(path), vector)
        living = path.any(axis=0) & (path < UNBOUNDED).all(axis=0) & np.isfinite(logs)
        if done >= 0:
            totals += np.where(living, logs, 0).sum(axis=0)
            lived += living.sum(axis=0)
    return [
        mean_with_error(total, counted) if counted.sum() >= steps else None
        for total, counted in zip(totals.reshape(-1, orbits), lived.reshape(-1, orbits), strict=True)
    ]
