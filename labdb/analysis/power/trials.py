"""Simulating a design many times through the real engine, and fitting each experiment as a real one is."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.many import fit_many
from labdb.analysis.power.posing import Posed
from labdb.analysis.power.questions import Answers
from labdb.analysis.transitions import Mask
from labdb.experiment.experiment import Experiment
from labdb.experiment.many import ManyExperiments, simulate_many
from labdb.experiment.simulation import draft_experiment, simulate
from labdb.experiment.workload import counting_hours
from labdb.models.base import Array, Model
from labdb.models.catalogue import get_model

_DAYS_IN_A_YEAR = 365.25


@dataclass(frozen=True)
class Scenario:
    """All that is needed to simulate and judge an experiment, as values that can go to another process.

    `between_bottles` is the coefficient of variation of the question's parameter, `counting_error` that
    of a count, and `lost` the share of bottles that are lost in a year.
    """

    text: str
    posed: Posed
    between_bottles: float
    counting_error: float
    lost: float
    seed: int

    def experiment(self, replicates: int, censuses: int) -> Experiment:
        """The protocol, laid out at this size."""
        return draft_experiment(self.text, self.seed, replicates=replicates, censuses=censuses)

    def model(self, experiment: Experiment) -> Model:
        """The model, bound to the protocol."""
        options, values = self.posed.options, next(iter(self.posed.sets.values())).values
        return experiment.protocol.bound(get_model(options.model or ""), values, options.stage)


class TrialBatch(NamedTuple):
    """Some experiments of one design. Its `number` among that design's batches sets its random draws."""

    replicates: int
    censuses: int
    number: int
    experiments: int


class Trials(NamedTuple):
    """One place for each simulated experiment. One that `failed` could not be fitted, and gave no answer."""

    answered: Mask
    misled: Mask
    width: Array
    failed: Mask
    hours: Array
    stock: Array
    medium_g: Array


def run_batch(scenario: Scenario, batch: TrialBatch) -> Trials:
    """Simulate, fit and judge a batch. The result depends only on the scenario's seed and the batch."""
    rng = np.random.default_rng([scenario.seed, batch.replicates, batch.censuses, batch.number])
    experiment = scenario.experiment(batch.replicates, batch.censuses)
    model, shape = scenario.model(experiment), (batch.experiments, len(experiment.cultures))
    many = simulate_many(
        experiment,
        model,
        scenario.posed.sets,
        experiments=batch.experiments,
        seed=rng,
        factors=_bottle_factors(scenario, shape, rng),
        counting_error=scenario.counting_error,
    )
    # (censuses + 1, experiments, cultures): a bottle is lost at an even rate, and for good.
    lasting = (1 - scenario.lost) ** (np.array(many.days) / _DAYS_IN_A_YEAR)
    present = rng.random(shape) < lasting[:, None, None]
    answers, failed = _judged(scenario, experiment, model, many, present, int(rng.integers(2**31)))
    width = np.where(failed, np.nan, answers.width)
    return Trials(answers.answered & ~failed, answers.misled & ~failed, width, failed, *_costs(many, present))


def _bottle_factors(scenario: Scenario, shape: tuple[int, int], rng: np.random.Generator) -> dict[str, Array]:
    """Each bottle's own multiple of the parameter: lognormal, with mean 1."""
    if not scenario.between_bottles:
        return {}
    variance = np.log1p(scenario.between_bottles**2)
    return {scenario.posed.question.parameter: rng.lognormal(-variance / 2, np.sqrt(variance), shape)}


def _judged(
    scenario: Scenario, experiment: Experiment, model: Model, many: ManyExperiments, present: Mask, seed: int
) -> tuple[Answers, Mask]:
    question, sets, options, fitted, _ = scenario.posed
    if len(fitted) < len(sets):
        cultures = experiment.cultures.values()
        chosen = [culture.id for culture in cultures if culture.treatment in fitted and not culture.withheld]
        options = replace(options, cultures=tuple(chosen))
    returned, imposed, counted, dead = (
        np.where(present, counts, np.nan) for counts in (many.returned, many.imposed, many.counted, many.dead)
    )
    fits = fit_many(
        simulate(experiment, model, sets, seed=scenario.seed).record,
        options,
        returned=returned,
        imposed=imposed,
        counted=counted,
        dead=dead,
        start=sets[fitted[0]].values,
    )
    with np.errstate(invalid="ignore"):
        return question.answers(fits, model, seed), ~fits.converged | many.outgrown.any(axis=1)


def _costs(many: ManyExperiments, present: Mask) -> tuple[Array, Array, Array]:
    """Hours of counting, animals taken from stock after the start, and grams of medium."""
    by_experiment = (0, 2)
    animals = np.nansum(many.counted, axis=0) + np.nan_to_num(many.dead)
    censuses, counted = present[1:].sum(axis=by_experiment), (animals * present)[1:].sum(axis=by_experiment)
    hours = np.vectorize(counting_hours, otypes=[float])(censuses, counted)
    stock = (np.nansum(many.stock, axis=0) * present)[1:].sum(axis=by_experiment)
    # The bottles are not refilled after the last census.
    medium = (np.nan_to_num(many.medium_g)[:, None] * present)[:-1].sum(axis=by_experiment)
    return hours, stock, medium
