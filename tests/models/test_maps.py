"""Every shipped model, against hand calculations and finite differences."""

from dataclasses import replace
from math import exp, log

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from labdb.errors import LabError
from labdb.models.base import whole
from labdb.models.catalogue import get_model, model_names
from labdb.models.sets import PARAMETER_SETS, get_parameter_set

LPA = {"b": 10, "c_el": 0.01, "c_ea": 0.02, "c_pa": 0.005, "mu_l": 0.2, "mu_a": 0.1}
VALUES = {
    "lpa": LPA,
    "freemani": get_parameter_set("freemani-2011").values,
    "logistic": {"r": 1.5, "K": 200},
    "hyperbolic": {"r": 3, "K": 200},
    "ricker": {"r": 2.2, "K": 200},
    "theta-logistic": {"r": 1.2, "K": 200, "theta": 2},
    "hassell": {"lambda": 16, "a": 0.01, "beta": 2},
    "blowfly": {"P": 6, "N0": 500, "delta": 0.2},
    "stochastic-ricker": {"R": 9, "alpha": 0.01},
}
# A model that has a parameter set needs no line here.
for values in PARAMETER_SETS.values():
    VALUES.setdefault(values.model, values.values)
ONE_COUNT = [name for name in VALUES if len(get_model(name).stages) == 1 and get_model(name).guess]
# Eggs arrive in the egg-larva model whatever the count.
CLOSED = [name for name in VALUES if name != "egg-larva"]


def states(model, count=6):
    return np.random.default_rng(1).uniform(5, 300, (model.size, count))


def test_every_shipped_model_is_tested_here():
    assert set(VALUES) == set(model_names())


@pytest.mark.parametrize(
    ("name", "state", "expected"),
    [
        ("lpa", [100, 40, 50], [500 * exp(-2), 80, 40 * exp(-0.25) + 45]),
        ("logistic", [100], [175]),
        ("logistic", [400], [0]),
        ("hyperbolic", [100], [160]),
        ("ricker", [100], [100 * exp(1.1)]),
        ("theta-logistic", [100], [100 * exp(0.9)]),
        ("hassell", [100], [400]),
        ("blowfly@1", [100, 0, 0, 0, 0, 0, 0, 500], [100 * exp(-0.4) + (1 - exp(-0.4)) * 30 * 500 / exp(1)]),
    ],
)
def test_one_step_matches_a_hand_calculation(name, state, expected):
    assert get_model(name).predict(state, VALUES[name.partition("@")[0]]) == pytest.approx(expected)


def test_twice_the_medium_halves_cannibalism():
    after = get_model("lpa").predict([100, 40, 50], LPA | {"medium_g": 40})
    assert after == pytest.approx([500 * exp(-1), 80, 40 * exp(-0.125) + 45])


def test_half_of_freemanis_larvae_pupate_at_the_density_h1():
    values = {"b": 10, "c_e1": 0.1, "c_e2": 0.2, "c_ea": 0.4, "c_pa": 0.5, "mu_1": 0.1, "mu_2": 0.2}
    values |= {"mu_a": 0.25, "h1": 2, "h2": 3, "E": 0.5, "medium_g": 50}
    after = get_model("freemani").predict([100, 100, 30, 50], values)
    assert after == pytest.approx([500 * exp(-1), 0.5 * (45 + 40), 45 + 40, 30 * exp(-0.5) + 37.5])


def test_freemanis_larvae_all_pupate_when_alone_and_none_in_a_crush():
    model, values = get_model("freemani"), {**VALUES["freemani"], "mu_1": 0}
    assert model.predict([1e-6, 0, 0, 0], values)[2] == pytest.approx(1e-6)
    assert model.predict([1e6, 0, 0, 0], values)[2] == pytest.approx(0)


@pytest.mark.parametrize(
    ("name", "equilibrium", "eigenvalue"),
    [
        ("logistic", 200, 2 - 2.5),
        ("hyperbolic", 200, 1 / 4),
        ("ricker", 200, 1 - 2.2),
        ("theta-logistic", 200, 1 - 1.2 * 2),
        ("hassell", (16**0.5 - 1) / 0.01, 1 - 2 * (1 - 16**-0.5)),
    ],
)
def test_equilibria_and_eigenvalues_follow_the_books_formulas(name, equilibrium, eigenvalue):
    model = get_model(name)
    assert model.predict([equilibrium], VALUES[name]) == pytest.approx([equilibrium])
    assert model.jacobian([equilibrium], VALUES[name])[0, 0] == pytest.approx(eigenvalue)


@pytest.mark.parametrize("name", VALUES)
def test_the_jacobian_matches_finite_differences(name):
    model, values = get_model(name), VALUES[name]
    x = states(model)
    nudges = np.eye(model.size)[:, :, None] * 1e-4
    columns = [(model.advance(x + each, values) - model.advance(x - each, values)) / 2e-4 for each in nudges]
    expected = np.stack(columns, axis=1)
    assert model.jacobian(x, values) == pytest.approx(expected, rel=1e-5, abs=1e-7)
    assert replace(model, by_state=None).jacobian(x, values) == pytest.approx(expected, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("name", VALUES)
def test_parameter_derivatives_match_finite_differences(name):
    model, values = get_model(name), VALUES[name]
    x = states(model)

    def slope(key):
        up, down = ({**values, key: values[key] * (1 + side * 1e-5)} for side in (1, -1))
        return (model.predict(x, up) - model.predict(x, down)) / (2e-5 * values[key])

    expected = np.array([slope(key) for key in model.estimated])
    for each in (model, replace(model, by_parameter=None)):
        assert each.sensitivity(x, values, model.estimated) == pytest.approx(expected, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", CLOSED)
def test_an_empty_culture_stays_empty_and_has_finite_derivatives(name):
    model, values = get_model(name), VALUES[name]
    empty = np.zeros(model.size)
    with np.errstate(all="raise", under="ignore"):
        assert not model.predict(empty, values).any()
        assert np.isfinite(model.jacobian(empty, values)).all()
        assert not model.sensitivity(empty, values, model.estimated).any()


@pytest.mark.parametrize("name", VALUES)
def test_arrays_of_states_and_values_step_as_each_would_alone(name):
    model, values = get_model(name), VALUES[name]
    x, key = states(model), model.estimated[0]
    scaled = values[key] * np.linspace(0.5, 1, 6)
    alone = [model.advance(x[:, i], {**values, key: scaled[i]}) for i in range(6)]
    assert model.advance(x, {**values, key: scaled}) == pytest.approx(np.transpose(alone))


@pytest.mark.parametrize("name", [name for name in VALUES if get_model(name).r0])
def test_a_small_culture_grows_only_if_r0_is_above_one(name):
    model = get_model(name)
    values = model.filled(VALUES[name] | ({"E": 0} if name == "freemani" else {}))
    key = "b0" if name == "life-cycle" else model.estimated[0]
    balanced = values | {key: brentq(lambda value: model.r0(values | {key: value}) - 1, -3, values[key])}
    assert model.r0(balanced) == pytest.approx(1)
    slopes = model.jacobian(np.zeros(model.size), balanced)
    assert np.abs(np.linalg.eigvals(slopes)).max() == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("name", ONE_COUNT)
@pytest.mark.parametrize("scale", [0.1, 1, 1000])
def test_a_guess_predicts_the_data_at_any_scale(name, scale):
    model = get_model(name)
    x = states(model, 900) * (5 if name == "blowfly" else 1)
    x, y = x * scale, model.predict(x, VALUES[name]) * scale
    x[0, 0] = y[0, 1] = np.nan
    guess = model.guess(x, y, model.filled({"medium_g": np.full(900, 20.0)}))
    model.check(guess)
    assert np.nanmedian(np.abs(model.predict(x, guess) / y - 1)) < 0.15


@pytest.mark.parametrize("name", ONE_COUNT)
@pytest.mark.parametrize("count", [0, 3])
def test_a_guess_from_no_animals_is_still_in_range(name, count):
    model = get_model(name)
    guess = model.guess(np.zeros((model.size, count)), np.zeros((1, count)), model.filled({}))
    assert set(guess) == set(model.estimated)
    model.check(guess)


def test_the_logistic_guess_never_predicts_none_where_some_were_counted():
    x, y = np.array([[10.0, 50, 100, 150, 900]]), np.array([[30.0, 100, 100, 20, 1]])
    model = get_model("logistic")
    assert (model.predict(x, model.guess(x, y, {})) > 0).all()


def test_the_lattice_rounds_recruits_and_survivors_apart():
    values = LPA | {"c_pa": log(2) / 5, "mu_a": 0.5}
    model = get_model("lpa")
    assert model.predict([0, 5, 5], values)[2] == pytest.approx(5)
    assert model.predict([0, 5, 5], values, lattice=True)[2] == 3 + 3


def test_halves_round_up_even_where_floats_fall_short():
    assert whole([90 * 0.35, 0.5, 2.4999]).tolist() == [32, 1, 2]


def test_the_published_lattice_six_cycle_closes():
    cycle = [[0, 0, 237], [113, 0, 9], [13, 91, 0], [0, 10, 91], [294, 0, 4], [0, 237, 0]]
    values = {**get_parameter_set("chaos-2001-ml").values, "mu_a": 0.96, "c_pa": 0.35}
    after = get_model("lpa").advance(np.transpose(cycle), values, lattice=True)
    assert after.T.tolist() == [*cycle[1:], cycle[0]]


@pytest.mark.parametrize("days", [1, 2, 7, 60])
def test_the_blowfly_equilibrium_is_the_same_at_any_interval(days):
    model, level = get_model("blowfly").at_interval(days), 500 * log(6 / 0.2)
    assert model.advance([level] * model.size, VALUES["blowfly"]) == pytest.approx(level)


def test_a_blowfly_step_solves_the_differential_equation():
    recruits = 6 * 800 * exp(-800 / 500)
    exact = solve_ivp(lambda t, n: recruits - 0.2 * n, (0, 7), [300], rtol=1e-9).y[0, -1]
    assert get_model("blowfly@1").at_interval(7).predict([300, 9, 800], VALUES["blowfly"]) == pytest.approx(
        exact
    )


def test_a_delayed_state_keeps_the_earlier_censuses_in_order():
    assert get_model("blowfly@1").at_interval(7).advance([3, 2, 1], VALUES["blowfly"])[1:].tolist() == [3, 2]


def test_a_delay_that_is_not_a_whole_number_of_intervals_is_rounded_and_said():
    model = get_model("blowfly@1")
    assert model.at_interval(2).interval_warning() is None
    odd = model.at_interval(4, {"D": 14.8})
    assert odd.lags == 4
    assert "14.8 days is not a whole number of 4-day intervals; 16 days" in odd.interval_warning({"D": 14.8})


def test_a_model_stepped_at_another_interval_than_its_own_says_so():
    assert "14 days; here it is 7" in get_model("lpa").at_interval(7).interval_warning()


def test_only_a_one_count_model_takes_another_stage():
    model = get_model("blowfly").counting("L")
    assert [(flow.stage, flow.source) for flow in model.flows] == [("L", None), ("L", "L")]
    with pytest.raises(LabError, match="its own stages: L, P and A"):
        get_model("lpa").counting("A")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"r": 1}, "needs a value for K"),
        ({"r": -1, "K": 5}, "r = -1 is out of range"),
        ({"r": 1, "K": float("inf")}, "finite"),
        ({"r": 1, "k": 5}, "Did you mean 'K'"),
    ],
)
def test_bad_values_are_refused_by_name(values, message):
    with pytest.raises(LabError, match=message):
        get_model("ricker").check(values)
