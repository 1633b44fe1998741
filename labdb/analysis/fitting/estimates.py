"""Estimates with their errors, as a finished fit holds them."""

from dataclasses import dataclass
from math import floor, log10
from typing import Literal

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.standard_errors import Precision
from labdb.analysis.fitting.state_space import ERROR_SQUARED, StateSpace
from labdb.serialise import Serialisable

Status = Literal["estimated", "on a bound", "from the dead", "fixed", "always imposed", "not identifiable"]
UNKNOWN: tuple[Status, ...] = ("always imposed", "not identifiable")


@dataclass(frozen=True)
class Estimate:
    """`level` is the group that it holds for, if not for all. `low` and `high` bound a 95% interval.

    `by_bottle` says that the bottles differ in it, so that its error follows the spread between them.
    """

    name: str
    level: str | None
    status: Status
    estimate: float | None
    se: float | None = None
    low: float | None = None
    high: float | None = None
    meaning: str = ""
    by_bottle: bool = False

    def shown(self) -> tuple[str, ...]:
        """The estimate, its error and its interval's ends, with the digits that the error supports."""
        return tuple(to_error(value, self.se) for value in (self.estimate, self.se, self.low, self.high))


def to_error(value: float | None, error: float | None) -> str:
    """A number, rounded at the second digit of its standard error; empty if there is no number."""
    if value is None:
        return ""
    if not error or not 1e-8 < error < 1e8:
        return f"{value:.4g}"
    places = 1 - floor(log10(float(f"{error:.2g}")))
    return f"{round(value, places):z.{max(places, 0)}f}"


@dataclass(frozen=True)
class FittedCountingError(Serialisable):
    """The standard deviation of a count as a share of the count: `estimated`, or else given."""

    cv: float
    estimated: bool
    se: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Uncertainty:
    """What plausible values are drawn from. `centre` is free of the bias that zeros give the estimates."""

    labels: tuple[str, ...]
    centre: list[float]
    covariance: list[list[float]]
    freedom: list[float]


def own_slots(solution: Solution) -> int:
    """How many unknowns are the model's. Those of the noise come after them."""
    return len(solution.problem.slots) - len(solution.problem.nuisance)


def uncertainty(floored: Solution, precise: Precision) -> Uncertainty:
    """Of the model's own unknowns in a single fit."""
    count = own_slots(floored)
    return Uncertainty(
        tuple(slot.label for slot in floored.problem.slots[:count]),
        floored.theta[0, :count].tolist(),
        precise.covariance[0, :count, :count].tolist(),
        precise.freedom[0, :count].tolist(),
    )


def estimates(solution: Solution, precise: Precision) -> dict[str, Estimate]:
    """The model's parameters in its own order, by label: those fixed, and those of each group."""
    problem, found = solution.problem, {}
    for parameter in problem.model.parameters:
        name = parameter.name
        if name in problem.fixed or (name == problem.model.delay and parameter.setting is not None):
            value = float(problem.fixed.get(name, parameter.setting or 0))
            found[name] = Estimate(name, None, "fixed", value, meaning=parameter.meaning)
        for place, slot in enumerate(problem.slots):
            if slot.name == name:
                found[slot.label] = _estimate(solution, precise, place)
    return found


def _estimate(solution: Solution, precise: Precision, place: int) -> Estimate:
    problem, slot = solution.problem, solution.problem.slots[place]
    parameter, value = problem.parameters[slot.name], float(solution.theta[0, place])
    on_bound = value in (parameter.low, parameter.high)
    status: Status = "on a bound" if on_bound else "estimated"
    if solution.deaths.counted[0, place]:
        status = "from the dead"
    elif problem.data.imposed(slot.name)[problem.slot_at[problem.names.index(slot.name)] == place].all():
        status = "always imposed"
    elif precise.tangled[0, place] or not problem.informed[place]:
        status = "not identifiable"
    if status in UNKNOWN:
        return Estimate(slot.name, slot.level, status, None, meaning=parameter.meaning)
    se, by_bottle = None if on_bound else float(precise.se[0, place]), bool(precise.by_bottle[0, place])
    return Estimate(slot.name, slot.level, status, value, se, meaning=parameter.meaning, by_bottle=by_bottle)


def counting_error(solution: Solution, precise: Precision) -> FittedCountingError | None:
    """The counting error of a state-space fit. None for any other, or if no count bears on it."""
    if not isinstance(solution.objective, StateSpace):
        return None
    if ERROR_SQUARED not in solution.problem.names:
        return FittedCountingError(solution.objective.error, estimated=False)
    if precise.tangled[0, -1]:
        return None
    cv = float(np.sqrt(solution.theta[0, -1]))
    return FittedCountingError(cv, True, float(precise.se[0, -1]) / (2 * cv) if cv else None)
