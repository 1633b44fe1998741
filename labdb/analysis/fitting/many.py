"""Many simulated experiments of one design, fitted together as each would be by itself."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from labdb.analysis.fitting.collecting import Step, as_transitions, find_steps, foreign_to
from labdb.analysis.fitting.contrasts import group_tests, group_values, joint_p
from labdb.analysis.fitting.draws import student_draws
from labdb.analysis.fitting.estimation import Solution, solve
from labdb.analysis.fitting.floor import allowing_for_floor
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.fitting.standard_errors import Precision, precision
from labdb.analysis.transitions import Mask, is_fed, typical_values
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.models.base import Array, Model


@dataclass(frozen=True, eq=False)
class ManyFits:
    """Arrays have the experiments first, and then the unknowns in the order of `labels`."""

    solution: Solution
    floored: Solution
    precise: Precision

    @property
    def labels(self) -> tuple[str, ...]:
        """The unknowns, as 'b' or 'b[control]'."""
        return tuple(slot.label for slot in self.solution.problem.slots)

    @property
    def estimate(self) -> Array:
        """The estimates."""
        return self.solution.theta

    @property
    def converged(self) -> Mask:
        """Whether each search converged."""
        return self.solution.converged

    @property
    def se(self) -> Array:
        """The standard errors; infinite for an unknown that an experiment does not identify."""
        return np.where(self.precise.tangled | (self.precise.se == 0), np.inf, self.precise.se)

    @property
    def low(self) -> Array:
        """The lower ends of the 95% intervals."""
        return self._end(-1)

    @property
    def high(self) -> Array:
        """The upper ends of the 95% intervals."""
        return self._end(1)

    def _end(self, sign: int) -> Array:
        margin = np.where(np.isinf(self.se), np.inf, self.precise.margin)
        return np.asarray(np.clip(self.floored.theta + sign * margin, *self.solution.problem.limits[:2]))

    @cached_property
    def p(self) -> Array:
        """The p of the test that the groups share their parameters; 1 where there is no test."""
        tests = group_tests(self.floored, self.precise) if self.solution.problem.levels else {}
        return joint_p(list(tests.values())) if tests else np.ones(len(self.estimate))

    def contrast(self, parameter: str, level: str) -> tuple[Array, Array, Array, Array]:
        """A level's value less the first level's, the ends of its 95% interval, and its p."""
        problem = self.solution.problem
        group = list(problem.members).index(level)
        found = group_values(self.floored, self.precise, parameter).difference(group, 0)
        values = self.estimate[:, problem.places[:, problem.names.index(parameter)]]
        return values[:, group] - values[:, 0], found.low, found.high, found.p

    def plausible(self, count: int = 200, seed: int = 0) -> Array:
        """Draws of the unknowns: (experiments, count, labels)."""
        problem, spread = self.solution.problem, (self.precise.covariance, self.precise.freedom)
        parameters = [problem.parameters[slot.name] for slot in problem.slots]
        return student_draws(parameters, problem.model, self.floored.theta, *spread, count=count, seed=seed)


def fit_many(
    record: Record,
    options: FitOptions,
    *,
    returned: Array,
    imposed: Array,
    start: Mapping[str, float],
    counted: Array | None = None,
    dead: Array | None = None,
    model: Model | None = None,
) -> ManyFits:
    """Fit experiments that have the design of `record`, and other counts. The searches begin at `start`.

    The states are (the model's stages, censuses, experiments, cultures), with NaN for a lost bottle,
    and `dead` is the same without the stages. `record` must be whole: it gives the rates, the media,
    the withheld cultures, and the share of the animals in each side vial.
    """
    options, model = options.settled(record, model)
    experiment = record.experiment
    names, withheld = options.chosen(experiment)
    fitted = [name for name in names if name not in withheld]
    steps = find_steps(record, model, fitted, (), set(options.exclude), options.window)[0]
    data = as_transitions(experiment, model, steps)

    def read(states: Array, lag: int = 0) -> Array:
        return _read(experiment, steps, np.asarray(states, dtype=float), lag)

    x = np.concatenate([read(returned, lag) for lag in range(1, model.lags + 2)])
    y = read(imposed)
    if counted is not None:
        as_counted = [foreign_to(experiment, model, step[0].later)[1] for step in steps]
        chosen = np.array([[stage in stages for stages in as_counted] for stage in model.stages])
        y = np.where(chosen[:, None], read(counted), y)

    data = replace(data, known=np.ones_like(data.known), fed=np.ones_like(data.fed))
    problem = Problem(model, data, options.noise, options.fix, options.levels(experiment), options.separate)
    sample = _sample(problem, x, y, np.full_like(y[:1], np.nan) if dead is None else read(dead[None]))
    first = np.array([start.get(name, known.typical) for name, known in problem.parameters.items()])
    solution = solve(problem, options, start=first, sample=sample)
    floored = allowing_for_floor(solution)
    return ManyFits(solution, floored, precision(floored))


def _read(experiment: Experiment, steps: list[Step], states: Array, lag: int) -> Array:
    """The states at the end of each step, or `lag` censuses before: (stages, experiments, transitions)."""
    column = {name: place for place, name in enumerate(experiment.cultures)}
    censuses = [link.later for step in steps for link in step]
    numbers = np.array([census.number for census in censuses]) - lag
    cells = states.transpose(0, 2, 1, 3)[..., numbers, [column[census.culture] for census in censuses]]
    return np.add.reduceat(cells, np.cumsum([0, *map(len, steps[:-1])]), axis=2)


def _sample(problem: Problem, x: Array, y: Array, dead: Array) -> Sample:
    model, data = problem.stepper, problem.data
    present = ~np.isnan(x).any(axis=0) & ~np.isnan(y)
    x = np.nan_to_num(x, nan=1.0)
    expected = data.noisy[:, None] & present
    used = expected & is_fed(model, x, data.values(model, {**typical_values(model), **problem.fixed}))
    if problem.noise == "log":
        used &= ~(expected & ((y == 0) | ~used)).any(axis=0)
    return Sample(x, np.where(used, y, 1.0), used, np.where(present.any(axis=0), dead, np.nan))
