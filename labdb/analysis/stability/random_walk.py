"""Whether a series can be told from a random walk, which has no equilibrium to be stable.

A curve fitted to a short walk nearly always slopes down, since its highest counts must be followed by
falls. So no method may call a series stable unless this test, which allows for that, finds regulation.
It is Dickey and Fuller's, on the logarithms, with the best of several lags.
"""

from functools import cache

import numpy as np

from labdb.analysis.stability.series import StageSeries
from labdb.models.base import Array

LEVEL = 0.05
_MAX_LAGS, _MIN_ROWS_A_LAG = 3, 5
# The limit comes from so many simulated walks, and hardly changes beyond so many transitions.
_WALKS, _MAX_ROWS = 4000, 100


def is_regulated(series: StageSeries) -> bool:
    """Whether growth falls with numbers more clearly than in all but LEVEL of random walks as long."""
    for lags in range(_MAX_LAGS, 0, -1):
        table = np.column_stack([series.grown, series.lagged(lags)])
        table = table[(table > 0).all(axis=1)]
        if len(table) >= _MIN_ROWS_A_LAG * lags:
            return bool(_clearest_fall(np.log(table)[None])[0] < _limit(min(len(table), _MAX_ROWS), lags))
    return False


@cache
def _limit(rows: int, lags: int) -> float:
    """The statistic depends on neither a walk's start nor the size of its steps, so one simulation serves."""
    walks = np.random.default_rng(0).standard_normal((_WALKS, rows + lags)).cumsum(axis=1)
    tables = np.lib.stride_tricks.sliding_window_view(walks, lags + 1, axis=1)[..., ::-1]
    return float(np.quantile(_clearest_fall(tables), LEVEL))


def _clearest_fall(tables: Array) -> Array:
    """The lowest t of growth on the last count, as each earlier change is allowed for in turn.

    `tables` is (series, transitions, 1 + lags): a count and those before it, as logarithms.
    """
    rows = tables.shape[1]
    growth, level = tables[..., 0] - tables[..., 1], tables[..., 1]
    changes = np.moveaxis(tables[..., 1:-1] - tables[..., 2:], -1, 0)
    # Each term is projected out of all those after it, beginning with the constant.
    terms = np.array([np.ones_like(level), *changes, level, growth])
    lowest = np.full(len(tables), np.inf)
    for used, term in enumerate(terms[:-2], 1):
        later = terms[used:]
        later -= term * ((later * term).sum(axis=-1) / ((term**2).sum(axis=-1) + 1e-20))[..., None]
        level, growth = terms[-2:]
        sizes = np.sqrt((level**2).sum(axis=1) * (growth**2).sum(axis=1))
        correlation = (level * growth).sum(axis=1) / (sizes + 1e-20)
        t = correlation * np.sqrt((rows - used - 1) / np.maximum(1 - correlation**2, 1e-12))
        lowest = np.minimum(lowest, t)
    return lowest
