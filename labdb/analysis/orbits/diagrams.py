"""Scans and lists of cycles, with an experiment's treatments and counts placed on them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.runs import runs_of
from labdb.dynamics.classify import QUICK, Effort
from labdb.dynamics.cycles import Cycle
from labdb.dynamics.lattice import Lattice
from labdb.dynamics.scan import Axis, Bifurcation, GridScan, bifurcation, stability_map, usual_range
from labdb.experiment.record import Record
from labdb.models.base import Array
from labdb.serialise import JsonObject

# The 95% points of χ² with one and two degrees of freedom.
_CHI_SQUARED = {1: 3.841, 2: 5.991}


@dataclass(frozen=True)
class Mark:
    """Treatments at one place on a scan's axes. `counts` are their later censuses: (stages, censuses)."""

    treatments: tuple[str, ...]
    at: tuple[float, ...]
    counts: Array = field(repr=False)


@dataclass(frozen=True)
class BifurcationDiagram:
    """A bifurcation diagram. Treatments `elsewhere` differ in more than the parameter, so have no mark."""

    regime: Regime
    scan: Bifurcation
    marks: list[Mark]
    elsewhere: list[str]

    def to_json(self) -> JsonObject:
        """As plain values."""
        return self.regime.to_json() | {
            "parameter": self.scan.axis.name,
            "marks": [{"treatments": list(mark.treatments), "value": mark.at[0]} for mark in self.marks],
            "points": self.scan.rows(),
        }


@dataclass(frozen=True)
class StabilityMap:
    """A stability map. `region` outlines the estimate's 95% confidence region: (2, corners)."""

    regime: Regime
    scan: GridScan
    marks: list[Mark]
    elsewhere: list[str]
    region: Array | None

    def to_json(self) -> JsonObject:
        """As plain values."""
        return self.regime.to_json() | {
            "x": self.scan.x.name,
            "y": self.scan.y.name,
            "marks": [
                {"treatments": list(mark.treatments), "x": mark.at[0], "y": mark.at[1]} for mark in self.marks
            ],
            "region": None if self.region is None else self.region.T.tolist(),
            "points": self.scan.rows(),
        }


@dataclass(frozen=True)
class Cycles:
    """The continuous model's cycles of one `period`, or else the `lattice` model's."""

    regime: Regime
    cycles: list[Cycle]
    period: int | None
    lattice: Lattice | None = None

    def to_json(self) -> JsonObject:
        """As plain values."""
        lattice = self.lattice and {
            key: getattr(self.lattice, key) for key in ("extinct", "unclosed", "from_start")
        }
        cycles = [cycle.to_json(self.regime.model) for cycle in self.cycles]
        return self.regime.to_json() | {"period": self.period, "lattice": lattice, "cycles": cycles}


def families(regimes: Sequence[Regime], names: Sequence[str]) -> list[list[Regime]]:
    """Regimes that differ in nothing but the named values, the largest family first."""
    found: dict[Hashable, list[Regime]] = {}
    for regime in regimes:
        found.setdefault(_apart_from(regime, names), []).append(regime)
    return sorted(found.values(), key=lambda family: -len(family))


def _apart_from(regime: Regime, names: Sequence[str]) -> Hashable:
    values = regime.model.filled(regime.values)
    return regime.model.name, *sorted(item for item in values.items() if item[0] not in names)


def telling_parameter(regimes: Sequence[Regime]) -> str:
    """The imposed rate that takes the most values, and of such the last written.

    With none imposed, the mortality or else the first parameter.
    """
    model = regimes[0].model
    imposed = [name for regime in regimes for name in reversed(list(regime.rates))]
    if imposed:
        return max(imposed, key=lambda name: len({regime.rates.get(name) for regime in regimes} - {None}))
    return model.deaths[1] if model.deaths else model.parameters[0].name


def axis_for(
    regime: Regime, others: Sequence[Regime], name: str, ends: Sequence[float] | None, points: int
) -> Axis:
    """Without `ends`, over a range that holds the treatments."""
    if name != "medium_g":
        regime.model.parameter(name)
    used = [other.model.filled(other.values)[name] for other in (regime, *others)]
    low, high = ends or usual_range(regime.model, name, used)
    return Axis(name, low, high, points)


def diagram(
    regime: Regime,
    axis: Axis,
    others: Sequence[Regime] = (),
    record: Record | None = None,
    effort: Effort = QUICK,
) -> BifurcationDiagram:
    """Scan one parameter, and mark the `others` that lie on the scan with their counts."""
    scan = bifurcation(regime.model, regime.values, axis, regime.start, effort)
    return BifurcationDiagram(regime, scan, *_marks(regime, [axis], others, record))


def map_of(regime: Regime, x: Axis, y: Axis, others: Sequence[Regime] = ()) -> StabilityMap:
    """Scan two parameters, and mark the `others` that lie on the map."""
    scan = stability_map(regime.model, regime.values, x, y, regime.start)
    return StabilityMap(
        regime, scan, *_marks(regime, [x, y], others, None), confidence_region(regime, x.name, y.name)
    )


def confidence_region(regime: Regime, x: str, y: str) -> Array | None:
    """Wald's 95% ellipse; or the 95% interval as a line, where only one of the two was estimated."""
    known: Mapping[str, float] = regime.spread.estimates if regime.spread else {}
    rows = [row for row, name in enumerate((x, y)) if name in known]
    if not (regime.spread and rows):
        return None
    places = [list(known).index((x, y)[row]) for row in rows]
    covariance = np.zeros((2, 2))
    covariance[np.ix_(rows, rows)] = regime.spread.covariance[np.ix_(places, places)]
    if not np.isfinite(covariance).all():
        return None
    variances, directions = np.linalg.eigh(covariance)
    centre = [{**regime.model.filled(regime.values), **known}[name] for name in (x, y)]
    turn = np.linspace(0, 2 * np.pi, 73)
    radii = directions * np.sqrt(_CHI_SQUARED[len(rows)] * np.maximum(variances, 0))
    outline: Array = np.array(centre)[:, None] + radii @ np.array([np.cos(turn), np.sin(turn)])
    return outline


def _marks(
    regime: Regime, axes: list[Axis], others: Sequence[Regime], record: Record | None
) -> tuple[list[Mark], list[str]]:
    names, stages = [axis.name for axis in axes], len(regime.model.stages)
    places: dict[tuple[float, ...], list[Regime]] = {}
    elsewhere: list[str] = []
    for other in others or [regime]:
        at = tuple(float(other.model.filled(other.values)[name]) for name in names)
        inside = all(axis.low <= value <= axis.high for axis, value in zip(axes, at, strict=True))
        if inside and _apart_from(other, names) == _apart_from(regime, names):
            places.setdefault(at, []).append(other)
        else:
            elsewhere += other.treatments
    marks = []
    for at, members in sorted(places.items()):
        later = [_later(record, member) for member in members] if record else []
        treatments = tuple(name for member in members for name in member.treatments)
        marks.append(Mark(treatments, at, np.hstack([np.empty((stages, 0)), *later])))
    return marks, elsewhere


def _later(record: Record, regime: Regime) -> Array:
    """The later half of each culture's undisturbed censuses: the earlier are on their way from the start."""
    halves = [np.empty((regime.model.size, 0))]
    for runs in filter(None, runs_of(record, regime).values()):
        states = np.hstack([run.states[:, ~run.nudged] for run in runs])
        halves.append(states[:, (states.shape[1] + 1) // 2 :])
    return np.hstack(halves)[: len(regime.model.stages)]
