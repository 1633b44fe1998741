"""The fates of orbits over the values of one parameter, or of two."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np

from labdb.advice import WayOut
from labdb.dynamics.classify import ESCAPE, KINDS, QUICK, Effort, Fates, kind_in_words, settle
from labdb.dynamics.equilibria import by_stage
from labdb.dynamics.stepper import Stepper, spread_starts, start_of
from labdb.errors import LabError
from labdb.models.base import Array, Model, Values

MAX_POINTS, MAX_SIDE = 5000, 300
_STARTS, _SAMPLE = 4, 96


@dataclass(frozen=True)
class Axis:
    """Evenly spaced values of one parameter, both ends included."""

    name: str
    low: float
    high: float
    points: int

    @property
    def grid(self) -> Array:
        """The values."""
        return np.linspace(self.low, self.high, self.points).round(12)

    def check(self, model: Model, most: int) -> None:
        """Refuse a range that the model does not allow, or more than `most` points."""
        for end in (self.low, self.high):
            model.check({self.name: end}, complete=False)
        if self.name == model.delay:
            raise LabError(
                f"{self.name} sets the size of the state, so it cannot be scanned.",
                WayOut("Give it one value at a time", values={self.name: ...}),
            )
        if not self.low < self.high:
            raise LabError(f"The range of {self.name} must rise, as in {self.name}=0:1.")
        if not 2 <= self.points <= most:
            raise LabError(f"The number of points must be from 2 to {most}.")


def usual_range(model: Model, name: str, used: Sequence[float]) -> tuple[float, float]:
    """All of a bounded parameter's range; else up to the highest value in use, or twice the only one."""
    if name == "medium_g":
        return min(used) / 4, 2 * max(used)
    parameter = model.parameter(name)
    if np.isfinite(parameter.high):
        return (parameter.low if np.isfinite(parameter.low) else min(*used, 0.0)), parameter.high
    high = max(used) if len(set(used)) > 1 else 2 * max(*used, parameter.typical)
    low = max(parameter.low, min(0.0, 2 * min(used)))
    return low, high if high > low else low + abs(parameter.typical)


class Fate(TypedDict):
    """Where one orbit ends up. `kind` and the exponent are None for growth without bound."""

    kind: str | None
    period: int | None
    settled: bool
    lyapunov: float | None
    lyapunov_se: float | None


class ScanRow(Fate):
    """One value of a scan: each stage's range, and the different fates of the other starts."""

    value: float
    low: dict[str, float] | None
    high: dict[str, float] | None
    others: list[Fate]


class GridRow(Fate):
    """One point of a map."""

    x: float
    y: float


def _listed(fates: Fates) -> list[Fate]:
    columns = (fates.kind, fates.period, fates.settled, fates.exponent, fates.error)
    return [
        Fate(
            kind=KINDS[kind],
            period=period or None,
            settled=settled,
            lyapunov=None if kind == ESCAPE else exponent,
            lyapunov_se=None if kind == ESCAPE else error,
        )
        for kind, period, settled, exponent, error in zip(*(array.tolist() for array in columns), strict=True)
    ]


def _different(main: Fate, rest: Sequence[Fate]) -> list[Fate]:
    """Each other kind and period once. Where a fate is not settled, a difference means nothing."""
    if not main["settled"]:
        return []
    others = {(fate["kind"], fate["period"]): fate for fate in rest if fate["settled"]}
    others.pop((main["kind"], main["period"]), None)
    return list(others.values())


@dataclass(frozen=True)
class Bifurcation:
    """`fates` is by start, the usual one first; `samples` is (stages, states, points, starts)."""

    model: Model = field(repr=False)
    axis: Axis
    fates: list[Fates] = field(repr=False)
    samples: Array = field(repr=False)

    def rows(self) -> list[ScanRow]:
        """For each value, the fate from the usual start."""
        lows, highs = self.samples[..., 0].min(axis=1).T, self.samples[..., 0].max(axis=1).T
        by_point: list[tuple[Fate, ...]] = list(zip(*map(_listed, self.fates), strict=True))
        rows: list[ScanRow] = []
        for value, (main, *rest), low, high in zip(
            self.axis.grid.tolist(), by_point, lows, highs, strict=True
        ):
            row: ScanRow = {
                "value": value,
                **main,
                "low": None,
                "high": None,
                "others": _different(main, rest),
            }
            if main["kind"]:
                row["low"], row["high"] = by_stage(self.model, low), by_stage(self.model, high)
            rows.append(row)
        return rows


def bifurcation(
    model: Model, values: Values, axis: Axis, start: Array | None = None, effort: Effort = QUICK
) -> Bifurcation:
    """Follow a few starts at each value of one parameter."""
    axis.check(model, MAX_POINTS)
    stepper = Stepper(model, {**values, axis.name: np.repeat(axis.grid, _STARTS)})
    fates = settle(stepper, spread_starts(stepper, start_of(model, start), axis.points, _STARTS), effort)
    samples = stepper.orbit(fates.state, _SAMPLE - 1)[: len(model.stages)]
    by_start = [fates.take(slice(first, None, _STARTS)) for first in range(_STARTS)]
    return Bifurcation(model, axis, by_start, samples.reshape(*samples.shape[:2], axis.points, _STARTS))


@dataclass(frozen=True)
class GridScan:
    """The fate from the usual start at each point of a grid; `x` varies fastest."""

    x: Axis
    y: Axis
    fates: Fates = field(repr=False)

    def rows(self) -> list[GridRow]:
        """Each point with its fate."""
        points = ((x, y) for y in self.y.grid.tolist() for x in self.x.grid.tolist())
        return [{"x": x, "y": y, **fate} for (x, y), fate in zip(points, _listed(self.fates), strict=True)]


def stability_map(model: Model, values: Values, x: Axis, y: Axis, start: Array | None = None) -> GridScan:
    """Follow one start at each pair of values of two parameters."""
    x.check(model, MAX_SIDE)
    y.check(model, MAX_SIDE)
    if x.name == y.name:
        raise LabError(f"A map needs two different parameters, and both are {x.name}.")
    across, up = (grid.ravel() for grid in np.meshgrid(x.grid, y.grid))
    stepper = Stepper(model, {**values, x.name: across, y.name: up})
    return GridScan(x, y, settle(stepper, np.tile(start_of(model, start)[:, None], len(up)), QUICK))


def fate_in_words(fate: Fate) -> str:
    """'a stable 3-cycle', 'probably chaos'."""
    return kind_in_words(fate["kind"], fate["period"], fate["settled"])
