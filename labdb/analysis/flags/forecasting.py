"""From what was returned to a bottle to what should be on the tray one census later."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from labdb.analysis.flags.predictive import Outlook
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.models.base import Array, Model
from labdb.models.noise import POISSON_BINOMIAL, SCALES, Noise
from labdb.models.sets import ParameterSet
from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.engine import count_behind
from labdb.protocol.tray import CannotPrescribe, Previous

# The least error in any count: one animal, and this share of it.
COUNTING_ERROR = 0.01
# Natural rates come from the controls, whose densities may be far from those of a manipulated bottle.
NATURAL_ERROR = 0.1
# The freedom of noise that is given and not fitted: in effect, Gaussian.
_GIVEN = 1e6
# Each forecast draws on about this many estimated parameters.
_PARAMETERS = 3


@dataclass(frozen=True)
class Forecaster:
    """What forecasts rest on. For a fit, `transitions` is how many lie behind each group's noise."""

    model: Model
    values: ParameterSet
    origin: str
    transitions: Mapping[str, int] = field(default_factory=dict)


# From a culture and a day to its forecaster, or to the reason why it has none.
Forecasters = Callable[[str, int], Forecaster | str]


@dataclass(frozen=True)
class Cases:
    """Censuses, each with the done one an interval before it, if there is one.

    `states` is what was returned then and at the censuses before: (censuses, lags + 1, stages).
    """

    censuses: Sequence[Census]
    previous: Sequence[Census | None]
    states: Array


def is_manipulated_already(census: Census) -> bool:
    """Imported as returned, so that its numbers are the imposed ones and not those on the tray."""
    return census.instruction is None and census.status == "done" and bool(census.rates)


def forecast(experiment: Experiment, forecasters: Forecasters, cases: Cases) -> Outlook:
    """Censuses under the same rates are forecast together."""
    groups: dict[Any, list[int]] = {}
    cultures = experiment.cultures
    for row, (census, previous) in enumerate(zip(cases.censuses, cases.previous, strict=True)):
        if previous is not None:
            rules = (cultures[census.culture].treatment, census.protocol_version, *census.rates.items())
            key = (rules, census.counted.get(DEAD) is None, is_manipulated_already(census))
            groups.setdefault(key, []).append(row)
    outlook = Outlook.empty(len(cases.censuses), len(experiment.protocol.stage_names))
    for rows in groups.values():
        first = cases.censuses[rows[0]]
        if isinstance(forecaster := forecasters(first.culture, first.day), Forecaster):
            # A lab's own model may fail in any way, and the counts must still be saved.
            with np.errstate(all="ignore"), suppress(Exception):
                _Group(experiment, forecaster, cases, rows).fill(outlook)
    return outlook


class _Group:
    """Censuses of one treatment under the same rates. Arrays here have the model's stages first."""

    def __init__(self, experiment: Experiment, forecaster: Forecaster, cases: Cases, rows: list[int]) -> None:
        self.experiment, self.forecaster, self.model = experiment, forecaster, forecaster.model
        self.rows, self.censuses = rows, [cases.censuses[row] for row in rows]
        self.previous = [each for row in rows if (each := cases.previous[row])]
        self.returned = cases.states[rows]
        self.columns = [experiment.protocol.stage_names.index(stage) for stage in self.model.stages]
        self.state = self.returned[:, : self.model.lags + 1, self.columns].reshape(len(rows), -1).T
        self.medium = np.array([each.medium_g or self.model.medium_g for each in self.previous])

    def fill(self, outlook: Outlook) -> None:
        model, values, first = self.model, self.forecaster.values, self.censuses[0]
        own = {**dict.fromkeys(model.estimated, math.nan), **values.natural}
        rates = {each.name: first.rates[each.name] for each in model.parameters if each.name in first.rates}
        slope, offset = self._behind()
        natural = np.isnan(slope).all(axis=1)
        mean, variance = self._moments(own | rates)
        noise = values.noise or Noise(POISSON_BINOMIAL)
        sigma = _covariance(noise, bool(rates), len(model.stages))
        if natural.any():
            alone, scatter = self._moments(own)
            mean[natural] = alone[natural] if rates else math.nan
            variance[natural] = (scatter + (NATURAL_ERROR * alone) ** 2)[natural]
            slope[natural], offset[natural] = 1, 0
            controls = _covariance(noise, False, len(model.stages)).diagonal()
            sigma = sigma * np.outer(~natural, ~natural) + np.diag(controls * natural)

        scale = SCALES.get(noise.kind, SCALES["sqrt"])
        unit, at_e = scale.slope(np.array([1, math.e]))
        least = (variance + 1 + (COUNTING_ERROR * mean) ** 2) * scale.slope(np.maximum(mean, 1)) ** 2
        freedom, doubt = self._confidence(bool(rates))
        sd = np.sqrt(np.maximum(sigma.diagonal()[:, None] * doubt, least)) / unit
        spread = np.sqrt(np.maximum(sigma.diagonal(), 1e-300))
        # Short of the whole correlation, so that no estimated Σ can make a direction impossible.
        correlation = 0.9 * sigma / np.outer(spread, spread)
        np.fill_diagonal(correlation, 0)

        place = np.array(self.rows)[:, None], np.array(self.columns)
        usable = np.isfinite(mean + sd + slope + offset) & (mean < 1e15)
        outlook.sd[place], outlook.slope[place], outlook.offset[place] = sd.T, slope.T, offset.T
        outlook.natural[place] = natural
        outlook.correlation[place[0][:, :, None], place[1][:, None], place[1]] = correlation
        outlook.power[self.rows] = max(1 + math.log(at_e / unit), 1e-6)
        outlook.freedom[self.rows] = freedom
        outlook.mean[place] = np.where(usable, mean, math.nan).T

    def _confidence(self, manipulated: bool) -> tuple[float, float]:
        """The degrees of freedom, and the factor on Σ, that allow for a fit to few transitions."""
        counts = self.forecaster.transitions
        n = counts.get("manipulated" if manipulated else "control") or sum(counts.values())
        return (max(n - _PARAMETERS, 3), 1 + 2 * _PARAMETERS / n) if n else (_GIVEN, 1.0)

    def _moments(self, values: dict[str, float]) -> tuple[Array, Array]:
        """The expected stages, and the variance that chance alone gives: Poisson births, binomial fates."""
        model, filled = self.model, {**values, "medium_g": self.medium}
        terms = np.maximum(sum(model.terms(part, filled) for part in self._vessels()), 0)
        chance = terms.copy()
        for index, flow in enumerate(model.flows):
            if flow.source is not None:
                source = self.state[model.stages.index(flow.source)]
                chance[index] *= 1 - np.minimum(terms[index] / np.maximum(source, 1), 1)
        return model.gather(terms), model.gather(chance)

    def _vessels(self) -> list[Array]:
        """Side vials grow apart from their bottle, and are counted with it."""
        vials: list[Array] = []
        for column, previous in enumerate(self.previous):
            for index, vial in enumerate(previous.instruction.aside if previous.instruction else ()):
                if index == len(vials):
                    vials.append(np.zeros_like(self.state))
                vials[index][: len(self.columns), column] = [vial.get(each, 0) for each in self.model.stages]
        return [np.maximum(self.state - sum(vials), 0), *vials] if vials else [self.state]

    def _behind(self) -> tuple[Array, Array]:
        """The slope and offset from imposed value to count; NaN where the count plays no part."""
        stages, first = self.model.stages, self.censuses[0]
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
                    ruled = {s for rule in treatment.rules if rule.rates() for s in rule.changes()}
                    ends[:, [stage in ruled for stage in stages], column] = math.nan
                    continue
                if None in behind.values() and all(n in (None, 1) for n in behind.values()):
                    # The rules ignore a count, or leave it alone, whatever the bottle held.
                    ends[:] = ends[:, :, column : column + 1]
                    break
        return ends[1] - ends[0], ends[0]


def _covariance(noise: Noise, manipulated: bool, stages: int) -> Array:
    """Noise without a Σ is that of chance alone."""
    if noise.control is None and noise.manipulated is None:
        return np.zeros((stages, stages))
    return noise.covariance(manipulated)
