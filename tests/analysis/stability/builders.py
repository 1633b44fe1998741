"""StageSeries for the stability tests."""

import numpy as np

from labdb.analysis.stability.series import StageSeries


def series(counts, days=None, returned=None):
    counts = np.array(counts, dtype=float)
    days = np.arange(counts.size) * 7 if days is None else np.array(days)
    return StageSeries(days, counts, counts if returned is None else returned, counts == 0)


def ricker_counts(r, censuses, noise=0.15, seed=0):
    counts = [300.0]
    for error in np.random.default_rng(seed).normal(0, noise, censuses - 1):
        counts.append(counts[-1] * np.exp(r * (1 - counts[-1] / 500) + error))
    return np.array(counts)
