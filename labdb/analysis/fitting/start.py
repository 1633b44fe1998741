"""Starting values, for any model: its own guess, its typical values, and the best of a wide scatter."""

from dataclasses import replace

import numpy as np

from labdb.analysis.fitting.objectives import LeastSquares, residuals
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.transitions import Mask, in_any_stage, typical_values
from labdb.models.base import Array

_SCATTERED, _KEPT, _MAX_TRANSITIONS, _STEPS = 300, 8, 300, 60


def search(problem: Problem, known: Array, held: Mask) -> Array:
    """The best least-squares vector from many starts, on an even share of the transitions.

    The unknowns that are `held` keep their `known` values.
    """
    data = problem.data
    if len(data) > _MAX_TRANSITIONS:
        # Drawn at random, since every second census of a two-cycle would show one phase only.
        chosen = np.random.default_rng(0).choice(len(data), _MAX_TRANSITIONS, replace=False)
        problem = replace(problem, data=data.take(np.sort(chosen)))
    starts = np.where(held, known, np.array([*_guess(problem), problem.limits[2]]))
    # On logarithms a prediction that is far too small still has a slope to follow.
    sample = problem.sample
    positive = replace(sample, y=np.maximum(sample.y, 1), used=sample.used & (sample.y > 0))
    rough = minimise(LeastSquares(replace(problem, noise="log")), starts, held, positive, steps=_STEPS)

    scattered = np.where(held, known, _scatter(problem))
    with np.errstate(all="ignore"):
        squares = (residuals(problem, problem.predict(scattered), sample) ** 2).sum(axis=(0, 2))
    starts = np.concatenate([starts, rough.theta, scattered[np.argsort(squares)[:_KEPT]]])
    solved = minimise(LeastSquares(problem), starts, held, steps=_STEPS)
    # Among equals the earliest is the most ordinary.
    best: Array = solved.theta[np.argmax(solved.value <= solved.value.min() * (1 + 1e-7) + 1e-9)]
    return best


def _guess(problem: Problem) -> list[Array]:
    model, data = problem.model, problem.data
    data = data.take(~in_any_stage(np.isnan(np.concatenate([data.x, data.y]))))
    if model.guess is None or not len(data):
        return []
    typical = typical_values(model)
    with np.errstate(all="ignore"):
        guess = {**typical, **model.guess(data.x, data.y, data.values(model, {**typical, **problem.fixed}))}
    vector = np.array([guess[slot.name] for slot in problem.slots], dtype=float)
    return [vector] if np.isfinite(vector).all() else []


def _scatter(problem: Problem) -> Array:
    """Evenly between two bounds; else up to a thousand times above or below the typical value."""
    low, high, typical = problem.limits
    rng = np.random.default_rng(0)
    shares, width = rng.random((_SCATTERED, len(low))), rng.uniform(0.5, 3, (_SCATTERED, 1))
    bounded = np.isfinite(high - low)
    even = np.where(bounded, low, 0) + shares * np.where(bounded, high - low, 0)
    wide = np.where(typical == 0, 1, typical) * 10 ** (width * (2 * shares - 1))
    scattered: Array = np.clip(np.where(bounded, even, wide), low, high)
    return scattered
