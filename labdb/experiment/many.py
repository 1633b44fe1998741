"""Many simulated experiments of one design at once, as arrays, for planning by simulation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from labdb.experiment.batch import Batch, ByStage
from labdb.experiment.experiment import Experiment
from labdb.experiment.growth import Growth, simulated_stages
from labdb.experiment.simulation import batches_of, first_censuses, growth_of, length_of_run, new_batch
from labdb.models.base import Array, Model
from labdb.models.sets import ParameterSet


@dataclass(frozen=True, repr=False)
class ManyExperiments:
    """What would be recorded in each experiment. NaN is a number that would not be.

    `counted`, `imposed`, `returned` and `stock` have the axes (stages, censuses, experiments, cultures),
    with census 0 first. `dead` lacks the first axis; `medium_g` and each of `rates` are (censuses, cultures).
    `outgrown`, by experiment and culture, marks those that were held at the protocol's `max_count`.
    `failures` says why a rule left some cultures alone.
    """

    cultures: tuple[str, ...]
    stages: tuple[str, ...]
    days: tuple[int, ...]
    counted: Array
    imposed: Array
    returned: Array
    stock: Array
    dead: Array
    medium_g: Array
    outgrown: NDArray[np.bool_]
    rates: dict[str, Array] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<ManyExperiments: {len(self.outgrown)} of {len(self.cultures)} cultures>"


def simulate_many(
    experiment: Experiment,
    model: Model,
    sets: Mapping[str, ParameterSet],
    *,
    experiments: int,
    seed: "int | np.random.Generator | np.random.SeedSequence",
    censuses: int | None = None,
    factors: Mapping[str, Array] | None = None,
    counting_error: float = 0.0,
) -> ManyExperiments:
    """Run a design many times under the bench's own rules. One experiment is just what `simulate` gives.

    `factors` multiply natural parameters, by experiment and culture. `counting_error` is a coefficient of
    variation: the rules see the miscounted numbers, and the true animals go on.
    """
    protocol, starts, rng = experiment.protocol, first_censuses(experiment), np.random.default_rng(seed)
    days = tuple(map(protocol.day_of, range(length_of_run(experiment, censuses) + 1)))
    cultures = tuple(experiment.cultures)
    stages = simulated_stages(model, experiment.treatment(cultures[0]).stand_in)
    shape = (len(stages), len(days), experiments, len(cultures))
    counted, imposed, returned = np.full((3, *shape), np.nan)
    many = ManyExperiments(
        cultures,
        stages,
        days,
        counted,
        imposed,
        returned,
        stock=np.zeros(shape),
        dead=np.full(shape[1:], np.nan),
        medium_g=np.full((len(days), len(cultures)), np.nan),
        outgrown=np.zeros(shape[2:], dtype=bool),
    )
    place = {name: index for index, name in enumerate(cultures)}
    for names in batches_of(experiment):
        places = [place[name] for name in names]
        growth = _varied(growth_of(experiment, names[0], model, sets, rng), factors or {}, places)
        batch = new_batch(experiment, [starts[name] for name in names], growth, copies=experiments)
        batch.counting_error = counting_error
        if batch.day <= days[-1]:
            _run(batch, many, places)
    return many


def _varied(growth: Growth, factors: Mapping[str, Array], places: list[int]) -> Growth:
    values, varied = growth.model.filled(growth.values.values), {}
    for name, factor in factors.items():
        parameter = growth.model.parameter(name)
        varied[name] = np.clip(values[name] * factor[:, places].reshape(-1), parameter.low, parameter.high)
    return replace(growth, varied=varied)


def _run(batch: Batch, many: ManyExperiments, places: list[int]) -> None:
    protocol, model = batch.experiment.protocol, batch.growth.model
    dead = protocol.dead_of(model.deaths[0] if model.deaths else "")
    groups = len(places) // len(batch.slots)

    def store(array: Array, counts: ByStage) -> None:
        for by_census, stage in zip(array, many.stages, strict=True):
            if stage in counts:
                by_census[census][:, places] = counts[stage].reshape(-1, len(places))

    census = protocol.census_of(batch.day)
    for array in (many.counted, many.imposed, many.returned):
        store(array, batch.returned)
    many.medium_g[census, places] = np.array(batch.media * groups, dtype=float)
    while batch.day < many.days[-1]:
        tally = batch.grow()
        handled = batch.handle(tally)
        batch.settle(tally, handled)
        census += 1
        store(many.counted, tally.counted)
        store(many.imposed, handled.imposed)
        store(many.returned, handled.returned)
        store(many.stock, handled.stock)
        if dead in tally.counted:
            many.dead[census][:, places] = tally.counted[dead].reshape(-1, len(places))
        many.outgrown[:, places] |= tally.outgrown.reshape(-1, len(places))
        many.medium_g[census, places] = np.array(batch.media * groups, dtype=float)
        many.failures.extend(why for why in dict.fromkeys(handled.failures) if why not in many.failures)
        for slot in range(len(batch.slots)):
            for name, rate in batch.rates(slot, tally.day).items():
                if name not in many.rates:
                    many.rates[name] = np.full(many.medium_g.shape, np.nan)
                many.rates[name][census, places[slot :: len(batch.slots)]] = rate
