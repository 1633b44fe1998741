"""Rhythm, constancy and synchrony, against hand calculations, statsmodels and scipy."""

import numpy as np
import pytest
from scipy import signal
from statsmodels.tsa.stattools import acf

from labdb.analysis.stability.autocorrelation import rhythm
from labdb.analysis.stability.constancy import constancy, synchrony
from labdb.analysis.stability.series import StageSeries
from labdb.errors import LabError
from labdb.experiment.census import Census
from tests.analysis.stability.builders import ricker_counts, series


def test_the_autocorrelation_and_spectrum_are_those_of_the_detrended_logs():
    counts = ricker_counts(1.8, 41)
    swings, found = signal.detrend(np.log(counts)), rhythm(series(counts))
    assert found.autocorrelation == pytest.approx(acf(swings, nlags=20))
    frequency, power = signal.periodogram(swings)
    assert found.frequency == pytest.approx(frequency[1:])
    assert found.power == pytest.approx(power[1:] / 2 / swings.var())


@pytest.mark.parametrize("period", [2, 3, 7.3, 19])
def test_a_cycles_period_is_found_across_missed_censuses(period):
    steps = np.delete(np.arange(120), [5, 6, 40, 77])
    found = rhythm(series(100 * np.exp(np.cos(2 * np.pi * steps / period)), steps * 2))
    assert found.cyclic
    assert found.period_days == pytest.approx(2 * period, rel=0.01)


def test_a_series_that_shifts_by_a_day_keeps_its_period():
    days = np.append(np.arange(0, 100, 2), np.arange(101, 200, 2))
    assert rhythm(series(50 + 40 * np.sin(days / 20 * 2 * np.pi), days)).period_days == pytest.approx(
        20, 0.02
    )


@pytest.mark.parametrize("r", [0.3, 1.0])
def test_noise_round_a_steady_equilibrium_is_seldom_called_a_cycle(r):
    assert sum(rhythm(series(ricker_counts(r, 60, seed=seed))).cyclic for seed in range(100)) <= 5


def test_zeros_move_the_rhythm_to_square_roots_and_an_extinction_ends_it():
    counts = [0, 9, 1, 16, 0, 25, 4, 9, 1, 36]
    found = rhythm(series(counts + [0] * 20))
    assert found.scale == "sqrt"
    assert found.autocorrelation == pytest.approx(acf(signal.detrend(np.sqrt(counts)), nlags=5))
    with pytest.raises(LabError, match="died out"):
        rhythm(series([5, 9, 2] + [0] * 20))


def test_constancy_matches_a_hand_calculation():
    found = constancy(series([10, 30, 20, 40]))
    assert (found.mean, found.cv) == pytest.approx((25, (500 / 3) ** 0.5 / 25))
    assert found.fluctuation_index == pytest.approx((20 + 10 + 20) / 3 / 25)


def test_a_change_across_a_missed_census_is_not_one_step():
    found = constancy(series([10, 30, 20, 40], [0, 7, 21, 28]))
    assert found.fluctuation_index == pytest.approx(20 / 25)


@pytest.mark.parametrize(
    ("counts", "extinctions", "day"),
    [
        ([5, 3, 4], 0, None),
        ([5, 0, 0, 2], 1, None),
        ([5, 0, 2, 0, 0], 2, 21),
        ([0, 0, 3], 0, None),
        ([], 0, None),
    ],
)
def test_each_fall_to_none_is_one_extinction(counts, extinctions, day):
    found = constancy(series(counts))
    assert (found.extinctions, found.extinct_day) == (extinctions, day)


def test_a_culture_is_not_extinct_while_a_stage_lives_or_is_unknown():
    states = [{"L": 4, "A": 2}, {"L": 4, "A": 0}, {"L": None, "A": 0}, {"L": 1, "A": None}, {"L": 0, "A": 0}]
    censuses = [Census("1", n, 14 * n, "done", each, each, each) for n, each in enumerate(states)]
    found = constancy(StageSeries.of(censuses, "A"))
    assert (found.censuses, found.extinctions, found.extinct_day) == (4, 1, 56)


def test_vials_in_step_and_out_of_step_are_told_apart():
    up, down = series([10, 30, 10, 30, 10]), series([30, 10, 30, 10, 30])
    together = synchrony("1", "t", list("abcd"), [up] * 4)
    assert (together.neighbours, together.all_pairs, together.cv_space) == pytest.approx((1, 1, 0))
    apart = synchrony("1", "t", list("abcd"), [up, down, up, down])
    assert (apart.neighbours, apart.all_pairs, apart.total.cv) == pytest.approx((-1, -1 / 3, 0))
    assert apart.cv_space == pytest.approx((400 / 3) ** 0.5 / 20)


def test_the_ends_of_a_landscape_are_not_neighbours():
    up, down = series([10, 30, 10, 30, 10]), series([30, 10, 30, 10, 30])
    line, ring = (synchrony("1", "t", list("abc"), [up, down, up], unit) for unit in ("landscape", "ring"))
    assert (line.neighbours, ring.neighbours) == pytest.approx((-1, -1 / 3))


def test_a_vial_that_never_changes_has_no_correlation():
    found = synchrony("1", "t", ["a", "b"], [series([1, 5, 2, 7, 3]), series([0] * 5)])
    assert found.neighbours is None
