"""All that a model predicts for a regime, and how sure that is."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from labdb.analysis.orbits.regime import Regime
from labdb.dynamics.attractors import Attractor, attractors
from labdb.dynamics.classify import BRIEF, STANDARD, THOROUGH, Effort, kind_in_words
from labdb.dynamics.equilibria import Equilibrium, by_stage, equilibria
from labdb.dynamics.lyapunov import Exponent
from labdb.dynamics.noisy import stochastic_exponents
from labdb.dynamics.plausible import Refits, over_fits
from labdb.dynamics.stepper import quietly, start_of
from labdb.serialise import JsonObject

T = TypeVar("T")
UNSURE_CYCLE = "a cycle of uncertain period"


@dataclass(frozen=True)
class Depth:
    """How far orbits are followed: those without noise, and so many noisy ones for so many steps."""

    effort: Effort
    noisy_orbits: int
    noisy_steps: int
    whole_spectrum: bool = True


FOR_REPORT = Depth(Effort((400, 2400), (5000,), tries=8), 48, 125, whole_spectrum=False)
# For a fit the shares are what is claimed, so the orbits at its estimates need not be pressed for a verdict.
FOR_FITTED_REPORT = replace(FOR_REPORT, effort=BRIEF)
FOR_MANY = Depth(STANDARD, 128, 250)
FOR_ONE = Depth(THOROUGH, 128, 1500)


@dataclass(frozen=True, repr=False)
class DynamicsSummary:
    """`attractors` starts with the one that the main orbit reaches, and `equilibria` with the largest.

    They hold at the regime's values. For a fit, `plausible` says what its other plausible values do.
    """

    regime: Regime
    r0: float | None
    equilibria: list[Equilibrium]
    attractors: list[Attractor]
    stochastic: Exponent | None
    plausible: Refits | None

    def __repr__(self) -> str:
        return f"<DynamicsSummary: {self.regime.name}: {self.words}>"

    @property
    def attractor(self) -> Attractor:
        """The one that the main orbit reaches."""
        return self.attractors[0]

    @property
    def equilibrium(self) -> Equilibrium | None:
        """The largest one."""
        return self.equilibria[0] if self.equilibria else None

    @property
    def stochastic_exponent(self) -> float | None:
        """The largest exponent along noisy orbits."""
        return self.stochastic.value if self.stochastic else None

    @property
    def refits(self) -> Refits | None:
        """The same as `plausible`, where the values are a bootstrap's refits."""
        return self.plausible if self.regime.bootstrapped else None

    @property
    def outcome(self) -> tuple[str | None, int | None]:
        """The predicted kind, and its period if one can be named: for a fit, what most draws give."""
        if self.plausible is None:
            return self.attractor.kind, self.attractor.period if self.attractor.kind == "cycle" else None
        return next(iter(self.plausible.by_kind)), self.plausible.period

    @property
    def share(self) -> float | None:
        """The share of a fit's plausible values that give the `outcome`."""
        if self.plausible is None:
            return None
        kind, period = self.outcome
        return self.plausible.shares[kind, period] if period else self.plausible.by_kind[kind]

    @property
    def words(self) -> str:
        """The `outcome`: 'chaos', 'a stable 3-cycle'."""
        if self.plausible is None:
            return self.attractor.words
        return UNSURE_CYCLE if self.outcome == ("cycle", None) else kind_in_words(*self.outcome)

    def words_for(self, attractor: Attractor) -> str:
        """An attractor at the estimates, whose period is named only if most plausible values share it."""
        if self.plausible and attractor.kind == "cycle" and attractor.period != self.plausible.period:
            return UNSURE_CYCLE
        return attractor.words

    def to_json(self) -> JsonObject:
        """As plain values. `attractor` is that at the estimates, and `prediction` allows for their error."""
        model = self.regime.model
        main, *others = (attractor.to_json(model) for attractor in self.attractors)
        kind, period = self.outcome
        return self.regime.to_json() | {
            "r0": self.r0,
            "prediction": {"kind": kind, "period": period, "share": self.share, "words": self.words},
            "attractor": main,
            "coexisting": others,
            **{key: main[key] for key in ("lyapunov", "lyapunov_se", "dimension")},
            "stochastic_lyapunov": self.stochastic_exponent,
            "stochastic_lyapunov_se": self.stochastic and self.stochastic.error,
            "equilibrium": self.equilibrium and by_stage(model, self.equilibrium.state),
            "equilibria": [point.to_json(model) for point in self.equilibria],
            "plausible": self.plausible and self.plausible.to_json(),
            "bootstrap": self.refits and self.refits.to_json(),
        }


def summarise(regimes: Sequence[Regime], depth: Depth = FOR_MANY) -> list[DynamicsSummary]:
    """Regimes of one model are stepped together, and those that are alike are worked out once."""
    distinct = {_identity(regime): regime for regime in regimes}
    unique = list(distinct.values())
    results = zip(
        map(_r0, unique),
        (equilibria(regime.model, regime.values) for regime in unique),
        in_batches(unique, stepped_alike, lambda batch: _attractors(batch, depth)),
        in_batches(unique, _noisy_alike, lambda batch: _stochastic(batch, depth)),
        in_batches(unique, lambda regime: (stepped_alike(regime), regime.draw_count), _plausible),
        strict=True,
    )
    found = dict(zip(distinct, results, strict=True))
    return [DynamicsSummary(regime, *found[_identity(regime)]) for regime in regimes]


def in_batches(
    regimes: Sequence[Regime], key: Callable[[Regime], Hashable], work: Callable[[list[Regime]], Sequence[T]]
) -> list[T]:
    """Do `work` once for all the regimes that share a key, since a step of many orbits costs little more."""
    batches: dict[Hashable, list[int]] = {}
    for index, regime in enumerate(regimes):
        batches.setdefault(key(regime), []).append(index)
    results: dict[int, T] = {}
    for indices in batches.values():
        results.update(zip(indices, work([regimes[index] for index in indices]), strict=True))
    return [results[index] for index in range(len(regimes))]


def stepped_alike(regime: Regime) -> Hashable:
    """The same for regimes whose orbits can be stepped in one array."""
    return regime.model.name, regime.model.size, tuple(start_of(regime.model, regime.start))


def _noisy_alike(regime: Regime) -> Hashable:
    return stepped_alike(regime), frozenset(regime.rates), regime.noise


def _identity(regime: Regime) -> Hashable:
    return _noisy_alike(regime), frozenset(regime.values.items())


def _r0(regime: Regime) -> float | None:
    """None too where adults never die, so that it has no bound."""
    model = regime.model
    with quietly():
        r0 = float(model.r0(model.filled(regime.values))) if model.r0 else np.inf
    return r0 if np.isfinite(r0) else None


def _attractors(batch: list[Regime], depth: Depth) -> list[list[Attractor]]:
    first, sets = batch[0], [regime.values for regime in batch]
    return attractors(first.model, sets, first.start, depth.effort, whole_spectrum=depth.whole_spectrum)


def _stochastic(batch: list[Regime], depth: Depth) -> Sequence[Exponent | None]:
    first, sets = batch[0], [regime.values for regime in batch]
    if (noisy := first.noisy()) is None:
        return [None] * len(batch)
    start = start_of(first.model, first.start)
    return stochastic_exponents(noisy, sets, start, depth.noisy_orbits, depth.noisy_steps)


def _plausible(batch: list[Regime]) -> Sequence[Refits | None]:
    first = batch[0]
    if not first.draw_count:
        return [None] * len(batch)
    sets = [first.model.filled({**regime.values, **regime.draws}) for regime in batch]
    values = {}
    for name in sets[0]:
        table = np.array([np.broadcast_to(own[name], first.draw_count) for own in sets], dtype=float)
        varies = any(name in regime.draws for regime in batch) or (table != table[0, 0]).any()
        values[name] = table if varies else sets[0][name]
    return over_fits(first.model, values, first.start)
