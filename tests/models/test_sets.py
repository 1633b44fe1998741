"""The published sets, against their sources' values and results."""

import json

import numpy as np
import pytest
from scipy.optimize import fsolve

from labdb.errors import LabError
from labdb.models.catalogue import get_model
from labdb.models.sets import PARAMETER_SETS, ParameterSet, get_parameter_set, own_set

TABLE = {
    "cos-1995": (11.6772, 0.0093, 0.0110, 0.0178, 0.5129, 0.1108),
    "rr-1997": (7.876, 0.01385, 0.01114, 0.004348, 0.1613, 0.004210),
    "ss-1997": (7.483, 0.01200, 0.009170, 0.004139, 0.2670, 0.003620),
    "jillson-1998": (4.445, 0.05841, 0.005784, 0.01053, 0.4794, 0.1542),
    "chaos-1997": (6.598, 0.01209, 0.01155, 0.0047, 0.2055, 0.007629),
    "chaos-2001-cls": (10.45, 0.01731, 0.01310, 0.0047, 0.2000, 0.007629),
    "chaos-2001-ml": (10.67, 0.01647, 0.01313, 0.0047, 0.1955, 0.007629),
    "freemani-2011": (
        *(12.0854, 0.199552, 0.3611847, 0.3056472, 0.01),
        *(0.1133886, 0.1398072, 0.7, 1.5020831, 3.079823),
    ),
    "drosophila-hl": (1.583, 114.9),
    "drosophila-lh": (2.937, 40.3),
}


def equilibrium(name, near):
    values = get_parameter_set(name)
    model = get_model(values.model)
    state = fsolve(lambda x: model.predict(x, values.values) - x, near)
    return state, np.sort(np.linalg.eigvals(model.jacobian(state, values.values)))


@pytest.mark.parametrize("name", TABLE)
def test_values_are_those_published(name):
    values = get_parameter_set(name)
    assert tuple(values.values[key] for key in get_model(values.model).estimated) == TABLE[name]


@pytest.mark.parametrize("name", PARAMETER_SETS)
def test_every_set_is_complete_cited_and_survives_json(name):
    values = get_parameter_set(name)
    model = get_model(values.model)
    model.check(values.values)
    assert values.source
    for manipulated in () if values.noise.is_count else (False, True):
        sigma = values.noise.covariance(manipulated)
        assert sigma.shape == (len(model.stages),) * 2
        assert np.linalg.eigvalsh(sigma).min() >= 0
    assert ParameterSet.from_json(json.loads(json.dumps(values.to_json()))) == values


def test_cos_1995_has_its_published_equilibrium():
    assert equilibrium("cos-1995", [100, 50, 100])[0] == pytest.approx([124, 60, 97], abs=0.51)


def test_jillson_1998_has_its_published_saddle():
    state, eigenvalues = equilibrium("jillson-1998", [30, 15, 60])
    assert state == pytest.approx([30.6, 15.9, 57.2], rel=0.01)
    assert eigenvalues == pytest.approx([-1.76, -0.07, 0.80], abs=0.01)


@pytest.mark.parametrize(
    ("name", "growth", "eigenvalue"),
    [
        ("hl1-logistic", 1.701 - 0.000885 * 300, 0.299),
        ("hl1-hyperbolic", 1.83 / (1 + 0.00103 * 300), 0.546),
        ("hl1-ricker", 1.76 * np.exp(-0.000710 * 300), 0.435),
        ("lh1-logistic", 3.06 - 0.0031165 * 300, -1.06),
        ("lh1-ricker", 7.69 * np.exp(-0.0047 * 300), -1.04),
    ],
)
def test_the_fly_sets_agree_with_the_books_table_2_2(name, growth, eigenvalue):
    values = get_parameter_set(name)
    assert get_model(values.model).predict([300], values.values) == pytest.approx(300 * growth, rel=1e-3)
    assert equilibrium(name, [600])[1] == pytest.approx([eigenvalue], abs=1e-3)


def test_what_is_borrowed_or_imposed_is_marked():
    assert get_parameter_set("chaos-2001-cls").borrowed == {"c_pa": "chaos-1997"}
    for name in ("jillson-1998", "chaos-1997", "drosophila-lh"):
        assert "chaos-2001-cls" in get_parameter_set(name).borrowed["noise"]
    assert not {"c_pa", "mu_a", "E"} & get_parameter_set("freemani-2011").natural.keys()
    assert "noise" in own_set(get_model("ricker"), {"r": 1, "K": 5}).borrowed


def test_an_unknown_set_gets_the_nearest_name():
    with pytest.raises(LabError, match="Did you mean 'cos-1995'"):
        get_parameter_set("cos1995")
