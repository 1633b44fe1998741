"""Observed series read against a model: fly-bys, phase shifts, episodes of cycles, and local exponents."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from labdb.analysis.orbits import lags, saddle
from labdb.analysis.orbits.phases import phases, shifts
from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.runs import Run
from labdb.analysis.orbits.sensitive import Sensitive, sensitive_region
from labdb.analysis.orbits.summary import DynamicsSummary
from labdb.dynamics.cycles import LONGEST_CYCLE, Cycle, find_cycles
from labdb.dynamics.equilibria import Equilibrium
from labdb.dynamics.lattice import lattice_cycles
from labdb.dynamics.lyapunov import FLOOR, Exponent, local_exponents, mean_with_error
from labdb.dynamics.newton import Whole
from labdb.dynamics.stepper import Stepper, as_matrices
from labdb.errors import LabError
from labdb.serialise import JsonObject
from labdb.words import amount, number, week_of

_MAX_LATTICE, _MAX_OF_A_PERIOD = 4, 4
# The error of an exponent along a series comes from the scatter of pieces of so many steps.
_PIECE_STEPS = 8


@dataclass(frozen=True)
class CensusReading:
    """One census. `lag` has, for each cycle compared, the lag metric of each phase, or None if too early."""

    day: int
    distance: float | None
    sine: float | None
    phase: int | None
    local_exponent: float
    lag: list[list[float] | None]


@dataclass(frozen=True)
class SeriesEvent:
    """Something that a culture did, from one census to another."""

    kind: Literal["fly-by", "phase shift", "episode"]
    first_day: int
    last_day: int
    detail: str


@dataclass(frozen=True)
class Track:
    """One culture. `exponent` is the stochastic exponent along its series, over `steps` transitions."""

    culture: str
    points: list[CensusReading] = field(default_factory=list, repr=False)
    events: list[SeriesEvent] = field(default_factory=list)
    exponent: float | None = None
    steps: int = 0
    exponent_error: float | None = None


@dataclass(frozen=True, repr=False)
class Observed:
    """One treatment's series. `cycles` are those that the lag metric compares with, by name."""

    portrait: DynamicsSummary
    cycles: Mapping[str, Cycle]
    sensitive: Sensitive | None
    tracks: list[Track]
    threshold: float
    shortest: int

    def __repr__(self) -> str:
        events = sum(len(track.events) for track in self.tracks)
        return f"<Observed: {self.portrait.regime.name}: {amount(events, 'events')}>"

    def to_json(self) -> JsonObject:
        """As plain values, with every census of every culture."""
        regime = self.portrait.regime
        return regime.to_json() | {
            "attractor": self.portrait.attractor.to_json(regime.model),
            "cycles": {name: cycle.to_json(regime.model) for name, cycle in self.cycles.items()},
            "sensitive": self.sensitive and self.sensitive.to_json(),
            "cultures": [self._track_json(track) for track in self.tracks],
        }

    def _track_json(self, track: Track) -> JsonObject:
        events = [
            {
                "kind": event.kind,
                "from_week": week_of(event.first_day),
                "to_week": week_of(event.last_day),
                "detail": event.detail,
            }
            for event in track.events
        ]
        censuses = [
            {
                "week": week_of(point.day),
                "distance": point.distance,
                "sin_theta": point.sine,
                "phase": point.phase,
                "local_lyapunov": point.local_exponent,
                "lag_metric": dict(zip(self.cycles, point.lag, strict=True)),
            }
            for point in track.points
        ]
        return {
            "culture": track.culture,
            "stochastic_lyapunov": track.exponent,
            "stochastic_lyapunov_se": track.exponent_error,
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


def exponent_along(regime: Regime, runs: Sequence[Run]) -> tuple[Exponent | None, int]:
    """ln of the largest stretch by the product of the Jacobians at the observed states, per transition.

    Also the number of transitions. Those from an empty bottle are left out.
    """
    logs = []
    for run in runs:
        matrices = as_matrices(run.stepper(regime).jacobians(run.states))
        identity = product = np.eye(len(run.states))
        for matrix in matrices[:-1][run.states[:, :-1].any(axis=0)]:
            product = matrix @ product
            size = np.linalg.svd(product, compute_uv=False)[0]
            logs.append(np.log(size) if size else FLOOR)
            product = product / size if size else identity
    if not logs:
        return None, 0
    pieces = np.arange(len(logs)) // _PIECE_STEPS
    sums, steps = np.bincount(pieces, logs).astype(float), np.bincount(pieces).astype(float)
    return mean_with_error(sums, steps), len(logs)


def _cycles(portrait: DynamicsSummary, periods: Sequence[int]) -> dict[str, Cycle]:
    """Stable cycles, those asked for and, on a loop or in chaos, each period's commonest lattice cycle."""
    model, values = portrait.regime.model, portrait.regime.values
    found = []
    for attractor in portrait.attractors:
        period = attractor.period
        if period and period <= LONGEST_CYCLE and period not in periods and attractor.states.any():
            found.append(Cycle(attractor.states, "stable", attractor.exponent))
    if portrait.attractor.kind in ("chaos", "loop"):
        commonest: dict[int, Cycle] = {}
        for cycle in lattice_cycles(model, values, starts=20_000).cycles:
            commonest.setdefault(cycle.period, cycle)
        found += [cycle for cycle in commonest.values() if cycle.period <= LONGEST_CYCLE][:_MAX_LATTICE]
    for period in dict.fromkeys(periods):
        found += find_cycles(model, values, period)[:_MAX_OF_A_PERIOD]
    names = [cycle.name for cycle in found]
    return {
        name if names.count(name) == 1 else f"{name} {names[: index + 1].count(name)}": cycle
        for index, (name, cycle) in enumerate(zip(names, found, strict=True))
    }


def _track(result: Observed, culture: str, runs: list[Run]) -> Track:
    portrait = result.portrait
    regime, attractor = portrait.regime, portrait.attractor
    along, steps = exponent_along(regime, runs)
    track = Track(culture, [], [], along.value, steps, along.error) if along else Track(culture)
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
            track.points.append(
                CensusReading(day, distances[index], sines[index], found[index], local[index], lag)
            )
    track.events.extend(_phase_shifts(track))
    track.events.sort(key=lambda event: event.first_day)
    return track


def _phase_shifts(track: Track) -> list[SeriesEvent]:
    # The basins meet at the saddle, so a culture that lingers there would seem to shift at every census.
    fly_bys = [event for event in track.events if event.kind == "fly-by"]
    clear = [
        point
        for point in track.points
        if not any(near.first_day <= point.day <= near.last_day for near in fly_bys)
    ]
    return [
        SeriesEvent("phase shift", clear[index].day, clear[index].day, f"from phase {old} to {new}")
        for index, old, new in shifts([point.phase for point in clear])
    ]


def _by_the_saddle(
    portrait: DynamicsSummary, run: Run, events: list[SeriesEvent]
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
            SeriesEvent(
                "fly-by", int(run.days[first]), int(run.days[last]), f"within {closest} of the equilibrium"
            )
        )
    return distances.tolist(), saddle.sines(run.states, point)


def _along_cycle(
    result: Observed, name: str, run: Run, numbers: Whole, events: list[SeriesEvent]
) -> list[list[float] | None]:
    stages = len(result.portrait.regime.model.stages)
    metric = lags.lag_metric(run.states[:stages], numbers, result.cycles[name].states[:stages])
    early = len(run) - metric.shape[1]
    for first, last, phase in lags.episodes(metric, result.threshold, result.shortest):
        detail = f"{name}, phase {phase}" if len(metric) > 1 else name
        events.append(
            SeriesEvent("episode", int(run.days[early + first]), int(run.days[early + last]), detail)
        )
    return [*[None] * early, *metric.T.tolist()]
