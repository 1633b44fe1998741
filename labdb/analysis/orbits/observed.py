"""Observed series read against a model: fly-bys, phase shifts, episodes of cycles, and local exponents."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from labdb.analysis.orbits import lags, saddle
from labdb.analysis.orbits.phases import phases, shifts
from labdb.analysis.orbits.runs import Run
from labdb.analysis.orbits.sensitive import Sensitive, sensitive_region
from labdb.analysis.orbits.summary import DynamicsSummary
from labdb.dynamics.cycles import LONGEST_CYCLE, Cycle, find_cycles
from labdb.dynamics.equilibria import Equilibrium
from labdb.dynamics.lattice import lattice_cycles
from labdb.dynamics.lyapunov import FLOOR, local_exponents
from labdb.dynamics.newton import Whole
from labdb.dynamics.stepper import Stepper, as_matrices
from labdb.errors import LabError
from labdb.words import number, week_of

_MAX_LATTICE, _MAX_OF_A_PERIOD = 4, 4


@dataclass(frozen=True)
class Point:
    """One census. `lag` has, for each cycle compared, the lag metric of each phase, or None if too early."""

    day: int
    distance: float | None
    sine: float | None
    phase: int | None
    local_exponent: float
    lag: list[list[float] | None]


@dataclass(frozen=True)
class Event:
    kind: Literal["fly-by", "phase shift", "episode"]
    first_day: int
    last_day: int
    detail: str


@dataclass(frozen=True)
class Track:
    """One culture. `exponent` is the stochastic exponent along its series, over `steps` transitions."""

    culture: str
    points: list[Point] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    exponent: float | None = None
    steps: int = 0


@dataclass(frozen=True)
class Observed:
    """`cycles` are those that the lag metric compares with, by name."""

    portrait: DynamicsSummary
    cycles: Mapping[str, Cycle]
    sensitive: Sensitive | None
    tracks: list[Track]
    threshold: float
    shortest: int

    def to_json(self) -> dict[str, Any]:
        regime = self.portrait.regime
        return regime.to_json() | {
            "attractor": self.portrait.attractor.to_json(regime.model),
            "cycles": {name: cycle.to_json(regime.model) for name, cycle in self.cycles.items()},
            "sensitive": self.sensitive and self.sensitive.to_json(),
            "cultures": [self._track_json(track) for track in self.tracks],
        }

    def _track_json(self, track: Track) -> dict[str, Any]:
        events = [
            {"kind": each.kind, "from_week": week_of(each.first_day), "to_week": week_of(each.last_day)}
            | {"detail": each.detail}
            for each in track.events
        ]
        censuses = [
            {
                "week": week_of(each.day),
                "distance": each.distance,
                "sin_theta": each.sine,
                "phase": each.phase,
            }
            | {
                "local_lyapunov": each.local_exponent,
                "lag_metric": dict(zip(self.cycles, each.lag, strict=True)),
            }
            for each in track.points
        ]
        return {
            "culture": track.culture,
            "stochastic_lyapunov": track.exponent,
            "events": events,
            "censuses": censuses,
        }


def observe(
    portrait: DynamicsSummary,
    runs: Mapping[str, list[Run]],
    periods: Sequence[int] = (),
    threshold: float = lags.THRESHOLD,
    shortest: int = lags.SHORTEST_EPISODE,
) -> Observed:
    """`periods` adds the model's cycles of those periods to the ones that the lag metric compares with."""
    if not (0 < threshold < np.inf and shortest > 0):
        raise LabError("An episode needs a threshold and a length above 0.")
    regime, attractor = portrait.regime, portrait.attractor
    stepper = Stepper(regime.model, regime.values)
    sensitive = sensitive_region(stepper, attractor.states) if attractor.kind in ("chaos", "loop") else None
    result = Observed(portrait, _cycles(portrait, periods), sensitive, [], threshold, shortest)
    result.tracks.extend(_track(result, culture, own) for culture, own in runs.items())
    return result


def exponent_along(portrait: DynamicsSummary, runs: Sequence[Run]) -> tuple[float | None, int]:
    """ln of the largest stretch by the product of the Jacobians at the observed states, per transition.

    Also the number of transitions. Those from an empty bottle are left out.
    """
    total, steps = 0.0, 0
    for run in runs:
        matrices = as_matrices(run.stepper(portrait.regime).jacobians(run.states))
        product = np.eye(len(run.states))
        for matrix in matrices[:-1][run.states[:, :-1].any(axis=0)]:
            product = matrix @ product
            size = float(np.linalg.norm(product, 2))
            total, steps = total + (np.log(size) if size else FLOOR), steps + 1
            product = product / size if size else np.eye(len(product))
    return (max(float(total / steps), FLOOR) if steps else None), steps


def _cycles(portrait: DynamicsSummary, periods: Sequence[int]) -> dict[str, Cycle]:
    """Stable cycles, those asked for and, on a loop or in chaos, each period's commonest lattice cycle."""
    model, values = portrait.regime.model, portrait.regime.values
    found = [
        Cycle(each.states, "stable", each.exponent)
        for each in portrait.attractors
        if each.period and each.period <= LONGEST_CYCLE and each.period not in periods and each.states.any()
    ]
    if portrait.attractor.kind in ("chaos", "loop"):
        commonest: dict[int, Cycle] = {}
        for cycle in lattice_cycles(model, values, starts=20_000).cycles:
            commonest.setdefault(cycle.period, cycle)
        found += [each for each in commonest.values() if each.period <= LONGEST_CYCLE][:_MAX_LATTICE]
    for period in dict.fromkeys(periods):
        found += find_cycles(model, values, period)[:_MAX_OF_A_PERIOD]
    names = [cycle.name for cycle in found]
    return {
        name if names.count(name) == 1 else f"{name} {names[: index + 1].count(name)}": cycle
        for index, (name, cycle) in enumerate(zip(names, found, strict=True))
    }


def _track(result: Observed, culture: str, runs: list[Run]) -> Track:
    portrait, track = result.portrait, Track(culture, [], [], *exponent_along(result.portrait, runs))
    regime, attractor = portrait.regime, portrait.attractor
    for run in runs:
        numbers, nothing = run.days // int(regime.model.interval_days), [None] * len(run)
        distances, sines = _by_the_saddle(portrait, run, track.events)
        found: Sequence[int | None] = nothing
        # A count off the culture's schedule has no place in the cycle's turn.
        in_step = len(run) > 1 and (run.days[0] - runs[0].days[0]) % regime.model.interval_days == 0
        if attractor.kind == "cycle" and attractor.period and in_step:
            found = phases(Stepper(regime.model, regime.values), run.states, numbers, attractor.states)
        local = local_exponents(run.stepper(regime), run.states).tolist()
        metrics = [_along_cycle(result, name, run, numbers, track.events) for name in result.cycles]
        for index, day in enumerate(run.days.tolist()):
            lag = [metric[index] for metric in metrics]
            track.points.append(Point(day, distances[index], sines[index], found[index], local[index], lag))
    # The basins meet at the saddle, so a culture that lingers there would seem to shift at every census.
    lingering = [range(each.first_day, each.last_day + 1) for each in track.events if each.kind == "fly-by"]
    clear = [None if any(each.day in days for days in lingering) else each.phase for each in track.points]
    for index, old, new in shifts(clear):
        day = track.points[index].day
        track.events.append(Event("phase shift", day, day, f"from phase {old} to {new}"))
    track.events.sort(key=lambda event: event.first_day)
    return track


def _by_the_saddle(
    portrait: DynamicsSummary, run: Run, events: list[Event]
) -> tuple[Sequence[float | None], Sequence[float | None]]:
    point: Equilibrium | None = portrait.equilibrium
    if point is None:
        return [None] * len(run), [None] * len(run)
    distances = saddle.distances(run.states, point)
    if not point.unstable or portrait.attractor.kind is None:
        return distances.tolist(), [None] * len(run)
    for first, last in saddle.fly_bys(run.states, point, portrait.attractor.states):
        closest = number(distances[first : last + 1].min(), 1)
        events.append(
            Event("fly-by", int(run.days[first]), int(run.days[last]), f"within {closest} of the equilibrium")
        )
    return distances.tolist(), saddle.sines(run.states, point)


def _along_cycle(
    result: Observed, name: str, run: Run, numbers: Whole, events: list[Event]
) -> list[list[float] | None]:
    stages = len(result.portrait.regime.model.stages)
    metric = lags.lag_metric(run.states[:stages], numbers, result.cycles[name].states[:stages])
    early = len(run) - metric.shape[1]
    for first, last, phase in lags.episodes(metric, result.threshold, result.shortest):
        detail = f"{name}, phase {phase}" if len(metric) > 1 else name
        events.append(Event("episode", int(run.days[early + first]), int(run.days[early + last]), detail))
    return [*[None] * early, *metric.T.tolist()]
