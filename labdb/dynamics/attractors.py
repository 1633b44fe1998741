"""The attractors that several starts lead to, each with its Lyapunov exponents and their standard errors."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from labdb.dynamics.classify import ESCAPE, KINDS, STANDARD, Effort, Fates, kind_in_words, settle
from labdb.dynamics.cycles import from_peak
from labdb.dynamics.equilibria import by_stage
from labdb.dynamics.lyapunov import kaplan_yorke, spectrum
from labdb.dynamics.newton import cycle_exponents
from labdb.dynamics.stepper import Stepper, scatter, spread_starts, start_of
from labdb.models.base import Array, Model, Values
from labdb.serialise import JsonObject

STARTS = 24
# The states kept of an attractor that is no cycle, and the spacing of those by which two are compared.
_SAMPLE, _PROBE_SPACING = 2000, 251
# The spectrum is the mean over this many orbits, which start on the attractor. Their length is a whole
# number of turns of any cycle up to period 8.
_PIECES, _PIECE_STEPS, _PIECE_TRANSIENT = 24, 840, 300
# With fewer orbits than this, their scatter is too poor a guide to the error of their mean.
_MIN_FOR_SCATTER = 8
_REPELLING = 0.01


@dataclass(frozen=True)
class Attractor:
    """`states` is a cycle from its peak, or else a stretch of orbit, of shape (size, states).

    `share` of the starts led here, `start` among them. Where not `settled`, `kind` is the likeliest.
    `kind` is None for growth without bound, which has no states and no exponents. `errors` are the
    standard errors of the `exponents`, from following orbits for a finite time: 0 where one is exact.
    """

    kind: str | None
    period: int | None
    settled: bool
    exponents: tuple[float, ...]
    states: Array = field(repr=False)
    start: Array = field(repr=False)
    share: float
    errors: tuple[float, ...] = ()

    @property
    def words(self) -> str:
        """'a stable 3-cycle', 'probably chaos'."""
        # Where a stage has run down to exactly 0, rounding can hold an orbit on a cycle that repels it.
        if self.kind == "cycle" and self.period and (self.exponent or 0) > _REPELLING:
            return f"an unstable {self.period}-cycle, which the least disturbance would end"
        return kind_in_words(self.kind, self.period, self.settled)

    @property
    def exponent(self) -> float | None:
        """The largest Lyapunov exponent."""
        return self.exponents[0] if self.exponents else None

    @property
    def error(self) -> float | None:
        """The standard error of the largest exponent."""
        return self.errors[0] if self.errors else None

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

    def to_json(self, model: Model) -> JsonObject:
        """As plain values, with each state by stage."""
        bounded = self.kind is not None
        return {
            "kind": self.kind,
            "period": self.period,
            "turn": self.turn,
            "settled": self.settled,
            "lyapunov": list(self.exponents),
            "lyapunov_se": list(self.errors),
            "dimension": self.dimension,
            "share": self.share,
            "start": by_stage(model, self.start),
            "low": by_stage(model, self.states.min(axis=1)) if bounded else None,
            "high": by_stage(model, self.states.max(axis=1)) if bounded else None,
            "states": [by_stage(model, state) for state in self.states.T] if self.period else None,
        }


def attractors(
    model: Model,
    sets: Sequence[Values],
    start: Array | None = None,
    effort: Effort = STANDARD,
    *,
    whole_spectrum: bool = True,
) -> list[list[Attractor]]:
    """For each set of values, the attractors that STARTS orbits reach. The one from `start` is first.

    Without `whole_spectrum`, each has only its largest exponent.
    """
    stepper = Stepper.of_each(model, sets, STARTS)
    starts = spread_starts(stepper, start_of(model, start), len(sets), STARTS)
    fates = settle(stepper, starts, effort)
    # By orbit: (size, states).
    samples = np.ascontiguousarray(stepper.orbit(fates.state, _SAMPLE - 1).transpose(2, 0, 1))
    groups = [
        members
        for first in range(0, starts.shape[1], STARTS)
        for members in _grouped(fates, samples, range(first, first + STARTS))
    ]
    found = [_attractor(fates, samples, starts, members) for members in groups]
    if whole_spectrum and model.size > 1:
        found = _with_spectra(stepper, samples, groups, found)
    by_set: list[list[Attractor]] = [[] for _ in sets]
    for members, attractor in zip(groups, found, strict=True):
        by_set[members[0] // STARTS].append(attractor)
    return by_set


def _grouped(fates: Fates, samples: Array, orbits: range) -> list[list[int]]:
    """The orbits, with those on one attractor together."""
    groups: list[list[int]] = []
    for orbit in orbits:
        for group in groups:
            if _together(fates, samples, group[0], orbit):
                group.append(orbit)
                break
        else:
            groups.append([orbit])
    return groups


def _together(fates: Fates, samples: Array, one: int, other: int) -> bool:
    """Whether two orbits are on one attractor: each comes back to states of the other."""
    if ESCAPE in (fates.kind[one], fates.kind[other]):
        return bool(fates.kind[one] == fates.kind[other])
    first, second = samples[one], samples[other]
    size, period = np.abs(first).max(), fates.period[one]
    if fates.settled[one] and fates.settled[other]:
        if period != fates.period[other]:
            return False
        if period:
            return bool(np.abs(first[:, :period] - second[:, :1]).max(axis=0).min() <= 1e-4 * size)
    gap = max(_gap(first, second), _gap(second, first))
    # In many dimensions even two halves of one orbit lie well apart.
    return bool(gap <= 0.02 * size or gap <= 2 * _gap(first[:, 1000:], first[:, :1000], _PROBE_SPACING // 2))


def _gap(orbit: Array, other: Array, spacing: int = _PROBE_SPACING) -> float:
    """The median distance from some states of `other` to the nearest state of `orbit`."""
    nearest = np.abs(orbit[:, None] - other[:, ::spacing, None]).max(axis=0).min(axis=1)
    return float(np.sort(nearest)[len(nearest) // 2])


def _attractor(fates: Fates, samples: Array, starts: Array, members: list[int]) -> Attractor:
    settled = [orbit for orbit in members if fates.settled[orbit]]
    best = (settled or members)[0]
    kind, period = KINDS[int(fates.kind[best])], int(fates.period[best])
    start, share = starts[:, members[0]], len(members) / STARTS
    if kind is None:
        return Attractor(None, None, bool(settled), (), samples[best, :, :0], start, share)
    if period:
        states, measured = from_peak(samples[best, :, :period]), [best]
    else:
        states, measured = samples[best].copy(), settled or [best]
    exponents = fates.exponent[measured]
    if len(measured) >= _MIN_FOR_SCATTER:
        error = exponents.std(ddof=1) / np.sqrt(len(measured))
    else:
        error = np.linalg.norm(fates.error[measured]) / len(measured)
    exponent = float(exponents.mean())
    return Attractor(kind, period or None, bool(settled), (exponent,), states, start, share, (float(error),))


def _with_spectra(
    stepper: Stepper, samples: Array, groups: list[list[int]], found: list[Attractor]
) -> list[Attractor]:
    """Fill in the exponents after the first, which the longer orbits have already given better."""
    bounded = [index for index, attractor in enumerate(found) if attractor.kind is not None]
    if not bounded:
        return found
    pieces = [_piece_starts(found[index], samples[groups[index]]) for index in bounded]
    counts = [starts.shape[1] for starts in pieces]
    orbits = np.repeat([groups[index][0] for index in bounded], counts)
    measured = spectrum(stepper.take(orbits), np.hstack(pieces), _PIECE_STEPS, _PIECE_TRANSIENT)
    results = list(found)
    for index, rows in zip(bounded, np.split(measured, np.cumsum(counts)[:-1]), strict=True):
        attractor = found[index]
        if attractor.period:
            exponents, errors = _of_cycle(stepper.take([groups[index][0]]), attractor, rows[0])
        else:
            exponents, errors = rows.mean(axis=0), rows.std(axis=0, ddof=1) / np.sqrt(len(rows))
        first = attractor.exponents[0]
        results[index] = replace(
            attractor,
            exponents=(first, *np.minimum(exponents[1:], first).tolist()),
            errors=(attractor.errors[0], *errors[1:].tolist()),
        )
    return results


def _piece_starts(attractor: Attractor, samples: Array) -> Array:
    """States from each of an attractor's orbits in turn, nudged so that no two pieces share a path."""
    if attractor.period:
        return attractor.states[:, :1]
    pieces = np.arange(_PIECES)
    states = samples[pieces % len(samples), :, pieces * (_SAMPLE // _PIECES)].T
    nudged: Array = states * (1 - 1e-4 * scatter(len(states), _PIECES))
    return nudged


def _of_cycle(stepper: Stepper, cycle: Attractor, measured: Array) -> tuple[Array, Array]:
    """A cycle's exponents from its multipliers; `measured` stands in for those lost to rounding."""
    assert cycle.period is not None
    exact = cycle_exponents(stepper, cycle.states[:, :1], np.array([cycle.period]))[0]
    resolved = (exact[0] - exact) * cycle.period < 20
    # A measurement that ends part of the way round the cycle can be out by about that part's stretch.
    error = np.abs(measured) * (_PIECE_STEPS % cycle.period) / _PIECE_STEPS
    return np.where(resolved, exact, measured), np.where(resolved, 0, error)
