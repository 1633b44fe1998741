"""A model under fixed conditions: what dynamics are worked out for."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

import numpy as np

from labdb.dynamics.conditions import values_under
from labdb.dynamics.noisy import Noisy
from labdb.dynamics.stepper import start_of
from labdb.errors import LabError, unknown
from labdb.experiment.record import Record
from labdb.models.base import Array, Model
from labdb.models.noise import Noise
from labdb.models.sets import ParameterSet
from labdb.protocol.resolved import Treatment
from labdb.protocol.rules.base import Phase, Rule
from labdb.serialise import JsonObject
from labdb.words import listing, number, some_of, when

# How far ahead the rules are read, where an experiment has no end.
_HORIZON = 200


@dataclass(frozen=True)
class Spread:
    """A fit's estimates, and their covariance matrix in the same order."""

    estimates: Mapping[str, float]
    covariance: Array


@dataclass(frozen=True, repr=False)
class Regime:
    """`values` are complete. `rates` are those imposed, and `changed` names those that the user set.

    `draws` are a fit's plausible values, an array for each estimated parameter: its refits if it was
    `bootstrapped`. `misfit` says how the fit fails its checks, if it does. `start` is the stages from
    which the main orbit starts, if not the model's usual ones. `title` names the experiment, if any.
    """

    model: Model
    values: Mapping[str, float]
    origin: str
    noise: Noise | None = None
    borrowed: Mapping[str, str] = field(default_factory=dict)
    rates: Mapping[str, float] = field(default_factory=dict)
    changed: tuple[str, ...] = ()
    start: Array | None = None
    draws: Mapping[str, Array] = field(default_factory=dict)
    spread: Spread | None = None
    treatments: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    title: str = ""
    simulated: bool = False
    bootstrapped: bool = False
    misfit: str | None = None

    def __repr__(self) -> str:
        return f"<Regime: {self.heading}>"

    @property
    def name(self) -> str:
        """That of its treatments, or else of its values."""
        return some_of(self.treatments, 4) or self.origin

    @property
    def heading(self) -> str:
        """'chaos, control: the lpa model with fit 2'."""
        where = f"{self.title}, {self.name}: the" if self.treatments else "The"
        return f"{where} {self.model.name} model with {self.origin}"

    @property
    def draw_count(self) -> int:
        """How many plausible sets of values there are."""
        return max(map(len, self.draws.values()), default=0)

    def changed_by(self, values: Mapping[str, float], start: Mapping[str, float] | None = None) -> "Regime":
        """With the user's own values, and start."""
        self.model.check(values, complete=False)
        merged = {**self.values, **values}
        self.model.check(merged)
        model = self.model.at_interval(self.model.interval_days, merged)
        for stage, count in (start or {}).items():
            if stage not in model.stages:
                raise unknown("stage", stage, model.stages)
            if not 0 <= count < 1e9:
                raise LabError(f"The start has {stage} = {count:g}. Give a number of animals, from 0 up.")
        usual = dict(zip(model.stages, start_of(model), strict=False))
        return replace(
            self,
            model=model,
            values=merged,
            borrowed={name: lender for name, lender in self.borrowed.items() if name not in values},
            changed=tuple(name for name, value in values.items() if value != self.values.get(name)),
            start=np.array(list({**usual, **start}.values())) if start else self.start,
            draws={name: draws for name, draws in self.draws.items() if name not in values},
            notes=tuple(dict.fromkeys(filter(None, (*self.notes, model.interval_warning(merged))))),
        )

    def noisy(self) -> Noisy | None:
        """The stochastic model, always from the same seed, so that a result can be repeated."""
        return Noisy(self.model, self.noise, self.rates) if self.noise else None

    def values_in_words(self, without: Collection[str] = ()) -> str:
        """'b 10.45, c_pa 0.0047 (borrowed from chaos-1997), mu_a 0.96 (imposed)'."""
        marks = {name: f" (borrowed from {lender})" for name, lender in self.borrowed.items()}
        marks |= dict.fromkeys(self.rates, " (imposed)") | dict.fromkeys(self.changed, " (set)")
        order = [*(parameter.name for parameter in self.model.parameters), "medium_g"]
        shown = (name for name in order if name in self.values and name not in without)
        return ", ".join(f"{name} {self.values[name]:.5g}{marks.get(name, '')}" for name in shown)

    def to_json(self) -> JsonObject:
        """As plain values, with which the JSON of every result begins."""
        return {
            "model": self.model.name,
            "origin": self.origin,
            "treatments": list(self.treatments),
            "simulated": self.simulated,
            "values": dict(self.values),
            "imposed": list(self.rates),
            "borrowed": dict(self.borrowed),
            "notes": list(self.notes),
        }


def regime_of_set(model: Model, given: ParameterSet) -> Regime:
    """A set as it was published, with the rates that its source imposed."""
    rates = {name: given.values[name] for name in given.imposed}
    return Regime(
        model,
        dict(given.values),
        given.name,
        given.noise,
        given.borrowed,
        rates,
        notes=_caveats(model, given),
    )


def regime_of_treatment(record: Record, name: str, model: Model, given: ParameterSet, origin: str) -> Regime:
    """A treatment at its fullest: under the most rates that it imposes at once; of such, the longest held."""
    experiment, protocol = record.experiment, record.experiment.protocol
    series = [own for culture, own in record.series.items() if experiment.cultures[culture].treatment == name]
    last = protocol.last_census or max([_HORIZON, *(own[-1].number for own in series if own)])
    plans = {
        census: experiment.treatment_named(name, protocol.day_of(census)) for census in range(1, last + 1)
    }
    imposed = {census: tuple(plan.rates_at(census).items()) for census, plan in plans.items()}
    lengths = Counter(reversed(imposed.values()))
    fullest = max(lengths, key=lambda rates: (len(rates), lengths[rates]))
    rates, window = dict(fullest), [census for census in plans if imposed[census] == fullest]

    media = [grams for census in window if (grams := plans[census].medium_after(census - 1, experiment.seed))]
    media = media or [census.medium_g for own in series for census in own if census.medium_g]
    medium = round(fmean(media), 6) if media else None
    values = values_under(given, model, rates, medium)

    notes = []
    if len(set(media)) > 1 and medium:
        notes.append(
            f"The medium varies; the prediction is for its mean, {number(medium, 1)} g, held constant."
        )
    if len(lengths) > 1:
        since = when(protocol.day_of(window[0]))
        notes.append(f"The imposed rates change during the experiment; this is for those set from {since}.")
    notes += _outside_the_model(list(plans.values()), values)
    if assumed := [key for key in given.imposed if key in model.estimated and key not in rates]:
        notes.append(f"The source of these values imposed {listing(assumed)}; here that stands for nature's.")
    return Regime(
        model,
        values,
        origin,
        given.noise,
        {key: lender for key, lender in given.borrowed.items() if key not in rates},
        {key: value for key, value in rates.items() if key in values},
        treatments=(name,),
        notes=(*notes, *_caveats(model, given)),
        title=experiment.title,
        simulated=experiment.simulated,
    )


def _outside_the_model(plans: Sequence[Treatment], values: Mapping[str, float]) -> Iterator[str]:
    """A note on the rules that are no rate of the model."""
    rules = {rule.rule: rule for plan in plans for rule in plan.rules}
    outside = [name for name, rule in rules.items() if disturbs(rule) or rule.rates().keys() - values.keys()]
    if len(outside) == 1:
        yield f"The {outside[0]} rule is not part of the model, so the prediction is for cultures without it."
    elif outside:
        yield (
            f"The {listing(outside)} rules are not part of the model, "
            "so the prediction is for cultures without them."
        )


def disturbs(rule: Rule) -> bool:
    """Whether animals are added, taken or let wander under a rule, in a way that no rate describes."""
    return rule.phase == Phase.PERTURBATION or rule.rule == "gates"


def _caveats(model: Model, given: ParameterSet) -> tuple[str, ...]:
    """What the reader must know of the model and the values. What is borrowed is said elsewhere."""
    return tuple(filter(None, [model.warning, *replace(given, borrowed={}).caveats()]))
