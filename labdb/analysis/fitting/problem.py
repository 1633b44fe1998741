"""A model, its transitions, and the place of each unknown in one vector.

Everything works on many vectors at once. Arrays have stages first, then refits, then transitions.
A refit is one set of counts: the real ones, a bootstrap's, or a simulated experiment's.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from labdb.analysis.fitting.sigma import enough_for_sigma
from labdb.analysis.fitting.vessels import in_vessels
from labdb.analysis.transitions import Index, Mask, Transitions
from labdb.models.base import Array, Model, Parameter
from labdb.models.noise import SCALES, Scale


@dataclass(frozen=True)
class Slot:
    """One unknown: a parameter, for one group of cultures or for all."""

    name: str
    level: str | None = None

    @property
    def label(self) -> str:
        """'b', or 'b[RR]'."""
        return self.name if self.level is None else f"{self.name}[{self.level}]"


@dataclass(frozen=True, eq=False)
class Sample:
    """The counts of each refit. An array that all refits share has length 1 on their axis.

    With `floor_sd`, the standard deviation of the noise, a count of 0 stands for any value below a half.
    """

    x: Array
    y: Array
    used: Mask
    dead: Array
    floor_sd: Array | None = None

    def take(self, refits: Index | slice) -> "Sample":
        """The counts of some refits."""
        arrays = ((field.name, getattr(self, field.name)) for field in fields(self))
        own = {name: array for name, array in arrays if array is not None and array.shape[1] > 1}
        return replace(self, **{name: array[:, refits] for name, array in own.items()})


@dataclass(frozen=True, eq=False)
class Problem:
    """`levels` gives each culture's group, and `separate` the parameters that differ between groups.

    `nuisance` are unknowns of the noise, which the model does not read and all groups share.
    """

    model: Model
    data: Transitions
    noise: str = "sqrt"
    fixed: Mapping[str, float] = field(default_factory=dict)
    levels: Mapping[str, str] = field(default_factory=dict)
    separate: Collection[str] = ()
    nuisance: tuple[Parameter, ...] = ()

    @cached_property
    def stepper(self) -> Model:
        """The model as it steps these transitions, vessel by vessel."""
        return in_vessels(self.model, self.data)

    @property
    def scale(self) -> Scale:
        """Noise of whole animals has no scale of its own; square roots come nearest to evening it out."""
        return SCALES.get(self.noise, SCALES["sqrt"])

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """All that is estimated, the model's first."""
        free = [self.model.parameter(name) for name in self.model.estimated if name not in self.fixed]
        return {parameter.name: parameter for parameter in (*free, *self.nuisance)}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of `parameters`."""
        return tuple(self.parameters)

    @cached_property
    def members(self) -> dict[str | None, Any]:
        """The transitions of each group, as an index."""
        if not self.levels:
            return {None: slice(None)}
        places: dict[str | None, list[int]] = {level: [] for level in self.levels.values()}
        for place, culture in enumerate(self.data.culture.tolist()):
            places[self.levels[culture]].append(place)
        return {level: np.array(own) for level, own in places.items() if own}

    def _slot(self, name: str, level: str | None) -> Slot:
        return Slot(name, level if name in (self.separate or self.model.estimated) else None)

    @cached_property
    def slots(self) -> tuple[Slot, ...]:
        """The unknowns, in the order of a vector."""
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
        parameters = [self.parameters[slot.name] for slot in self.slots]
        return np.array([(known.low, known.high, known.typical) for known in parameters], dtype=float).T

    def magnitude(self, theta: Array) -> Array:
        """The size of each unknown, or its typical size if that is more; never 0."""
        typical = self.limits[2]
        return np.asarray(np.maximum(np.abs(theta), np.where(typical == 0, 1, np.abs(typical))))

    @cached_property
    def reach(self) -> Mask:
        """Whether each name stands free in each equation of each transition: (names, stages, transitions)."""
        model = self.model
        elsewhere = set(self.names).difference(*map(model.equation_parameters, model.stages))
        equations = [model.equation_parameters(stage) | elsewhere for stage in model.stages]
        holds = np.array([[name in equation for equation in equations] for name in self.names])
        free = np.array([~self.data.imposed(name) for name in self.names])
        reach: Mask = holds[:, :, None] & free[:, None, :]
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

    def group_mean(self, cells: Array, used: Mask) -> Array:
        """For each cell, the mean of the used cells of its stage and Σ group."""
        sides = (self.sigma_group[:, None] == np.arange(2)).astype(float)
        means = np.where(used, cells, 0) @ sides / np.maximum(used @ sides, 1)
        return np.asarray(means[..., self.sigma_group])

    @cached_property
    def sample(self) -> Sample:
        """The real counts."""
        data = self.data
        y = np.where(data.used, data.y, 1.0)
        return Sample(data.state[:, None], y[:, None], data.used[:, None], data.dead[None, None])

    def natural(self, theta: Array) -> dict[str, Array]:
        """The value of each name, for vectors of shape (refits, slots): (refits, 1 or transitions)."""
        columns = self.slot_at if self.levels else self.places[0][:, None]
        return {name: theta[:, places] for name, places in zip(self.names, columns, strict=True)}

    def values(self, theta: Array) -> dict[str, Any]:
        """What the model takes: the natural values, the imposed rates and the medium."""
        return self.data.values(self.model, {**self.fixed, **self.natural(theta)})

    def predict(self, theta: Array, sample: Sample | None = None) -> Array:
        """The expected stages after each transition; by default, after the real ones."""
        with np.errstate(all="ignore"):
            return self.stepper.predict((sample or self.sample).x, self.values(theta))

    def sensitivity(self, x: Array, values: Mapping[str, Any], model: Model | None = None) -> Array:
        """d(prediction)/d(each name), which is 0 where that rate was imposed."""
        slopes = (model or self.stepper).sensitivity(x, values, self.names)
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

    def by_transition(self, by_slot: Array) -> Array:
        """A (refits, slots) array as (names, refits, transitions)."""
        return by_slot[:, self.slot_at].transpose(1, 0, 2)

    def gathered(self, cells: Array) -> Array:
        """(names, refits, transitions) added up over the transitions, for each slot: (refits, slots)."""
        total = np.zeros((cells.shape[1], len(self.slots)))
        for places, members in zip(self.places, self.members.values(), strict=True):
            total[:, places] += cells[..., members].sum(axis=2).T
        return total

    def applied(self, matrix: Array, slopes: Array) -> Array:
        """A (refits, slots, slots) matrix times each transition's slopes, within that transition's slots."""
        product = np.empty_like(slopes)
        for places, members in zip(self.places, self.members.values(), strict=True):
            own = matrix[:, places[:, None], places] @ slopes[..., members].transpose(1, 2, 0, 3)
            product[..., members] = own.transpose(2, 0, 1, 3)
        return product
