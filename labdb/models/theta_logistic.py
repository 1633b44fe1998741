"""The Ricker map with an exponent on crowding."""

from typing import Any

import numpy as np

from labdb.models.base import Array, Model, Parameter, Values
from labdb.models.one_count import ASSUMPTIONS, BOOK, CAPACITY, RATE, RATES, best_of, capacities, crossed


def _parts(x: Any, p: Values) -> tuple[Any, Any]:
    """The crowding, and the growth that it leaves."""
    crowding = (np.maximum(x[0], 0) / p["K"]) ** p["theta"]
    return crowding, np.exp(p["r"] * (1 - crowding))


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    return (x[0] * _parts(x, p)[1],)


def _by_state(x: Any, p: Values) -> list[list[Any]]:
    crowding, growth = _parts(x, p)
    return [[growth * (1 - p["r"] * p["theta"] * crowding)]]


def _by_parameter(x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    crowding, growth = _parts(x, p)
    after = x[0] * growth
    loss = after * p["r"] * crowding
    return {
        "r": (after * (1 - crowding),),
        "K": (loss * p["theta"] / p["K"],),
        "theta": (-loss * np.log(np.where(x[0] > 0, x[0], 1) / p["K"]),),
    }


def _guess(x: Array, y: Array, p: Values) -> dict[str, float]:
    r, capacity, theta = crossed(RATES, capacities(x), [0.25, 0.5, 1.0, 2.0, 4.0])
    return best_of(_step, x, y, p, {"r": r, "K": capacity, "theta": theta})


MODEL = Model(
    name="theta-logistic",
    title="One count; crowding may bite early (theta below 1) or late",
    stages=("A",),
    parameters=(RATE, CAPACITY, Parameter("theta", "how late crowding bites", 1.0, low=0.01, high=20.0)),
    step=_step,
    by_state=_by_state,
    by_parameter=_by_parameter,
    guess=_guess,
    r0=lambda p: np.exp(p["r"]),
    start=(16,),
    equations=("N' = N exp(r (1 - (N / K)^theta))",),
    source=f"{BOOK}, chapter 2, after Turelli and Petry 1980",
    assumptions=ASSUMPTIONS,
    notes=(
        "This is the exponential form, which never goes negative; at theta = 1 it is the Ricker map.",
        "The equilibrium is K, and its eigenvalue 1 - r theta.",
        "Counts near K give only the product of r and theta; to part them takes counts far from it.",
    ),
)
