"""The fates of orbits over the values of one parameter, of two, or of a bootstrap's refits."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from labdb.dynamics.classify import ESCAPE, KINDS, QUICK, Fates, kind_in_words, settle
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
        return np.linspace(self.low, self.high, self.points).round(12)

    def check(self, model: Model, most: int) -> None:
        for end in (self.low, self.high):
            model.check({self.name: end}, complete=False)
        if self.name == model.delay:
            raise LabError(f"{self.name} sets the size of the state, so it cannot be scanned. Use --set.")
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


def _fate(fates: Fates, orbit: int) -> dict[str, Any]:
    return {
        "kind": KINDS[fates.kind[orbit]],
        "period": int(fates.period[orbit]) or None,
        "settled": bool(fates.settled[orbit]),
        "lyapunov": None if fates.kind[orbit] == ESCAPE else float(fates.exponent[orbit]),
    }


@dataclass(frozen=True)
class Bifurcation:
    """`fates` is by start, the usual one first; `samples` is (stages, states, points, starts)."""

    model: Model
    axis: Axis
    fates: list[Fates]
    samples: Array

    def rows(self) -> list[dict[str, Any]]:
        """For each value, the fate from the usual start; `others` are different fates of the other starts."""
        rows = []
        for point, value in enumerate(self.axis.grid.tolist()):
            main, *rest = (_fate(fates, point) for fates in self.fates)
            others = {
                (each["kind"], each["period"]): each for each in rest if each["settled"] and main["settled"]
            }
            others.pop((main["kind"], main["period"]), None)
            states = self.samples[:, :, point, 0]
            low, high = (main["kind"] and by_stage(self.model, end) for end in (states.min(1), states.max(1)))
            rows.append({"value": value, **main, "low": low, "high": high, "others": list(others.values())})
        return rows


def bifurcation(model: Model, values: Values, axis: Axis, start: Array | None = None) -> Bifurcation:
    axis.check(model, MAX_POINTS)
    stepper = Stepper(model, {**values, axis.name: np.repeat(axis.grid, _STARTS)})
    fates = settle(stepper, spread_starts(stepper, start_of(model, start), axis.points, _STARTS), QUICK)
    samples = stepper.orbit(fates.state, _SAMPLE - 1)[: len(model.stages)]
    by_start = [fates.take(slice(first, None, _STARTS)) for first in range(_STARTS)]
    return Bifurcation(model, axis, by_start, samples.reshape(*samples.shape[:2], axis.points, _STARTS))


@dataclass(frozen=True)
class GridScan:
    """The fate from the usual start at each point of a grid; `x` varies fastest."""

    x: Axis
    y: Axis
    fates: Fates

    def rows(self) -> list[dict[str, Any]]:
        points = ((x, y) for y in self.y.grid.tolist() for x in self.x.grid.tolist())
        return [{"x": x, "y": y, **_fate(self.fates, orbit)} for orbit, (x, y) in enumerate(points)]


def stability_map(model: Model, values: Values, x: Axis, y: Axis, start: Array | None = None) -> GridScan:
    x.check(model, MAX_SIDE)
    y.check(model, MAX_SIDE)
    if x.name == y.name:
        raise LabError(f"A map needs two different parameters, and both are {x.name}.")
    across, up = (grid.ravel() for grid in np.meshgrid(x.grid, y.grid))
    stepper = Stepper(model, {**values, x.name: across, y.name: up})
    return GridScan(x, y, settle(stepper, np.tile(start_of(model, start)[:, None], len(up)), QUICK))


@dataclass(frozen=True)
class Refits:
    """What a bootstrap's refits do: the middle 95% of their exponents, and each attractor's share."""

    count: int
    low: float | None
    high: float | None
    shares: dict[tuple[str | None, int | None], float]
    unsettled: float

    @property
    def by_kind(self) -> dict[str | None, float]:
        """The shares with all periods taken together, the largest first."""
        kinds: dict[str | None, float] = {}
        for (kind, _), share in self.shares.items():
            kinds[kind] = kinds.get(kind, 0) + share
        return dict(sorted(kinds.items(), key=lambda item: -item[1]))

    def to_json(self) -> dict[str, Any]:
        return {
            "refits": self.count,
            "lyapunov": {"low": self.low, "high": self.high},
            "kinds": {kind or "unbounded": share for kind, share in self.by_kind.items()},
            "attractors": [
                {"kind": kind, "period": period, "share": share}
                for (kind, period), share in self.shares.items()
            ],
            "unsettled": self.unsettled,
        }


def over_refits(model: Model, values: Values, count: int, start: Array | None = None) -> Refits:
    """`values` holds an array of `count` refits for each parameter that was estimated."""
    fates = settle(Stepper(model, values), np.tile(start_of(model, start)[:, None], count), QUICK)
    exponents = fates.exponent[fates.kind != ESCAPE]
    low, high = np.quantile(exponents, [0.025, 0.975]).tolist() if len(exponents) else (None, None)
    tally = Counter(zip(fates.kind.tolist(), fates.period.tolist(), strict=True)).most_common()
    shares = {(KINDS[kind], period or None): number / count for (kind, period), number in tally}
    return Refits(count, low, high, shares, float(1 - fates.settled.mean()))


def fate_in_words(row: dict[str, Any]) -> str:
    return kind_in_words(row["kind"], row["period"], row["settled"])
