"""A whole experiment, with a model for the animals and the real engine for the hands."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from labdb.dynamics.conditions import values_under
from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.layout import lay_out, starting_censuses
from labdb.experiment.lifecycle import confirmed, prescribed
from labdb.experiment.record import Record
from labdb.models.base import Array, Model, whole
from labdb.models.noise import draw
from labdb.models.sets import ParameterSet
from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.engine import count_behind
from labdb.protocol.load import parse_protocol
from labdb.protocol.tray import Previous
from labdb.words import when

MAX_SIMULATED = 2_000_000


@dataclass(frozen=True)
class Simulation:
    """`exact` holds, by culture, the returned stages at each census before rounding: (censuses, stages)."""

    record: Record
    exact: Mapping[str, Array]


def draft_experiment(
    text: str, seed: int, name: str | None = None, start: dt.date | None = None
) -> Experiment:
    """A protocol laid out as an experiment that is marked simulated."""
    protocol = parse_protocol(text)
    version = Version(1, 0, text, protocol)
    return Experiment(name or protocol.name, (version,), lay_out(protocol, seed), seed, start, simulated=True)


def simulate(
    experiment: Experiment,
    model: Model,
    sets: Mapping[str, ParameterSet],
    *,
    seed: int,
    censuses: int | None = None,
    lattice: bool = True,
) -> Simulation:
    """Run every culture from its start, each treatment under its set of values and that set's noise.

    The noise falls on the imposed state, which is what the model predicts, and the counts are worked
    back from it. Off the lattice the animals stay real numbers: the engine sees them rounded, and
    the whole animals that its perturbations move are added to them.
    """
    last = censuses or experiment.protocol.last_census
    if last is None:
        raise LabError("This protocol has no end. Give it weeks, or say how many censuses to simulate.")
    if last * len(experiment.cultures) > MAX_SIMULATED:
        raise LabError(f"That is over {MAX_SIMULATED:,} censuses. Simulate fewer weeks or cultures.")
    series = {census.culture: [census] for census in starting_censuses(experiment)}
    if len(series) < len(experiment.cultures):
        raise LabError("A simulation needs the protocol's start, as in start = { L = 250, P = 5, A = 100 }.")

    members: dict[str, list[str]] = {}
    for culture in experiment.cultures.values():
        members.setdefault(culture.treatment, []).append(culture.id)
    rng = np.random.default_rng(seed)
    exact: dict[str, Array] = {}
    for treatment, names in members.items():
        run = _Run(experiment, model, sets[treatment], [series[name] for name in names], rng, lattice)
        exact.update(zip(names, run.through(last), strict=True))
    return Simulation(Record(experiment, series), exact)


@dataclass
class _Run:
    """The cultures of one treatment, stepped together."""

    experiment: Experiment
    model: Model
    values: ParameterSet
    series: list[list[Census]]
    rng: np.random.Generator
    lattice: bool

    def through(self, last: int) -> Array:
        stages = self._stages([series[0].returned for series in self.series])
        state, history = np.tile(stages, (self.model.lags + 1, 1)), [stages]
        for number in range(1, last + 1):
            stages = self._census(number, state)
            state = self.model.shift(state, stages)
            history.append(stages)
        return np.array(history).transpose(2, 0, 1)

    def _stages(self, counts: list[Counts] | list[dict[str, int]]) -> Array:
        return np.array(
            [[each.get(stage) or 0 for each in counts] for stage in self.model.stages], dtype=float
        )

    def _draw(self, state: Array, values: dict[str, float], manipulated: bool) -> Array:
        """Side vials grow apart from their bottle, and are counted with it."""
        asides = [each[-1].instruction.aside if each[-1].instruction else [] for each in self.series]
        vials = [self._stages(list(vial)) for vial in zip(*asides, strict=True)]
        vials = [np.pad(vial, ((0, len(state) - len(vial)), (0, 0))) for vial in vials]
        with np.errstate(over="ignore", invalid="ignore"):
            parts = [
                draw(
                    self.model,
                    part,
                    values,
                    self.values.noise,
                    self.rng,
                    manipulated=manipulated,
                    lattice=self.lattice,
                )
                for part in (np.maximum(state - sum(vials), 0), *vials)
            ]
        stages: Array = np.maximum(sum(parts), 0)
        return stages

    def _dead(self, state: Array, values: dict[str, float]) -> list[Counts]:
        if not (self.model.deaths and DEAD in self.experiment.protocol.asked):
            return [{} for _ in self.series]
        stage, rate = self.model.deaths
        before = whole(state[self.model.stages.index(stage)]).astype(np.int64)
        dead = self.rng.binomial(before, values[rate]) if self.values.noise else whole(before * values[rate])
        return [{DEAD: int(count)} for count in dead]

    def _census(self, number: int, state: Array) -> Array:
        experiment, model, before = self.experiment, self.model, [each[-1] for each in self.series]
        day = number * experiment.protocol.interval_days
        protocol, treatment = (
            experiment.version_on(day).protocol,
            experiment.treatment(before[0].culture, day),
        )
        natural = values_under(self.values, model, {}, before[0].medium_g)
        rates = treatment.rates_at(number)
        # A rate that the model lacks is done to the counts, like a perturbation.
        rates = rates if rates.keys() <= {parameter.name for parameter in model.parameters} else {}
        drawn = self._draw(state, natural | rates, bool(rates))
        alone = self._draw(state, natural, False) if rates else drawn
        if not np.all(np.maximum(drawn, alone) <= protocol.max_count):
            raise LabError(
                f"By {when(day)} a culture outgrows max_count, {protocol.max_count}. Check the values."
            )
        known = {(census.culture, census.day): census for census in before}
        counted = []
        for index, (census, dead) in enumerate(zip(before, self._dead(state, natural), strict=True)):
            imposed = dict(zip(model.stages, drawn[:, index].tolist(), strict=True))
            previous = Previous(census.returned, census.medium_g)
            behind = count_behind(protocol, treatment, number, previous, dead, imposed) if rates else imposed
            counts: Counts = {
                stage: max(int((alone[row, index] if count is None else count) + 0.5), 0)
                for row, (stage, count) in enumerate(behind.items())
            }
            counted.append(counts | dead)
            known[census.culture, day] = replace(
                census, day=day, status="waiting", counted=counted[-1], instruction=None
            )

        for series, counts in zip(self.series, counted, strict=True):
            name = series[0].culture
            census = prescribed(experiment, name, day, counts, known)
            if census.instruction is None or census.instruction.adjust is None:
                raise LabError(f"The {model.name} model does not give every stage that the rules need.")
            census = confirmed(census, census.instruction.adjust)
            series.append(replace(census, date=experiment.due_date(name, day), action="simulated"))
        returned = self._stages([each[-1].returned for each in self.series])
        if self.lattice:
            return returned
        start = self._stages([each[-1].imposed if rates else each[-1].counted for each in self.series])
        return np.where((returned == 0) & (start > 0), 0, np.maximum(drawn + returned - start, 0))
