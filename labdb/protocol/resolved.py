"""A protocol in its one explicit form: factors crossed, settings inherited, windows turned into censuses."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from math import prod
from operator import attrgetter
from typing import Any

from labdb.advice import WayOut
from labdb.errors import LabError, unknown
from labdb.models.base import Model
from labdb.models.catalogue import get_model, shipped_model
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import ParameterSet, get_parameter_set, own_set
from labdb.protocol.bench_tables import Block, Counting, PlannedMeasurement
from labdb.protocol.census_days import CensusDays
from labdb.protocol.chores import Chore
from labdb.protocol.counts import DEAD, USUAL_LABELS
from labdb.protocol.fields import MAX_CENSUSES, Place
from labdb.protocol.file_schema import Level, ProtocolFile, Settings
from labdb.protocol.rules.base import Rule
from labdb.protocol.treatment import Treatment as Treatment
from labdb.protocol.window import Window, as_bits
from labdb.words import amount, listing

# The settings of which the most specific wins. Rules and tasks add up instead.
_INHERITED = ("replicates", "withhold", "start", "start_in", "medium_g", "parameters", "stand_in")


class Protocol(ProtocolFile):
    """The file's keys, and what follows from them. `validation` refuses a protocol that does not add up."""

    def __repr__(self) -> str:
        treatments = amount(self.crossings, "treatments")
        return f"<Protocol: {self.name}, {amount(self.cultures, 'cultures')} in {treatments}>"

    # What is counted

    @cached_property
    def shipped_model(self) -> Model | None:
        """The protocol's model, if it is one of labdb's own."""
        return shipped_model(self.model)

    @cached_property
    def stage_names(self) -> tuple[str, ...]:
        """The file's stages, or else the model's."""
        return tuple(self.stages or (self.shipped_model.stages if self.shipped_model else ()))

    def dead_of(self, stage: str) -> str:
        """The name under which a stage's dead are counted: "dead_F", or plain "dead"."""
        return f"{DEAD}_{stage}" if stage in self.dead_by_stage else DEAD

    @cached_property
    def count_names(self) -> tuple[str, ...]:
        """Every name that a census's counts may hold: the stages, then the dead."""
        return (*self.stage_names, *map(self.dead_of, self.dead_by_stage), DEAD)

    @cached_property
    def label(self) -> dict[str, str]:
        """The plural name of each stage, and of the dead."""
        known = {**USUAL_LABELS, **(self.shipped_model.labels if self.shipped_model else {}), **self.labels}
        for stage in self.dead_by_stage:
            known.setdefault(self.dead_of(stage), f"dead {known.get(stage, stage)}")
        return {name: known.get(name, name) for name in self.count_names}

    @cached_property
    def asked(self) -> tuple[str, ...]:
        """The counts that the bench asks for."""
        wanted = self.count_dead
        if wanted is None:
            dying = {stage for _, rule in self.placed_rules() if rule.uses_dead for stage in rule.changes()}
            if self.shipped_model and self.shipped_model.deaths:
                dying.add(self.shipped_model.deaths[0])
            wanted = bool(dying.difference(self.dead_by_stage))
        elif not wanted:
            wanted = self.rules_need_dead
        return self.count_names if wanted else self.count_names[:-1]

    @cached_property
    def rules_need_dead(self) -> bool:
        """Whether an adult rate is ever imposed alone, and so needs the plain count of the dead."""
        censuses = {
            id(rule): as_bits(self.window(rule)) >> 1
            for _, rule in self.placed_rules()
            if rule.uses_dead and self.dead_of(rule.changes()[0]) == DEAD
        }
        for treatment in self.crossed.values() if censuses else ():
            # The two rates cancel wherever they hold together.
            alone = 0
            for rule in treatment.rules:
                alone ^= censuses.get(id(rule), 0)
            if alone:
                return True
        return False

    def asked_at(self, census: int) -> tuple[str, ...]:
        """The counts asked for at one census. A stage that does not exist yet is absent, not zero."""
        absent = [stage for stage, counting in self.counting.items() if census < counting.from_census]
        return tuple(name for name in self.asked if name not in absent)

    def counting_of(self, stage: str) -> Counting:
        """How a stage is counted; by hand, unless the protocol says otherwise."""
        return self.counting.get(stage) or Counting.model_construct()

    def measurements_at(self, census: int) -> list[PlannedMeasurement]:
        """The measurements to take at a census."""
        return [measurement for measurement in self.measurements if census in self.window(measurement)]

    @property
    def volume_g(self) -> int:
        """The grams of medium in one unit of V."""
        return self.shipped_model.medium_unit_g if self.shipped_model else Model.medium_unit_g

    # When

    @cached_property
    def schedule(self) -> CensusDays:
        """The days on which censuses fall."""
        return CensusDays(self.interval_days, tuple(sorted({0, *(self.census_days or ())})))

    @property
    def uneven(self) -> bool:
        """Whether the census days are a planned list."""
        return self.schedule.uneven

    def day_of(self, census: int) -> int:
        """The elapsed day of a census. Past either end, the schedule goes on at the usual interval."""
        return self.schedule.day_of(census)

    def census_of(self, day: int) -> int:
        """The number of the census on a day, or of the last one before it."""
        return self.schedule.census_of(day)

    def day_after(self, day: int, censuses: int = 1) -> int:
        """The day of the next census, or of the one so many censuses later."""
        if not self.uneven:
            return day + censuses * self.interval_days
        return self.day_of(self.census_of(day) + censuses)

    def day_before(self, day: int, censuses: int = 1) -> int:
        """The day of the census before, or of the one so many censuses earlier."""
        return self.day_after(day, -censuses)

    def is_census_day(self, day: int) -> bool:
        """Whether the schedule has a census on a day."""
        return self.schedule.holds(day)

    def days_between(self, first: int, last: int) -> Sequence[int]:
        """The census days from one day to another, both included."""
        return self.schedule.between(first, last)

    @cached_property
    def last_census(self) -> int | None:
        """None where the experiment has no set end."""
        if self.census_days:
            return len(self.schedule.planned) - 1
        days = self.days if self.weeks is None else self.weeks * 7
        return self.censuses if days is None else int(days // self.interval_days)

    @property
    def last_day(self) -> int | None:
        """The day of the last census, if there is one."""
        return None if self.last_census is None else self.day_of(self.last_census)

    @cached_property
    def time_unit(self) -> str:
        """The unit in which its censuses have whole numbers: "week" or "day"."""
        return "day" if any(day % 7 for day in (self.interval_days, *self.schedule.planned)) else "week"

    def window(self, rule: Window) -> Collection[int]:
        """The censuses at which a rule, a task or a measurement holds."""
        return rule.censuses(self.schedule, MAX_CENSUSES if self.last_census is None else self.last_census)

    @cached_property
    def has_chores(self) -> bool:
        """Whether any treatment has work between censuses."""
        has_gates = any(rule.needs_line for _, rule in self.placed_rules())
        return has_gates or any(settings.tasks for _, settings in self.placed_settings())

    def chores_after(self, treatment: Treatment, census: int) -> list[Chore]:
        """The work from one census up to the count of the next, by day. There is none after the last."""
        if self.last_census is not None and census >= self.last_census:
            return []
        start, end = self.day_of(census), self.day_of(census + 1)
        chores = []
        for task in treatment.tasks:
            window = self.window(task)
            if census in window:
                days = (start + after for after in task.after_days)
                chores += [Chore(task.name, day, task.note) for day in days if day < end]
            if census + 1 in window:
                days = (end - before for before in task.before_days)
                chores += [Chore(task.name, day, task.note, before=True) for day in days if day > start]
        if gates := treatment.gates_at(census + 1):
            chores.append(gates.chore(end))
        unique = {(chore.name, chore.day): chore for chore in chores}
        return sorted(unique.values(), key=attrgetter("day"))

    # The design

    @property
    def group_size(self) -> int:
        """The cultures in one ring or line; 1 where they stand alone."""
        return self.ring_size or self.line_size or 1

    def position_of(self, replicate: int) -> int:
        """A replicate's position on its ring or line, from 1."""
        return (replicate - 1) % self.group_size + 1

    def block_of(self, treatment: Treatment, replicate: int) -> Block | None:
        """The block of a replicate. Replicates count from 1, and fill the blocks in order."""
        if not self.blocks:
            return None
        return self.blocks[(replicate - 1) * len(self.blocks) // treatment.replicates]

    @property
    def has_rules(self) -> bool:
        """Whether any treatment has a rule."""
        return any(self.placed_rules())

    def placed_settings(self) -> Iterator[tuple[Place, Settings]]:
        """Each table that may hold settings, with its place in the file."""
        yield (), self
        for i, factor in enumerate(self.factors):
            yield from ((("factors", i, "levels", j), level) for j, level in enumerate(factor.levels))
        yield from ((("treatments", i), level) for i, level in enumerate(self.treatments))

    def placed_rules(self) -> Iterator[tuple[Place, Rule]]:
        """Each rule, with its place in the file."""
        for place, settings in self.placed_settings():
            yield from (((*place, "rules", i), rule) for i, rule in enumerate(settings.rules))

    @property
    def crossings(self) -> int:
        """The number of treatments once the factors are crossed."""
        return prod(len(factor.levels) for factor in self.factors) * (len(self.treatments) or 1)

    @property
    def cultures(self) -> int:
        """The number of cultures."""
        return sum(treatment.replicates for treatment in self.crossed.values())

    @cached_property
    def crossed(self) -> dict[str, Treatment]:
        """The treatments by name, with the factors crossed: 'RR/control'."""
        axes = [(factor.name, factor.levels) for factor in self.factors]
        if self.treatments or not axes:
            axes.append(("treatment", self.treatments or [Level.model_construct(name="control")]))
        names = [name for name, _ in axes]
        # Worked out once, however many treatments share the rule.
        windows = {id(rule): self.window(rule) for _, rule in self.placed_rules()}
        crossings = product(*(levels for _, levels in axes))
        treatments = (self._treatment(names, levels, windows) for levels in crossings)
        return {treatment.name: treatment for treatment in treatments}

    def _treatment(
        self, axes: list[str], levels: tuple[Level, ...], windows: Mapping[int, Collection[int]]
    ) -> Treatment:
        layers: tuple[Settings, ...] = (self, *levels)
        inherited: dict[str, Any] = dict.fromkeys(_INHERITED)
        for layer in layers:
            inherited.update((name, getattr(layer, name)) for name in layer.given(*_INHERITED))
        inherited["replicates"] = (inherited["replicates"] or 1) * (len(self.blocks) or 1)
        inherited["withhold"] = inherited["withhold"] or 0
        if self.line_size and inherited["start_in"] is None:
            inherited["start_in"] = [1]

        factors = dict(zip(axes, (level.name for level in levels), strict=True)) if self.factors else {}
        for level in levels:
            factors.update(level.factors)
        rules = sorted((rule for layer in layers for rule in layer.rules), key=attrgetter("phase"))
        return Treatment(
            name="/".join(level.name for level in levels),
            factors=factors,
            rules=tuple(rules),
            windows=tuple(windows[id(rule)] for rule in rules),
            tasks=tuple(task for layer in layers for task in layer.tasks),
            **inherited,
        )

    def treatment(self, name: str) -> Treatment:
        """A treatment by name. Refuses an unknown one, naming the nearest."""
        if name not in self.crossed:
            raise unknown("treatment", name, self.crossed)
        return self.crossed[name]

    # The model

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
            one_count = len(model.stages) == 1
            raise LabError(
                f"The {model.name} model needs counts of {listing(missing)}, "
                f"and these cultures have {listing(self.stage_names)}.",
                WayOut("Say which", stage=...) if one_count else WayOut("Choose another", model=...),
                cause="model-stages",
            )
        return model.at_interval(self.interval_days, values)
