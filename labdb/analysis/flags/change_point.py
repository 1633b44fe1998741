"""The evidence, census by census, that a parameter has moved in a group of cultures.

Nobody knows beforehand which parameter, when, how fast or how far. So the likelihood ratio of a move to no
move is averaged over all of those. Where nothing has moved such an average is a martingale: the chance that
it ever reaches a limit is at most one over the limit, however often it is looked at.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from labdb.models.base import Array

# A move is weighed from this many censuses after it begins, and up to so many.
_MIN_AGE, _MAX_AGE = 3, 30
# How much of a move has been made at each age: at once, or evenly over so many censuses.
_SHAPES = np.minimum(np.arange(1, _MAX_AGE + 1) / np.array([[1], [10]]), 1)
# The chance of each shape beforehand: what befalls an incubator or a strain seldom comes all at once.
_SHAPE_CHANCES = np.array([[0.25], [0.75]])
# The sizes tried: in standard deviations of a count, but no more than these changes of the logarithm.
_EFFECTS, _MAX_CHANGES = np.array([0.5, 1.0]), np.array([0.22, 0.5])


class Evidence(NamedTuple):
    """`log_ratio`, of a move to none, and the fitted `change` of the parameter's logarithm so far.

    Both are (censuses, ages, shapes, parameters): at that census, for a move that began `age` earlier.
    """

    log_ratio: Array
    change: Array


class Known(NamedTuple):
    """What other counts have said of an estimated baseline, by each census: sums as for `evidence_of`."""

    scores: Array | float
    information: Array


def evidence_of(scores: Array, information: Array, sizes: Array, known: Known | None = None) -> Evidence:
    """From one group's sums by census, with x the change of a standardised error e with each logarithm.

    `scores` is the sum of x e: (censuses, parameters). `information` is that of x xᵀ. `sizes` is a usual x
    for each parameter. Where the baseline is itself an estimate, its own error is allowed for, and
    learned from what is `known` and from the counts as they come.
    """
    censuses = len(scores)
    # Until the last step, arrays run by the census at which a move begins, and its age.
    score = _along_moves(scores, _SHAPES)
    weight = _along_moves(information.diagonal(axis1=1, axis2=2), _SHAPES**2)
    if known is not None:
        now = np.minimum(np.arange(censuses)[:, None] + np.arange(_MAX_AGE), censuses - 1)
        covariance = np.linalg.pinv(known.information + information.cumsum(axis=0), hermitian=True)
        offset = np.einsum("tpq,tq->tp", covariance, known.scores + scores.cumsum(axis=0))
        overlap = _along_moves(information, _SHAPES)
        score = score - np.einsum("tasPq,taq->tasP", overlap, offset[now])
        weight = weight - ((overlap @ covariance[now][:, :, None]) * overlap).sum(axis=-1)

    steps = np.minimum(_EFFECTS[:, None] / np.maximum(sizes, 1e-9), _MAX_CHANGES[:, None])
    ratios = np.array([sign * step * score - step**2 * weight / 2 for step in steps for sign in (-1, 1)])
    highest = ratios.max(axis=0)
    log_ratio = highest + np.log(np.exp(ratios - highest).mean(axis=0))
    change = score / np.maximum(weight, 1e-9) * _SHAPES.T[:, :, None]

    began = np.arange(censuses)[:, None] - np.arange(_MAX_AGE)
    ages = np.broadcast_to(np.arange(_MAX_AGE), began.shape)
    log_ratio, change = log_ratio[began.clip(0), ages], change[began.clip(0), ages]
    log_ratio[(began < 0) | (ages < _MIN_AGE - 1)] = -np.inf
    return Evidence(log_ratio + np.log(_SHAPE_CHANCES), change)


def _along_moves(sums: Array, shapes: Array) -> Array:
    """(first census, age, shape, ...): the `sums` from a move's first census on, weighed by its shape."""
    padded = np.concatenate([sums, np.zeros((_MAX_AGE - 1, *sums.shape[1:]))])
    windows = np.moveaxis(sliding_window_view(padded, _MAX_AGE, axis=0), -1, 1)
    weighed: Array = np.einsum("ta...,sa->tas...", windows, shapes).cumsum(axis=1)
    return weighed
