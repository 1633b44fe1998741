"""The cycles of the lattice model, in which animals come whole, so that every bounded orbit ends on one."""

from dataclasses import dataclass

import numpy as np

from labdb.dynamics.cycles import Cycle, from_peak
from labdb.dynamics.newton import Mask
from labdb.dynamics.stepper import UNBOUNDED, Stepper, quietly, reach, scatter, start_of
from labdb.models.base import Array, Model, Values, whole

LATTICE_STARTS = 100_000
LONGEST_LATTICE_CYCLE = 4096
# States × steps in one round. Where orbits do not merge, they are thinned to keep within it.
_WORK = 1_000_000


@dataclass(frozen=True)
class Lattice:
    """`cycles` are by falling share of the starts. The rest of the starts died out, or never came round.

    `from_start` is the index of the cycle that the usual start leads to, if it leads to one.
    """

    cycles: list[Cycle]
    extinct: float
    unclosed: float
    from_start: int | None


def lattice_cycles(
    model: Model, values: Values, start: Array | None = None, starts: int = LATTICE_STARTS
) -> Lattice:
    """Follow many whole-numbered starts, joining those that meet, until each is back at an earlier state."""
    first = start_of(model, start)[:, None]
    scale = reach(Stepper(model, values), first)
    x = whole(np.hstack([first, 1.2 * scale * scatter(model.size, starts) ** 2]))
    # The usual start is the first state, and carries no weight.
    weights, own = np.append(0, np.full(starts, 1 / starts)), np.arange(starts + 1) == 0
    found: list[Array] = []
    shares: list[float] = []
    cycle_of: dict[bytes, int] = {}
    reached, steps = None, 1
    while len(weights) and steps <= LONGEST_LATTICE_CYCLE:
        if (most := max(_WORK // steps, 50)) < len(weights):
            kept = np.argsort(~own, kind="stable")[:most]
            x, own, weights = x[:, kept], own[kept], weights[kept] * weights.sum() / weights[kept].sum()
        x, periods = _come_round(model, values, x, steps)
        for index in np.flatnonzero(periods):
            if x[:, index].tobytes() not in cycle_of:
                found.append(_traced(model, values, x[:, index], int(periods[index])))
                cycle_of.update(dict.fromkeys((state.tobytes() for state in found[-1].T), len(shares)))
                shares.append(0.0)
            key = cycle_of[x[:, index].tobytes()]
            shares[key] += float(weights[index])
            reached = key if own[index] else reached
        going = (periods == 0) & (np.abs(x) < UNBOUNDED).all(axis=0)
        x, weights, own = _joined(x[:, going], weights[going], own[going])
        steps *= 2

    living = sorted((key for key, states in enumerate(found) if states.any()), key=lambda key: -shares[key])
    closed = sum(shares)
    return Lattice(
        [Cycle(found[key], share=shares[key]) for key in living],
        round(closed - sum(shares[key] for key in living), 9),
        max(round(1 - closed, 9), 0.0),
        living.index(reached) if reached in living else None,
    )


def _come_round(model: Model, values: Values, x: Array, steps: int) -> tuple[Array, Array]:
    """The states `steps` later, and the period of each that came back meanwhile (else 0)."""
    origin, periods = x, np.zeros(x.shape[1])
    with quietly():
        for step in range(1, steps + 1):
            x = model.advance(x, values, lattice=True)
            periods[(periods == 0) & (x == origin).all(axis=0)] = step
    return x + 0.0, periods


def _traced(model: Model, values: Values, state: Array, period: int) -> Array:
    states = [state]
    for _ in range(period - 1):
        states.append(model.advance(states[-1], values, lattice=True))
    return from_peak(np.array(states).T)


def _joined(x: Array, weights: Array, own: Mask) -> tuple[Array, Array, Mask]:
    """Orbits at the same state become one."""
    order = np.lexsort(x)
    x, weights, own = x[:, order], weights[order], own[order]
    firsts = np.flatnonzero(np.append(True, (x[:, 1:] != x[:, :-1]).any(axis=0))[: len(weights)])
    return x[:, firsts], np.add.reduceat(weights, firsts), np.logical_or.reduceat(own, firsts)
