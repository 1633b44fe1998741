"""The linear logistic, or quadratic map."""

from typing import Any

import numpy as np

from labdb.models.base import Model, Values
from labdb.models.one_count import ASSUMPTIONS, BOOK, CAPACITY, RATE, fly_set, guess_r_and_k


def _growth(x: Any, p: Values) -> Any:
    return 1 + p["r"] * (1 - x[0] / p["K"])


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    return (x[0] * np.maximum(_growth(x, p), 0),)


def _by_state(x: Any, p: Values) -> list[list[Any]]:
    return [[(_growth(x, p) > 0) * (1 + p["r"] * (1 - 2 * x[0] / p["K"]))]]


def _by_parameter(x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    alive, crowding = _growth(x, p) > 0, x[0] / p["K"]
    return {"r": (alive * x[0] * (1 - crowding),), "K": (alive * p["r"] * crowding**2,)}


MODEL = Model(
    name="logistic",
    title="One count; growth falls in a straight line with crowding",
    stages=("A",),
    parameters=(RATE, CAPACITY),
    step=_step,
    by_state=_by_state,
    by_parameter=_by_parameter,
    guess=guess_r_and_k(_step),
    r0=lambda p: 1 + p["r"],
    start=(16,),
    equations=("N' = N (1 + r (1 - N / K)), or 0 if that is negative",),
    source=f"{BOOK}, equation 2.1",
    assumptions=ASSUMPTIONS,
    notes=(
        "The book writes N (a1 + a2 N): a1 = 1 + r and a2 = -r / K.",
        "The equilibrium is K, and its eigenvalue 1 - r.",
        "From above K (1 + r) / r it predicts no animals at all, which log noise cannot explain.",
    ),
)

SETS = (
    fly_set("hl1-logistic", "logistic", {"r": 0.701, "K": 792}, "Table 2.2; Drosophila population HL1"),
    fly_set("lh1-logistic", "logistic", {"r": 2.06, "K": 661}, "Table 2.2; Drosophila population LH1"),
)
