"""The best values of a problem's unknowns, for the real counts or for many sets of counts at once."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from labdb.advice import WayOut
from labdb.analysis.fitting.count_likelihood import CountLikelihood
from labdb.analysis.fitting.deaths import Deaths, count_deaths
from labdb.analysis.fitting.objectives import Gaussian, LeastSquares, Objective, residuals
from labdb.analysis.fitting.options import FitOptions, Progress
from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.fitting.proportional import ProportionalNoise, varies_in_proportion, with_flow_unknowns
from labdb.analysis.fitting.solver import MAX_STEPS, minimise
from labdb.analysis.fitting.start import search
from labdb.analysis.fitting.state_space import Repeats, StateSpace, with_noise_unknowns
from labdb.analysis.transitions import Mask
from labdb.errors import LabError
from labdb.models.base import Array
from labdb.models.noise import MODEL_NOISE, POISSON_BINOMIAL

# A parameter of the scatter starts from the best of these multiples of its typical value.
_MULTIPLES = np.array([0.03, 0.2, 1, 5])
_DELAYS_TRIED = 6
# After so many steps it is tried at its upper bound, and stays if that costs no more log-likelihood.
_STEPS_BEFORE_BOUND, _AS_GOOD = 12, 1e-4


@dataclass(frozen=True, eq=False)
class Solution:
    """The best vector for each refit of a `sample`: `theta` is (refits, slots). A plain fit has one refit.

    `held` marks the slots that the search leaves alone: no count bears on them, the dead give them,
    or they stand for a source of scatter that the counts do not show.
    """

    objective: Objective
    sample: Sample
    deaths: Deaths
    held: Mask
    theta: Array
    value: Array
    converged: Mask

    @property
    def problem(self) -> Problem:
        """What was solved."""
        return self.objective.problem

    def refitted(self, *, steps: int = MAX_STEPS, progress: Progress | None = None) -> "Solution":
        """The search, carried on from here."""
        start = np.where(self.deaths.counted, self.deaths.rate, self.theta)
        solved = minimise(self.objective, start, self.held, self.sample, steps=steps, progress=progress)
        return replace(self, theta=solved.theta, value=solved.value, converged=solved.converged)

    def regrouped(self, problem: Problem) -> "Solution":
        """A fit of the same kind to the same counts, with other parameters separate. It starts from here."""
        own = self.problem
        centres = {
            name: np.median(self.theta[:, places], axis=1)
            for name, places in zip(own.names, own.places.T, strict=True)
        }
        start = np.transpose([centres[slot.name] for slot in problem.slots])
        objective = replace(self.objective, problem=problem)
        return starting(objective, start, self.deaths.counted.any(), self.sample).refitted()

    def as_if_exact(self) -> "Solution":
        """The same estimates as a plain least-squares solution, without the unknowns of the noise."""
        problem = replace(self.problem, nuisance=())
        theta = self.theta[:, : len(problem.slots)]
        return starting(LeastSquares(problem), theta, self.deaths.counted.any(), self.sample)


def starting(objective: Objective, start: Array, use_dead: bool | np.bool_, sample: Sample) -> Solution:
    """A solution that has not been searched for yet."""
    problem = objective.problem
    refits = max(len(np.atleast_2d(start)), sample.used.shape[1])
    deaths = count_deaths(problem, sample, refits, bool(use_dead))
    theta = np.where(deaths.counted, deaths.rate, start)
    held = ~problem.informed | deaths.counted
    return Solution(objective, sample, deaths, held, theta, np.full(refits, np.inf), np.zeros(refits, bool))


def objective_for(problem: Problem, method: str) -> Objective:
    """The objective of a fit that takes the counts as exact."""
    if problem.noise == POISSON_BINOMIAL:
        from labdb.analysis.fitting.poisson_binomial import PoissonBinomial

        return PoissonBinomial(problem)
    if problem.noise == MODEL_NOISE:
        return CountLikelihood(problem)
    return Gaussian(problem) if method == "ml" else LeastSquares(problem)


def solve(
    problem: Problem,
    options: FitOptions,
    *,
    start: Array | None = None,
    sample: Sample | None = None,
    repeats: Repeats | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Fit by the method of `options`. Least squares leads the way, with all parameters shared.

    `start` holds a value for each name; without it, many starts are tried.
    """
    pooled = replace(problem, levels={})
    solution = _least_squares(pooled, options.use_dead, start, sample or problem.sample)
    if options.counting_error is not None:
        # Groups are parted first: pooled, their differences would pass for noise, and mislead the search.
        solution = solution.regrouped(problem) if problem.levels else solution
        objective = _state_space(solution, options.counting_error, repeats or Repeats())
        solution = _with_noise_fitted(solution, objective, progress)
    elif varies_in_proportion(problem.model, problem.noise):
        solution = _with_noise_fitted(solution, ProportionalNoise(with_flow_unknowns(pooled)), None)
    elif problem.noise == MODEL_NOISE:
        solution = _by_own_likelihood(solution, progress)
    elif options.method == "ml":
        solution = replace(solution, objective=objective_for(solution.problem, "ml")).refitted()
    if problem.levels and not solution.problem.levels:
        solution = solution.regrouped(replace(solution.problem, levels=problem.levels))
    if not np.isfinite(solution.value).any():
        raise LabError(
            f"The {problem.model.name} model gives no finite prediction for these counts from any start.",
            WayOut("Check its equations and typical values, or choose another", model=...),
        )
    return solution


def _least_squares(problem: Problem, use_dead: bool, start: Array | None, sample: Sample) -> Solution:
    solution = starting(
        LeastSquares(problem), problem.limits[2] if start is None else start, use_dead, sample
    )
    if start is None:
        solution = replace(solution, theta=search(problem, solution.theta[0], solution.held[0])[None])
    return solution.refitted()


def _state_space(exact: Solution, error: Literal["estimate"] | float, repeats: Repeats) -> StateSpace:
    problem, sample = exact.problem, exact.sample
    errors = residuals(problem, problem.predict(exact.theta, sample), sample)
    problem = with_noise_unknowns(problem, errors, estimate=error == "estimate")
    return StateSpace(problem, error=0.0 if error == "estimate" else error, repeats=repeats)


def _with_noise_fitted(rough: Solution, objective: Objective, progress: Progress | None) -> Solution:
    """Go on from least squares, under an objective that has unknowns of the noise as well."""
    typical = [[unknown.typical for unknown in objective.problem.nuisance]] * len(rough.theta)
    theta, problem, use_dead = (
        np.hstack([rough.theta, typical]),
        objective.problem,
        rough.deaths.counted.any(),
    )
    if problem.model.delay in problem.names and len(theta) == 1:
        # The likelihood of a delay has many peaks.
        place = problem.names.index(problem.model.delay)
        shortest, longest = problem.limits[:2, place]
        delays = np.linspace(shortest, longest, _DELAYS_TRIED + 2)[1:-1]
        starts = np.vstack([theta, *(_with(theta, place, delay) for delay in delays)])
        tried = starting(objective, starts, use_dead, rough.sample).refitted(steps=_STEPS_BEFORE_BOUND)
        theta = tried.theta[[np.argmin(tried.value)]]
    return starting(objective, theta, use_dead, rough.sample).refitted(progress=progress)


def _by_own_likelihood(rough: Solution, progress: Progress | None) -> Solution:
    """Least squares gave the parameters of the mean. Those of the scatter start from a coarse search."""
    problem, sample, theta = rough.problem, rough.sample, rough.theta.copy()
    objective, (low, high, typical) = CountLikelihood(problem), problem.limits
    with np.errstate(all="ignore"):
        moves_mean = problem.sensitivity(sample.x, problem.values(theta)).any(axis=(1, 2, 3))
    of_scatter = np.flatnonzero(~moves_mean & problem.informed)
    theta[:, of_scatter] = typical[of_scatter]
    for place in of_scatter.tolist():
        tries = np.clip(_MULTIPLES * typical[place], low[place], high[place])
        values = [objective.value(_with(theta, place, value), sample) for value in tries]
        theta[:, place] = tries[np.argmin(values, axis=0)]

    solution = replace(rough, objective=objective, theta=theta)
    solution = solution.refitted(steps=_STEPS_BEFORE_BOUND, progress=progress)
    # The likelihood flattens out towards a source's absence, which a search would take long to reach.
    for place in of_scatter[np.isfinite(high[of_scatter])]:
        at_bound = _with(solution.theta, place, high[place])
        absent = objective.value(at_bound, sample) < objective.value(solution.theta, sample) + _AS_GOOD
        held = solution.held.copy()
        held[:, place] |= absent
        solution = replace(solution, theta=np.where(absent[:, None], at_bound, solution.theta), held=held)
    return solution.refitted()


def _with(theta: Array, place: int, value: float) -> Array:
    return np.where(np.arange(theta.shape[1]) == place, value, theta)
