"""The hyperbolic, or Beverton-Holt, map."""

from typing import Any

import numpy as np

from labdb.models.base import Model, Values
from labdb.models.one_count import ASSUMPTIONS, BOOK, CAPACITY, RATE, fly_set, guess_r_and_k


def _crowding(x: Any, p: Values) -> Any:
    return 1 + p["r"] * x[0] / p["K"]


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    return ((1 + p["r"]) * x[0] / _crowding(x, p),)


def _by_parameter(x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    share, squared = x[0] / p["K"], _crowding(x, p) ** 2
    return {"r": (x[0] * (1 - share) / squared,), "K": ((1 + p["r"]) * p["r"] * share**2 / squared,)}


MODEL = Model(
    name="hyperbolic",
    title="One count; numbers level off and never overshoot",
    stages=("A",),
    parameters=(RATE, CAPACITY),
    step=_step,
    by_state=lambda x, p: [[(1 + p["r"]) / _crowding(x, p) ** 2]],
    by_parameter=_by_parameter,
    guess=guess_r_and_k(_step, np.geomspace(0.02, 50.0, 20)),
    r0=lambda p: 1 + p["r"],
    start=(16,),
    equations=("N' = (1 + r) N / (1 + r N / K)",),
    source=f"{BOOK}, equation 2.2",
    assumptions=ASSUMPTIONS,
    notes=(
        "The book writes a1 N / (1 + a2 N): a1 = 1 + r and a2 = r / K.",
        "The equilibrium is K, and its eigenvalue 1 / (1 + r): it is always stable.",
        "Fitted to a culture that overshoots, r grows without limit, as in the book's Table 2.2.",
    ),
)

SETS = (
    fly_set("hl1-hyperbolic", "hyperbolic", {"r": 0.83, "K": 805}, "Table 2.2; Drosophila population HL1"),
)
