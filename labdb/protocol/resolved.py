"""A protocol in its one explicit form: factors crossed, settings inherited, windows turned into censuses."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

from labdb.errors import LabError, unknown
from labdb.models.base import Model
from labdb.models.catalogue import get_model, shipped_model
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import ParameterSet, get_parameter_set, own_set
from labdb.protocol.counts import DEAD, USUAL_LABELS
from labdb.protocol.fields import MAX_CENSUSES
from labdb.protocol.file_schema import Level, ProtocolFile, Settings
from labdb.protocol.rules.adults import AdultRate
from labdb.protocol.rules.base import Rule
from labdb.words import listing

Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Treatment:
    """`rules` are in the order in which they apply, and `windows` holds the censuses of each."""

    name: str
    factors: Mapping[str, str]
    replicates: int
    withhold: int
    start: Mapping[str, int] | None
    medium_g: Decimal | None
    parameters: str | Mapping[str, float] | None
    rules: tuple[Rule, ...]
    windows: tuple[Collection[int], ...]

    def in_force(self, census: int) -> list[Rule]:
        return [rule for rule, window in zip(self.rules, self.windows, strict=True) if census in window]

    def rules_at(self, census: int) -> list[Rule]:
        """The rules that act on a census. None acts on census 0, which is made from the start."""
        return self.in_force(census) if census > 0 else []

    def rates_at(self, census: int) -> dict[str, float]:
        """The rates imposed over the interval that ends at a census."""
        return {name: float(value) for rule in self.rules_at(census) for name, value in rule.rates().items()}

    @property
    def medium_varies(self) -> bool:
        """Whether a rule sets the medium, so that instructions must say how much."""
        return any(rule.medium(0, 0) for rule in self.rules)

    def medium_after(self, census: int, seed: int) -> float | None:
        """The grams of medium for the interval that starts at a census."""
        set_by_rules = (rule.medium(census, seed) for rule in reversed(self.in_force(census)))
        grams = next(filter(None, set_by_rules), self.medium_g)
        return None if grams is None else float(grams)


class Protocol(ProtocolFile):
    """The file's keys, and what follows from them. `checks` refuses a protocol that does not add up."""

    @cached_property
    def shipped_model(self) -> Model | None:
        return shipped_model(self.model)

    @cached_property
    def stage_names(self) -> tuple[str, ...]:
        return tuple(self.stages or (self.shipped_model.stages if self.shipped_model else ()))

    @cached_property
    def label(self) -> dict[str, str]:
        """The plural name of each stage, and of the dead."""
        known = {**USUAL_LABELS, **(self.shipped_model.labels if self.shipped_model else {}), **self.labels}
        return {stage: known.get(stage, stage) for stage in (*self.stage_names, DEAD)}

    @cached_property
    def asked(self) -> tuple[str, ...]:
        """The counts that the bench asks for."""
        dead = self.count_dead
        if dead is None:
            rates = (isinstance(rule, AdultRate) for _, rule in self.placed_rules())
            dead = bool(self.shipped_model and self.shipped_model.deaths) or any(rates)
        return (*self.stage_names, DEAD) if dead else self.stage_names

    @property
    def volume_g(self) -> int:
        """The grams of medium in one unit of V."""
        return self.shipped_model.medium_unit_g if self.shipped_model else Model.medium_unit_g

    @cached_property
    def last_census(self) -> int | None:
        """None where the experiment has no set end."""
        days = self.days if self.weeks is None else self.weeks * 7
        return self.censuses if days is None else int(days // self.interval_days)

    @property
    def last_day(self) -> int | None:
        return None if self.last_census is None else self.last_census * self.interval_days

    @property
    def time_unit(self) -> str:
        """The unit in which its censuses have whole numbers: "week" or "day"."""
        return "day" if self.interval_days % 7 else "week"

    @property
    def has_rules(self) -> bool:
        return any(self.placed_rules())

    def placed_settings(self) -> Iterator[tuple[Place, Settings]]:
        """Each table that may hold settings, with its place in the file."""
        yield (), self
        for i, factor in enumerate(self.factors):
            yield from ((("factors", i, "levels", j), level) for j, level in enumerate(factor.levels))
        yield from ((("treatments", i), level) for i, level in enumerate(self.treatments))

    def placed_rules(self) -> Iterator[tuple[Place, Rule]]:
        for place, settings in self.placed_settings():
            yield from (((*place, "rules", i), rule) for i, rule in enumerate(settings.rules))

    def window(self, rule: Rule) -> Collection[int]:
        return rule.censuses(
            self.interval_days, MAX_CENSUSES if self.last_census is None else self.last_census
        )

    @cached_property
    def _windows(self) -> dict[int, Collection[int]]:
        """Each worked out once, however many treatments share the rule."""
        return {id(rule): self.window(rule) for _, rule in self.placed_rules()}

    @property
    def crossings(self) -> int:
        """The number of treatments once the factors are crossed."""
        return prod(len(factor.levels) for factor in self.factors) * (len(self.treatments) or 1)

    @property
    def cultures(self) -> int:
        return sum(treatment.replicates for treatment in self.crossed.values())

    @cached_property
    def crossed(self) -> dict[str, Treatment]:
        """The treatments by name, with the factors crossed: 'RR/control'."""
        axes = [(factor.name, factor.levels) for factor in self.factors]
        if self.treatments or not axes:
            axes.append(("treatment", self.treatments or [Level(name="control")]))
        names = [name for name, _ in axes]
        treatments = (self._treatment(names, levels) for levels in product(*(levels for _, levels in axes)))
        return {treatment.name: treatment for treatment in treatments}

    def _treatment(self, axes: list[str], levels: tuple[Level, ...]) -> Treatment:
        layers: tuple[Settings, ...] = (self, *levels)

        def setting(key: str) -> Any:
            return next((getattr(each, key) for each in reversed(layers) if each.given(key)), None)

        factors = dict(zip(axes, (level.name for level in levels), strict=True)) if self.factors else {}
        rules = sorted((rule for layer in layers for rule in layer.rules), key=lambda rule: rule.phase)
        return Treatment(
            name="/".join(level.name for level in levels),
            factors=factors | {key: value for level in levels for key, value in level.factors.items()},
            replicates=setting("replicates") or 1,
            withhold=setting("withhold") or 0,
            start=setting("start"),
            medium_g=setting("medium_g"),
            parameters=setting("parameters"),
            rules=tuple(rules),
            windows=tuple(self._windows[id(rule)] for rule in rules),
        )

    def treatment(self, name: str) -> Treatment:
        if name not in self.crossed:
            raise unknown("treatment", name, self.crossed)
        return self.crossed[name]

    def parameter_set(self, treatment: Treatment) -> ParameterSet | None:
        """The protocol's values for a treatment, if it gives any."""
        given = treatment.parameters
        if not isinstance(given, Mapping):
            return None if given is None else get_parameter_set(given)
        model, noise = self.bound(get_model(self.model or "")), None
        if self.noise:
            sigma = diagonal(*(float(self.noise.variances.get(stage, 0)) for stage in model.stages))
            noise = Noise(self.noise.kind, sigma if self.noise.variances else None)
        return own_set(model, given, noise)

    def bound(
        self, model: Model, values: Mapping[str, float] | None = None, stage: str | None = None
    ) -> Model:
        """A model set to this protocol's interval; a one-count model takes `stage`, or the only one."""
        if stage is not None and stage not in self.stage_names:
            raise unknown("stage", stage, self.stage_names)
        if stage or len(model.stages) == len(self.stage_names) == 1:
            model = model.counting(stage or self.stage_names[0])
        if missing := [name for name in model.stages if name not in self.stage_names]:
            advice = "Say which with --stage." if len(model.stages) == 1 else "Choose another with --model."
            raise LabError(
                f"The {model.name} model needs counts of {listing(missing)}, "
                f"and these cultures have {listing(self.stage_names)}. {advice}"
            )
        return model.at_interval(self.interval_days, values)
