"""The Ricker map, or exponential logistic."""

from typing import Any

import numpy as np

from labdb.models.base import Model, Values
from labdb.models.noise import Noise, diagonal
from labdb.models.one_count import ASSUMPTIONS, BOOK, CAPACITY, RATE, fly_set, guess_r_and_k
from labdb.models.sets import ParameterSet


def _growth(x: Any, p: Values) -> Any:
    return np.exp(p["r"] * (1 - x[0] / p["K"]))


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    return (x[0] * _growth(x, p),)


def _by_parameter(x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    after, crowding = x[0] * _growth(x, p), x[0] / p["K"]
    return {"r": (after * (1 - crowding),), "K": (after * p["r"] * crowding / p["K"],)}


MODEL = Model(
    name="ricker",
    title="One count; growth falls exponentially with crowding",
    stages=("A",),
    parameters=(RATE, CAPACITY),
    step=_step,
    by_state=lambda x, p: [[_growth(x, p) * (1 - p["r"] * x[0] / p["K"])]],
    by_parameter=_by_parameter,
    guess=guess_r_and_k(_step),
    r0=lambda p: np.exp(p["r"]),
    start=(16,),
    equations=("N' = N exp(r (1 - N / K))",),
    source=f"{BOOK}, equation 2.3",
    assumptions=ASSUMPTIONS,
    notes=(
        "The book writes a1 N exp(a2 N): a1 = exp(r) and a2 = -r / K.",
        "The equilibrium is K, and its eigenvalue 1 - r: cycles begin at r = 2.",
    ),
)

SETS = (
    fly_set(
        "drosophila-hl", "ricker", {"r": 1.583, "K": 114.9}, "Table 6.2; mean of single vials on HL food"
    ),
    fly_set("drosophila-lh", "ricker", {"r": 2.937, "K": 40.3}, "Table 6.2; mean of single vials on LH food"),
    fly_set("hl1-ricker", "ricker", {"r": 0.565, "K": 796}, "Table 2.2; Drosophila population HL1"),
    fly_set("lh1-ricker", "ricker", {"r": 2.04, "K": 434}, "Table 2.2; Drosophila population LH1"),
    ParameterSet(
        "control-example",
        "ricker",
        {"r": 3.0, "K": 60.0},
        Noise("log", diagonal(0.04)),
        "An example of a chaotic vial of flies, on which to try methods of control",
        example=True,
    ),
)
