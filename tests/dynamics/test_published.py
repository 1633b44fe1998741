"""Published dynamics, with values recomputed independently where the papers round or differ."""

from collections import Counter

import numpy as np
import pytest

from labdb.dynamics.attractors import attractors
from labdb.dynamics.cycles import find_cycles
from labdb.dynamics.equilibria import equilibria
from labdb.dynamics.lattice import lattice_cycles
from labdb.dynamics.lyapunov import local_exponents, spectrum
from labdb.dynamics.stepper import Stepper, as_matrices
from labdb.models.catalogue import get_model
from tests.dynamics.maps import LPA, column, published

# How far the published exponents of chaotic orbits lie from those recomputed independently.
PUBLISHED_ERROR = 0.003
CHAOS_2001 = published("chaos-2001-cls", mu_a=0.96, c_pa=0.35)


def near(attractor, published_exponent):
    return abs(attractor.exponent - published_exponent) < 4 * attractor.error + PUBLISHED_ERROR


def fates(found):
    assert all(each[0].settled for each in found)
    return [(each[0].kind, each[0].period) for each in found]


@pytest.mark.parametrize(
    ("name", "equilibrium", "cycle"),
    [
        ("cos-1995", (123.5, 60.2, 96.9), [(325.3, 8.9, 118.5), (18.2, 158.5, 106.4)]),
        ("jillson-1998", (30.5, 15.9, 56.7), [(265.2, 0, 139.7), (0, 138.1, 118.2)]),
    ],
)
def test_a_saddle_lies_inside_a_two_cycle(name, equilibrium, cycle):
    saddle, ((attractor,),) = equilibria(LPA, published(name))[0], attractors(LPA, [published(name)])
    assert saddle.state == pytest.approx(equilibrium, abs=0.06)
    assert saddle.stability == "saddle"
    assert pytest.approx(np.array(cycle), abs=0.06) == attractor.states.T


def test_jillsons_saddle_has_the_published_eigenvalues_and_direction():
    saddle = equilibria(LPA, published("jillson-1998"))[0]
    assert saddle.eigenvalues == pytest.approx([-1.76, 0.80, -0.07], abs=0.005)
    assert saddle.vectors[:, 0] == pytest.approx([1, -0.30, 0.06], abs=0.006)
    assert saddle.normal() @ saddle.vectors[:, 1:] == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize(("name", "last"), [("rr-1997", ("equilibrium", 1)), ("ss-1997", ("loop", None))])
def test_adult_mortality_takes_each_strain_through_its_transitions(name, last):
    sets = [published(name), *(published(name, mu_a=mu_a) for mu_a in (0.04, 0.27, 0.5, 0.73, 0.96))]
    found, still, two = attractors(LPA, sets), ("equilibrium", 1), ("cycle", 2)
    assert fates(found) == [still, still, two, two, still, last]
    if name == "ss-1997":
        assert found[-1][0].exponent == pytest.approx(0, abs=5e-5)
        assert abs(equilibria(LPA, sets[-1])[0].eigenvalues[0]) == pytest.approx(1.004, abs=5e-4)


@pytest.fixture(scope="module")
def hunt():
    rates = (0, 0.05, 0.1, 0.25, 0.35, 0.5, 1)
    return attractors(
        LPA, [published("chaos-1997"), *(published("chaos-1997", mu_a=0.96, c_pa=c) for c in rates)]
    )


def test_the_hunt_for_chaos_passes_through_the_published_attractors(hunt):
    still, chaos = ("equilibrium", 1), ("chaos", None)
    assert fates(hunt) == [still, still, ("cycle", 8), ("loop", None), chaos, chaos, chaos, ("cycle", 3)]


def test_the_hunt_for_chaos_has_the_published_exponents(hunt):
    expected = [-0.0448, -0.2989, -0.0257, 0, 0.0245, 0.1029, 0.0665, -0.1871]
    for (main, *_), exponent in zip(hunt, expected, strict=True):
        assert near(main, exponent) if exponent > 0 else main.exponent == pytest.approx(exponent, abs=1e-4)
        assert list(main.exponents) == sorted(main.exponents, reverse=True)


def test_only_at_c_pa_one_half_do_attractors_coexist(hunt):
    assert [len(each) for each in hunt] == [1, 1, 1, 1, 1, 1, 2, 1]
    assert [(each.kind, each.period) for each in hunt[6]] == [("chaos", None), ("cycle", 3)]


def test_the_smallest_exponent_survives_a_nearly_singular_jacobian(hunt):
    cycle, p = hunt[-1][0], published("chaos-1997")
    larvae, _, adults = cycle.states
    # The determinant is the product of the three links round the life cycle; c_pa is 1.
    eggs = p["b"] * np.exp(-p["c_el"] * larvae - p["c_ea"] * adults) * np.abs(1 - p["c_ea"] * adults)
    assert sum(cycle.exponents) == pytest.approx(np.mean(np.log(eggs * (1 - p["mu_l"])) - adults), abs=0.01)


def test_the_chaotic_attractor_of_2001_and_its_local_exponents():
    ((attractor,),) = attractors(LPA, [CHAOS_2001])
    local = local_exponents(Stepper(LPA, CHAOS_2001), attractor.states)
    assert attractor.kind == "chaos" and near(attractor, 0.096)
    # A sample comes close to the attractor's extremes, and cannot pass them.
    assert -1.04 < local.min() < -0.95 and 3.8 < local.max() < 3.96


def test_it_holds_two_saddle_11_cycles():
    cycles = find_cycles(LPA, CHAOS_2001, 11)
    assert [cycle.stability for cycle in cycles] == ["saddle", "saddle"]
    assert sorted(cycle.states[0, 0] for cycle in cycles) == pytest.approx([240.79, 265.19], abs=0.005)


def test_its_lattice_has_exactly_nine_cycles():
    lattice = lattice_cycles(LPA, CHAOS_2001)
    assert Counter(cycle.period for cycle in lattice.cycles) == {3: 1, 6: 7, 8: 1}
    assert lattice.unclosed == 0


def test_the_likelihood_estimates_give_the_published_lattice_6_cycle():
    lattice = lattice_cycles(LPA, published("chaos-2001-ml", mu_a=0.96, c_pa=0.35))
    assert lattice.cycles[lattice.from_start].states.T.tolist() == [
        *([294, 0, 4], [0, 237, 0], [0, 0, 237], [113, 0, 9], [13, 91, 0], [0, 10, 91])
    ]


def test_the_saddle_at_c_pa_005_has_the_recomputed_eigenvalues():
    spiral, _, real = equilibria(LPA, {**CHAOS_2001, "c_pa": 0.05})[0].eigenvalues
    assert (abs(spiral), np.angle(spiral), real) == pytest.approx((1.330, 2.581, 0.410), abs=1e-3)


def test_freemani_goes_from_a_7_cycle_to_chaos():
    sets = [published("freemani-2011", E=0.35, mu_a=mu_a) for mu_a in (0.6, 0.7, 0.95)]
    found = attractors(get_model("freemani"), sets)
    assert fates(found) == [("cycle", 7), ("chaos", None), ("chaos", None)]
    assert [each.period for each in found[1]] == [None, 6]
    assert near(found[1][0], 0.070)

    # Independent finite-time estimates of the spectrum, and the half-range over which they were found.
    strongest, reference = found[2][0], ((0.11, 0.005), (0.022, 0.008), (-0.12, 0.01), (-0.47, 0.03))
    for exponent, error, (known, spread) in zip(
        strongest.exponents, strongest.errors, reference, strict=True
    ):
        assert 0 < error < spread
        assert exponent == pytest.approx(known, abs=spread + 4 * error)


def test_the_exponents_of_a_chaotic_orbit_add_up_to_its_mean_log_determinant():
    stepper = Stepper(get_model("freemani"), published("freemani-2011", E=0.35, mu_a=0.95))
    start = column(138, 59, 28, 35)
    determinants = np.linalg.det(as_matrices(stepper.jacobians(stepper.orbit(start, 299))))
    assert spectrum(stepper, start, 300).sum() == pytest.approx(np.log(np.abs(determinants)).mean())
