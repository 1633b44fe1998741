"""Levenberg-Marquardt within bounds, for many refits at once.

scipy solves one problem a call. Thousands of small refits are quick only when each step is taken for
all of them together.
"""

from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.objectives import Local, Objective
from labdb.analysis.fitting.options import Progress
from labdb.analysis.fitting.problem import Sample
from labdb.analysis.transitions import Mask
from labdb.models.base import Array

MAX_STEPS = 300
# The numbers in a chunk's largest array. This bounds the memory, and keeps the work in the cache.
_CHUNK = 300_000
# In units of log-likelihood: the gain still to be had that rounding may excuse, once no step helps.
_EXCUSED = 1e-4
# About how many steps a search takes, to show its progress by.
_USUAL_STEPS = 12


class Solved(NamedTuple):
    """`blind` marks the free unknowns that have no effect at all where the search ended."""

    theta: Array
    value: Array
    converged: Mask
    blind: Mask


def minimise(
    objective: Objective,
    start: Array,
    held: Mask,
    sample: Sample | None = None,
    *,
    steps: int = MAX_STEPS,
    progress: Progress | None = None,
) -> Solved:
    """From each row of `start`, moving the unknowns that are not `held`."""
    sample, held = sample or objective.problem.sample, np.broadcast_to(held, start.shape)
    size = max(_CHUNK // objective.footprint, 1)
    chunks = (slice(first, first + size) for first in range(0, len(start), size))
    with np.errstate(all="ignore"):
        parts = [
            _descend(objective, start[rows], held[rows], sample.take(rows), steps, progress)
            for rows in chunks
        ]
    return Solved(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def _evaluate(objective: Objective, theta: Array, sample: Sample) -> Local:
    local = objective(theta, sample)
    broken = ~np.isfinite(local.value + local.gradient.sum(axis=1) + local.curvature.sum(axis=(1, 2)))
    local.value[broken], local.gradient[broken], local.curvature[broken] = np.inf, 0, 0
    return local


def _descend(
    objective: Objective, start: Array, held: Mask, sample: Sample, steps: int, progress: Progress | None
) -> Solved:
    low, high, _ = objective.problem.limits
    theta, eye = np.clip(start, low, high), np.eye(start.shape[1])
    best = _evaluate(objective, theta, sample)
    damping, converged = np.full(len(theta), 1e-4), np.zeros(len(theta), bool)
    rows = np.flatnonzero(np.isfinite(best.value))
    for remaining in range(steps, -1, -1):
        at, gradient, curvature = theta[rows], best.gradient[rows], best.curvature[rows]
        size = np.sqrt(np.maximum(np.einsum("bii->bi", curvature), 0))
        pressed = ((at <= low) & (gradient > 0)) | ((at >= high) & (gradient < 0))
        scale = np.where(held[rows] | pressed | (size < 1e-100), 0, 1 / size)
        slope, shape = (gradient * scale)[..., None], curvature * scale[:, :, None] * scale[:, None, :]
        gain = (slope * np.linalg.solve(shape + 1e-9 * eye, slope)).sum(axis=(1, 2)) / 2 / best.unit[rows]
        stuck = (damping[rows] > 1e8) | (remaining == 0)
        converged[rows] = gain < np.where(stuck, _EXCUSED, objective.tolerance)
        going = ~(converged[rows] | stuck)
        if not going.any():
            break
        if progress:
            progress(steps - remaining, max(_USUAL_STEPS, steps - remaining + 2))
        step = -np.linalg.solve(shape + damping[rows, None, None] * eye, slope)[..., 0] * scale
        # A long stride could land where exp has underflowed, and no slope leads back.
        stride = 4 * objective.problem.magnitude(at)
        trial = np.clip(at + np.clip(step, -stride, stride), low, high)
        step = trial - at
        hoped = -np.einsum("bi,bi->b", step, gradient + (curvature @ step[..., None])[..., 0] / 2)
        rows, trial, hoped = rows[going], trial[going], hoped[going]

        local = _evaluate(objective, trial, sample if len(rows) == len(theta) else sample.take(rows))
        won = best.value[rows] - local.value
        better = won > 0
        trust = np.clip(won / np.maximum(hoped, 1e-300), 0, 1)
        factor = np.where(better, np.maximum(0.2, 1 - (2 * trust - 1) ** 3), 8)
        damping[rows] = np.maximum(damping[rows] * factor, 1e-10)
        theta[rows[better]] = trial[better]
        for kept, new in zip(best, local, strict=True):
            kept[rows[better]] = new[better]
    return Solved(theta, best.value, converged, ~held & (np.einsum("bii->bi", best.curvature) < 1e-200))
