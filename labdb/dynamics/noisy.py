"""Orbits of the stochastic model, and the Lyapunov exponent along them."""

from collections.abc import Collection

import numpy as np

from labdb.dynamics.lyapunov import FLOOR, any_direction, carry
from labdb.dynamics.stepper import UNBOUNDED, Stepper, quietly
from labdb.models.base import Array, Model, Values
from labdb.models.noise import POISSON_BINOMIAL, Noise, draw

_TRANSIENT, _BLOCK = 100, 50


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
                rounded = lattice or self.noise.kind == POISSON_BINOMIAL
                stages[self._exact] = model.predict(now, values, lattice=rounded)[self._exact]
        return np.where(held, UNBOUNDED, model.shift(now, stages))


def stochastic_exponent(
    noisy: Noisy, values: Values, start: Array, orbits: int = 128, steps: int = 800
) -> float | None:
    """The mean stretch of a tangent vector by the skeleton's Jacobians, along noisy orbits.

    Each orbit counts for as long as it lives. None if hardly any outlives the transient.
    """
    stepper, x = Stepper(noisy.model, values), np.tile(start[:, None], orbits)
    vector, total, counted = any_direction(x), 0.0, 0
    path = np.empty((len(x), _BLOCK, orbits))
    for done in range(-_TRANSIENT, steps, _BLOCK):
        for step in range(_BLOCK):
            path[:, step] = x = noisy.advance(x, values)
        logs, vector = carry(stepper.jacobians(path), vector)
        living = path.any(axis=0) & (path < UNBOUNDED).all(axis=0) & np.isfinite(logs)
        if done >= 0:
            total, counted = total + logs[living].sum(), counted + int(living.sum())
    return max(float(total / counted), FLOOR) if counted >= steps else None
