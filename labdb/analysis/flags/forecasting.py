"""From what was returned to a bottle to what should be on the tray one census later."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from labdb.analysis.flags.predictive import Mask, Outlook
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.models.base import Array, Model
from labdb.models.noise import MODEL_NOISE, POISSON_BINOMIAL, Noise
from labdb.models.sets import ParameterSet
from labdb.protocol.counts import Counts
from labdb.protocol.engine import count_behind
from labdb.protocol.tray import CannotPrescribe, Previous

# The least error in any count: one animal, and this share of it.
COUNTING_ERROR = 0.01
# Natural rates come from the controls, whose densities may be far from those of a manipulated bottle.
NATURAL_ERROR = 0.1
# The freedom of noise that is given and not fitted: in effect, Gaussian.
GIVEN = 1e6
# Each forecast draws on about this many estimated parameters.
_PARAMETERS = 3
# The power of a count on which each kind of noise is about Gaussian. Overdispersed counts are like a gamma.
_POWERS = {"log": 1e-6, "raw": 1.0, MODEL_NOISE: 1 / 3}


class Forecaster(NamedTuple):
    """What forecasts rest on. For a fit, `transitions` is how many lie behind each group's noise."""

    model: Model
    values: ParameterSet
    origin: str
    transitions: Mapping[str, int] = {}


# From a culture and a day to its forecaster, or to the reason why it has none.
Forecasters = Callable[[str, int], Forecaster | str]


class Cases(NamedTuple):
    """Censuses, each with the done one that was planned before it, if there is one.

    `states` is what was returned then and at the censuses before: (censuses, lags + 1, stages). A census
    is `one_step` if its bottle was left to itself for one usual interval, so that a model can speak of it.
    """

    censuses: Sequence[Census]
    previous: Sequence[Census | None]
    states: Array
    one_step: Mask


def is_manipulated_already(census: Census) -> bool:
    """Imported as returned, so that its numbers are the imposed ones and not those on the tray."""
    return census.instruction is None and census.status == "done" and bool(census.rates)


def standard_errors(
    censuses: Sequence[Census | None], stages: Sequence[str], *, returned: bool = False
) -> Array:
    """(censuses, stages): those of estimates, as counted or as `returned`, and 0 for the rest."""
    errors = np.zeros((len(censuses), len(stages)))
    for row, census in enumerate(censuses):
        if census is None or not census.estimates:
            continue
        from labdb.experiment.weighing import returned_se

        for column, stage in enumerate(stages):
            if estimate := census.estimates.get(stage):
                errors[row, column] = (returned_se(census, stage) if returned else estimate.se) or 0
    return errors


def forecast(experiment: Experiment, forecasters: Forecasters, cases: Cases) -> Outlook:
    """The forecast of each of the cases that can have one."""
    outlook = Outlook.empty(len(cases.censuses), len(experiment.protocol.stage_names))
    for batch in batches(experiment, forecasters, cases):
        # A lab's own model may fail in any way, and the counts must still be saved.
        with np.errstate(all="ignore"), suppress(Exception):
            batch.fill(outlook)
    return outlook


def batches(experiment: Experiment, forecasters: Forecasters, cases: Cases) -> Iterator["Batch"]:
    """The cases that can be forecast, with those under the same rules together."""
    protocol, cultures = experiment.protocol, experiment.cultures
    dead = {protocol.dead_of(stage) for stage in protocol.stage_names}
    groups: dict[Hashable, list[int]] = {}
    for row in np.flatnonzero(cases.one_step).tolist():
        census = cases.censuses[row]
        rules = (cultures[census.culture].treatment, census.protocol_version, *census.rates.items())
        uncounted = tuple(census.counted.get(name) is None for name in dead)
        groups.setdefault((rules, uncounted, is_manipulated_already(census)), []).append(row)
    for rows in groups.values():
        first = cases.censuses[rows[0]]
        if isinstance(forecaster := forecasters(first.culture, first.day), Forecaster):
            yield Batch(experiment, forecaster, cases, rows)


class Batch:
    """Censuses of one treatment under the same rates. Arrays here have the model's stages first."""

    def __init__(self, experiment: Experiment, forecaster: Forecaster, cases: Cases, rows: list[int]) -> None:
        self.experiment, self.forecaster, self.model = experiment, forecaster, forecaster.model
        self.rows, self.censuses = rows, [cases.censuses[row] for row in rows]
        self.previous = [previous for row in rows if (previous := cases.previous[row])]
        self.returned = cases.states[rows]
        self.columns = [experiment.protocol.stage_names.index(stage) for stage in self.model.stages]
        self.state = self.returned[:, : self.model.lags + 1, self.columns].reshape(len(rows), -1).T
        medium = np.array([previous.medium_g or self.model.medium_g for previous in self.previous])
        known = {parameter.name for parameter in self.model.parameters}
        self.rates = {name: rate for name, rate in self.censuses[0].rates.items() if name in known}
        # The values in a bottle that is left alone; NaN for one that was only ever imposed.
        self.natural = {**dict.fromkeys(self.model.estimated, math.nan), **forecaster.values.natural}
        self.values = {**self.natural, **self.rates, "medium_g": medium}
        self.noise = forecaster.values.noise or Noise(POISSON_BINOMIAL)

    def fill(self, outlook: Outlook) -> None:
        """Write its forecasts into their rows."""
        slope, offset = self._behind()
        mean, chance = self._moments(self.values)
        sigma = self._covariance(bool(self.rates))
        natural = np.isnan(slope).all(axis=1)
        if natural.any():
            alone, scatter = self._moments(self.values | self.natural)
            mean[natural] = alone[natural] if self.rates else math.nan
            chance[natural] = (scatter + (NATURAL_ERROR * alone) ** 2)[natural]
            slope[natural], offset[natural] = 1, 0
            sigma = sigma * np.outer(~natural, ~natural) + np.diag(
                self._covariance(False).diagonal() * natural
            )

        # A variance of counts times `to_scale` is one on Box and Cox's scale, as is Σ over `unit`.
        power = _POWERS.get(self.noise.kind, 0.5)
        to_scale, unit = np.maximum(mean, 1) ** (2 * power - 2), 0.25 if power == 0.5 else 1.0
        freedom, doubt = self._confidence()
        least = (chance + 1 + (COUNTING_ERROR * mean) ** 2) * to_scale
        if self.noise.kind == MODEL_NOISE:
            least *= doubt
        variance = np.maximum(sigma.diagonal()[:, None] * doubt / unit, least)
        sd = np.sqrt(variance + self._of_estimates(slope) * to_scale)

        place = np.array(self.rows)[:, None], np.array(self.columns)
        usable = np.isfinite(mean + sd + slope + offset) & (mean < 1e15)
        outlook.sd[place], outlook.slope[place], outlook.offset[place] = sd.T, slope.T, offset.T
        outlook.natural[place] = natural
        outlook.correlation[place[0][:, :, None], place[1][:, None], place[1]] = _correlation(sigma)
        outlook.power[self.rows], outlook.freedom[self.rows] = power, freedom
        if self.noise.is_count:
            # The model gives the mean of the counts, and the mean of their roots lies below its root.
            outlook.shift[place] = ((power - 1) / 2 * chance * to_scale / np.maximum(mean, 1) ** power).T
        outlook.mean[place] = np.where(usable, mean, math.nan).T

    def elasticities(self) -> dict[str, Array]:
        """For each parameter that is not imposed, how the expected stages change with its logarithm."""
        names = [name for name in self.model.estimated if name not in self.rates]
        slopes = sum(self.model.sensitivity(vessel, self.values, names) for vessel in self._vessels())
        return {name: np.asarray(slopes)[index] * self.values[name] for index, name in enumerate(names)}

    def _covariance(self, manipulated: bool) -> Array:
        """Noise without a Σ is that of chance alone."""
        if self.noise.control is None and self.noise.manipulated is None:
            return np.zeros((len(self.columns), len(self.columns)))
        return self.noise.covariance(manipulated)

    def _confidence(self) -> tuple[float, float]:
        """The degrees of freedom, and the factor on Σ, that allow for a fit to few transitions."""
        counts = self.forecaster.transitions
        n = counts.get("manipulated" if self.rates else "control") or sum(counts.values())
        return (max(n - _PARAMETERS, 3), 1 + 2 * _PARAMETERS / n) if n else (GIVEN, 1.0)

    def _moments(self, values: Mapping[str, object]) -> tuple[Array, Array]:
        """The expected stages, and the variance that chance alone gives.

        That is the model's own, or else that of Poisson births and binomial fates.
        """
        model, vessels = self.model, self._vessels()
        terms = np.maximum(sum(model.terms(vessel, values) for vessel in vessels), 0)
        if self.noise.kind == MODEL_NOISE:
            return model.gather(terms), np.sum([model.variance(vessel, values) for vessel in vessels], axis=0)
        chance = terms.copy()
        for index, flow in enumerate(model.flows):
            if flow.source is not None:
                source = self.state[model.stages.index(flow.source)]
                chance[index] *= 1 - np.minimum(terms[index] / np.maximum(source, 1), 1)
        return model.gather(terms), model.gather(chance)

    def _of_estimates(self, slope: Array) -> Array:
        """The variance that estimated counts add: their own, and what those of the census before pass on."""
        stages = self.model.stages
        variance: Array = (standard_errors(self.censuses, stages).T / slope) ** 2
        if (before := standard_errors(self.previous, stages, returned=True).T).any():
            jacobian = self.model.jacobian(self.state, self.values)[: len(stages), : len(stages)]
            variance += ((jacobian * before) ** 2).sum(axis=1)
        return variance

    def _vessels(self) -> list[Array]:
        """Side vials grow apart from their bottle, and are counted with it."""
        vials: list[Array] = []
        for column, previous in enumerate(self.previous):
            for index, vial in enumerate(previous.instruction.aside if previous.instruction else ()):
                if index == len(vials):
                    vials.append(np.zeros_like(self.state))
                vials[index][: len(self.columns), column] = [
                    vial.get(stage, 0) for stage in self.model.stages
                ]
        return [np.maximum(self.state - sum(vials), 0), *vials] if vials else [self.state]

    def _behind(self) -> tuple[Array, Array]:
        """The slope and offset from imposed value to count; NaN where the count plays no part."""
        stages, first = self.model.stages, self.censuses[0]
        # The counts behind imposed values of 0 and of 1.
        ends = np.zeros((2, len(stages), len(self.rows)))
        ends[1] = 1
        if first.rates and not is_manipulated_already(first):
            protocol = self.experiment.version_on(first.day).protocol
            treatment = self.experiment.treatment(first.culture, first.day)
            for column, (census, previous) in enumerate(zip(self.censuses, self.previous, strict=True)):
                state = zip(protocol.stage_names, self.returned[column, 0].tolist(), strict=True)
                counts: Counts = {stage: None if math.isnan(n) else int(n) for stage, n in state}
                before = Previous(counts, previous.medium_g)
                # Where the dead are not counted yet, a rule that needs them leaves the natural rates.
                try:
                    for end in (0, 1):
                        imposed = dict.fromkeys(stages, float(end))
                        behind = count_behind(
                            protocol, treatment, census.number, before, census.counted, imposed
                        )
                        ends[end, :, column] = np.array(list(behind.values()), dtype=float)
                except CannotPrescribe:
                    ruled = {stage for rule in treatment.rules if rule.rates() for stage in rule.changes()}
                    ends[:, [stage in ruled for stage in stages], column] = math.nan
                    continue
                if None in behind.values() and all(n in (None, 1) for n in behind.values()):
                    # The rules ignore a count, or leave it alone, whatever the bottle held.
                    ends[:] = ends[:, :, column : column + 1]
                    break
        return ends[1] - ends[0], ends[0]


def _correlation(sigma: Array) -> Array:
    """Off the diagonal only, and short of the whole, so that no estimated Σ makes a direction impossible."""
    spread = np.sqrt(np.maximum(sigma.diagonal(), 1e-300))
    correlation: Array = 0.9 * sigma / np.outer(spread, spread)
    np.fill_diagonal(correlation, 0)
    return correlation
