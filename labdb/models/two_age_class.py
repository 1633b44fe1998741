"""The linear logistic, with adults that may live to breed a second time."""

from typing import Any

import numpy as np

from labdb.models.base import Array, Flow, Model, Parameter, Values
from labdb.models.noise import Noise, diagonal
from labdb.models.one_count import BOOK
from labdb.models.sets import ParameterSet


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    young, old = x
    adults = young + old
    return adults * np.maximum(p["a1"] + p["a2"] * adults, 0), p["b"] * young


def _by_state(x: Any, p: Values) -> list[list[Any]]:
    adults = x[0] + x[1]
    slope = (p["a1"] + p["a2"] * adults > 0) * (p["a1"] + 2 * p["a2"] * adults)
    return [[slope, slope], [p["b"], 0]]


def _guess(x: Array, y: Array, p: Values) -> dict[str, float]:
    adults = x.sum(axis=0)
    (a1, a2), *_ = np.linalg.lstsq(np.column_stack([adults, adults**2]), y[0])
    return {"a1": max(a1, 0), "a2": min(a2, 0), "b": min(y[1].sum() / max(x[0].sum(), 1), 1)}


MODEL = Model(
    name="two-age-class",
    title="Adults in their first and second breeding periods",
    stages=("N1", "N2"),
    labels={"N1": "young adults", "N2": "old adults"},
    parameters=(
        Parameter("a1", "young per adult without crowding", 3.0),
        Parameter("a2", "change in young per adult for each further adult", -0.003, low=-np.inf, high=0.0),
        Parameter("b", "share of young adults that live to the second class", 0.4, high=1.0),
    ),
    step=_step,
    flows=(Flow("N1", None, ("a1", "a2")), Flow("N2", "N1", ("b",))),
    by_state=_by_state,
    guess=_guess,
    r0=lambda p: p["a1"] * (1 + p["b"]),
    start=(500, 200),
    equations=("N1' = N (a1 + a2 N), or 0 if that is negative, where N = N1 + N2", "N2' = b N1"),
    assumptions=(
        "Both classes breed alike and crowd alike, and no adult lives to a third census.",
        "Survival to the second class does not depend on crowding.",
    ),
    source=f"{BOOK}, equation 2.16",
    notes=(
        "At the equilibrium the eigenvalues solve x^2 = g (x + b), where g = 2 / (1 + b) - a1.",
        "Moderate survival steadies a cycle: at a1 = 3.06 the equilibrium is stable for b = 0.379 to 0.562.",
    ),
)

_NOISE = Noise("log", diagonal(0.0025, 0.0025))
SETS = tuple(
    ParameterSet(
        name,
        MODEL.name,
        {"a1": a1, "a2": -0.00312, "b": 0.43},
        _NOISE,
        f"{BOOK}, Table 2.3: the values of its simulation",
        example=True,
    )
    for name, a1 in (("two-age-stable", 3.1), ("two-age-cycle", 3.155))
)
