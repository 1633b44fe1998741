"""The nearest values that give another attractor, and whether a treatment's counts rule them out.

That the counts look like the prediction means little if they would look the same under a rival.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.runs import Run, stretches
from labdb.analysis.orbits.summary import DynamicsSummary, in_batches, stepped_alike
from labdb.dynamics.classify import BRIEF, KINDS, Fates, kind_in_words, settle
from labdb.dynamics.stepper import Stepper, quietly, start_of
from labdb.models.base import Array
from labdb.serialise import Serialisable

# Right at a bifurcation no counts could tell two attractors apart, so a rival is at least this far away.
NEAREST = 1.2
# The factors tried on the growth parameter: upwards, and their reciprocals downwards.
_FACTORS = NEAREST * 1.04 ** np.arange(32)
# A rival holds over this many of them in a row. Narrower windows riddle every chaotic range.
_MIN_WIDTH = 3
# The normal deviate of a one-sided test at 5%.
_RULED_OUT = 1.645


@dataclass(frozen=True)
class Rival(Serialisable):
    """The attractor that the model has with `parameter` multiplied by `factor`."""

    kind: str | None
    period: int | None
    parameter: str
    factor: float
    ruled_out: bool = False

    @property
    def words(self) -> str:
        """'a stable 2-cycle (b 35% higher)'."""
        name = "another cycle" if (self.kind, self.period) == ("cycle", None) else None
        change = f"{abs(self.factor - 1):.0%} {'higher' if self.factor > 1 else 'lower'}"
        return f"{name or kind_in_words(self.kind, self.period)} ({self.parameter} {change})"


def nearest_rivals(summaries: Sequence[DynamicsSummary]) -> list[list[Rival]]:
    """For each prediction, its nearest rival with weaker growth and that with stronger, if there is one."""
    regimes = [summary.regime for summary in summaries]
    scans = in_batches(regimes, lambda regime: (stepped_alike(regime), _growth(regime)), _scanned)
    rivals: list[list[Rival]] = []
    for summary, fates in zip(summaries, scans, strict=True):
        rivals.append([] if fates is None else _nearest(summary, fates))
    return rivals


def _growth(regime: Regime) -> str | None:
    """The parameter that is varied. Models list their rate of increase first."""
    return next((name for name in regime.model.estimated if name not in regime.rates), None)


def _scanned(batch: list[Regime]) -> Sequence[Fates | None]:
    """For each regime, the fates under the falling factors and then under the rising ones."""
    first, factors = batch[0], np.concatenate([1 / _FACTORS, _FACTORS])
    if (name := _growth(first)) is None:
        return [None] * len(batch)
    values = Stepper.of_each(first.model, [regime.values for regime in batch], len(factors)).values
    limits = first.model.parameter(name)
    values[name] = np.clip(values[name] * np.tile(factors, len(batch)), limits.low, limits.high)
    starts = np.tile(start_of(first.model, first.start)[:, None], len(values[name]))
    fates = settle(Stepper(first.model, values), starts, BRIEF)
    return [fates.take(slice(at, at + len(factors))) for at in range(0, starts.shape[1], len(factors))]


def _nearest(summary: DynamicsSummary, fates: Fates) -> list[Rival]:
    (kind, period), name = summary.outcome, _growth(summary.regime)
    assert name is not None
    differs = fates.kind != KINDS.index(kind)
    if period:
        differs |= fates.period != period
    rivals = []
    for offset, factors in ((0, 1 / _FACTORS), (len(_FACTORS), _FACTORS)):
        for first, _ in stretches(differs[offset : offset + len(factors)], _MIN_WIDTH)[:1]:
            periods = set(fates.period[offset + first : offset + first + _MIN_WIDTH].tolist())
            its_kind = KINDS[int(fates.kind[offset + first])]
            its_period = periods.pop() if its_kind == "cycle" and len(periods) == 1 else 0
            rivals.append(Rival(its_kind, its_period or None, name, float(factors[first])))
    return rivals


def tested(regime: Regime, runs: Sequence[Run], rivals: Sequence[Rival]) -> list[Rival]:
    """The rivals, each `ruled_out` if the counts lie clearly on the prediction's side of its forecasts.

    This is the likelihood-ratio test of the one-step forecasts, with the noise that the counts show.
    """
    model = regime.model
    before = np.hstack([run.states[:, :-1] for run in runs])
    values = {**regime.values, "medium_g": np.concatenate([run.media[:-1] for run in runs])}

    def scaled(counts: Array) -> Array:
        on_logs = regime.noise is not None and regime.noise.kind == "log"
        return np.log(np.maximum(counts, 0.5)) if on_logs else np.sqrt(np.maximum(counts, 0))

    counted = scaled(np.hstack([run.states[: len(model.stages), 1:] for run in runs]))
    results = []
    with quietly():
        errors = counted - scaled(model.predict(before, values))
        variance = np.maximum((errors**2).mean(axis=1, keepdims=True), 1e-6)
        for rival in rivals:
            changed = values | {rival.parameter: regime.values[rival.parameter] * rival.factor}
            rival_errors = counted - scaled(model.predict(before, changed))
            weights = (rival_errors - errors) / variance
            # The noise may be larger just where the two forecasts differ.
            spread = max((weights**2 * variance).sum(), ((weights * errors) ** 2).sum())
            ruled_out = (weights * rival_errors).sum() > _RULED_OUT * np.sqrt(spread)
            results.append(replace(rival, ruled_out=bool(ruled_out)))
    return results
