"""From a record to the best values of a model's parameters."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from labdb.analysis.fitting.objectives import Gaussian, LeastSquares, Objective
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.fitting.start import search
from labdb.analysis.transitions import REASONS, Mask, Transitions, collect, leave_out
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.models.base import Array, Model
from labdb.models.noise import POISSON_BINOMIAL
from labdb.words import amount, listing

_FEWEST = 5


@dataclass(frozen=True, eq=False)
class Deaths:
    """For each slot, the dead that were counted and the animals at risk; 0 at risk for most slots."""

    dead: Array
    at_risk: Array
    excess: int = 0

    @property
    def counted(self) -> Mask:
        return self.at_risk > 0

    @property
    def rate(self) -> Array:
        return self.dead / np.maximum(self.at_risk, 1)


@dataclass(frozen=True, eq=False)
class Solution:
    objective: Objective
    deaths: Deaths
    theta: Array
    value: float
    converged: bool

    @property
    def problem(self) -> Problem:
        return self.objective.problem

    @property
    def held(self) -> Mask:
        """The slots that the search leaves alone: no count bears on them, or the dead give them."""
        return ~self.problem.informed | self.deaths.counted


def usable(record: Record, model: Model, options: FitOptions) -> tuple[Transitions, Counter[str]]:
    """The transitions that the noise model can take, withheld ones among them, and what was left out."""
    names, withheld = options.chosen(record.experiment)
    data, left_out = collect(record, model, names, withheld, set(options.exclude))
    if options.noise == "log":
        zero = data.noisy & data.known & ((data.y == 0) | ~data.fed)
        data = leave_out(data, zero.any(axis=0), "zero", left_out)
    elif options.noise == POISSON_BINOMIAL:
        from labdb.analysis.fitting.poisson_binomial import impossible

        data = leave_out(data, impossible(model, data, options.fix), "impossible", left_out)
    left_out["withheld"] = int(data.withheld.sum())
    return data, +left_out


def in_words(left_out: Counter[str] | dict[str, int]) -> str:
    return listing(f"{left_out[key]} {words}" for key, words in REASONS.items() if left_out.get(key))


def require_enough(problem: Problem, left_out: Counter[str]) -> None:
    have = int(problem.data.used.any(axis=0).sum())
    need = max(_FEWEST, len(problem.slots) + 1 if not have else int(problem.informed.sum()) + 1)
    if have < need:
        lost = f" Left out: {in_words(left_out)}." if left_out else ""
        lost += f" In {len(problem.data) - have} the bottle was empty." if len(problem.data) > have else ""
        advice = "Try --noise sqrt." if left_out["zero"] else "Fit again when more censuses are in."
        raise LabError(
            f"Too little data to fit the {problem.model.name} model: {amount(have, 'transitions')} from one "
            f"census to the next can be used, and it takes at least {need}.{lost} {advice}"
        )


def objective_for(problem: Problem, method: str) -> Objective:
    if problem.noise == POISSON_BINOMIAL:
        from labdb.analysis.fitting.poisson_binomial import PoissonBinomial

        return PoissonBinomial(problem)
    return Gaussian(problem) if method == "ml" else LeastSquares(problem)


def count_deaths(problem: Problem, use_dead: bool = True, among: Mask | None = None) -> Deaths:
    """Only where mortality was left to nature, and no more were found dead than had been put in."""
    model, data, slots = problem.model, problem.data, len(problem.slots)
    if not (use_dead and model.deaths and model.deaths[1] in problem.names):
        return Deaths(np.zeros(slots), np.zeros(slots))
    stage, name = model.deaths
    before = data.x[model.stages.index(stage)]
    natural = ~data.imposed(name) & (True if among is None else among)
    sound = natural & (data.dead <= before)
    places = problem.slot_at[problem.names.index(name), sound]
    dead, at_risk = (np.bincount(places, each[sound], slots).astype(float) for each in (data.dead, before))
    return Deaths(dead, at_risk, int((natural & (data.dead > before)).sum()))


def solve(problem: Problem, method: str, use_dead: bool = True, start: Array | None = None) -> Solution:
    """Without a `start`, least squares from many starts leads the way, with all parameters shared."""
    deaths = count_deaths(problem, use_dead)
    held = ~problem.informed | deaths.counted
    if start is None and problem.levels:
        start = spread_over(problem, solve(replace(problem, levels={}), method, use_dead))
    elif start is None:
        start = search(problem, np.where(deaths.counted, deaths.rate, problem.limits[2]), held)
        start = minimise(LeastSquares(problem), start[None], held).theta[0]
    objective = objective_for(problem, method)
    solved = minimise(objective, np.where(deaths.counted, deaths.rate, start)[None], held)
    if not np.isfinite(solved.value[0]):
        raise LabError(
            f"The {problem.model.name} model gives no finite prediction for these counts from any start. "
            "Check its equations and typical values, or choose another with --model."
        )
    return Solution(objective, deaths, solved.theta[0], float(solved.value[0]), bool(solved.converged[0]))


def spread_over(problem: Problem, shared: Solution) -> Array:
    """A solution with all parameters shared, as a vector of a problem that has some separate."""
    return shared.theta[[shared.problem.names.index(slot.name) for slot in problem.slots]]
