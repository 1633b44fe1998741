"""A model, its transitions, and the place of each unknown in one vector.

Everything works on many vectors at once. Arrays have stages first, then refits, then transitions.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from labdb.analysis.fitting.sigma import enough_for_sigma
from labdb.analysis.transitions import Index, Mask, Transitions
from labdb.models.base import Array, Model
from labdb.models.noise import SCALES, Scale


@dataclass(frozen=True)
class Slot:
    """One unknown: a parameter, for one group of cultures or for all."""

    name: str
    level: str | None = None

    @property
    def label(self) -> str:
        return self.name if self.level is None else f"{self.name}[{self.level}]"


@dataclass(frozen=True, eq=False)
class Sample:
    """The counts of each refit. An array that all refits share has length 1 on their axis."""

    x: Array
    y: Array
    used: Mask

    def take(self, refits: Index | slice) -> "Sample":
        x, y, used = (each if each.shape[1] == 1 else each[:, refits] for each in (self.x, self.y, self.used))
        return Sample(x, y, used)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Problem:
    """`levels` gives each culture's group, and `separate` the parameters that differ between groups."""

    model: Model
    data: Transitions
    noise: str = "sqrt"
    fixed: Mapping[str, float] = field(default_factory=dict)
    levels: Mapping[str, str] = field(default_factory=dict)
    separate: Collection[str] = ()

    @property
    def scale(self) -> Scale:
        """Poisson-binomial noise has no scale of its own; square roots come nearest to evening it out."""
        return SCALES.get(self.noise, SCALES["sqrt"])

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name in self.model.estimated if name not in self.fixed)

    @cached_property
    def members(self) -> dict[str | None, Any]:
        """The transitions of each group, as an index."""
        if not self.levels:
            return {None: slice(None)}
        level = np.array([self.levels[name] for name in self.data.culture.tolist()])
        return {name: np.flatnonzero(level == name) for name in sorted(set(level.tolist()), key=self._rank)}

    def _rank(self, level: str) -> int:
        return list(self.levels.values()).index(level)

    def _slot(self, name: str, level: str | None) -> Slot:
        return Slot(name, level if name in self.separate or not self.separate else None)

    @cached_property
    def slots(self) -> tuple[Slot, ...]:
        return tuple(dict.fromkeys(self._slot(name, level) for name in self.names for level in self.members))

    @cached_property
    def places(self) -> Index:
        """The slot of each name in each group: (groups, names)."""
        index = {slot: place for place, slot in enumerate(self.slots)}
        return np.array([[index[self._slot(name, level)] for name in self.names] for level in self.members])

    @cached_property
    def slot_at(self) -> Index:
        """The slot of each name in each transition: (names, transitions)."""
        slots = np.empty((len(self.names), len(self.data)), dtype=np.intp)
        for places, members in zip(self.places, self.members.values(), strict=True):
            slots[:, members] = places[:, None]
        return slots

    @cached_property
    def limits(self) -> Array:
        """The low, high and typical value of each slot."""
        each = [self.model.parameter(slot.name) for slot in self.slots]
        return np.array([(one.low, one.high, one.typical) for one in each], dtype=float).T

    @cached_property
    def reach(self) -> Mask:
        """Whether each name stands free in each equation of each transition: (names, stages, transitions)."""
        holds = [
            [name in self.model.equation_parameters(s) for s in self.model.stages] for name in self.names
        ]
        free = np.array([~self.data.imposed(name) for name in self.names])
        reach: Mask = np.array(holds)[:, :, None] & free[:, None, :]
        return reach

    @cached_property
    def informed(self) -> Mask:
        """The slots that some count bears on."""
        touched = (self.reach & self.data.used).any(axis=1)
        return np.bincount(self.slot_at[touched], minlength=len(self.slots)) > 0

    @cached_property
    def sigma_group(self) -> Index:
        """1 where a rate was imposed, else 0. All are 0 if either group is too small for its own Σ."""
        data = self.data
        counts = np.array([data.used[:, data.manipulated == side].sum(axis=1) for side in (False, True)])
        too_few = (counts > 0) & ~enough_for_sigma(counts, len(data.y))
        return np.asarray(data.manipulated & ~too_few.any(), dtype=np.intp)

    @cached_property
    def sample(self) -> Sample:
        data = self.data
        return Sample(data.state[:, None], np.where(data.used, data.y, 1.0)[:, None], data.used[:, None])

    def values(self, theta: Array) -> dict[str, Any]:
        """What the model takes, for vectors of shape (refits, slots)."""
        columns = self.slot_at if self.levels else self.places[0][:, None]
        natural = {name: theta[:, places] for name, places in zip(self.names, columns, strict=True)}
        return self.data.values(self.model, {**self.fixed, **natural})

    def predict(self, theta: Array) -> Array:
        """The expected stages after each of the real transitions."""
        with np.errstate(all="ignore"):
            return self.model.predict(self.sample.x, self.values(theta))

    def sensitivity(self, x: Array, values: Mapping[str, Any], model: Model | None = None) -> Array:
        """d(prediction)/d(each name), which is 0 where that rate was imposed."""
        slopes = (model or self.model).sensitivity(x, values, self.names)
        for row, name in zip(slopes, self.names, strict=True):
            if name in self.data.rates:
                row *= ~self.data.imposed(name)
        return slopes

    def summed(self, left: Array, right: Array) -> Array:
        """Σ left × right over stages and transitions, for each pair of slots: (refits, slots, slots)."""
        total = np.zeros((left.shape[2], len(self.slots), len(self.slots)))
        for places, members in zip(self.places, self.members.values(), strict=True):
            a, b = left[..., members].transpose(1, 2, 0, 3), right[..., members].transpose(1, 2, 3, 0)
            total[:, places[:, None], places] += (a @ b).sum(axis=0)
        return total

    def gathered(self, slopes: Array, weights: Array) -> Array:
        """Σ slopes × weights over stages and transitions, for each slot: (refits, slots)."""
        total = np.zeros((slopes.shape[2], len(self.slots)))
        for places, members in zip(self.places, self.members.values(), strict=True):
            total[:, places] += np.einsum("psbn,sbn->bp", slopes[..., members], weights[..., members])
        return total
