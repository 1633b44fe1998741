"""All that a model predicts for a regime."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from labdb.analysis.orbits.regime import Regime
from labdb.dynamics.attractors import Attractor, attractors
from labdb.dynamics.classify import STANDARD, THOROUGH
from labdb.dynamics.equilibria import Equilibrium, by_stage, equilibria
from labdb.dynamics.noisy import stochastic_exponent
from labdb.dynamics.scan import Refits, over_refits
from labdb.dynamics.stepper import quietly, start_of
from labdb.models.base import Model


@dataclass(frozen=True)
class DynamicsSummary:
    """`attractors` starts with the one that the main orbit reaches, and `equilibria` with the largest."""

    regime: Regime
    r0: float | None
    equilibria: list[Equilibrium]
    attractors: list[Attractor]
    stochastic_exponent: float | None
    refits: Refits | None

    @property
    def attractor(self) -> Attractor:
        return self.attractors[0]

    @property
    def equilibrium(self) -> Equilibrium | None:
        return self.equilibria[0] if self.equilibria else None

    def to_json(self) -> dict[str, Any]:
        model = self.regime.model
        main, *others = (each.to_json(model) for each in self.attractors)
        return self.regime.to_json() | {
            "r0": self.r0,
            "attractor": main,
            "coexisting": others,
            "lyapunov": main["lyapunov"],
            "dimension": main["dimension"],
            "stochastic_lyapunov": self.stochastic_exponent,
            "equilibrium": self.equilibrium and by_stage(model, self.equilibrium.state),
            "equilibria": [each.to_json(model) for each in self.equilibria],
            "bootstrap": self.refits and self.refits.to_json(),
        }


def portraits(regimes: Sequence[Regime], *, thorough: bool = False) -> list[DynamicsSummary]:
    """Regimes of one model are stepped together, and those that are alike are worked out once.

    `thorough` follows unsettled orbits much further, and more noisy ones.
    """
    keys = [_key(regime) for regime in regimes]
    distinct = dict(zip(keys, regimes, strict=True))
    found: dict[Any, tuple[Any, ...]] = {}
    for family in {key[0] for key in distinct}:
        members = {key: regime for key, regime in distinct.items() if key[0] == family}
        first = next(iter(members.values()))
        sets = [regime.values for regime in members.values()]
        reached = attractors(first.model, sets, first.start, THOROUGH if thorough else STANDARD)
        for (key, regime), each in zip(members.items(), reached, strict=True):
            found[key] = (
                _r0(regime.model, regime),
                equilibria(regime.model, regime.values),
                each,
                _stochastic(regime, thorough),
                _refits(regime),
            )
    return [DynamicsSummary(regime, *found[key]) for regime, key in zip(regimes, keys, strict=True)]


def _key(regime: Regime) -> tuple[Any, ...]:
    family = (regime.model.name, regime.model.size, tuple(start_of(regime.model, regime.start)))
    return family, tuple(sorted(regime.values.items())), tuple(sorted(regime.rates)), regime.noise


def _r0(model: Model, regime: Regime) -> float | None:
    """None too where adults never die, so that it has no bound."""
    with quietly():
        r0 = float(model.r0(model.filled(regime.values))) if model.r0 else np.inf
    return r0 if np.isfinite(r0) else None


def _stochastic(regime: Regime, thorough: bool) -> float | None:
    noisy, start = regime.noisy(), start_of(regime.model, regime.start)
    return (
        stochastic_exponent(noisy, regime.values, start, steps=1500 if thorough else 250) if noisy else None
    )


def _refits(regime: Regime) -> Refits | None:
    if not regime.draws:
        return None
    count = len(next(iter(regime.draws.values())))
    return over_refits(regime.model, {**regime.values, **regime.draws}, count, regime.start)
