"""A whole experiment, with a model for the animals and the bench's own engine for the hands."""

import datetime as dt
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment.batch import Batch, ByStage, Tally
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.growth import POOLED, Growth
from labdb.experiment.layout import lay_out, starting_censuses
from labdb.experiment.lifecycle import confirmed, instructed
from labdb.experiment.record import Record
from labdb.models.base import Array, Model
from labdb.models.sets import ParameterSet
from labdb.protocol.counts import Counts
from labdb.protocol.engine import Handled
from labdb.protocol.load import parse_protocol, stored_protocol
from labdb.words import when

MAX_SIMULATED = 2_000_000


@dataclass(frozen=True, repr=False)
class Simulation:
    """`exact` holds, by culture, the animals returned at each census before rounding: (censuses, stages)."""

    record: Record
    exact: Mapping[str, Array]

    def __repr__(self) -> str:
        return f"<Simulation of {self.record.experiment.name}>"


def draft_experiment(
    text: str,
    seed: int,
    name: str | None = None,
    start: dt.date | None = None,
    *,
    replicates: int | None = None,
    censuses: int | None = None,
) -> Experiment:
    """A protocol laid out as an experiment that is marked simulated, perhaps at another size or length."""
    protocol = parse_protocol(text)
    if replicates or censuses:
        if replicates and replicates % protocol.group_size:
            raise LabError(
                f"The replicates must be a multiple of {protocol.group_size}, to fill rings or lines."
            )
        text = _resized(text, replicates, censuses)
        # Not checked again: in a shorter run a rule may never act, which is no fault here.
        protocol = stored_protocol(text)
    version = Version(1, 0, text, protocol)
    return Experiment(name or protocol.name, (version,), lay_out(protocol, seed), seed, start, simulated=True)


def _resized(text: str, replicates: int | None, censuses: int | None) -> str:
    import tomli_w

    protocol, data = parse_protocol(text), tomllib.loads(text, parse_float=Decimal)
    if replicates:
        levels = [level for factor in data.get("factors", []) for level in factor["levels"]]
        for settings in (data, *data.get("treatments", []), *levels):
            if isinstance(settings, dict):
                settings["replicates"] = replicates
                if "withhold" in settings:
                    settings["withhold"] = min(int(settings["withhold"]), replicates // 2)
    if censuses and protocol.uneven:
        data["census_days"] = [protocol.day_of(census) for census in range(1, censuses + 1)]
        data["interval_days"] = protocol.interval_days
    elif censuses:
        data = {name: value for name, value in data.items() if name not in ("weeks", "days")}
        data["censuses"] = censuses
    return tomli_w.dumps(data)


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

    Off the lattice the animals stay real numbers: the engine sees them rounded, and the whole animals
    that its perturbations move are added to them.
    """
    last_day = experiment.protocol.day_of(length_of_run(experiment, censuses))
    if len(experiment.cultures) * experiment.protocol.census_of(last_day) > MAX_SIMULATED:
        raise LabError(f"That is over {MAX_SIMULATED:,} censuses. Simulate fewer weeks or cultures.")
    starts, rng = first_censuses(experiment), np.random.default_rng(seed)
    series = {name: [start] for name, start in starts.items()}
    exact: dict[str, Array] = {}
    for names in batches_of(experiment):
        growth = growth_of(experiment, names[0], model, sets, rng)
        batch = new_batch(experiment, [starts[name] for name in names], replace(growth, lattice=lattice))
        history = [batch.state[: len(growth.stages)].copy()]
        while batch.day < last_day:
            _run_census(batch, [series[name] for name in names])
            history.append(batch.state[: len(growth.stages)].copy())
        exact.update(zip(names, np.array(history).transpose(2, 0, 1), strict=True))
    return Simulation(Record(experiment, series), exact)


def length_of_run(experiment: Experiment, censuses: int | None) -> int:
    """The number of censuses to simulate."""
    if last := censuses or experiment.protocol.last_census:
        return last
    raise LabError("This protocol has no end.", WayOut("Give it weeks, or say how long to run", censuses=...))


def first_censuses(experiment: Experiment) -> dict[str, Census]:
    """Each culture's founders. Refuses a protocol that does not give them."""
    starts = {census.culture: census for census in starting_censuses(experiment)}
    if len(starts) < len(experiment.cultures):
        raise LabError("A simulation needs the protocol's start, as in start = { L = 250, P = 5, A = 100 }.")
    return starts


def batches_of(experiment: Experiment) -> Iterator[list[str]]:
    """The cultures that can be stepped together: whole rings or lines of one treatment and first day."""
    alike: dict[tuple[str, int], list[str]] = {}
    for members in experiment.units.values():
        names = alike.setdefault((members[0].treatment, members[0].first_day), [])
        names += [culture.id for culture in members]
        if len(members) != experiment.protocol.group_size:
            raise LabError(
                "A ring or line in which a culture was replaced cannot be simulated from its start."
            )
    yield from alike.values()


def growth_of(
    experiment: Experiment,
    culture: str,
    model: Model,
    sets: Mapping[str, ParameterSet],
    rng: np.random.Generator,
) -> Growth:
    """How a culture's animals grow: under its treatment's values, and its stand-in if the model is that."""
    treatment = experiment.treatment(culture)
    stand_in = treatment.stand_in if model.stages == (POOLED,) else None
    return Growth(model, sets[treatment.name], rng, experiment.protocol.max_count, stand_in=stand_in)


def new_batch(experiment: Experiment, starts: Sequence[Census], growth: Growth, copies: int = 1) -> Batch:
    """Cultures at their first census; with `copies`, all of them so many times over."""
    founders = [[start.returned.get(stage) or 0 for start in starts] for stage in growth.stages]
    state = growth.model.first_state(np.tile(founders, copies))
    slots = starts[: experiment.protocol.group_size]
    names, media = [start.culture for start in slots], [start.medium_g for start in slots]
    return Batch(experiment, names, growth, starts[0].day, state, media)


def _run_census(batch: Batch, all_series: Sequence[list[Census]]) -> None:
    """Add the next census to each series, by way of the same steps as at the bench."""
    experiment, tally = batch.experiment, batch.grow()
    if tally.outgrown.any():
        raise LabError(
            f"By {when(tally.day)} a culture outgrows max_count, {batch.growth.most}. Check the values."
        )
    counted = [_as_counted(experiment, series[0].culture, tally, i) for i, series in enumerate(all_series)]
    known = {(census.culture, census.day): census for census in counted}
    known |= {(series[-1].culture, series[-1].day): series[-1] for series in all_series}
    for series, waiting in zip(all_series, counted, strict=True):
        census = instructed(experiment, waiting, known, lenient=True)
        assert census.instruction is not None
        if census.instruction.adjust is None:
            raise _no_instruction(batch, tally, census)
        series.append(confirmed(census, census.instruction.adjust))
    done = [series[-1] for series in all_series]
    asides = [census.instruction.aside if census.instruction else [] for census in done]
    vials = [
        _by_stage([aside[vial] if vial < len(aside) else {} for aside in asides])
        for vial in range(max(map(len, asides)))
    ]
    imposed, returned = (
        _by_stage([getattr(census, state) for census in done]) for state in ("imposed", "returned")
    )
    batch.settle(tally, Handled(imposed, returned, {}, vials, []))


def _as_counted(experiment: Experiment, culture: str, tally: Tally, column: int) -> Census:
    unknown: Counts = dict.fromkeys(experiment.protocol.stage_names)
    counts = unknown | {name: int(count[column]) for name, count in tally.counted.items()}
    estimates = {stage: readings.estimate(column) for stage, readings in tally.readings.items()}
    return Census(
        culture,
        experiment.protocol.census_of(tally.day),
        tally.day,
        "waiting",
        counts,
        unknown,
        unknown,
        date=experiment.due_date(culture, tally.day),
        action="simulated",
        estimates={stage: estimate for stage, estimate in estimates.items() if estimate},
    )


def _no_instruction(batch: Batch, tally: Tally, census: Census) -> LabError:
    """The rules for many cultures refuse if the model lacks a count; otherwise a rule failed on this one."""
    batch.handle(tally)
    assert census.instruction is not None
    return LabError(
        f"The simulation stops at {when(census.day)}, where culture {census.culture} would be told:",
        census.instruction.order,
        cause="rule-failed",
    )


def _by_stage(states: Sequence[Mapping[str, int | None]]) -> ByStage:
    stages = {stage: None for state in states for stage, count in state.items() if count is not None}
    return {stage: np.array([state.get(stage) or 0 for state in states]) for stage in stages}
