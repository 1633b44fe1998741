"""The general code on maps that can be solved by hand."""

import tracemalloc
from dataclasses import replace
from math import log, sqrt

import numpy as np
import pytest

from labdb.dynamics.attractors import attractors
from labdb.dynamics.classify import BRIEF
from labdb.dynamics.cycles import find_cycles
from labdb.dynamics.equilibria import equilibria
from labdb.dynamics.lattice import lattice_cycles
from labdb.dynamics.lyapunov import FLOOR, kaplan_yorke, largest_exponent, local_exponents, spectrum
from labdb.dynamics.noisy import Noisy, stochastic_exponents
from labdb.dynamics.plausible import over_fits
from labdb.dynamics.scan import Axis, bifurcation, stability_map
from labdb.dynamics.stepper import Stepper, start_of
from labdb.errors import LabError
from labdb.models.base import Model, Parameter
from labdb.models.catalogue import get_model, model_names
from labdb.models.noise import Noise, diagonal
from tests.dynamics.maps import DELAYED, HENON, LOGISTIC, LPA, PAIR, column, published, reached


def test_the_logistic_map_at_4_has_exponent_ln_2():
    attractor = reached(LOGISTIC, a=4)
    assert (attractor.kind, attractor.settled, attractor.dimension) == ("chaos", True, 1)
    assert attractor.exponent == pytest.approx(log(2), abs=1e-3)


@pytest.mark.parametrize(
    ("a", "kind", "period", "multiplier"),
    [(0.5, "extinction", 1, 0.5), (2.6, "equilibrium", 1, 2 - 2.6), (3.2, "cycle", 2, 4 + 2 * 3.2 - 3.2**2)],
)
def test_a_cycles_exponent_is_that_of_its_multiplier(a, kind, period, multiplier):
    attractor = reached(LOGISTIC, a=a)
    assert (attractor.kind, attractor.period, attractor.share) == (kind, period, 1)
    assert attractor.exponent == pytest.approx(log(abs(multiplier)) / period, abs=1e-8)


def test_long_periods_are_found_on_the_way_to_chaos():
    # The superstable values of the period-doubling cascade, and a value in the window of period 3.
    values = {8: 3.5546409, 32: 3.5692435, 128: 3.5699135, 3: 3.835}
    found = attractors(LOGISTIC, [{"a": a} for a in values.values()])
    assert [(each[0].period, each[0].settled) for each in found] == [(period, True) for period in values]


@pytest.mark.parametrize(
    ("model", "a", "kind", "period"),
    [
        (LOGISTIC, 2.9997, "equilibrium", 1),
        (LOGISTIC, 3.0003, "cycle", 2),
        (DELAYED, 1.9995, "equilibrium", 1),
        (DELAYED, 2.002, "loop", None),
        (DELAYED, 2.1, "loop", None),
    ],
)
def test_slow_convergence_is_not_taken_for_a_longer_cycle_or_a_loop(model, a, kind, period):
    attractor = reached(model, a=a)
    assert (attractor.kind, attractor.period, attractor.settled) == (kind, period, True)


@pytest.mark.parametrize(("model", "a"), [(LOGISTIC, 3), (DELAYED, 2)])
def test_at_a_bifurcation_the_kind_is_said_to_be_unsettled(model, a):
    attractor = reached(model, a=a)
    assert not attractor.settled
    assert attractor.words.startswith("probably")


def test_a_new_loop_turns_as_its_equilibriums_eigenvalues_do():
    # At a = 2 they are exp(±iπ/3): a sixth of a turn each step.
    assert reached(DELAYED, a=2.005).turn == pytest.approx(6, abs=0.05)
    assert reached(LOGISTIC, a=3.2).turn is None


def test_an_orbit_started_on_an_unstable_equilibrium_leaves_it():
    assert attractors(LOGISTIC, [{"a": 3.2}], np.array([1 - 1 / 3.2]))[0][0].period == 2


def test_growth_without_bound_is_no_attractor():
    attractor = reached(LPA, **published("cos-1995", c_el=0, c_ea=0, c_pa=0))
    assert (attractor.kind, attractor.exponents, attractor.dimension) == (None, (), None)


def test_adults_that_never_die_do_not_make_a_loop():
    attractor = attractors(LPA, [published("cos-1995", mu_a=0)])[0][0]
    assert (attractor.kind, attractor.settled) == (None, False)


def test_henons_exponents_add_up_to_ln_b():
    starts = np.tile(column(0.1, 0.1), 50) * np.linspace(0.5, 1, 50)
    orbits = spectrum(Stepper(HENON, {"a": 1.4, "b": 0.3}), starts, 800, 100)
    exponents, error = orbits.mean(axis=0), orbits[:, 0].std() / sqrt(len(orbits))
    assert exponents[0] == pytest.approx(0.4192, abs=4 * error)
    assert exponents.sum() == pytest.approx(log(0.3))
    assert kaplan_yorke(exponents) == pytest.approx(1.2583, abs=2 * error)


@pytest.mark.parametrize(
    ("exponents", "dimension"),
    [([-0.1, -1], 0), ([0.2, 0, -0.8], 2.25), ([0.3, -0.1], 2), ([0.1, -0.4], 1.25)],
)
def test_the_kaplan_yorke_dimension(exponents, dimension):
    assert kaplan_yorke(exponents) == pytest.approx(dimension)


def test_a_singular_jacobian_gives_the_floor_and_leaves_the_other_exponent_alone():
    assert reached(PAIR, a=4, b=0).exponents == pytest.approx((log(2), FLOOR), abs=2e-3)
    assert local_exponents(Stepper(LOGISTIC, {"a": 2}), column(0.5)).tolist() == [FLOOR]
    assert largest_exponent(Stepper(PAIR, {"a": 2, "b": 2}), column(0.5, 0.5), 50).tolist() == [FLOOR]


def test_memory_does_not_grow_with_the_orbit():
    stepper, starts, peaks = Stepper(LPA, published("cos-1995")), np.tile(column(250, 5, 100), 300), []
    for steps in (200, 2000):
        tracemalloc.start()
        largest_exponent(stepper, starts, steps)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.05 * peaks[0]


@pytest.mark.parametrize(("period", "count"), [(1, 1), (2, 1), (3, 2), (4, 3), (5, 6), (6, 9), (7, 18)])
def test_the_logistic_map_at_4_has_a_cycle_for_each_binary_necklace(period, count):
    cycles = find_cycles(LOGISTIC, {"a": 4}, period)
    assert len(cycles) == count
    assert [cycle.exponent for cycle in cycles] == pytest.approx([log(2)] * count, abs=1e-6)


def test_the_delayed_maps_equilibrium_and_its_unstable_plane():
    point, empty = equilibria(DELAYED, {"a": 2.1})
    assert point.state == pytest.approx([1 - 1 / 2.1] * 2)
    assert np.abs(point.eigenvalues) == pytest.approx([sqrt(1.1)] * 2)
    assert (point.stability, point.unstable_space().shape) == ("unstable", (2, 2))
    assert (empty.state.tolist(), empty.stability) == ([0, 0], "saddle")


def test_lattice_cycles_are_those_of_a_walk_through_every_state():
    ricker, values = get_model("ricker"), {"r": 2.9, "K": 40}
    after = {n: int(n * np.exp(2.9 * (1 - n / 40)) + 0.5) for n in range(200)}
    expected = set()
    for n in after:
        path = [n]
        while (n := after[n]) not in path:
            path.append(n)
        expected.add(frozenset(path[path.index(n) :]))
    found = lattice_cycles(ricker, values, starts=2000)
    assert {frozenset(cycle.states[0]) for cycle in found.cycles} == expected - {frozenset([0])}
    assert found.extinct + sum(cycle.share for cycle in found.cycles) == pytest.approx(1)


def test_a_scan_finds_the_logistic_maps_bifurcations():
    rows = bifurcation(LOGISTIC, {}, Axis("a", 0.505, 3.555, 306)).rows()
    edges = {1: 1, 2: 3, 4: 1 + sqrt(6), 8: 3.54409}
    for row in rows:
        period = max((each for each, edge in edges.items() if row["value"] > edge), default=1)
        assert (row["period"], row["kind"] == "extinction") == (period, row["value"] < 1)
    assert rows[150]["high"]["x"] == pytest.approx(1 - 1 / rows[150]["value"])


def test_a_map_puts_each_fate_at_its_own_point():
    rows = stability_map(PAIR, {}, Axis("a", 2.5, 3.2, 2), Axis("b", 2.5, 3.835, 2)).rows()
    assert {(row["x"], row["y"]): row["period"] for row in rows} == {
        (2.5, 2.5): 1,
        (3.2, 2.5): 2,
        (2.5, 3.835): 3,
        (3.2, 3.835): 6,
    }


@pytest.mark.parametrize(
    ("axis", "message"),
    [
        (Axis("a", 2, 1, 9), "must rise"),
        (Axis("a", -1, 1, 9), "out of range"),
        (Axis("a", 1, 2, 1), "from 2 to"),
    ],
)
def test_a_bad_range_is_refused(axis, message):
    with pytest.raises(LabError, match=message):
        bifurcation(LOGISTIC, {}, axis)


def test_plausible_values_are_shared_out_by_attractor():
    mixed, sure = np.repeat([2.5, 3.2, 3.5, 4], [10, 40, 20, 30]), np.repeat([3.2, 3.5], [95, 5])
    first, second = over_fits(LOGISTIC, {"a": np.array([mixed, sure])})
    assert first.by_kind == pytest.approx({"cycle": 0.6, "chaos": 0.3, "equilibrium": 0.1})
    assert (first.low, first.high) == pytest.approx((log(0.16) / 2, log(2)), abs=0.005)
    assert [(found.verdict, found.period) for found in (first, second)] == [(None, None), ("cycle", 2)]


def test_standard_errors_match_the_scatter_of_exponents_about_the_known_one():
    # Each set leads to its own orbits, and to the same exponent as far as it can be measured.
    sets = [{"a": 1.4 + 1e-9 * index, "b": 0.3} for index in range(20)]
    found = [main for main, *_ in attractors(HENON, sets, effort=BRIEF, whole_spectrum=False)]
    scores = np.array([(attractor.exponent - 0.41922) / attractor.error for attractor in found])
    # The root mean square of 20 normal deviates lies in this range 99 times in 100.
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.42


def test_stepping_with_the_slopes_gives_the_exponents_of_stepping_apart():
    values, starts = published("cos-1995", mu_a=np.array([0.04, 0.5, 0.9])), np.tile(column(250, 5, 100), 3)
    apart = largest_exponent(Stepper(replace(LPA, step_with_slopes=None), values), starts, 203)
    assert largest_exponent(Stepper(LPA, values), starts, 203) == pytest.approx(apart, abs=1e-9)


def test_the_stochastic_exponent_of_gompertz_growth_is_that_of_its_skeleton():
    # ln x' = 2 + 0.6 ln x + noise: the factors x'/x in the slopes cancel along any orbit.
    gompertz = Model("gompertz", ("x",), (Parameter("c"),), lambda x, p: [np.exp(2) * x[0] ** p["c"]])
    noisy = Noisy(gompertz, Noise("log", diagonal(0.2)))
    found = stochastic_exponents(noisy, [{"c": 0.6}, {"c": 0.3}], np.array([100.0]), steps=200)
    for (exponent, error), c in zip(found, (0.6, 0.3), strict=True):
        assert abs(exponent - log(c)) < 4 * error < 0.02


def test_a_stage_whose_rates_are_all_imposed_has_no_noise():
    values, x = published("chaos-2001-cls", mu_a=0.96, c_pa=0.35), np.tile(column(20, 12, 9), 50)
    noisy = Noisy(LPA, Noise("sqrt", diagonal(1, 1, 1)), ("mu_a", "c_pa"))
    larvae, _, adults = noisy.advance(x, values, lattice=True)
    # 12 exp(-3.15) = 0.51 recruits round to 1, and 0.36 survivors to 0.
    assert set(adults) == {1}
    assert larvae.std() > 5


@pytest.mark.parametrize("name", model_names())
def test_each_models_jacobian_is_the_slope_of_its_step(name):
    model = get_model(name)
    values = {each.name: each.typical for each in model.parameters if each.setting is None}
    stepper, x = Stepper(model, values), start_of(model)[:, None] * np.linspace(0.6, 1.1, model.size)[:, None]
    nudges = 1e-5 * np.eye(model.size)
    slopes = (stepper.after(x + nudges, 1) - stepper.after(x - nudges, 1)) / 2e-5
    assert stepper.jacobians(x)[:, :, 0] == pytest.approx(slopes, rel=1e-5, abs=1e-6)
    assert stepper.after(x, 1) == pytest.approx(model.advance(x, values))
