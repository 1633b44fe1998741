"""The likelihood of a model whose flows each vary in proportion to their size, as blowflies' recruits do."""

from dataclasses import replace

import numpy as np

from labdb.analysis.fitting.innovations import Innovations, VaryingGaussian
from labdb.analysis.fitting.objectives import on_scale
from labdb.analysis.fitting.problem import Problem, Sample
from labdb.models.base import Array, Model, Parameter, Values

_USUAL_CV = 0.4


def varies_in_proportion(model: Model, noise: str) -> bool:
    """Whether a fit on this scale allows for it. The other scales say for themselves how counts vary."""
    return model.proportional_noise and noise == "sqrt"


def with_flow_unknowns(problem: Problem) -> Problem:
    """The problem with the square of each flow's coefficient of variation among its unknowns."""
    flows = range(len(problem.model.flows))
    return replace(
        problem, nuisance=tuple(Parameter(f"noise of flow {n}", typical=_USUAL_CV**2) for n in flows)
    )


class ProportionalNoise(VaryingGaussian):
    """A count's variance is one animal's, plus the sum of (CV × size)² over its flows."""

    @property
    def footprint(self) -> int:
        return super().footprint * self.problem.model.size

    def relative_sd(self, x: Array, values: Values) -> Array:
        problem, model = self.problem, self.problem.stepper
        flows = model.terms(x, values)
        parts = [
            values[unknown.name] * flow**2 for unknown, flow in zip(problem.nuisance, flows, strict=True)
        ]
        steepness = problem.scale.slope(np.maximum(model.gather(flows), 1))
        return np.asarray(np.sqrt(1 + model.gather(np.array(parts))) * steepness)

    def innovations(self, theta: Array, sample: Sample) -> Innovations:
        problem = self.problem
        expected = problem.predict(theta, sample)
        miss = np.where(sample.used, problem.scale.forward(sample.y) - on_scale(problem, expected), 0)
        variance = np.where(sample.used, self.relative_sd(sample.x, problem.values(theta)) ** 2, 1)
        return Innovations(expected, *self.standardised(miss, variance, sample.used & (sample.y == 0)))

    def typical_variances(self, theta: Array) -> Array:
        problem = self.problem
        variance = self.relative_sd(problem.sample.x, problem.values(theta)) ** 2
        means = problem.group_mean(variance, problem.sample.used)[:, 0]
        return np.array([means[:, np.argmax(problem.sigma_group == group)] for group in (0, 1)])
