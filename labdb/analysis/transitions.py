"""The steps that a model predicts: from one census's returned state to the next's imposed state."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from labdb.models.base import Array, Model
from labdb.protocol.resolved import Treatment
from labdb.serialise import JsonObject
from labdb.words import listing

Mask = NDArray[np.bool_]
Index = NDArray[np.intp]

# The key under which a model's values carry `Transitions.shares`.
SHARES = "shares of vessels"
_REALS = ("x", "y", "dead", "medium_g", "x_se", "y_se", "shares")

# Why a transition is left out, as the words that follow a number.
REASONS = {
    "gap": "of another length than one interval",
    "missed": "across a missed census",
    "unconfirmed": "from a census that is not confirmed",
    "delay": "without the earlier censuses that the delay needs",
    "missing": "with a missing count",
    "patch": "of a landscape whose patches were not all counted and treated alike",
    "empty": "from an empty bottle",
    "zero": "with a zero that has no logarithm",
    "root": "with a zero whose square root has no density",
    "unshared": "that another candidate cannot take",
    "impossible": "with more or fewer animals than the Poisson-binomial model allows",
    "excluded": "excluded on request",
    "window": "outside the weeks that were asked for",
    "stopped": "after the culture was stopped",
    "withheld": "in withheld cultures",
}


@dataclass(frozen=True, eq=False)
class Transitions:
    """Arrays with one transition in each place of the last axis. What is not known is NaN.

    `x` is the state at the start, and `y` the stages on `day`. `rates` are NaN where not imposed.
    Of each stage, `noisy` says that its equation has a parameter that was not imposed, `known` that
    the counts which it needs were made, and `fed` that there were animals to give rise to it.

    The last four are None where they would say nothing. `unit` names the ring or the landscape, if
    that is the independent replicate. `x_se` and `y_se` are the standard errors of estimated counts.
    `shares` gives each vessel's part of `x`, where the animals lived in several: (vessels, size,
    transitions).
    """

    culture: NDArray[np.str_]
    treatment: NDArray[np.str_]
    day: Index
    withheld: Mask
    x: Array
    y: Array
    dead: Array
    medium_g: Array
    noisy: Mask
    known: Mask
    fed: Mask
    rates: Mapping[str, Array]
    unit: NDArray[np.str_] | None = None
    x_se: Array | None = None
    y_se: Array | None = None
    shares: Array | None = None

    def __len__(self) -> int:
        return len(self.day)

    @cached_property
    def used(self) -> Mask:
        """The counts that say something about the parameters."""
        return self.noisy & self.known & self.fed

    @cached_property
    def state(self) -> Array:
        """`x` with a stand-in for missing counts. No equation that is used reads it."""
        return np.nan_to_num(self.x, nan=1.0)

    @cached_property
    def manipulated(self) -> Mask:
        """Transitions with any imposed rate."""
        return in_any_stage(np.array([np.zeros(len(self), bool), *map(self.imposed, self.rates)]))

    @property
    def partial(self) -> Mask:
        """Transitions that lack a count for one of the equations that others have."""
        return in_any_stage((self.noisy & ~self.known)[self.used.any(axis=1)])

    @property
    def empty(self) -> Mask:
        """Transitions from a bottle that held nothing which could give rise to any stage."""
        return ~in_any_stage(self.fed)

    def imposed(self, name: str) -> Mask:
        """Transitions in which one rate was imposed."""
        return ~np.isnan(self.rates[name]) if name in self.rates else np.zeros(len(self), bool)

    def all_imposed(self, names: Collection[str]) -> Mask:
        """Transitions in which every one of some rates was imposed."""
        return np.asarray(np.all([np.full(len(self), bool(names)), *map(self.imposed, names)], axis=0))

    def before(self, interval: float) -> Index:
        """The place of the transition that ends where each begins, or -1."""
        keys = list(zip(self.culture.tolist(), self.day.tolist(), strict=True))
        places = {key: place for place, key in enumerate(keys)}
        return np.array([places.get((name, day - interval), -1) for name, day in keys], dtype=np.intp)

    def values(self, model: Model, natural: Mapping[str, Any]) -> dict[str, Any]:
        """The values that held in each transition: the imposed rates, and elsewhere the natural ones."""
        values = model.filled({**natural, "medium_g": self.medium_g})
        for name, rate in self.rates.items():
            values[name] = np.where(np.isnan(rate), values[name], rate)
        if self.shares is not None:
            values[SHARES] = self.shares
        return values

    def take(self, chosen: Mask | Index) -> Self:
        """Some of the transitions."""
        arrays: dict[str, Any] = {name: array[..., chosen] for name, array in self._arrays().items()}
        return replace(self, **arrays, rates={name: rate[chosen] for name, rate in self.rates.items()})

    def to_json(self) -> JsonObject:
        """The arrays as nested lists, in the form that `from_json` reads."""
        rates = {name: listed(rate) for name, rate in self.rates.items()}
        return {name: listed(array) for name, array in self._arrays().items()} | {"rates": rates}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """The transitions of a stored fit."""
        arrays = {
            name: np.array(cells, dtype=float if name in _REALS else None)
            for name, cells in data.items()
            if name != "rates"
        }
        return cls(**arrays, rates={name: np.array(rate, float) for name, rate in data["rates"].items()})

    def _arrays(self) -> dict[str, NDArray[Any]]:
        named = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: array for name, array in named if isinstance(array, np.ndarray)}


def in_any_stage(cells: Mask) -> Mask:
    """The transitions in which any stage is marked."""
    return np.asarray(cells.any(axis=0))


def leave_out(data: Transitions, flawed: Mask, reason: str, left_out: Counter[str]) -> Transitions:
    """Drop some transitions, and add to `left_out` those that would have been fitted."""
    if count := int((flawed & ~data.withheld).sum()):
        left_out[reason] += count
    return data.take(~flawed)


def in_words(left_out: Mapping[str, int]) -> str:
    """'2 across a missed census and 1 with a missing count'."""
    return listing(f"{left_out[key]} {words}" for key, words in REASONS.items() if left_out.get(key))


def listed(array: NDArray[Any]) -> Any:
    """Nested lists, with None for what is not a finite number."""
    if array.dtype.kind != "f":
        return array.tolist()
    cells = array.astype(object)
    cells[~np.isfinite(array)] = None
    return cells.tolist()


def typical_values(model: Model) -> dict[str, float]:
    """An ordinary value for each parameter that is estimated."""
    return {name: model.parameter(name).typical for name in model.estimated}


def model_rates(model: Model, treatment: Treatment, number: int) -> tuple[set[str], set[str]]:
    """The rates imposed at a census that the model cannot stand for, and the stages that they change.

    Of those stages the model predicts what was counted, so no other rate on them is its concern either.
    """
    own = {parameter.name for parameter in model.parameters}
    rules = [rule for rule in treatment.rules_at(number) if rule.rates()]
    stages = {stage for rule in rules if rule.rates().keys() - own for stage in rule.changes()}
    return {name for rule in rules if stages.intersection(rule.changes()) for name in rule.rates()}, stages


def is_fed(model: Model, x: Array, values: Mapping[str, Any]) -> Mask:
    """Whether each stage can follow from a state. One animal stands for any number, lest exp underflow."""
    with np.errstate(all="ignore"):
        fed: Mask = model.predict(np.minimum(x, 1), values) != 0
    return fed


def values_at(values: Mapping[str, Any], places: Index) -> dict[str, Any]:
    """The values that hold in some of the transitions."""
    return {
        name: value[..., places] if np.shape(value)[-1:] > (1,) else value for name, value in values.items()
    }


def layers(before: Index) -> list[Index]:
    """The transitions in groups, each of which follows on from the group before, as `before` links them."""
    depth = np.zeros(len(before), dtype=np.intp)
    for place in np.flatnonzero(before >= 0):
        depth[place] = depth[before[place]] + 1
    order = np.argsort(depth, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)
