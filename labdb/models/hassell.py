"""Hassell's map, which runs from contest to scramble competition."""

from typing import Any

import numpy as np

from labdb.models.base import Array, Model, Parameter, Values
from labdb.models.one_count import ASSUMPTIONS, BOOK, RATES, best_of, capacities, crossed


def _parts(x: Any, p: Values) -> tuple[Any, Any]:
    """The crowding, and the share that lives through it."""
    crowding = 1 + p["a"] * np.maximum(x[0], 0)
    return crowding, crowding ** -p["beta"]


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    return (p["lambda"] * x[0] * _parts(x, p)[1],)


def _by_state(x: Any, p: Values) -> list[list[Any]]:
    crowding, spared = _parts(x, p)
    return [[p["lambda"] * spared * (1 - p["beta"] * (crowding - 1) / crowding)]]


def _by_parameter(x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    crowding, spared = _parts(x, p)
    after = p["lambda"] * x[0] * spared
    return {
        "lambda": (x[0] * spared,),
        "a": (-after * p["beta"] * x[0] / crowding,),
        "beta": (-after * np.log(crowding),),
    }


def _guess(x: Array, y: Array, p: Values) -> dict[str, float]:
    r, capacity, beta = crossed(RATES, capacities(x), [0.5, 1.0, 2.0, 4.0, 10.0])
    return best_of(_step, x, y, p, {"lambda": np.exp(r), "a": np.expm1(r / beta) / capacity, "beta": beta})


MODEL = Model(
    name="hassell",
    title="One count; competition from contest (beta = 1) to scramble",
    stages=("A",),
    parameters=(
        Parameter("lambda", "growth factor in one step without crowding", 5.0),
        Parameter("a", "crowding for each animal", 0.01),
        # Without a limit a Ricker-like series sends beta to infinity and a to zero.
        Parameter("beta", "how harsh competition is", 2.0, high=100.0),
    ),
    step=_step,
    by_state=_by_state,
    by_parameter=_by_parameter,
    guess=_guess,
    r0=lambda p: p["lambda"],
    start=(16,),
    equations=("N' = lambda N (1 + a N)^-beta",),
    source=f"Hassell, Lawton and May 1976, as given in {BOOK}, equation 3.1",
    assumptions=ASSUMPTIONS,
    notes=(
        "The equilibrium is (lambda^(1/beta) - 1) / a, and its eigenvalue 1 - beta (1 - lambda^(-1/beta)).",
        "As beta grows it becomes the Ricker map: a fit that ends at beta = 100 is asking for that model.",
    ),
    misprints=("The book's eigenvalue has lambda^(1/beta) where it should have lambda^(1/beta) - 1.",),
)
