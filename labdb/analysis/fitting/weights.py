"""Weights for a model whose flows each vary in proportion to their size, as blowflies' recruits do."""

from dataclasses import replace

import numpy as np

from labdb.analysis.fitting.objectives import residuals
from labdb.analysis.fitting.problem import Problem
from labdb.models.base import Array

_ROUNDS = 100


def proportional_weights(problem: Problem, theta: Array) -> Array:
    """1 / the standard deviation of each count, on the noise scale, with a geometric mean of 1.

    A count's variance is one animal's plus the sum of (CV × size)² over its flows. Each flow's CV is
    the most likely one, given the residuals at `theta`. Withheld cultures get weights, and set none.
    """
    problem = replace(problem, data=replace(problem.data, weight=None))
    model, sample = problem.stepper, problem.sample
    with np.errstate(all="ignore"):
        flows = model.terms(sample.x, problem.values(theta))
        errors = residuals(problem, model.gather(flows), sample)[:, 0]
    one_animal = problem.scale.slope(np.maximum(model.gather(flows)[:, 0], 1)) ** 2
    weights = np.ones_like(errors)
    for index, stage in enumerate(model.stages):
        used = problem.data.used[index]
        fitted = ~problem.data.withheld[used]
        if fitted.any():
            own = [place for place, flow in enumerate(model.flows) if flow.stage == stage]
            parts = flows[own, 0][:, used] ** 2 * one_animal[index, used]
            squares, base = errors[index, used] ** 2, one_animal[index, used]
            variance = base + _squared_cvs(squares[fitted], parts[:, fitted], base[fitted]) @ parts
            weights[index, used] = np.sqrt(np.exp(np.log(variance[fitted]).mean()) / variance)
    return weights


def _squared_cvs(squares: Array, parts: Array, base: Array) -> Array:
    """The likeliest factors for a variance of `base` + Σ factor × part, by steps that keep them above 0."""
    factors = np.full(len(parts), 0.1)
    for _ in range(_ROUNDS):
        variance = base + factors @ parts
        factors *= np.sqrt(parts @ (squares / variance**2) / np.maximum(parts @ (1 / variance), 1e-300))
    return factors
