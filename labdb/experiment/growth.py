"""What simulated animals do between two censuses: breed and die under a model, and move along a line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from labdb.advice import WayOut
from labdb.dynamics.conditions import values_under
from labdb.errors import LabError
from labdb.models.base import Array, Model, Values, whole
from labdb.models.noise import draw
from labdb.models.sets import ParameterSet
from labdb.protocol.arithmetic import Animals
from labdb.protocol.file_schema import StandIn
from labdb.words import listing

if TYPE_CHECKING:
    from labdb.protocol.rules.gates import Gates

# The stage of a one-count model that stands in for the sum of several.
POOLED = "all stages together"
Columns = slice | Animals


@dataclass(frozen=True)
class Growth:
    """A model with its values and noise. Arrays have a row for each stage and a column for each culture.

    `varied` gives each column its own natural value of some parameters. `most` bounds every count.
    """

    model: Model
    values: ParameterSet
    rng: np.random.Generator
    most: int
    lattice: bool = True
    varied: Mapping[str, Array] = field(default_factory=dict)
    stand_in: StandIn | None = None

    @property
    def stages(self) -> tuple[str, ...]:
        """The protocol's stages that it gives."""
        return simulated_stages(self.model, self.stand_in)

    def stands_for(self, rates: Mapping[str, float]) -> bool:
        """Whether the model can take these imposed rates. If not, they are done to its counts."""
        own = {parameter.name for parameter in self.model.parameters}
        return bool(rates) and rates.keys() <= own and not self.stand_in

    def natural(self, medium_g: float | None, rates: Mapping[str, float], columns: Columns) -> Values:
        """The values in a bottle that is left alone. An imposed rate stands in for one that is unknown."""
        values: dict[str, float | Array] = {**values_under(self.values, self.model, {}, medium_g)}
        for name in self.model.estimated:
            if name not in values and name in rates:
                values[name] = rates[name]
        if lacking := [name for name in self.model.estimated if name not in values]:
            raise LabError(f"the fit could not estimate {listing(lacking)}", cause="not-estimated")
        return values | {name: varied[columns] for name, varied in self.varied.items()}

    def step(self, state: Array, vials: Sequence[Array], values: Values, manipulated: bool) -> Array:
        """The stages one step on. Side vials grow apart from their bottle, and are counted with it."""
        vials = [np.pad(vial, ((0, len(state) - len(vial)), (0, 0))) for vial in vials]
        with np.errstate(all="ignore"):
            parts = [
                self._draw(part, values, manipulated) for part in (np.maximum(state - sum(vials), 0), *vials)
            ]
        stages: Array = np.maximum(sum(parts), 0)
        return stages

    def _draw(self, state: Array, values: Values, manipulated: bool) -> Array:
        noise = self.values.noise
        if not self.stand_in:
            return draw(
                self.model, state, values, noise, self.rng, manipulated=manipulated, lattice=self.lattice
            )
        parents = state.sum(axis=0, keepdims=True)
        (young,) = draw(self.model, parents, values, noise, self.rng, lattice=self.lattice)
        shares = np.array([float(self.stand_in.split.get(stage, 0)) for stage in self.stages])
        # One above the limit, so that a culture that outgrows it is still noticed.
        return self._divided(np.fmin(young, len(shares) * (self.most + 1)), shares).T

    def survivors(self, state: Array) -> Array:
        """Under a stand-in, the animals of each stage that outlive a step."""
        assert self.stand_in is not None
        chances = np.array([[float(self.stand_in.survival.get(stage, 0))] for stage in self.stages])
        return self.thinned(state, chances)

    def thinned(self, animals: Array, chance: float | Array) -> Array:
        """The whole animals to which something happens, each with this chance."""
        before = whole(animals).astype(np.int64)
        if self.values.noise is None:
            return whole(before * chance)
        return np.asarray(self.rng.binomial(before, np.clip(chance, 0, 1)), dtype=float)

    def dispersed(self, animals: Array, gates: "Gates", patches: int) -> Array:
        """One stage after the gates have been open. The columns run along each line in turn."""
        matrix = gates.matrix(patches)
        if matrix is None:
            raise LabError(
                "The gates have no rate of movement.",
                WayOut("Give the rule its D, as in D = 0.3844"),
                cause="no-movement",
            )
        lines = animals.reshape(-1, patches)
        chances = np.broadcast_to(matrix.T, (len(lines), patches, patches))
        if gates.concentration and self.values.noise:
            weights = self.rng.gamma(float(gates.concentration) * chances) + 1e-300 * chances
            chances = weights / weights.sum(axis=2, keepdims=True)
        moved: Array = self._divided(lines, chances).sum(axis=1).reshape(-1)
        return moved

    def _divided(self, animals: Array, chances: Array) -> Array:
        """Share animals out by the chances on the last axis, losing none."""
        if not self.lattice:
            return animals[..., None] * chances
        if self.values.noise is None:
            return np.diff(whole(animals[..., None] * np.cumsum(chances, axis=-1)), prepend=0, axis=-1)
        return np.asarray(self.rng.multinomial(animals.astype(np.int64), chances), dtype=float)


def simulated_stages(model: Model, stand_in: StandIn | None) -> tuple[str, ...]:
    """The stages that a model gives: its own, or those for which it stands in."""
    if stand_in and model.stages == (POOLED,):
        return tuple({**stand_in.split, **stand_in.survival})
    return model.stages
