"""Mueller and Joshi's other models, against values recomputed independently from the book's equations."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, fsolve
from scipy.stats import norm

from labdb.models.catalogue import get_model
from labdb.models.sets import get_parameter_set


def published(name, **changes):
    values = get_parameter_set(name)
    return get_model(values.model), {**values.values, **changes}


def equilibrium(model, values, low, high):
    """The level of a one-count model, and the eigenvalue of greatest modulus there."""
    level = brentq(lambda n: model.predict([n] * model.size, values)[0] - n, low, high)
    roots = np.linalg.eigvals(model.jacobian([level] * model.size, values))
    return level, roots[np.abs(roots).argmax()]


def orbit(model, values, start, steps):
    state, counts = np.full(model.size, float(start)), []
    for _ in range(steps):
        state = model.advance(state, values)
        counts.append(state[0])
    return np.array(counts)


def two_ages(**changes):
    model, values = published("two-age-stable", **changes)
    state = fsolve(lambda x: model.predict(x, values) - x, [540, 230])
    roots = np.linalg.eigvals(model.jacobian(state, values))
    return state, roots[np.abs(roots).argmax()]


@pytest.mark.parametrize(("a1", "modulus"), [(3.1, 0.855), (3.15, 0.993), (3.155, 1.005)])
def test_two_age_classes_have_the_moduli_of_table_2_3(a1, modulus):
    assert abs(two_ages(a1=a1)[1]) == pytest.approx(modulus, abs=5e-4)


def test_two_age_classes_are_stable_only_for_moderate_survival():
    assert two_ages()[0] == pytest.approx([538.08, 231.37], abs=0.005)
    stable = [abs(two_ages(a1=3.06, b=b)[1]) < 1 for b in (0.378, 0.380, 0.561, 0.563)]
    assert stable == [False, True, True, False]
    assert two_ages(a1=3.06, b=0.24)[1] == pytest.approx(-1.143, abs=5e-4)


def test_rodriguez_has_the_printed_eigenvalue_at_the_inferred_values():
    level, root = equilibrium(*published("rodriguez-1989"), 50, 300)
    assert level == pytest.approx(138.33, abs=0.01)
    assert root == pytest.approx(0.064, abs=5e-4)
    assert get_parameter_set("rodriguez-1989").inferred == ("F", "f1")


def test_prout_mcchesney_cycles_round_its_equilibrium():
    model, values = published("prout-mcchesney-1985")
    level, root = equilibrium(model, values, 500, 2500)
    assert (level, root) == (pytest.approx(1346.5, abs=0.05), pytest.approx(-1.152, abs=5e-4))
    assert sorted(orbit(model, values, 500, 200)[-2:]) == pytest.approx([797.1, 1834.7], abs=0.05)
    assert model.predict([4000], values) == 0


def test_the_books_prout_mcchesney_equilibrium_is_that_without_the_half():
    level, root = equilibrium(*published("prout-mcchesney-1985", F=2 * 16.429), 500, 2500)
    assert (level, root) == (pytest.approx(1757.5, abs=0.05), pytest.approx(-2.152, abs=5e-4))


@pytest.mark.parametrize(
    ("changes", "eigenvalue"),
    [
        ({}, -1.007),
        ({"b1": 0.1}, -1.408),
        ({"b1": 0.03}, -6.229),
        ({"B": 0.03}, -0.863),
        ({"B": 0.01}, -4.271),
    ],
)
def test_the_life_cycle_has_the_recomputed_eigenvalue_in_each_panel(changes, eigenvalue):
    assert equilibrium(*published("life-cycle-1988", **changes), 20, 900)[1] == pytest.approx(
        eigenvalue, abs=5e-4
    )


def test_the_life_cycles_stable_case_cycles_or_dies_out_and_the_model_warns():
    model, values = published("life-cycle-1988")
    assert equilibrium(model, values, 20, 900)[0] == pytest.approx(213.42, abs=0.005)
    assert sorted(orbit(model, values, 200, 1500)[-2:]) == pytest.approx([185.5, 247.0], abs=0.05)
    assert orbit(model, values, 100, 30).min() < 1
    assert "does not give the book's Figure 6.7" in model.warning


@pytest.mark.parametrize("eggs", [3, 40, 213, 700])
def test_the_life_cycles_integrals_match_adaptive_quadrature(eggs):
    larvae = 0.75 * eggs
    least = (0.0003 * larvae / 0.06 - 1) / 0.35

    def laid(y):
        size = 0.5 + 0.623 * (1 - np.exp(-1700 * (0.06 * (1 + 0.35 * y) / larvae - 0.0003)))
        return np.exp(6.041) * size**2.644 * norm.pdf(y)

    expected = larvae / 2 * 1.06 / (1 + 0.3 * larvae * norm.sf(least)) * quad(laid, least, 15)[0]
    model, values = published("life-cycle-1988")
    assert model.predict([eggs], values)[0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("days", [0.5, 1, 3, 14])
def test_the_egg_larva_equilibrium_is_the_same_at_any_interval(days):
    model, values = published("egg-larva-example")
    model = model.at_interval(days, values)
    assert equilibrium(model, values, 1, 100)[0] == pytest.approx(44.53, abs=0.005)

    values |= {"mu_e": 0.1, "mu_l": 0.02}
    lifetime = (1 - np.exp(-0.02 * 16)) / 0.02
    level = brentq(lambda n: 200 * lifetime * np.exp(-0.1 * 4 - 0.024 * 4 * n) - n, 1, 100)
    assert model.predict([level] * model.size, values)[0] == pytest.approx(level)


def test_the_egg_larva_equilibrium_loses_stability_where_the_formula_says():
    # Straight lines between censuses damp a 20-day wave by (ωh)² / 12: 0.2% here, which is 1.1% of b.
    def at(b):
        model, values = published("egg-larva-example", b=b)
        return equilibrium(model.at_interval(0.5, values), values, 1, 100)

    level, root = at(287.49)
    assert level == pytest.approx(47.61, abs=0.005)
    assert 2 * np.pi * 0.5 / abs(np.angle(root)) == pytest.approx(20, abs=0.05)
    assert abs(at(287.49 * 0.98)[1]) < 1 < abs(at(287.49 * 1.02)[1])


def test_an_empty_start_cycles_beside_the_stable_egg_larva_equilibrium():
    model, values = published("egg-larva-example")
    late = orbit(model.at_interval(0.25, values), values, 0, 1400)[-100:]
    # The error falls with the square of the step: half-day steps are out by 0.8 and 2.4.
    assert (late.min(), late.max()) == (pytest.approx(3.1, abs=0.25), pytest.approx(89.2, abs=0.7))


def test_a_serial_transfer_step_reads_each_bottles_own_parents():
    model, values = published("serial-transfer-example", c=0.001, e2=300, e3=200, e4=100, h=100)
    weeks = [[400, 300, 200, 100], [100, 0, 0, 0], [100, 100, 100, 0], [0, 0, 0, 0]]
    assert model.predict(np.ravel(weeks), values) == pytest.approx([1000 / np.e, 150, 150, 0])


def test_a_five_stage_step_matches_a_hand_calculation():
    values = {"b": 10, "c_el": 0.01, "c_ea": 0.01, "c_pa": 0.02, "mu_l": 0.2, "mu_a": 0.1, "g": 0.25}
    after = get_model("five-stage").predict([200, 100, 50, 40, 50], values)
    assert after == pytest.approx([500 / np.e, 200 / np.e + 60, 20 + 30, 10 + 30 / np.e, 10 / np.e + 45])
