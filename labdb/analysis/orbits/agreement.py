"""Whether a treatment's series look like the stochastic model's.

Noise blurs every attractor, so the data are not compared with the skeleton. The same cultures are simulated
many times from the same first states, and a few features of the real series are placed among theirs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.runs import Run
from labdb.dynamics.newton import Mask
from labdb.dynamics.noisy import Noisy
from labdb.dynamics.stepper import quietly
from labdb.models.base import Array

SIMULATIONS = 300
# The share of simulated experiments that lie within all the ranges at once.
LEVEL = 0.99
SHORTEST_RUN, MIN_CENSUSES = 4, 10
_LONGEST_LAG = 8
# To lie within a range says nothing if it would hold a mean this many times as large.
_VAGUE = 10
# States stepped for one treatment. Beyond this, the first cultures stand for the rest.
_WORK = 2_000_000


@dataclass(frozen=True)
class Feature:
    """`what` is said of `stage`: its 'mean', 'standard deviation' or 'lag-2 autocorrelation'."""

    stage: str
    what: str
    observed: float
    low: float
    high: float

    @property
    def agrees(self) -> bool:
        return self.low - 1e-9 <= self.observed <= self.high + 1e-9


@dataclass(frozen=True)
class Agreement:
    """With no `features`, `why_not` says what is lacking."""

    censuses: int
    features: Sequence[Feature] = ()
    why_not: str = ""

    @property
    def agrees(self) -> bool | None:
        return all(feature.agrees for feature in self.features) if self.features else None


def agreement(regime: Regime, runs: Sequence[Run], period: int | None) -> Agreement:
    """Compares each stage's mean; and, for the stage that varies most, its spread and its autocorrelation
    at the predicted period, or else at one census. Censuses under a perturbation are left out.
    """
    parts = [part for run in runs for part in run.undisturbed() if len(part) >= SHORTEST_RUN]
    longest = max(map(len, parts), default=1)
    parts = parts[: max(_WORK // (SIMULATIONS * longest), 4)]
    censuses, noisy = sum(len(part) - 1 for part in parts), regime.noisy()
    if censuses < MIN_CENSUSES:
        free = " free of perturbations" if any(run.nudged.any() for run in runs) else ""
        return Agreement(censuses, why_not=f"there are too few censuses in a row{free}")
    if noisy is None:
        return Agreement(censuses, why_not="the model has no noise to judge by")
    paths, known = _paths(noisy, regime, parts)
    stages, lag = regime.model.stages, period if period and period <= min(_LONGEST_LAG, longest // 3) else 1
    with quietly():
        means = paths[:, known].mean(axis=1)
        centred = np.where(known[..., None], paths - means[:, None, None], 0)
        squares = (centred**2).sum(axis=(1, 2))
        row = int(np.median(squares[:, 1:], axis=1).argmax())
        products = (centred[row, lag:] * centred[row, :-lag]).sum(axis=(0, 1))
        table = np.vstack(
            [means, np.sqrt(squares[row] / censuses), products / np.maximum(squares[row], 1e-300)]
        )
    names = [(stage, "mean") for stage in stages]
    names += [(stages[row], "standard deviation"), (stages[row], f"lag-{lag} autocorrelation")]
    low, high = _ranges(table[:, 1:])
    low, high = np.maximum(low, [0] * (len(table) - 1) + [-1]), np.append(high[:-1], min(high[-1], 1))
    cells = zip(names, table[:, 0].tolist(), low.tolist(), high.tolist(), strict=True)
    features = [Feature(*name, *numbers) for name, *numbers in cells]
    vague = any(each.high > _VAGUE * max(each.observed, 10) for each in features[: len(stages)])
    if vague and all(each.agrees for each in features):
        return Agreement(censuses, why_not="the model's noise is so wide that almost any counts would agree")
    return Agreement(censuses, features)


def _paths(noisy: Noisy, regime: Regime, parts: list[Run]) -> tuple[Array, Mask]:
    """(stages, steps, runs, 1 + SIMULATIONS), the real series first; and which steps each run has."""
    stages, steps = len(regime.model.stages), max(map(len, parts)) - 1
    paths = np.zeros((stages, steps, len(parts), 1 + SIMULATIONS))
    media, known = np.ones((steps, len(parts), 1)), np.zeros((steps, len(parts)), dtype=bool)
    for index, part in enumerate(parts):
        own = slice(len(part) - 1)
        paths[:, own, index, 0] = part.states[:stages, 1:]
        media[own, index, 0], known[own, index] = part.media[:-1], True
    x = np.repeat(np.array([part.states[:, 0] for part in parts]).T[..., None], SIMULATIONS, axis=2)
    for step in range(steps):
        x = noisy.advance(x, {**regime.values, "medium_g": media[step]}, lattice=True)
        paths[:, step, :, 1:] = x[:stages]
    return paths, known


def _ranges(simulated: Array) -> tuple[Array, Array]:
    """Each feature's central 90%, widened by one factor until LEVEL of the simulations are within all."""
    low, middle, high = np.quantile(simulated, [0.05, 0.5, 0.95], axis=1, keepdims=True)
    least = 0.25 * simulated.std(axis=1, keepdims=True) + 1e-12
    below, above = np.maximum(middle - low, least), np.maximum(high - middle, least)
    reach = np.maximum((middle - simulated) / below, (simulated - middle) / above).max(axis=0)
    factor = np.quantile(reach, LEVEL, method="higher")
    return (middle - factor * below)[:, 0], (middle + factor * above)[:, 0]
