"""How well a fit predicts cultures that it did not see."""

from dataclasses import dataclass, replace

import numpy as np

from labdb.analysis.fitting.estimation import Solution, starting
from labdb.analysis.fitting.objectives import Objective
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.transitions import Mask, Transitions
from labdb.models.base import Array


@dataclass(frozen=True)
class Score:
    """Root mean square errors of one-step forecasts on the noise scale; `culture` is None for all together.

    The naive forecasts are `no_change`, and the `mean` of the fitted cultures of the same treatment.
    """

    culture: str | None
    stage: str
    n: int
    model: float
    no_change: float
    mean: float


def for_other_transitions(solution: Solution, data: Transitions, theta: Array) -> tuple[Objective, Array]:
    """The objective for other transitions, and a vector of it. A group that was not fitted has NaN."""
    other = replace(solution.problem, data=data)
    known = dict(zip(solution.problem.slots, theta.tolist(), strict=True))
    vector = np.array([[known.get(slot, np.nan) for slot in other.slots]])
    return replace(solution.objective, problem=other), vector


def predictions(solution: Solution, data: Transitions, theta: Array, unknown: Mask) -> Array:
    """The stages that `theta` expects after any transitions; NaN where that takes an `unknown` slot."""
    objective, vector = for_other_transitions(solution, data, np.where(unknown, np.nan, theta))
    other, lacking = objective.problem, np.isnan(vector[0])
    predicted = objective.expected(np.where(lacking, other.limits[2], vector))[:, 0]
    blocked = (other.reach & lacking[other.slot_at][:, None]).any(axis=0)
    return np.where(data.used & ~blocked & np.isfinite(predicted), predicted, np.nan)


def scores(problem: Problem, data: Transitions, predicted: Array, tested: Mask) -> list[Score]:
    """Over the `tested` transitions, on the counts for which all three forecasts exist."""
    with np.errstate(all="ignore"):
        observed, model, no_change = (
            problem.scale.forward(np.maximum(counts, 0))
            for counts in (data.y, predicted, data.x[: len(data.y)])
        )
    names = list(dict.fromkeys(data.culture[tested].tolist()))
    mean, usable = np.full_like(observed, np.nan), data.used & ~data.withheld
    for name in names:
        own = data.culture == name
        for stage, row in enumerate(observed):
            others = usable[stage] & ~own
            alike = others & (data.treatment == data.treatment[own][0])
            if others.any():
                mean[stage, own] = row[alike if alike.any() else others].mean()
    with np.errstate(invalid="ignore"):
        squares = (observed - np.array([model, no_change, mean])) ** 2
    present = np.isfinite(squares).all(axis=0) & tested
    rows = []
    for name in [None, *names] if len(names) > 1 else [None]:
        for stage, label in enumerate(problem.model.stages):
            chosen = present[stage] & (name is None or data.culture == name)
            if chosen.any():
                errors = np.sqrt(squares[:, stage, chosen].mean(axis=1)).tolist()
                rows.append(Score(name, label, int(chosen.sum()), *errors))
    return rows


def leave_one_out(solution: Solution) -> tuple[list[Score], int]:
    """Each culture forecast by a fit to the others; and how many of those fits did not converge."""
    problem, data, sample = solution.problem, solution.problem.data, solution.sample
    names = list(dict.fromkeys(data.culture.tolist()))
    if len(names) < 2:
        return [], 0
    others = data.culture != np.array(names)[:, None]
    without = replace(sample, used=sample.used & others, dead=np.where(others, sample.dead, np.nan))
    start = starting(solution.objective, solution.theta, solution.deaths.counted.any(), without)
    solved = minimise(start.objective, start.theta, start.held, without)
    predicted = np.full_like(data.y, np.nan)
    for row in np.flatnonzero(solved.converged):
        own = ~others[row]
        predicted[:, own] = predictions(solution, data.take(own), solved.theta[row], solved.blind[row])
    return scores(problem, data, predicted, np.ones(len(data), bool)), int((~solved.converged).sum())
