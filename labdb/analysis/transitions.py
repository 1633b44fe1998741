"""The steps that a model predicts: from one census's returned state to the next's imposed state."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.models.base import Array, Model
from labdb.protocol.resolved import Treatment

Mask = NDArray[np.bool_]
Index = NDArray[np.intp]

# Why a transition is left out, as the words that follow a number.
REASONS = {
    "gap": "of another length than one interval",
    "missed": "across a missed census",
    "unconfirmed": "from a census that is not confirmed",
    "delay": "without the earlier censuses that the delay needs",
    "missing": "with a missing count",
    "zero": "with a zero that has no logarithm",
    "root": "with a zero whose square root has no density",
    "unshared": "that another candidate cannot take",
    "impossible": "with more or fewer animals than the Poisson-binomial model allows",
    "excluded": "excluded on request",
    "stopped": "after the culture was stopped",
    "withheld": "in withheld cultures",
}


@dataclass(frozen=True, eq=False)
class Transitions:
    """Arrays with one transition in each place of the last axis. What is not known is NaN.

    `x` is the state at the start, and `y` the stages on `day`. `rates` are NaN where not imposed.
    Of each stage, `noisy` says that its equation has a parameter that was not imposed, `known` that
    the counts which it needs were made, and `fed` that there were animals to give rise to it.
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
        return in_any_stage(np.array([np.zeros(len(self), bool), *map(self.imposed, self.rates)]))

    @property
    def partial(self) -> Mask:
        """Transitions that lack a count for one of the equations that others have."""
        return in_any_stage((self.noisy & ~self.known)[self.used.any(axis=1)])

    def imposed(self, name: str) -> Mask:
        return ~np.isnan(self.rates[name]) if name in self.rates else np.zeros(len(self), bool)

    def all_imposed(self, names: Collection[str]) -> Mask:
        return np.asarray(np.all([np.full(len(self), bool(names)), *map(self.imposed, names)], axis=0))

    def before(self, interval: float) -> Index:
        """The place of the transition that ends where each begins, or -1."""
        keys = list(zip(self.culture.tolist(), self.day.tolist(), strict=True))
        places = {key: place for place, key in enumerate(keys)}
        return np.array([places.get((name, day - interval), -1) for name, day in keys], dtype=np.intp)

    def values(self, model: Model, natural: Mapping[str, Any]) -> dict[str, Any]:
        """The values that held in each transition: the imposed rates, and elsewhere the natural ones."""
        values = model.filled({**natural, "medium_g": self.medium_g})
        return values | {
            name: np.where(np.isnan(rate), values[name], rate) for name, rate in self.rates.items()
        }

    def take(self, chosen: Mask | Index) -> Self:
        arrays = {name: getattr(self, name)[..., chosen] for name in _ARRAYS}
        return replace(self, **arrays, rates={name: rate[chosen] for name, rate in self.rates.items()})

    def to_json(self) -> dict[str, Any]:
        rates = {name: listed(rate) for name, rate in self.rates.items()}
        return {name: listed(getattr(self, name)) for name in _ARRAYS} | {"rates": rates}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        reals = ("x", "y", "dead", "medium_g")
        arrays = {name: np.array(data[name], dtype=float if name in reals else None) for name in _ARRAYS}
        return cls(**arrays, rates={name: np.array(each, float) for name, each in data["rates"].items()})


_ARRAYS = tuple(each.name for each in fields(Transitions) if each.name != "rates")


def in_any_stage(cells: Mask) -> Mask:
    return np.asarray(cells.any(axis=0))


def listed(array: NDArray[Any]) -> Any:
    """Nested lists, with None for what is not a finite number."""
    if array.dtype.kind != "f":
        return array.tolist()
    cells = array.astype(object)
    cells[~np.isfinite(array)] = None
    return cells.tolist()


def typical_values(model: Model) -> dict[str, float]:
    return {name: model.parameter(name).typical for name in model.estimated}


def model_rates(model: Model, treatment: Treatment, number: int) -> tuple[set[str], set[str]]:
    """The rates imposed at a census that the model cannot stand for, and the stages that they change.

    Of those stages the model predicts what was counted, so no other rate on them is its concern either.
    """
    own = {parameter.name for parameter in model.parameters}
    rules = [rule for rule in treatment.rules_at(number) if rule.rates()]
    stages = {stage for rule in rules if rule.rates().keys() - own for stage in rule.changes()}
    return {name for rule in rules if stages.intersection(rule.changes()) for name in rule.rates()}, stages


def collect(
    record: Record,
    model: Model,
    cultures: Iterable[str],
    withheld: Collection[str] = (),
    exclude: Collection[tuple[str, int]] = (),
) -> tuple[Transitions, Counter[str]]:
    """The transitions of some cultures, and how many of those not withheld were left out, by reason."""
    experiment, interval = record.experiment, record.experiment.protocol.interval_days
    steps: list[tuple[Census, list[Census]]] = []
    left_out: Counter[str] = Counter()
    for name in cultures:
        series, culture = record.series.get(name, []), experiment.cultures[name]
        by_day = {census.day: census for census in series}
        for later in series[1:]:
            days = [later.day - lag * interval for lag in range(model.lags + 2)]
            earlier = [by_day[day] for day in days[1:] if day in by_day]
            if not culture.runs_on(later.day):
                reason: str | None = "stopped"
            elif exclude and any((name, day) in exclude for day in days):
                reason = "excluded"
            else:
                reason = _flaw(later, earlier, days)
            if reason is None:
                steps.append((later, earlier))
            elif name not in withheld:
                left_out[reason] += 1
    data = _arrays(record, model, steps, withheld)
    lacking = in_any_stage(data.noisy & ~data.known) & ~in_any_stage(data.used)
    return leave_out(data, lacking, "missing", left_out), left_out


def leave_out(data: Transitions, flawed: Mask, reason: str, left_out: Counter[str]) -> Transitions:
    if count := int((flawed & ~data.withheld).sum()):
        left_out[reason] += count
    return data.take(~flawed)


def _flaw(later: Census, earlier: list[Census], days: list[int]) -> str | None:
    if any(census.status == "missed" for census in (later, *earlier)):
        return "missed"
    if not earlier or earlier[0].day != days[1]:
        return "gap"
    if len(earlier) < len(days) - 1:
        return "delay"
    return "unconfirmed" if any(census.status != "done" for census in earlier) else None


def _arrays(
    record: Record, model: Model, steps: list[tuple[Census, list[Census]]], withheld: Collection[str]
) -> Transitions:
    experiment, own = record.experiment, {parameter.name for parameter in model.parameters}
    ends, rates = [], []
    for later, _ in steps:
        foreign: tuple[set[str], set[str]] = (set(), set())
        if later.rates.keys() - own:
            foreign = model_rates(model, experiment.treatment(later.culture, later.day), later.number)
        ends.append([(later.counted if s in foreign[1] else later.imposed).get(s) for s in model.stages])
        rates.append({name: rate for name, rate in later.rates.items() if name in own - foreign[0]})
    starts = [
        [each.returned.get(stage) for each in earlier for stage in model.stages] for _, earlier in steps
    ]
    y = np.array(ends, dtype=float).reshape(-1, len(model.stages)).T.copy()
    counted = ~np.isnan(y)
    data = Transitions(
        culture=np.array([later.culture for later, _ in steps], dtype=str),
        treatment=np.array([experiment.cultures[later.culture].treatment for later, _ in steps], dtype=str),
        day=np.array([later.day for later, _ in steps], dtype=np.intp),
        withheld=np.array([later.culture in withheld for later, _ in steps], dtype=bool),
        x=np.array(starts, dtype=float).reshape(-1, model.size).T.copy(),
        y=y,
        dead=np.array([later.counted.get("dead") for later, _ in steps], dtype=float),
        medium_g=np.array([earlier[0].medium_g or model.medium_g for _, earlier in steps], dtype=float),
        noisy=counted,
        known=counted,
        fed=counted,
        rates={
            name: np.array([each.get(name) for each in rates], dtype=float)
            for name in sorted({name for each in rates for name in each})
        },
    )
    values = data.values(model, typical_values(model))
    # The model itself shows what each equation reads: a missing count spreads as NaN, or changes the result.
    few = np.minimum(data.x, 1)
    with np.errstate(all="ignore"):
        spread, one, two = (model.predict(np.nan_to_num(few, nan=n), values) for n in (np.nan, 1.0, 2.0))
    return replace(
        data,
        noisy=np.array([~data.all_imposed(model.equation_parameters(stage)) for stage in model.stages]),
        known=counted & ~np.isnan(spread) & (one == two),
        fed=is_fed(model, data.state, values),
    )


def is_fed(model: Model, x: Array, values: Mapping[str, Any]) -> Mask:
    """Whether each stage can follow from a state. One animal stands for any number, lest exp underflow."""
    with np.errstate(all="ignore"):
        fed: Mask = model.predict(np.minimum(x, 1), values) != 0
    return fed
