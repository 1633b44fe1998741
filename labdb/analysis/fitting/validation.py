"""How well a fit predicts cultures that it did not see, and whether cultures share their parameters."""

from dataclasses import dataclass, replace

import numpy as np

from labdb.analysis.fitting.checks import LEVEL, p_value
from labdb.analysis.fitting.estimation import Solution, count_deaths, solve, spread_over
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.fitting.standard_errors import precision
from labdb.analysis.transitions import Mask, Transitions
from labdb.models.base import Array
from labdb.words import listing

# With fewer transitions than this for each unknown, the χ² approximation is too poor to quote.
_PER_UNKNOWN = 2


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


@dataclass(frozen=True)
class SharingTest:
    """The likelihood-ratio test that the groups of `by` have the same values of `parameters`."""

    by: str
    parameters: tuple[str, ...]
    statistic: float
    df: int
    p: float
    converged: bool

    @property
    def sentence(self) -> str:
        verdict = "differ" if self.p < LEVEL else "show no sign of differing"
        doubt = "" if self.converged else " A fit behind this test did not converge, so it is approximate."
        return (
            f"The values of {listing(self.parameters)} {verdict} by {self.by} (likelihood ratio "
            f"{self.statistic:.1f} on {self.df} degrees of freedom, {p_value(self.p)}).{doubt}"
        )


def predictions(solution: Solution, data: Transitions, theta: Array, unknown: Mask) -> Array:
    """The stages that `theta` expects after any transitions; NaN where that takes an `unknown` slot."""
    other = replace(solution.problem, data=data)
    places = {slot: place for place, slot in enumerate(solution.problem.slots)}
    source = np.array([places.get(slot, -1) for slot in other.slots])
    lacking = (source < 0) | unknown[source]
    predicted = other.predict(np.where(source < 0, other.limits[2], theta[source])[None])[:, 0]
    blocked = (other.reach & lacking[other.slot_at][:, None]).any(axis=0)
    return np.where(data.used & ~blocked & np.isfinite(predicted), predicted, np.nan)


def scores(problem: Problem, data: Transitions, predicted: Array, tested: Mask) -> list[Score]:
    """Over the `tested` transitions, on the counts for which all three forecasts exist."""
    with np.errstate(all="ignore"):
        observed, model, no_change = (
            problem.scale.forward(np.maximum(each, 0)) for each in (data.y, predicted, data.x[: len(data.y)])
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


def leave_one_out(solution: Solution, use_dead: bool) -> tuple[list[Score], int]:
    """Each culture forecast by a fit to the others; and how many of those fits did not converge."""
    problem, data = solution.problem, solution.problem.data
    names = list(dict.fromkeys(data.culture.tolist()))
    if len(names) < 2:
        return [], 0
    others = data.culture != np.array(names)[:, None]
    deaths = [count_deaths(problem, use_dead, among) for among in others]
    starts = np.array([np.where(each.counted, each.rate, solution.theta) for each in deaths])
    held = np.array([each.counted for each in deaths]) | ~problem.informed
    solved = minimise(
        solution.objective, starts, held, replace(problem.sample, used=data.used[:, None] & others)
    )
    predicted = np.full_like(data.y, np.nan)
    for row in np.flatnonzero(solved.converged):
        own = ~others[row]
        predicted[:, own] = predictions(solution, data.take(own), solved.theta[row], solved.blind[row])
    return scores(problem, data, predicted, np.ones(len(data), bool)), int((~solved.converged).sum())


def sharing_test(solution: Solution, by: str | None, use_dead: bool) -> SharingTest | None:
    """For the fit's own groups, or else for its cultures. Both sides are fitted by maximum likelihood.

    A mortality that comes from the dead stays at its pooled value, and is not tested.
    """
    from scipy.special import chdtrc

    problem = solution.problem
    pooled = replace(problem, levels={})
    shared = solve(pooled, "ml", use_dead, None if problem.levels else solution.theta)
    tested = [slot.name for slot, held in zip(pooled.slots, shared.held, strict=True) if not held]
    tested = [name for name in tested if name in problem.separate or not problem.separate]
    levels = problem.levels or {name: name for name in problem.data.culture.tolist()}
    given = zip(pooled.names, shared.theta.tolist(), shared.deaths.counted, strict=True)
    fixed = {**problem.fixed, **{name: value for name, value, counted in given if counted}}
    if not tested:
        return None
    apart = replace(problem, levels=levels, separate=tested, fixed=fixed)
    if len(apart.members) < 2 or len(problem.data) < _PER_UNKNOWN * apart.informed.sum():
        return None
    separate = solve(apart, "ml", False, spread_over(apart, shared))
    df = precision(separate).rank - precision(shared).rank
    if df < 1:
        return None
    statistic = max(2 * (shared.value - separate.value), 0)
    converged = shared.converged and separate.converged
    return SharingTest(by or "culture", tuple(tested), statistic, df, float(chdtrc(df, statistic)), converged)
