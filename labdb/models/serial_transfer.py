"""Flies in the serial transfer system, where each week's adults come from four bottles of different ages."""

from typing import Any

import numpy as np

from labdb.models.base import Flow, Model, Parameter, Values
from labdb.models.noise import Noise, diagonal
from labdb.models.one_count import BOOK
from labdb.models.sets import ParameterSet

_WEEKS = (2, 3, 4)


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    adults = [x[first : first + 4].sum(axis=0) for first in range(0, 16, 4)]
    emerged = [p[f"e{week}"] * adults[week - 1] / (p["h"] + adults[week - 1]) for week in _WEEKS]
    return adults[0] * np.exp(-p["c"] * adults[0]), *emerged


MODEL = Model(
    name="serial-transfer",
    title="Surviving and newly emerged flies from four weekly bottles",
    stages=("S", "E2", "E3", "E4"),
    labels={"S": "survivors"} | {f"E{week}": f"adults from the {week}-week bottle" for week in _WEEKS},
    parameters=(
        Parameter("c", "effect of each adult on survival for a week", 0.0015),
        *(
            Parameter(f"e{week}", f"most adults that emerge in a bottle's week {week}", 250.0)
            for week in _WEEKS
        ),
        Parameter("h", "parents that give half of the most", 30.0, low=1e-3),
    ),
    step=_step,
    flows=(Flow("S", None, ("c",)), *(Flow(f"E{week}", None, (f"e{week}", "h")) for week in _WEEKS)),
    lags=3,
    starts_empty=True,
    step_days=7,
    interval_days=7,
    start=(100, 0, 0, 0),
    equations=(
        "S(t) = N(t - 1) exp(-c N(t - 1)), where N = S + E2 + E3 + E4",
        "Ei(t) = ei N(t - i) / (h + N(t - i)), for i = 2, 3 and 4",
    ),
    assumptions=(
        "What a bottle yields depends only on the adults that spent their week in it.",
        "The curves are labdb's own choice: the book has only straight lines near the equilibrium.",
    ),
    source=f"The scheme of {BOOK}, Figure 3.1",
)

SETS = (
    ParameterSet(
        "serial-transfer-example",
        MODEL.name,
        {"c": 0.0015, "e2": 320.0, "e3": 275.0, "e4": 90.0, "h": 30.0},
        Noise("sqrt", diagonal(9.0, 4.0, 2.0, 3.0)),
        f"An example, near the yields of line 8 in {BOOK}, Table 3.2A",
        example=True,
    ),
)
