"""Maps whose dynamics are known exactly, and published values under imposed rates."""

import numpy as np

from labdb.dynamics.attractors import attractors
from labdb.dynamics.classify import THOROUGH
from labdb.models.base import Model, Parameter
from labdb.models.catalogue import get_model
from labdb.models.sets import get_parameter_set

LPA = get_model("lpa")

# x' = a x (1 - x)
LOGISTIC = Model(
    name="unit-logistic",
    stages=("x",),
    parameters=(Parameter("a"),),
    step=lambda x, p: [p["a"] * x[0] * (1 - x[0])],
    by_state=lambda x, p: [[p["a"] * (1 - 2 * x[0])]],
    start=(0.3,),
)
# x' = a x (1 - the x before). Its equilibrium has eigenvalues of modulus √(a - 1): a loop is born at 2.
DELAYED = Model(
    name="delayed-logistic",
    stages=("x",),
    parameters=(Parameter("a"),),
    step=lambda x, p: [p["a"] * x[0] * (1 - x[1])],
    by_state=lambda x, p: [[p["a"] * (1 - x[1]), -p["a"] * x[0]]],
    lags=1,
    start=(0.3,),
)
# Hénon's map, with no Jacobian given.
HENON = Model(
    name="henon",
    stages=("x", "y"),
    parameters=(Parameter("a"), Parameter("b")),
    step=lambda x, p: [1 - p["a"] * x[0] ** 2 + x[1], p["b"] * x[0]],
    start=(0.1, 0.1),
)
# Two logistic maps side by side, which can be superstable or singular in one direction alone.
PAIR = Model(
    name="pair",
    stages=("x", "y"),
    parameters=(Parameter("a"), Parameter("b")),
    step=lambda x, p: [p["a"] * x[0] * (1 - x[0]), p["b"] * x[1] * (1 - x[1])],
    by_state=lambda x, p: [[p["a"] * (1 - 2 * x[0]), 0], [0, p["b"] * (1 - 2 * x[1])]],
    start=(0.3, 0.3),
)


def published(name, **changes):
    return {**get_parameter_set(name).values, **changes}


def reached(model, **values):
    """The attractor from the model's start."""
    return attractors(model, [values], effort=THOROUGH)[0][0]


def column(*state):
    return np.array(state, dtype=float)[:, None]
