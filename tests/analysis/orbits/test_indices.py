"""The measures that read a series against a model."""

import numpy as np
import pytest

from labdb.analysis.orbits.diagrams import confidence_region
from labdb.analysis.orbits.lags import episodes, lag_metric
from labdb.analysis.orbits.phases import phases, shifts
from labdb.analysis.orbits.regime import Regime, Spread
from labdb.analysis.orbits.saddle import distances, fly_bys, sines
from labdb.analysis.orbits.sensitive import sensitive_region
from labdb.dynamics.equilibria import equilibria
from labdb.dynamics.stepper import Stepper
from tests.dynamics.maps import LOGISTIC, LPA, column, published

JILLSON = published("jillson-1998")
JILLSON_CYCLE = np.array([(265.2, 0, 139.7), (0, 138.1, 118.2)]).T


def orbit(values, start, steps):
    return Stepper(LPA, values).orbit(column(*start), steps)[:, :, 0]


def test_one_of_jillsons_starts_flies_by_the_saddle_and_the_other_does_not():
    saddle = equilibria(LPA, JILLSON)[0]
    ((first, last),) = fly_bys(orbit(JILLSON, (178, 4, 5), 35), saddle, JILLSON_CYCLE)
    assert first < 5 < 10 < last
    assert fly_bys(orbit(JILLSON, (75, 0, 30), 35), saddle, JILLSON_CYCLE) == []


def test_distance_and_sine_are_those_of_the_published_formulae():
    saddle, states = equilibria(LPA, JILLSON)[0], orbit(JILLSON, (178, 4, 5), 20)
    steps, direction = np.diff(states).T, np.array([1, -0.296, 0.065])
    crossed = np.linalg.norm(np.cross(steps, direction), axis=1)
    *found, last = sines(states, saddle)
    assert found == pytest.approx(
        crossed / np.linalg.norm(steps, axis=1) / np.linalg.norm(direction), abs=2e-3
    )
    assert last is None
    assert distances(states, saddle)[0] == pytest.approx(np.hypot(np.hypot(147.5, 11.9), 51.7), abs=0.1)


def test_a_culture_that_does_not_move_has_no_angle():
    assert sines(np.zeros((3, 2)), equilibria(LPA, JILLSON)[0]) == [None, None]


def test_a_repeated_state_shifts_the_phase_once():
    values = published("cos-1995")
    cycle = orbit(values, (325.3, 8.9, 118.5), 201)[:, -2:]
    states = cycle[:, [0, 1, 0, 1, 1, 0, 1]] * 1.05
    found = phases(Stepper(LPA, values), states, np.arange(7), cycle)
    assert found == [0, 0, 0, 0, 1, 1, 1]
    assert shifts(found) == [(4, 0, 1)]


def test_an_empty_bottle_has_no_phase():
    assert phases(Stepper(LPA, JILLSON), np.zeros((3, 1)), np.arange(1), JILLSON_CYCLE) == [None]
    assert shifts([0, None, 0, None, 1]) == [(4, 0, 1)]


def test_the_lag_metric_is_the_mean_distance_over_one_period():
    cycle, states = np.array([[10, 0], [0, 10]]), np.array([[12, 1, 10], [0, 7, 0]])
    # From phase 0 the three states are 2, 4 and 0 away; from phase 1 they are 22, 16 and 20.
    assert lag_metric(states, np.arange(3), cycle).tolist() == [[3, 2], [19, 18]]
    assert lag_metric(states, np.arange(1, 4), cycle).tolist() == [[19, 18], [3, 2]]
    assert lag_metric(states[:, :1], np.arange(1), cycle).shape == (2, 0)


def test_an_episode_is_one_phase_staying_under_the_threshold():
    strands = np.full((2, 40), 90.0)
    strands[0, 2:13], strands[1, 13:25], strands[0, 26:40] = 10, 54, 55
    assert episodes(strands, 55, 12) == [(13, 24, 1)]


def test_of_two_phases_under_the_threshold_at_once_the_closer_makes_the_episode():
    assert episodes(np.array([[40.0] * 12, [20.0] * 12]), 55, 12) == [(0, 11, 1)]


def test_the_sensitive_region_has_few_larvae_and_adults_as_published():
    values = published("chaos-2001-cls", mu_a=0.96, c_pa=0.35)
    region = sensitive_region(Stepper(LPA, values), orbit(values, (250, 5, 100), 2500)[:, 500:])
    # The experiment's box was L ≤ 150 and A ≤ 3, round local exponents above 3.
    assert region.hot == pytest.approx(3, abs=0.1)
    assert list(region.box) == ["L", "A"]
    assert region.box["L"] <= 150 and region.box["A"] in (3, 4)
    assert region.hot_share <= region.box_share < 0.3


def test_no_box_is_suggested_where_upper_limits_hold_everything():
    # The logistic map is steepest at both ends of its range.
    region = sensitive_region(Stepper(LOGISTIC, {"a": 4}), np.linspace(0, 1, 101)[None])
    assert (region.box, region.box_share) == ({}, None)


def test_the_confidence_region_is_walds_ellipse():
    covariance = np.array([[4, 0.003], [0.003, 1e-5]])
    regime = Regime(LPA, JILLSON, "a fit", spread=Spread({"b": 5, "c_el": 0.05}, covariance))
    offsets = confidence_region(regime, "c_el", "b")[::-1] - column(5, 0.05)
    assert (offsets * np.linalg.solve(covariance, offsets)).sum(axis=0) == pytest.approx(5.991)
    across, up = confidence_region(regime, "b", "mu_a")
    assert (across.min(), across.max(), *set(up)) == pytest.approx((5 - 3.92, 5 + 3.92, 0.1542), abs=1e-3)
    assert confidence_region(regime, "mu_l", "mu_a") is None
