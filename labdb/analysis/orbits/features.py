"""Features of a treatment's series, placed among those of the same cultures simulated many times.

Noise blurs every attractor, so the counts are compared with the stochastic model and not with its skeleton.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.runs import Run
from labdb.dynamics.noisy import Noisy
from labdb.dynamics.stepper import quietly
from labdb.models.base import Array
from labdb.serialise import Serialisable

SIMULATIONS = 300
# The share of simulated experiments that lie within all the ranges at once.
LEVEL = 0.99
# Autocorrelations are taken at these lags and at the predicted period, up to a third of the longest run.
_LAGS = (1, 2, 3, 4, 6, 8, 12)
_HORIZON = 3
# Errors are searched for a rhythm up to this lag.
_LONGEST_MEMORY = 24
# On the square root of a count: an error of forecast this small is rounding, even for a stage without noise.
_ROUNDING = 0.1


@dataclass(frozen=True)
class Feature(Serialisable):
    """`what` is said of `stage`, such as its 'mean'. The model expects it between `low` and `high`."""

    stage: str
    what: str
    observed: float
    low: float
    high: float

    json_also = ("agrees",)

    @property
    def agrees(self) -> bool:
        """Whether it lies within its range."""
        return self.low - 1e-9 <= self.observed <= self.high + 1e-9


@dataclass(frozen=True)
class _Statistic:
    """`values` has the real series' first. Its range reaches at least `slack` either way, within `bounds`."""

    row: int
    what: str
    values: Array
    slack: float = 0.0
    bounds: tuple[float, float] = (0, np.inf)


def features_of(regime: Regime, noisy: Noisy, runs: Sequence[Run], period: int | None) -> list[Feature]:
    """Each stage's mean and one-step error; and for the stage that varies most, its spread, its
    autocorrelations, and the bias, autocorrelation and later error of its forecasts.
    """
    paths = _Paths(regime, noisy, runs)
    with quietly():
        statistics, main = paths.moments(period)
        statistics += paths.forecast_errors(main)
    table = np.nan_to_num(np.array([statistic.values for statistic in statistics]))
    lows, highs = _ranges(table[:, 1:], np.array([statistic.slack for statistic in statistics]))
    features = []
    for statistic, observed, low, high in zip(statistics, table[:, 0], lows, highs, strict=True):
        low, high = np.clip([low, high], *statistic.bounds).tolist()
        features.append(
            Feature(regime.model.stages[statistic.row], statistic.what, float(observed), low, high)
        )
    return features


class _Paths:
    """`states` is (size, censuses, runs, 1 + SIMULATIONS): the real series, then those simulated from the
    same first states. `known` is (steps, runs), and says which steps each run has.
    """

    def __init__(self, regime: Regime, noisy: Noisy, runs: Sequence[Run]) -> None:
        self.regime, self.stages = regime, len(regime.model.stages)
        steps = max(map(len, runs)) - 1
        self.states = np.zeros((regime.model.size, steps + 1, len(runs), 1 + SIMULATIONS))
        self.media = np.ones((steps, len(runs), 1))
        self.known = np.zeros((steps, len(runs)), dtype=bool)
        for index, run in enumerate(runs):
            self.states[:, : len(run), index, 0] = run.states
            self.media[: len(run) - 1, index, 0] = run.media[:-1]
            self.known[: len(run) - 1, index] = True
        simulated = self.states[..., 1:]
        simulated[:, 0] = self.states[:, 0, :, :1]
        for step, medium in enumerate(self.media):
            values = {**regime.values, "medium_g": medium}
            simulated[:, step + 1] = noisy.advance(simulated[:, step], values, lattice=True)

    def moments(self, period: int | None) -> tuple[list[_Statistic], int]:
        """Means, spread and autocorrelations; and the row of the stage that varies most."""
        counts = self.states[: self.stages, 1:]
        means = counts[:, self.known].mean(axis=1)
        centred = (counts - means[:, None, None]) * self.known[..., None]
        squares = np.einsum("stro,stro->so", centred, centred)
        main = int(np.median(squares[:, 1:], axis=1).argmax())
        statistics = [_Statistic(row, "mean", mean) for row, mean in enumerate(means)]
        statistics.append(_Statistic(main, "standard deviation", np.sqrt(squares[main] / self.known.sum())))
        longest = max((len(self.known) + 1) // 3, 1)
        for lag in sorted(lag for lag in {*_LAGS, period or 1} if lag <= longest):
            products = np.einsum("tro,tro->o", centred[main, lag:], centred[main, :-lag])
            correlation = products / np.maximum(squares[main], 1e-300)
            statistics.append(_Statistic(main, f"lag-{lag} autocorrelation", correlation, bounds=(-1, 1)))
        return statistics, main

    def forecast_errors(self, main: int) -> list[_Statistic]:
        """How far the counts lie, on the square-root scale, from the skeleton's forecasts of them."""
        statistics, forecast = [], self.states
        for ahead in range(1, _HORIZON + 1):
            values = {**self.regime.values, "medium_g": self.media[ahead - 1 :]}
            forecast = np.maximum(self.regime.model.advance(forecast[:, :-1], values, lattice=True), 0)
            if ahead not in (1, _HORIZON):
                continue
            rows = list(range(self.stages)) if ahead == 1 else [main]
            for row in rows:
                misses = np.sqrt(self.states[row, ahead:]) - np.sqrt(forecast[row])
                errors = misses[self.known[ahead - 1 :]]
                size = np.sqrt((errors**2).mean(axis=0))
                statistics.append(_Statistic(row, f"{ahead}-step error", size, _ROUNDING))
                if (ahead, row) == (1, main):
                    bias = errors.mean(axis=0)
                    statistics.append(_Statistic(row, "1-step bias", bias, bounds=(-np.inf, np.inf)))
                    statistics.append(_Statistic(row, "error autocorrelation", self._memory(misses)))
        return statistics

    def _memory(self, errors: Array) -> Array:
        """The root mean square of the errors' autocorrelations. A cycle that the model lacks shows here."""
        # By their signs, so that the few largest counts do not speak for all. An empty bottle has none.
        signs = np.sign(errors) * self.known[..., None]
        count = np.maximum(np.abs(signs).sum(axis=(0, 1)), 1)
        signs -= np.abs(signs) * signs.sum(axis=(0, 1)) / count
        lags = range(1, min(max(len(signs) // 3, 1), _LONGEST_MEMORY) + 1)
        products = np.array([np.einsum("tro,tro->o", signs[lag:], signs[:-lag]) for lag in lags])
        memory: Array = np.sqrt((products**2).mean(axis=0) / count / self.known.sum())
        return memory


def _ranges(simulated: Array, slack: Array) -> tuple[Array, Array]:
    """Each feature's central 90%, widened by one factor until LEVEL of the simulations are within all."""
    low, middle, high = np.quantile(simulated, [0.05, 0.5, 0.95], axis=1, keepdims=True)
    least = 0.25 * simulated.std(axis=1, keepdims=True) + 1e-12
    below, above = np.maximum(middle - low, least), np.maximum(high - middle, least)
    reach = np.maximum((middle - simulated) / below, (simulated - middle) / above).max(axis=0)
    factor = np.quantile(reach, LEVEL, method="higher")
    centre = middle[:, 0]
    return centre - np.maximum(factor * below[:, 0], slack), centre + np.maximum(factor * above[:, 0], slack)
