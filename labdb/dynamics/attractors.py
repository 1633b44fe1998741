"""The attractors that several starts lead to, each with its Lyapunov spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labdb.dynamics.classify import CHAOS, ESCAPE, KINDS, LOOP, STANDARD, Effort, Fates, kind_in_words, settle
from labdb.dynamics.cycles import from_peak
from labdb.dynamics.equilibria import by_stage
from labdb.dynamics.lyapunov import kaplan_yorke, spectrum
from labdb.dynamics.newton import cycle_exponents
from labdb.dynamics.stepper import Stepper, spread_starts, start_of
from labdb.models.base import Array, Model, Values

STARTS = 24
_SAMPLE = 2000
# The spectrum is the mean over this many orbits, started at states along the attractor.
_PIECES, _PIECE_STEPS, _PIECE_TRANSIENT = 16, 1500, 300
_REPELLING = 0.01


@dataclass(frozen=True)
class Attractor:
    """`states` is a cycle from its peak, or else a stretch of orbit, of shape (size, states).

    `share` of the starts led here, `start` among them. Where not `settled`, `kind` is the likeliest.
    `kind` is None for growth without bound, which has no states and no exponents.
    """

    kind: str | None
    period: int | None
    settled: bool
    exponents: tuple[float, ...]
    states: Array
    start: Array
    share: float

    @property
    def words(self) -> str:
        # Where a stage has run down to exactly 0, rounding can hold an orbit on a cycle that repels it.
        if self.kind == "cycle" and self.period and (self.exponent or 0) > _REPELLING:
            return f"an unstable {self.period}-cycle, which the least disturbance would end"
        return kind_in_words(self.kind, self.period, self.settled)

    @property
    def exponent(self) -> float | None:
        return self.exponents[0] if self.exponents else None

    @property
    def dimension(self) -> float | None:
        """Kaplan and Yorke's. A loop's first exponent is 0 but for the error in measuring it."""
        if self.kind == "chaos":
            return kaplan_yorke(self.exponents)
        return None if self.kind is None else float(self.kind == "loop")

    @property
    def turn(self) -> float | None:
        """On a loop, the mean number of steps between the first stage's rises through its mean."""
        if self.kind != "loop":
            return None
        above = self.states[0] > self.states[0].mean()
        rises = np.flatnonzero(above[1:] & ~above[:-1])
        return float(np.diff(rises).mean()) if len(rises) > 1 else None

    def to_json(self, model: Model) -> dict[str, Any]:
        bounded = self.kind is not None
        return {
            "kind": self.kind,
            "period": self.period,
            "turn": self.turn,
            "settled": self.settled,
            "lyapunov": list(self.exponents),
            "dimension": self.dimension,
            "share": self.share,
            "start": by_stage(model, self.start),
            "low": by_stage(model, self.states.min(axis=1)) if bounded else None,
            "high": by_stage(model, self.states.max(axis=1)) if bounded else None,
            "states": [by_stage(model, state) for state in self.states.T] if self.period else None,
        }


def attractors(
    model: Model, sets: Sequence[Values], start: Array | None = None, effort: Effort = STANDARD
) -> list[list[Attractor]]:
    """For each set of values, the attractors that STARTS orbits reach. The one from `start` is first."""
    stepper = Stepper.of_each(model, sets, STARTS)
    starts = spread_starts(stepper, start_of(model, start), len(sets), STARTS)
    fates = settle(stepper, starts, effort)
    samples = stepper.orbit(fates.state, _SAMPLE - 1)
    found: list[tuple[int, Attractor]] = []
    for first in range(0, starts.shape[1], STARTS):
        for members in _groups(fates, samples, range(first, first + STARTS)):
            found.append((members[0], _attractor(fates, samples, starts, members)))
    results: list[list[Attractor]] = [[] for _ in sets]
    for (orbit, _), attractor in zip(found, _with_spectra(stepper, found), strict=True):
        results[orbit // STARTS].append(attractor)
    return results


def _groups(fates: Fates, samples: Array, orbits: range) -> list[list[int]]:
    groups: list[list[int]] = []
    for orbit in orbits:
        same = next((group for group in groups if _together(fates, samples, group[0], orbit)), None)
        if same is None:
            groups.append([orbit])
        else:
            same.append(orbit)
    return groups


def _together(fates: Fates, samples: Array, one: int, other: int) -> bool:
    """Whether two orbits are on one attractor: each comes back to states of the other."""
    if ESCAPE in fates.kind[[one, other]]:
        return bool(fates.kind[one] == fates.kind[other])
    sure = fates.settled[[one, other]].all()
    if sure and fates.period[one] != fates.period[other]:
        return False
    exact = sure and fates.period[one] > 0
    first, second = samples[:, :, one], samples[:, :, other]
    if exact:
        gap = np.abs(first[:, : fates.period[one]] - second[:, :1]).max(axis=0).min()
        return bool(gap <= 1e-4 * np.abs(first).max())
    gaps = [
        np.median(np.abs(whole[:, None] - some[:, ::131, None]).max(axis=0).min(axis=1))
        for whole, some in ((first, second), (second, first), (first[:, 1000:], first[:, :1000]))
    ]
    # In many dimensions even two halves of one orbit lie well apart.
    return bool(max(gaps[:2]) <= max(0.02 * np.abs(first).max(), 2 * gaps[2]))


def _attractor(fates: Fates, samples: Array, starts: Array, members: list[int]) -> Attractor:
    sure = [orbit for orbit in members if fates.settled[orbit]]
    best = (sure or members)[0]
    kind, period = int(fates.kind[best]), int(fates.period[best])
    states = from_peak(samples[:, :period, best]) if period else samples[:, :, best].copy()
    return Attractor(
        KINDS[kind],
        period or None,
        bool(sure),
        ()
        if kind == ESCAPE
        else (float(fates.exponent[sure if sure and kind in (LOOP, CHAOS) else best].mean()),),
        states[:, :0] if kind == ESCAPE else states,
        starts[:, members[0]],
        len(members) / STARTS,
    )


def _with_spectra(stepper: Stepper, found: list[tuple[int, Attractor]]) -> list[Attractor]:
    """Fill in the exponents after the first, which the longer orbits have already given better."""
    results = [attractor for _, attractor in found]
    bounded = [index for index, each in enumerate(results) if each.kind is not None]
    if not bounded or stepper.model.size == 1:
        return results
    counts = [1 if results[index].period else _PIECES for index in bounded]
    pieces = [
        results[index].states[:, :: _SAMPLE // _PIECES][:, :n]
        for index, n in zip(bounded, counts, strict=True)
    ]
    orbits = np.repeat([found[index][0] for index in bounded], counts)
    measured = spectrum(stepper.take(orbits), np.hstack(pieces), _PIECE_STEPS, _PIECE_TRANSIENT)
    for index, rows in zip(bounded, np.split(measured, np.cumsum(counts)[:-1]), strict=True):
        each, exponents = results[index], rows.mean(axis=0)
        if each.period:
            one = stepper.take([found[index][0]])
            exact = cycle_exponents(one, each.states[:, :1], np.array([each.period]))[0]
            # Multipliers far below the largest are lost to rounding.
            exponents = np.where((exact[0] - exact) * each.period < 20, exact, exponents)
        first = each.exponents[0]
        results[index] = replace(each, exponents=(first, *np.minimum(exponents[1:], first).tolist()))
    return results
