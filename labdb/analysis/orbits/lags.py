"""The lag metric: how closely a series has lately followed each phase of a cycle."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from labdb.analysis.orbits.runs import stretches
from labdb.dynamics.newton import Whole
from labdb.models.base import Array

# An episode is one phase staying under this many animals, for so many censuses.
THRESHOLD, SHORTEST_EPISODE = 55.0, 12


def lag_metric(states: Array, numbers: Whole, cycle: Array) -> Array:
    """The mean 1-norm distance of the last T states from each phase of a T-cycle.

    Phase s is at the cycle's state (s + n) mod T at census n. The shape is (T, states - T + 1): the first
    T - 1 states have too few behind them.
    """
    period = cycle.shape[1]
    if states.shape[1] < period:
        return np.empty((period, 0))
    strands = cycle[:, (np.arange(period)[:, None] + numbers) % period]
    metric: Array = sliding_window_view(np.abs(strands - states[:, None]).sum(axis=0), period, axis=1).mean(
        axis=2
    )
    return metric


def episodes(metric: Array, threshold: float, shortest: int) -> list[tuple[int, int, int]]:
    """The first and last column of each episode, and its phase. Of those that overlap, the closest is kept.

    Several phases can be under the threshold at once, where a cycle's states lie close together.
    """
    found = [
        (*ends, phase) for phase, row in enumerate(metric) for ends in stretches(row < threshold, shortest)
    ]

    def mean_metric(episode: tuple[int, int, int]) -> float:
        first, last, phase = episode
        return float(metric[phase, first : last + 1].mean())

    kept: list[tuple[int, int, int]] = []
    for first, last, phase in sorted(found, key=mean_metric):
        if all(min(last, end) - max(first, start) < (last - first) / 2 for start, end, _ in kept):
            kept.append((first, last, phase))
    return sorted(kept)
