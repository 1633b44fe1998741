"""A random walk has no equilibrium, and must seldom be called stable."""

import numpy as np
import pytest
from statsmodels.tsa.stattools import adfuller

from benchmarks.stability_claims import called_stable, series_of
from labdb.analysis.stability.culture import StabilityOptions, study_culture, warnings_about
from labdb.analysis.stability.random_walk import _clearest_fall, _limit, is_regulated


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_statistic_and_its_limit_are_dickey_and_fullers():
    series = series_of("Ricker, r = 0.4", 40, np.random.default_rng(1))
    logs = np.log(series.counts)
    table = np.log(np.column_stack([series.grown, series.lagged(3)])[3:])
    independent = [adfuller(logs[2 - lag :], maxlag=lag, autolag=None)[0] for lag in range(3)]
    assert _clearest_fall(table[None])[0] == pytest.approx(min(independent))
    # MacKinnon's 5% point for 50 transitions; 4,000 walks give it to 0.03.
    assert _limit(50, 1) == pytest.approx(-2.92, abs=0.1)


@pytest.mark.parametrize("censuses", [9, 20, 40])
def test_one_walk_in_twenty_seems_regulated(censuses):
    rng = np.random.default_rng(2)
    seeming = sum(is_regulated(series_of("random walk", censuses, rng)) for _ in range(400))
    # 20 are expected, with a standard deviation of 4.4.
    assert 7 <= seeming <= 33


def test_walks_are_seldom_called_stable_and_a_ricker_culture_mostly_is():
    assert called_stable("random walk", 40, 40, refits=100)[1] <= 12.5
    assert called_stable("Ricker, r = 1", 40, 20, refits=100)[0] >= 80


def test_a_verdict_that_is_withheld_says_why():
    rng, options = np.random.default_rng(0), StabilityOptions(refits=100)
    cultures = (study_culture("v", "", series_of("random walk", 40, rng), options) for _ in range(50))
    walk = next(
        found for found in cultures if found.response_surface and found.response_surface.stability.unregulated
    )
    assert walk.response_surface.stability.summary.startswith("uncertain; the counts cannot be told")
    assert "random walk" in warnings_about([walk])[0]
